"""A limit as a node. Its numerical value is estimated from points ever closer to the end."""

import sympy as sp
from flint import acb, ctx, fmpq
from sympy import Expr

from levysym.calculus.node import Node, argument
from levysym.numerics.functions import Value
from levysym.numerics.scope import Scope, unknown, widened


class Limit(Node):
    """Limit(body, x, point, side): from the right (1), from the left (−1) or from both sides (0)."""

    bound = (1,)
    body, variable, point, side = map(argument, range(4))

    def _near(self, depth: int, side: int, scope: Scope) -> acb:
        far = fmpq(2**depth) * fmpq(22, 21)
        x = far * int(sp.sign(self.point)) if self.point.is_infinite else scope.value(self.point) + side / far
        return scope.bind(self.variable, x)(self.body)

    def ball(self, scope: Scope) -> Value:
        depth, sides = ctx.prec // 2, [int(self.side)] if self.side != 0 else [1, -1]
        with ctx.extraprec(2 * ctx.prec):
            first, second, third = (self._near(depth * k // 4, sides[0], scope) for k in (2, 3, 4))
            other = self._near(depth, sides[-1], scope)
        early, late = (second - first).abs_upper(), (third - second).abs_upper()
        if not (late <= early / 8 or (third - second).contains(0)):
            return unknown()
        return widened(third, 2 * late + (other - third).abs_upper())

    def _sympystr(self, printer: Expr) -> str:
        return f"Limit({', '.join(map(printer.doprint, self.args[:3]))})"
