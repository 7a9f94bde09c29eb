"""The solutions of the level-crossing equation for any speed and join: in integrals, or in numbers."""

from collections.abc import Callable, Iterable
from functools import partial

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh, generics
from levysym.calculus.quantity import Spelling, Words
from levysym.models.conversions import as_the_slope
from levysym.models.identities import CROSSING, REGENERATION
from levysym.models.model import SteadyLaw
from levysym.models.record import is_recording, is_told, letter, named
from levysym.models.restricted.crossing import CrossingDensity, CrossingMean, is_rugged
from levysym.models.restricted.equation import CrossingEquation, equation_of
from levysym.models.restricted.stability import may_have_moment
from levysym.models.restricted.wording import equation_in_words
from levysym.models.symbols import (
    at_most,
    value_of,
    workload,
)

Weight = Callable[[Expr], Expr]
_ANY_LEVEL = sp.Dummy("x", dummy_index=1, positive=True)  # in the steps of a derivation


class Restricted(SteadyLaw):
    """A solution G of the equation, divided by its mass. G(dx) is proportional to the time in dx during a cycle."""

    @property
    def equation(self) -> CrossingEquation:
        return equation_of(self.model)

    highest = property(lambda self: self.equation.reach)
    marks = property(lambda self: (self.equation.last_joining,) if self.equation.last_joining != sp.oo else ())

    def mass_up_to(self, x: Expr) -> Expr:
        """G(x)."""
        raise NotImplementedError

    def mass(self) -> Expr:
        raise NotImplementedError

    def normalised(self, part: Expr) -> Expr:
        if is_recording() and not is_told(letter("G")):
            self._solution(_ANY_LEVEL)
        name = value_of(letter("G"), self.highest)
        return part / CROSSING.gives("its total mass", name, self.mass(), Words("Its total mass is"))

    def _solution(self, x: Expr) -> Expr:
        sentence = Words("#1 A solution is", equation_in_words(self.equation, x)) if is_recording() else None
        return CROSSING.gives("the solution", value_of(letter("G"), x), self.mass_up_to(x), sentence)

    def open_cdf(self, x: Expr) -> Expr:
        share = self.normalised(self._solution(x))
        sentence = Words(f"By {REGENERATION.name}, the distribution function is the share of the time in a cycle:")
        return REGENERATION.gives("the distribution function", at_most(workload(), x), share, sentence)


class ByExpectations(Restricted):
    """A law that is known by the integrals of weights."""

    def mean_of(self, weight: Weight, upto: Expr) -> Expr:
        """E[weight(Q); Q ≤ upto]."""
        raise NotImplementedError

    def open_lst(self, alpha: Expr) -> Expr:
        return self.mean_of(lambda y: sp.exp(-alpha * y), sp.oo)

    def open_moment(self, k: int) -> Expr:
        finite = sp.true if self.equation.vacations is None else may_have_moment(self.equation, k)
        return sp.Piecewise((self.mean_of(lambda y: y**k, sp.oo), finite), (sp.oo, True))

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        return [(sp.S.Zero, self.open_cdf(sp.S.Zero))] if self.equation.has_atom else []


