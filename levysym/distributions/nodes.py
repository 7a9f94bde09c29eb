"""The named quantities of a distribution: its transform, its distribution function and its quantiles."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import sympy as sp
from flint import acb, ctx, fmpq
from sympy import Expr
from sympy.printing.str import StrPrinter

from levysym.algebra.facts import ANY, NONNEGATIVE, REAL, Facts
from levysym.algebra.normal import is_zero
from levysym.algebra.tidy import tidy
from levysym.calculus.causal import Causal, S, from_left
from levysym.calculus.limits.nodes import on_half_line
from levysym.calculus.limits.signs import ball_of, holds
from levysym.calculus.node import Node, argument, generics
from levysym.numerics.functions import Value
from levysym.numerics.roots import crossing
from levysym.numerics.scope import Scope, rational, sign_of, unknown

if TYPE_CHECKING:
    from levysym.calculus.limits.expansion import Expansion
    from levysym.calculus.limits.series import Series
    from levysym.distributions.base import Distribution

NEARBY, NEARBY_BITS = sp.Rational(1, 2**100), 300  # the tail must not be flat just before a quantile
FIRST_DEPTH = fmpq(1021, 1024)  # no round number, on which a quantile would lie
MOST_POWERS = 40  # a tail with more is not the line or the one exponential that can be solved for x
ROUGH_BITS = 28  # of the first search for a quantile, since the cost of an inversion grows with the precision
COST_OF_A_DOUBLING = 2000  # so that a search for a point that does not exist soon ends


class Transform(Node):
    """Transform(B, α, k): the k-th derivative of E exp(−α·B)."""

    law, point, order = argument(0), argument(1), argument(2)

    def __new__(cls, law: "Distribution", point: Expr, order: int) -> Expr:
        if point == 0 and order == 0:
            return sp.S.One
        if point == S and not law.is_generic:
            return law.transform.diff(S, order)
        return super().__new__(cls, law, point, order)

    def partial(self, position: int) -> Expr:
        return Transform(self.law, self.point, self.order + 1)

    def derivative_in_parameter(self, symbol: sp.Symbol) -> Expr:
        return self._written().diff(symbol)

    def signs(self, facts: Facts) -> Iterable[int]:
        if not facts.signs(self.point) <= REAL:
            return ANY
        return {(-1) ** int(self.order)}

    def is_probability(self, facts: Facts) -> bool:
        return self.order == 0 and facts.nonnegative(self.point)

    def closed(self, facts: Facts) -> Expr:
        return self if self.law.is_generic else self._written()

    def ball(self, scope: Scope) -> Value:
        if self.law.is_generic:
            return super().ball(scope)
        if not acb(scope.value(self.point)).is_zero():
            return scope.value(self._written())
        return scope.value(self.with_arg(1, sp.S.Zero)._written() if self.order else sp.S.One)

    def expanded(self, near: "Expansion") -> "Series":
        return on_half_line(self, 1, near)

    def _written(self) -> Expr:
        if self.point == 0:
            return (-1) ** self.order * self.law.open_moment(int(self.order))
        alpha = sp.Dummy("alpha")
        return self.law.open_lst(alpha).diff(alpha, self.order).xreplace({alpha: self.point})

    def _sympystr(self, printer: StrPrinter) -> str:
        name = self.law.args[0].name if self.law.is_generic else printer.doprint(self.law)
        return f"{name}.lst{chr(39) * int(self.order)}({printer.doprint(self.point)})"


class Cumulative(Causal):
    """Cumulative(x, order, from_left, B): order 1 is the distribution function of B, and order 2 its density."""

    law = argument(3)
    poles = ()

    @property
    def transform(self) -> Expr:
        return Transform(self.law, S, 0) / S**2

    def signs(self, facts: Facts) -> Iterable[int]:
        return NONNEGATIVE if self.order <= 2 else REAL

    def is_probability(self, facts: Facts) -> bool:
        return self.order == 1

    def closed(self, facts: Facts) -> Expr:
        if generics(self) or self.order not in (1, 2) or (self.from_left and self.order == 2):
            return super().closed(facts)
        value = self.law.cdf(self.point) if self.order == 1 else self.law.pdf(self.point)
        return value - self.law.atom(self.point) if self.from_left else value

    def _sympystr(self, printer: StrPrinter) -> str:
        name = self.law.args[0].name if self.law.is_generic else printer.doprint(self.law)
        kind = {1: "cdf", 2: "pdf"}.get(self.order, f"cdf[{self.order - 1}]")
        return f"{name}.{kind}({printer.doprint(self.point)}{'-' * self.from_left})"


class Quantile(Node):
    """Quantile(tail, x, p, lower, upper): the least x between the bounds at which the tail is at most 1 − p."""

    bound = (1,)

    def closed(self, facts: Facts) -> Expr:
        tail, x, p, lower, upper = self.args
        if not tail.has(Node, sp.Piecewise) and sum(part.has(x) for part in tail.atoms(sp.Pow, sp.exp)) > MOST_POWERS:
            return self
        tail = tidy(tail, facts)
        if x not in tail.free_symbols:
            return sp.Piecewise((lower, tail <= 1 - p), (upper, True))
        if tail.has(Node, sp.Piecewise):
            return self._on_a_branch(tail, facts) if (end := self._in_an_atom_at_an_end()) is self else end
        root = _solved(tail, x, 1 - p, sp.S.Zero if lower == -sp.oo else lower, facts)
        if root is None:
            return self
        return sp.Max(lower, root) if upper == sp.oo else sp.Min(upper, sp.Max(lower, root))

    def _on_a_branch(self, tail: Expr, facts: Facts) -> Expr:
        """The root of one of its cases, if the tail passes 1 − p there, or else the node itself."""
        _, x, p, lower, upper = self.args
        for branch, _ in tail.args if isinstance(tail, sp.Piecewise) and self.is_number else ():
            root = (
                None
                if branch.has(Node, sp.Piecewise) or not branch.has(x)
                else _solved(branch, x, 1 - p, sp.S.Zero, facts)
            )
            if (
                root is None
                or not root.is_extended_real
                or not (holds(root > lower, facts) and holds(root <= upper, facts))
            ):
                continue
            is_on_it = is_zero(tail.xreplace({x: root}) - (1 - p))
            if is_on_it and ball_of(tail.xreplace({x: root - NEARBY}) - (1 - p), NEARBY_BITS).real > 0:
                return root
        return self

    def _in_an_atom_at_an_end(self) -> Expr:
        """That end, or else the node itself. No ball could show that a quantile is exactly there."""
        tail, x, p, lower, upper = self.args
        if not self.is_number:
            return self
        if lower != -sp.oo and ball_of(tail.xreplace({x: lower}) - (1 - p)).real < 0:
            return lower
        is_at_the_top = upper != sp.oo and ball_of(from_left(tail, x).xreplace({x: upper}) - (1 - p)).real > 0
        return upper if is_at_the_top else self

    def ball(self, scope: Scope) -> Value:
        tail, x, p, lower, upper = self.args
        level = 1 - scope.value(p)
        if lower == -sp.oo and not scope.holds(p > 0):
            return unknown()
        start = self._below_it(level, scope) if lower == -sp.oo else scope.value(lower)
        end = None if upper == sp.oo else scope.value(upper)
        if scope.holds(sp.Eq(p, 0)) or (end is not None and scope.holds(sp.Eq(p, 1))):
            return start if scope.holds(sp.Eq(p, 0)) else end
        if not scope.holds((p > 0) & (p < 1)):
            return unknown()
        if sign_of(level - scope.bind(x, start).value(tail)) >= 0:
            return start

        def excess(y: Value) -> acb:
            past = end is not None and not acb(y - end).real < 0
            return acb(level) if past else level - scope.bind(x, y)(tail)

        # The far tails need more bits before the sign of the excess shows.
        rough = ROUGH_BITS - int(float((acb(level) * (1 - level)).abs_upper().log()) * 1.45)
        return crossing(excess, rational(start), rough_bits=rough if tail.has(Node) and 2 * rough < ctx.prec else None)

    def _below_it(self, level: Value, scope: Scope) -> Value:
        """A point at which the tail is still above this level."""
        tail, x, _, _, upper = self.args
        top, depth = fmpq(0) if upper == sp.oo else rational(scope.value(upper)), FIRST_DEPTH
        while sign_of(scope.bind(x, top - depth).value(tail) - level) <= 0:
            scope.spend(COST_OF_A_DOUBLING)
            depth *= 2
        return top - depth


def _solved(tail: Expr, x: sp.Symbol, level: Expr, origin: Expr, facts: Facts) -> Expr | None:
    """Where a linear or exponential formula takes this level."""
    start, slope = tail.xreplace({x: origin}), tail.diff(x)
    if x not in slope.free_symbols:
        return origin + (level - start) / slope
    if x in (rate := tidy(-slope.diff(x) / slope, facts)).free_symbols:
        return None
    floor = tidy(tail + slope / rate, facts)
    return origin + sp.log((start - floor) / (level - floor)) / rate
