"""M/G/1 with restrictions that depend on the workload.

Hu and Zazanis, "A sample path analysis of M/GI/1 queues with workload restrictions". All follows from level
crossing: the workload comes down through x at the rate speed(x)·f(x), and jumps over x as often.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import NO_FACTS
from levysym.algebra.fractions import is_rational, partial_fractions
from levysym.algebra.inputs import nonnegative, positive
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form, finished
from levysym.calculus.integral import Integral
from levysym.calculus.node import Node, argument, fresh, generics, unguarded
from levysym.distributions.base import Distribution
from levysym.distributions.foreign import distribution
from levysym.distributions.named import Deterministic
from levysym.errors import ParameterError
from levysym.models.model import Model, positive_condition
from levysym.models.queue.model import Queue, function_of_workload
from levysym.models.restricted.laws import Balked, Memoryless, Numerical
from levysym.numerics.precision import attempt
from levysym.numerics.scope import Scope
from levysym.processes.named import MG1

PROBES = [sp.Rational(5, 4) ** k for k in range(-40, 50)]


class RestrictedQueue(Model):
    """M/G/1 with a capacity, balking, and a speed and a chance of joining that depend on the workload.

    With `patience`, a job also leaves at once if its waiting time would exceed a fresh draw of that
    distribution. With `sojourn_patience` the same holds for its waiting time plus its own size. Both measure
    time in units of work.

    >>> from levysym import Exponential
    >>> RestrictedQueue(2, Exponential(2), capacity=2).stationary().atom(0)
    1/5
    """

    arrival_rate, service, speed, capacity, balk_above, join = map(argument, range(6))
    patience = property(lambda self: None if self.args[6] == sp.oo else self.args[6])
    sojourn_patience = property(lambda self: None if self.args[7] == sp.oo else self.args[7])
    vacations = property(lambda self: self.args[8] if len(self.args) > 8 else None)

    def __new__(
        cls,
        arrival_rate: Any,
        service: Any,
        speed: Any = 1,
        capacity: Any = sp.oo,
        balk_above: Any = sp.oo,
        join: Any = 1,
        patience: Any = sp.oo,
        sojourn_patience: Any = sp.oo,
        vacations: Any = None,
    ) -> Any:
        capacity = positive(capacity, "capacity", infinite=True)
        balk_above = nonnegative(balk_above, "balk_above", infinite=True)
        speed, join = function_of_workload(speed, "speed"), function_of_workload(join, "join")
        _check_range(speed, "speed", "positive at every workload above 0", capacity, lambda value: value > 0)
        _check_range(join, "join", "between 0 and 1", sp.Min(capacity, balk_above), _is_chance, with_zero=True)
        limits = [
            sp.oo if law is None or law == sp.oo else distribution(law, name, numbers=True)
            for law, name in ((patience, "patience"), (sojourn_patience, "sojourn_patience"))
        ]
        arrival_rate, service = positive(arrival_rate, "arrival_rate"), distribution(service, "service")
        away = Deterministic(0) if vacations is None else distribution(vacations, "vacations", numbers=True)
        last = [] if away.highest == 0 else [away]  # a server whose vacations take no time just waits
        return cls.of(arrival_rate, service, speed, capacity, balk_above, join, *limits, *last)

    def rules(self) -> Iterable[Boolean]:
        speed = [] if _varies(self.speed) else [self.speed.expr > 0]
        join = [] if _varies(self.join) else [self.join.expr >= 0, self.join.expr <= 1]
        return [self.arrival_rate > 0, self.capacity > 0, self.balk_above >= 0, *speed, *join]

    # The level-crossing equation.

    @property
    def _last_joining(self) -> Expr:
        """The highest workload at which a job may join."""
        limits = (law.highest for law in (self.patience, self.sojourn_patience) if law is not None)
        return sp.Min(self.balk_above, *limits)

    @property
    def _reach(self) -> Expr:
        """The highest possible workload."""
        sojourn = sp.oo if self.sojourn_patience is None else self.sojourn_patience.highest
        landing = sp.oo if sp.oo in (ends := (self._last_joining, self.service.highest)) else sp.Add(*ends)
        return sp.Min(self.capacity, landing, sojourn)

    def _willing(self, y: Expr) -> Expr:
        """The chance that a job joins at workload y ≤ `_last_joining`, before its own size counts."""
        return self.join(y) * (1 if self.patience is None else _at_least(self.patience, y))

    def _entering(self, y: Expr) -> Expr:
        rate = self.arrival_rate * self._willing(y)
        return rate if self._last_joining == sp.oo else sp.Piecewise((rate, y <= self._last_joining), (0, True))

    def _joining_at_most(self, y: Expr) -> Expr:
        """A bound on the rate of the jobs that join at workload y, whatever their size."""
        return self._entering(y) * (1 if self.sojourn_patience is None else _at_least(self.sojourn_patience, y))

    def _accepted_over(self, x: Expr, y: Expr) -> Expr:
        """The chance that a job's size takes the workload from y over x ≥ y, within its sojourn patience."""
        limit, B, size = self.sojourn_patience, self.service, fresh("t", self, x, y)
        if limit is None:
            return B.sf(x - y)
        if isinstance(limit, Deterministic):
            return sp.Piecewise((B.sf(x - y) - B.sf(limit.value - y), x < limit.value), (0, True))
        fixed = (
            sp.Piecewise((mass * _at_least(limit, y + value), value > x - y), (0, True))
            for value, mass in B.point_masses()
        )
        return sp.Add(*fixed, Integral(unguarded(B.pdf(size) * limit.sf(y + size)), size, x - y, sp.oo))

    def _crossing_terms(self, x: Expr, y: Expr) -> list[tuple[Expr, Expr, Expr]]:
        """The rate of jumps from y over x as a sum of outer(x)·K(x − y)·inner(y), each K by its transform."""
        limit, B = self.sojourn_patience, self.service
        entering = closed_form(self._entering(y), self.facts.plus(y >= 0))
        tail = (1 - B.transform) / S
        if limit is None:
            return [(sp.S.One, tail, entering)]
        if isinstance(limit, Deterministic):
            return [(sp.S.One, tail, entering), (-sp.S.One, 1 / S, entering * unguarded(B.sf(limit.value - y)))]
        if isinstance(B, Deterministic):
            return [(sp.S.One, tail, entering * _at_least(limit, y + B.value))]
        poles = partial_fractions((1 - limit.transform) / S, S, self.facts) if is_rational(limit.transform, S) else None
        if poles is None or poles.rest != 0:
            raise ParameterError(
                f"sojourn_patience is {limit}. With this service it must be a number, "
                "or of phase type with explicit rates."
            )
        # The patience has terms uⁿ·exp(r·u), and each is a derivative in r of exp(r·x)·K_r(x − y).
        r = sp.Dummy("r")
        tilted = (B.transform - B.transform.xreplace({S: -r})) / (-r - S)
        return [
            (
                w / sp.factorial(j) / sp.factorial(n - 1 - j) * x**j * sp.exp(root * x),
                tilted.diff(r, n - 1 - j).xreplace({r: root}),
                entering,
            )
            for root, n, w in poles.poles
            for j in range(n)
        ]

    @cached_property
    def _empties(self) -> bool:
        """Whether the workload reaches 0 in finite time."""
        x = sp.Dummy(positive=True)
        speed = closed_form(self.speed(x), self.facts)
        if not _varies(self.speed) or speed.has(sp.core.function.AppliedUndef) or self.speed(0) != 0:
            return True
        near_zero = speed.replace(sp.Piecewise, lambda *pairs: next(v for v, c in pairs if c.subs(x, PROBES[0] ** 4)))
        return (sp.limit(sp.log(near_zero) / sp.log(x), x, 0) < 1) == sp.true

    def stability(self) -> Boolean:
        if self.capacity != sp.oo or self.sojourn_patience is not None:
            return sp.true
        if self.service.mean() == sp.oo and not _varies(self.speed):
            return sp.false
        if self._last_joining != sp.oo:
            return sp.true
        load = self._load_at_infinity
        exactly_known = not (_varies(self.speed) or _varies(self.join))
        return sp.true if load is None or (load == 1 and not exactly_known) else positive_condition(1 - load)

    @cached_property
    def _load_at_infinity(self) -> Expr | None:
        x = sp.Dummy(positive=True)
        signed = {p: sp.Dummy(positive=True) for p in self.free_symbols if self.facts.positive(p)}
        ratio = closed_form(self._entering(x) / self.speed(x), self.facts).xreplace(signed)
        ratio = ratio.replace(
            sp.Piecewise, lambda *pairs: next((v for v, c in pairs if c.subs(x, sp.oo) == sp.true), sp.nan)
        )
        if ratio.has(Node, sp.nan, sp.core.function.AppliedUndef):
            return None
        try:
            limit = sp.limit(ratio, x, sp.oo).xreplace({new: old for old, new in signed.items()})
        except NotImplementedError:  # SymPy's way to say that the limit depends on a symbol's sign
            return None
        return None if limit.has(sp.Limit, sp.AccumBounds, sp.sign, sp.nan) else limit and limit * self.service.mean()

    def instability(self) -> str:
        load = "infinite" if self._last_joining != sp.oo else self._load_at_infinity
        return (
            f"The load at high workloads is {load}, which is not below 1, so there is no steady state. "
            "Raise the speed, lower join or give a capacity."
        )

    # Results.

    def stationary(self) -> Distribution:
        """The workload in steady state."""
        self.require_stability()
        if self._empties and closed_form(self._willing(sp.S.Zero), self.facts) == 0:
            return Deterministic(0)
        if not self._empties and self._last_joining == 0:
            return Deterministic(0)
        constant = not (_varies(self.speed) or _varies(self.join) or self.sojourn_patience is not None)
        if constant and (self.patience is None or isinstance(self.patience, Deterministic)):
            unbalked = self.facts.holds(self.capacity <= self._last_joining) or self._last_joining == sp.oo
            return Queue(self._input, self.capacity).stationary() if unbalked else Balked(self)
        reciprocal = 1 / self.service.transform
        if not generics(self.service) and reciprocal.expand().is_polynomial(S) and sp.degree(reciprocal, S) == 1:
            law = Memoryless(self)
            return Numerical(self) if law._needs_many_quadratures else law
        return Numerical(self)

    @property
    def _input(self) -> Any:
        return MG1(self.arrival_rate * self.join.expr, self.service, self.speed.expr)

    def join_probability(self) -> Expr:
        """The fraction of arrivals that join."""
        law = self.stationary()
        if isinstance(law, (Memoryless, Numerical)):
            accepted = (lambda y: 1) if self.sojourn_patience is None else (lambda y: self._accepted_over(y, y))
            return finished(
                law._mean_of(lambda y: self._willing(y) * accepted(y), self._last_joining), self.steady_facts
            )
        return finished(self._willing(sp.S.Zero) * law.cdf(self._last_joining), self.steady_facts)

    def transient(self, time: Any, start: Any = 0) -> Distribution:
        """The workload at a time, if the only restrictions are the capacity and a constant `join`."""
        if (
            _varies(self.speed)
            or _varies(self.join)
            or self._last_joining != sp.oo
            or self.patience
            or self.sojourn_patience
        ):
            raise ParameterError(
                "transient needs a constant speed and join, and no balking or patience. ls.simulate takes any."
            )
        return Queue(self._input, self.capacity).transient(time, start)


