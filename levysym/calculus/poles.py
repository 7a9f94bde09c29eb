"""The poles of a rational transform, as numbers."""

from collections.abc import Iterable
from functools import reduce

import sympy as sp
from flint import acb, acb_poly, arb
from sympy import Expr

from levysym.algebra.facts import POSITIVE, Facts
from levysym.algebra.fractions import pole_factors, quadratic_roots
from levysym.calculus.causal import S
from levysym.calculus.node import Node
from levysym.numerics.functions import Value
from levysym.numerics.inversion import roots_of
from levysym.numerics.scope import Scope, TooCloseError


def poles_of(transform: Expr, scope: Scope) -> list[tuple[acb, int]]:
    """The poles with their orders. Poles of different factors that are exactly equal are merged."""
    found: list[tuple[acb, int]] = []
    exact: dict[Value, int] = {}
    for factor, order in pole_factors(transform, S):
        if len(factor) == 2 and not isinstance(root := scope.value(factor[0]), acb):
            exact[-root] = exact.get(-root, 0) + order
            continue
        roots = roots_of(acb_poly([*map(scope, factor)]))
        if roots is None:
            raise TooCloseError
        found += [(root, order) for root in roots]
    return found + [(acb(root), order) for root, order in exact.items()]


class SlowestDecay(Node):
    """SlowestDecay(transform): the distance from 0 of the rightmost pole of a rational transform."""

    @property
    def bound_symbols(self) -> list[sp.Symbol]:
        return [S]

    def signs(self, facts: Facts) -> Iterable[int]:
        return POSITIVE

    def closed(self, facts: Facts) -> Expr:
        rates = []
        for factor, _ in pole_factors(self.args[0], S):
            roots = (-factor[0],) if len(factor) == 2 else quadratic_roots(*factor, facts) if len(factor) == 3 else None
            if roots is None:
                return self
            rates += [-root for root in roots]
        return sp.Min(*rates)

    def ball(self, scope: Scope) -> Value:
        return acb(reduce(arb.min, (-pole.real for pole, _ in poles_of(self.args[0], scope))))
