"""Put in what the premises say of the unknowns of a link, few at a time, until its sides may be equal.

The search goes first where the fewest unknowns stand on one side only, by premises that are cited or near.
"""

import heapq
import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.tidy import size
from levysym.calculus.expectation import Averaged, MeanOf
from levysym.calculus.integral import Ranged
from levysym.calculus.limit import Limit
from levysym.chance.closing import shape
from levysym.chance.notes import Notes
from levysym.checking.points import Point
from levysym.manuscripts.defining import RUNNING_LETTERS
from levysym.manuscripts.ledger import NEAR
from levysym.manuscripts.reasoning.equations import EquationRule
from levysym.manuscripts.reasoning.rulebook import FAILURES, Rulebook
from levysym.manuscripts.reasoning.rules import Rule, Site, Step, by_the_rule, is_quantity, unknowns_in
from levysym.manuscripts.reasoning.solving import solved
from levysym.manuscripts.reasoning.world import agree
from levysym.proving.unknowns import Unknown

MOST_STATES = 48
MOST_STEPS = 9
MOST_RULES = 5  # for one unknown
MOST_TARGETS = 2
MOST_BOUND_TURNS = 3  # of one recursion, on members whose index is a bound variable
SAME_MODEL = 16  # the distance, in blocks of the text, within which two formulas are taken to belong together
LARGEST_STATE = 1500  # in operations
WEIGHT_OF_A_QUANTITY, WEIGHT_OF_A_PARAMETER = 1.6, 0.3  # that stands on one side only
PRICE_OF_A_SHARED_UNKNOWN = 0.8
FIRST_MOVES = 10  # that are all tried before any second one
Move = tuple[Rule, Expr, Expr, Notes]  # a rule, its target, and what it makes of that


