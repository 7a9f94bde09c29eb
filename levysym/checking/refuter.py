"""Search for a point at which two sides differ."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from levysym.algebra.tidy import size
from levysym.algebra.work import spend
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import generics
from levysym.checking import panel
from levysym.checking.comparison import BITS, BUDGET, Comparison, ball_of
from levysym.checking.ordering import Ordering
from levysym.checking.points import SIMPLE, Point, Sampler, allowed
from levysym.checking.statement import Statement
from levysym.errors import LevySymError
from levysym.numerics.precision import as_number
from levysym.numerics.scope import Scope
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.forms import closed_condition
from levysym.proving.rewriting import Rewriter
from levysym.proving.unknowns import Unknown

QUICK_CASES = 3
CASES_WITH_EDGES = 2
MOST_BORDERS = 12


@dataclass
class Case:
    """The claim for one choice of concrete inputs."""

    choice: dict[Any, Any]  # a symbol that is pinned to a border stands here too, with its formula
    comparison: Comparison
    sampler: Sampler

    @property
    def has_kinks(self) -> bool:
        return any(isinstance(X, LevyProcess) and X.jump_atoms() for X in self.choice.values())


@dataclass
class Counterexample:
    case: Case
    point: Point
    values: tuple[Any, Any]

    @property
    def assignment(self) -> dict[Any, Any]:
        pinned = {s: value.xreplace(self.point) for s, value in self.case.choice.items() if isinstance(s, sp.Symbol)}
        return self.case.choice | pinned | self.point


@dataclass
class Refuter:
    statement: Statement
    agreements: int = 0
    digits: int = 99
    agreeing_cases: set[int] = field(default_factory=set)
    feasible: bool = False
    one_sided: dict[Any, Any] | None = None  # a point with no coincidences at which only one side has a value
    is_tight: bool = False  # whether the sides of a strict inequality all but meet somewhere
    _seen: set[Any] = field(default_factory=set)

    def cases(self, rounds: int = 2) -> Iterator[tuple[int, Case]]:
        statement = self.statement
        for number, choice in enumerate(panel.choices(statement, rounds)):
            spend(1 + size(statement.whole) / 10)
            try:
                conditions = [closed_condition(panel.with_choice(c, choice)) for c in statement.facts.conditions]
                if sp.false not in conditions:
                    lhs, rhs = (panel.with_choice(side, choice) for side in (statement.lhs, statement.rhs))
                    comparison = Comparison(lhs, rhs) if statement.sign == "==" else Ordering(lhs, rhs, statement.sign)
                    yield number, Case(choice, comparison, Sampler(statement.symbols, conditions, number))
            except (LevySymError, TypeError):
                continue  # the formula has no meaning for this input, as when it compares an infinite moment

    def quick(self) -> Counterexample | None:
        """A few points. They guard the prover, and show that the conditions can hold."""
        tried = 0
        for number, case in self.cases():
            points = [*case.sampler.simple(1), *case.sampler.scattered(1 if self.statement.unknowns else 3)]
            if found := self._first(number, case, points, closing=False):
                return found
            tried += bool(points)
            if tried == QUICK_CASES:
                break
        return None

    def has_a_point(self) -> bool:
        """Whether one of the first points satisfies the conditions."""
        cases = (case for _, case in itertools.islice(self.cases(), QUICK_CASES))
        return any(next(case.sampler.simple(1), None) is not None for case in cases)

    def on(self, borders: Iterable[sp.Expr]) -> Counterexample | None:
        """The points at which one of these is 0. One without symbols, such as φ′(0), is 0 for some inputs."""
        symbols = set(self.statement.symbols)
        left = [b for b in borders if b.free_symbols <= symbols and not b.has(Unknown) and not b.is_number]
        left = left[:MOST_BORDERS]
        for number, case in self.cases(1) if left else ():
            if (base := next(case.sampler.scattered(1), None)) is None:
                continue
            for border in list(left):
                spend(1 + size(border) / 5)
                concrete = closed_form(panel.with_choice(border, case.choice))
                points = [base] if concrete == 0 else list(itertools.islice(case.sampler.on(concrete, base), 2))
                if found := self._first(number, case, points):
                    return found
                if points or (border.free_symbols and not generics(border)):
                    left.remove(border)
            if not left:
                break
        return None

    def on_irrational_borders(self) -> Counterexample | None:
        """No exact point has s = ψ(q). So where a condition allows that, ψ(q) is put for s in the claim itself."""
        for symbol, value, pinned in self.statement.on_irrational_borders():
            inner = Refuter(pinned)
            for number, case in itertools.islice(inner.cases(1), QUICK_CASES):
                if found := inner._first(number, case, case.sampler.simple(2)):
                    choice = case.choice | {symbol: closed_form(panel.with_choice(value, case.choice))}
                    return replace(found, case=replace(case, choice=choice))
        return None

    def thorough(self) -> Counterexample | None:
        for position, (number, case) in enumerate(self.cases()):
            found = self._inside(number, case)
            if found or self.one_sided is not None:
                return found  # no later agreement could support the claim
            has_edges = position < CASES_WITH_EDGES or case.has_kinks or _has_no_drift(case)
            if has_edges and (found := self._at_edges(number, case)):
                return found
        return None

    def _inside(self, number: int, case: Case) -> Counterexample | None:
        scattered, simple = (3, 2) if self.statement.unknowns else (10, 5) if case.comparison.has_nodes else (30, 16)
        points = list(case.sampler.scattered(scattered))
        found = self._first(number, case, points, telling=True)
        if not found and points and any(root.q.has(Exponent) for root in self.statement.whole.atoms(RightInverse)):
            found = self._first(number, case, case.sampler.extreme(points[0], 2))  # φ may fall near 0
        return found if found or self.one_sided is not None else self._first(number, case, case.sampler.simple(simple))

    def _at_edges(self, number: int, case: Case) -> Counterexample | None:
        """Each branch and border, then very small and very large values."""
        sampler, comparison = case.sampler, case.comparison
        # The second base has small values, from which the first kink can be reached.
        bases = list(itertools.islice(sampler.scattered(3), 2 if case.has_kinks else 1))
        for base in bases:
            points = sampler.branches(base, sp.Tuple(comparison.lhs, comparison.rhs))
            if found := self._first(number, case, points, closing=not self.statement.unknowns):
                return found
        if not bases:
            return None
        further = [
            sampler.past_the_constants(bases[0], sp.Tuple(comparison.lhs, comparison.rhs)),
            sampler.extreme(bases[0], 3 if comparison.has_nodes else 9),
            self._tightest(comparison, bases[0], sampler) if isinstance(comparison, Ordering) else (),
        ]
        return self._first(number, case, itertools.chain(*further), closing=False)

    def _tightest(self, ordering: Ordering, base: Point, sampler: Sampler) -> Iterator[Point]:
        for point in ordering.tightest(base, sampler):
            self.is_tight |= ordering.all_but_fails(point, sampler)
            yield point

    def _first(
        self, number: int, case: Case, points: Any, closing: bool = True, telling: bool = False
    ) -> Counterexample | None:
        for point in points:
            self.feasible = True
            if (key := (number, tuple(point.items()))) in self._seen:
                continue
            outcome = case.comparison.at(point, closing)
            if outcome.kind == "differ":
                return Counterexample(case, point, outcome.values or (None, None))
            if outcome.kind == "agree":
                self._seen.add(key)
                self.agreements, self.digits = self.agreements + 1, min(self.digits, outcome.digits)
                self.agreeing_cases.add(number)
            elif outcome.kind == "one-sided" and telling and self.one_sided is None and not _is_edge_case(case):
                self.one_sided = {**case.choice, **point}
        return None

    def division_by_zero(self) -> Counterexample | None:
        """A point at which one side has a value, if the other divides by 0 for all values that are allowed."""
        statement = self.statement
        forms = [Rewriter({}).rewritten(side, statement.facts) for side in (statement.lhs, statement.rhs)]
        void = [any(sp.zoo in sp.Mul.make_args(term) for term in sp.Add.make_args(form)) for form in forms]
        for _, case in itertools.islice(self.cases(), QUICK_CASES if sum(void) == 1 else 0):
            for point in case.sampler.simple(1):
                balls = [
                    ball_of(side, Scope(point, BUDGET), BITS) for side in (case.comparison.lhs, case.comparison.rhs)
                ]
                if [not ball.is_finite() for ball in balls] == void:
                    left, right = (as_number(ball, 53) if ball.is_finite() else sp.zoo for ball in balls)
                    return Counterexample(case, point, (left, right))
        return None

    def simplest(self, found: Counterexample) -> Counterexample:
        """Give one symbol after the other the simplest value that still refutes."""
        for symbol in found.case.sampler.symbols:
            for value in SIMPLE[: SIMPLE.index(found.point[symbol]) if found.point[symbol] in SIMPLE else None][:11]:
                point = found.point | {symbol: value}
                if allowed(symbol, value) and not found.case.sampler.broken(point):
                    outcome = found.case.comparison.at(point, closing=False)
                    if outcome.kind == "differ":
                        found = Counterexample(found.case, point, outcome.values or found.values)
                        break
        return found

    def failing_class(self, found: Counterexample) -> str | None:
        """The class of processes that alone fails, among those of the panel."""
        generic = [u for u in self.statement.unknowns if isinstance(u, LevyProcess)]
        if len(generic) != 1 or found.point.keys() != set(self.statement.symbols):
            return None
        fails = {found.case.choice[generic[0]]: True}
        classes = panel.classes(self.statement.is_mirrored)
        for _, case in self.cases(1):
            if (process := case.choice[generic[0]]) not in fails:
                points = [*([] if case.sampler.broken(found.point) else [found.point]), *case.sampler.scattered(1)]
                if (is_bad := _fails_at_any(case.comparison, points)) is not None:
                    fails[process] = is_bad
            classes = {name: has for name, has in classes.items() if all(bool(has(X)) == fails[X] for X in fails)}
            if not classes or (len(fails) >= 5 and all(fails.values())):
                return None
        return None if all(fails.values()) else next(iter(classes))


def _fails_at_any(comparison: Comparison, points: list[Point]) -> bool | None:
    """None if the sides could be compared at none of them."""
    fails = None
    for point in points:
        kind = comparison.at(point, closing=False).kind
        if kind == "differ":
            return True
        if kind == "agree":
            fails = False
    return fails


def _has_no_drift(case: Case) -> bool:
    return any(isinstance(X, LevyProcess) and X.exponent_at_zero(1) == 0 for X in case.choice.values())


def _is_edge_case(case: Case) -> bool:
    """Zero drift and infinite moments leave many true formulas without a value."""
    return _has_no_drift(case) or any(getattr(X, "decay", None) == 0 for X in case.choice.values())
