"""The workload at a fixed time from the free paths, for bounded variation: X(t) = J(t) − c·t, with J increasing.

Kendall's identity gives the rate of the push at 0. Nothing is inverted in time, so kinks in time do no harm.
"""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from levysym.algebra.delays import delayed_pieces, delays
from levysym.algebra.facts import Facts
from levysym.calculus.causal import S
from levysym.calculus.integral import Integral
from levysym.calculus.node import Node, Slope, fresh, unguarded
from levysym.calculus.quantity import Spelling, Words
from levysym.distributions.base import mass_at
from levysym.models.identities import DYNKIN, KENDALL
from levysym.models.queue.jump_total import JumpTotal
from levysym.models.record import letter
from levysym.models.symbols import (
    at_most,
    chance_that,
    transform_of,
    value_of,
    workload,
)
from levysym.numerics.functions import Value
from levysym.numerics.scope import Scope, exact_value
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent


@dataclass(frozen=True)
class FreePaths:
    process: LevyProcess
    t: Expr
    x: Expr
    capacity: Expr

    @property
    def c(self) -> Expr:
        return self.process.paths.speed

    @property
    def has_fixed_sizes(self) -> bool:
        return bool(delays(Exponent(self.process, S, 0), S))

    @property
    def workload(self) -> Spelling:
        return value_of(workload(), self.t)

    def jumps(self, u: Expr, z: Expr, order: int = 1, from_left: bool = False) -> Expr:
        """P(J(u) ≤ z), its integral in z (order 0) or its density (order 2)."""
        exponent = sp.expand_mul(Exponent(self.process, S, 0) - self.c * S)
        return JumpTotal(z, order, from_left, sp.exp(u * exponent) / S**2, (), self.process)

    def push_rate(self, u: Expr) -> Expr:
        """E[−X(u)/u; −X(u) ≥ x], which is c times the chance that the queue is empty at time u."""
        room = self.c * u - self.x
        return (self.x * self.jumps(u, room) + self.jumps(u, room, 0)) / u

    def pushed(self, response: Callable[[Expr], Expr], *mentioned: Expr) -> Expr:
        """The effect at time t of all the push so far."""
        not_yet_empty = self.c * self.t <= self.x
        if self.process.never_falls or not_yet_empty == sp.true:
            return sp.S.Zero
        u = fresh("u", self.process, self.t, self.x, *mentioned)
        rate = KENDALL.gives(
            Words("the mean rate of the push at time #1", u), value_of(letter("r"), u), self.push_rate(u)
        )
        effect = Integral(response(self.t - u) * rate, u, self.x / self.c, self.t)
        return sp.Piecewise((0, not_yet_empty), (effect, True))

    def empty(self) -> Expr:
        symbol = chance_that(self.workload, "=", sp.S.Zero)
        return KENDALL.gives("the chance of an empty queue", symbol, self.push_rate(self.t) / self.c)

    def lst(self, alpha: Expr) -> Expr:
        """The Kella–Whitt martingale, solved as a differential equation in t."""
        if self.capacity != sp.oo:
            y = fresh("y", self.process, self.t, self.x, self.capacity, alpha)
            return sp.exp(-alpha * self.capacity) + alpha * Integral(
                sp.exp(-alpha * y) * self.cdf(y), y, 0, self.capacity
            )
        phi = Exponent(self.process, alpha, 0)
        lst = sp.exp(phi * self.t - alpha * self.x) - alpha * self.pushed(lambda v: sp.exp(phi * v), alpha)
        return DYNKIN.gives("the transform at a fixed time", transform_of(self.workload, alpha), lst)

    def cdf(self, y: Expr) -> Expr:
        """The inverse of `lst`."""
        cdf = self.jumps(self.t, y - self.x + self.c * self.t)
        if not self.process.never_falls:
            at_zero = [] if y.is_positive else [(self.empty(), sp.Eq(y, 0))]
            cdf = sp.Piecewise(*at_zero, (cdf - self._push_density(y, 2), True))
        return DYNKIN.gives("the law at a fixed time", at_most(self.workload, y), cdf)

    def pdf(self, y: Expr) -> Expr:
        return self.jumps(self.t, y - self.x + self.c * self.t, 2) - self._push_density(y, 3)

    def _push_density(self, y: Expr, order: int) -> Expr:
        if not self.has_fixed_sizes:
            return self.pushed(lambda v: self.jumps(v, y + self.c * v, order), y)
        # J has atoms, which a pointwise derivative under the integral would miss.
        z = sp.Dummy("z")
        result = unguarded(self.pushed(lambda v: self.jumps(v, z + self.c * v), y))
        for _ in range(order - 1):
            result = Slope.of(result, z) if result != 0 else result
        return result.xreplace({z: y})

    def atom(self, y: Expr) -> Expr:
        """For an input that never decreases."""
        full = 1 - self.jumps(self.t, y - self.x + self.c * self.t, 1, True)
        return sp.Piecewise(
            (full, sp.Eq(y, self.capacity)), (Uncut(self.process, self.t, self.x + 1, y + 1, sp.oo), True)
        )


class Uncut(Node):
    """Uncut(X, t, x, y, a): the chance that x + X stays in (0, a] until t and is then exactly at y."""

    def closed(self, facts: Facts) -> Expr:
        process, t, x, y, capacity = self.args
        c, jumps = process.paths.speed, process.jump_atoms()
        if not process.paths.is_compound_poisson or x == 0:
            return sp.S.Zero
        still = sp.exp(-process.paths.jump_rate * t)
        if not jumps:
            return sp.Piecewise((mass_at(y, x - c * t, still), y > 0), (0, True))
        if any(length.free_symbols for length in (c, t, x, y, capacity, *(size for size, _ in jumps))):
            return self
        total, shifts = y - x + c * t, sp.Add(*(rate * sp.exp(-size * S) for size, rate in jumps))
        if total < 0 or y <= 0:
            return sp.S.Zero
        # Between two moments at which a possible position meets a barrier, the same totals of jumps are allowed.
        totals = delayed_pieces(sp.exp(shifts), S, total)
        meetings = {(x + z - barrier) / c for z in totals for barrier in {0, capacity} - {sp.oo}} if c > 0 else set()
        weights, now = sp.S.One, sp.S.Zero
        for moment in sorted({m for m in meetings if 0 < m < t} | {t}):
            pieces = delayed_pieces(weights * sp.exp((moment - now) * shifts), S, total)
            alive = {z: w for z, w in pieces.items() if x + z - c * now <= capacity and x + z - c * moment > 0}
            weights, now = sp.Add(*(sp.expand(w) * sp.exp(-z * S) for z, w in alive.items())), moment
        return still * alive.get(total, 0)

    def ball(self, scope: Scope) -> Value:
        exact = {symbol: exact_value(scope, symbol) for symbol in self.free_symbols}
        return scope.value(self.xreplace(exact).closed(Facts()))
