"""Compare two sides at one point. Overflow, NaN and two tiny numbers never count as agreement."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp
from flint import acb, arb
from sympy import Expr

from levysym.algebra.facts import NO_FACTS
from levysym.algebra.tidy import collected, size
from levysym.algebra.work import budgeted, spend
from levysym.calculus.causal import Causal
from levysym.calculus.closed_form import closed_form
from levysym.calculus.growth import with_divergence
from levysym.calculus.infinity import is_plainly_infinite
from levysym.calculus.integral import Integral, Ranged, Sum, no_estimates
from levysym.calculus.limit import Limit
from levysym.calculus.node import Node
from levysym.checking.points import Point
from levysym.distributions.nodes import Transform
from levysym.errors import LevySymError
from levysym.numerics.precision import as_number, attempt, working
from levysym.numerics.scope import Scope, unknown
from levysym.processes.exponent import Exponent
from levysym.proving.rewriting import Rewriter

BITS = 100
BITS_OF_FINITE_SUMS = 400
BITS_WITHOUT_NODES = 1500
LEAST_AGREEING_BITS = 40
MARGIN = 2**10  # some errors are estimates, so the enclosures must be apart by this many radii
BUDGET = 30_000
WORK_OF_CLOSING = 500


@dataclass(frozen=True)
class Outcome:
    kind: str  # "agree", "differ", "one-sided" (one side has no value) or "unknown"
    digits: int = 0
    values: tuple[Any, Any] | None = None


def ball_of(expr: Expr, scope: Scope, bits: int) -> acb:
    """The value, or a ball that is not finite."""
    spend(0.1 + size(expr) / 100)
    try:
        return attempt(lambda: scope(expr), bits)
    except (LevySymError, ZeroDivisionError, OverflowError, TypeError):
        return unknown()


class Comparison:
    """Two concrete sides."""

    def __init__(self, lhs: Expr, rhs: Expr) -> None:
        self.lhs, self.rhs = lhs, rhs
        self._nodes = sp.Tuple(lhs, rhs).atoms(Node)
        self.has_nodes = bool(self._nodes)
        self.is_costly = any(
            part.body.has(Integral) or (part.high == sp.oo and part.body.has(Node))
            for part in self._nodes
            if isinstance(part, Integral)
        )

    @cached_property
    def difference(self) -> Expr:
        """With its large terms cancelled, where that is exact."""
        gap = self.lhs - self.rhs
        return gap if self.has_nodes or size(gap) > 300 or gap.has(sp.Piecewise) else collected(gap)

    @cached_property
    def _precisions(self) -> tuple[int, ...]:
        if all(isinstance(node, Sum) and node.high != sp.oo for node in self._nodes):
            return (BITS_OF_FINITE_SUMS if self._nodes else BITS_WITHOUT_NODES,)
        return BITS, 3 * BITS

    def at(self, point: Point, closing: bool = True) -> Outcome:
        if sp.zoo in (self.lhs, self.rhs) or not self._in_domain(point):
            return Outcome("unknown")
        if is_plainly_infinite(self.lhs) or is_plainly_infinite(self.rhs):
            return self._with_infinity(point)
        if self.is_costly and point:
            return self._closed(point)
        outcome, scope = self._by_balls(point)
        self.is_costly |= scope.exhausted and bool(point)  # so the next points go straight to the closed forms
        if outcome.kind in ("agree", "differ"):
            return outcome
        if self.lhs.is_infinite or self.rhs.is_infinite:
            return self._with_infinity(point)
        if not self.has_nodes or not closing:
            return outcome
        closed = self._closed(point)
        return Outcome("unknown") if closed.kind == "one-sided" and scope.exhausted else closed

    def _closed(self, point: Point) -> Outcome:
        """For costly or singular quadrature: with numbers for the symbols, closed forms are cheap."""
        try:
            with no_estimates():
                sides = [_written_out(side.xreplace(point)) for side in (self.lhs, self.rhs)]
        except (LevySymError, ZeroDivisionError, TypeError):
            return Outcome("unknown")
        return _Closed(*sides).at({}, closing=False)

    def _carefully(self, expr: Expr, point: Point, bits: int) -> acb:
        """A value that a difference is to rest on: by rigorous methods, wherever they apply."""
        return ball_of(expr, Scope(point, 4 * BUDGET, careful=True), bits)

    def _in_domain(self, point: Point) -> bool:
        """A transform has a formula beyond its abscissa, but no meaning there."""
        scope = Scope(point)
        for node in self._transforms:
            if node.point.free_symbols <= point.keys() and ball_of(node.point, scope, 64).real < 0:
                decay = closed_form(node.args[0].decay)
                if decay != sp.oo and not ball_of(node.point + decay, scope, 64).real > 0:
                    return False
        return True

    @cached_property
    def _transforms(self) -> list[Exponent | Transform]:
        return [node for node in self._nodes if isinstance(node, (Exponent, Transform))]

    def _with_infinity(self, point: Point) -> Outcome:
        if self.lhs.is_infinite and self.rhs.is_infinite:
            return Outcome("agree", 99) if self.lhs == self.rhs else Outcome("differ", values=(self.lhs, self.rhs))
        finite = self._carefully(self.rhs if self.lhs.is_infinite else self.lhs, point, BITS)
        with working(BITS):
            # The error of a quadrature is estimated, so a ball with no certain digit may stand for a divergent one.
            if not (
                finite.is_finite() and MARGIN * finite.rad() < max(finite.abs_lower(), arb(2) ** -LEAST_AGREEING_BITS)
            ):
                return Outcome("unknown")
            return Outcome(
                "differ",
                values=tuple(side if side.is_infinite else as_number(finite, 53) for side in (self.lhs, self.rhs)),
            )

    def _by_balls(self, point: Point) -> tuple[Outcome, Scope]:
        scope = Scope(point, BUDGET)
        for bits in self._precisions:
            left, right = (ball_of(side, scope, bits) for side in (self.lhs, self.rhs))
            if not (left.is_finite() and right.is_finite()):
                one_sided = (left.is_finite() or right.is_finite()) and not scope.exhausted
                return Outcome("one-sided" if one_sided else "unknown"), scope
            gap = ball_of(self.difference, scope, bits)
            with working(bits):
                gap = gap if gap.is_finite() else left - right
                if gap.abs_lower() > MARGIN * gap.rad():
                    return self._confirmed(gap, left, right, point, bits), scope
                if gap.is_zero() or (left - right).is_zero():
                    return Outcome("agree", 99), scope
                scale = max(left.abs_lower(), right.abs_lower())
                if left.is_zero() or right.is_zero():
                    scale = max([scale, *(ball_of(term, scope, bits).abs_lower() for term in _terms(self.difference))])
                agreeing = float((scale / gap.abs_upper()).log()) / 0.6932 if scale > 0 else 0
            if agreeing >= LEAST_AGREEING_BITS:
                return Outcome("agree", min(99, int(agreeing * 0.301))), scope
        return Outcome("unknown"), scope

    def _confirmed(self, gap: acb, left: acb, right: acb, point: Point, bits: int) -> Outcome:
        if self.has_nodes:
            again = self._carefully(self.difference, point, bits + 40)
            if not again.is_finite() or not (again - gap).abs_upper() < gap.abs_lower() / 100:
                return Outcome("unknown")
        shown = min(
            bits, 53 + max(0, int(float((max(left.abs_upper(), arb(0)) / gap.abs_lower() + 1).log()) * 1.45) - 30), 200
        )
        return Outcome("differ", values=(as_number(left, shown), as_number(right, shown)))


class _Closed(Comparison):
    """The closed forms of two sides at one point."""

    def _with_infinity(self, point: Point) -> Outcome:
        """Two divergent sides neither agree nor differ."""
        return Outcome("unknown") if self.lhs.is_infinite and self.rhs.is_infinite else super()._with_infinity(point)


def _written_out(expr: Expr) -> Expr:
    spend(size(expr))
    closed = expr if expr.has(Limit) else with_divergence(closed_form(expr))
    if closed.has(Limit) or (closed.has(Ranged) and not closed.has(Causal)):
        rewritten = budgeted(WORK_OF_CLOSING, lambda: Rewriter({}).rewritten(closed, NO_FACTS), closed)
        return with_divergence(closed_form(rewritten))
    return closed


def _terms(expr: Expr) -> list[Expr]:
    """The terms whose cancellation gives a value of 0."""
    if expr.is_Mul and len(sums := [factor for factor in expr.args if factor.is_Add]) == 1:
        return [expr / sums[0] * term for term in sums[0].args]
    return list(expr.args) if expr.is_Add else []
