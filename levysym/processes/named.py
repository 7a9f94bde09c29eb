"""The named processes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Self

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.fractions import is_rational
from levysym.algebra.inputs import Number, nonnegative, positive, real, require
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import argument, remembered
from levysym.distributions.base import Distribution
from levysym.distributions.foreign import distribution
from levysym.distributions.nodes import Transform
from levysym.distributions.tilted import TiltedLaw
from levysym.processes.base import Combined, LevyProcess
from levysym.processes.paths import Activity, Paths, Variation


class BrownianMotion(LevyProcess):
    """The `LevyProcess` with Gaussian increments: φ(α) = −drift·α + variance·α²/2.

    >>> ls.Queue(ls.BrownianMotion(drift=-1, variance=4)).stationary().mean()
    2
    """

    drift = argument(0)
    variance = argument(1)
    decay = sp.oo

    def __new__(cls, drift: Number = 0, variance: Number = 1) -> Self:
        return cls.of(real(drift, "drift"), nonnegative(variance, "variance"))

    def rules(self) -> Iterable[Boolean]:
        return [self.variance > 0] if self.variance != 0 else []

    @property
    def paths(self) -> Paths:
        if self.variance == 0:
            return Paths(Variation.BOUNDED, Activity.NONE, speed=-self.drift)
        return Paths(Variation.UNBOUNDED, Activity.NONE, variance=self.variance)

    def open_exponent(self, alpha: Expr) -> Expr:
        return -self.drift * alpha + self.variance * alpha**2 / 2

    def open_tail(self, x: Expr) -> Expr:
        return sp.S.Zero

    def open_tilted(self, c: Expr) -> LevyProcess:
        return self.func(self.drift - self.variance * c, *self.args[1:])

    def flipped(self) -> LevyProcess:
        return self.func(-self.drift, *self.args[1:])


class Drift(BrownianMotion):
    """The `LevyProcess` Xₜ = rate·t, with φ(α) = −rate·α. A server of speed c is `Drift(-c)`.

    >>> ls.Queue(ls.GammaProcess(1, 2) + ls.Drift(-1)).stationary().mean()
    1/4
    """

    rate = argument(0)
    variance = sp.S.Zero

    def __new__(cls, rate: Number) -> Self:
        return cls.of(real(rate, "rate"))


class CompoundPoisson(LevyProcess):
    """The `LevyProcess` that adds up jumps of this law at Poisson epochs: φ(α) = rate·(jumps.lst(α) − 1).

    >>> ls.CompoundPoisson(3, ls.Exponential(2)).exponent(1)
    -1
    """

    rate, jumps = argument(0), argument(1, Distribution)
    decay = property(lambda self: sp.oo if self.rate == 0 else self.jumps.decay)

    def __new__(cls, rate: Number, jumps: Distribution) -> Self:
        return cls.of(nonnegative(rate, "rate"), distribution(jumps, "jumps"))

    def rules(self) -> Iterable[Boolean]:
        return [self.rate > 0] if self.rate != 0 else []

    @remembered
    def paths(self) -> Paths:
        law = self.jumps.law if isinstance(self.jumps, TiltedLaw) else self.jumps
        return Paths.compound_poisson(self.rate * (1 if law.is_generic else 1 - self.jumps.atom(0)))

    def open_exponent(self, alpha: Expr) -> Expr:
        return self.rate * (Transform(self.jumps, alpha, 0) - 1)

    def exponent_at_zero(self, order: int) -> Expr:
        return (-1) ** order * self.rate * self.jumps.moment(order) if self.has_jumps else sp.S.Zero

    def open_tail(self, x: Expr) -> Expr:
        return self.rate * (self.jumps.open_sf(x) if is_rational(self.jumps.transform, S) else self.jumps.sf(x))

    def jump_atoms(self) -> list[tuple[Expr, Expr]]:
        return [(size, self.rate * mass) for size, mass in self.jumps.point_masses() if size != 0]

    def jumps_of_size(self, x: Expr) -> Expr:
        return self.rate * self.jumps.open_atom(x)

    def open_tilted(self, c: Expr) -> CompoundPoisson:
        if self.rate == 0:
            return self
        jumps = TiltedLaw(self.jumps, c)
        return CompoundPoisson(closed_form(self.rate * Transform(self.jumps, c, 0), jumps.facts), jumps)


class MG1(Combined):
    """The `LevyProcess` that is the net input of M/G/1: `CompoundPoisson(arrival_rate, service) + Drift(-speed)`.

    φ(α) = speed·α + arrival_rate·(service.lst(α) − 1). The mean workload of M/D/1 at the load 1/2:

    >>> ls.Queue(ls.MG1(0.5, ls.Deterministic(1))).stationary().mean()
    1/2
    """

    arrival_rate, service, speed = argument(0), argument(1, Distribution), argument(2)

    def __new__(cls, arrival_rate: Number, service: Distribution, speed: Number = 1) -> Self:
        arrival_rate, speed = nonnegative(arrival_rate, "arrival_rate"), nonnegative(speed, "speed")
        return cls.of(arrival_rate, distribution(service, "service"), speed)

    def rules(self) -> Iterable[Boolean]:
        return [value > 0 for value in (self.arrival_rate, self.speed) if value != 0]

    @property
    def parts(self) -> tuple[CompoundPoisson, Drift]:
        return CompoundPoisson(self.arrival_rate, self.service), Drift(-self.speed)

    def open_tilted(self, c: Expr) -> LevyProcess:
        arrivals = self.parts[0].open_tilted(c)
        return MG1(arrivals.rate, arrivals.jumps, self.speed)


class Subordinator(LevyProcess):
    """An increasing process with infinitely many small jumps and two positive parameters."""

    paths = Paths(Variation.BOUNDED, Activity.INFINITE)

    def rules(self) -> Iterable[Boolean]:
        return [parameter > 0 for parameter in self.args]


class GammaProcess(Subordinator):
    """The increasing `LevyProcess` whose X₁ has the law `Gamma(shape, rate)`: φ(α) = −shape·log(1 + α/rate).

    >>> ls.GammaProcess(shape=3, rate=2).exponent(2)
    -3*log(2)
    """

    shape = argument(0)
    rate = decay = argument(1)

    def __new__(cls, shape: Number, rate: Number) -> Self:
        return cls.of(positive(shape, "shape"), positive(rate, "rate"))

    def open_exponent(self, alpha: Expr) -> Expr:
        return -self.shape * sp.log(1 + alpha / self.rate)

    def open_tail(self, x: Expr) -> Expr:
        return self.shape * sp.expint(1, self.rate * x)

    def open_tilted(self, c: Expr) -> LevyProcess:
        return GammaProcess(self.shape, self.rate + c)


class InverseGaussianProcess(Subordinator):
    """The increasing `LevyProcess` with an inverse Gaussian X₁: φ(α) = (shape/mean)·(1 − √(1 + 2·mean²·α/shape)).

    >>> ls.InverseGaussianProcess(mean=1, shape=2).exponent(3)
    -2
    """

    mean, shape = argument(0), argument(1)
    decay = property(lambda self: self.shape / (2 * self.mean**2))

    def __new__(cls, mean: Number, shape: Number) -> Self:
        return cls.of(positive(mean, "mean"), positive(shape, "shape"))

    def rules(self) -> Iterable[Boolean]:
        """A tilt divides the mean by a square root, which must be real."""
        roots = [factor for factor in sp.Mul.make_args(self.mean) if factor.is_Pow and factor.exp == -sp.S.Half]
        return [self.mean / sp.Mul(*roots) > 0, self.shape > 0, *(root.base > 0 for root in roots)]

    def open_exponent(self, alpha: Expr) -> Expr:
        return self.shape / self.mean * (1 - sp.sqrt(1 + alpha / self.decay))

    def open_tail(self, x: Expr) -> Expr:
        return self.shape / self.mean / (2 * sp.sqrt(sp.pi)) * sp.uppergamma(-sp.S.Half, self.decay * x)

    def open_tilted(self, c: Expr) -> LevyProcess:
        if sp.expand(c + self.decay) == 0:
            return super().open_tilted(c)  # the stable subordinator of index 1/2, whose mean is infinite
        return InverseGaussianProcess(self.mean / sp.sqrt(1 + c / self.decay), self.shape)


class TemperedStableProcess(LevyProcess):
    """The `LevyProcess` with mean 0 and stable jumps, of which those of size y are thinned by exp(−θ·y).

    φ(α) = scale·((α + θ)^index − θ^index − index·θ^(index − 1)·α), with θ the tempering and 1 < index ≤ 2.

    >>> ls.TemperedStableProcess(1.5, tempering=1).exponent(3)
    5/2
    """

    index, tempering, scale = argument(0), argument(1), argument(-1)
    decay = property(lambda self: self.tempering if self.has_jumps else sp.oo)

    def __new__(cls, index: Number, tempering: Number, scale: Number = 1) -> Self:
        return cls.of(_index(index), nonnegative(tempering, "tempering"), positive(scale, "scale"))

    def rules(self) -> Iterable[Boolean]:
        return [self.index > 1, self.index <= 2, self.scale > 0, *([self.tempering > 0] if self.tempering != 0 else [])]

    @property
    def paths(self) -> Paths:
        variance = sp.Piecewise((2 * self.scale, sp.Eq(self.index, 2)), (0, True))
        return Paths(Variation.UNBOUNDED, Activity.NONE if self.index == 2 else Activity.INFINITE, variance=variance)

    def open_exponent(self, alpha: Expr) -> Expr:
        a, theta = self.index, self.tempering
        return self.scale * (alpha**a if theta == 0 else (alpha + theta) ** a - theta**a - a * theta ** (a - 1) * alpha)

    def exponent_at_zero(self, order: int) -> Expr:
        if order == 1:
            return sp.S.Zero
        if self.tempering != 0:
            return self.scale * sp.ff(self.index, order) * self.tempering ** (self.index - order)
        return sp.Piecewise((2 * self.scale * int(order == 2), sp.Eq(self.index, 2)), ((-1) ** order * sp.oo, True))

    def open_tail(self, x: Expr) -> Expr:
        a, theta = self.index, self.tempering
        if not self.has_jumps:
            return sp.S.Zero
        return self.scale / sp.gamma(-a) * (x**-a / a if theta == 0 else theta**a * sp.uppergamma(-a, theta * x))

    def open_tilted(self, c: Expr) -> LevyProcess:
        if not self.has_jumps:
            return self + Drift(-2 * self.scale * c)
        a, theta = self.index, self.tempering + c
        centred = StableProcess(a, self.scale) if theta == 0 else TemperedStableProcess(a, theta, self.scale)
        return centred + Drift(self.scale * a * (_power(self.tempering, a - 1) - _power(theta, a - 1)))


class StableProcess(TemperedStableProcess):
    """The stable `LevyProcess` with mean 0: φ(α) = scale·α^index, for 1 < index ≤ 2.

    >>> ls.StableProcess(1.5).W(1)
    2/sqrt(pi)
    """

    tempering = sp.S.Zero

    def __new__(cls, index: Number, scale: Number = 1) -> Self:
        return cls.of(_index(index), positive(scale, "scale"))


def _power(base: Expr, exponent: Expr) -> Expr:
    """For a positive exponent, which may be a plain symbol."""
    return base if base == 0 else base**exponent


def _index(value: Number) -> Expr:
    index = real(value, "index")
    require((index > 1) & (index <= 2), "index", index, "above 1 and at most 2")
    return index
