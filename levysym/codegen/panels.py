"""Chebyshev interpolation between kinks, for many points of a function that is costly at each one."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

NODES = 21
LAST_TERMS = 4
NEGLIGIBLE = 4e-13  # of the last terms, relative to the smallest value
FEWEST_POINTS = 2 * NODES  # below this, a panel would cost about as much as its points
MOST_PANELS = 4000
_UNIT = (1 - np.cos(np.pi * np.arange(NODES) / (NODES - 1))) / 2


class Panels:
    """It keeps the panels that it has built. `direct` computes points one by one, with NaN where it cannot."""

    def __init__(self, direct: Callable[[Any], Any], kinks: Callable[[float, float], list[float] | None]) -> None:
        self.direct, self.kinks = direct, kinks
        # A row holds both ends, a scale, whether the logarithm is interpolated, and the coefficients.
        self.rows = np.empty((0, 4 + NODES))

    def __call__(self, x: Any) -> Any:
        """The values, with NaN at the points that are left to be computed one by one."""
        result = self._interpolated(x)
        missing = np.flatnonzero(np.isnan(result) & np.isfinite(x))
        if missing.size >= FEWEST_POINTS and len(self.rows) < MOST_PANELS:
            self._build(np.unique(x[missing]))
            result[missing] = self._interpolated(x[missing])
        return result

    def _interpolated(self, x: Any) -> Any:
        rows = self.rows
        if not len(rows):
            return np.full(x.shape, np.nan)
        which, columns = np.maximum(np.searchsorted(rows[:, 0], x, "right") - 1, 0), rows.T.copy()
        low, high, scale, is_logarithm = (column.take(which) for column in columns[:4])
        twice = np.where((x >= low) & (x <= high), 2 * ((x - low) - (high - x)) / (high - low), np.nan)
        later, now = np.zeros(x.shape), np.zeros(x.shape)
        for column in columns[:4:-1]:
            later, now = now, column.take(which) + twice * now - later
        value = columns[4].take(which) + twice / 2 * now - later
        return scale * np.where(is_logarithm, np.exp(value), value)

    def _build(self, points: Any) -> None:
        if (located := self.kinks(points[0], points[-1])) is None:
            return
        kinks = np.array(located)
        # A kink that is no float lies within a rounding of the float that stands for it.
        walls = np.sort(
            np.concatenate(
                [kinks - 4e-16 * abs(kinks), np.nextafter(kinks + 4e-16 * abs(kinks), np.inf), self.rows[:, 0]]
            )
        )
        groups = np.split(points, np.searchsorted(points, walls))
        while groups := [group for group in groups if group.size >= FEWEST_POINTS]:
            nodes = np.array(
                [np.clip(group[0] + (group[-1] - group[0]) * _UNIT, group[0], group[-1]) for group in groups]
            )
            samples = self.direct(nodes.ravel()).reshape(nodes.shape)
            rows = [_fitted(*pair) for pair in zip(nodes, samples, strict=True)]
            found = np.vstack([self.rows, *(row for row in rows if row is not None)])
            self.rows = found[np.argsort(found[:, 0])]
            failed = [
                g
                for g, row, values in zip(groups, rows, samples, strict=True)
                if row is None and not np.isnan(values).all()
            ]
            groups = [half for g in failed for half in (g[: g.size // 2 + 1], g[g.size // 2 :])]


def _fitted(nodes: Any, values: Any) -> Any:
    """The row of a panel, or None if the function is not resolved on it."""
    low, high = nodes[0], nodes[-1]
    if not np.isfinite(values).all() or not (np.diff(nodes) > 0).all():
        return None
    if (values == values[0]).all():
        return np.array([low, high, values[0], 0, 1] + [0] * (NODES - 1))
    if not ((values > 1e-290).all() or (values < -1e-290).all()):
        return None
    scale = values[NODES // 2]
    matrix = chebyshev.chebvander(((nodes - low) - (high - nodes)) / (high - low), NODES - 1)
    ratios = values / scale
    for is_logarithm, samples, room in ((0, ratios, ratios.min()), (1, np.log(ratios), 1)):
        coefficients = np.linalg.solve(matrix, samples)
        if abs(coefficients[-LAST_TERMS:]).max() + 1e-15 * abs(samples).max() < NEGLIGIBLE * room:
            return np.array([low, high, scale, is_logarithm, *coefficients])
    return None
