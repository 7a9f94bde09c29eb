"""The steady state of a reflected process."""

from collections.abc import Iterable

import sympy as sp
from sympy import Expr

from levysym.calculus.causal import from_left
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import argument
from levysym.distributions.base import moment_from
from levysym.processes.decay import has_decay_rate
from levysym.processes.exponent import DecayRate, Exponent, RightInverse
from levysym.queues.model import Law, Put, SteadyLaw, with_moments
from levysym.queues.passage import W, against_scale


class Stationary(SteadyLaw):
    """The workload of a queue with input X: proportional to W, up to the capacity."""

    process = property(lambda self: self.model.process)
    _upper = property(lambda self: self.model.capacity)

    @property
    def _scale(self) -> Expr:
        """1/W(capacity), which is φ′(0) without one."""
        return Exponent(self.process, 0, 1) if self._upper == sp.oo else 1 / W(self.process, self._upper)

    def _cdf(self, x: Expr) -> Expr:
        return self._scale * W(self.process, x)

    def _pdf(self, x: Expr) -> Expr:
        return self._scale * W(self.process, x, order=1)

    def _atoms(self) -> Iterable[tuple[Expr, Expr]]:
        return [(sp.S.Zero, self._cdf(sp.S.Zero))]

    def _lst(self, alpha: Expr) -> Expr:
        if self._upper == sp.oo:
            return self._scale * alpha / Exponent(self.process, alpha, 0)
        return self._scale * against_scale(self.process, lambda y: sp.exp(-alpha * y), self._upper)

    def _moment(self, k: int) -> Expr:
        if self._upper != sp.oo:
            return super()._moment(k)
        return with_moments(k + 1, [self.process], lambda: moment_from(self._lst, k, self._facts))

    @property
    def _decay(self) -> Expr:
        return DecayRate(self.process, 0) if has_decay_rate(self.process, sp.S.Zero) else self.process._decay


class DualStationary(SteadyLaw):
    """The workload of a queue with input −X and no capacity: exponential with rate ψ(0)."""

    _decay = property(lambda self: RightInverse(self.model.process, 0))

    def _lst(self, alpha: Expr) -> Expr:
        return self._decay / (self._decay + alpha)

    def _cdf(self, x: Expr) -> Expr:
        return 1 - sp.exp(-self._decay * x)


class Reversed(Law):
    """Reversed(law, a): the law of a − Y. A queue with input −X is its capacity minus the queue with input X."""

    law, _upper = argument(0), argument(1)

    def _rebuilt(self, put: Put) -> Law:
        upright = self.law.model
        queue = upright.func(-put(upright.process), put(self._upper))
        if isinstance(self.law, SteadyLaw):
            return queue.stationary()
        return self.law._for(queue, put(self._upper - self.law.start), put)

    def _flipped(self, formula: Expr, y: sp.Symbol, x: Expr) -> Expr:
        closed = closed_form(formula, self._facts.plus(y > 0, y <= self._upper))
        return from_left(closed, y).xreplace({y: self._upper - x})

    def _sf(self, x: Expr) -> Expr:
        return self.law._cdf(self._upper - x) - self.law._atom(self._upper - x)

    def _cdf(self, x: Expr) -> Expr:
        return 1 - self._sf(x)

    def _pdf(self, x: Expr) -> Expr:
        y = sp.Dummy("y")
        return self._flipped(self.law._pdf(y), y, x)

    def _atom(self, x: Expr) -> Expr:
        return self.law._atom(self._upper - x)

    def _atoms(self) -> Iterable[tuple[Expr, Expr]]:
        return [(self._upper - place, mass) for place, mass in self.law._atoms()]

    def _lst(self, alpha: Expr) -> Expr:
        return sp.exp(-alpha * self._upper) * self.law._lst(-alpha)

    def _moment(self, k: int) -> Expr:
        terms = (sp.binomial(k, j) * self._upper ** (k - j) * (-1) ** j * self.law._moment(j) for j in range(1, k + 1))
        return self._upper**k + sp.Add(*terms)
