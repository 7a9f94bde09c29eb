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
from levysym.numerics.plans import plan_of
from levysym.numerics.scope import Scope

Column = list[acb]
OnColumns = Callable[[Column], Column]
COST_OF_A_STEP = 0.02  # at one point, in evaluations of a small formula
_HALF = fmpq(1, 2)


def on_columns(expr: Expr, symbol: sp.Symbol, scope: Scope) -> OnColumns:
    """The formula as a function of a list of values of the symbol."""
    plan = plan_of(expr, symbol)
    if plan.others:
        one = scope.function(expr, symbol)
        return lambda points: [*map(one, points)]
    at_precision: dict[int, dict[int, Value]] = {}

    def at(points: Column) -> Column:
        if ctx.prec not in at_precision:
            at_precision[ctx.prec] = {place: scope.value(part) for place, part in plan.constants}
        constants = at_precision[ctx.prec]
        scope.spend(len(points) * len(plan.steps) * COST_OF_A_STEP)
        columns = {place: [acb(value)] * len(points) for place, value in constants.items()}
        columns[0] = points
        for place, operation, first, second in plan.steps:
            if operation is power and second in constants:
                columns[place] = _powers(columns[first], constants[second])
            else:
                columns[place] = [*map(operation, columns[first], columns[second])]
        return columns[plan.result]

    return at


def _powers(bases: Column, exponent: Value) -> Column:
    if exponent == 2:
        return [*map(mul, bases, bases)]
    if exponent == -1:
        return [*map(truediv, repeat(acb(1)), bases)]
    return [*map(acb.sqrt, bases)] if exponent == _HALF else [*map(power, bases, repeat(exponent))]
