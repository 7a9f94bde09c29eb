"""From a link and its grounds to a proof, a refutation or a suspicion."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy import Expr

from levysym.algebra.work import budgeted
from levysym.calculus.expectation import Averaged
from levysym.calculus.integral import with_our_nodes
from levysym.chance.notes import Notes
from levysym.checking.edits import Edit
from levysym.checking.verdict import Verdict
from levysym.manuscripts import excuses
from levysym.manuscripts.grounds import Grounds
from levysym.manuscripts.links import Link
from levysym.manuscripts.reasoning.offers import Offer
from levysym.manuscripts.reasoning.proofs import (
    attempt_at,
    before_averaging,
    pathwise_proof,
    premises_of,
    proof_at,
    provisos_of,
)
from levysym.manuscripts.reasoning.rulebook import FAILURES, Rulebook
from levysym.manuscripts.reasoning.search import MOST_STATES, Search, State
from levysym.manuscripts.reasoning.slips import Slips
from levysym.manuscripts.showing import spelled_out
from levysym.proving.unknowns import with_unknowns

WORK_OF_THE_SEARCH = 2000
MOST_PROOFS = 3  # that are tried, and as many again where the trial world gives no values
MOST_DOUBTED_STATES = 2  # of those to which no rule is left, and as many of the cheapest
MOST_LONE = 4  # unknowns on one side only, in a state that one edit might mend


class Reasoning:
    """`proof` comes first: `alarm` looks at the states that it saw."""

    def __init__(self, link: Link, grounds: Grounds) -> None:
        self.link, self.grounds = link, grounds
        self.book = Rulebook(grounds)
        self.offer = Offer(link, self.book)
        self.start = State.of(self.book, grounds.lhs, grounds.rhs)
        is_likely_new = (
            link.is_naming and not link.is_consequence and not any(held.is_cited for held in grounds.premises)
        )
        self.search = Search(self.start, MOST_STATES // 2 if is_likely_new else MOST_STATES)
        self.may_hold = False  # whether the sides agreed at some state, though no proof came of it

    def proof(self) -> Verdict | None:
        states, tries = iter(self.search), {True: 0, None: 0}
        left = float(WORK_OF_THE_SEARCH)
        while (state := budgeted(left, lambda: self._next_likely(states), None)) is not None:
            left *= 0.7
            tries[state.agrees] += 1
            if state.is_emptied or state.rests_on_a_contradiction:
                continue
            self.may_hold |= bool(state.agrees)
            if tries[state.agrees] > (MOST_PROOFS if state.agrees else 2) or (state is self.start and self._was_tried):
                continue
            state = state.without_idle_steps() if state.agrees else state
            if verdict := proof_at(state, self.link):
                return self._as_far_as_it_goes(verdict, state)
        return self._pathwise()

    @property
    def _was_tried(self) -> bool:
        """Whether opening the link has changed nothing for the prover."""
        sides = self.start.sides
        is_plain = not sp.Tuple(self.grounds.lhs, self.grounds.rhs).has(Averaged) and sides == with_unknowns(
            with_our_nodes(sp.Tuple(self.link.lhs, self.link.rhs))
        )
        return is_plain and not self.link.is_naming and not self.start.lone

    def _next_likely(self, states: Iterator[State]) -> State | None:
        return next((s for s in states if s.agrees or (s.agrees is None and not s.lone_quantities)), None)

    def _pathwise(self) -> Verdict | None:
        for state in sorted(self.search.seen, key=lambda state: state.cost)[:4]:
            try:
                lifted = before_averaging(state)
                if lifted is not None and lifted.agrees and (verdict := pathwise_proof(lifted, self.link)):
                    return verdict
            except FAILURES:
                continue
        return None

    def _as_far_as_it_goes(self, verdict: Verdict, state: State) -> Verdict:
        """A rare reading of a law proves nothing."""
        if any(rule.only_excuses for rule in state.rules):
            clauses = ", and ".join(state.notes.provisos)
            return Verdict("undecided", f"{premises_of(state, self.link)}it holds only if {clauses}")
        return verdict

    def alarm(self, fails_as_printed: bool) -> Verdict | None:
        """`fails_as_printed` says that the refuter has told its sides apart, as it can where one diverges."""
        if self.may_hold:
            return None
        failing = [state for state in self.search.seen if state.agrees is False and self.offer.covers(state)]
        failing += [self.start] * (fails_as_printed and self.start.agrees is None and self.offer.covers(self.start))
        failing.sort(key=lambda state: state.rank - state.imbalance / 2)
        for state in [own for own in failing if self._is_settled(own) and self.offer.may_refute(own)][:1]:
            if (verdict := self._refutation(state)) is not None:
                return verdict
        close = [state for state in failing if state.lone_quantities <= 2 and len(state.lone) <= MOST_LONE]
        reduced = [state for state in close[: 3 * MOST_DOUBTED_STATES] if state.is_reduced][:MOST_DOUBTED_STATES]
        cheapest = sorted(
            (state for state in close if not any(state is own for own in reduced)), key=lambda own: own.cost
        )
        for state in (*reduced, *cheapest[:MOST_DOUBTED_STATES]):
            if (verdict := self._suspicion(state)) is not None:
                return verdict
        worked_out = next((own for own in reduced if own.steps and not own.lone_quantities), None)
        if worked_out is None or (self.link.is_naming and worked_out.sides[0] == self.grounds.lhs):
            return None  # a name of which the premises say nothing is being defined
        evidence = "these do not show it, nor a small edit of it; it may rest on more than the file states"
        return Verdict("undecided", premises_of(worked_out, self.link) + evidence)

    def _is_settled(self, state: State) -> bool:
        """Whether no premise that the search has not tried could still bear on it."""
        return self.search.is_complete or state.is_worked_out or any(state is end for end in self.search.ends)

    def _refutation(self, state: State) -> Verdict | None:
        try:
            attempt = attempt_at(state, self.link)
            verdict = attempt.verdict(repairs=False, is_likely=True)
            if (
                verdict is None
                or verdict.status != "refuted"
                or any("is not random" in p for p in provisos_of(state, attempt))
            ):
                return None
            if excuses.silence(attempt, verdict) or (attempt.is_comparable and excuses.doubt(attempt, verdict)):
                return None
        except FAILURES:
            return None
        verdict = replace(verdict, evidence=premises_of(state, self.link) + verdict.evidence)
        return self._with_repair(verdict, state)

    def _with_repair(self, verdict: Verdict, state: State) -> Verdict:
        if (edit := self._mending(state, 1, True)) is None:
            return verdict
        repair = f"holds if {edit.described(self.link.show)}"
        return replace(
            verdict, evidence=f"{verdict.evidence}; {repair}", repair=repair, repaired=spelled_out(edit.result)
        )

    def _suspicion(self, state: State) -> Verdict | None:
        is_bold = self.offer.is_plain(state)
        for which in (1,) if self.link.is_step or self.link.is_naming else (1, 0):
            if (edit := self._mending(state, which, is_bold)) is None:
                continue
            try:
                attempt = attempt_at(state, self.link)
                verdict = attempt.verdict(repairs=False) if attempt.is_comparable else None
                if verdict or excuses.silence(attempt, verdict):
                    return None
            except FAILURES:
                return None
            repair = f"holds if {edit.described(self.link.show)}"
            evidence = f"{premises_of(state, self.link)}it does not follow as printed, but it {repair}"
            suspicion = Verdict("undecided", evidence, repair=repair, repaired=spelled_out(edit.result), suspect=True)
            return replace(suspicion, is_left_repaired=which == 0)
        return None

    def _mending(self, state: State, which: int, is_bold: bool) -> Edit | None:
        for edit in itertools.islice(Slips(state, which, is_bold).fitting(), MOST_PROOFS):
            sides = [self.grounds.lhs, self.grounds.rhs]
            sides[which] = edit.result
            if edit.result is None or self._is_trivial(*sides):
                continue
            try:
                mended = State.of(self.book, sides[0], sides[1], state.steps)
            except FAILURES:
                continue
            if mended.sides[0] != 0 and mended.agrees and not mended.is_emptied and proof_at(mended, self.link):
                return edit
        return None

    def _is_trivial(self, lhs: Expr, rhs: Expr) -> bool:
        """A link whose sides are printed almost alike says that what differs is equal. The edit would undo that."""
        is_one_quantity = isinstance(lhs, Averaged) and type(lhs) is type(rhs)
        gap = self.book.normal(lhs - rhs, Notes()) if is_one_quantity else lhs - rhs
        return not self.link.is_rewritten and gap == 0
