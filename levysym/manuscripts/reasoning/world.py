"""Numbers for the letters and trial functions for the unknowns, to sift formulas before any proof is tried."""

import cmath
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np
import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.facts import facts_from
from levysym.algebra.normal import with_args
from levysym.algebra.tidy import size
from levysym.algebra.work import lasting, spend
from levysym.calculus.expectation import IndicatorOf, MeanOf, Occurs
from levysym.calculus.integral import Integral, Ranged, Sum
from levysym.calculus.limit import Limit
from levysym.calculus.node import generics
from levysym.chance.closing import shape
from levysym.chance.events import plain_indicator
from levysym.chance.randomness import Randomness
from levysym.checking import panel
from levysym.checking.comparison import ball_of
from levysym.checking.points import Point, Sampler
from levysym.manuscripts import assumptions
from levysym.manuscripts.reasoning.floats import Call, Floats, NoFloatError, as_double
from levysym.manuscripts.reasoning.trials import derivative, draw, trial
from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import Scope
from levysym.processes.base import LevyProcess
from levysym.proving.unknowns import Unknown
from levysym.tex.reading.reader import REFUSALS

BITS = 64
EVALUATIONS = 6000  # of integrands, for one value
CLOSE, ROUGH, TINY = 1e-8, 1e-6, 1e-12
MARGIN, FAR_APART = 10, 0.05  # for an integral with a kink: times its likely error, and as a share of the value
TURNS = 12  # of drawing a point, before one is moved until it fits
FREE = sp.Dummy("free", dummy_index=0)  # a number that is to be solved for


class World:
    """The same unknown has the same value in all formulas."""

    def __init__(self, randomness: Randomness) -> None:
        self._randomness, self._floats = randomness, Floats(self._call_for)
        self._values: dict[tuple[Expr, frozenset[tuple[Basic, Expr]]], complex] = {}

    def _call_for(self, expr: Basic) -> Call | None:
        """How an unknown is computed in doubles."""
        if isinstance(expr, IndicatorOf) and not expr.has(Occurs):
            return Call(partial(np.multiply, 1.0), (expr.event,))
        if isinstance(expr, MeanOf) or (isinstance(expr, Unknown) and not any(expr.orders)):
            name, slots = shape(expr, self._randomness)
            if not any(map(_is_infinite, slots)):
                return Call(trial(name, len(slots)), slots)
        if (found := self._trial_for(expr)) is None:
            return None
        formula, letters = found
        return Call(partial(self._floats.function, formula, tuple(letters)), tuple(letters.values()))

    def _trial_for(self, expr: Basic) -> tuple[Basic, dict[Basic, Basic]] | None:
        """The formula that stands for an unknown, and the values of its letters."""
        if isinstance(expr, IndicatorOf):
            return sp.S.Half if expr.has(Occurs) else plain_indicator(expr.event), {}
        if not isinstance(expr, (MeanOf, Unknown)):
            return None
        name, slots = shape(expr, self._randomness)
        if any(map(_is_infinite, slots)):
            return sp.Rational(draw(str(expr), 20, 90), 101), {}
        orders = tuple(map(int, expr.orders)) if isinstance(expr, Unknown) else (0,) * len(slots)
        formula, letters = derivative(trial(name, len(slots)), orders)
        return formula, dict(zip(letters, slots, strict=True))

    def _concrete(self, expr: Basic) -> Basic:
        if (found := self._trial_for(expr)) is not None:
            formula, letters = found
            return (
                formula.xreplace({s: self._concrete(own) for s, own in letters.items()})
                if letters
                else self._concrete(formula)
            )
        if expr in generics(expr):
            choices = panel.processes()[:3] if isinstance(expr, LevyProcess) else panel.distributions()[:3]
            return choices[draw(str(expr), 0, 2)]
        return with_args(expr, [self._concrete(arg) for arg in expr.args])

    def point(
        self, sides: Basic, conditions: Callable[[], Sequence[Basic]] = tuple, is_bound: bool = False
    ) -> Point | None:
        """Positive values, whole where they must be, that meet those conditions which speak of these letters alone.

        Unless it `is_bound` by them, they are left out where they cannot matter to an identity.
        """
        letters, whole = sorted(sides.free_symbols - {FREE}, key=str), assumptions.whole_symbols(sides)
        points = ({s: value_for(s, s in whole, turn) for s in letters} for turn in range(TURNS))
        if not (is_bound or sides.has(Ranged, sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.log) or _has_roots(sides)):
            return next(points)
        kept = _consistent([*conditions(), *assumptions.usual_conditions(sides)], set(letters))
        for point in points:
            if all(self._holds(condition, point) for condition in kept):
                return point
        typed = {s: sp.Symbol(s.name, integer=s in whole or None) for s in letters}
        kept = _consistent([*map(self._concrete, kept), *(s > 0 for s in letters)], set(letters))
        sampler = Sampler(list(typed.values()), [condition.xreplace(typed) for condition in kept])
        found = sampler.repaired({typed[s]: value for s, value in point.items()})
        return None if found is None else {s: found[typed[s]] for s in letters}

    def _holds(self, condition: Basic, point: Point) -> bool:
        with suppress(NoFloatError):
            return self.in_doubles(condition, point) == 1
        return self.value(plain_indicator(condition), point) == 1

    def value(self, expr: Expr, point: Point) -> complex:
        """NaN if it has none. A letter that the point lacks gets a value of its own."""
        point = _for_its_letters(expr, point)
        spend(size(expr) / 100)
        if (key := (expr, frozenset(point.items()))) not in self._values:
            self._values[key] = self._value(expr, point)
        return self._values[key]

    def rough_value(self, expr: Expr, point: Point) -> tuple[float, float]:
        """In doubles alone, with a wide margin of error. NaN if they give none."""
        doubles = {letter: as_double(own) for letter, own in _for_its_letters(expr, point).items()}
        try:
            value, error = self._floats.rough_value(expr, doubles)
        except NoFloatError:
            return math.nan, math.nan
        return value, MARGIN * error

    def may_equal(self, expr: Expr, point: Point, target: complex) -> bool:
        """If not, an integral with a kink is spared the balls."""
        if not expr.has(Integral):
            return True
        value, error = self.rough_value(expr, point)
        return not abs(value - target) > error + FAR_APART * max(abs(value), abs(target)) + TINY

    def in_doubles(self, expr: Basic, point: Point) -> float:
        """A condition is 1 or 0. It raises `NoFloatError` for a part that only balls can give."""
        return self._floats.value(expr, {letter: as_double(own) for letter, own in point.items()})

    def _value(self, expr: Expr, point: Point) -> complex:
        with suppress(NoFloatError):
            value = self.in_doubles(expr, point)
            if math.isfinite(value) or (expr.has(Sum) and expr.has(MeanOf, Unknown)):
                return value
        if any(node.body.has(Sum) for node in expr.atoms(Ranged) if node.high == sp.oo):
            return math.nan  # balls are too slow for these
        try:
            ball = ball_of(self._concrete(expr), Scope(point, EVALUATIONS), BITS * (1 + expr.has(Limit)))
        except REFUSALS:
            return math.nan
        return complex(ball) if ball.is_finite() and ball.rad() <= CLOSE * (abs(ball).mid() + 1e-6) else math.nan

    def vanishes(self, expr: Expr) -> bool:
        """Whether it is 0 here, as far as doubles tell."""
        return expr == 0 or abs(self.value(expr, self.point(sp.Tuple(expr)) or {})) < TINY / 100

    def is_nonzero(self, expr: Expr) -> bool:
        point = self.point(sp.Tuple(expr)) or {}
        terms = [self.value(term, point) for term in sp.Add.make_args(expr)]
        return abs(sum(terms)) > max(ROUGH * sum(map(abs, terms)), TINY)


