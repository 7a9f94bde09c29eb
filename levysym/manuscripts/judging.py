"""The verdict on one link. A refutation stands only where nothing that the file leaves unsaid could save the link."""

import re
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from levysym.algebra.normal import is_zero
from levysym.algebra.tidy import size
from levysym.algebra.work import budgeted
from levysym.calculus.integral import Ranged
from levysym.calculus.limit import Limit
from levysym.calculus.node import Input
from levysym.checking.numbers import to_its_digits
from levysym.checking.timing import within
from levysym.checking.verdict import Verdict
from levysym.checking.verify import SPENT, Effort
from levysym.manuscripts import assumptions
from levysym.manuscripts.context import names_in, substituted
from levysym.manuscripts.links import WORK, Attempt, Link, unknown_values
from levysym.manuscripts.statements.cues import ROUNDS
from levysym.tex.reading.reader import REFUSALS

ROUNDING = 0.02  # sides with decimals that differ by less may only be rounded
SMALLEST_ROUNDED = 10
ROUND_FIGURE = 0.06  # the share by which one may be off
TO_BE_SOLVED = re.compile(
    r"\b(solv\w*|solutions?|satisf\w*|roots?|zeros?|iff|if|when|such that|conditions?|requir\w*|balance"
    r"|equat(e|ing)|set(ting)?|suppos\w*|assum\w*|find|determine\w*|unknown|fixed point|equations?|(re)?define|put)\b"
)


def judge(link: Link) -> Verdict:
    try:
        late = Verdict("undecided", f"no verdict within the time limit of {Effort.seconds:g} seconds")
        verdict = within(Effort.seconds, lambda: budgeted(10 * WORK, lambda: _judged(link), SPENT), late)
    except REFUSALS as error:
        verdict = Verdict("undecided", f"the sides cannot be compared: {error}")
    return replace(verdict, lhs=link.lhs, rhs=link.rhs)


def _judged(link: Link) -> Verdict:
    if link.modulus is not None and (verdict := _congruence(link)) is not None:
        return verdict
    if link.decimal:
        return _decimal(link)
    tied = Attempt(link, {name: d for name, d in link.definitions.items() if d.is_annotation})
    # A name on both sides needs no definition, unless that leads to other names of the link.
    shared, every = names_in(tied.sides[0]) & names_in(tied.sides[1]), names_in(tied.sides)
    idle = {name for name in shared & set(link.definitions) if not _leads_to(name, link) & _others(name, every, link)}
    general = {name: d for name, d in link.definitions.items() if not d.is_special and name not in idle}
    firm = {name: d for name, d in general.items() if d.is_firm}
    vanished = names_in(link.lhs) ^ names_in(link.rhs)
    special = {name: d for name, d in link.definitions.items() if d.is_special and name in vanished}
    main, whole = Attempt(link, firm), Attempt(link, link.definitions if link.rhs.is_number else general | special)
    if link.is_step and not names_in(whole.sides) and names_in(main.sides) and all(d.is_firm for d in whole.used):
        main = whole
    outcome = None
    for attempt in _distinct([Attempt(link, {}), tied, main, Attempt(link, general), Attempt(link, special), whole]):
        is_main = attempt.sides == main.sides
        try:
            verdict = attempt.verdict(is_main) if not attempt.sides.has(sp.nan, sp.zoo) else None
        except REFUSALS:
            verdict = None
        if verdict:
            return (
                replace(verdict, status="supported", evidence=f"{verdict.evidence}; but {link.doubts[0]}")
                if link.doubts
                else verdict
            )
        outcome = verdict if is_main else outcome
    if outcome is None or outcome.status != "refuted":
        return Verdict("undecided", _missing(link, main)) if outcome is None else outcome
    reason = _excuse(link, main, outcome)
    return main.in_own_words(outcome) if reason is None else Verdict("undecided", reason)


def _leads_to(name: Any, link: Link) -> set[Any]:
    definition = link.definitions.get(name)
    return (
        {name}
        if definition is None
        else {name, *names_in(definition.value), *names_in(substituted(definition.value, link.definitions)[0])}
    )


def _others(name: Any, every: frozenset[Any], link: Link) -> set[Any]:
    return {reached for other in every - {name} for reached in _leads_to(other, link)}