@dataclass(frozen=True)
class State:
    """The sides of the link after these steps."""

    book: Rulebook = field(repr=False)
    sides: sp.Tuple
    notes: Notes
    steps: tuple[Step, ...] = ()

    @staticmethod
    def of(book: Rulebook, lhs: Expr, rhs: Expr, steps: Sequence[Step] = ()) -> "State":
        state = State(book, book.normal(sp.Tuple(lhs, rhs), notes := Notes()), notes)
        for step in steps:
            state = state.after(step)
        return state

    def after(self, step: Step) -> "State":
        (notes := Notes()).add(self.notes)
        return State(self.book, self.book.normal(step.applied(self.sides, notes), notes), notes, (*self.steps, step))

    def replayed(self, expr: Basic, notes: Notes | None = None) -> Basic:
        """Another formula after the same steps."""
        notes = Notes() if notes is None else notes
        expr = self.book.normal(expr, notes)
        for step in self.steps:
            if (new := step.applied(expr, notes)) != expr:
                expr = self.book.normal(new, notes)
        return expr

    @property
    def rules(self) -> list[Rule]:
        return list(dict.fromkeys(step.rule for step in self.steps))

    @property
    def cost(self) -> float:
        return sum(step.rule.cost for step in self.steps)

    def key_of(self, unknown: Expr) -> object:
        """Unknowns with the same key count as one. A call under a sum is known by its name."""
        if not isinstance(unknown, (MeanOf, Unknown)):
            return unknown
        name, slots = shape(unknown, self.book.randomness)
        return name if name in self._summed else (name, slots, getattr(unknown, "orders", None))

    @cached_property
    def _summed(self) -> set[str]:
        bound = (own for own in self.sides.atoms(MeanOf, Unknown) if any(s.is_Dummy for s in own.free_symbols))
        return {shape(own, self.book.randomness).name for own in bound}

    @cached_property
    def lone(self) -> dict[object, Expr]:
        """The unknowns that stand on one side only, by their keys."""
        left, right = (
            {self.key_of(own): own for own, site in unknowns_in(side) if self._counts(own, site)} for side in self.sides
        )
        return {key: own for key, own in (left | right).items() if (key in left) != (key in right)}

    def _counts(self, unknown: Expr, site: Site) -> bool:
        is_averaged_out = site.is_averaged and self.book.randomness.is_random(unknown)
        return not isinstance(unknown, (Ranged, Limit)) and not is_averaged_out

    @cached_property
    def lone_quantities(self) -> int:
        return sum(map(is_quantity, self.lone.values()))

    @property
    def imbalance(self) -> float:
        parameters = len(self.lone) - self.lone_quantities
        return WEIGHT_OF_A_QUANTITY * self.lone_quantities + WEIGHT_OF_A_PARAMETER * parameters

    @cached_property
    def rank(self) -> float:
        """Lower is more promising."""
        left, right = (len(side.atoms(Ranged)) for side in self.sides)
        return self.imbalance + self.cost / 2 + size(self.sides) / 100 + abs(left - right) / 2

    @cached_property
    def stated(self) -> list[Basic]:
        """The conditions of the text on its letters after the same steps, the latest first."""
        grounds, letters = self.book.grounds, self.sides.free_symbols | {s.target for s in self.steps}
        conditions = [*self.notes.required, *reversed(grounds.own), *reversed(grounds.conditions)]
        return self.carried([condition for condition in conditions if condition.free_symbols & letters])

    @cached_property
    def presumed(self) -> list[Basic]:
        """A link with cases speaks of all values, so no range is presumed for it."""
        return self.carried([*self.notes.supposed, *(() if self.book.setting.has_cases else self.notes.presumed)])

    def carried(self, conditions: Sequence[Basic]) -> list[Basic]:
        found, targets = [], [step.target for step in self.steps]
        for condition in dict.fromkeys(conditions):
            try:
                is_touched = condition.has(Averaged, Unknown, *targets)
                found.append(condition.func(*self.replayed(sp.Tuple(*condition.args))) if is_touched else condition)
            except FAILURES:
                continue
        return [condition for condition in found if condition.is_Relational and not condition.has(sp.Dummy)]

    @cached_property
    def point(self) -> Point | None:
        return self.book.world.point(self.sides, lambda: [*self.stated, *self.presumed])

    @cached_property
    def agrees(self) -> bool | None:
        """Whether the sides are equal in the trial world. None if they have no values there."""
        if self.sides[0] == self.sides[1]:
            return True
        if not self._may_cancel:
            return False
        try:
            point = self.point
        except FAILURES:
            return None
        values = () if point is None else [self.book.world.value(side, point) for side in self.sides]
        return None if not values or (values == [0, 0] and 0 not in self.sides) else agree(*values)

    @cached_property
    def is_reduced(self) -> bool:
        """Whether no rule is left for a lone unknown."""
        return not any(self.key_of(move[1]) in self.lone for _, move in _moves(self))

    @cached_property
    def is_emptied(self) -> bool:
        """Whether premises have made both sides 0, or a term, a divisor or what is solved for. That shows nothing."""
        rules = [rule for rule in self.rules if isinstance(rule, EquationRule) or not rule.is_firm]
        if not rules:
            return False
        world, printed = self.book.world, (self.book.grounds.lhs, self.book.grounds.rhs)
        if 0 not in printed and all(map(world.vanishes, self.sides)):
            return True
        solved_for = [
            s for s in self.steps if isinstance(s.rule, EquationRule) and (s.value is not None or not s.rule.is_named)
        ]
        parts = [*(step.target for step in solved_for if step.target not in printed), *self.notes.divisors]
        if solved_for and not any(rule.is_special for rule in rules):
            parts += [term for side in printed if side.is_Add for term in side.args]
        images = (self.replayed(part) for part in parts if not part.has(sp.Dummy))
        return any(image.has(sp.zoo, sp.nan) or world.vanishes(image) for image in images)

    @property
    def _may_cancel(self) -> bool:
        """Whether each lone unknown stands at least twice. A parameter may also vanish in a limit or the like."""
        keys = [self.key_of(own) for own, _ in unknowns_in(self.sides)]
        is_rigid = not self.sides.has(Ranged, Limit, sp.Piecewise, sp.Min, sp.Max, sp.sign, sp.floor, sp.ceiling)
        may_vanish = self.sides.has(Limit, sp.Piecewise)
        return may_vanish or all(keys.count(key) > 1 for key, own in self.lone.items() if is_rigid or is_quantity(own))

    @cached_property
    def is_worked_out(self) -> bool:
        return not any(is_quantity(own) for own, _ in unknowns_in(self.sides))

    @cached_property
    def rests_on_a_contradiction(self) -> bool:
        """Whether the other steps already leave no quantity, and unequal sides. Then one of the premises is a slip."""
        grounds = self.book.grounds
        for step in (own for own in self.steps if is_quantity(own.target) and self.steps[1:]):
            with suppress(*FAILURES):
                others = [Step(own.rule, own.target) for own in self.steps if own.rule is not step.rule]
                state = State.of(self.book, grounds.lhs, grounds.rhs, others)
                if state.is_worked_out and not state.lone and state.agrees is False:
                    return True
        return False

    def without_idle_steps(self) -> "State":
        state, grounds = self, self.book.grounds
        for step in reversed(self.steps if len(self.steps) > 1 else ()):
            try:
                fewer = State.of(self.book, grounds.lhs, grounds.rhs, [own for own in state.steps if own is not step])
            except FAILURES:
                continue
            is_built_on = any(later.value is not None for later in self.steps[self.steps.index(step) + 1 :])
            state = fewer if not is_built_on and fewer.agrees else state
        return state


