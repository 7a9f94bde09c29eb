"""The verdict on a state of the search: its sides go to the prover, and its premises are named."""

from dataclasses import replace

import sympy as sp

from levysym.algebra.divisors import divisors, zero_factors
from levysym.algebra.facts import Facts
from levysym.calculus.expectation import Averaged, IndicatorOf, MeanOf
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
        verdict = attempt.verdict(searches=False, is_likely=True) if is_to_be_tried else attempt.proof()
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


def pathwise_proof(lifted: State, link: Link) -> Verdict | None:
    """A random variable is taken to be positive only where logarithms ask for that."""
    attempt, cases = attempt_at(lifted, link), (IndicatorOf, sp.Piecewise, sp.Min, sp.Max, sp.Abs)
    verdict = attempt.proof(is_usual=lifted.sides.has(sp.log) and not lifted.sides.has(*cases))
    if not verdict:
        return None
    evidence = f"it holds before the expectations are taken: {verdict.evidence}"
    return with_premises(replace(verdict, evidence=evidence), lifted, attempt)