def _distinct(attempts: list[Attempt]) -> list[Attempt]:
    return [
        attempt for i, attempt in enumerate(attempts) if all(attempt.sides != other.sides for other in attempts[:i])
    ]


def _missing(link: Link, attempt: Attempt) -> str:
    left, right = map(unknown_values, attempt.sides)
    lone = sorted(
        left ^ right,
        key=lambda name: (not isinstance(name, Input), "[" not in str(name) and "(" not in str(name), str(name)),
    )
    if not lone:
        return "the sides could not be compared"
    if isinstance(lone[0], Input):
        name = "X" + f"_{lone[0].args[0].name}" * bool(lone[0].args[0].name)
        return f"only one side depends on the process; name it with `levysym: {name} = ...`"
    if calls := [
        name
        for name in lone
        if isinstance(name, AppliedUndef) and name.func in names_in(attempt.sides[0]) & names_in(attempt.sides[1])
    ]:
        return (
            f"it is an equation for the unknown function {link.show(calls[0].func)}; "
            f"`levysym: let {link.show(calls[0].func(sp.Symbol('n')))} = ...` would supply that"
        )
    shown = [link.show(name) for name in lone[:4]]
    return (
        f"it rests on a relation for {', '.join(shown)} that the file does not give; "
        f"`levysym: let {shown[0]} = ...` or `levysym: given ...` would supply it"
    )


def _excuse(link: Link, attempt: Attempt, verdict: Verdict) -> str | None:
    """Why a link that is no identity may still be right."""
    statement, is_tied = attempt.usual, attempt.is_tied
    if not attempt.is_comparable:
        return _missing(link, attempt)
    if verdict.values and any(value.is_infinite for value in verdict.values):
        return "one side diverges for some values; `levysym: given ...` would say for which it is meant"
    if assumptions.may_be_complex(statement):
        return "i may be the imaginary unit; `levysym: let i = I` would say so"
    if assumptions.may_be_matrices(statement):
        return "its letters may be matrices"
    if link.doubts:
        return f"the sides differ as they were read, but {link.doubts[0]}"
    if any(part.has(AppliedUndef) for part in attempt.sides.atoms(Ranged, Limit, sp.Derivative, sp.Subs)):
        return (
            "it is no identity, but may hold for the unknown function in it; "
            "`levysym: let $f(x)$ = ...` would supply that"
        )
    if (
        link.is_rounded
        and verdict.values
        and not statement.symbols
        and abs(verdict.values[0] - verdict.values[1]) < ROUNDING * abs(verdict.values[0])
    ):
        return "the sides differ by little, and their decimals may be rounded"
    if link.rhs.is_Integer and not statement.symbols and verdict.values and _may_be_rounded(link, *verdict.values):
        return "the right side may be a round figure"
    evaluates = link.lhs.has(sp.Sum, sp.Product, sp.Integral, sp.Derivative, sp.Limit, sp.Subs, Ranged) and (
        attempt.is_between_numbers or not link.rhs.is_number
    )
    is_near = verdict.repair is not None and (min(map(size, attempt.sides)) > 2 or bool(attempt.used))
    if not (
        link.is_step
        or is_tied
        or evaluates
        or not names_in(sp.Tuple(link.lhs, link.rhs))
        or (is_near and not TO_BE_SOLVED.search(link.sentence))
    ):
        return (
            "it is no identity, so it is taken as an equation to be solved; "
            "`levysym: given ...` would state what it rests on"
        )
    if not (link.is_step or is_tied or evaluates) and any(d.is_from_another_section for d in attempt.used):
        return f"{attempt.grounds()}the sides differ, but that formula is from another section"
    special = Attempt(link, {name: d for name, d in link.definitions.items() if d.is_special or d.is_firm})
    if not is_tied and special.sides != attempt.sides and special.holds():
        return (
            f"{special.grounds()}it holds, but not in general; `levysym: given ...` would say that this case is meant"
        )
    if not (link.given or is_tied) and assumptions.holds_in_part(attempt.statement(False, [])):
        return "it holds for some values or processes only; `levysym: given ...` would say for which"
    gap, variables = statement.lhs - statement.rhs, {v.name for d in link.lhs.atoms(sp.Derivative) for v in d.variables}
    parameters = [symbol for symbol in statement.symbols if symbol.name not in variables]
    for relation in assumptions.usual_relations(parameters) if not is_tied and size(gap) < 150 else ():
        if is_zero(gap.xreplace(relation)):
            equations = (link.show(sp.Eq(*pair, evaluate=False)) for pair in relation.items())
            return (
                f"it holds if {' and '.join(equations)}, "
                "which the file does not state in a formula; "
                f"`levysym: let {link.show(next(iter(relation)))} = ...` would"
            )
    return None