class Search:
    """`is_complete` says whether all states were seen."""

    def __init__(self, start: State, most_states: int = MOST_STATES) -> None:
        self._most_states = most_states
        self._start, self.is_complete = start, False
        self.seen: list[State] = []
        self.ends: list[State] = []  # those to which no rule applies

    def __iter__(self) -> Iterator[State]:
        """A move waits at the rank that it promises, and the state that it leads to at its true one."""
        order, known, is_cut = itertools.count(), {self._start.sides}, False
        waiting: list[tuple[float, int, State, Move | None]] = [(0, 0, self._start, None)]
        while waiting and len(self.seen) < self._most_states:
            _, _, state, move = heapq.heappop(waiting)
            if move is not None:
                if (child := _moved(state, *move)) is not None and child.sides not in known:
                    known.add(child.sides)
                    self.seen.append(child)
                    heapq.heappush(waiting, (child.rank, next(order), child, None))
                    yield child
                continue
            if state is self._start:
                self.seen.append(state)
                yield state
                if _is_hopeless(state):
                    return
            moves = sorted(_moves(state), key=lambda pair: pair[0]) if len(state.steps) < MOST_STEPS else []
            self.ends += [state] * (not moves and len(state.steps) < MOST_STEPS)
            useful = [(price, found) for price, found in moves if not _runs_away(state, found)]
            is_cut |= len(useful) < len(moves)
            for number, (price, found) in enumerate(useful):
                is_first = state is self._start and number < FIRST_MOVES
                heapq.heappush(
                    waiting, (price - 100 if is_first else state.rank + price / 2, next(order), state, found)
                )
        self.is_complete = not waiting and not is_cut


def _runs_away(state: State, move: Move) -> bool:
    """Under a sum or a limit a recursion replaces all members at once. It never ends there, and only nests deeper."""
    rule, target, _, _ = move
    is_again = rule.is_recursive and sum(step.rule is rule for step in state.steps) >= MOST_BOUND_TURNS
    return is_again and any(symbol.is_Dummy for symbol in target.free_symbols)


def _is_hopeless(start: State) -> bool:
    """Whether a quantity stands on one side only of which no premise speaks."""
    book = start.book
    if any(book.is_declared(own) for own in start.sides.atoms(MeanOf, Unknown)):
        return False
    return any(is_quantity(own) and not book.speaks_of(own) for own in start.lone.values())


