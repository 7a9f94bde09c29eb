"""A limit as a node. Its numerical value is estimated from points ever closer to the end."""

from collections.abc import Iterable
from functools import lru_cache

import sympy as sp
from flint import acb, ctx, fmpq
from sympy import Expr

from levysym.algebra.facts import ANY, REAL, Facts
from levysym.calculus.node import Node, argument, unguarded
from levysym.numerics.functions import Value
from levysym.numerics.limits import is_final
from levysym.numerics.scope import Scope, unknown, widened

DEEPER = (64, 128, 256, 512, 1024, 2048)  # the octaves at which the last regime is sought
_FAR = sp.Dummy("far", dummy_index=0)


class Limit(Node):
    """Limit(body, x, point, side): from the right (1), from the left (−1) or from both sides (0)."""

    bound = (1,)
    body, variable, point, side = map(argument, range(4))

    def signs(self, facts: Facts) -> Iterable[int]:
        is_complex = self.has(sp.I) or any(facts.signs(symbol) == ANY for symbol in self.free_symbols)
        return ANY if is_complex else REAL

    def _near(self, depth: int, side: int, scope: Scope) -> acb:
        # No period divides these distances, so a wave does not look constant.
        far = fmpq(2**depth) * (1 + fmpq(1, 21) + fmpq(depth, 1_000_003))
        x = far * int(sp.sign(self.point)) if self.point.is_infinite else scope.value(self.point) + side / far
        return scope.bind(self.variable, x)(self.body)

    def _last_regime(self, sides: list[int], scope: Scope) -> int | None:
        """The octave from which on the body has no more crossovers."""
        bodies = [_towards_infinity(self, side) for side in sides]
        octaves = (ctx.prec // 4, *(octave for octave in DEEPER if octave > ctx.prec // 4))
        return next((k for k in octaves if all(is_final(body, _FAR, k, scope) for body in bodies)), None)

    def ball(self, scope: Scope) -> Value:
        step, sides = ctx.prec // 8, [int(self.side)] if self.side != 0 else [1, -1]
        if (start := self._last_regime(sides, scope)) is None:
            return unknown()
        start += 0 if start == ctx.prec // 4 else ctx.prec // 4
        depths = [start + k * step for k in range(3)]
        with ctx.extraprec(4 * depths[-1]):
            first, second, third = (self._near(depth, sides[0], scope) for depth in depths)
            others = [self._near(depths[-1] + 1, side, scope) for side in sides]
        early, late = (second - first).abs_upper(), (third - second).abs_upper()
        scatter = max((other - third).abs_lower() for other in others)
        if not (late <= early / 8 or (third - second).contains(0)) or scatter > early / 8:
            return unknown()
        return widened(third, 2 * late + sum((other - third).abs_upper() for other in others))

    def _sympystr(self, printer: Expr) -> str:
        return f"Limit({', '.join(map(printer.doprint, self.args[:3]))})"


@lru_cache(maxsize=1000)
def _towards_infinity(limit: Limit, side: int) -> Expr:
    """The body in a variable that goes to +∞."""
    point = limit.point
    return unguarded(limit.body).xreplace(
        {limit.variable: sp.sign(point) * _FAR if point.is_infinite else point + side / _FAR}
    )
