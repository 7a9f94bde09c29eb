"""An inversion in space at each point q of an inversion in time.

Without its pole at ψ(q), the transform is sampled on the same line for every q. So what does not depend on q, such as
φ, is computed once, and the rest in one pass over the line for each operation.
"""

from collections.abc import Sequence
from operator import add, mul, neg

import sympy as sp
from flint import acb, arb, ctx

from levysym.calculus.causal import Inverse, S
from levysym.numerics.columns import Column, OnColumns, SharedColumns
from levysym.numerics.functions import Value
from levysym.numerics.inversion import Line
from levysym.numerics.scope import Scope, unknown

SECOND_SUM = 10  # a line asks for this many terms more, to estimate its error


class SharedLine:
    """The values of one inverse, in scopes that differ only in these symbols."""

    def __init__(self, node: Inverse, moving: frozenset[sp.Basic]) -> None:
        self.node, self.transform = node, node.formal_transform
        self._columns = SharedColumns(self.transform, S, moving)
        self._points: dict[int, Column] = {}

    def value(self, scope: Scope) -> Value:
        """At a point above 0."""
        corners = [scope(pole) for pole in self.node.listed_poles]
        if not all(corner.is_finite() for corner in corners):
            return unknown()
        with ctx.extraprec(ctx.prec):
            x = scope(self.node.point)
        line = _Line(scope.function(self.transform, S), x, corners, real=False)
        line.points, line.on_points = self._points.setdefault(ctx.prec, []), self._columns.at(scope)
        return line.inverse()


class _Line(Line):
    points: Column  # each point of the line and then its conjugate, as far as any inversion has gone
    on_points: OnColumns
    _terms: Column = []  # of the alternating series, with their signs, doubled

    def summed(self, head: int, weights: Sequence[arb]) -> acb:
        count = head + len(weights)
        if len(self._terms) < count:
            self._sample(count + SECOND_SUM)
        total = sum(self._terms[:head], start=acb(0)) + sum(map(mul, self._terms[head:], weights))
        return total * (self.abscissa * self.x).exp() / (2 * self.x)

    def _sample(self, count: int) -> None:
        for k in range(len(self.points) // 2, count):
            point = acb(self.abscissa, arb.pi() * k / self.x)
            self.points += [point, point.conjugate()]
        values = self.on_points(self.points[: 2 * count])
        self._terms = [*map(add, values[::2], values[1::2])]
        self._terms[0] /= 2
        self._terms[1::2] = [*map(neg, self._terms[1::2])]