def _is_chance(value: Expr) -> Boolean:
    return (value >= 0) & (value <= 1)


def _varies(function: sp.Lambda) -> bool:
    return function.variables[0] in function.expr.free_symbols


def _at_least(law: Distribution, y: Expr) -> Expr:
    return unguarded(
        sp.Piecewise((1, y <= law.value), (0, True)) if isinstance(law, Deterministic) else law.sf(y) + law.atom(y)
    )


def _check_range(function: sp.Lambda, name: str, rule: str, upto: Expr, allowed: Any, with_zero: bool = False) -> None:
    """Try the function on a grid of workloads, and next to the numbers that its cases mention."""
    y = function.variables[0]
    if NO_FACTS.plus(y > 0).decide(allowed(function.expr)) is False:
        raise ParameterError(f"{name} is {function.expr.xreplace({y: sp.Symbol('x')})}, but it must be {rule}.")
    if function.expr.free_symbols != {y} or function.expr.has(sp.core.function.AppliedUndef):
        return
    numbers = [
        n * k for n in function.expr.atoms(sp.Rational) for k in (sp.Rational(999, 1000), 1, sp.Rational(1001, 1000))
    ]
    for point in [*([sp.S.Zero] if with_zero else []), *PROBES, *(abs(n) for n in numbers if n != 0)]:
        if (point <= upto) == sp.true or not upto.is_number and point == 0:
            ball = attempt(lambda: Scope({y: point})(function.expr), 100)  # noqa: B023
            low = ball.real < 0 or (ball.is_zero() and not with_zero)
            if low or (with_zero and ball.real > 1) or not ball.imag.contains(0):
                raise ParameterError(
                    f"{name} is {complex(ball.mid()).real:.6g} at the workload {float(point):.6g}, "
                    f"but it must be {rule}."
                )
