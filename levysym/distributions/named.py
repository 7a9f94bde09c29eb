"""The named distributions that are not of phase type."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Self

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.inputs import Number, nonnegative, positive, real, require
from levysym.calculus.node import argument
from levysym.calculus.special import TricomiU
from levysym.distributions.base import Distribution
from levysym.distributions.unwritten import GammaShaped, Kind

LARGEST_WRITTEN_GAMMA = 1500  # Python prints no integer that is much longer than its factorial


class Deterministic(Distribution):
    """The `Distribution` with all its mass at one value: E exp(−α·Y) = exp(−α·value).

    >>> ls.Deterministic(3).atom(3)
    1
    """

    value = lowest = highest = argument(0)

    def __new__(cls, value: Number) -> Self:
        return cls.of(nonnegative(value, "value"))

    def rules(self) -> Iterable[Boolean]:
        return [self.value >= 0]

    def open_lst(self, alpha: Expr) -> Expr:
        return sp.exp(-alpha * self.value)

    def open_cdf(self, x: Expr) -> Expr:
        return sp.Piecewise((0, x < self.value), (1, True))

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        return [(self.value, sp.S.One)]


class Uniform(Distribution):
    """The uniform `Distribution`, with the density 1/(high − low) between low ≥ 0 and high.

    >>> ls.Uniform(1, 3).var()
    1/3
    """

    low = lowest = argument(0)
    high = highest = argument(1)

    def __new__(cls, low: Number, high: Number) -> Self:
        low, high = nonnegative(low, "low"), real(high, "high")
        require(high > low, "high", high, f"above low, which is {low}")
        return cls.of(low, high)

    def rules(self) -> Iterable[Boolean]:
        return [self.low >= 0, self.high > self.low]

    def open_lst(self, alpha: Expr) -> Expr:
        return (sp.exp(-alpha * self.low) - sp.exp(-alpha * self.high)) / ((self.high - self.low) * alpha)

    def open_cdf(self, x: Expr) -> Expr:
        return (x - self.low) / (self.high - self.low)

    def open_moment(self, k: int) -> Expr:
        return sp.Add(*(self.low**j * self.high ** (k - j) for j in range(k + 1))) / (k + 1)


class Gamma(GammaShaped):
    """The gamma `Distribution`: E exp(−α·Y) = (1 + α/rate)^−shape.

    >>> ls.Gamma(shape=0.5, rate=2).mean()
    1/4
    """

    shape = order = argument(0)
    rate = decay = argument(1)

    def __new__(cls, shape: Number, rate: Number) -> Self:
        return cls.of(positive(shape, "shape"), positive(rate, "rate"))

    def rules(self) -> Iterable[Boolean]:
        return [self.shape > 0, self.rate > 0]

    def open_lst(self, alpha: Expr) -> Expr:
        return (1 + alpha / self.rate) ** -self.shape

    def open_pdf(self, x: Expr) -> Expr:
        """It is one term, but SymPy writes out Γ(shape)."""
        return super().open_pdf(x) if self.has_more_terms_than(LARGEST_WRITTEN_GAMMA) else self.written(x, Kind.PDF)

    def written(self, x: Expr, kind: Kind) -> Expr:
        if kind != Kind.PDF:
            incomplete = sp.uppergamma if kind == Kind.SF else sp.lowergamma
            return incomplete(self.shape, self.rate * x) / sp.gamma(self.shape)
        if x == 0:
            return sp.Piecewise((0, self.shape > 1), (sp.oo, self.shape < 1), (self.rate, True))
        return self.rate**self.shape * x ** (self.shape - 1) * sp.exp(-self.rate * x) / sp.gamma(self.shape)

    def open_moment(self, k: int) -> Expr:
        return sp.Mul(*(self.shape + j for j in range(k))) / self.rate**k


class Lomax(Distribution):
    """The heavy-tailed `Distribution` with P(Y > x) = (1 + x/scale)^−shape.

    >>> law = ls.Lomax(shape=2, scale=3)
    >>> law.mean(), law.var()
    (3, oo)
    """

    shape, scale = argument(0), argument(1)
    decay = sp.S.Zero

    def __new__(cls, shape: Number, scale: Number) -> Self:
        return cls.of(positive(shape, "shape"), positive(scale, "scale"))

    def rules(self) -> Iterable[Boolean]:
        return [self.shape > 0, self.scale > 0]

    def open_lst(self, alpha: Expr) -> Expr:
        return self.shape * TricomiU(sp.S.One, 1 - self.shape, self.scale * alpha)

    def open_cdf(self, x: Expr) -> Expr:
        return 1 - self.open_sf(x)

    def open_sf(self, x: Expr) -> Expr:
        return (1 + x / self.scale) ** -self.shape

    def open_moment(self, k: int) -> Expr:
        if (self.shape > k) == sp.false:
            return sp.oo
        finite = sp.Mul(*(j * self.scale / (self.shape - j) for j in range(1, k + 1)))
        return sp.Piecewise((finite, self.shape > k), (sp.oo, True))
