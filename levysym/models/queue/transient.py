"""The workload at a phase-type epoch or at a fixed time."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import argument, generics, unguarded
from levysym.calculus.quantity import Quantity
from levysym.distributions.base import Distribution, mass_at
from levysym.errors import ParameterError
from levysym.models.conversions import moment_of
from levysym.models.model import Law, Put, with_moments
from levysym.models.queue.fixed_time import FreePaths, Uncut
from levysym.models.queue.kernels import Kernel, RisingKernel, kernel_of
from levysym.models.queue.kinks_in_time import KinkedAtTime
from levysym.models.record import is_recording, named
from levysym.models.times.epochs import AtTime, at_epoch

if TYPE_CHECKING:
    from levysym.models.queue.model import Queue

# Inversion in time converges slowly until this multiple of the first time at which the queue can be empty.
CLOSE_TO_EMPTYING = sp.Rational(11, 10)


class Transient(Law):
    """Transient(queue, time, start)."""

    time, start = argument(1), argument(2)
    process = property(lambda self: self.model.upright)

    def rules(self) -> Iterable[Boolean]:
        bounded = [] if self.model.capacity == sp.oo else [self.start <= self.model.capacity]
        return [self.start >= 0, *bounded, *([self.time > 0] if isinstance(self.time, Expr) else [])]

    def rebuilt(self, put: Put) -> Distribution:
        return self.for_queue(put(self.model), put(self.start), put)

    def for_queue(self, queue: "Queue", start: Expr, put: Put) -> Distribution:
        """The law of this other queue from this start, at what `put` makes of the time."""
        time = put(self.time)
        return queue.stationary() if time == sp.oo else queue.transient(time, start)

    @property
    def _has_speed(self) -> bool:
        """Whether the time is fixed and the paths have bounded variation, so that they have a reach."""
        return isinstance(self.time, Expr) and self.process.paths.is_bounded and not generics(self.process)

    @property
    def lowest(self) -> Expr:
        if not self._has_speed or self.model.is_mirrored:
            return self.start if self.process.never_falls else sp.S.Zero
        return sp.Min(self.model.capacity, sp.Max(0, self.start - self.process.paths.speed * self.time))

    @property
    def highest(self) -> Expr:
        if self._has_speed and self.model.is_mirrored:
            return self.start + self.process.paths.speed * self.time
        return self.model.capacity

    def _at(self, one_epoch: Callable[[Kernel], Expr], by_paths: Callable[[FreePaths], Expr]) -> Expr:
        """A quantity from its value at an exponential time or, where that has kinks in time, from the free paths."""
        paths = FreePaths(self.process, self.time, self.start, self.model.capacity)
        needs_paths = self._needs_paths(paths)
        if needs_paths == sp.true:
            return by_paths(paths)
        inverted = at_epoch(lambda q: one_epoch(kernel_of(self.model, q, self.start)), self.time, self.facts)
        if not self._has_speed or not isinstance(node := unguarded(inverted), AtTime):
            return inverted
        if self.model.is_mirrored or self.model.capacity != sp.oo:
            # Between jumps −X rises, so what holds just above a level held at it just before.
            kinked = KinkedAtTime(*node.args, self.process, self.model.is_mirrored)
            return named(inverted.spelling, kinked) if isinstance(inverted, Quantity) else kinked
        return inverted if needs_paths == sp.false else sp.Piecewise((by_paths(paths), needs_paths), (inverted, True))

    def _needs_paths(self, paths: FreePaths) -> Boolean:
        """Where the free paths take the place of an inversion in time."""
        if not self._has_speed:
            return sp.false
        if self.process.never_falls:
            return sp.true
        if self.model.is_mirrored or self.model.capacity != sp.oo:
            return sp.false
        if paths.has_fixed_sizes:
            return sp.true
        return sp.false if self.start == 0 else paths.c * self.time < CLOSE_TO_EMPTYING * self.start

    def open_cdf(self, x: Expr) -> Expr:
        return self._at(lambda kernel: kernel.cdf(x), lambda paths: paths.cdf(x))

    def open_pdf(self, x: Expr) -> Expr:
        return self._at(lambda kernel: kernel.pdf(x), lambda paths: paths.pdf(x))

    def open_lst(self, alpha: Expr) -> Expr:
        return self._at(lambda kernel: kernel.lst(alpha), lambda paths: paths.lst(alpha))

    def open_moment(self, k: int) -> Expr:
        if self.model.capacity != sp.oo and is_recording():
            return super().open_moment(k)  # from the tail, which has a name
        if self.model.capacity != sp.oo:
            return self._at(
                lambda kernel: kernel.expectation(lambda y: y**k), lambda paths: super(Transient, self).open_moment(k)
            )

        def of(law: Kernel | FreePaths) -> Expr:
            return moment_of(law.workload, law.lst, k, self.facts)

        return self._at(of, of) if self.model.is_mirrored else with_moments(k, [self.process], lambda: self._at(of, of))

    def open_atom(self, x: Expr) -> Expr:
        if self.process.never_falls:
            return self._at(lambda kernel: RisingKernel.atom(kernel, x), lambda paths: paths.atom(x))  # type: ignore[arg-type]
        if self.process.paths.is_unbounded:
            return sp.S.Zero
        empty = sp.S.Zero if x.is_positive else self._at(lambda kernel: kernel.empty(), lambda paths: paths.empty())
        if not self._has_speed:
            return mass_at(x, sp.S.Zero, empty)
        return sp.Piecewise((empty, sp.Eq(x, 0)), (self._uncut(x), True))

    def _uncut(self, x: Expr) -> Expr:
        """An atom away from 0 comes from the paths that no barrier has touched."""
        if self.model.is_mirrored:
            top = self.highest + 1
            return Uncut(self.process, self.time, top - self.start, top - x, top)
        return Uncut(self.process, self.time, self.start, x, self.model.capacity)

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        if self.process.paths.is_unbounded:
            return []
        places = {sp.S.Zero, self.start, self.model.capacity} - {sp.oo}
        if self._has_speed:
            side = -1 if self.model.is_mirrored else 1
            totals = {k * size for size, _ in self.process.jump_atoms() for k in range(20)} | {sp.S.Zero}
            places |= {self.start + side * (total - self.process.paths.speed * self.time) for total in totals}
        return [(place, mass) for place in sorted(places, key=sp.srepr) if (mass := self.atom(place)) != 0]

    @property
    def decay(self) -> Expr:
        if isinstance(self.time, Expr):
            return sp.oo if self.model.is_mirrored else closed_form(self.process.decay, self.facts)
        raise ParameterError("At a random time the transform is given for alpha ≥ 0 only.")
