"""Whether a text offers a link as following from some premises. Only then may its failure there raise an alarm."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from levysym.calculus.expectation import MeanOf
from levysym.calculus.integral import Ranged
from levysym.chance.closing import is_member
from levysym.manuscripts import excuses
from levysym.manuscripts.context import names_in
from levysym.manuscripts.ledger import NEAR
from levysym.manuscripts.links import Link
from levysym.manuscripts.reasoning.declared import LawRule
from levysym.manuscripts.reasoning.equations import EquationRule
from levysym.manuscripts.reasoning.rulebook import Rulebook
from levysym.manuscripts.reasoning.rules import is_quantity, is_unknown
from levysym.manuscripts.reasoning.search import State
from levysym.manuscripts.statements.cues import ANOTHER_LAW, SPECIAL_CASE


def _uncited(state: State) -> Iterator[EquationRule]:
    return (rule for rule in state.rules if isinstance(rule, EquationRule) and not rule.is_cited)


def _laws(state: State) -> list[LawRule]:
    return [rule for rule in state.rules if isinstance(rule, LawRule)]


@dataclass(frozen=True)
class Offer:
    link: Link
    book: Rulebook

    def covers(self, state: State) -> bool:
        """Enough for a suspicion."""
        link = self.link
        if self._may_be_of_another_model(state):
            return False
        if link.is_step:
            return True
        is_to_a_number = not (names_in(link.lhs) and names_in(link.rhs)) and bool(state.sides.free_symbols)
        if is_to_a_number and not (state.steps and (link.is_consequence or self._is_pointed_to(state))):
            return False  # as in a normalisation, which fixes a parameter
        if not state.steps:
            left, right = state.sides
            is_new = link.is_naming and is_unknown(left) and not isinstance(left, Ranged) and not right.has(left)
            return not is_new and not excuses.may_be_solved(link)
        names_its_case = _laws(state) or any(rule.is_cited for rule in state.rules)
        return all(
            (names_its_case and rule.is_near and self._is_a_case) or self._bears_on_it(rule) for rule in _uncited(state)
        )

    def is_plain(self, state: State) -> bool:
        """Whether the link is surely meant to follow, so that a larger edit may count."""
        is_at_hand = self.link.is_consequence and all(rule.is_near for rule in state.rules)
        return self.link.is_step or not state.steps or is_at_hand or self._is_pointed_to(state)

    def may_refute(self, state: State) -> bool:
        """Nothing may be in doubt, and what is left unknown must be free to take any values."""
        link, notes, variables = self.link, state.notes, self.book.randomness.variables
        if not state.steps or notes.is_loose or notes.provisos or link.doubts or self.book.grounds.doubts:
            return False
        left, right = (side.free_symbols for side in state.sides)
        if state.lone and not (state.is_worked_out and right <= left and _laws(state)):
            return False
        if any(mean.given or len(variables(mean.body)) > 1 for mean in state.sides.atoms(MeanOf)):
            return False
        if not all(rule.is_firm for rule in state.rules) or not all(map(self._is_beyond_doubt, _uncited(state))):
            return False
        is_derived = link.is_step or (link.is_consequence and not self._is_a_case)
        return self._is_pointed_to(state) or (is_derived and all(rule.is_near for rule in state.rules))

    @property
    def _is_a_case(self) -> bool:
        return bool(SPECIAL_CASE.search(self.link.sentence))

    def _may_be_of_another_model(self, state: State) -> bool:
        if any(rule.only_excuses for rule in state.rules):
            return True
        if ANOTHER_LAW.search(self.link.sentence.partition(" | ")[0]) and any(
            not r.is_conditional for r in _laws(state)
        ):
            return True
        for rule in _uncited(state):
            if not rule.is_near and (rule.has_rivals or not rule.is_named):
                return True
            if rule.distance >= NEAR and is_quantity(rule.pivot) and self.book.is_contested(rule.premise):
                return True
        own = (r for r in state.rules if isinstance(r, EquationRule) and r.premise.lhs == self.book.grounds.lhs)
        return self.book.setting.has_cases and not all(rule.sides.has(sp.Piecewise) for rule in own)

    def _bears_on_it(self, rule: EquationRule) -> bool:
        """For a first link, and a premise that it does not cite."""
        link, is_its_name = self.link, self.book.grounds.lhs in (rule.pivot, rule.premise.lhs)
        if self._is_an_abbreviation(rule):
            return link.is_consequence or not excuses.may_be_solved(link)
        if is_its_name and not is_quantity(rule.pivot):
            return link.is_consequence and rule.distance < NEAR and not (rule.is_special or self._is_a_case)
        if link.is_consequence and rule.is_near and not self._is_a_case:
            return not (is_its_name and rule.is_special)
        is_the_only_formula = rule.is_firm and not rule.is_special and not self.book.has_rivals(rule.premise)
        return is_quantity(rule.pivot) and is_the_only_formula and not (excuses.may_be_solved(link) or self._is_a_case)

    def _is_an_abbreviation(self, rule: EquationRule) -> bool:
        return bool(rule.pivot == rule.premise.lhs != self.book.grounds.lhs) and not is_quantity(rule.pivot)

    def _is_pointed_to(self, state: State) -> bool:
        """Whether a premise is cited, or is a law or the like. The others are abbreviations, or stand right before."""
        others = list(_uncited(state))
        are_at_hand = all(self._is_an_abbreviation(own) or (own.is_named and own.distance == 0) for own in others)
        return len(others) < len(state.rules) and are_at_hand

    def _is_beyond_doubt(self, rule: EquationRule) -> bool:
        """A special case is not, but the first value of a sequence is."""
        if rule.is_special and not is_member(rule.pivot):
            return False
        has_rivals = rule.distance >= NEAR and self.book.has_rivals(rule.premise)
        return not is_quantity(rule.pivot) or ((rule.is_named or rule.distance <= NEAR) and not has_rivals)
