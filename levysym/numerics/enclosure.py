"""Arb's rigorous integration, for a formula that is analytic around its range."""

import operator
from functools import lru_cache, reduce

import sympy as sp
from flint import acb, arb, ctx
from sympy import Expr

from levysym.numerics.functions import FUNCTIONS, Value
from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import COST_OF_A_PART, Scope, unknown

# A ball around a pole is not finite, so these need no test of their own.
MEROMORPHIC = (sp.exp, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh, sp.erf, sp.erfc, sp.gamma, sp.factorial)
MOST_EVALUATIONS = 1500
SPARE_BITS = 30


@lru_cache(maxsize=5000)
def is_analytic(expr: Expr, y: sp.Symbol) -> bool:
    """Whether it is made of functions whose poles and cuts `_on_ball` sees."""
    if expr == y or y not in symbols_in(expr):
        return True
    is_known = expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, (sp.log, *MEROMORPHIC))
    return is_known and all(is_analytic(arg, y) for arg in expr.args)


def _on_ball(expr: Expr, y: sp.Symbol, z: acb, analytic: bool, scope: Scope) -> acb:
    """With `analytic`, it is not finite if the ball touches a cut."""
    if y not in symbols_in(expr):
        return scope(expr)
    if expr == y:
        return z
    scope.spend(COST_OF_A_PART)
    args = [_on_ball(arg, y, z, analytic, scope) for arg in expr.args]
    if not all(arg.is_finite() for arg in args):
        return unknown()
    if expr.is_Add or expr.is_Mul:
        return reduce(operator.add if expr.is_Add else operator.mul, args)
    if expr.is_Pow:
        return args[0].pow(args[1], analytic=analytic and y in symbols_in(expr.base))
    return args[0].log(analytic=analytic) if isinstance(expr, sp.log) else FUNCTIONS[type(expr)](*args)


def enclosed_integral(body: Expr, y: sp.Symbol, low: Value, high: Value, size: arb, scope: Scope) -> acb | None:
    """A ball that is proved to hold the integral. None if an end is singular, or if it is not narrow in time.

    `size` is about that of the whole of which this integral is a part.
    """
    failures: list[BaseException] = []

    def f(z: acb, analytic: bool) -> acb:
        try:
            return unknown() if failures else _on_ball(body, y, z, analytic, scope)
        except BaseException as failure:  # it cannot pass through Arb, and is raised again below
            failures.append(failure)
            return unknown()

    ends = acb(low), acb(high)
    if not all(_on_ball(body, y, end, True, scope).is_finite() for end in ends):
        return None
    goal = arb(2) ** (SPARE_BITS // 2 - ctx.prec)
    value = acb.integral(f, *ends, rel_tol=goal, abs_tol=size * goal, eval_limit=MOST_EVALUATIONS, use_heap=True)
    if failures:
        raise failures[0]
    allowed = max(size, value.abs_lower()) * arb(2) ** (SPARE_BITS - ctx.prec)
    return value if value.is_finite() and value.rad() <= allowed else None
