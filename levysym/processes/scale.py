"""The scale functions W and Z as nodes."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import sympy as sp
from flint import fmpq
from sympy import Expr
from sympy.printing.str import StrPrinter

from levysym.algebra.delays import delays
from levysym.algebra.facts import ANY, NONNEGATIVE, POSITIVE, REAL, ZERO, Facts
from levysym.algebra.fractions import is_rational
from levysym.calculus.causal import Causal, Inverse, S, inverse
from levysym.calculus.closed_form import closed_form, vanishes
from levysym.calculus.integral import Sum
from levysym.calculus.node import Node, argument, fresh, generics, remembered
from levysym.numerics.functions import Value
from levysym.numerics.scope import Scope
from levysym.processes.asymptotics import far_scale_function
from levysym.processes.exponent import Exponent, RightInverse, name_of, upright
from levysym.processes.paths import Activity, Variation
from levysym.processes.series import pollaczek_khinchine

if TYPE_CHECKING:
    from levysym.calculus.limits.expansion import Expansion
    from levysym.calculus.limits.series import Series
    from levysym.processes.base import LevyProcess


class ScaleW(Causal):
    """ScaleW(x, order, from_left, X, q): a derivative or a repeated integral of W⁽q⁾."""

    process: "LevyProcess" = argument(3)
    q = argument(4)

    def __new__(cls, point: Expr, order: int, from_left: bool, process: "LevyProcess", q: Expr) -> Expr:
        # W⁽q⁾(0) does not depend on q.
        return super().__new__(cls, point, order, from_left, upright(process), 0 if point == 0 and order == 0 else q)

    @property
    def transform(self) -> Expr:
        return 1 / (Exponent(self.process, S, 0) - self.q)

    @property
    def poles(self) -> tuple[Expr, ...]:
        return (RightInverse(self.process, self.q),)

    def signs(self, facts: Facts) -> Iterable[int]:
        if facts.negative(self.point):
            return ZERO
        if not facts.nonnegative(self.q) or self.order > 1:
            return REAL if facts.signs(self.q) <= REAL else ANY
        return POSITIVE if facts.positive(self.point) and self.order <= 0 else NONNEGATIVE

    def _at_zero(self) -> Expr | None:
        """W(0) and W′(0), from the way in which the paths start."""
        paths = self.process.paths
        if paths.variation is Variation.UNKNOWN or self.order not in (0, 1) or self.from_left:
            return None
        if self.order == 0:
            return 1 / paths.speed if paths.is_bounded else sp.S.Zero
        if paths.is_unbounded:
            return sp.oo if paths.variance == 0 else 2 / paths.variance
        if paths.activity is Activity.UNKNOWN:
            return None
        return (paths.jump_rate + self.q) / paths.speed**2 if paths.is_compound_poisson else sp.oo

    def closed(self, facts: Facts) -> Expr:
        start = self._at_zero() if facts.signs(self.point) == ZERO else None
        if start is not None:
            return start
        if (tilt := self.process.untilted()) is not None:
            return closed_form(self._without_tilt(*tilt, facts), facts)
        left_slope = self.from_left and self.order == 1 and facts.positive(self.point) and not generics(self)
        if left_slope and (self.process.paths.is_unbounded or not delays(self.transform, S)):
            return self.at(self.point)  # W has no kink
        return super().closed(facts)

    def _without_tilt(self, X: "LevyProcess", c: Expr, facts: Facts) -> Expr:
        """From W_c⁽q⁾(x) = exp(−c·x)·W⁽q + φ(c)⁾(x), by Leibniz's rule or by shifting the transform."""
        x, n, q = self.point, self.order, self.q + Exponent(X, c, 0)
        if n >= 0:
            terms = (sp.binomial(n, k) * (-c) ** (n - k) * ScaleW(x, k, self.from_left, X, q) for k in range(n + 1))
            return sp.exp(-c * x) * sp.Add(*terms)
        if n == -1 and facts.positive(self.q):
            return (ScaleZ(x, self.process, self.q) - 1) / self.q
        return sp.exp(-c * x) * inverse((S - c) ** n / (Exponent(X, S, 0) - q), x, (RightInverse(X, q), c))

    def ball(self, scope: Scope) -> Value:
        if not generics(self) and scope.sign(self.point) == 0 and (start := self._at_zero()) is not None:
            return scope.value(start)
        return super().ball(scope)

    def expanded(self, near: "Expansion") -> "Series | None":
        return far_scale_function(self, near)

    def written_out(self) -> Expr:
        """The finite sums of M/D/1, the convolution series of a generic M/G/1, or the node itself."""
        process, speed, rate = self.process, self.process.paths.speed, self.process.paths.jump_rate
        if not process.paths.is_compound_poisson:
            return self
        if generics(process):
            return pollaczek_khinchine(self) or self
        atoms = process.jump_atoms()
        is_fixed = len(atoms) == 1 and atoms[0][1] == rate
        return self._finite_sums(atoms[0][0], rate, speed) if is_fixed and abs(self.order) <= 1 else self

    def _finite_sums(self, size: Expr, rate: Expr, speed: Expr) -> Expr:
        """For jumps of one size d, where c·W′(x) = (λ + q)·W(x) − λ·W(x − d)."""
        x, total, k = self.point, rate + self.q, fresh("k", self)
        last = sp.ceiling(x / size) - 1 if self.from_left else sp.floor(x / size)

        def scale(point: Expr) -> Expr:
            return self.at(point, 0, self.from_left).written_out()

        if self.order == 1:
            return (total * scale(x) - rate * scale(x - size)) / speed
        if self.order == -1:
            return Sum((rate / total) ** k * (speed * scale(x - k * size) - 1), k, 0, last) / total
        elapsed = (x - k * size) / speed
        return Sum((-rate * elapsed) ** k / sp.factorial(k) * sp.exp(total * elapsed), k, 0, last) / speed

    def doit(self, **hints: object) -> Expr:
        written, paths = self.written_out(), self.process.paths
        if (
            written != self
            or not (generics(self.process) and paths.is_compound_poisson)
            or self.order
            or self.from_left
        ):
            return written
        # 1/(c·s − (c·s − φ + q)) as a geometric series.
        k, rest = fresh("k", self), sp.expand_mul(paths.speed * S - Exponent(self.process, S, 0) + self.q)
        return Sum(inverse((rest / (paths.speed * S)) ** k / S, self.point), k, 0, sp.oo) / paths.speed

    def _sympystr(self, printer: StrPrinter) -> str:
        marks = "'" * self.order if self.order >= 0 else "_integral" * -self.order
        rate = "" if self.q == 0 else f", q={printer.doprint(self.q)}"
        return (
            f"{name_of('W', self.process, printer)}{marks}({printer.doprint(self.point)}{'-' * self.from_left}{rate})"
        )


