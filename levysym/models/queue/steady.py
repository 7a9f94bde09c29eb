"""The steady state of a reflected process."""

from collections.abc import Callable, Iterable
from functools import partial

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.causal import from_left
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import argument
from levysym.calculus.quantity import Spelling, Words
from levysym.distributions.base import Distribution
from levysym.models.conversions import as_the_slope, moment_of
from levysym.models.engine.standard import (
    ALPHA,
    DAM,
    DUAL_FREE,
    FREE,
    LEVEL,
    POINT,
    Standard,
    Weight,
    density_in_the_long_run,
    in_the_long_run,
    indicator,
    integral_of,
    workload_on,
)
from levysym.models.engine.track import Pay, Track, Y
from levysym.models.identities import REGENERATION
from levysym.models.model import Law, Put, SteadyLaw, with_moments
from levysym.models.queue.room import of_the_room
from levysym.models.record import found, is_recording, letter, unrecorded
from levysym.models.symbols import (
    at_most,
    chance_that,
    mean_of,
    transform_of,
    workload,
)
from levysym.processes.decay import has_decay_rate
from levysym.processes.exponent import DecayRate, RightInverse


class OnTrack(SteadyLaw):
    """A workload whose quantities are long-run means on one of the engine's standard tracks."""

    track: Track
    highest = property(lambda self: self.model.capacity)

    def _filled(self, standard: Standard, point: Expr = POINT, alpha: Expr = ALPHA) -> Expr:
        return standard.filled(self.model.upright, {LEVEL: self.highest, POINT: point, ALPHA: alpha})

    def _mean(self, rate: Expr) -> Standard:
        return in_the_long_run(self.track, Pay(source=rate))

    def open_cdf(self, x: Expr) -> Expr:
        below = self._filled(self._mean(indicator(workload_on(self.track) <= POINT)), x)
        return REGENERATION.gives(Words("the share of time at or below #1", x), at_most(workload(), x), below)

    def open_pdf(self, x: Expr) -> Expr:
        return as_the_slope(self.open_cdf, partial(self._filled, density_in_the_long_run(self.track)), x, self)

    def open_lst(self, alpha: Expr) -> Expr:
        transform = self._filled(self._mean(sp.exp(-ALPHA * workload_on(self.track))), alpha=alpha)
        return REGENERATION.gives("the transform", transform_of(workload(), alpha), transform)


class Stationary(OnTrack):
    """The workload of a queue with input X."""

    process = property(lambda self: self.model.process)
    track = property(lambda self: FREE if self.highest == sp.oo else DAM)

    @property
    def _empty(self) -> Standard:
        return self._mean(indicator(sp.Eq(Y, 0)))

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        empty = chance_that(workload(), "=", sp.S.Zero)
        return [(sp.S.Zero, REGENERATION.gives("the share of time at 0", empty, self._filled(self._empty)))]

    def open_lst(self, alpha: Expr) -> Expr:
        if self.highest == sp.oo:
            return super().open_lst(alpha)
        if is_recording():
            return Distribution.open_lst(self, alpha)  # from the tail, which has a name
        return self.mean_of(lambda y: sp.exp(-alpha * y))

    def mean_of(self, f: Weight) -> Expr:
        """The open formula for E f(Q), with a finite capacity."""
        return integral_of(f, self._empty, density_in_the_long_run(self.track), self.process, {LEVEL: self.highest})

    def open_moment(self, k: int) -> Expr:
        if self.highest != sp.oo:
            return super().open_moment(k)
        return with_moments(k + 1, [self.process], lambda: moment_of(workload(), self.open_lst, k, self.facts))

    @property
    def decay(self) -> Expr:
        return DecayRate(self.process, 0) if has_decay_rate(self.process, sp.S.Zero) else self.process.decay


class DualStationary(OnTrack):
    """The workload of a queue with input −X and no capacity."""

    track = DUAL_FREE
    decay = property(lambda self: RightInverse(self.model.process, 0))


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

    def _of_the_room(self, compute: Callable[[], Expr]) -> Expr:
        return of_the_room(self.law.model.process, self.highest, compute)

    def _above(self, x: Expr) -> Expr:
        return self._of_the_room(lambda: self.law.open_cdf(self.highest - x) - self.law.open_atom(self.highest - x))

    def _turned(self, label: str, symbol: Callable[[Basic], Spelling], formula: Expr) -> Expr:
        variable = workload() if isinstance(self.law, SteadyLaw) else letter("Y")
        return found(Words(label), symbol(variable), formula, "symmetry", Words("For the workload itself this gives"))

    def open_sf(self, x: Expr) -> Expr:
        return self._turned("the tail", lambda variable: chance_that(variable, ">", x), self._above(x))

    def open_cdf(self, x: Expr) -> Expr:
        return self._turned("the distribution function", lambda variable: at_most(variable, x), 1 - self._above(x))

    def open_pdf(self, x: Expr) -> Expr:
        def density(point: Expr) -> Expr:
            y = sp.Dummy("y")
            return self._flipped(self.law.open_pdf(y), y, point)

        return as_the_slope(self.open_cdf, density, x, self)

    def open_atom(self, x: Expr) -> Expr:
        return self._of_the_room(lambda: self.law.open_atom(self.highest - x))

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        with unrecorded():
            return [(self.highest - place, mass) for place, mass in self.law.point_masses()]

    def open_lst(self, alpha: Expr) -> Expr:
        transform = sp.exp(-alpha * self.highest) * self._of_the_room(lambda: self.law.open_lst(-alpha))
        return self._turned("the transform", lambda variable: transform_of(variable, alpha), transform)

    def open_moment(self, k: int) -> Expr:
        a, moments = self.highest, (self._of_the_room(partial(self.law.open_moment, j)) for j in range(1, k + 1))
        terms = (sp.binomial(k, j) * a ** (k - j) * (-1) ** j * moment for j, moment in enumerate(moments, start=1))
        return self._turned("the moment", lambda variable: mean_of(variable, k), a**k + sp.Add(*terms))
