"""Values from ball arithmetic: the constants of compiled code, and the points that floating point cannot do."""

import cmath
import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb, fmpq
from sympy import Expr

from levysym.algebra.inputs import exact
from levysym.algebra.tidy import tidy
from levysym.calculus.node import Node
from levysym.errors import LevySymError
from levysym.numerics.functions import Value
from levysym.numerics.precision import attempt, working
from levysym.numerics.scope import Scope, TooCloseError
from levysym.numerics.series import right_limit

BITS = 46
PRECISIONS = (72, 144, 320, 700, 1500)
BELOW_ALL_FLOATS = arb(2) ** -1080
FAR = (10**30, 10**60)


def _refined(compute: Callable[[], acb], bits: int = BITS, start: int = 0) -> acb | None:
    """A ball that is narrow, or is too small for a float."""
    failures = 0
    for precision in (p for p in PRECISIONS[start:] if p > bits + 16):
        try:
            ball = attempt(compute, precision)
        except (LevySymError, ZeroDivisionError):
            return None
        if ball.is_finite() and (
            ball.rel_accuracy_bits() >= bits or (ball.contains(0) and ball.abs_upper() < BELOW_ALL_FLOATS)
        ):
            return ball
        if (failures := failures + (not ball.is_finite())) > 3:
            break
    return None


def _rounded(ball: acb) -> complex:
    return complex(*(0.0 if part.contains(0) else float(part.mid()) for part in (ball.real, ball.imag)))


@lru_cache(maxsize=5000)
def constant(expr: Expr, kind: Any) -> Any:
    """A number in this type. It is NaN if the type cannot hold it, so that a wider one takes over."""
    if expr in (sp.oo, -sp.oo):
        return kind(float(expr))
    ball = _refined(lambda: Scope()(expr), 68 if kind is np.longdouble else 54)
    if ball is None or not (ball.contains(0) or 1e-290 < abs(_rounded(ball)) < 1e290):
        return kind(math.nan)
    value = _rounded(ball)
    if np.issubdtype(kind, np.complexfloating):
        return kind(value)
    if value.imag or kind is not np.longdouble or not value:
        return kind(math.nan if value.imag else value.real)
    with working(128):
        return kind(value.real) + kind(float((ball.real - value.real).mid()))


def exact_number(number: Any) -> Any:
    """The decimal that a float prints as, in a form that a scope takes."""
    return exact(complex(number)) if number.imag else fmpq(*Decimal(repr(float(number.real))).as_integer_ratio())


class Rescue:
    """The formula at single points. A value that cannot be had is NaN."""

    def __init__(self, args: Sequence[sp.Symbol], expr: Expr) -> None:
        self.args, self.expr, self.constants = args, expr, Scope()
        self.start = 0 if expr.has(Node) else 1  # a closed form is here because it cancels

    def __call__(self, point: Sequence[Any]) -> complex:
        if all(map(cmath.isfinite, point)):
            return self._at(dict(zip(self.args, map(exact_number, point), strict=True)))
        near, far = (self._far_out(point, size) for size in FAR)
        if near == far or abs(near - far) < 1e-14 * abs(far):
            return far
        if abs(far) < 1e-6 * abs(near):
            return 0j
        return complex(math.copysign(math.inf, far.real) if abs(far) > 1.5 * abs(near) else math.nan)

    def _far_out(self, point: Sequence[Any], size: int) -> complex:
        """With this size in the place of infinity."""
        values = (exact_number(v) if np.isfinite(v) else fmpq(size if v.real > 0 else -size) for v in point)
        return self._at(dict(zip(self.args, values, strict=True)))

    def _at(self, values: dict[sp.Symbol, Any]) -> complex:
        scope = self.constants.at(values)
        ball = _refined(lambda: scope(self.expr), start=self.start)
        if ball is not None:
            return _rounded(ball)
        try:
            with working(PRECISIONS[2]):
                branch = _branch(self.expr, Scope(values))
        except (TooCloseError, LevySymError):
            return complex(math.nan)
        if branch in (sp.oo, -sp.oo):
            return complex(float(branch))
        # Within one case, the exponentials that grow can cancel exactly.
        short = tidy(branch)
        if short != self.expr and (ball := _refined(lambda: scope(short), start=self.start)) is not None:
            return _rounded(ball)
        moving = [symbol for symbol in self.args if symbol in branch.free_symbols]
        for symbols in [[symbol] for symbol in moving] + [moving] * (len(moving) > 1):
            if (ball := _limit(branch, values, symbols)) is not None:
                return _rounded(ball)
        return complex(math.nan)


def _branch(expr: Expr, scope: Scope) -> Expr:
    """The formula with the cases that hold at the point, so that a limit stays within them."""
    while cases := [p for p in expr.atoms(sp.Piecewise) if all(c.free_symbols <= expr.free_symbols for _, c in p.args)]:
        outer = max(cases, key=sp.count_ops)
        expr = expr.xreplace(
            {outer: next((value for value, condition in outer.args if scope.holds(condition)), sp.nan)}
        )
    return expr


def _limit(expr: Expr, values: dict[sp.Symbol, Any], symbols: list[sp.Symbol]) -> acb | None:
    """The value at a removable singularity, as these symbols come down to their values at different speeds."""

    def moved(step: Value) -> acb:
        start = Scope(values)
        return Scope(values | {s: start.value(s) + step * fmpq(7 + 3 * i * i, 7) for i, s in enumerate(symbols)})(expr)

    try:
        ball = attempt(lambda: right_limit(moved, lambda: fmpq(0)), 160)
    except (LevySymError, ZeroDivisionError):
        return None
    if ball.is_finite() and ball.rel_accuracy_bits() >= BITS:
        return ball
    # A limit of 0 shows as values that fall with the step.
    return acb(0) if ball.is_finite() and ball.contains(0) and ball.abs_upper() < arb(2) ** -70 else None