class Memoryless(ByExpectations):
    """Exponential service. The rate of jumps from y over x factors, which leaves a linear differential equation."""

    @staticmethod
    def suits(equation: CrossingEquation) -> bool:
        """Whether this solution holds, and is no slower than a march through the equation."""
        model = equation.queue
        if equation.vacations is not None and equation.reaches_zero is None:
            return False  # the solver finds out from the numbers whether there are vacations
        if equation.nobody_joins:
            return True
        reciprocal = 1 / model.service.transform
        if generics(model.service) or not reciprocal.expand().is_polynomial(S) or sp.degree(reciprocal, S) != 1:
            return False
        if model.has(AppliedUndef):
            return True
        if equation.vacations is None and (model.free_symbols or generics(model) or not is_rugged(equation)):
            return True
        # Quadratures that have peaks are slow when nested, and vacations nest them three deep.
        density = Memoryless(model).unscaled_density(sp.Dummy(positive=True))
        return not closed_form(density, model.facts).has(Integral)

    def unscaled_density(self, x: Expr, balking: bool = False) -> Expr:
        """Not normalised. Past the last level at which jobs join, only the jobs from below count."""
        model, equation, y = self.model, self.equation, fresh("t", self, x)
        if equation.nobody_joins:
            return equation.source(x) / model.speed(x)
        rate, top = 1 / model.service.open_moment(1), equation.last_joining if balking else x

        def accepted(level: Expr) -> Expr:
            return equation.accepted_over(level, level)

        def arrivals(level: Expr) -> Expr:
            return model.arrival_rate * equation.willing(level)

        growth = arrivals(y) * accepted(y) / model.speed(y)
        if equation.vacations is not None:
            # Variation of constants: the jobs that join at z during a vacation start a solution from there.
            z = fresh("z", self, x)
            from_z = sp.exp(Integral(growth, y, z, top) - rate * (x - z))
            by_jobs = Integral(arrivals(z) * equation.source(z) / model.speed(z) * from_z, z, 0, top)
            return (equation.source(x) + accepted(x) * by_jobs) / model.speed(x)
        reference = sp.S.Zero if equation.has_atom else sp.Min(1, equation.last_joining, equation.reach)
        first = arrivals(sp.S.Zero) if equation.has_atom else 1
        return first * accepted(x) / model.speed(x) * sp.exp(Integral(growth, y, reference, top) - rate * x)

    def _integral(self, weight: Weight, upto: Expr, low: Expr = sp.S.Zero) -> Expr:
        level, y = self.equation.last_joining, fresh("y", self, upto, low, weight(sp.S.One))
        high = sp.Min(upto, self.highest)
        turn = sp.Max(low, sp.Min(high, level))

        def body(balking: bool) -> Expr:
            """A lower end that moves would hide that y is positive, which the closed form of the density needs."""
            density = self.unscaled_density(y, balking)
            return weight(y) * (closed_form(density, self.facts.plus(y > 0)) if low.free_symbols else density)

        above = Integral(body(balking=True), y, turn, high) if level != sp.oo else 0
        return Integral(body(balking=False), y, low, turn) + above

    def _unnormalised(self, weight: Weight, upto: Expr) -> Expr:
        return (weight(sp.S.Zero) if self.equation.has_atom else 0) + self._integral(weight, upto)

    def mass_up_to(self, x: Expr) -> Expr:
        return self._unnormalised(lambda y: sp.S.One, x)

    def mass(self) -> Expr:
        return self.mass_up_to(sp.oo)

    def mean_of(self, weight: Weight, upto: Expr) -> Expr:
        return self.normalised(self._unnormalised(weight, upto))

    def open_sf(self, x: Expr) -> Expr:
        return self.normalised(self._integral(lambda y: sp.S.One, sp.oo, x))

    def open_pdf(self, x: Expr) -> Expr:
        level, below = self.equation.last_joining, self.unscaled_density(x)
        return self.normalised(
            below if level == sp.oo else sp.Piecewise((below, x < level), (self.unscaled_density(x, True), True))
        )


class Numerical(ByExpectations):
    """The level-crossing equation, solved numerically."""

    def _mean_of(self, weight: Weight, upto: Expr) -> Expr:
        y = fresh("y", self, upto, weight(sp.S.One))
        return CrossingMean(self.model, closed_form(weight(y), self.facts.plus(y >= 0)), y, upto)

    def mean_of(self, weight: Weight, upto: Expr) -> Expr:
        mean = self._mean_of(weight, upto)
        if not is_recording():
            return mean
        body = closed_form(weight(_ANY_LEVEL), self.facts)
        template = r"\int_0^{#1}(#2)\,\mathrm{d}#3" if body.is_Add else r"\int_0^{#1}#2\,\mathrm{d}#3"
        return named(Spelling(template, upto, body, self.open_cdf(_ANY_LEVEL)), mean)

    def open_cdf(self, x: Expr) -> Expr:
        if x == 0 and not self.equation.has_atom:
            return sp.S.Zero
        share = self._mean_of(lambda y: sp.S.One, x)
        if not is_recording():
            return share
        sentence = Words("#1 Its solution with mass 1 is", equation_in_words(self.equation, x))
        return CROSSING.gives("the distribution function", at_most(workload(), x), share, sentence)

    def open_pdf(self, x: Expr) -> Expr:
        return as_the_slope(self.open_cdf, partial(CrossingDensity, self.model), x, self)
