"""The exponential tilt of a law: its mass at x is weighted by exp(−c·x), and scaled back to 1."""

from collections.abc import Iterable
from functools import singledispatch

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.field import factored
from levysym.algebra.inputs import Number, real
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral
from levysym.calculus.limits.substitution import is_infinite
from levysym.calculus.node import Input, argument, fresh, generics, unguarded
from levysym.distributions.base import Distribution
from levysym.distributions.foreign import Finite, WithDensity, distribution
from levysym.distributions.named import Deterministic, Gamma
from levysym.distributions.nodes import Transform
from levysym.distributions.phase_type import Coxian, Erlang, Exponential, Hyperexponential, Hypoexponential, PhaseType
from levysym.errors import ParameterError


def tilt_rules(owner: Input, c: Expr) -> list[Boolean]:
    """What a symbolic c must satisfy for a process or law to have the tilt. A generic one is taken to have it."""
    if c.is_number or generics(owner) or owner.facts.nonnegative(c):
        return []
    try:
        decay = closed_form(owner.decay, owner.facts)
    except ParameterError:
        decay = sp.S.Zero  # only the tilts that every input has are known to exist
    return [] if decay == sp.oo else [c >= 0] if decay == 0 else [c + decay > 0]


class TiltedLaw(Distribution):
    """The law exp(−tilt·x)·P(Y ∈ dx)/E exp(−tilt·Y), for Y of this `law`. It is a named law where there is one.

    >>> TiltedLaw(Erlang(2, 3), 1)
    Erlang(2, 4)
    """

    law, tilt = argument(0, Distribution), argument(1)

    def __new__(cls, law: Distribution, tilt: Number) -> Distribution:
        law, c = distribution(law, "law"), unguarded(real(tilt, "tilt"))
        if c == 0:
            return law
        if c.is_negative and is_infinite(law.lst(c)):
            raise ParameterError(f"tilt is {c}, but the transform of {law} is infinite there. Take a larger tilt.")
        try:
            return _named_tilt(law, c)
        except ParameterError:
            return cls.of(law, c)  # a slow phase that is never entered bars the named form, but not the tilt

    def rules(self) -> Iterable[Boolean]:
        return tilt_rules(self.law, self.tilt)

    lowest = property(lambda self: self.law.lowest)
    highest = property(lambda self: self.law.highest)
    transform_poles = property(lambda self: tuple(pole - self.tilt for pole in (0, *self.law.transform_poles)))

    @property
    def decay(self) -> Expr:
        return closed_form(self.law.decay, self.law.facts) + self.tilt

    def is_finite_at_decay(self, theta: Expr) -> bool:
        return theta == self.tilt or self.law.is_finite_at_decay(theta - self.tilt)

    def _weight(self, x: Expr) -> Expr:
        return sp.exp(-self.tilt * x) / Transform(self.law, self.tilt, 0)

    def open_lst(self, alpha: Expr) -> Expr:
        return Transform(self.law, alpha + self.tilt, 0) / Transform(self.law, self.tilt, 0)

    def open_moment(self, k: int) -> Expr:
        return (-1) ** k * Transform(self.law, self.tilt, k) / Transform(self.law, self.tilt, 0)

    def open_pdf(self, x: Expr) -> Expr:
        return self._weight(x) * self.law.open_pdf(x)

    def open_atom(self, x: Expr) -> Expr:
        return self._weight(x) * self.law.open_atom(x)

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        return [(place, self._weight(place) * mass) for place, mass in self.law.point_masses()]

    def open_cdf(self, x: Expr) -> Expr:
        """By parts, which needs no density."""
        y = fresh("y", self, x)
        if isinstance(self.law, WithDensity):
            return Integral.of(self.open_pdf(y), y, self.lowest, x)
        below = Integral.of(self._weight(y) * self.law.open_cdf(y), y, self.lowest, x)
        return self._weight(x) * self.law.open_cdf(x) + self.tilt * below

    def open_sf(self, x: Expr) -> Expr:
        y = fresh("y", self, x)
        if self.law.is_generic:
            return 1 - self.open_cdf(x)
        if isinstance(self.law, WithDensity):
            return Integral.of(self.open_pdf(y), y, x, self.highest)
        above = Integral.of(self._weight(y) * self.law.open_sf(y), y, x, self.highest)
        return self._weight(x) * self.law.open_sf(x) - self.tilt * above


@singledispatch
def _named_tilt(law: Distribution, c: Expr) -> Distribution:
    return TiltedLaw.of(law, c)


@_named_tilt.register
def _tilted_again(law: TiltedLaw, c: Expr) -> Distribution:
    return TiltedLaw(law.law, law.tilt + c)


@_named_tilt.register
def _deterministic(law: Deterministic, c: Expr) -> Distribution:
    return law


@_named_tilt.register
def _finite(law: Finite, c: Expr) -> Distribution:
    return Finite(law.values, [p * sp.exp(-c * value) / law.open_lst(c) for value, p in law.point_masses()])


@_named_tilt.register
def _gamma(law: Gamma, c: Expr) -> Distribution:
    return Gamma(law.shape, law.rate + c)


@_named_tilt.register
def _exponential(law: Exponential, c: Expr) -> Distribution:
    return Exponential(law.rate + c)


@_named_tilt.register
def _erlang(law: Erlang, c: Expr) -> Distribution:
    return Erlang(law.k, law.rate + c)


@_named_tilt.register
def _hypoexponential(law: Hypoexponential, c: Expr) -> Distribution:
    return Hypoexponential([rate + c for rate in law.rates])


@_named_tilt.register
def _hyperexponential(law: Hyperexponential, c: Expr) -> Distribution:
    weights = [p * rate / (rate + c) for p, rate in zip(law.probabilities, law.rates, strict=True)]
    return Hyperexponential(_shares(weights), [rate + c for rate in law.rates])


@_named_tilt.register
def _coxian(law: Coxian, c: Expr) -> Distribution:
    """Going on is weighted by the transform of the time that is then left."""
    left = (Coxian(law.rates[i:], law.continue_probabilities[i:]).open_lst(c) for i in range(1, len(law.rates)))
    going_on = [factored(p * h / (1 - p + p * h)) for p, h in zip(law.continue_probabilities, left, strict=True)]
    return Coxian([rate + c for rate in law.rates], going_on)


@_named_tilt.register
def _phase_type(law: PhaseType, c: Expr) -> Distribution:
    """Doob's transform with h, the transform at c of the time that is left in each phase."""
    if c.free_symbols or law.generator.free_symbols:
        return TiltedLaw.of(law, c)  # whose one condition on c is plainer than those on the entries of a generator
    phases = range(len(law.initial))
    h = [PhaseType([int(i == j) for j in phases], law.generator).open_lst(c) for i in phases]
    moves = [[factored((law.generator[i][j] - c * int(i == j)) * h[j] / h[i]) for j in phases] for i in phases]
    return PhaseType(_shares([p * weight for p, weight in zip(law.initial, h, strict=True)]), moves)


def _shares(weights: list[Expr]) -> list[Expr]:
    """Probabilities in proportion to the weights. With symbols too, they plainly add up to 1."""
    first = [factored(weight / sum(weights)) for weight in weights[:-1]]
    return [*first, 1 - sum(first)]
