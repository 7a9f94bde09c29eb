"""Rough values in doubles, with sums and integrals on fixed grids. They only sift: no verdict rests on them."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy import Basic

from levysym.algebra.work import spend
from levysym.calculus.integral import Integral, Product, Ranged, Sum
from levysym.calculus.limit import Limit
from levysym.calculus.node import Node
from levysym.numerics.plans import symbols_in

Grid = NDArray[np.float64]
Values = Grid | float
Point = Mapping[Basic, Values]
TERMS = (160, 40, 56)  # of a series by itself, around another sum, and inside one
MOST_TERMS = 400  # of a finite sum
DEEPEST = 3  # of nested series and integrals
LARGEST_GRID = 2_000_000
FAR = (1013.37, 100_003.71)  # where a limit at infinity is read off; no period divides these
TOLERANCE, ROUGH_TOLERANCE = 1e-9, 0.05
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
    sp.gamma: lambda x: _special("gamma", x),
    sp.factorial: lambda n: _special("gamma", n + 1),
    sp.binomial: lambda n, k: _special("binom", n, k),
    sp.erf: lambda x: _special("erf", x),
    sp.erfc: lambda x: _special("erfc", x),
    sp.lowergamma: lambda a, x: _special("gammainc", a, x) * _special("gamma", a),
    sp.uppergamma: lambda a, x: _special("gammaincc", a, x) * _special("gamma", a),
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


def _special(name: str, *args: Values) -> Values:
    """SciPy is slow to load, and a run that judges only the links after an edit seldom needs it."""
    from scipy import special

    values: Values = getattr(special, name)(*args)
    return values


class NoFloatError(Exception):
    """The formula has a part with no rule here."""


class Call(NamedTuple):
    function: Callable[..., Values]
    args: tuple[Basic, ...]


class _Total(NamedTuple):
    """Of an outermost sum or integral. `rough` has an integral on the whole grid and on half of it, kinks and all."""

    value: Values
    rough: tuple[Values, Values]


def as_double(number: Basic) -> np.float64:
    is_small = number.is_Rational and abs(number.p) < 1e300 and number.q < 1e300
    return np.float64(number.p / number.q if is_small else float(number))


class Floats:
    """`call_for` says how to compute a part that has no rule here, or gives None."""

    def __init__(self, call_for: Callable[[Basic], Call | None]) -> None:
        self._call_for = cache(call_for)
        self._totals: dict[tuple[Basic, frozenset[tuple[Basic, float]]], _Total] = {}

    def value(self, expr: Basic, point: Point) -> float:
        """NaN if it is not real, or if a grid is too coarse for it."""
        with np.errstate(all="ignore"):
            return float(self._of(expr, point, 0))

    def rough_value(self, expr: Basic, point: Point) -> tuple[float, float]:
        """A value and its likely error, also where a kink keeps an integral from the digits that `value` asks for."""
        with np.errstate(all="ignore"):
            totals = {node: self._total(node, point).rough for node in _outermost_integrals(expr)}
            fine, coarse = (self._of(expr, {**point, **{n: own[i] for n, own in totals.items()}}, 0) for i in (0, 1))
            return float(fine), abs(float(fine) - float(coarse))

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
            return point[expr] if expr in point else self._total(expr, point).value
        if kind in (Sum, Product, Integral) and (depth < DEEPEST - (kind is Integral) or _is_finite(expr)):
            return _folded(expr, self._terms(expr, point, depth))
        if kind is Limit and expr.point in (sp.oo, -sp.oo) and not expr.body.has(Ranged):
            return self._settled(expr, point, depth)
        if (call := self._call_for(expr)) is None:
            raise NoFloatError
        return call.function(*[self._of(arg, point, depth) for arg in call.args])

    def _total(self, node: Ranged, point: Point) -> _Total:
        """It is remembered, since the edits of a link leave most of its sums as they are."""
        key = (node, frozenset((letter, float(point[letter])) for letter in symbols_in(node)))
        if key not in self._totals:
            self._totals[key] = _checked(node, self._terms(node, point, 0))
        return self._totals[key]

    def _settled(self, limit: Limit, point: Point, depth: int) -> Values:
        """Only where the body has stopped moving, as a trial function soon does."""
        sign = 1 if limit.point == sp.oo else -1
        near, far = (self._of(limit.body, {**point, limit.variable: np.float64(sign * x)}, depth) for x in FAR)
        if not limit.body.has(Node) or not np.all(near == far):
            raise NoFloatError
        return far

    def _terms(self, node: Ranged, point: Point, depth: int) -> Grid:
        """With their weights. Each bound variable runs along a new last axis."""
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
            return np.where(weights, terms, 1) if node.high != sp.oo else np.full(terms.shape, np.nan)
        count = at.shape[-1]
        is_far = np.arange(count) > 25 if isinstance(node, Sum) else abs(np.arange(count) - count // 2) > count // 8
        terms = terms * weights
        return np.where((weights == 0) | (is_far & ~np.isfinite(terms)), 0, terms)


def _folded(node: Ranged, terms: Grid) -> Values:
    total: Values = terms.prod(axis=-1) if isinstance(node, Product) else terms.sum(axis=-1)
    return total


def _checked(node: Ranged, terms: Grid) -> _Total:
    total, scale = _folded(node, terms), abs(terms).sum()
    if isinstance(node, Sum):
        value = total if node.high != sp.oo or abs(terms[-3:]).sum() <= TOLERANCE * scale else np.nan
        return _Total(value, (value, value))
    coarse, ends = 2 * terms[::2].sum(), abs(terms[0]) + abs(terms[-1])
    value = total if abs(total - coarse) / 100 + ends <= TOLERANCE * scale else np.nan
    is_resolved = ends <= TOLERANCE * scale and abs(total - coarse) <= ROUGH_TOLERANCE * scale
    return _Total(value, (total, coarse) if is_resolved else (np.nan, np.nan))


def _outermost_integrals(expr: Basic) -> list[Integral]:
    if isinstance(expr, Node):
        return [expr] if type(expr) is Integral else []
    return [own for arg in expr.args for own in _outermost_integrals(arg)]


def _is_finite(node: Ranged) -> bool:
    return isinstance(node, Sum) and node.high != sp.oo


def _indices(node: Ranged, low: Values, high: Values, count: int) -> tuple[Grid, Grid]:
    longest = count if node.high == sp.oo else np.max(high - low) + 1
    if node.low == -sp.oo or not abs(longest) <= MOST_TERMS:
        raise NoFloatError
    at = low + np.arange(max(1, int(longest))) + 0 * np.minimum(high, 0)
    return at, (at <= high + TOLERANCE) * 1.0


def _nodes(node: Ranged, low: Values, high: Values, density: int) -> tuple[Grid, Grid]:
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
    share, rest = 1 / (1 + np.exp(-2 * u)), 1 / (1 + np.exp(2 * u))
    return low + (high - low) * share, (high - low) * 2 * share * rest * slope