class ScaleZ(Node):
    """ScaleZ(x, X, q) = 1 + q·∫₀ˣ W⁽q⁾."""

    point, q = argument(0), argument(2)
    process: "LevyProcess" = argument(1)
    theta: Expr = sp.S.Zero

    def __new__(cls, point: Expr, process: "LevyProcess", q: Expr) -> Expr:
        return sp.S.One if q == 0 or point == 0 else super().__new__(cls, point, upright(process), q)

    @property
    def integral(self) -> Causal:
        return ScaleW(self.point, -1, False, self.process, self.q)

    def unfolded(self) -> Expr:
        return 1 + self.q * self.integral

    def written_out(self) -> Expr:
        integral = self.integral.written_out()
        return self if integral == self.integral else 1 + self.q * integral

    def expanded(self, near: "Expansion") -> "Series":
        return near.of(self.unfolded())

    def kinks(self, scope: Scope, horizon: fmpq) -> list[Value]:
        return self.integral.kinks(scope, horizon)

    def _eval_derivative(self, symbol: sp.Symbol) -> Expr:
        return self.unfolded().diff(symbol)

    def signs(self, facts: Facts) -> Iterable[int]:
        return POSITIVE if facts.nonnegative(self.q) else facts.signs(self.unfolded())

    def closed(self, facts: Facts) -> Expr:
        if (tilt := self.process.untilted()) is not None:
            X, c = tilt
            return sp.exp(-c * self.point) * ScaleZTheta(self.point, X, self.q + Exponent(X, c, 0), self.theta + c)
        return self._closed(facts)

    def _closed(self, facts: Facts) -> Expr:
        integral = closed_form(self.integral, facts)
        return self if integral == self.integral else 1 + self.q * integral

    def ball(self, scope: Scope) -> Value:
        return 1 + scope.value(self.q) * scope.value(self.integral)

    def _sympystr(self, printer: StrPrinter) -> str:
        return f"{name_of('Z', self.process, printer)}({printer.doprint(self.point)}, q={printer.doprint(self.q)})"


