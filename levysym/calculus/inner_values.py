"""The value of an inner integral, from a table along the variable of the quadrature around it."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import TypeVar

import sympy as sp
from flint import acb, fmpq

from levysym.calculus.breakpoints import breakpoints
from levysym.calculus.node import Node, fresh
from levysym.numerics.functions import Value
from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import Scope, TooCloseError
from levysym.numerics.survey import Survey
from levysym.numerics.tabulation import Table

Inner = TypeVar("Inner", bound=Node)
REACHES = (8, 64, 512, 4096)  # the kinks of a table are located within one of these distances from 0


def tabulated(node: Inner, compute: Callable[[Inner, Scope], Value], scope: Scope) -> Value:
    y, directly = scope.swept, partial(compute, node, scope)
    # A careful scope is a second opinion, so it shares no estimate between points.
    if y is None or scope.is_careful or y not in symbols_in(node):
        return directly()
    point = scope.value(y)
    reach = next((reach for reach in REACHES if abs(acb(point)) < reach), None)
    if reach is None:
        return directly()
    function, x = _renamed(node, y)

    def table_in(owner: Scope) -> Table:
        kinks = [*breakpoints(function, x, fmpq(-reach), fmpq(reach), owner), fmpq(reach)]
        return Table(
            lambda value, inner: compute(function, inner.bind(x, value)),
            kinks,
            owner,
            partial(_is_broad, function, x, owner),
        )

    table = scope.cached(("table", function, x, reach), symbols_in(node) - {y}, table_in, learns=True)
    return table.value(point, scope, directly, scope.horizon)


@lru_cache(maxsize=5000)
def _renamed(node: Inner, y: sp.Symbol) -> tuple[Inner, sp.Symbol]:
    """In a variable that is the same for all quadratures, so that they share its table."""
    x = fresh("t", node)
    return node.xreplace({y: x}), x


def _is_broad(function: Node, x: sp.Symbol, scope: Scope, low: fmpq, high: fmpq) -> bool:
    """Whether the survey finds nothing that could hide between the samples."""
    survey = Survey(function, x, low, high - low, scope)
    try:
        return not any(map(survey.is_narrow, survey.landmarks())) and not survey.singularities
    except TooCloseError:
        return False
