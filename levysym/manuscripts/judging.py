"""The verdict on one link. A refutation stands only where nothing that the file leaves unsaid could save the link."""

from dataclasses import replace
from typing import Any, NamedTuple

import sympy as sp

from levysym.algebra.normal import is_zero
from levysym.algebra.work import budgeted
from levysym.checking.numbers import to_its_digits
from levysym.checking.timing import within
from levysym.checking.verdict import Verdict
from levysym.checking.verify import SPENT, Effort
from levysym.manuscripts import excuses
from levysym.manuscripts.context import names_in, substituted
from levysym.manuscripts.defining import RUNNING_LETTERS
from levysym.manuscripts.links import WORK, Attempt, Link
from levysym.manuscripts.reasoning.conclusions import Reasoning
from levysym.manuscripts.reasoning.orders import OPEN, verdict_on_order
from levysym.manuscripts.reasoning.rulebook import FAILURES
from levysym.manuscripts.theorems.verdicts import verdict_by_models
from levysym.tex.reading.reader import REFUSALS


class _Direct(NamedTuple):
    verdict: Verdict
    fails: bool = False  # whether its sides differ as they are printed
    is_silenced: bool = False  # whether there is a reading in which it is right


def judge(link: Link, alarms: bool = True) -> Verdict:
    """Without `alarms` it only seeks to show the link true."""
    try:
        late = Verdict("undecided", f"no verdict within the time limit of {Effort.seconds:g} seconds")
        verdict = within(Effort.seconds, lambda: budgeted(16 * WORK, lambda: _judged(link, alarms), SPENT), late)
    except REFUSALS as error:
        verdict = Verdict("undecided", f"the sides cannot be compared: {error}")
    return replace(verdict, lhs=link.lhs, rhs=link.rhs, sign=link.sign)


def _judged(link: Link, alarms: bool) -> Verdict:
    if link.theorem is not None:
        return verdict_by_models(link, link.theorem, alarms)
    link = _without_repeats(link)
    if link.modulus is not None and (verdict := _congruence(link)) is not None:
        return verdict
    if link.repeats and (link.sign != "==" or not link.is_conclusion):
        return Verdict("unchecked", f"it repeats {link.repeats}")
    if link.sign != "==":
        return OPEN if link.grounds is None else verdict_on_order(link, link.grounds)
    if link.decimal:
        return _decimal(link)
    link = _differentiated(link)
    direct = _Direct(Verdict("undecided", "")) if link.is_naming else _by_definitions(link, alarms)
    if direct.verdict or link.grounds is None:
        return _with_doubts(direct.verdict, link.doubts)
    seeks_alarms = alarms and direct.verdict.status != "refuted" and not direct.is_silenced and not link.repeats
    found = budgeted(6 * WORK, lambda: _reasoned(link, seeks_alarms, direct.fails), None)
    if found is None:
        return Verdict("unchecked", f"it repeats {link.repeats}") if link.repeats else direct.verdict
    return _with_doubts(found, (*link.doubts, *link.grounds.doubts))


def _differentiated(link: Link) -> Link:
    """An indefinite integral alone on one side is checked by the derivatives of both."""
    sides = sp.Tuple(link.lhs, link.rhs)
    open_ = [own for own in sides.atoms(sp.Integral) if any(len(limit) == 1 for limit in own.limits)]
    if len(open_) != 1 or open_[0] not in sides or len(open_[0].limits) > 1:
        return link
    lhs, rhs = (side.diff(*open_[0].variables) for side in sides)
    return replace(link, lhs=lhs, rhs=rhs, grounds=None, is_step=True, is_naming=False)


def _without_repeats(link: Link) -> Link:
    """A formula that only stands there again is not checked by that."""
    if (grounds := link.grounds) is None or link.is_step:
        return link
    same = [held for held in grounds.premises if held.premise.says(grounds.lhs, link.sign, grounds.rhs)]
    others = replace(grounds, premises=tuple(held for held in grounds.premises if held not in same))
    is_about_names = bool(same) and (link.is_naming or link.sign != "==" or names_in(link.lhs) != names_in(link.rhs))
    return replace(link, grounds=others, repeats=same[0].premise.where * is_about_names) if same else link