def _may_be_rounded(link: Link, value: sp.Expr, whole: sp.Expr) -> bool:
    """Whether the value rounds to a whole number, at its last digit that is no 0.

    A value that is whole itself is seldom rounded, unless the words say so or the figure is long.
    """
    if link.starts_with_a_decimal and abs(value - whole) < 1:  # as in c ≈ 3.8 = 4
        return True
    if not value.is_real or abs(whole) < SMALLEST_ROUNDED or abs(whole) > 10**30:
        return bool(value.is_real and ROUNDS.search(link.sentence) and abs(value - whole) <= 0.5)
    digits = str(abs(int(link.rhs)))
    figures = len(digits.rstrip("0"))
    unit, gap = 10 ** (len(digits) - figures), abs(value - whole)
    if gap < 0.999:
        return True
    if ROUNDS.search(link.sentence):
        return bool(gap < unit)
    is_whole = abs(value - round(value)) < 1e-9
    is_close = gap <= unit / 2 and gap <= ROUND_FIGURE * abs(value)
    return bool(is_close and (not is_whole or (figures > 1 and unit > 10) or link.is_rounded))


def _congruence(link: Link) -> Verdict | None:
    """None if the sides are simply equal, or are numbers that are not whole."""
    attempt = Attempt(replace(link, lhs=link.lhs - link.rhs, rhs=link.modulus), link.definitions)
    gap, modulus = (sp.expand(side.doit()) for side in attempt.sides)
    if gap == 0 or modulus == 0 or (gap.is_number and not gap.is_integer and modulus.is_integer):
        return None
    multiple, shown = sp.expand(gap / modulus), link.show(modulus)
    is_whole = multiple.is_polynomial() and all(c.is_Integer for c in multiple.as_coefficients_dict().values())
    if is_whole and (multiple.is_Integer or not multiple.is_number):
        evidence = f"{attempt.grounds()}the sides differ by a multiple of {shown}"
        return (
            Verdict("proved", evidence)
            if multiple.is_Integer
            else Verdict("supported", f"{evidence}, for whole symbols")
        )
    if gap.is_Integer and modulus.is_Integer and not link.doubts and all(d.is_firm for d in attempt.used):
        return Verdict(
            "refuted", f"{attempt.grounds()}the sides differ by {gap % modulus} modulo {shown}", counterexample={}
        )
    return Verdict("undecided", f"a congruence modulo {shown} is decided only between numbers")


def _decimal(link: Link) -> Verdict:
    attempt = Attempt(link, link.definitions)
    if not attempt.sides[0].is_number:
        return Verdict("undecided", _missing(link, attempt))
    verdict = to_its_digits(attempt.sides[0], link.decimal, truncated=True)
    if is_zero(attempt.sides[0] - attempt.sides[1]):
        verdict = replace(verdict, status="proved", evidence="the value is exactly the decimal")
    verdict = replace(
        verdict, evidence=attempt.grounds() + verdict.evidence + f"; {verdict.repair}" * bool(verdict.repair)
    )
    if verdict.status != "refuted" or verdict.values is None:
        return verdict
    is_close = abs(verdict.values[0] - verdict.values[1]) < ROUNDING * abs(verdict.values[0])
    reasons = [
        (link.doubts, f"but {link.doubts[:1] and link.doubts[0]}"),
        (link.is_rounded and is_close, "but the decimals on the left may be rounded"),
        (not all(d.is_firm for d in attempt.used), "but the text gives that quantity several formulas"),
        (
            attempt.used and not link.is_step and TO_BE_SOLVED.search(link.sentence.rpartition(" | ")[0][-24:]),
            "but this may set a new value",
        ),
    ]
    reason = next((text for applies, text in reasons if applies), None)
    return verdict if reason is None else Verdict("undecided", f"{verdict.evidence}, {reason}")
