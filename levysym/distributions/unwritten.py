"""The distribution function of a law of high order, which is evaluated without being written out.

Written out it has a term for each phase, and takes a time that is at least quadratic in their number.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import IntEnum
from itertools import repeat
from operator import sub

import sympy as sp
from flint import acb, acb_poly, arb, ctx, fmpq
from sympy import Expr
from sympy.printing.str import StrPrinter

from levysym.algebra.facts import ANY, NONNEGATIVE, REAL, Facts
from levysym.calculus.node import Node, argument
from levysym.distributions import gamma_values
from levysym.distributions.base import Distribution
from levysym.distributions.nodes import Cumulative
from levysym.numerics.functions import Value
from levysym.numerics.inversion import Mode, modes, sum_of_modes
from levysym.numerics.precision import MOST_BITS
from levysym.numerics.scope import Scope, rational, unknown

MOST_WRITTEN_PHASES = 170  # past this, a factorial is out of the range of floats
MOST_WRITTEN_RATES = 60
MOST_WRITTEN_IN_A_QUANTILE = 20  # it has no closed form that the terms would lead to
SPARE_BITS = 12
FLANKS = (-16, -4, 0, 4, 16)  # in standard deviations from the mean


class Kind(IntEnum):
    """The numbers after `PDF` stand for its derivatives."""

    SF = 0
    CDF = 1
    PDF = 2


class OfHighOrder(Distribution):
    """A law with a density on (0, ∞) that may have too many terms to be written out."""

    most_written = MOST_WRITTEN_RATES

    @property
    def order(self) -> Expr:
        """About the number of its terms. It is 0 where symbols leave no choice but to write them."""
        raise NotImplementedError

    @property
    def mean_and_deviation(self) -> tuple[Expr, Expr]:
        raise NotImplementedError

    def unwritten(self, x: Expr, kind: Kind) -> Expr:
        return Unwritten(self, x, kind)

    def value(self, point: Expr, kind: int, scope: Scope) -> acb:
        """For `Unwritten`, at a point that is not negative."""
        extra, terms = scope.cached(("tail", self), (), self._sharp_modes)
        if terms is None:
            return unknown()
        with ctx.extraprec(extra):
            for _ in range(kind - Kind.CDF):
                terms = [(root, root * polynomial + polynomial.derivative()) for root, polynomial in terms]
            scope.spend(len(terms) / 4)
            total = sum_of_modes(terms, scope(point))
            return total if kind == Kind.SF else 1 - total if kind == Kind.CDF else -total

    def _sharp_modes(self, scope: Scope) -> tuple[int, list[Mode] | None]:
        """Close rates give huge weights that cancel. Returns the extra bits that this takes, and the modes."""
        goal, extra = ctx.prec, 0
        while extra <= MOST_BITS:
            with ctx.extraprec(extra):
                terms = self.tail_modes(scope)
            radii = (weight.rad() for _, polynomial in terms or () for weight in polynomial.coeffs())
            if terms is not None and all(radius < arb(2) ** (SPARE_BITS - goal) for radius in radii):
                return extra, terms
            extra = 2 * extra + 128
        return 0, None

    def tail_modes(self, scope: Scope) -> list[Mode] | None:
        """P(Y > x) as an exponential polynomial. None if its rates cannot be told apart."""
        raise NotImplementedError

    def has_more_terms_than(self, most: int) -> bool:
        return bool(self.order.is_Rational and self.order > most)

    def written(self, x: Expr, kind: Kind) -> Expr:
        if kind == Kind.SF:
            return super().open_sf(x)
        return super().open_cdf(x) if kind == Kind.CDF else super().open_pdf(x)

    def _formula(self, x: Expr, kind: Kind) -> Expr:
        return self.unwritten(x, kind) if self.has_more_terms_than(self.most_written) else self.written(x, kind)

    def open_sf(self, x: Expr) -> Expr:
        return self._formula(x, Kind.SF)

    def open_cdf(self, x: Expr) -> Expr:
        return self._formula(x, Kind.CDF)

    def open_pdf(self, x: Expr) -> Expr:
        return self._formula(x, Kind.PDF)

    def tail_to_solve(self, x: Expr) -> Expr:
        is_long = self.has_more_terms_than(MOST_WRITTEN_IN_A_QUANTILE)
        return self.unwritten(x, Kind.SF) if is_long else super().tail_to_solve(x)


class GammaShaped(OfHighOrder):
    """A gamma law, whose shape is its `order`."""

    rate: Expr
    most_written = MOST_WRITTEN_PHASES

    @property
    def mean_and_deviation(self) -> tuple[Expr, Expr]:
        return self.order / self.rate, sp.Integer(math.isqrt(int(self.order))) / self.rate

    def unwritten(self, x: Expr, kind: Kind) -> Expr:
        """With the rate 1, so that the law holds no symbol."""
        standard = Unwritten(self.func(self.order, 1), self.rate * x, kind)
        return self.rate * standard if kind == Kind.PDF else standard

    def value(self, point: Expr, kind: int, scope: Scope) -> acb:
        x = scope(point)
        # The logarithms of the density's factors are of the size of the shape, and cancel.
        with ctx.extraprec(2 * int(self.order).bit_length()):
            shape = scope(self.order)
            if kind >= Kind.PDF:
                return gamma_values.density(shape, x, kind - Kind.PDF)
            return gamma_values.tail(shape, x, kind == Kind.SF, scope)


class Unwritten(Node):
    """Unwritten(law, x, kind): the tail, the distribution function or the density of a law in numbers, at x ≥ 0."""

    law, point = argument(0, OfHighOrder), argument(1)

    @property
    def kind(self) -> int:
        return int(self.args[2])

    def partial(self, position: int) -> Expr | None:
        if position != 1:
            return None
        if self.kind == Kind.SF:
            return -Unwritten(self.law, self.point, Kind.PDF)
        return Unwritten(self.law, self.point, self.kind + 1)

    def signs(self, facts: Facts) -> Iterable[int]:
        if facts.nonnegative(self.point) and self.kind <= Kind.PDF:
            return NONNEGATIVE
        return REAL if facts.nonnegative(self.point) else ANY

    def closed(self, facts: Facts) -> Expr:
        if self.kind <= Kind.CDF and self.point in (0, sp.oo):
            return sp.Integer((self.kind == Kind.SF) == (self.point == 0))
        return self

    def as_cumulative(self) -> Expr:
        """The same in the node that any law has for its distribution function, which LaTeX can show."""
        cumulative = Cumulative(self.point, max(self.kind, Kind.CDF), False, self.law)
        return 1 - cumulative if self.kind == Kind.SF else cumulative

    def kinks(self, scope: Scope, horizon: fmpq) -> list[Value]:
        """It has none, but its mass is in a narrow range, which a quadrature or an interpolant must not pass over."""
        mean, deviation = (rational(scope.value(part)) for part in self.law.mean_and_deviation)
        return [fmpq(0), *(level for k in FLANKS if (level := mean + k * deviation) > 0)]

    def ball(self, scope: Scope) -> Value:
        if scope(self.point).is_zero() and self.kind <= Kind.CDF:
            return fmpq(int(self.kind == Kind.SF))
        return self.law.value(self.point, self.kind, scope)

    def _sympystr(self, printer: StrPrinter) -> str:
        name = Kind(min(self.kind, Kind.PDF)).name.lower() + "'" * (self.kind - Kind.PDF)
        return f"{printer.doprint(self.law)}.{name}({printer.doprint(self.point)})"


def modes_of_a_sum(rates: Sequence[Expr], scope: Scope) -> list[Mode] | None:
    """Those of the tail of a sum of exponential phases: the residues of −Π r/(r + s)·exp(s·x)/s, but for that at 0."""
    counts = Counter(rates)
    distinct = [*map(scope, counts)]
    top = math.prod(rate**n for rate, n in zip(distinct, counts.values(), strict=True))
    scope.spend(len(distinct) * len(rates) / 32)
    if len(distinct) < len(rates):
        factors = [(acb_poly([rate, 1]), n) for rate, n in zip(distinct, counts.values(), strict=True)]
        terms = modes(acb_poly([-top]), acb(1), [*factors, (acb_poly([0, 1]), 1)])
        return None if terms is None else terms[:-1]
    gaps = (math.prod(map(sub, distinct[:i] + distinct[i + 1 :], repeat(rate))) for i, rate in enumerate(distinct))
    return [(-rate, acb_poly([top / (rate * gap)])) for rate, gap in zip(distinct, gaps, strict=True)]
