"""A queue that switches its input at two levels (Bekker, "Queues with Lévy input and hysteretic control")."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Self

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.inputs import Number, nonnegative, positive, real, require
from levysym.calculus.closed_form import finished
from levysym.calculus.listing import public
from levysym.calculus.node import argument
from levysym.calculus.quantity import Words
from levysym.distributions.base import Distribution
from levysym.distributions.named import Deterministic
from levysym.errors import ParameterError
from levysym.models.hysteretic.cycle import Cycle
from levysym.models.hysteretic.law import HystereticLaw
from levysym.models.identities import MARKOV, REGENERATION
from levysym.models.model import Model, positive_condition, slope, with_moments
from levysym.models.passage import ExitPosition
from levysym.models.record import letter
from levysym.models.symbols import (
    constant,
    mean_of,
    workload,
)
from levysym.processes.base import LevyProcess, process


class HystereticQueue(Model):
    """A queue with input `stage1` until the workload Q is at or above `upper`, then `stage2` until it is at `lower`.

    It needs 0 ≤ lower < upper ≤ capacity. A cycle starts at `lower` in stage 1.

    Laws: `stationary`, `switch_position`.
    Of a cycle: `mean_stage_time`, `mean_cycle_time`, `mean_regulator`.
    In the long run: `stage_probability`, `loss_rate`.

    `derivation` gives the steps to any formula. In the formulas, m₁ is `upper` and m₂ is `lower`. Stage i has the
    functions φᵢ and Wᵢ (see `LevyProcess`) and lasts for Tᵢ, and L is the push at 0 in a cycle.

    >>> import levysym as ls
    >>> queue = ls.HystereticQueue(ls.BrownianMotion(0, 1), ls.BrownianMotion(-1, 1), upper=3, lower=1)
    >>> queue.mean_cycle_time(), queue.stationary().mean()
    (10, 41/30)
    """

    stage1, stage2, upper, lower, capacity = map(argument, range(5))

    def __new__(
        cls, stage1: LevyProcess, stage2: LevyProcess, upper: Number, lower: Number, capacity: Number = sp.oo
    ) -> Self:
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

    def in_words(self) -> Words:
        barriers = Words("0") if self.capacity == sp.oo else Words("0 and at #1", self.capacity)
        return Words(
            "The workload #1 is reflected at #2. Its input is #3 in stage 1, from #4 until it reaches #5, "
            "and then #6 in stage 2, until it is back.",
            *(workload(), barriers, self.stage1, self.lower, self.upper, self.stage2),
        )

    @public
    def stationary(self, stage: int | None = None) -> Distribution:
        """The law of the workload in steady state, or of the workload given the stage, 1 or 2.

        P(Q ≤ x) = (U₁(x) + U₂(x))/(E T₁ + E T₂), where Uᵢ(x) is the mean time at or below x in stage i of a cycle.
        Given stage i it is Uᵢ(x)/E Tᵢ. For x < m₁, U₁(x) = E L·W₁(x) − ∫ W₁ over [0, x − m₂].

        >>> queue = ls.HystereticQueue(ls.BrownianMotion(0, 1), ls.BrownianMotion(-1, 1), upper=3, lower=1)
        >>> queue.stationary().cdf(1), queue.stationary(stage=1).cdf(1)
        (2/5, 1/2)
        """
        return HystereticLaw(self, sp.Tuple(1, 2) if stage is None else sp.Tuple(_stage(stage)))

    @public
    def stage_probability(self, stage: int) -> Expr:
        """The share of time in stage i: E Tᵢ/(E T₁ + E T₂).

        >>> ls.HystereticQueue(ls.BrownianMotion(0, 1), ls.BrownianMotion(-1, 1), 3, 1).stage_probability(2)
        1/5
        """
        facts, cycle = self.steady_facts, Cycle.of(self)
        share = cycle.length(_stage(stage)) / (cycle.length(1) + cycle.length(2))
        return finished(REGENERATION.gives(f"the share of time in stage {stage}", constant(letter("p")), share), facts)

    @public
    def mean_stage_time(self, stage: int) -> Expr:
        """The expected length of this stage. It is `oo` for stage 2 if there is no steady state.

            E T₁ = W₁(m₁ − m₂)·W₁(m₁)/W₁′(m₁−) − ∫ W₁ over [0, m₁ − m₂]
            E T₂ = (E L − φ₁′(0)·E T₁)/φ₂′(0), if there is no capacity

        >>> queue = ls.HystereticQueue(ls.BrownianMotion(0, 1), ls.BrownianMotion(-1, 1), upper=3, lower=1)
        >>> queue.mean_stage_time(1), queue.mean_stage_time(2)
        (8, 2)
        """
        if _stage(stage) == 1:
            return finished(Cycle.of(self).length(1), self.facts)
        return self._if_stable(lambda: Cycle.of(self).length(2))

    @public
    def mean_cycle_time(self) -> Expr:
        """The expected length of a cycle: E T₁ + E T₂.

        >>> ls.HystereticQueue(ls.BrownianMotion(0, 1), ls.BrownianMotion(-1, 1), 3, 1).mean_cycle_time()
        10
        """
        cycle, symbol = Cycle.of(self), mean_of(letter("tau"))
        sentence = Words("A cycle has the two stages, so its mean length is")
        return self._if_stable(
            lambda: MARKOV.gives("the mean length of a cycle", symbol, cycle.length(1) + cycle.length(2), sentence)
        )

    @public
    def mean_regulator(self) -> Expr:
        """The expected push at 0 in one cycle: E L = W₁(m₁ − m₂)/W₁′(m₁−).

        >>> ls.HystereticQueue(ls.BrownianMotion(0, 1), ls.BrownianMotion(-1, 1), 3, 1).mean_regulator()
        2
        """
        return finished(Cycle.of(self).rise.push, self.facts)

    @public
    def switch_position(self) -> Distribution:
        """The law of the workload when stage 2 begins, before any cut at the capacity.

        It is that of `Queue(stage1).exit_position(upper, start=lower)`, with the mean m₂ + E L − φ₁′(0)·E T₁.

        >>> slow, fast = ls.MG1(2, ls.Exponential(2)), ls.MG1(2, ls.Exponential(2), speed=2)
        >>> ls.HystereticQueue(slow, fast, upper=3, lower=1).switch_position().mean()
        7/2
        """
        return (
            ExitPosition(self, self.stage1, self.upper, self.lower)
            if self.stage1.has_jumps
            else Deterministic(self.upper)
        )

    @public
    def loss_rate(self) -> Expr:
        """The work lost at the capacity per unit of time: (E L − φ₁′(0)·E T₁ − φ₂′(0)·E T₂)/(E T₁ + E T₂).

        >>> ls.HystereticQueue(ls.BrownianMotion(0, 1), ls.BrownianMotion(0, 2), 3, 1, capacity=3).loss_rate()
        1/5
        """
        if self.capacity == sp.oo:
            raise ParameterError(
                "loss_rate needs a finite capacity. Give one, as in HystereticQueue(X, Y, 2, 1, capacity=3)."
            )
        facts, cycle = self.steady_facts, Cycle.of(self)
        rate = with_moments(
            1, (self.stage1, self.stage2), lambda: cycle.lost_work / (cycle.length(1) + cycle.length(2))
        )
        return finished(REGENERATION.gives("the work lost in a unit of time", constant(letter("ell")), rate), facts)

    def _if_stable(self, formula: Callable[[], Expr]) -> Expr:
        return sp.oo if self.facts.decide(self.stability()) is False else finished(formula(), self.steady_facts)


def _stage(stage: int) -> int:
    if isinstance(stage, bool) or stage not in (1, 2):
        raise ParameterError(f"stage is {stage!r:.40}, but it must be 1 or 2.")
    return int(stage)
