"""The steady state of a reflected process."""

from collections.abc import Iterable

import sympy as sp
from sympy import Expr

from levysym.calculus.causal import from_left
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import argument
from levysym.distributions.base import moment_from
from levysym.models.model import Law, Put, SteadyLaw, with_moments
from levysym.models.queue.passage import W, against_scale
from levysym.processes.decay import has_decay_rate
from levysym.processes.exponent import DecayRate, Exponent, RightInverse


class Stationary(SteadyLaw):
    """The workload of a queue with input X: proportional to W, up to the capacity."""

    process = property(lambda self: self.model.process)
    highest = property(lambda self: self.model.capacity)

    @property
    def _scale(self) -> Expr:
        """1/W(capacity), which is φ′(0) without one."""
        return Exponent(self.process, 0, 1) if self.highest == sp.oo else 1 / W(self.process, self.highest)

    def open_cdf(self, x: Expr) -> Expr:
        return self._scale * W(self.process, x)

    def open_pdf(self, x: Expr) -> Expr:
        return self._scale * W(self.process, x, order=1)

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        return [(sp.S.Zero, self.open_cdf(sp.S.Zero))]

    def open_lst(self, alpha: Expr) -> Expr:
        if self.highest == sp.oo:
            return self._scale * alpha / Exponent(self.process, alpha, 0)
        return self._scale * against_scale(self.process, lambda y: sp.exp(-alpha * y), self.highest)

    def open_moment(self, k: int) -> Expr:
        if self.highest != sp.oo:
            return super().open_moment(k)
        return with_moments(k + 1, [self.process], lambda: moment_from(self.open_lst, k, self.facts))

    @property
    def decay(self) -> Expr:
        return DecayRate(self.process, 0) if has_decay_rate(self.process, sp.S.Zero) else self.process.decay


class DualStationary(SteadyLaw):
    """The workload of a queue with input −X and no capacity: exponential with rate ψ(0)."""

    decay = property(lambda self: RightInverse(self.model.process, 0))

    def open_lst(self, alpha: Expr) -> Expr:
        return self.decay / (self.decay + alpha)

    def open_cdf(self, x: Expr) -> Expr:
        return 1 - sp.exp(-self.decay * x)


class Reversed(Law):
    """Reversed(law, a): the law of a − Y. A queue with input −X is its capacity minus the queue with input X."""

    law, highest = argument(0), argument(1)

    def rebuilt(self, put: Put) -> Law:
        upright = self.law.model
        queue = upright.func(-put(upright.process), put(self.highest))
        if isinstance(self.law, SteadyLaw):
            return queue.stationary()
        return self.law.for_queue(queue, put(self.highest - self.law.start), put)

    def _flipped(self, formula: Expr, y: sp.Symbol, x: Expr) -> Expr:
        closed = closed_form(formula, self.facts.plus(y > 0, y <= self.highest))
        return from_left(closed, y).xreplace({y: self.highest - x})

    def open_sf(self, x: Expr) -> Expr:
        return self.law.open_cdf(self.highest - x) - self.law.open_atom(self.highest - x)

    def open_cdf(self, x: Expr) -> Expr:
        return 1 - self.open_sf(x)

    def open_pdf(self, x: Expr) -> Expr:
        y = sp.Dummy("y")
        return self._flipped(self.law.open_pdf(y), y, x)

    def open_atom(self, x: Expr) -> Expr:
        return self.law.open_atom(self.highest - x)

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        return [(self.highest - place, mass) for place, mass in self.law.point_masses()]

    def open_lst(self, alpha: Expr) -> Expr:
        return sp.exp(-alpha * self.highest) * self.law.open_lst(-alpha)

    def open_moment(self, k: int) -> Expr:
        terms = (
            sp.binomial(k, j) * self.highest ** (k - j) * (-1) ** j * self.law.open_moment(j) for j in range(1, k + 1)
        )
        return self.highest**k + sp.Add(*terms)
