"""A formula with removable singularities, and the solution of a linear system."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from flint import acb, acb_mat, acb_poly
from sympy import Expr

from levysym.algebra.facts import ANY, REAL, Facts
from levysym.calculus.node import Node, argument
from levysym.numerics.functions import Value
from levysym.numerics.inversion import roots_of
from levysym.numerics.scope import Scope, unknown
from levysym.numerics.series import right_limit

LARGEST_WRITTEN_SYSTEM = 2


class Continued(Node):
    """Continued(body, s, point, limit): the body at the point, by continuity. `limit` is its value at infinity."""

    bound = (1,)
    body, variable, point, limit = map(argument, range(4))

    def _eval_derivative(self, symbol: sp.Symbol) -> Expr:
        slope = self.body.diff(self.variable) * self.point.diff(symbol) + self.body.diff(symbol)
        return Continued(slope, self.variable, self.point, sp.nan)

    def at_infinity(self) -> Expr:
        return self.limit

    def signs(self, facts: Facts) -> Iterable[int]:
        return REAL if facts.signs(self.point) <= REAL else ANY

    def unfolded(self) -> Expr:
        return self.body.xreplace({self.variable: self.point})

    def ball(self, scope: Scope) -> Value:
        f = scope.function(self.body, self.variable)
        value = f(scope.value(self.point))
        return value if value.is_finite() else right_limit(f, lambda: scope.value(self.point))

    def _sympystr(self, printer: Any) -> str:
        return f"({printer.doprint(self.unfolded())})"


class PolynomialRoot(Node):
    """PolynomialRoot(coefficients, i): a root of a polynomial with simple roots, which are in a fixed order."""

    def signs(self, facts: Facts) -> Iterable[int]:
        return ANY

    def ball(self, scope: Scope) -> Value:
        roots = scope.cached(
            self.args[0], self.free_symbols, lambda owner: roots_of(acb_poly([*map(owner, self.args[0])]))
        )
        # The slanted order has no ties between conjugates.
        return (
            unknown()
            if roots is None
            else sorted(roots, key=lambda z: float(z.real + z.imag * 0.3183))[int(self.args[1])]
        )


class Solved(Node):
    """Solved(rows, right, i): entry i of the solution of a linear system."""

    rows, right, index = map(argument, range(3))

    def signs(self, facts: Facts) -> Iterable[int]:
        return ANY if self.has(PolynomialRoot) else REAL

    def closed(self, facts: Facts) -> Expr:
        if len(self.right) > LARGEST_WRITTEN_SYSTEM:
            return self
        matrix = sp.Matrix(self.rows.args)
        replaced = matrix.copy()
        replaced[:, int(self.index)] = sp.Matrix(self.right.args)
        return replaced.det(method="laplace") / matrix.det(method="laplace")

    def ball(self, scope: Scope) -> Value:
        def solve(owner: Scope) -> acb_mat:
            matrix = acb_mat([[*map(owner, row)] for row in self.rows])
            return matrix.solve(acb_mat([[owner(entry)] for entry in self.right]), nonstop=True)

        return acb(scope.cached(self.args[:2], self.free_symbols, solve)[int(self.index), 0])

    def _sympystr(self, printer: Any) -> str:
        return f"Solved({len(self.right)} linear equations)[{self.index}]"
