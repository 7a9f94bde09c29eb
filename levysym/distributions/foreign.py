"""Accept a `sympy.stats` random variable wherever a distribution is wanted."""

from collections.abc import Callable, Iterable
from typing import Self

import sympy as sp
from sympy import Expr

from levysym.algebra.inputs import nonnegative, without_floats
from levysym.calculus.integral import Integral
from levysym.calculus.node import argument, fresh
from levysym.distributions.base import Distribution
from levysym.distributions.named import Deterministic, Gamma, Lomax, Uniform
from levysym.distributions.phase_type import Erlang, Exponential
from levysym.errors import ParameterError


class Finite(Distribution):
    """Finite(values, probabilities): mass at finitely many values."""

    values, probabilities = argument(0), argument(1)

    def __new__(cls, values: Iterable[Expr], probabilities: Iterable[Expr]) -> Self:
        return cls.of(sp.Tuple(*(nonnegative(v, "a value") for v in values)), sp.Tuple(*probabilities))

    lowest = property(lambda self: sp.Min(*self.values))
    highest = property(lambda self: sp.Max(*self.values))

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        return list(zip(self.values, self.probabilities, strict=True))

    def open_lst(self, alpha: Expr) -> Expr:
        return sp.Add(*(p * sp.exp(-alpha * value) for value, p in self.point_masses()))

    def open_cdf(self, x: Expr) -> Expr:
        return sp.Add(*(sp.Piecewise((0, x < value), (p, True)) for value, p in self.point_masses()))

    def open_moment(self, k: int) -> Expr:
        return sp.Add(*(p * value**k for value, p in self.point_masses()))


class WithDensity(Distribution):
    """WithDensity(Lambda(x, density), low, high): known by its density alone."""

    lowest, highest = argument(1), argument(2)

    def __new__(cls, density: sp.Lambda, low: Expr, high: Expr) -> Self:
        return cls.of(density, nonnegative(low, "The least value of the random variable", infinite=True), high)

    def open_pdf(self, x: Expr) -> Expr:
        return self.args[0](x)

    def _integral(self, weight: Callable[[Expr], Expr], low: Expr, high: Expr, *mentioned: Expr) -> Expr:
        y = fresh("y", self, low, high, *mentioned)
        return Integral.of(weight(y) * self.open_pdf(y), y, low, high)

    def open_lst(self, alpha: Expr) -> Expr:
        return self._integral(lambda y: sp.exp(-alpha * y), self.lowest, self.highest, alpha)

    def open_cdf(self, x: Expr) -> Expr:
        return self._integral(lambda y: 1, self.lowest, x)

    def open_sf(self, x: Expr) -> Expr:
        return self._integral(lambda y: 1, x, self.highest)

    @property
    def decay(self) -> Expr:
        y = sp.Dummy("y", positive=True)
        rate = sp.oo if self.highest != sp.oo else -sp.limit(sp.log(self.open_pdf(y)) / y, y, sp.oo)
        return super().decay if rate.has(sp.Limit, sp.AccumBounds, sp.nan, sp.zoo, sp.sign) else rate

    def is_finite_at_decay(self, theta: Expr) -> bool:
        y = sp.Dummy("y", positive=True)
        power = sp.limit((sp.log(self.open_pdf(y)) + theta * y) / sp.log(y), y, sp.oo)
        return (power < -1) == sp.true

    def open_moment(self, k: int) -> Expr:
        if self.highest == sp.oo:
            y = sp.Dummy("y", positive=True)
            decay = sp.limit(sp.log(self.open_pdf(y)) / sp.log(y), y, sp.oo)
            if (decay + k + 1 >= 0) == sp.true:
                return sp.oo
        return self._integral(lambda y: y**k, self.lowest, self.highest)


def _gamma(shape: Expr, scale: Expr) -> Distribution:
    return Erlang(shape, 1 / scale) if shape.is_Integer else Gamma(shape, 1 / scale)


_TWINS: dict[str, Callable[..., Distribution]] = {
    "ExponentialDistribution": Exponential,
    "GammaDistribution": _gamma,
    "ChiSquaredDistribution": lambda k: _gamma(k / 2, sp.Integer(2)),
    "UniformDistribution": Uniform,
    "LomaxDistribution": Lomax,
}


def distribution(value: object, name: str, numbers: bool = False) -> Distribution:
    """The value as one of our distributions. With `numbers`, a number stands for a deterministic one."""
    if isinstance(value, Distribution):
        if value.lowest.is_extended_negative:
            raise ParameterError(f"{name} takes values down to {value.lowest}, but it must be at least 0.")
        return value
    if hasattr(value, "pspace"):
        return _from_random_symbol(value, name)
    if isinstance(value, sp.Basic) and any(hasattr(part, "pspace") for part in sp.preorder_traversal(value)):
        raise ParameterError(f"{name} is {value}, but it must be a single random variable, not a formula in one.")
    if numbers:
        return Deterministic(nonnegative(value, name))
    raise ParameterError(
        f"{name} must be a distribution such as Exponential(1) or Deterministic(1), not {value!r:.60}."
    )


def _from_random_symbol(variable: Expr, name: str) -> Distribution:
    space = variable.pspace
    law = without_floats(space.distribution)
    if type(law).__name__ in _TWINS:
        return _TWINS[type(law).__name__](*law.args)
    if space.is_Finite and not law.is_symbolic:
        return Finite(law.dict.keys(), law.dict.values())
    if space.is_Continuous and isinstance(law.set, sp.Interval):
        x = sp.Dummy("x", dummy_index=0, positive=True)
        return WithDensity(sp.Lambda(x, law.pdf(x)), law.set.start, law.set.end)
    raise ParameterError(f"{name} must have a density or finitely many values, which {type(law).__name__} has not.")