class ScaleZTheta(ScaleZ):
    """ScaleZTheta(x, X, q, θ) = exp(θx) + (q − φ(θ))·∫₀ˣ exp(θ·(x − y))·W⁽q⁾(y) dy."""

    theta = argument(3)

    def __new__(cls, point: Expr, process: "LevyProcess", q: Expr, theta: Expr) -> Expr:
        if theta == 0:
            return ScaleZ(point, process, q)
        if point == 0 or Exponent(process, theta, 0) == q:
            return sp.exp(theta * point)
        return Node.__new__(cls, point, upright(process), q, theta)

    @property
    def _weight(self) -> Expr:
        return self.q - Exponent(self.process, self.theta, 0)

    @property
    def integral(self) -> Causal:
        scale = ScaleW(self.point, 0, False, self.process, self.q)
        return inverse(scale.transform / (S - self.theta), self.point, (*scale.poles, self.theta))

    def unfolded(self) -> Expr:
        return sp.exp(self.theta * self.point) + self._weight * self.integral

    def written_out(self) -> Expr:
        return closed_form(self.unfolded()) if self._is_rational else self

    def _eval_derivative(self, symbol: sp.Symbol) -> Expr:
        if any(symbol in arg.free_symbols for arg in self.args[1:]):
            return self.unfolded().diff(symbol)
        slope = self.theta * self + self._weight * ScaleW(self.point, 0, False, self.process, self.q)
        return slope * self.point.diff(symbol)

    def signs(self, facts: Facts) -> Iterable[int]:
        # Above ψ(q) it is (φ(θ) − q)·∫₀^∞ exp(−θy)·W⁽q⁾(x + y) dy, and from 0 to ψ(q) the weight is not negative.
        is_usual = facts.nonnegative(self.q) and facts.nonnegative(self.theta)
        return POSITIVE if is_usual or facts.nonnegative(self._weight) else facts.signs(self.unfolded())

    def _closed(self, facts: Facts) -> Expr:
        if facts.holds(self.point <= 0) or vanishes(self._weight, facts):
            return sp.exp(self.theta * self.point)
        if self.theta.has(sp.LambertW):  # written out, it is long and cancels badly
            return self
        # A sum over roots has a 0/0 at θ = ψ(q) that nothing would see, so it waits until θ has a value.
        may_sum_roots = self._is_rational and not self.theta.free_symbols
        return self.unfolded() if may_sum_roots or not closed_form(self.integral, facts).has(Inverse) else self

    @property
    def _is_rational(self) -> bool:
        return is_rational(Exponent(self.process, S, 0), S)

    def ball(self, scope: Scope) -> Value:
        return scope.value(self._without_cancellation)

    @remembered
    def _without_cancellation(self) -> Expr:
        """The two terms of `unfolded` grow like exp(θx), and their sum does not. Its transform has no pole at θ."""
        phi, x = Exponent(self.process, S, 0), self.point
        if self._is_rational or delays(phi, S) or generics(self):
            return self.unfolded()
        transform = (phi - Exponent(self.process, self.theta, 0)) / ((S - self.theta) * (phi - self.q))
        above = inverse(transform, x, [RightInverse(self.process, self.q)])
        return sp.Piecewise((sp.exp(self.theta * x), x <= 0), (above, True))

    def _sympystr(self, printer: StrPrinter) -> str:
        return f"{super()._sympystr(printer)[:-1]}, theta={printer.doprint(self.theta)})"
