"""Refuse a speed or a chance of joining that leaves its range."""

from collections.abc import Callable

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import NO_FACTS
from levysym.errors import ParameterError
from levysym.numerics.precision import attempt
from levysym.numerics.scope import Scope

PROBES = [sp.Rational(5, 4) ** k for k in range(-40, 50)]
Test = Callable[[Expr], Boolean]


def check_speed(speed: sp.Lambda, upto: Expr) -> None:
    _check_range(speed, "speed", "positive at every workload above 0", upto, lambda value: value > 0)


def check_join(join: sp.Lambda, upto: Expr) -> None:
    _check_range(join, "join", "between 0 and 1", upto, lambda value: (value >= 0) & (value <= 1), with_zero=True)


def _check_range(function: sp.Lambda, name: str, rule: str, upto: Expr, allowed: Test, with_zero: bool = False) -> None:
    """Try the function on a grid of workloads, and next to the numbers that its cases mention."""
    y = function.variables[0]
    if NO_FACTS.plus(y > 0).decide(allowed(function.expr)) is False:
        raise ParameterError(f"{name} is {function.expr.xreplace({y: sp.Symbol('x')})}, but it must be {rule}.")
    if function.expr.free_symbols != {y} or function.expr.has(sp.core.function.AppliedUndef):
        return
    numbers = [
        n * k for n in function.expr.atoms(sp.Rational) for k in (sp.Rational(999, 1000), 1, sp.Rational(1001, 1000))
    ]
    for point in [*([sp.S.Zero] if with_zero else []), *PROBES, *(abs(n) for n in numbers if n != 0)]:
        if (point <= upto) == sp.true or not upto.is_number and point == 0:
            ball = attempt(lambda: Scope({y: point})(function.expr), 100)  # noqa: B023
            low = ball.real < 0 or (ball.is_zero() and not with_zero)
            if low or (with_zero and ball.real > 1) or not ball.imag.contains(0):
                raise ParameterError(
                    f"{name} is {complex(ball.mid()).real:.6g} at the workload {float(point):.6g}, "
                    f"but it must be {rule}."
                )
