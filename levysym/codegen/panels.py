"""Chebyshev interpolation between kinks, for many points of a function that is costly at each one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

Array = NDArray[np.float64]
NODES = 21
LAST_TERMS = 4
NEGLIGIBLE = 4e-13  # of the last terms, relative to the smallest value
FEWEST_POINTS = 2 * NODES  # below this, a panel would cost about as much as its points
MOST_PANELS = 4000
SINGULAR_LEAN = 2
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
        stretches = [_Stretch(group) for group in np.split(points, np.searchsorted(points, walls))]
        while stretches := [stretch for stretch in stretches if stretch.points.size >= FEWEST_POINTS]:
            low, high = np.array([stretch.points[[0, -1]] for stretch in stretches]).T[:, :, None]
            nodes = np.clip(low + (high - low) * _UNIT, low, high)
            samples = self.direct(nodes.ravel()).reshape(nodes.shape)
            rows = _fitted(nodes, samples)
            fits = ~np.isnan(rows[:, 2])
            found = np.vstack([self.rows, rows[fits]])
            self.rows = found[np.argsort(found[:, 0])]
            failed = [stretches[i] for i in np.flatnonzero(~fits & ~np.isnan(samples).all(axis=1))]
            stretches = [part for stretch in failed for part in stretch.parts(failed)]


@dataclass(frozen=True, eq=False)
class _Stretch:
    """Sorted points. `lean` counts the halvings in a row that only this side failed: below 0 for the left side."""

    points: Array
    parent: "_Stretch | None" = None
    lean: int = 0

    def parts(self, failed: Sequence["_Stretch"]) -> list["_Stretch"]:
        """Its halves. If one end seems to be singular, all the halvings towards that end are made at once."""
        points, size = self.points, self.points.size
        lean = 0 if any(other is not self and other.parent is self.parent for other in failed) else self.lean
        if abs(lean) < SINGULAR_LEAN:
            left, right = points[: size // 2 + 1], points[size // 2 :]
            return [_Stretch(left, self, min(lean, 0) - 1), _Stretch(right, self, max(lean, 0) + 1)]
        lengths = [size >> n for n in range(1, size.bit_length()) if size >> n >= FEWEST_POINTS]
        cuts = [0, *sorted(length if lean < 0 else size - length for length in lengths), size]
        return [_Stretch(points[start : end + 1], self) for start, end in pairwise(cuts)] if lengths else []


def _fitted(nodes: Array, values: Array) -> Array:
    """The row of each panel. Its scale is NaN if the function is not resolved on it."""
    low, high, scale = nodes[:, :1], nodes[:, -1:], values[:, NODES // 2, None]
    rows = np.hstack([low, high, np.full(low.shape, np.nan), np.zeros((len(nodes), 1 + NODES))])
    is_usable = np.isfinite(values).all(axis=1) & (np.diff(nodes) > 0).all(axis=1)
    is_level = is_usable & (values == scale).all(axis=1)
    rows[is_level, 2], rows[is_level, 4] = scale[is_level, 0], 1
    has_one_sign = (values > 1e-290).all(axis=1) | (values < -1e-290).all(axis=1)
    chosen = np.flatnonzero(is_usable & has_one_sign & ~is_level)
    matrices = chebyshev.chebvander((((nodes - low) - (high - nodes)) / (high - low))[chosen], NODES - 1)
    ratios = (values / scale)[chosen]
    for is_logarithm, samples, room in ((1, np.log(ratios), 1), (0, ratios, ratios.min(axis=1))):
        coefficients = np.linalg.solve(matrices, samples[:, :, None])[:, :, 0]
        doubt = abs(coefficients[:, -LAST_TERMS:]).max(axis=1) + 1e-15 * abs(samples).max(axis=1)
        good = chosen[fits := doubt < NEGLIGIBLE * room]
        rows[good, 2], rows[good, 3], rows[good, 4:] = scale[good, 0], is_logarithm, coefficients[fits]
    return rows
