"""The nodes φ and ψ, and the root of φ on the negative side."""

from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, cast

import sympy as sp
from flint import acb, ctx, fmpq
from sympy import Expr
from sympy.printing.str import StrPrinter

from levysym.algebra.facts import ANY, NONNEGATIVE, POSITIVE, REAL, Facts
from levysym.algebra.fractions import is_rational, pole_factors
from levysym.algebra.normal import is_zero
from levysym.calculus.abscissa import Monic
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.limits.nodes import on_half_line
from levysym.calculus.node import Node, argument, generics
from levysym.numerics.functions import Value
from levysym.numerics.plans import symbols_in
from levysym.numerics.roots import MOST_NEWTON_STEPS, crossing, newton
from levysym.numerics.scope import Scope, midpoint, tolerance, unknown, widened
from levysym.processes import root_forms

if TYPE_CHECKING:
    from levysym.calculus.limits.expansion import Expansion
    from levysym.calculus.limits.series import Series
    from levysym.processes.base import LevyProcess

ROUGH_BITS = 40


def upright(process: "LevyProcess") -> "LevyProcess":
    """X, given X or −X: both have the same named functions."""
    return cast("LevyProcess", getattr(process, "process", process))


def name_of(letter: str, process: "LevyProcess", printer: StrPrinter) -> str:
    if process.is_generic:
        return letter + (f"_{process.args[0].name}" if process.args[0].name else "")
    return f"{letter}[{printer.doprint(process)}]"


@lru_cache(maxsize=2000)
def written(process: "LevyProcess", order: int) -> Expr:
    """The derivative of the exponent as a formula in S."""
    return closed_form(process.open_exponent(S), process.facts.plus(S > 0)).diff(S, order)


class Exponent(Node):
    """Exponent(X, α, k): the k-th derivative of φ."""

    process: "LevyProcess" = argument(0)
    point, order = argument(1), argument(2)

    def __new__(cls, process: "LevyProcess", point: Expr, order: int) -> Expr:
        process = upright(process)
        if order == 0 and point == 0:
            return sp.S.Zero
        if order == 0 and isinstance(point, RightInverse) and point.process == process:
            return point.q
        if order == 0 and isinstance(root := -point, DecayRate) and root.process == process:
            return root.q
        if point == S and not process.is_generic:
            return written(process, int(order))
        return super().__new__(cls, process, point, order)

    def partial(self, position: int) -> Expr:
        return Exponent(self.process, self.point, self.order + 1)

    def derivative_in_parameter(self, symbol: sp.Symbol) -> Expr:
        return self._written().diff(symbol)

    def signs(self, facts: Facts) -> Iterable[int]:
        if not facts.signs(self.point) <= REAL:
            return ANY
        if self.order == 1 and isinstance(self.point, RightInverse) and self.point.process == self.process:
            return POSITIVE if facts.positive(self.point.q) else NONNEGATIVE
        if self.order == 0 and facts.positive(self.point) and facts.positive(Exponent(self.process, 0, 1)):
            return POSITIVE
        return {0, (-1) ** int(self.order)} if self.order >= 2 else REAL

    def closed(self, facts: Facts) -> Expr:
        return self if self.process.is_generic else self._written()

    def expanded(self, near: "Expansion") -> "Series":
        return on_half_line(self, 1, near)

    def _written(self) -> Expr:
        if self.point == 0:
            return self.process.exponent_at_zero(int(self.order))
        alpha = sp.Dummy("alpha")
        return self.process.open_exponent(alpha).diff(alpha, self.order).xreplace({alpha: self.point})

    def ball(self, scope: Scope) -> Value:
        if generics(self.process):
            return super().ball(scope)
        point = scope.value(self.point)
        if acb(point).is_zero():
            return scope.value(self.process.exponent_at_zero(int(self.order))) if self.order else fmpq(0)
        return scope.bind(S, point).value(written(self.process, int(self.order)))

    def _sympystr(self, printer: StrPrinter) -> str:
        return f"{name_of('phi', self.process, printer)}{chr(39) * int(self.order)}({printer.doprint(self.point)})"


class Gaussian(Node):
    """Gaussian(X): the variance σ² of the Brownian part of X."""

    def __new__(cls, process: "LevyProcess") -> Expr:
        return (
            super().__new__(cls, upright(process)) if upright(process).is_generic else upright(process).paths.variance
        )

    def signs(self, facts: Facts) -> Iterable[int]:
        return NONNEGATIVE

    def _sympystr(self, printer: StrPrinter) -> str:
        return name_of("variance", self.args[0], printer)


class Root(Node):
    """A root of φ(±α) = q, which moves with q and with the parameters by the implicit function theorem."""

    process: "LevyProcess" = argument(0)
    q = argument(1)
    side = 1
    letter = ""

    def __new__(cls, process: "LevyProcess", q: Expr) -> Expr:
        return super().__new__(cls, upright(process), q)

    def partial(self, position: int) -> Expr:
        return self.side / Exponent(self.process, self.side * self, 1)

    def derivative_in_parameter(self, symbol: sp.Symbol) -> Expr:
        moved = written(self.process, 0).diff(symbol).xreplace({S: self.side * self})
        return self.partial(1) * (self.q.diff(symbol) - moved)

    def _sympystr(self, printer: StrPrinter) -> str:
        return f"{name_of(self.letter, self.process, printer)}({printer.doprint(self.q)})"