def _moves(state: State) -> Iterator[tuple[float, Move]]:
    """Each with its price. Lone quantities must all go, so the first few that can are taken, in one order only."""
    tried: set[tuple[Rule, object]] = set()
    unknowns, taken_up = dict(unknowns_in(state.sides)), 0
    present = {state.key_of(own) for own in unknowns}
    wanted = {key for key, own in state.lone.items() if is_quantity(own)} or present
    for unknown, site in unknowns.items():
        is_lone, found = state.key_of(unknown) in state.lone, 0
        is_lone |= site.is_averaged and sum(side.has(unknown) for side in state.sides) == 1
        is_due = is_lone and (is_quantity(unknown) or site.is_averaged or not state.lone_quantities)
        if is_due and state.lone_quantities and taken_up >= MOST_TARGETS and not site.is_averaged:
            continue
        for rule in state.book.rules_for(unknown):
            key = (rule, unknown if rule.is_recursive else None)
            if key in tried or found == MOST_RULES or not _may_come_next(rule, state, is_lone):
                continue
            try:
                value, added = by_the_rule(rule, unknown, site)
            except FAILURES:
                continue
            if value is None or value == unknown:
                continue
            is_an_equation = isinstance(rule, EquationRule) and not rule.is_cited and not isinstance(unknown, Ranged)
            if is_an_equation and not is_due and wanted.isdisjoint(state.key_of(own) for own, _ in unknowns_in(value)):
                continue
            tried.add(key)
            notes = Notes()
            for own in added:
                notes.add(own)
            found += 1
            gain = (WEIGHT_OF_A_QUANTITY if is_quantity(unknown) else WEIGHT_OF_A_PARAMETER) * is_lone
            yield rule.cost + PRICE_OF_A_SHARED_UNKNOWN * (not is_lone) - gain, (rule, unknown, value, notes)
        taken_up += is_due and found > 0


def _may_come_next(rule: Rule, state: State, is_lone: bool) -> bool:
    """An equation is solved for one unknown only. Two formulas that each have rivals may be of different models."""
    if not isinstance(rule, EquationRule):
        return True
    earlier = [own for own in state.rules if isinstance(own, EquationRule) and own is not rule]
    if any(own.sides == rule.sides for own in earlier) or (rule.is_special and not is_lone and not rule.is_cited):
        return False
    is_a_point = rule.pivot.is_Symbol and str(rule.pivot) in RUNNING_LETTERS  # as in "a maximum at x = μ"
    if is_a_point and not is_lone and not rule.is_cited and rule.distance > NEAR:
        return False
    rivals = [own for own in earlier if own.has_rivals and abs(own.premise.formula - rule.premise.formula) > SAME_MODEL]
    return not (rule.has_rivals and (rivals or rule.premise.lhs == state.book.grounds.lhs))


def _moved(state: State, rule: Rule, target: Expr, value: Expr, notes: Notes) -> State | None:
    """If the value holds what earlier steps replaced, or the target itself, the equations are solved together."""
    try:
        step, is_bound = Step(rule, target), any(symbol.is_Dummy for symbol in target.free_symbols)
        value = state.book.normal(value, notes)
        earlier = [own for own in state.steps if not (own.rule is rule and rule.is_recursive)]
        if not is_bound and any(value.has(own.target) for own in earlier):
            value = replace(state, steps=tuple(earlier)).replayed(value, notes)
        elif not (rule.is_recursive and not is_bound):
            value = None
        is_implicit = value is not None and value.has(target)
        if is_implicit and (value := solved(target, value, target, state.book.world, notes)) is None:
            return None
        child = state.after(step if value is None else Step(rule, target, value, notes))
    except FAILURES:
        return None
    is_usable = not child.sides.has(sp.nan, sp.zoo) and size(child.sides) <= LARGEST_STATE
    return child if is_usable else None
