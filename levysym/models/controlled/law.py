"""The steady state of a controlled process."""

from collections.abc import Callable, Iterable

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.inputs import Number, exact, note
from levysym.calculus.closed_form import finished
from levysym.calculus.quantity import Words
from levysym.models.controlled.course import course_of
from levysym.models.conversions import as_the_slope
from levysym.models.engine.cases import by_cases
from levysym.models.engine.standard import indicator
from levysym.models.engine.steady import long_run_density, long_run_mean
from levysym.models.engine.track import Pay, Track, Y
from levysym.models.identities import REGENERATION
from levysym.models.model import SteadyLaw
from levysym.models.symbols import (
    at_most,
    chance_that,
)


class ControlledLaw(SteadyLaw):
    """Each quantity is the long-run mean of a function of the level."""

    @property
    def _track(self) -> Track:
        return course_of(self.model).track

    @property
    def lowest(self) -> Expr:
        return -sp.oo if self.model.lower is None else self.model.lower.level

    @property
    def highest(self) -> Expr:
        return sp.oo if self.model.upper is None else self.model.upper.level

    @property
    def marks(self) -> tuple[Expr, ...]:  # type: ignore[override]
        return tuple(
            level
            for level in self.model.layers.levels
            if not self.facts.holds((level <= self.lowest) | (level >= self.highest))
        )

    def _mean_of(self, f: Callable[[Expr], Expr], facts: Facts) -> Expr:
        track = self._track
        return by_cases(lambda case: long_run_mean(track, Pay(source=f(track.sign * Y)), case), facts)

    def open_cdf(self, x: Expr) -> Expr:
        share = self._mean_of(lambda level: indicator(level <= x), self.facts_inside(x))
        return REGENERATION.gives(Words("the share of time at or below #1", x), at_most(self.model.variable, x), share)

    def open_sf(self, x: Expr) -> Expr:
        share = self._mean_of(lambda level: indicator(level > x), self.facts_inside(x))
        return REGENERATION.gives(
            Words("the share of time above #1", x), chance_that(self.model.variable, ">", x), share
        )

    def open_pdf(self, x: Expr) -> Expr:
        def density(y: Expr) -> Expr:
            return by_cases(lambda case: long_run_density(self._track, y, case), self.facts_inside(y))

        return as_the_slope(self.open_cdf, density, x, self)

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        """The path rests only on a barrier that it drifts towards."""
        track = self._track
        if track.top is None or track.processes[0].paths.is_unbounded:
            return []
        place = track.sign * track.top.level
        return [(place, self._mean_of(lambda level: indicator(sp.Eq(level, place)), self.facts))]

    def lst(self, alpha: Number) -> Expr:
        """E exp(−α·U), which is `oo` where it diverges. If only `lower` bounds U, a plain symbol is a positive α."""
        alpha, facts = exact(alpha, "alpha"), self.facts
        if alpha.is_Symbol and alpha.is_nonpositive is None and self.lowest != -sp.oo and self.highest == sp.oo:
            note(alpha >= 0)
            facts = facts.plus(alpha > 0)
        return finished(self._mean_of(lambda level: sp.exp(-alpha * level), facts), facts)

    def open_lst(self, alpha: Expr) -> Expr:
        s = sp.Dummy("s", positive=True)
        return self._mean_of(lambda level: sp.exp(-s * level), self.facts).xreplace({s: alpha})

    def open_moment(self, k: int) -> Expr:
        return self._mean_of(lambda level: level**k, self.facts)
