"""From a link and its grounds to a proof, a refutation or a suspicion."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy import Expr

from levysym.algebra.work import budgeted
from levysym.calculus.expectation import Averaged, MeanOf
from levysym.calculus.integral import Ranged, with_our_nodes
from levysym.chance.closing import is_member
from levysym.chance.notes import Notes
from levysym.checking.edits import Edit
from levysym.checking.verdict import Verdict
from levysym.manuscripts import excuses
from levysym.manuscripts.context import names_in
from levysym.manuscripts.grounds import Grounds
from levysym.manuscripts.ledger import NEAR
from levysym.manuscripts.links import Link
from levysym.manuscripts.reasoning.declared import LawRule
from levysym.manuscripts.reasoning.equations import EquationRule
from levysym.manuscripts.reasoning.proofs import (
    attempt_at,
    before_averaging,
    pathwise_proof,
    premises_of,
    proof_at,
    provisos_of,
)
from levysym.manuscripts.reasoning.rulebook import FAILURES, Rulebook
from levysym.manuscripts.reasoning.rules import Rule, is_quantity, is_unknown
from levysym.manuscripts.reasoning.search import MOST_STATES, Search, State
from levysym.manuscripts.reasoning.slips import Slips
from levysym.manuscripts.showing import spelled_out
from levysym.manuscripts.statements.cues import ANOTHER_LAW, SPECIAL_CASE
from levysym.proving.unknowns import with_unknowns

WORK_OF_THE_SEARCH = 2500
MOST_PROOFS = 3  # that are tried, and as many again where the trial world gives no values
MOST_DOUBTED_STATES = 2  # of those to which no rule is left, and as many of the cheapest
MOST_LONE = 4  # unknowns on one side only, in a state that one edit might mend


class Reasoning:
    """`proof` comes first: `alarm` looks at the states that it saw."""

    def __init__(self, link: Link, grounds: Grounds) -> None:
        self.link, self.grounds = link, grounds
        self.book = Rulebook(grounds)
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
        failing = [state for state in self.search.seen if state.agrees is False and self._is_offered(state)]
        failing += [self.start] * (fails_as_printed and self.start.agrees is None and self._is_offered(self.start))
        failing.sort(key=lambda state: state.rank - state.imbalance / 2)
        for state in [own for own in failing if self._may_refute(own)][:1]:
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
        if worked_out is None:
            return None
        evidence = "the sides differ, and no small edit mends that; it may rest on more than the file states"
        return Verdict("undecided", premises_of(worked_out, self.link) + evidence)

    def _is_offered(self, state: State) -> bool:
        """Whether the text can be taken to say that the link follows from these premises."""
        link = self.link
        if any(rule.only_excuses for rule in state.rules):
            return False
        if ANOTHER_LAW.search(link.sentence.partition(" | ")[0]) and any(
            isinstance(r, LawRule) and not r.is_conditional for r in state.rules
        ):
            return False
        far = (r for r in state.rules if isinstance(r, EquationRule) and not (r.is_near or r.is_cited))
        if any(not rule.is_named or rule.has_rivals for rule in far):
            return False
        apart = [r for r in state.rules if isinstance(r, EquationRule) and not r.is_cited and r.distance >= NEAR]
        if any(is_quantity(rule.pivot) and self.book.is_contested(rule.premise) for rule in apart):
            return False
        own = (r for r in state.rules if isinstance(r, EquationRule) and r.premise.lhs == self.grounds.lhs)
        if self.book.setting.has_cases and not all(rule.sides.has(sp.Piecewise) for rule in own):
            return False  # that formula is for one of its cases
        if link.is_step:
            return True
        is_to_a_number = any(not names_in(side) for side in (link.lhs, link.rhs)) and bool(state.sides.free_symbols)
        if is_to_a_number and not (state.steps and (link.is_consequence or self._is_pointed_to(state))):
            return False  # as in a normalisation, which fixes a parameter
        if not state.steps:
            is_one_unknown = link.is_naming and is_unknown(state.sides[0]) and not isinstance(state.sides[0], Ranged)
            is_one_unknown = is_one_unknown and not state.sides[1].has(state.sides[0])
            return not is_one_unknown and not excuses.may_be_solved(link)
        has_its_case = any(isinstance(rule, LawRule) for rule in state.rules) and SPECIAL_CASE.search(link.sentence)
        return all(self._bears_on_a_first_link(rule) or (has_its_case and rule.is_near) for rule in state.rules)

    def _bears_on_a_first_link(self, rule: Rule) -> bool:
        if not isinstance(rule, EquationRule) or rule.is_cited:
            return True
        is_its_name = self.grounds.lhs in (rule.pivot, rule.premise.lhs)
        if not is_quantity(rule.pivot) and rule.pivot == rule.premise.lhs and not is_its_name:
            return self.link.is_consequence or not excuses.may_be_solved(self.link)
        if is_its_name and not is_quantity(rule.pivot):
            return self.link.is_consequence and rule.distance < NEAR and not (rule.is_special or self._is_another_case)
        if self.link.is_consequence and rule.is_near and not self._is_another_case:
            return not (is_its_name and rule.is_special)
        is_the_only_one = rule.is_firm and not rule.is_special and not self.book.has_rivals(rule.premise)
        return (
            is_quantity(rule.pivot)
            and is_the_only_one
            and not (excuses.may_be_solved(self.link) or self._is_another_case)
        )

    @property
    def _is_another_case(self) -> bool:
        return bool(SPECIAL_CASE.search(self.link.sentence))

    def _is_pointed_to(self, state: State) -> bool:
        """Whether a premise is cited, or is a law or the like, and the others are mere abbreviations."""
        others = [rule for rule in state.rules if isinstance(rule, EquationRule) and not rule.is_cited]
        are_abbreviations = all(
            rule.pivot == rule.premise.lhs != self.grounds.lhs and not is_quantity(rule.pivot) for rule in others
        )
        return len(others) < len(state.rules) and are_abbreviations

    def _is_by_laws(self, state: State) -> bool:
        """Whether laws have left no quantity, and the right side has no letter that the left one lacks."""
        left, right = (side.free_symbols for side in state.sides)
        return state.is_worked_out and right <= left and any(isinstance(rule, LawRule) for rule in state.rules)

    def _may_refute(self, state: State) -> bool:
        notes, randomness = state.notes, self.book.randomness
        if (
            (state.lone and not self._is_by_laws(state))
            or not state.steps
            or notes.is_loose
            or notes.provisos
            or self.link.doubts
            or self.grounds.doubts
        ):
            return False
        if any(len(randomness.variables(mean.body)) > 1 or mean.given for mean in state.sides.atoms(MeanOf)):
            return False
        uncited = [r for r in state.rules if isinstance(r, EquationRule) and not r.is_cited and is_quantity(r.pivot)]
        if any(
            not (rule.is_named or rule.distance <= NEAR)
            or (self.book.has_rivals(rule.premise) and rule.distance >= NEAR)
            for rule in uncited
        ):
            return False
        is_settled = self.search.is_complete or any(state is end for end in self.search.ends)
        is_derived = self.link.is_step or (self.link.is_consequence and not self._is_another_case)
        is_offered = self._is_pointed_to(state) or (is_derived and all(rule.is_near for rule in state.rules))
        special = [rule for rule in state.rules if rule.is_special and not rule.is_cited]
        are_first_values = all(isinstance(rule, EquationRule) and is_member(rule.pivot) for rule in special)
        return (
            (is_settled or state.is_worked_out)
            and is_offered
            and are_first_values
            and all(r.is_firm for r in state.rules)
        )

    def _refutation(self, state: State) -> Verdict | None:
        try:
            attempt = attempt_at(state, self.link)
            verdict = attempt.verdict(searches=True, repairs=False, is_likely=True)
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
        return self.with_repair(verdict, state)

    def with_repair(self, verdict: Verdict, state: State) -> Verdict:
        if (edit := self._mending(state, 1, True)) is None:
            return verdict
        repair = f"holds if {edit.described(self.link.show)}"
        return replace(
            verdict, evidence=f"{verdict.evidence}; {repair}", repair=repair, repaired=spelled_out(edit.result)
        )

    def _suspicion(self, state: State) -> Verdict | None:
        is_at_hand = self.link.is_consequence and all(rule.is_near for rule in state.rules)
        is_bold = self.link.is_step or self._is_pointed_to(state) or not state.steps or is_at_hand
        for which in (1,) if self.link.is_step or self.link.is_naming else (1, 0):
            if (edit := self._mending(state, which, is_bold)) is None:
                continue
            try:
                attempt = attempt_at(state, self.link)
                verdict = attempt.verdict(searches=True, repairs=False) if attempt.is_comparable else None
                if verdict or excuses.silence(attempt, verdict):
                    return None
            except FAILURES:
                return None
            repair = f"holds if {edit.described(self.link.show)}"
            evidence = f"{premises_of(state, self.link)}it does not follow as printed, but it {repair}"
            repaired = spelled_out(edit.result) if which else None
            return Verdict("undecided", evidence, repair=repair, repaired=repaired, suspect=True)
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
