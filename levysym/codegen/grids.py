"""For very many points, a table becomes a cubic on each cell of a fine grid, which needs no exponential."""

import math
from typing import Any

import numpy as np

from levysym.codegen.tables import Piece, Table

POINTS_A_CELL = 16  # with fewer, building the grid costs more than it saves
FINENESS = 2e-3  # the width of a cell, times the fastest rate
DEGREE = 3
ROUNDING = 16 * 2.0**-53


class Grid:
    """Taylor's polynomial at the centre of each cell. A cell is NaN unless its error bound is small enough."""

    def __init__(self, table: Table, low: float, high: float, width: float, tolerance: float) -> None:
        self.scale, self.first = 1 / width, round(low / width)
        centres = np.arange(self.first, round(high / width) + 1) * width
        self.coefficients = np.full((DEGREE + 1, centres.size), np.nan)
        for piece, start, end in zip(table.pieces, [-math.inf, *table.edges], [*table.edges, math.inf], strict=True):
            inside = (centres - width > start) & (centres + width < end)
            self.coefficients[:, inside] = _cubics(piece, centres[inside], width, tolerance)

    @staticmethod
    def fitting(table: Table, x: Any, tolerance: float) -> "Grid | None":
        """None if these points are too few for their range. The width is a power of 2, so that scaling is exact."""
        low, high = float(x.min()), float(x.max())
        fastest = max(1 / max(high - low, 1e-100), *(piece.fastest + piece.turning for piece in table.pieces))
        if not (fastest > 0 and max(-low, high) * fastest < 1e6):
            return None
        width = 2.0 ** math.floor(math.log2(FINENESS / fastest))
        return Grid(table, low, high, width, tolerance) if (high - low) / width * POINTS_A_CELL < x.size else None

    def __call__(self, x: Any, out: Any) -> None:
        offset = x * self.scale
        nearest = np.rint(offset)
        offset -= nearest
        cell = nearest.astype(np.intp)
        cell -= self.first
        self.coefficients[DEGREE].take(cell, out=out, mode="clip")
        for row in self.coefficients[DEGREE - 1 :: -1]:
            out *= offset
            out += row.take(cell, out=nearest, mode="clip")


def _cubics(piece: Piece, centres: Any, width: float, tolerance: float) -> Any:
    """The coefficients, in units of the width."""
    coefficients, error = np.zeros((DEGREE + 1, centres.size)), np.full(centres.size, ROUNDING * piece.floor)
    coefficients[0] = piece.constant
    for weight, power, real_rate, wave, turn in piece.rows:
        rate = complex(real_rate, turn) if wave else real_rate
        growth = weight * np.exp(rate * centres)
        for n in range(DEGREE + 1):
            term = growth * _taylor(n, power, centres, rate) * width**n
            coefficients[n] += term.imag if wave is np.sin else term.real
        reach = abs(centres) + width
        remainder = _taylor(DEGREE + 1, power, reach, abs(rate)) * (width / 2) ** (DEGREE + 1)
        error += 1.01 * abs(growth) * (remainder + reach**power * (ROUNDING + 2.0**-51 * abs(rate) * reach))
    smallest = abs(coefficients[0]) - abs(coefficients[1:]).sum(axis=0) / 2
    return np.where((error <= tolerance * smallest) & np.isfinite(error), coefficients, np.nan)


def _taylor(n: int, power: int, x: Any, rate: complex) -> Any:
    """The n-th Taylor coefficient of x**power·exp(rate·x), without the exponential."""
    orders = range(min(n, power) + 1)
    return sum(math.comb(power, j) * x ** (power - j) * rate ** (n - j) / math.factorial(n - j) for j in orders)
