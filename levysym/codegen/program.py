"""A formula as a function of arrays, floats or lanes, that returns its value and its error."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr

from levysym.algebra.inputs import exact
from levysym.calculus.node import Node
from levysym.codegen import kernels, passes
from levysym.codegen.emitter import Emitter
from levysym.codegen.errors import NoCodeError
from levysym.codegen.fused.lanes import Lanes, Mask, Real, where
from levysym.codegen.kernels import Program

COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
Test = Callable[..., tuple[Any, Any]]  # where a condition holds, and where rounding leaves that open


def program(args: Sequence[sp.Symbol], expr: Expr, kind: Any, is_fused: bool = False) -> Program:
    """The error counts units of the roundoff of `kind`. Where there is no code, the value is NaN.

    A fused program takes lanes. If a part has no code for them, it raises `NoCodeError`.
    """

    def kernel(part: Expr) -> Program:
        if isinstance(part, sp.Piecewise):
            return _cases(args, part, kind, is_fused)
        if is_fused or kind in (float, np.longdouble) or not isinstance(part, Node):
            raise NoCodeError
        return kernels.kernel(part, tuple(args), kind, program)

    lowered = passes.stabilised(passes.unfolded(expr), not np.issubdtype(kind, np.complexfloating))
    try:
        if isinstance(lowered, sp.Piecewise):
            return kernel(lowered)
        return Emitter(args, kind, kernel, is_fused).function(lowered)
    except NoCodeError:
        if is_fused:
            raise
        return lambda *values: (kind(math.nan), math.nan)


def _cases(args: Sequence[sp.Symbol], expr: sp.Piecewise, kind: Any, is_fused: bool) -> Program:
    if is_fused and kind is not np.float64:
        raise NoCodeError
    cases = [(_test(args, test, kind, is_fused), program(args, value, kind, is_fused)) for value, test in expr.args]
    if is_fused:
        return partial(_lane_cases, cases)
    return partial(_scalar_cases, cases) if kind is float else partial(_array_cases, cases, kind)


def _lane_cases(cases: list[tuple[Test, Program]], *values: Lanes) -> tuple[Lanes, Lanes]:
    """Every branch is computed at every point, and the first that holds is chosen."""
    result = error = values[0].holding(math.nan)

    def chosen(mask: Mask | bool, first: Real, second: Lanes) -> Lanes:
        return where(mask, first, second) if isinstance(mask, Mask) else second.holding(first) if mask else second

    for test, branch in reversed(cases):
        (holds, is_open), (own, own_error) = test(*values), branch(*values)
        result, error = chosen(holds, own, result), chosen(is_open, math.nan, chosen(holds, own_error, error))
    return result, error


def _scalar_cases(cases: list[tuple[Test, Program]], *values: float) -> tuple[float, float]:
    for test, branch in cases:
        holds, is_open = test(*values)
        if is_open:
            break
        if holds:
            return branch(*values)
    raise ArithmeticError


def _array_cases(cases: list[tuple[Test, Program]], kind: Any, *values: Any) -> tuple[Any, Any]:
    """Each branch sees only its own points."""
    for test, branch in cases:
        holds, is_open = test(*values)
        if np.ndim(holds) or np.any(is_open):
            break
        if holds:
            return branch(*values)
    shape = np.broadcast(*values).shape
    left = np.ones(shape, bool)
    flat = [(v if v.shape == shape else np.broadcast_to(v, shape)).ravel() if v.ndim else v for v in values]
    result, error = np.full(left.size, np.nan, kind), np.full(left.size, np.nan, np.finfo(kind).dtype)
    for test, branch in cases:
        holds, is_open = test(*values)
        if is_open is not False:
            left &= ~is_open
        if not np.any(holds):
            continue
        chosen = np.flatnonzero(left & holds if np.ndim(holds) else left)
        if chosen.size == left.size:
            return branch(*values)
        if chosen.size:
            taken = (v.take(chosen, mode="wrap") if v.ndim else v for v in flat)  # the quickest mode
            result[chosen], error[chosen] = branch(*taken)
            left &= np.logical_not(holds)
    return result.reshape(shape), error.reshape(shape)


def _test(args: Sequence[sp.Symbol], condition: Any, kind: Any, is_fused: bool) -> Test:
    if condition in (sp.true, sp.false):
        answer = bool(condition), False
        return lambda *values: answer
    if isinstance(condition, (sp.And, sp.Or)):
        parts = condition.args[0], condition.func(*condition.args[1:])
        first, rest = (_test(args, part, kind, is_fused) for part in parts)
        join = operator.and_ if isinstance(condition, sp.And) else operator.or_

        def both(*values: Any) -> tuple[Any, Any]:
            (a, a_open), (b, b_open) = first(*values), rest(*values)
            return join(a, b), a_open | b_open

        return both
    if not condition.is_Relational:
        return _test(args, condition.to_nnf(simplify=False), kind, is_fused)
    condition = condition.reversed if condition.rhs.is_Symbol and not condition.lhs.is_Symbol else condition
    compare, (left, right) = COMPARISONS[condition.rel_op], condition.args
    # Floats are in the order of the decimals that they print as, so these comparisons are exact.
    if left.is_Symbol and not np.issubdtype(kind, np.complexfloating):
        i = args.index(left)
        if right.is_Symbol:
            j = args.index(right)
            return lambda *values: (compare(values[i], values[j]), False)
        if right.is_Rational and abs(right) < 1e300 and exact(level := float(right)) == right:
            return lambda *values: (compare(values[i], level), False)
    difference, eps = program(args, left - right, kind, is_fused), np.finfo(kind).eps
    is_order = condition.rel_op not in ("==", "!=")

    def by_difference(*values: Any) -> tuple[Any, Any]:
        gap, error = difference(*values)
        if not is_order:
            return compare(gap, 0), True ^ (abs(gap) >= error * eps)
        return compare(gap.real, 0), True ^ ((abs(gap.real) >= error * eps) & (abs(gap.imag) <= error * eps))

    return by_difference