class RightInverse(Root):
    """RightInverse(X, q): ψ(q). For complex q it is the one root in the right half-plane."""

    letter = "psi"

    def signs(self, facts: Facts) -> Iterable[int]:
        signs = facts.signs(self.q)
        if signs == POSITIVE or (signs <= NONNEGATIVE and facts.negative(self._slope_at_zero(facts))):
            return POSITIVE
        return NONNEGATIVE if signs <= NONNEGATIVE else ANY

    def expanded(self, near: "Expansion") -> "Series":
        from levysym.processes import asymptotics  # which is written in these nodes

        return asymptotics.right_inverse(self, near)

    def bounds_roots_of(self, factor: Monic, facts: Facts) -> bool:
        """Whether these are roots of φ − q, none of which lies to the right of ψ(q)."""
        if generics(self.process) or not facts.nonnegative(self.q):
            return False
        transform = 1 / (written(self.process, 0) - self.q)
        own = pole_factors(transform, S) if is_rational(transform, S) else ()
        alike = (other for other, _ in own if len(other) == len(factor))
        return any(all(is_zero(a - b, facts) for a, b in zip(factor, other, strict=True)) for other in alike)

    def _slope_at_zero(self, facts: Facts) -> Expr:
        return closed_form(Exponent(self.process, 0, 1), facts)

    def closed(self, facts: Facts) -> Expr:
        if self.q == 0 and facts.nonnegative(self._slope_at_zero(facts)):
            return sp.S.Zero
        if (tilt := self.process.untilted()) is not None:
            X, c = tilt
            return RightInverse(X, self.q + Exponent(X, c, 0)) - c
        # The principal branch of a closed form is the right one for real q alone.
        if generics(self.process) or not facts.signs(self.q) <= REAL:
            return self
        form = root_forms.largest_root(written(self.process, 0), self.q, facts.plus(*self.process.conditions))
        return self if form is None else form

    def ball(self, scope: Scope) -> Value:
        if generics(self.process):
            return super().ball(scope)
        q = scope(self.q)
        if q.is_zero() and scope.sign(self.process.exponent_at_zero(1)) >= 0:
            return fmpq(0)
        if q.imag.is_zero() and q.real < 0:
            return self._below_zero(q, scope)
        if not (q.is_zero() or q.real > 0):
            return unknown()
        phi, slope = (scope.function(written(self.process, k), S) for k in (0, 1))

        def excess(alpha: Value) -> acb:
            return phi(alpha) - q

        if q.is_zero():
            return crossing(excess, fmpq(0))
        # Neighbouring points of a contour have neighbouring roots, so the last one is a good guess.
        last: list[acb] = scope.cached(("last root", self.process), symbols_in(self.process), lambda owner: [])
        # As φ is convex, any real root leads to any other.
        is_near = last and (not q.imag.is_zero() or (last[0].imag.is_zero() and _is_near(phi(last[0]), q)))
        root = newton(excess, slope, last[0]) if is_near else None
        if root is None:
            with ctx.workprec(min(ctx.prec, ROUGH_BITS + 2 * max(0, -int(float(abs(q).log()))))):
                size = acb(abs(q)).mid()
                rough = crossing(lambda alpha: phi(alpha) - size, fmpq(0)).mid()
                guess = rough * (q / size) ** (size / (rough * slope(rough))).mid() if not q.imag.is_zero() else rough
            root = newton(excess, slope, guess) if guess.is_finite() else None
        if root is None:
            return crossing(excess, fmpq(0)) if q.imag.is_zero() else unknown()
        last[:] = [root]
        return root

    def _below_zero(self, q: acb, scope: Scope) -> Value:
        """A tilt asks for ψ at a negative rate. As φ is convex, Newton's method falls to that root from above."""
        phi, slope = (scope.function(written(self.process, k), S) for k in (0, 1))
        root = scope(RightInverse(self.process, sp.S.One)).mid()
        for _ in range(MOST_NEWTON_STEPS):
            if not slope(root).real > 0 or not phi(root).imag.contains(0):
                break
            change = acb(((phi(root) - q) / slope(root)).real)
            if change.contains(0) or change.abs_upper() < 16 * tolerance() * root.abs_upper():
                edge = sp.oo if root.real > 0 else closed_form(self.process.decay, self.process.facts)
                is_inside = edge == sp.oo or (root + scope(edge)).real > 0
                return widened(root, 2 * change.abs_upper()) if is_inside else unknown()
            root = (root - change).mid()
        return unknown()


def _is_near(value: acb, other: acb) -> bool:
    return bool(other.real < 4 * value.real and value.real < 4 * other.real)


class DecayRate(Root):
    """DecayRate(X, q): the γ > 0 with φ(−γ) = q, where there is one."""

    side = -1
    letter = "gamma"

    def signs(self, facts: Facts) -> Iterable[int]:
        return POSITIVE

    def closed(self, facts: Facts) -> Expr:
        form = None if generics(self.process) else root_forms.decay_root(written(self.process, 0), self.q, facts)
        return self if form is None else form

    def ball(self, scope: Scope) -> Value:
        if generics(self.process):
            return super().ball(scope)
        phi, q = scope.function(written(self.process, 0), S), scope(self.q)
        decay = closed_form(self.process.decay, self.process.facts)
        edge = None if decay == sp.oo else midpoint((scope(decay).real * (1 - fmpq(1, 2 ** (ctx.prec // 2)))).lower())
        return crossing(lambda theta: phi(-theta) - q, fmpq(0), edge)
