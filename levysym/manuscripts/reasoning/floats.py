"""Rough values in doubles, with sums and integrals on fixed grids. They only sift: no verdict rests on them."""

import operator
from collections.abc import Callable, Mapping
from functools import reduce

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy import special
from sympy import Basic

from levysym.algebra.work import spend
from levysym.calculus.integral import Integral, Product, Ranged, Sum

Values = NDArray[np.float64] | float
Point = Mapping[Basic, Values]
TERMS = (160, 40, 56)  # of a series by itself, around another sum, and inside one
MOST_TERMS = 400  # of a finite sum
DEEPEST = 3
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


class Floats:
    """`expand` gives for any other part a formula and the formulas for its letters, or None."""

    def __init__(self, expand: Callable[[Basic], tuple[Basic, Mapping[Basic, Basic]] | None]) -> None:
        self._expand = expand

    def value(self, expr: Basic, point: Point) -> float:
        """NaN if it is not real, or if a grid is too coarse for it."""
        with np.errstate(all="ignore"):
            return float(self._of(expr, point, 0))

    def _of(self, expr: Basic, point: Point, depth: int) -> Values:
        kind = type(expr)
        if expr.is_Symbol:
            return point[expr]
        if expr.is_Number or expr.is_NumberSymbol or expr in (sp.true, sp.false):
            return np.float64(bool(expr) if not isinstance(expr, sp.Expr) else float(expr))
        if kind in _FOLDS:
            return reduce(_FOLDS[kind], (self._of(arg, point, depth) for arg in expr.args))
        if kind in _FUNCTIONS:
            return _FUNCTIONS[kind](*(self._of(arg, point, depth) for arg in expr.args))
        if kind is sp.Piecewise:
            result: Values = np.nan
            for value, condition in reversed(expr.args):
                result = np.where(self._of(condition, point, depth), self._of(value, point, depth), result)
            return result
        if kind in (Sum, Product, Integral) and depth < DEEPEST - (kind is Integral):
            return self._ranged(expr, point, depth)
        if (found := self._expand(expr)) is None:
            raise NoFloatError
        formula, letters = found
        return self._of(formula, {**point, **{s: self._of(own, point, depth) for s, own in letters.items()}}, depth)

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
        inner = {letter: np.asarray(own)[..., None] for letter, own in point.items() if node.body.has(letter)}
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
