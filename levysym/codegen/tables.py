"""A piecewise exponential polynomial in one variable as tables of coefficients."""

import bisect
import math
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr

from levysym.algebra.inputs import exact
from levysym.calculus.node import Node
from levysym.codegen.rescue import constant

MOST_PIECES, MOST_TERMS, HIGHEST_POWER = 12, 400, 8
Key = tuple[int, Expr, Any]  # the power of x, the rate, and None or the cos or sin


class Piece:
    """A constant, and a row for each term weight·xᵏ·exp(rate·x)·wave(turn·x)."""

    def __init__(self, terms: dict[Key, float]) -> None:
        self.constant = terms.pop((0, sp.S.Zero, None), 0.0)
        self.rows = [
            (
                weight,
                power,
                constant(rate, float),
                wave and getattr(np, wave[0].__name__),
                wave and constant(wave[1], float),
            )
            for (power, rate, wave), weight in terms.items()
        ]
        self.fastest = max([0.0, *(abs(row[2]) for row in self.rows)])
        self.turning = max([0.0, *(abs(row[4] or 0) for row in self.rows)])
        # Where a term may underflow, a result near the smallest floats is not trusted.
        self.floor = abs(self.constant) + 1e-280 * max([0.0, *(1 + abs(row[0]) for row in self.rows)])

    def __call__(self, x: Any, out: Any, low: float, high: float, tolerance: float) -> None:
        """Fill `out` with the values at points between low and high, and with NaN where too much cancels."""
        if not self.rows:
            out[:] = self.constant
            return
        for i, (weight, power, rate, wave, turn) in enumerate(self.rows):
            term = _term(x, weight, power, rate, None if i else out)
            if wave:
                term *= wave(turn * x)
            if i:
                out += term
        out += self.constant
        reach = np.float64(max(-low, high))
        margin = (HIGHEST_POWER + 1.5 * (min(self.fastest * reach, 750) + self.turning * reach)) * 2.0**-53 / tolerance
        # The largest terms of the whole block clear most points. The others are held against their own.
        largest = sum(abs(w) * reach**k * np.exp(max(r * low, r * high)) for w, k, r, _, _ in self.rows)
        enough = margin * (self.floor + largest)
        if not (enough < np.inf and out.min() >= enough):
            near = np.flatnonzero(~(np.abs(out) >= enough) if enough < np.inf else np.ones(out.size, bool))
            size = self.floor + sum(np.abs(_term(x[near], *row[:3])) for row in self.rows)
            out[near[~(np.abs(out[near]) - margin * size >= 0)]] = np.nan


def _term(x: Any, weight: float, power: int, rate: float, out: Any = None) -> Any:
    if not rate:
        return np.multiply(x if power == 1 else x**power, weight, out=out)
    term = np.multiply(x, rate, out=out)
    np.exp(term, out=term)
    term *= weight * x**power if power else weight
    return term


class Table:
    """Piece i holds from edge i − 1 up to, and without, edge i."""

    def __init__(self, edges: list[float], pieces: list[Piece]) -> None:
        self.edges, self.pieces = edges, pieces

    def __call__(self, x: Any, out: Any, tolerance: float) -> Any:
        """Fill `out`, and return where it is good."""
        low, high = float(x.min()), float(x.max())
        if math.isnan(low):
            return ~np.isnan(x) & self(np.nan_to_num(x, posinf=np.inf, neginf=-np.inf), out, tolerance)
        first, last = (bisect.bisect(self.edges, end) for end in (low, high))
        self._fill(x, out, first, last, low, high, tolerance)
        return out == out

    def _fill(self, x: Any, out: Any, first: int, last: int, low: float, high: float, tolerance: float) -> None:
        """The last piece takes all points if most are its own, since picking them out costs more than it saves."""
        if first == last:
            self.pieces[last](x, out, low, high, tolerance)
            return
        edge = self.edges[last - 1]
        is_below = x < edge
        below = is_below.nonzero()[0]
        if 2 * below.size < x.size:
            self.pieces[last](np.maximum(x, edge), out, edge, high, tolerance)
        elif below.size < x.size:
            own, values = (~is_below).nonzero()[0], np.empty(x.size - below.size)
            self.pieces[last](x.take(own, mode="clip"), values, edge, high, tolerance)
            out[own] = values
        values = np.empty(below.size)
        self._fill(x.take(below, mode="clip"), values, first, last - 1, low, edge, tolerance)
        out[below] = values


