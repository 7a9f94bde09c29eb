"""The steady state of the hysteretic queue, as shares of the time in one cycle."""

from collections.abc import Callable, Iterable
from functools import partial

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.normal import refined
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import argument
from levysym.distributions.base import Distribution
from levysym.models.conversions import as_the_slope, moment_of
from levysym.models.hysteretic.cycle import Cycle
from levysym.models.identities import REGENERATION
from levysym.models.model import Put, SteadyLaw, with_moments
from levysym.models.record import is_recording
from levysym.models.symbols import (
    at_most,
    transform_of,
    workload,
)
from levysym.processes.decay import has_decay_rate
from levysym.processes.exponent import DecayRate


class HystereticLaw(SteadyLaw):
    """HystereticLaw(model, stages): the workload during these stages."""

    stages = argument(1)
    lowest = property(lambda self: sp.S.Zero if 1 in self.stages else self.model.lower)
    highest = property(lambda self: self.model.capacity if 2 in self.stages else self.model.upper)
    marks = property(lambda self: (self.model.lower, self.model.upper))

    @property
    def _cycle(self) -> Cycle:
        return Cycle.of(self.model)

    def rebuilt(self, put: Put) -> Distribution:
        return HystereticLaw(put(self.model), self.stages)

    def _share(self, first: Callable[[], Expr], second: Callable[[], Expr]) -> Expr:
        parts = {1: first, 2: second}
        return sp.Add(*(parts[stage]() for stage in self.stages)) / sp.Add(*map(self._cycle.length, self.stages))

    def _by_level(self, x: Expr, formula: Callable[[Expr, Facts], Expr]) -> Expr:
        """The formula on each of the three ranges, where it has no further cases."""
        model, y = self.model, sp.Dummy("x")
        ranges = [(y < model.lower, [y >= 0]), (y < model.upper, [y >= model.lower]), (sp.true, [y >= model.upper])]
        cases = [(condition.xreplace({y: x}), self.facts.plus(condition, *more)) for condition, more in ranges]
        chosen = [(c, facts) for c, facts in cases if c != sp.false and not facts.contradictory]
        chosen = chosen[:1] if chosen[0][0] == sp.true else chosen
        form = (lambda expr, facts: expr) if x.is_number else closed_form
        return sp.Piecewise(*((form(formula(y, facts), facts).xreplace({y: x}), c) for c, facts in chosen))

    def open_cdf(self, x: Expr) -> Expr:
        cycle = self._cycle

        def share(y: Expr) -> Expr:
            return self._share(lambda: cycle.rise_below(y), lambda: cycle.descent_below(y))

        if is_recording():
            stage = "" if len(self.stages) == 2 else f" in stage {self.stages[0]}"
            return REGENERATION.gives(f"the distribution function{stage}", at_most(workload(), x), share(x))
        return self._by_level(x, lambda y, facts: refined(share(y), facts))

    def open_pdf(self, x: Expr) -> Expr:
        return as_the_slope(self.open_cdf, self._density, x, self)

    def _density(self, x: Expr) -> Expr:
        model, cycle = self.model, self._cycle

        def in_range(y: Expr, facts: Facts) -> Expr:
            if facts.holds(y < model.upper):
                return self._share(lambda: cycle.rise.density(y), lambda: cycle.descent_low(y).diff(y))
            above = cycle.descent_high(y)
            return self._share(lambda: 0, lambda: closed_form(above, facts).diff(y))

        return self._by_level(x, in_range)

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        return [(place, self._share(partial(sp.S, mass), lambda: 0)) for place, mass in self._cycle.rise.atoms()]

    def open_lst(self, alpha: Expr) -> Expr:
        return REGENERATION.gives("the transform", transform_of(workload(), alpha), self._transform(alpha))

    def _transform(self, alpha: Expr) -> Expr:
        model, cycle = self.model, self._cycle
        if 2 in self.stages and model.capacity != sp.oo:
            return self._share(
                lambda: cycle.rise.integral(lambda y: sp.exp(-alpha * y)),
                lambda: cycle.descent_integral(lambda y: sp.exp(-alpha * y)),
            )
        return self._share(
            lambda: cycle.rise.integral(lambda y: sp.exp(-alpha * y)), lambda: cycle.descent_transform(alpha)
        )

    def open_moment(self, k: int) -> Expr:
        model, cycle = self.model, self._cycle
        if self.highest != sp.oo:
            return self._share(
                lambda: cycle.rise.integral(lambda y: y**k), lambda: cycle.descent_integral(lambda y: y**k)
            )
        return with_moments(
            k + 1, [model.stage1, model.stage2], lambda: moment_of(workload(), self.open_lst, k, self.facts)
        )

    @property
    def decay(self) -> Expr:
        first, second = self.model.stage1, self.model.stage2
        return sp.Min(
            first.decay, DecayRate(second, 0) if has_decay_rate(second, sp.S.Zero) else second.decay, evaluate=False
        )
