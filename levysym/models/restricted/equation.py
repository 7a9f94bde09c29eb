"""The level-crossing equation of a restricted queue.

The workload comes down through x at the rate speed(x)·f(x), and jumps over x as often:

    speed(x)·f(x) = ν·P(V > x) + ∫ k(x, y) F(dy),     over 0 ≤ y ≤ x, for x below the capacity.

k(x, y) is the rate of the jobs that take it from y over x, and ν that of the vacations V. Without vacations ν is 0,
and the atom of F at 0 starts the solution off. With them there is no atom.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from levysym.algebra.fractions import is_rational, partial_fractions
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh, unguarded
from levysym.distributions.base import Distribution
from levysym.distributions.named import Deterministic
from levysym.errors import ParameterError
from levysym.processes.base import LevyProcess
from levysym.processes.named import MG1, Drift

if TYPE_CHECKING:
    from levysym.models.restricted.model import RestrictedQueue

NEAR_ZERO = sp.Rational(4, 5) ** 160


class KernelTerm(NamedTuple):
    """outer(x)·K(x − y)·inner(y), with K given by its transform."""

    outer: Expr
    transform: Expr
    inner: Expr


@dataclass(frozen=True)
class CrossingEquation:
    queue: "RestrictedQueue"

    # Where the workload can be.

    @property
    def last_joining(self) -> Expr:
        """The highest workload at which a job may join."""
        queue = self.queue
        limits = (law.highest for law in (queue.patience, queue.sojourn_patience) if law is not None)
        return sp.Min(queue.balk_above, *limits)

    @property
    def reach(self) -> Expr:
        """The highest possible workload."""
        queue = self.queue
        sojourn = sp.oo if queue.sojourn_patience is None else queue.sojourn_patience.highest
        landing = sp.oo if sp.oo in (ends := (self.last_joining, queue.service.highest)) else sp.Add(*ends)
        if self.vacations is None:
            return sp.Min(queue.capacity, landing, sojourn)
        by_jobs = sp.S.Zero if self.nobody_joins else sp.Min(landing, sojourn)
        return sp.Min(queue.capacity, sp.Max(by_jobs, self.vacations.highest))

    @cached_property
    def _empties_if(self) -> Boolean:
        """The condition that 1/speed is integrable at 0."""
        queue, x = self.queue, sp.Dummy(positive=True)
        speed = closed_form(queue.speed(x), queue.facts)
        if not varies(queue.speed) or speed.has(AppliedUndef) or queue.speed(0) != 0:
            return sp.true
        near_zero = speed.replace(sp.Piecewise, lambda *pairs: next(v for v, c in pairs if c.subs(x, NEAR_ZERO)))
        return sp.limit(sp.log(near_zero) / sp.log(x), x, 0) < 1

    @property
    def reaches_zero(self) -> bool | None:
        """Whether the workload reaches 0 in finite time. None if that depends on a symbol."""
        return self.queue.facts.decide(self._empties_if)

    @property
    def assumption(self) -> Boolean:
        """What the formulas take for granted if that is open: that the workload never reaches 0."""
        return ~self._empties_if if self.reaches_zero is None and self.queue.vacations is None else sp.true

    @property
    def vacations(self) -> Distribution | None:
        """A server that is never idle takes none."""
        return None if self.queue.vacations is None or self.reaches_zero is False else self.queue.vacations

    @property
    def has_atom(self) -> bool:
        """Whether the workload spends time at 0."""
        return self.vacations is None and bool(self.reaches_zero)

    @property
    def nobody_joins(self) -> bool:
        return bool(self.queue.join.expr == 0 or (self.last_joining == 0 and not self.has_atom))

    # The rates of its jumps.

    def source(self, x: Expr) -> Expr:
        """P(V > x): the vacations that take the workload over x, at ν = 1."""
        return sp.S.Zero if self.vacations is None else tail_of(self.vacations, x)

    def willing(self, y: Expr) -> Expr:
        """The chance that a job joins at workload y ≤ `last_joining`, before its own size counts."""
        return self.queue.join(y) * _at_least(self.queue.patience, y)

    def entering(self, y: Expr) -> Expr:
        """The rate of the jobs that are willing at any workload y."""
        rate = self.queue.arrival_rate * self.willing(y)
        return rate if self.last_joining == sp.oo else sp.Piecewise((rate, y <= self.last_joining), (0, True))

    def joining_at_most(self, y: Expr) -> Expr:
        """A bound on the rate of the jobs that join at workload y, whatever their size."""
        return self.entering(y) * _at_least(self.queue.sojourn_patience, y)

    def accepted_over(self, x: Expr, y: Expr) -> Expr:
        """The chance that a job's size takes the workload from y over x ≥ y, within its sojourn patience."""
        limit, B, size = self.queue.sojourn_patience, self.queue.service, fresh("t", self.queue, x, y)
        if limit is None:
            return B.sf(x - y)
        if isinstance(limit, Deterministic):
            return sp.Piecewise((B.sf(x - y) - B.sf(limit.value - y), x < limit.value), (0, True))
        fixed = (
            sp.Piecewise((mass * _at_least(limit, y + value), value > x - y), (0, True))
            for value, mass in B.point_masses()
        )
        return sp.Add(*fixed, Integral(unguarded(B.pdf(size) * limit.sf(y + size)), size, x - y, sp.oo))

    def kernel_terms(self, x: Expr, y: Expr) -> list[KernelTerm]:
        """k(x, y) as a sum of convolutions."""
        limit, B, facts = self.queue.sojourn_patience, self.queue.service, self.queue.facts
        entering = closed_form(self.entering(y), facts.plus(y >= 0))
        tail = (1 - B.transform) / S
        if limit is None:
            return [KernelTerm(sp.S.One, tail, entering)]
        if isinstance(limit, Deterministic):
            # Only a vacation takes the workload past the limit.
            within = sp.S.One if self.vacations is None else sp.Piecewise((1, x < limit.value), (0, True))
            too_long = entering * unguarded(B.sf(limit.value - y))
            return [KernelTerm(within, tail, entering), KernelTerm(-within, 1 / S, too_long)]
        if isinstance(B, Deterministic):
            return [KernelTerm(sp.S.One, tail, entering * _at_least(limit, y + B.value))]
        poles = partial_fractions((1 - limit.transform) / S, S, facts) if is_rational(limit.transform, S) else None
        if poles is None or poles.rest != 0:
            raise ParameterError(
                f"sojourn_patience is {limit}. With this service it must be a number, "
                "or of phase type with explicit rates."
            )
        # The patience has terms uⁿ·exp(r·u), and each is a derivative in r of exp(r·x)·K_r(x − y).
        r = sp.Dummy("r")
        tilted = (B.transform - B.transform.xreplace({S: -r})) / (-r - S)
        return [
            KernelTerm(
                w / sp.factorial(j) / sp.factorial(n - 1 - j) * x**j * sp.exp(root * x),
                tilted.diff(r, n - 1 - j).xreplace({r: root}),
                entering,
            )
            for root, n, w in poles.poles
            for j in range(n)
        ]

    @property
    def net_input(self) -> LevyProcess | None:
        """The process that drives the workload up to `last_joining`, if that is the same at each level."""
        queue = self.queue
        if varies(queue.speed):
            return None
        if self.nobody_joins and self.vacations is not None:
            return Drift(-queue.speed.expr)
        is_threshold = queue.patience is None or isinstance(queue.patience, Deterministic)
        if varies(queue.join) or queue.sojourn_patience is not None or not is_threshold:
            return None
        return MG1(queue.arrival_rate * queue.join.expr, queue.service, queue.speed.expr)


@lru_cache(maxsize=500)
def equation_of(queue: "RestrictedQueue") -> CrossingEquation:
    return CrossingEquation(queue)


def varies(function: sp.Lambda) -> bool:
    return function.variables[0] in function.expr.free_symbols


def tail_of(law: Distribution, x: Expr) -> Expr:
    """P(Y > x), for x ≥ 0."""
    return law.open_sf(x) if law.is_generic else unguarded(law.sf(x))


def _at_least(patience: Distribution | None, y: Expr) -> Expr:
    if patience is None:
        return sp.S.One
    if isinstance(patience, Deterministic):
        return sp.Piecewise((1, y <= patience.value), (0, True))
    return unguarded(patience.sf(y) + patience.atom(y))