def table(x: sp.Symbol, expr: Expr) -> Table | None:
    """None if the formula is of another kind."""
    relations = expr.atoms(sp.core.relational.Relational)
    if (
        any(node.free_symbols for node in expr.atoms(Node))
        or expr.has(sp.I, sp.oo, -sp.oo)
        or len(relations) > 4 * MOST_PIECES
    ):
        return None
    gaps = [relation.lhs - relation.rhs for relation in relations if relation.free_symbols]
    if not all(gap.diff(x).is_number and gap.diff(x) != 0 for gap in gaps):
        return None
    levels = {constant(-gap.subs(x, 0) / gap.diff(x), float) for gap in gaps}
    if len(levels) > MOST_PIECES or not all(map(math.isfinite, levels)):
        return None
    # The branch can change only at the float nearest to a level, or at the next one.
    starts = sorted({step for level in levels for step in (level, math.nextafter(level, math.inf))})
    edges: list[float] = []
    branches: list[Expr] = []
    for point in [math.nextafter(starts[0], -math.inf) if starts else 0.0, *starts]:
        branch = expr.xreplace({relation: relation.subs(x, exact(point)) for relation in relations})
        if not branches or branch != branches[-1]:
            edges.append(point)
            branches.append(branch)
    pieces = [_terms(x, branch) for branch in branches]
    return None if None in pieces else Table(edges[1:], [Piece(piece or {}) for piece in pieces])


def _terms(x: sp.Symbol, expr: Expr) -> dict[Key, float] | None:
    exact_terms = _expanded(x, expr)
    if exact_terms is None:
        return None
    weights = {key: constant(weight, float) for key, weight in exact_terms.items()}
    return {key: w for key, w in weights.items() if w != 0} if all(map(math.isfinite, weights.values())) else None


def _expanded(x: sp.Symbol, expr: Expr) -> dict[Key, Expr] | None:
    zero = sp.S.Zero
    if x not in expr.free_symbols:
        return {(0, zero, None): expr}
    base, power = expr.as_base_exp()
    if base == x and power.is_Integer and 0 < power <= HIGHEST_POWER:
        return {(int(power), zero, None): sp.S.One}
    if isinstance(expr, (sp.exp, sp.cos, sp.sin)):
        slope, start = expr.args[0].diff(x), expr.args[0].subs(x, 0)
        if slope.free_symbols:
            return None
        if isinstance(expr, sp.exp):
            return {(0, slope, None): sp.exp(start)}
        return {(0, zero, (sp.cos, slope)): expr.subs(x, 0), (0, zero, (sp.sin, slope)): expr.fdiff().subs(x, 0)}
    is_power = expr.is_Pow and power.is_Integer and 0 < power <= HIGHEST_POWER
    if not (expr.is_Add or expr.is_Mul or is_power):
        return None
    total: dict[Key, Expr] = {} if expr.is_Add else {(0, zero, None): sp.S.One}
    for arg in [base] * int(power) if is_power else expr.args:
        if (part := _expanded(x, arg)) is None or len(part) * len(total) > MOST_TERMS * (50 if expr.is_Add else 1):
            return None
        pairs = list(total.items()) + list(part.items())
        if not expr.is_Add:
            if any(a[2] and b[2] or a[0] + b[0] > HIGHEST_POWER for a in total for b in part):
                return None
            pairs = [
                ((a[0] + b[0], a[1] + b[1], a[2] or b[2]), v * w) for a, v in total.items() for b, w in part.items()
            ]
        total = {}
        for key, weight in pairs:
            total[key] = total.get(key, zero) + weight
    return total
