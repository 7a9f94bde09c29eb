"""Why a link whose sides differ may still be right. Some reasons silence any alarm, and others leave a suspicion."""

import re

import sympy as sp
from sympy.core.function import AppliedUndef

from levysym.algebra.normal import is_zero
from levysym.algebra.tidy import size
from levysym.calculus.integral import Ranged
from levysym.calculus.limit import Limit
from levysym.calculus.node import Input
from levysym.checking.verdict import Verdict
from levysym.manuscripts import assumptions
from levysym.manuscripts.context import names_in
from levysym.manuscripts.links import Attempt, Link, unknown_values
from levysym.manuscripts.statements.cues import ROUNDS

ROUNDING = 0.02  # sides with decimals that differ by less may only be rounded
SMALLEST_ROUNDED = 10
ROUND_FIGURE = 0.06  # the share by which one may be off
TO_BE_SOLVED = re.compile(
    r"\b(solv\w*|solutions?|satisf\w*|roots?|zeros?|iff|if|when|such that|conditions?|requir\w*|balance"
    r"|equat(e|ing)|set(ting)?|suppos\w*|assum\w*|find|determine\w*|unknown|fixed point|equations?|(re)?define|put)\b"
)


def may_be_solved(link: Link) -> bool:
    """Whether the words around it speak of an equation that holds for some values only."""
    return bool(TO_BE_SOLVED.search(link.sentence))


def missing(attempt: Attempt) -> str:
    """What would make the sides comparable."""
    link = attempt.link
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


def doubt(attempt: Attempt, verdict: Verdict) -> str | None:
    """What stands against a refutation, but not against a suspicion."""
    if not attempt.is_comparable:
        return missing(attempt)
    if verdict.values and any(value.is_infinite for value in verdict.values):
        return "one side diverges for some values; `levysym: given ...` would say for which it is meant"
    if attempt.link.doubts:
        return f"the sides differ as they were read, but {attempt.link.doubts[0]}"
    if any(part.has(AppliedUndef) for part in attempt.sides.atoms(Ranged, Limit, sp.Derivative, sp.Subs)):
        return (
            "it is no identity, but may hold for the unknown function in it; "
            "`levysym: let $f(x)$ = ...` would supply that"
        )
    return None


def unoffered(attempt: Attempt, verdict: Verdict) -> str | None:
    """Why the text may not offer it as following from the definitions."""
    link = attempt.link
    evaluates = link.lhs.has(sp.Sum, sp.Product, sp.Integral, sp.Derivative, sp.Limit, sp.Subs, Ranged) and (
        attempt.is_between_numbers or not link.rhs.is_number
    )
    if link.is_step or attempt.is_tied or evaluates:
        return None
    is_near = verdict.repair is not None and (min(map(size, attempt.sides)) > 2 or bool(attempt.used))
    if names_in(sp.Tuple(link.lhs, link.rhs)) and (not is_near or may_be_solved(link)):
        return (
            "it is no identity, so it is taken as an equation to be solved; "
            "`levysym: given ...` would state what it rests on"
        )
    if any(d.is_from_another_section for d in attempt.used):
        return f"{attempt.grounds()}the sides differ, but that formula is from another section"
    return None


def silence(attempt: Attempt, verdict: Verdict | None) -> str | None:
    """A reading in which it is right. `verdict` has the values of the sides, if they could be compared."""
    link, statement, values = attempt.link, attempt.usual, verdict.values if verdict is not None else None
    if assumptions.may_be_complex(statement):
        return "i may be the imaginary unit; `levysym: let i = I` would say so"
    if assumptions.may_be_matrices(statement):
        return "its letters may be matrices"
    if values and not statement.symbols and all(value.is_finite for value in values):
        if link.is_rounded and abs(values[0] - values[1]) < ROUNDING * abs(values[0]):
            return "the sides differ by little, and their decimals may be rounded"
        if link.rhs.is_Integer and _may_be_rounded(link, *values):
            return "the right side may be a round figure"
    return None if attempt.is_tied else _in_some_cases(attempt)


def _in_some_cases(attempt: Attempt) -> str | None:
    link, statement = attempt.link, attempt.usual
    special = Attempt(link, {name: d for name, d in link.definitions.items() if d.is_special or d.is_firm})
    if special.sides != attempt.sides and special.holds():
        return (
            f"{special.grounds()}it holds, but not in general; `levysym: given ...` would say that this case is meant"
        )
    if not link.given and attempt.is_comparable and assumptions.holds_in_part(attempt.statement(False, [])):
        return "it holds for some values or processes only; `levysym: given ...` would say for which"
    gap, variables = statement.lhs - statement.rhs, {v.name for d in link.lhs.atoms(sp.Derivative) for v in d.variables}
    parameters = [symbol for symbol in statement.symbols if symbol.name not in variables]
    for relation in assumptions.usual_relations(parameters) if size(gap) < 150 else ():
        if any("[" in own.name and statement.lhs.has(own) and statement.rhs.has(own) for own in relation):
            continue  # a text that knew this expectation would not write it on both sides
        if assumptions.fails_under(relation, gap):
            continue
        if is_zero(gap.xreplace(relation)) and (statement.rhs == 0 or not is_zero(statement.rhs.xreplace(relation))):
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
