"""Whether a fixed grid of quadrature points resolves an integrand, for many integrals at once.

As in `numerics.survey`, each part of the formula is looked at alone, and by its logarithm. An integral that has a
narrow or distant peak, a sharp step or a pole is left to ball arithmetic.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy import Expr

from levysym.numerics.outline import Term, is_opaque, outline_of

Array = NDArray[np.inexact]  # a row for each integral, and a column for each point of the grid
Mask = NDArray[np.bool_]
Sampler = Callable[[Expr], Array]
STEEP = 1.0  # in nats, from a top to its neighbour
SHARP = 4.0  # the change of a function's argument from one point to the next, as it passes 0
UNSEEN = -50.0  # in nats: a part that is this small and rises at the edge of the grid has its peak beyond


def resolves(body: Expr, y: sp.Symbol, sampler: Sampler, points: Array, weights: Array) -> Mask:
    outline, values = outline_of(body, y), cache(sampler)
    log_weights = np.log(np.abs(weights))

    @cache
    def log_size(factor: Expr) -> Array:
        if isinstance(factor, sp.exp):
            return values(factor.exp).real
        if factor.is_Pow:
            return values(factor.exp).real * np.log(np.abs(values(factor.base)))
        return np.log(np.abs(values(factor)))

    def height(term: Term) -> Array:
        return np.sum([log_size(factor) for factor in term], axis=0)

    # The ends of the grid crowd into the ends of the range, where rounding makes steps.
    apart = np.abs(np.diff(points)) > 1e-12 * np.abs(points[:, 1:])
    doubts = [_passes_zero(values(base).real, 0.0, apart) for base in outline.bases]
    doubts += [_passes_zero(values(part).real, SHARP, apart) for part in outline.arguments]
    doubts += [_has_steep_top(-np.log1p(np.abs(values(part))), apart) for part in outline.arguments]
    doubts += [_passes_zero((values(slope) * weights).real, STEEP, apart) for slope in outline.slopes]
    doubts += [_has_steep_top(height(term), apart) for term in (*outline.humps, *((wave,) for wave in outline.waves))]
    for term in filter(None, outline.terms):
        mass = height(term) + log_weights
        doubts.append(_has_steep_top(mass, apart))
        doubts.append(_rises_at_an_edge(mass, UNSEEN if is_opaque(body, y) else np.inf, apart))
    return _none_of(doubts, len(points))


def _none_of(doubts: Sequence[Mask], count: int) -> Mask:
    return ~np.any(doubts, axis=0) if doubts else np.ones(count, bool)


def _passes_zero(values: Array, change: float, apart: Mask) -> Mask:
    before, after = values[:, :-1], values[:, 1:]
    return np.any(apart & (before * after <= 0) & (np.abs(after - before) > change) & (before != 0), axis=1)


def _has_steep_top(heights: Array, apart: Mask) -> Mask:
    rise = np.diff(heights)
    up, down = rise[:, :-1], -rise[:, 1:]
    is_top = (up >= 0) & (down >= 0) & apart[:, :-1] & apart[:, 1:]
    return np.any(is_top & (np.maximum(up, down) > STEEP), axis=1) | np.all(~np.isfinite(heights), axis=1)


def _rises_at_an_edge(heights: Array, below: float, apart: Mask) -> Mask:
    edges, inner = heights[:, [0, -1]], heights[:, [1, -2]]
    return np.any((edges >= inner) & (edges < below) & np.isfinite(edges) & apart[:, [0, -1]], axis=1)
