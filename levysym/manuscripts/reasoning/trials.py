"""The numbers and the functions that stand for unknowns. Each is drawn from a name, and so is the same in any run."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from levysym.algebra.work import lasting
from levysym.manuscripts.reasoning.floats import Values


def draw(name: str, low: int, high: int) -> int:
    return low + zlib.crc32(name.encode()) % (high - low + 1)


@dataclass(frozen=True)
class Trial:
    """A positive function that falls off fast, and is no product of functions of one argument."""

    height: sp.Rational
    width: int
    centres: tuple[sp.Rational, ...]

    def formula(self, points: Sequence[sp.Expr]) -> sp.Expr:
        pairs = list(zip(points, self.centres, strict=True))
        bell = sp.exp(-sp.Add(*((u - c) ** 2 for u, c in pairs)) / self.width)
        return self.height * bell * (1 + sp.Add(*(u * c for u, c in pairs)) ** 2 / 9)

    def __call__(self, *points: Values) -> Values:
        """The same in doubles, since SymPy takes longer to build the formula than NumPy to give its values."""
        pairs = list(zip(points, self._centres, strict=True))
        bell = np.exp(-sum((u - c) ** 2 for u, c in pairs) / self.width)
        values: Values = self.height.p / self.height.q * bell * (1 + sum(u * c for u, c in pairs) ** 2 / 9)
        return values

    @cached_property
    def _centres(self) -> list[float]:
        return [centre.p / centre.q for centre in self.centres]


@lasting
def trial(name: str, count: int) -> Trial:
    """With that many arguments."""
    centres = tuple(sp.Rational(draw(f"{name} {i}", 20, 160), 101) for i in range(count))
    return Trial(sp.Rational(draw(name, 20, 70), 211), draw(name, 7, 13), centres)


@lasting
def derivative(function: Trial, orders: tuple[int, ...]) -> tuple[sp.Expr, tuple[sp.Dummy, ...]]:
    """Its formula, and the letters of that."""
    letters = tuple(sp.Dummy("u", dummy_index=i) for i in range(len(orders)))
    formula = function.formula(letters)
    return formula.diff(*zip(letters, orders, strict=True)) if any(orders) else formula, letters
