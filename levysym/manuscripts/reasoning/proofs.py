"""The verdict on a state of the search: its sides go to the prover, and its premises are named."""

import itertools
from dataclasses import replace

import sympy as sp

from levysym.algebra.divisors import divisors, zero_factors
from levysym.algebra.facts import Facts
from levysym.calculus.expectation import Averaged, IndicatorOf, MeanOf, Occurs
from levysym.calculus.integral import Ranged
from levysym.chance.closing import closed, pathwise
from levysym.chance.randomness import name_of
from levysym.checking.verdict import Verdict
from levysym.manuscripts.links import Attempt, Link
from levysym.manuscripts.reasoning.letters import looks_random
from levysym.manuscripts.reasoning.rulebook import FAILURES
from levysym.manuscripts.reasoning.rules import Source
from levysym.manuscripts.reasoning.search import State
from levysym.manuscripts.showing import printed
from levysym.manuscripts.statements.statement import Property
from levysym.proving.unknowns import Unknown

MOST_EVENTS = 6


def attempt_at(state: State, link: Link) -> Attempt:
    """The link with these sides, in plain formulas."""
    parts = sp.Tuple(state.sides, sp.Tuple(*reversed(state.stated)), sp.Tuple(*state.presumed))
    (lhs, rhs), stated, presumed = closed(parts, state.book.randomness, printed)
    plain = replace(link, lhs=lhs, rhs=rhs, definitions={}, given=(), range=(), grounds=None, others={})
    return Attempt(replace(plain, conditions=_open(stated), presumed=_open(presumed)), {})


def _open(conditions: sp.Tuple) -> tuple[sp.Basic, ...]:
    return tuple(condition for condition in conditions if condition.is_Relational)


def premises_of(state: State, link: Link) -> str:
    """As in "with ρ from line 3 and the law of X from line 5: "."""
    sources = [*(source for rule in state.rules for source in rule.sources), *state.notes.sources]
    grounds = state.book.grounds
    averaged = sp.Tuple(*sp.Tuple(grounds.lhs, grounds.rhs).atoms(Averaged))
    for said in (said for said in grounds.declarations if said.declaration.property is Property.CONSTANT):
        subjects = (own for own in said.declaration.subjects if looks_random(own) and averaged.has(own))
        sources += [Source("the constant {}", (subject,), said.where) for subject in subjects]
    named = (
        f"{source.words.format(*map(link.show, source.parts))} from {source.where}"
        for source in sources
        if isinstance(source, Source)
    )
    listed = ", ".join(dict.fromkeys(named))
    return f"with {listed}: " if listed else ""


def provisos_of(state: State, attempt: Attempt) -> list[str]:
    """What the steps rest on that the file does not state."""
    link, found = attempt.link, list(state.notes.provisos)
    facts, own = Facts(state.stated), sp.Tuple(state.book.grounds.lhs, state.book.grounds.rhs)
    facts = Facts() if facts.contradictory else facts
    found += [link.show(c) for c in state.carried(list(state.notes.supposed)) if not facts.holds(c)]
    poles = {
        zero
        for side in (own, state.book.normal(own, type(state.notes)()))
        for d in divisors(side)
        for zero in zero_factors(d, facts)
    }
    zeros = (zero for divisor in state.notes.divisors for zero in zero_factors(divisor, facts) if zero not in poles)
    if shown := [link.show(zero) for zero in dict.fromkeys(zeros) if not zero.has(sp.Dummy)]:
        found.append(f"{', '.join(shown)} {'are' if shown[1:] else 'is'} not 0")
    found += [f"the formula from {rule.sources[0].where} is meant here" for rule in state.rules if rule.has_rivals]
    inside = {name_of(part) for mean in own.atoms(Averaged) for part in mean.atoms(sp.Symbol, Unknown)}
    constants = sorted(inside & state.book.letters.taken_as_constant)
    return found + [f"{link.show(sp.Symbol(name.rstrip('_')))} is not random" for name in constants]


def proof_at(state: State, link: Link) -> Verdict | None:
    """None unless the sides are shown equal."""
    try:
        attempt = attempt_at(state, link)
        is_costly = any(node.body.has(Ranged) for node in state.sides.atoms(Ranged) if node.high == sp.oo)
        is_to_be_tried = state.agrees and not is_costly
        verdict = attempt.support(is_likely=True) if is_to_be_tried else attempt.proof()
        return with_premises(verdict, state, attempt) if verdict else None
    except FAILURES:
        return None


def with_premises(verdict: Verdict, state: State, attempt: Attempt) -> Verdict:
    provisos = provisos_of(state, attempt)
    evidence = premises_of(state, attempt.link) + verdict.evidence + f"; if {', and '.join(provisos)}" * bool(provisos)
    if not state.steps and state.sides != (state.book.grounds.lhs, state.book.grounds.rhs) and state.sides.has(MeanOf):
        evidence = f"by the rules of expectation: {evidence}"
    return replace(verdict, status="supported" if provisos else verdict.status, evidence=evidence)


def before_averaging(state: State) -> State | None:
    inside = pathwise(state.sides, state.book.randomness)
    return None if inside is None else replace(state, sides=inside)


def least_slack(sides: sp.Tuple, sign: str) -> sp.Expr | None:
    """By how much an inequality between the indicators of a few named events holds at least."""
    events = list(sp.ordered(own for own in sides.atoms(IndicatorOf) if isinstance(own.event, Occurs)))
    if not 0 < len(events) <= MOST_EVENTS or sign == "==":
        return None
    gap = sides[1] - sides[0] if "<" in sign else sides[0] - sides[1]
    cases = itertools.product((sp.S.Zero, sp.S.One), repeat=len(events))
    values = [gap.xreplace(dict(zip(events, case, strict=True))) for case in cases]
    return min(values) if all(value.is_Rational for value in values) else None


def pathwise_proof(lifted: State, link: Link) -> Verdict | None:
    """A random variable is taken to be positive only where logarithms ask for that."""
    if (least := least_slack(lifted.sides, link.sign)) is not None:
        holds = least > 0 or (least == 0 and "=" in link.sign and link.sign != "==")
        return (
            Verdict("proved", premises_of(lifted, link) + "it holds whichever of the events occur")
            if holds and not lifted.notes.provisos
            else None
        )
    attempt, cases = attempt_at(lifted, link), (IndicatorOf, sp.Piecewise, sp.Min, sp.Max, sp.Abs)
    verdict = attempt.proof(is_usual=lifted.sides.has(sp.log) and not lifted.sides.has(*cases))
    if not verdict:
        return None
    evidence = f"it holds before the expectations are taken: {verdict.evidence}"
    return with_premises(replace(verdict, evidence=evidence), lifted, attempt)
