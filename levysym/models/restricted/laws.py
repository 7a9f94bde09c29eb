"""The three solutions of a restricted queue's level-crossing equation."""

from collections.abc import Callable, Iterable
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.calculus.causal import S, inverse
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh, generics
from levysym.distributions.base import moment_from
from levysym.models.model import SteadyLaw, with_moments
from levysym.models.queue.passage import W, against_scale
from levysym.models.restricted.crossing import CrossingDensity, CrossingMean, is_rugged
from levysym.processes.named import CompoundPoisson

Weight = Callable[[Expr], Expr]


class Restricted(SteadyLaw):
    highest = property(lambda self: self.model._reach)
    marks = property(lambda self: (self.model._last_joining,) if self.model._last_joining != sp.oo else ())


class Balked(Restricted):
    """Constant speed. Below the balking level b the law is proportional to W, and above it is one jump from there."""

    _input = property(lambda self: self.model._input)
    _level = property(lambda self: self.model._last_joining)

    def _from_below(self, weight: Weight) -> Expr:
        return self._input.arrival_rate / self._input.speed * against_scale(self._input, weight, self._level)

    def _tail(self, x: Expr, order: int) -> Expr:
        """The service time's tail (order 1) or the integral of that (order 0)."""
        tail = inverse((1 - self.model.service.transform) / S, x, order=1)
        return tail.at(x, order)

    def _below(self, x: Expr) -> Expr:
        above = W(self._input, sp.S.Zero) + self._from_below(lambda y: self._tail(x - y, 0))
        return sp.Piecewise((W(self._input, x), x <= self._level), (above, True))

    @property
    def _total(self) -> Expr:
        if self.model.capacity != sp.oo:
            return self._below(self.model.capacity)
        return W(self._input, sp.S.Zero) + self._from_below(lambda y: sp.S.One) * self.model.service.open_moment(1)

    def open_cdf(self, x: Expr) -> Expr:
        return self._below(x) / self._total

    def open_pdf(self, x: Expr) -> Expr:
        above = self._from_below(lambda y: self._tail(x - y, 1))
        return sp.Piecewise((W(self._input, x, order=1), x <= self._level), (above, True)) / self._total

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        return [(sp.S.Zero, W(self._input, sp.S.Zero) / self._total)]

    def open_lst(self, alpha: Expr) -> Expr:
        if self.model.capacity != sp.oo:
            return super().open_lst(alpha)
        jumps = -CompoundPoisson(1, self.model.service).open_exponent(alpha) / alpha
        return (W(self._input, sp.S.Zero) + jumps * self._from_below(lambda y: sp.exp(-alpha * y))) / self._total

    def open_moment(self, k: int) -> Expr:
        if self.model.capacity != sp.oo:
            return super().open_moment(k)
        return with_moments(k + 1, [self._input], lambda: moment_from(self.open_lst, k, self.facts))


class ByExpectations(Restricted):
    """A law that is known by `_mean_of(weight, upto)`, the integral of a weight over [0, upto]."""

    _mean_of: Any

    def open_cdf(self, x: Expr) -> Expr:
        return self._mean_of(lambda y: sp.S.One, x) if x != 0 or self.model._empties else sp.S.Zero

    def open_lst(self, alpha: Expr) -> Expr:
        return self._mean_of(lambda y: sp.exp(-alpha * y), sp.oo)

    def open_moment(self, k: int) -> Expr:
        return self._mean_of(lambda y: y**k, sp.oo)

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        return [(sp.S.Zero, self.open_cdf(sp.S.Zero))] if self.model._empties else []


class Memoryless(ByExpectations):
    """Exponential service. The rate of jumps from y over x factors, which leaves a differential equation."""

    def _density(self, x: Expr, balking: bool = False) -> Expr:
        """Not normalised. Past the last level at which jobs join, only the jobs from below count."""
        model, y = self.model, fresh("t", self, x)
        rate = 1 / model.service.open_moment(1)

        def accepted(level: Expr) -> Expr:
            return model._accepted_over(level, level)

        growth = model.arrival_rate * model._willing(y) * accepted(y) / model.speed(y)
        reference = sp.S.Zero if model._empties else sp.Min(1, model._last_joining, model._reach)
        gathered = Integral(growth, y, reference, model._last_joining if balking else x)
        first = model.arrival_rate * model._willing(sp.S.Zero) if model._empties else 1
        return first * accepted(x) / model.speed(x) * sp.exp(gathered - rate * x)

    @property
    def _needs_many_quadratures(self) -> bool:
        """Whether its integrals are nested and have peaks. It is then much quicker to march through the equation."""
        model = self.model
        if model.free_symbols or generics(model) or model.has(AppliedUndef) or not is_rugged(model):
            return False
        x = sp.Dummy(positive=True)
        return bool(closed_form(self._density(x), self.facts).has(Integral))

    def _integral(self, weight: Weight, upto: Expr, low: Expr = sp.S.Zero) -> Expr:
        model, y = self.model, fresh("y", self, upto, low, weight(sp.S.One))
        high = sp.Min(upto, model._reach)
        turn = sp.Max(low, sp.Min(high, model._last_joining))
        above = Integral(weight(y) * self._density(y, True), y, turn, high) if model._last_joining != sp.oo else 0
        return Integral(weight(y) * self._density(y), y, low, turn) + above

    def _unnormalised(self, weight: Weight, upto: Expr) -> Expr:
        return (weight(sp.S.Zero) if self.model._empties else 0) + self._integral(weight, upto)

    _total = property(lambda self: self._unnormalised(lambda y: sp.S.One, sp.oo))

    def _mean_of(self, weight: Weight, upto: Expr) -> Expr:
        return self._unnormalised(weight, upto) / self._total

    def open_sf(self, x: Expr) -> Expr:
        return self._integral(lambda y: sp.S.One, sp.oo, x) / self._total

    def open_pdf(self, x: Expr) -> Expr:
        level = self.model._last_joining
        return (
            self._density(x)
            if level == sp.oo
            else sp.Piecewise((self._density(x), x < level), (self._density(x, True), True))
        ) / self._total


class Numerical(ByExpectations):
    """The level-crossing equation, solved numerically."""

    def _mean_of(self, weight: Weight, upto: Expr) -> Expr:
        y = fresh("y", self, upto, weight(sp.S.One))
        return CrossingMean(self.model, closed_form(weight(y), self.facts.plus(y >= 0)), y, upto)

    def open_pdf(self, x: Expr) -> Expr:
        return CrossingDensity(self.model, x)
