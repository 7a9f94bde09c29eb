"""A few points that meet the conditions. They say which way round to write a difference, and prove nothing."""

import math
import random
from collections.abc import Iterable, Mapping
from contextlib import suppress

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.facts import ALLOWED, Facts
from levysym.short.skeleton import letter_of
from levysym.short.trees import symbols_of

POINTS, DRAWS = 10, 240
FEW_ARRIVALS = 0.1  # a reader thinks of a stable queue

Point = dict[Basic, float]


class Samples:
    """Letters are positive unless the conditions say otherwise.

    >>> a, b = sp.symbols("a b")
    >>> samples = Samples([a, b], {}, Facts([a < b]))
    >>> samples.sign(sp.exp(a) - sp.exp(b)), samples.sign(a - 1)
    (-1, 0)
    """

    def __init__(self, formulas: Iterable[Basic], names: Mapping[Expr, Expr], facts: Facts) -> None:
        self._names = names
        relations = [c for c in facts.conditions if isinstance(c, (sp.Lt, sp.Le, sp.Gt, sp.Ge))]
        symbols = frozenset().union(*map(symbols_of, (*formulas, *names.values(), *relations))) - names.keys()
        letters = sorted((symbol for symbol in symbols if symbol.is_Symbol), key=lambda symbol: symbol.name)
        negative = {letter for letter in letters if facts.nonnegative(-letter)}
        draw, self._points = random.Random(0).uniform, list[Point]()
        for attempt in range(DRAWS):
            is_usual = attempt < DRAWS / 2 or bool(self._points)
            point = {s: (-1 if s in negative else 1) * _scale(s, is_usual) * math.exp(draw(-1, 1)) for s in letters}
            if all(self._may_hold(relation, point) for relation in relations):
                self._points.append(point)
            if len(self._points) == POINTS:
                break

    def sign(self, expr: Expr) -> int | None:
        """It is 0 if the points differ, and None if they say nothing."""
        values = [value for point in self._points if math.isfinite(value := self._value(expr, point))]
        if len(values) < POINTS / 2:
            return None
        return 1 if min(values) > 0 else -1 if max(values) < 0 else 0

    def _may_hold(self, relation: Basic, point: Point) -> bool:
        gap = self._value(relation.lhs, point) - self._value(relation.rhs, point)
        return math.isnan(gap) or (gap > 0) - (gap < 0) in ALLOWED[relation.rel_op]

    def _value(self, expr: Basic, point: Point) -> float:
        if expr not in point:
            point[expr] = math.nan
            with suppress(ArithmeticError, ValueError):
                point[expr] = self._computed(expr, point)
        return point[expr]

    def _computed(self, expr: Basic, point: Point) -> float:
        if expr in self._names:
            return self._value(self._names[expr], point)
        if expr.is_Rational:
            return float(expr.p / expr.q)
        if expr.is_NumberSymbol:
            return float(expr)
        values = (self._value(arg, point) for arg in expr.args)
        if expr.is_Add or expr.is_Mul:
            return sum(values) if expr.is_Add else math.prod(values)
        if expr.is_Pow:
            return math.pow(*values)
        return math.exp(*values) if isinstance(expr, sp.exp) else math.nan


def _scale(letter: sp.Symbol, is_usual: bool) -> float:
    return FEW_ARRIVALS if is_usual and letter_of(letter) == "lambda" else 1.0
