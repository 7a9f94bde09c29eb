"""The law of the workload after one exponential time, from a given start. All transient results grow from it."""

from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from levysym.calculus.causal import Causal, S, inverse
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh
from levysym.calculus.quantity import Spelling, Words
from levysym.errors import ParameterError
from levysym.models.engine.modes import modes_of
from levysym.models.engine.standard import (
    ALPHA,
    DAM,
    DUAL_FREE,
    FREE,
    INPUT,
    POINT,
    RATE,
    START,
    Standard,
    TimeSpent,
    Weight,
    indicator,
    integral_of,
    times_rate,
    workload_on,
)
from levysym.models.engine.track import Y
from levysym.models.identities import DYNKIN
from levysym.models.record import letter
from levysym.models.symbols import (
    at_most,
    chance_that,
    transform_of,
    value_of,
    workload,
)
from levysym.processes.exponent import Exponent
from levysym.processes.scale import ScaleZ

if TYPE_CHECKING:
    from levysym.models.queue.model import Queue


class Kernel(TimeSpent):
    """Input X and no capacity. The law is q times the discounted time. `level` is the capacity."""

    track = FREE

    @property
    def workload(self) -> Spelling:
        return value_of(workload(), letter("T", self))

    def _gives(self, what: str, symbol: Spelling, formula: Expr) -> Expr:
        label = Words(f"{what} from #1, at an exponential time #2 with rate #3,", self.start, letter("T", self), self.q)
        return DYNKIN.gives(label, symbol, formula)

    def _chance(self, rate: Expr, y: Expr) -> Expr:
        return self.filled(times_rate(self.earning(rate)), y)

    def cdf(self, y: Expr) -> Expr:
        below = self._chance(indicator(workload_on(self.track) <= POINT), y)
        return self._gives("the law", at_most(self.workload, y), below)

    def pdf(self, y: Expr) -> Expr:
        density = self.filled(times_rate(self.standard_density), y)
        return self._gives("the density", value_of(letter("p", self), y), density)

    def empty(self) -> Expr:
        empty = self.filled(times_rate(self.standard_atom))
        return self._gives("the chance of an empty queue", chance_that(self.workload, "=", sp.S.Zero), empty)

    @property
    def _standard_lst(self) -> Standard:
        return times_rate(self.earning(sp.exp(-ALPHA * workload_on(self.track)))).rewritten(sp.factor_terms)

    def lst(self, alpha: Expr) -> Expr:
        transform = self.filled(self._standard_lst, alpha=alpha)
        return self._gives("the transform", transform_of(self.workload, alpha), transform)

    def start_transform(self, beta: Expr, alpha: Expr) -> Expr:
        """The Laplace transform of `lst` in the start, in which it is a sum of exponentials."""
        modes = modes_of(self._standard_lst.formula.xreplace({START: Y})) or ()
        transform = sp.factor_terms(sp.Add(*(mode.weight / (POINT - mode.rate) for mode in modes)))
        return self.filled(Standard(transform), beta, alpha)

    def expectation(self, f: Weight) -> Expr:
        """E f(Q), for a finite capacity."""
        atom, density = times_rate(self.standard_atom), times_rate(self.standard_density)
        return integral_of(f, atom, density, self.process, self.values)


class DamKernel(Kernel):
    """Input X with a capacity."""

    track = DAM

    def lst(self, alpha: Expr) -> Expr:
        return self.expectation(lambda y: sp.exp(-alpha * y))


class DualKernel(Kernel):
    """Input −X and no capacity."""

    track = DUAL_FREE

    def cdf(self, y: Expr) -> Expr:
        below = 1 - self._chance(indicator(Y > POINT), y)
        return self._gives("the law", at_most(self.workload, y), below)

    def start_transform(self, beta: Expr, alpha: Expr) -> Expr:
        """In the start, `lst` is a sum of functions that are known by their transforms."""
        phi = Exponent(INPUT, S, 0)
        transforms = {node: node.formal_transform for node in self._standard_lst.formula.atoms(Causal)}
        transforms[ScaleZ(START, INPUT, RATE)] = phi / (S * (phi - RATE))
        transform = sp.factor_terms(self._standard_lst.formula.xreplace(transforms).xreplace({S: POINT}))
        return self.filled(Standard(transform), beta, alpha)


class RisingKernel(Kernel):
    """An input that never decreases: Q = min(x + X(T), capacity)."""

    def growth(self, alpha: Expr) -> Expr:
        """E exp(−α·X(T))."""
        return self.q / (self.q - Exponent(self.process, alpha, 0))

    def _free(self, distance: Expr, order: int = 1, from_left: bool = False) -> Expr:
        return inverse(self.growth(S) / S, distance, order=1).at(distance, order, from_left)

    def cdf(self, y: Expr) -> Expr:
        return self._free(y - self.start)

    def pdf(self, y: Expr) -> Expr:
        return self._free(y - self.start, 2)

    def atom(self, y: Expr) -> Expr:
        before = self._free(y - self.start, 1, True)
        return sp.Piecewise(
            (1 - before, sp.Eq(y, self.level)), (self.cdf(y) - before if self.process.rests else 0, True)
        )

    def lst(self, alpha: Expr) -> Expr:
        if self.level != sp.oo:
            return self.expectation(lambda y: sp.exp(-alpha * y))
        return self.growth(alpha) * sp.exp(-alpha * self.start)

    def start_transform(self, beta: Expr, alpha: Expr) -> Expr:
        return self.growth(alpha) / (alpha + beta)

    def expectation(self, f: Weight) -> Expr:
        y = fresh("y", f(self.start), self.q, self.level, self.process)
        return f(self.level) - Integral.of(f(y).diff(y) * self.cdf(y), y, self.start, self.level)


def kernel_of(queue: "Queue", q: Expr, start: Expr) -> Kernel:
    process = queue.upright
    if queue.is_mirrored and process.never_falls:
        raise ParameterError(f"{queue.process} never rises. Give it a capacity, or use the process {process} itself.")
    if process.never_falls:
        kind: type[Kernel] = RisingKernel
    elif queue.is_mirrored:
        kind = DualKernel
    else:
        kind = Kernel if queue.capacity == sp.oo else DamKernel
    return kind(process, queue.capacity, start, q)
