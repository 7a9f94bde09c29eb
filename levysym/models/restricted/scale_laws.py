"""The solutions of the level-crossing equation in W, for a constant speed c and a constant join."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from levysym.calculus.causal import Inverse, S, inverse
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh, generics, unguarded
from levysym.distributions.base import Distribution
from levysym.distributions.foreign import Finite, WithDensity
from levysym.distributions.named import Deterministic
from levysym.distributions.nodes import Transform
from levysym.models.conversions import moment_of
from levysym.models.identities import CROSSING, REGENERATION
from levysym.models.model import with_moments
from levysym.models.queue.model import Queue
from levysym.models.record import letter
from levysym.models.restricted.equation import tail_of
from levysym.models.restricted.laws import Restricted, Weight
from levysym.models.scale import W, against_scale
from levysym.models.symbols import (
    transform_of,
    value_of,
    workload,
)
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.named import CompoundPoisson, Drift


@dataclass(frozen=True)
class Unrestricted:
    """The solution G if nobody balks. In transforms the equation is φ(α)·G̃(α) = 1 − Ṽ(α), or α without vacations.

    So G(x) = ∫ W(x − y)·P(V > y) dy, or W(x).
    """

    process: LevyProcess
    vacations: Distribution | None

    def at(self, x: Expr, order: int = 0) -> Expr:
        """G(x), or its density (order 1)."""
        X, V = self.process, self.vacations
        if V is None:
            return W(X, x, order=order)
        if isinstance(V, (Deterministic, Finite)):
            delayed = (mass * W(X, x - length, order=order - 1) for length, mass in V.point_masses())
            return W(X, x, order=order - 1) - sp.Add(*delayed)
        if isinstance(V, WithDensity):
            y = fresh("y", X, V, x)
            mixed = Integral(W(X, x - y, order=order - 1) * unguarded(V.pdf(y)), y, 0, x)
            return W(X, x, order=order - 1) - mixed
        if not (generics(X) or generics(V) or V.transform.has(Integral)):
            transform = (1 - V.transform) / (S * Exponent(X, S, 0))
            return Inverse(x, order, False, transform, [RightInverse(X, 0), *V.transform_poles])
        if order == 1:
            return against_scale(X, lambda y: tail_of(V, x - y), x)
        y = fresh("y", X, V, x)
        return Integral(W(X, x - y) * tail_of(V, y), y, 0, x)

    def integral(self, weight: Weight, upto: Expr) -> Expr:
        """The integral of the weight against G(dy) over [0, upto]."""
        if self.vacations is None:
            return against_scale(self.process, weight, upto)
        y = fresh("z", weight(upto), upto, self.process, self.vacations)
        return Integral(weight(y) * self.at(y, 1), y, 0, upto)


class InScaleFunctions(Restricted):
    """A law that follows from G up to the capacity and, without one, from its transform."""

    process = property(lambda self: self.equation.net_input)
    vacations = property(lambda self: self.model.vacations)
    unrestricted = property(lambda self: Unrestricted(self.process, self.vacations))

    def unbounded_transform(self, alpha: Expr) -> Expr:
        """G̃(α), if there is no capacity."""
        raise NotImplementedError

    def unbounded_mass(self) -> Expr:
        """G̃(0)."""
        raise NotImplementedError

    def mass(self) -> Expr:
        return self.unbounded_mass() if self.model.capacity == sp.oo else self.mass_up_to(self.model.capacity)

    def open_lst(self, alpha: Expr) -> Expr:
        if self.model.capacity != sp.oo:
            return super().open_lst(alpha)
        label = "the transform of the time in a cycle, up to a factor,"
        time = CROSSING.gives(label, value_of(letter("H"), alpha), self.unbounded_transform(alpha))
        return REGENERATION.gives("the transform", transform_of(workload(), alpha), self.normalised(time))

    def open_moment(self, k: int) -> Expr:
        if self.model.capacity != sp.oo:
            return super().open_moment(k)
        jumps = [self.process, *([] if self.vacations is None else [CompoundPoisson(1, self.vacations)])]
        return with_moments(k + 1, jumps, lambda: moment_of(workload(), self.open_lst, k, self.facts))


class WithVacations(InScaleFunctions):
    """Vacations, and no balking below the capacity."""

    def mass_up_to(self, x: Expr) -> Expr:
        return self.unrestricted.at(x)

    def unbounded_mass(self) -> Expr:
        return self.vacations.open_moment(1) / Exponent(self.process, 0, 1)

    def unbounded_transform(self, alpha: Expr) -> Expr:
        return (1 - Transform(self.vacations, alpha, 0)) / Exponent(self.process, alpha, 0)

    def open_pdf(self, x: Expr) -> Expr:
        return self.normalised(self.unrestricted.at(x, 1))

    @property
    def decay(self) -> Expr:
        if self.highest != sp.oo:
            return sp.oo
        by_jobs = sp.oo if self.equation.nobody_joins else Queue(self.process).stationary().decay
        return sp.Min(closed_form(by_jobs, self.facts), closed_form(self.vacations.decay, self.facts))


class Balked(InScaleFunctions):
    """Up to the balking level G is the unrestricted solution. Above, it is one job from there, or a vacation."""

    _level = property(lambda self: self.equation.last_joining)
    _speed = property(lambda self: self.model.speed.expr)

    def _from_below(self, weight: Weight) -> Expr:
        return self.process.arrival_rate / self._speed * self.unrestricted.integral(weight, self._level)

    def _tail(self, x: Expr, order: int) -> Expr:
        """The service time's tail (order 1) or the integral of that (order 0)."""
        tail = inverse((1 - self.model.service.transform) / S, x, order=1)
        return tail.at(x, order)

    def _without_jobs(self, x: Expr) -> Expr:
        """What G(x) would be if no job came: the atom, or the time at or below x during a vacation."""
        if self.vacations is None:
            return W(self.process, sp.S.Zero)
        if x == sp.oo:
            return self.vacations.open_moment(1) / self._speed
        return Unrestricted(Drift(-self._speed), self.vacations).at(x)

    def mass_up_to(self, x: Expr) -> Expr:
        above = self._without_jobs(x) + self._from_below(lambda y: self._tail(x - y, 0))
        return sp.Piecewise((self.unrestricted.at(x), x <= self._level), (above, True))

    def unbounded_mass(self) -> Expr:
        return self._without_jobs(sp.oo) + self._from_below(lambda y: sp.S.One) * self.model.service.open_moment(1)

    def unbounded_transform(self, alpha: Expr) -> Expr:
        def of_tail(law: Distribution) -> Expr:
            return -CompoundPoisson(1, law).open_exponent(alpha) / alpha

        without_jobs = self._without_jobs(sp.oo) if self.vacations is None else of_tail(self.vacations) / self._speed
        return without_jobs + of_tail(self.model.service) * self._from_below(lambda y: sp.exp(-alpha * y))

    def open_pdf(self, x: Expr) -> Expr:
        above = self.equation.source(x) / self._speed + self._from_below(lambda y: self._tail(x - y, 1))
        return self.normalised(sp.Piecewise((self.unrestricted.at(x, 1), x <= self._level), (above, True)))

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        return [(sp.S.Zero, self.normalised(W(self.process, sp.S.Zero)))] if self.equation.has_atom else []

    @property
    def decay(self) -> Expr:
        jumps = [self.model.service, *([] if self.vacations is None else [self.vacations])]
        return sp.oo if self.highest != sp.oo else sp.Min(*(closed_form(law.decay, self.facts) for law in jumps))
