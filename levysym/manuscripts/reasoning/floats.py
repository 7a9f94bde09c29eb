"""Rough values in doubles, with sums and integrals on fixed grids. They only sift: no verdict rests on them."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy import special
from sympy import Basic

from levysym.algebra.work import spend
from levysym.calculus.integral import Integral, Product, Ranged, Sum
from levysym.calculus.limit import Limit
from levysym.calculus.node import Node
from levysym.numerics.plans import symbols_in

Values = NDArray[np.float64] | float
Point = Mapping[Basic, Values]
TERMS = (160, 40, 56)  # of a series by itself, around another sum, and inside one
MOST_TERMS = 400  # of a finite sum
DEEPEST = 3  # of nested series and integrals
LARGEST_GRID = 2_000_000
FAR = (1013.37, 100_003.71)  # where a limit at infinity is read off; no period divides these
TOLERANCE = 1e-9
_FUNCTIONS: Mapping[type, Callable[..., Values]] = {
    sp.exp: np.exp,
    sp.log: np.log,
    sp.Abs: np.abs,
    sp.sign: np.sign,
    sp.floor: np.floor,
    sp.ceiling: np.ceil,
    sp.sin: np.sin,
    sp.cos: np.cos,
    sp.sinh: np.sinh,
    sp.cosh: np.cosh,
    sp.gamma: special.gamma,
    sp.factorial: lambda n: special.gamma(n + 1),
    sp.binomial: special.binom,
    sp.erf: special.erf,
    sp.erfc: special.erfc,
    sp.lowergamma: lambda a, x: special.gammainc(a, x) * special.gamma(a),
    sp.uppergamma: lambda a, x: special.gammaincc(a, x) * special.gamma(a),
    sp.Pow: np.power,
    sp.Lt: np.less,
    sp.Le: np.less_equal,
    sp.Gt: np.greater,
    sp.Ge: np.greater_equal,
    sp.Eq: np.equal,
    sp.Ne: np.not_equal,
    sp.Not: np.logical_not,
}
_FOLDS: Mapping[type, Callable[[Values, Values], Values]] = {
    sp.Add: operator.add,
    sp.Mul: operator.mul,
    sp.Min: np.minimum,
    sp.Max: np.maximum,
    sp.And: np.logical_and,
    sp.Or: np.logical_or,
}


class NoFloatError(Exception):
    """The formula has a part with no rule here."""


class Call(NamedTuple):
    function: Callable[..., Values]
    args: tuple[Basic, ...]


def as_double(number: Basic) -> np.float64:
    is_small = number.is_Rational and abs(number.p) < 1e300 and number.q < 1e300
    return np.float64(number.p / number.q if is_small else float(number))


class Floats:
    """`call_for` says how to compute a part that has no rule here, or gives None."""

    def __init__(self, call_for: Callable[[Basic], Call | None]) -> None:
        self._call_for = cache(call_for)
        self._totals: dict[tuple[Basic, frozenset[tuple[Basic, float]]], Values] = {}

    def value(self, expr: Basic, point: Point) -> float:
        """NaN if it is not real, or if a grid is too coarse for it."""
        with np.errstate(all="ignore"):
            return float(self._of(expr, point, 0))

    def function(self, formula: Basic, letters: tuple[Basic, ...], *values: Values) -> Values:
        """For a `Call` of a formula with no sum or integral in it."""
        return self._of(formula, dict(zip(letters, values, strict=True)), 0)

    def _of(self, expr: Basic, point: Point, depth: int) -> Values:
        kind = type(expr)
        if expr.is_Symbol:
            return point[expr]
        if kind in _FOLDS:
            return reduce(_FOLDS[kind], [self._of(arg, point, depth) for arg in expr.args])
        if kind in _FUNCTIONS:
            return _FUNCTIONS[kind](*[self._of(arg, point, depth) for arg in expr.args])
        if expr.is_Number or expr.is_NumberSymbol:
            return as_double(expr)
        if expr is sp.true or expr is sp.false:
            return np.float64(bool(expr))
        if kind is sp.Piecewise:
            result: Values = np.nan
            for value, condition in reversed(expr.args):
                result = np.where(self._of(condition, point, depth), self._of(value, point, depth), result)
            return result
        if kind in (Sum, Product, Integral) and not depth:
            return self._total(expr, point)
        if kind in (Sum, Product, Integral) and (depth < DEEPEST - (kind is Integral) or _is_finite(expr)):
            return self._ranged(expr, point, depth)
        if kind is Limit and expr.point in (sp.oo, -sp.oo) and not expr.body.has(Ranged):
            return self._settled(expr, point, depth)
        if (call := self._call_for(expr)) is None:
            raise NoFloatError
        return call.function(*[self._of(arg, point, depth) for arg in call.args])

    def _total(self, node: Ranged, point: Point) -> Values:
        """It is remembered, since the edits of a link leave most of its sums as they are."""
        key = (node, frozenset((letter, float(point[letter])) for letter in symbols_in(node)))
        if key not in self._totals:
            self._totals[key] = self._ranged(node, point, 0)
        return self._totals[key]

    def _settled(self, limit: Limit, point: Point, depth: int) -> Values:
        """Only where the body has stopped moving, as a trial function soon does."""
        sign = 1 if limit.point == sp.oo else -1
        near, far = (self._of(limit.body, {**point, limit.variable: np.float64(sign * x)}, depth) for x in FAR)
        if not limit.body.has(Node) or not np.all(near == far):
            raise NoFloatError
        return far

    def _ranged(self, node: Ranged, point: Point, depth: int) -> Values:
        """Each bound variable runs along a new last axis."""
        low, high = (np.asarray(self._of(end, point, depth))[..., None] for end in (node.low, node.high))
        is_nested = node.body.has(Ranged)
        if isinstance(node, Integral):
            cases = node.body.atoms(sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.floor) if depth else ()
            if any(part.has(node.variable) for part in cases):
                raise NoFloatError
            at, weights = _nodes(node, low, high, 16 if depth or is_nested else 48)
        else:
            at, weights = _indices(node, low, high, TERMS[2 if depth else int(is_nested)])
        inner = {letter: np.asarray(own)[..., None] for letter, own in point.items() if letter in symbols_in(node.body)}
        if math.prod(np.broadcast_shapes(at.shape, *(own.shape for own in inner.values()))) > LARGEST_GRID:
            raise NoFloatError
        spend(0.1 + at.size / 5000)
        terms = self._of(node.body, {**inner, node.variable: at}, depth + 1) * np.ones(at.shape)
        if isinstance(node, Product):
            return np.prod(np.where(weights, terms, 1), axis=-1) if node.high != sp.oo else np.nan
        count = at.shape[-1]
        is_far = np.arange(count) > 25 if isinstance(node, Sum) else abs(np.arange(count) - count // 2) > count // 8
        terms = np.where((weights == 0) | (is_far & ~np.isfinite(terms * weights)), 0, terms * weights)
        total = terms.sum(axis=-1)
        if depth or (isinstance(node, Sum) and node.high != sp.oo):
            return total
        error = abs(terms[-3:]).sum() if isinstance(node, Sum) else abs(total - 2 * terms[::2].sum()) / 100
        error += 0 if isinstance(node, Sum) else abs(terms[0]) + abs(terms[-1])
        return total if error <= TOLERANCE * abs(terms).sum() else np.nan


def _is_finite(node: Ranged) -> bool:
    return isinstance(node, Sum) and node.high != sp.oo


def _indices(node: Ranged, low: Values, high: Values, count: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    longest = count if node.high == sp.oo else np.max(high - low) + 1
    if node.low == -sp.oo or not abs(longest) <= MOST_TERMS:
        raise NoFloatError
    at = low + np.arange(max(1, int(longest))) + 0 * np.minimum(high, 0)
    return at, (at <= high + TOLERANCE) * 1.0


def _nodes(node: Ranged, low: Values, high: Values, density: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Of the double exponential rules, which take singular ends. A kink shows in the estimate of the error."""
    if node.low == sp.oo or node.high == -sp.oo:
        raise NoFloatError
    t = np.arange(-5 * density, 5 * density + 1) / density
    u, slope = np.pi / 2 * np.sinh(t), np.pi / 2 * np.cosh(t) / density
    if node.low == -sp.oo and node.high == sp.oo:
        return np.sinh(u / 2), np.cosh(u / 2) * slope / 2
    if node.low == -sp.oo or node.high == sp.oo:
        at = low + np.exp(u) if node.high == sp.oo else high - np.exp(u)
        return at, np.exp(u) * slope * np.ones(at.shape)
    share = special.expit(2 * u)
    return low + (high - low) * share, (high - low) * 2 * share * special.expit(-2 * u) * slope
