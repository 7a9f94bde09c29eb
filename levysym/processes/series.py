"""Convolution powers of a law and of its residual, and the Pollaczek–Khinchine series that they make."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr
from sympy.printing.str import StrPrinter

from levysym.algebra.facts import NONNEGATIVE, REAL, Facts
from levysym.calculus.causal import Causal, S
from levysym.calculus.integral import Sum, Summable
from levysym.calculus.node import argument, fresh, generics
from levysym.distributions.base import Distribution
from levysym.distributions.nodes import Transform
from levysym.processes.exponent import Exponent

if TYPE_CHECKING:
    from levysym.processes.scale import ScaleW

HIGHEST_WEIGHT = 8  # the degree of a polynomial that multiplies the terms of a series


def mean_of(law: Distribution) -> Expr:
    return -Transform(law, sp.S.Zero, 1)


class ConvolutionPower(Causal):
    """ConvolutionPower(x, order, from_left, B, n): order 1 is the distribution function of a sum of n draws of B."""

    law, times = argument(3, Distribution), argument(4)
    poles = property(lambda self: self.law.transform_poles)
    method = "convolved"

    @property
    def of_one_draw(self) -> Expr:
        return Transform(self.law, S, 0)

    @property
    def transform(self) -> Expr:
        return self.of_one_draw**self.times / S**2

    def signs(self, facts: Facts) -> Iterable[int]:
        return NONNEGATIVE if self.order <= 2 else REAL

    def is_probability(self, facts: Facts) -> bool:
        return self.order == 1

    def closed(self, facts: Facts) -> Expr:
        is_open = not self.times.is_Integer and not facts.negative(self.point)
        return self if is_open else super().closed(facts)

    def _sympystr(self, printer: StrPrinter) -> str:
        name = self.law.args[0].name if self.law.is_generic else printer.doprint(self.law)
        kind = {1: "cdf", 2: "pdf"}.get(self.order, f"cdf[{self.order - 1}]")
        point = printer.doprint(self.point) + "-" * self.from_left
        return f"{name}.{self.method}({printer.doprint(self.times)}).{kind}({point})"


class ResidualPower(ConvolutionPower, Summable):
    """The same for the residual law of B, whose density is P(B > x)/E B."""

    method = "residual.convolved"

    @property
    def of_one_draw(self) -> Expr:
        return (1 - Transform(self.law, S, 0)) / (mean_of(self.law) * S)

    def summed(self, weight: Expr, index: sp.Symbol, first: Expr) -> Expr | None:
        """The series is a scale function again as soon as the law is concrete, even one with an infinite mean."""
        return None if generics(self.law) else self.summed_as_scale_function(weight, index, first)

    def summed_as_scale_function(self, weight: Expr, index: sp.Symbol, first: Expr) -> Expr | None:
        """The sum of weight·self from `first` on, if the weight is a polynomial times a geometric term."""
        from levysym.processes.named import MG1  # which is written in the scale functions
        from levysym.processes.scale import ScaleW

        if self.times != index or index in self.with_arg(4, 1).free_symbols or first not in (0, 1):
            return None
        ratio, polynomial = _geometric_part(weight, index)
        rate, a = ratio / mean_of(self.law), sp.Dummy("a")
        if not polynomial.is_polynomial(index) or sp.degree(polynomial, index) > HIGHEST_WEIGHT or rate.is_nonpositive:
            return None
        # Each factor n is a·d/da of the plain series, for the arrival rate a.
        total, term = sp.S.Zero, ScaleW(self.point, self.order - 1, self.from_left, MG1(a, self.law), sp.S.Zero)
        for degree, coefficient in enumerate(reversed(sp.Poly(polynomial, index).all_coeffs())):
            term = a * term.diff(a) if degree else term
            total += coefficient * term
        skipped = polynomial.xreplace({index: 0}) * self.with_arg(4, 0) if first == 1 and self.order <= 1 else 0
        return total.xreplace({a: rate}) - skipped


def _geometric_part(weight: Expr, index: sp.Symbol) -> tuple[Expr, Expr]:
    """The r and the rest of weight = rⁿ·rest."""
    ratio, rest = sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(weight):
        base, power = factor.as_base_exp()
        if index in base.free_symbols or not (slope := power.diff(index)).is_Integer:
            rest *= factor
        else:
            ratio, rest = ratio * base**slope, rest * base ** power.xreplace({index: 0})
    return ratio, rest


def as_scale_function(expr: sp.Basic) -> Expr | None:
    """The inverse of `pollaczek_khinchine`, for one sum."""
    for power in sp.Mul.make_args(expr.body) if type(expr) is Sum and expr.high == sp.oo else ():
        if isinstance(power, ResidualPower):
            return power.summed_as_scale_function(expr.body / power, expr.variable, expr.low)
    return None


def with_scale_functions(formula: Expr) -> Expr:
    """With each such series as the scale function that it is, whose limits are known."""
    if not formula.has(ResidualPower):
        return formula
    return formula.replace(lambda part: as_scale_function(part) is not None, as_scale_function)


def pollaczek_khinchine(scale: "ScaleW") -> Expr | None:
    """W(x) = Σ (λ·E B/c)ⁿ·Bₑ*ⁿ(x)/c, if q is 0 and the exponent is c·s − λ·(1 − B̃(s)) for a generic law B."""
    if scale.q != 0 or not generics(scale) or not scale.process.paths.is_compound_poisson:
        return None
    phi, speed, rate = Exponent(scale.process, S, 0), scale.process.paths.speed, scale.process.paths.jump_rate
    laws = [law for law in generics(scale.process) if isinstance(law, Distribution)]
    if len(laws) != 1 or speed == 0 or sp.expand(phi - speed * S + rate * (1 - Transform(laws[0], S, 0))) != 0:
        return None
    n = fresh("n", scale)
    power = ResidualPower(scale.point, scale.order + 1, scale.from_left, laws[0], n)
    return Sum((rate * mean_of(laws[0]) / speed) ** n * power, n, int(scale.order > 0), sp.oo) / speed