def _for_its_letters(expr: Expr, point: Point) -> Point:
    return {s: point[s] if s in point else value_for(s, False, 0) for s in symbols_in(expr)}


def _is_infinite(slot: Expr) -> bool:
    """SymPy is slow to say that it does not know."""
    return bool(slot.has(sp.oo, -sp.oo, sp.zoo) and slot.is_infinite)


@lasting
def value_for(letter: sp.Symbol, is_whole: bool, turn: int) -> Expr:
    """Later turns draw from a wider range."""
    name = f"{letter.name} {turn}"
    if is_whole:
        return sp.Integer(draw(name, 3, 6) if turn < 2 else draw(name, 1, 8))
    return sp.Rational(draw(name, 130, 750 if turn % 3 < 2 else 2500), 1009)


def agree(first: complex, second: complex) -> bool | None:
    """None if a value is missing, or too rough to tell."""
    if not (cmath.isfinite(first) and cmath.isfinite(second)):
        return None
    gap, scale = abs(first - second), max(abs(first), abs(second))
    if gap <= CLOSE * scale or (gap < TINY and min(abs(first), abs(second)) < 1e-15):
        return True
    return None if gap <= ROUGH * scale else False


def _has_roots(expr: Basic) -> bool:
    return any(power.base.is_Add and not power.exp.is_Integer for power in expr.atoms(sp.Pow))


def _consistent(conditions: Sequence[Basic], letters: set[sp.Symbol]) -> list[Basic]:
    """Of two that contradict each other, the first is kept."""
    usable = [c for c in dict.fromkeys(conditions) if c.is_Relational and c.free_symbols and c.free_symbols <= letters]
    if not facts_from(tuple(usable)).contradictory:
        return usable
    kept: list[Basic] = []
    for condition in usable:
        kept += [condition] * (not facts_from((*kept, condition)).contradictory)
    return kept
