"""Inequalities: proved by themselves, before the expectations are taken, or from one above by a positive factor."""

import itertools
from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Expr

from levysym.algebra.field import factored
from levysym.algebra.work import budgeted
from levysym.calculus.expectation import NOTHING, MeanOf, Occurs
from levysym.checking.verdict import Verdict
from levysym.manuscripts import excuses
from levysym.manuscripts.grounds import Grounds, Premise
from levysym.manuscripts.ledger import PASSAGE
from levysym.manuscripts.links import WORK, Link
from levysym.manuscripts.reasoning.proofs import (
    attempt_at,
    before_averaging,
    pathwise_proof,
    premises_of,
    with_premises,
)
from levysym.manuscripts.reasoning.rulebook import FAILURES, Rulebook
from levysym.manuscripts.reasoning.rules import is_quantity, unknowns_in
from levysym.manuscripts.reasoning.search import Search, State
from levysym.manuscripts.reasoning.world import TINY

MOST_STATES = 12
MOST_PROOFS = 3
OPEN = Verdict("undecided", "an inequality")
_OPPOSITE = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


def verdict_on_order(link: Link, grounds: Grounds) -> Verdict:
    start = State.of(Rulebook(grounds), grounds.lhs, grounds.rhs)
    states = budgeted(WORK / 8, lambda: list(Search(start, MOST_STATES)), [start])
    for state, held in itertools.product(states, grounds.premises):
        is_at_hand = held.premise.sign != "==" and (held.is_cited or held.distance <= PASSAGE)
        if is_at_hand and (verdict := _by_a_factor(state, held.premise, link)) is not None:
            return verdict
    likely = sorted(states, key=lambda state: (state.lone_quantities, state.cost))[:MOST_PROOFS]
    for state in likely:
        if verdict := budgeted(1.5 * WORK, partial(_proof, state, link), None):
            return verdict
    is_offered = not excuses.may_be_solved(link) and not link.doubts
    alarm = budgeted(WORK / 2, partial(_alarm, likely[0], link), None) if is_offered else None
    return OPEN if alarm is None else alarm


def _slack(sides: sp.Tuple, sign: str) -> Expr:
    return sides[1] - sides[0] if "<" in sign else sides[0] - sides[1]


def _proof(state: State, link: Link) -> Verdict | None:
    """Only a proof counts: an inequality that holds at some points may well be a condition."""
    try:
        lifted = before_averaging(state)
        if (
            lifted is not None
            and (lifted.sides.has(Occurs) or _may_hold(lifted, link.sign))
            and (verdict := pathwise_proof(lifted, link))
        ):
            return verdict
        if state.lone_quantities > 1 or not _may_hold(state, link.sign):
            return None
        attempt = attempt_at(state, link)
        has_signs_to_guess = any(is_quantity(own) for own, _ in unknowns_in(state.sides))
        verdict = attempt.proof(is_usual=not has_signs_to_guess and 0 not in state.sides)
        return with_premises(verdict, state, attempt) if verdict else None
    except FAILURES:
        return None


def _may_hold(state: State, sign: str) -> bool:
    point = state.book.world.point(state.sides, lambda: state.stated, is_bound=True)
    return point is not None and not state.book.world.value(_slack(state.sides, sign), point).real < -TINY


def _by_a_factor(state: State, premise: Premise, link: Link) -> Verdict | None:
    if "=" not in link.sign and "=" in premise.sign:
        return None
    sides = sp.Tuple(premise.lhs, premise.rhs)
    try:
        if state.book.randomness.is_random(sides) and not state.book.randomness.is_random(state.sides):
            sides = sp.Tuple(*(MeanOf(side, NOTHING, NOTHING) for side in sides))
        theirs = _slack(state.replayed(sides), premise.sign)
        ratio = factored(_slack(state.sides, link.sign) / theirs)
        if ratio.has(sp.nan, sp.zoo, sp.Add) or any(is_quantity(own) for own, _ in unknowns_in(ratio)):
            return None
        attempt = attempt_at(replace(state, sides=sp.Tuple(ratio, 0)), replace(link, sign=">"))
        if not (verdict := attempt.proof()):
            return None
    except FAILURES:
        return None
    times = f" times {link.show(ratio)}" * (ratio != 1)
    taken = ", for positive symbols" * (verdict.status != "proved")
    found = replace(verdict, evidence=f"it is the inequality from {premise.where}{times}{taken}")
    return with_premises(found, state, attempt)


def _alarm(state: State, link: Link) -> Verdict | None:
    """If the opposite can be proved from what the file states, or it is claimed for all values and fails."""
    if not all(rule.is_firm and not rule.is_special for rule in state.rules):
        return None
    if link.known.contradicts(()):
        return None  # it has the cases of other rows too, and the opposite may hold in one of those
    try:
        if state.agrees is False and _is_reversed(state, replace(link, sign=_OPPOSITE[link.sign])):
            repair = "holds if the inequality is reversed"
            evidence = f"{premises_of(state, link)}it does not follow as printed, but it {repair}"
            return Verdict("undecided", evidence, repair=repair, suspect=True)
        is_for_all = link.is_for_all and not any(map(is_quantity, dict(unknowns_in(state.sides))))
        verdict = attempt_at(state, link).verdict(repairs=False, is_likely=True) if is_for_all else None
    except FAILURES:
        return None
    if verdict is None or verdict.status != "refuted":
        return None
    return replace(verdict, evidence=premises_of(state, link) + verdict.evidence)


def _is_reversed(state: State, opposite: Link) -> bool:
    if state.lone_quantities:
        return 0 not in state.sides and bool(_proof(state, opposite))
    is_usual = opposite.is_step and 0 not in state.sides
    return _may_hold(state, opposite.sign) and bool(attempt_at(state, opposite).proof(is_usual))
