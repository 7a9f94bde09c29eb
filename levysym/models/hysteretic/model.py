"""A queue that switches its input at two levels (Bekker, "Queues with Lévy input and hysteretic control")."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.inputs import nonnegative, positive, real, require
from levysym.calculus.causal import S, inverse
from levysym.calculus.closed_form import closed_form, finished
from levysym.calculus.integral import Integral
from levysym.calculus.node import argument, fresh
from levysym.distributions.base import Distribution, moment_from
from levysym.distributions.named import Deterministic
from levysym.errors import ParameterError
from levysym.models.model import Model, Put, SteadyLaw, positive_condition, slope, with_moments
from levysym.models.queue.passage import ExitPosition, Occupation, W, occupation
from levysym.processes.base import process
from levysym.processes.decay import has_decay_rate
from levysym.processes.exponent import DecayRate, Exponent, RightInverse


class HystereticQueue(Model):
    """Input `stage1` until the workload is at or above `upper`, then `stage2` until it is back at `lower`.

    A cycle starts at `lower` in stage 1. All results are ratios of expected times in one cycle.

    >>> from levysym import BrownianMotion
    >>> HystereticQueue(BrownianMotion(0, 1), BrownianMotion(-1, 1), 3, 1).mean_cycle_time()
    10
    """

    stage1, stage2, upper, lower, capacity = map(argument, range(5))

    def __new__(cls, stage1: Any, stage2: Any, upper: Any, lower: Any, capacity: Any = sp.oo) -> Any:
        stage1, stage2 = process(stage1, "stage1"), process(stage2, "stage2")
        upper, lower, capacity = positive(upper, "upper"), nonnegative(lower, "lower"), real(capacity, "capacity", True)
        require(upper - lower > 0, "lower", lower, f"below upper, which is {upper}")
        require(capacity - upper >= 0, "capacity", capacity, f"at least upper, which is {upper}")
        if stage1.never_rises:
            raise ParameterError(f"stage1 is {stage1}, which never rises, so no cycle ends. Use Queue(stage1).")
        return cls.of(stage1, stage2, upper, lower, capacity)

    def rules(self) -> Iterable[Boolean]:
        bounded = [] if self.capacity == sp.oo else [self.upper <= self.capacity]
        return [
            self.lower >= 0,
            self.lower < self.upper,
            *bounded,
            *self.stage1.needs_to_fall(),
            *self.stage2.needs_to_fall(),
        ]

    def stability(self) -> Boolean:
        if self.stage2.never_falls or (self.capacity == sp.oo and slope(self.stage1) == -sp.oo):
            return sp.false
        return positive_condition(slope(self.stage2)) if self.capacity == sp.oo else sp.true

    def instability(self) -> str:
        if self.stage2.never_falls:
            return "stage 2 never decreases, so the workload never returns to lower. Give it a negative drift."
        if slope(self.stage1) == -sp.oo:
            return "stage 1 has jumps of infinite mean, so a cycle has infinite mean length. Give a capacity."
        drift = -slope(self.stage2)
        return (
            f"stage 2 has mean drift {drift}, which is not negative, so the workload has no steady state. "
            "Raise its speed or give a capacity."
        )

    # One cycle, in open formulas.

    @property
    def _stage1(self) -> Occupation:
        return occupation(self.stage1, self.upper, self.lower)

    def _stage1_transform(self, alpha: Expr) -> Expr:
        return self._stage1.integral(lambda y: sp.exp(-alpha * y))

    def _stage2_transform(self, alpha: Expr) -> Expr:
        """The Kella–Whitt martingale over a whole cycle, which ends where it began. There is no capacity."""
        in_stage1 = Exponent(self.stage1, alpha, 0) * self._stage1_transform(alpha)
        return (alpha * self._stage1.push - in_stage1) / Exponent(self.stage2, alpha, 0)

    def _stage2_low(self, x: Expr) -> Expr:
        """The time in stage 2 at or below x ≤ upper. The stage starts above x, so only its exit at `lower` matters."""
        return W(self.stage2, x - self.lower, order=-1)

    def _stage2_high(self, x: Expr) -> Expr:
        """The same for x > upper: the inverse of the transform. A capacity cuts the paths above it, and no more."""
        ratio = Exponent(self.stage1, S, 0) / (S * Exponent(self.stage2, S, 0))
        poles = [RightInverse(self.stage2, 0)]
        spread = self._stage1.integral(lambda y: inverse(ratio, x - y, poles, order=1))
        return self._stage1.push * W(self.stage2, x) - spread

    def _stage2_below(self, x: Expr) -> Expr:
        if not self.stage1.has_jumps:  # stage 2 then starts exactly at `upper`
            return self._stage2_low(x) - W(self.stage2, x - self.upper, order=-1)
        return sp.Piecewise((self._stage2_low(x), x <= self.upper), (self._stage2_high(x), True))

    def _stage_time(self, stage: int) -> Expr:
        if stage == 1:
            return self._stage1.total
        if self.capacity != sp.oo:
            return self._stage2_below(self.capacity)
        # The drifts and the push at 0 cancel over a cycle.
        rise = self._stage1.push - Exponent(self.stage1, 0, 1) * self._stage1.total
        return (rise if self.stage1.has_jumps else self.upper - self.lower) / Exponent(self.stage2, 0, 1)

    # Results.

    def stationary(self, stage: Any = None) -> Distribution:
        """The workload in steady state, or the workload given the stage."""
        return HystereticLaw(self, sp.Tuple(1, 2) if stage is None else sp.Tuple(_stage(stage)))

    def stage_probability(self, stage: Any) -> Expr:
        """P(J = stage)."""
        facts = self.steady_facts
        return finished(self._stage_time(_stage(stage)) / (self._stage_time(1) + self._stage_time(2)), facts)

    def mean_stage_time(self, stage: Any) -> Expr:
        """The expected length of this stage. It is `oo` for a stage 2 that may never end."""
        if _stage(stage) == 1:
            return finished(self._stage_time(1), self.facts)
        return self._if_stable(lambda: self._stage_time(2))

    def mean_cycle_time(self) -> Expr:
        """The expected length of a cycle."""
        return self._if_stable(lambda: self._stage_time(1) + self._stage_time(2))

    def mean_regulator(self) -> Expr:
        """The expected push at 0 in one cycle: W₁(m₁ − m₂)/W₁′(m₁)."""
        return finished(self._stage1.push, self.facts)

    def switch_position(self) -> Distribution:
        """The workload when stage 2 begins, before any cut at the capacity."""
        return (
            ExitPosition(self, self.stage1, self.upper, self.lower)
            if self.stage1.has_jumps
            else Deterministic(self.upper)
        )

    def _exit_law(self, level: Expr, start: Expr) -> Distribution:
        return self.switch_position()

    def _if_stable(self, formula: Any) -> Expr:
        return sp.oo if self.facts.decide(self.stability()) is False else finished(formula(), self.steady_facts)


def _stage(stage: Any) -> int:
    if isinstance(stage, bool) or stage not in (1, 2):
        raise ParameterError(f"stage is {stage!r:.40}, but it must be 1 or 2.")
    return int(stage)


class HystereticLaw(SteadyLaw):
    """HystereticLaw(model, stages): the workload during these stages."""

    stages = argument(1)
    lowest = property(lambda self: sp.S.Zero if 1 in self.stages else self.model.lower)
    highest = property(lambda self: self.model.capacity if 2 in self.stages else self.model.upper)
    marks = property(lambda self: (self.model.lower, self.model.upper))

    def rebuilt(self, put: Put) -> Distribution:
        return HystereticLaw(put(self.model), self.stages)

    def _share(self, first: Any, second: Any) -> Expr:
        parts = {1: first, 2: second}
        return sp.Add(*(parts[stage]() for stage in self.stages)) / sp.Add(*map(self.model._stage_time, self.stages))

    def _by_level(self, x: Expr, formula: Any) -> Expr:
        """The formula on each of the three ranges, where it has no further cases."""
        model, y = self.model, sp.Dummy("x")
        ranges = [(y < model.lower, [y >= 0]), (y < model.upper, [y >= model.lower]), (sp.true, [y >= model.upper])]
        cases = [(condition.xreplace({y: x}), self.facts.plus(condition, *more)) for condition, more in ranges]
        chosen = [(c, facts) for c, facts in cases if c != sp.false and not facts.contradictory]
        chosen = chosen[:1] if chosen[0][0] == sp.true else chosen
        form = (lambda expr, facts: expr) if x.is_number else closed_form
        return sp.Piecewise(*((form(formula(y, facts), facts).xreplace({y: x}), c) for c, facts in chosen))

    def open_cdf(self, x: Expr) -> Expr:
        model = self.model

        def in_range(y: Expr, facts: Any) -> Expr:
            first = model._stage1.cumulative(y) if facts.holds(y < model.upper) else model._stage1.total
            return self._share(lambda: first, lambda: model._stage2_below(y))

        return self._by_level(x, in_range)

    def open_pdf(self, x: Expr) -> Expr:
        model = self.model

        def in_range(y: Expr, facts: Any) -> Expr:
            if facts.holds(y < model.upper):
                return self._share(lambda: model._stage1.density(y), lambda: model._stage2_low(y).diff(y))
            above = model._stage2_high(y) if model.stage1.has_jumps else model._stage2_below(y)
            return self._share(lambda: 0, lambda: closed_form(above, facts).diff(y))

        return self._by_level(x, in_range)

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        return [(place, self._share(lambda m=mass: m, lambda: 0)) for place, mass in self.model._stage1.atoms()]

    def open_lst(self, alpha: Expr) -> Expr:
        model = self.model
        if 2 in self.stages and model.capacity != sp.oo:
            return self._share(
                lambda: model._stage1_transform(alpha), lambda: self._stage2_integral(lambda y: sp.exp(-alpha * y))
            )
        return self._share(lambda: model._stage1_transform(alpha), lambda: model._stage2_transform(alpha))

    def _stage2_integral(self, weight: Any) -> Expr:
        """The integral of a smooth weight over the time in stage 2, by parts up to the capacity."""
        model = self.model
        y = fresh("z", self, weight(sp.S.One))
        high = model._stage2_high(y) if model.stage1.has_jumps else model._stage2_below(y)
        parts = [(model._stage2_low(y), model.lower, model.upper), (high, model.upper, model.capacity)]
        by_parts = sp.Add(*(Integral(weight(y).diff(y) * below, y, a, b) for below, a, b in parts))
        return weight(model.capacity) * model._stage_time(2) - by_parts

    def open_moment(self, k: int) -> Expr:
        model = self.model
        if self.highest != sp.oo:
            return self._share(
                lambda: model._stage1.integral(lambda y: y**k), lambda: self._stage2_integral(lambda y: y**k)
            )
        return with_moments(k + 1, [model.stage1, model.stage2], lambda: moment_from(self.open_lst, k, self.facts))

    @property
    def decay(self) -> Expr:
        first, second = self.model.stage1, self.model.stage2
        return sp.Min(
            first.decay, DecayRate(second, 0) if has_decay_rate(second, sp.S.Zero) else second.decay, evaluate=False
        )
