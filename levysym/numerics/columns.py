"""A formula at a list of points, with one pass over the list for each of its steps.

At the usual precisions the interpreter costs more than the arithmetic, and a `map` of FLINT's operations avoids it.
"""

from collections.abc import Callable
from itertools import repeat
from operator import mul, truediv

import sympy as sp
from flint import acb, ctx, fmpq
from sympy import Expr

from levysym.numerics.functions import Value, power
from levysym.numerics.plans import Plan, plan_of, symbols_in
from levysym.numerics.scope import Scope

Column = list[acb]
OnColumns = Callable[[Column], Column]
COST_OF_A_STEP = 0.02  # at one point, in evaluations of a small formula
_HALF = fmpq(1, 2)


def on_columns(expr: Expr, symbol: sp.Symbol, scope: Scope) -> OnColumns:
    """The formula as a function of a list of values of the symbol."""
    plan = plan_of(expr, symbol)
    return lambda points: _filled(plan, {0: points}, scope)[plan.result]


class SharedColumns:
    """A formula in scopes that differ only in the moving symbols. Its parts without those are computed once.

    At each precision, the lists of points must all be beginnings of one sequence.
    """

    def __init__(self, expr: Expr, symbol: sp.Symbol, moving: frozenset[sp.Basic]) -> None:
        self._plan = plan_of(expr, symbol)
        self._steady = {0} | {place for place, part in self._plan.constants if moving.isdisjoint(symbols_in(part))}
        self._steady |= {place for place, part in self._plan.others if moving.isdisjoint(symbols_in(part))}
        for place, _, first, second in self._plan.steps:
            if first in self._steady and second in self._steady:
                self._steady.add(place)
        self._kept: dict[int, dict[int, Column]] = {}

    def at(self, scope: Scope) -> OnColumns:
        def values(points: Column) -> Column:
            kept = self._kept.get(ctx.prec, {0: []})
            is_enough = len(kept[0]) >= len(points)
            known = {place: column[: len(points)] for place, column in kept.items()} if is_enough else {0: points}
            columns = _filled(self._plan, known, scope)
            if not is_enough:
                self._kept[ctx.prec] = {place: columns[place] for place in self._steady}
            return columns[self._plan.result]

        return values


def _filled(plan: Plan, columns: dict[int, Column], scope: Scope) -> dict[int, Column]:
    """The columns at all places of the plan, given that of the points and perhaps others."""
    points, constants = columns[0], {place: scope.value(part) for place, part in plan.constants}
    steps = [step for step in plan.steps if step[0] not in columns]
    scope.spend(len(points) * len(steps) * COST_OF_A_STEP)
    columns |= {place: [acb(value)] * len(points) for place, value in constants.items()}
    for place, part in plan.others:
        if place not in columns:
            columns[place] = [*map(scope.function(part, plan.symbol), points)]
    for place, operation, first, second in steps:
        if operation is power and second in constants:
            columns[place] = _powers(columns[first], constants[second])
        else:
            columns[place] = [*map(operation, columns[first], columns[second])]
    return columns


def _powers(bases: Column, exponent: Value) -> Column:
    if exponent == 2:
        return [*map(mul, bases, bases)]
    if exponent == -1:
        return [*map(truediv, repeat(acb(1)), bases)]
    return [*map(acb.sqrt, bases)] if exponent == _HALF else [*map(power, bases, repeat(exponent))]
