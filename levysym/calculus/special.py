"""Special functions that SymPy lacks."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import sympy as sp
from flint import acb, ctx, fmpq
from sympy import Expr

from levysym.algebra.facts import ANY, POSITIVE, REAL, Facts
from levysym.calculus.node import Node
from levysym.numerics.functions import Value
from levysym.numerics.inversion import Line
from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import Scope, as_rational, nats, widened
from levysym.numerics.series import infinite_sum
from levysym.numerics.tabulation import Table

LARGEST_SERIES_ARGUMENT = 60  # of |z|**(1/a), which is the logarithm of the largest term
ASYMPTOTIC_TERMS = 6
SPARE_BITS = 24  # about what Arb loses in the series of U


class MittagLeffler(Node):
    """MittagLeffler(a, b, z) = Σ zⁿ/Γ(a·n + b), for 0 < a ≤ 2."""

    def __new__(cls, a: Expr, b: Expr, z: Expr) -> Any:
        return 1 / sp.gamma(b) if z == 0 else super().__new__(cls, a, b, z)

    def partial(self, position: int) -> Expr | None:
        a, b, z = self.args
        if position != 2:
            return None
        # The limit at z = 0 is the first coefficient of the series.
        general = (MittagLeffler(a, b - 1, z) - (b - 1) * self) / (a * z)
        return (
            MittagLeffler(a, a, z) / a if b == 1 else sp.Piecewise((1 / sp.gamma(a + b), sp.Eq(z, 0)), (general, True))
        )

    def signs(self, facts: Facts) -> Iterable[int]:
        if all(map(facts.nonnegative, self.args)) and facts.positive(self.args[1]):
            return POSITIVE
        return REAL if facts.signs(self.args[2]) <= REAL else ANY

    def ball(self, scope: Scope) -> Value:
        a, b, z = self.args
        if not scope.sweeps:
            return self._directly(scope)
        point = scope.value(z)
        side = -1 if acb(point).real < 0 else 1

        def f(size: fmpq, inner: Scope) -> Value:
            return MittagLeffler(a, b, side * as_rational(size))._directly(inner)

        table_in = partial(Table, f, [fmpq(0)])
        table = scope.cached(("Mittag-Leffler", a, b, side), symbols_in(a) | symbols_in(b), table_in, learns=True)
        return table.value(side * point, scope, lambda: self._directly(scope))

    def _directly(self, scope: Scope) -> Value:
        a, b, z = map(scope, self.args)
        size = float(z.abs_upper() ** (1 / a.real)) if z.abs_upper() > 1 else 0.0
        if size < LARGEST_SERIES_ARGUMENT:
            scope.spend(10 + size)
            with ctx.extraprec(int(3 * size)):
                a, b, z = map(scope, self.args)
                return infinite_sum(lambda n: z**n * (a * n + b).rgamma())
        with ctx.extraprec(ctx.prec):
            a, b, z = map(scope, self.args)
            turns = [z.arg() + 2 * k * acb.pi().real for k in (-1, 0, 1)]
            poles = [(acb(abs(z).log(), turn) / a).exp() for turn in turns if not abs(turn) > a.real * 3.15 / 2]
        scope.spend(ctx.prec)
        return Line(lambda s: s ** (a - b) / (s**a - z), acb(fmpq(1)), poles, z.imag.is_zero()).inverse()


class TricomiU(Node):
    """TricomiU(a, b, z): the confluent hypergeometric function U, for a > 0."""

    def __new__(cls, a: Expr, b: Expr, z: Expr) -> Any:
        if z == 0:
            return sp.Piecewise((sp.expand_func(sp.gamma(1 - b) / sp.gamma(a - b + 1)), b < 1), (sp.oo, True))
        return super().__new__(cls, a, b, z)

    def partial(self, position: int) -> Expr | None:
        a, b, z = self.args
        return -a * TricomiU(a + 1, b + 1, z) if position == 2 else None

    def at_infinity(self) -> Expr:
        a, b, z = self.args
        return sp.Add(
            *(
                sp.rf(a, k) * sp.rf(a - b + 1, k) / sp.factorial(k) * (-1) ** k / z ** (a + k)
                for k in range(ASYMPTOTIC_TERMS)
            )
        )

    def signs(self, facts: Facts) -> Iterable[int]:
        return POSITIVE if facts.nonnegative(self.args[2]) else ANY

    def ball(self, scope: Scope) -> Value:
        a, b, z = map(scope, self.args)
        if z.is_zero():
            return scope.value(self.with_arg(2, sp.S.Zero))
        goal, extra = ctx.prec, SPARE_BITS
        while True:
            # Between its series and its asymptotic range, Arb loses about 1.5·|z| bits and magnifies the radius of z.
            with ctx.extraprec(extra):
                a, b, z = map(scope, self.args)
                value = _tricomi(a, b, z.mid())
            scope.spend(4)
            if value.rel_accuracy_bits() >= goal - 12 or extra > 8 * goal:
                spread = value.abs_upper() * 4 * a.abs_upper() * z.rad() / z.abs_lower()
                return widened(value, spread)
            extra = 2 * extra + goal


def _tricomi(a: acb, b: acb, z: acb) -> acb:
    """For a = 1, as in the transform of a Lomax law, Arb's exponential integral takes a third of the time."""
    if not (a == 1 and z.real > 0):
        return z.hypgeom_u(a, b)
    # Short of the asymptotic range its series cancels, by up to exp(|z|).
    with ctx.extraprec(int(1.5 * float(z.abs_upper())) if z.abs_upper() < nats() else 0):
        return z.exp() * z.expint(2 - b)