def _reasoned(link: Link, seeks_alarms: bool, fails_as_printed: bool) -> Verdict | None:
    assert link.grounds is not None
    try:
        reasoning = Reasoning(link, link.grounds)
        verdict = reasoning.proof()
        return reasoning.alarm(fails_as_printed) if verdict is None and seeks_alarms else verdict
    except FAILURES:
        return None


def _with_doubts(verdict: Verdict, doubts: tuple[str, ...]) -> Verdict:
    if not (verdict and doubts):
        return verdict
    return replace(verdict, status="supported", evidence=f"{verdict.evidence}; but {doubts[0]}")


def _by_definitions(link: Link, alarms: bool) -> _Direct:
    """The link by itself, and with the latest definitions put in."""
    tied = Attempt(link, {name: d for name, d in link.definitions.items() if d.is_annotation})
    # A name on both sides needs no definition, unless that leads to other names of the link.
    shared, every = names_in(tied.sides[0]) & names_in(tied.sides[1]), names_in(tied.sides)
    idle = {name for name in shared & set(link.definitions) if not _leads_to(name, link) & _others(name, every, link)}
    idle |= {name for name in shared if _may_be_a_point(name, link)}
    general = {name: d for name, d in link.definitions.items() if not d.is_special and name not in idle}
    vanished = names_in(link.lhs) ^ names_in(link.rhs)
    special = {name: d for name, d in link.definitions.items() if d.is_special and name in vanished}
    main = Attempt(link, {name: d for name, d in general.items() if d.is_firm})
    whole = Attempt(link, link.definitions if link.rhs.is_number else general | special)
    if link.is_step and not names_in(whole.sides) and names_in(main.sides) and all(d.is_firm for d in whole.used):
        main = whole
    outcome = None
    for attempt in _distinct([Attempt(link, {}), tied, main, whole]):
        is_main = alarms and attempt.sides == main.sides
        try:
            is_defined = not attempt.sides.has(sp.nan, sp.zoo)
            verdict = (attempt.verdict() if is_main else attempt.support()) if is_defined else None
        except REFUSALS:
            verdict = None
        if verdict and not attempt.is_emptied:
            return _Direct(verdict)
        if verdict:
            continue
        outcome = verdict if is_main else outcome
    if outcome is None or outcome.status != "refuted":
        return _Direct(Verdict("undecided", excuses.missing(main)) if outcome is None else outcome)
    silence = excuses.silence(main, outcome) if main.is_comparable else None
    reason = excuses.doubt(main, outcome) or excuses.unoffered(main, outcome) or silence
    verdict = main.in_own_words(outcome) if reason is None else Verdict("undecided", reason)
    return _Direct(verdict, fails=not main.used, is_silenced=silence is not None)


def _may_be_a_point(name: sp.Basic, link: Link) -> bool:
    """As in "it vanishes at x = μ − σ and x = μ + σ", which leaves x free in the formulas that follow."""
    return str(name) in RUNNING_LETTERS and name in link.definitions and not link.definitions[name].is_firm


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
        return Verdict("undecided", excuses.missing(attempt))
    verdict = to_its_digits(attempt.sides[0], link.decimal, truncated=True)
    if is_zero(attempt.sides[0] - attempt.sides[1]):
        verdict = replace(verdict, status="proved", evidence="the value is exactly the decimal")
    verdict = replace(
        verdict, evidence=attempt.grounds() + verdict.evidence + f"; {verdict.repair}" * bool(verdict.repair)
    )
    if verdict.status != "refuted" or verdict.values is None:
        return verdict
    is_close = abs(verdict.values[0] - verdict.values[1]) < excuses.ROUNDING * abs(verdict.values[0])
    reasons = [
        (link.doubts, f"but {link.doubts[:1] and link.doubts[0]}"),
        (link.is_rounded and is_close, "but the decimals on the left may be rounded"),
        (not all(d.is_firm for d in attempt.used), "but the text gives that quantity several formulas"),
        (
            attempt.used and not link.is_step and excuses.TO_BE_SOLVED.search(link.sentence.rpartition(" | ")[0][-24:]),
            "but this may set a new value",
        ),
    ]
    reason = next((text for applies, text in reasons if applies), None)
    return verdict if reason is None else Verdict("undecided", f"{verdict.evidence}, {reason}")
