"""The last resort for a limit in numbers: values close to the point. That is an estimate, as quadrature is."""

import itertools
from collections.abc import Sequence

import sympy as sp
from flint import arb
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.calculus.integral import Integral
from levysym.calculus.limit import Limit
from levysym.calculus.limits.expansion import lengthened
from levysym.calculus.limits.series import T
from levysym.calculus.limits.signs import UndecidedError, ball_of
from levysym.calculus.node import fresh

STEPS = (sp.Rational(1, 2**12), sp.Rational(1, 2**19))  # with smaller ones, the integrands lose too many digits
AGREEING_BITS = 24


def estimated(formulas: Sequence[Expr], facts: Facts) -> Expr | None:
    """The common limit of these formulas as T falls to 0, or None if their values do not settle on one."""
    if any(formula.free_symbols - {T} for formula in formulas):
        return None
    candidate = _under_the_integral_sign(formulas[0], facts)
    if candidate is not None and all(_tends_to(formula, candidate) for formula in formulas):
        return candidate
    limits = [Limit(f.xreplace({T: (v := fresh("v", f))}), v, 0, 1) for f in formulas]
    balls = []
    for node in limits:
        balls.append(ball_of(node))
        if not balls[-1].is_finite() or balls[-1].rel_accuracy_bits() < AGREEING_BITS:
            return None
    return limits[0] if all(first.overlaps(second) for first, second in itertools.combinations(balls, 2)) else None


def _under_the_integral_sign(formula: Expr, facts: Facts) -> Expr | None:
    try:
        return lengthened(lambda near: near.limit(formula), facts, is_formal=True) if formula.has(Integral) else None
    except UndecidedError:
        return None


def _tends_to(formula: Expr, candidate: Expr) -> bool:
    """Whether the parabola through three gaps passes through 0. Mass that escapes would leave a gap there."""
    if not ball_of(candidate).is_finite():
        return False
    for step in STEPS:
        first, second, third = (ball_of(formula.xreplace({T: k * step}) - candidate) for k in (1, 2, 3))
        at_zero = 3 * first - 3 * second + third
        if at_zero.is_finite() and at_zero.abs_lower() <= first.abs_upper() * arb(2) ** -12 and at_zero.rad() < 1e-12:
            return True
    return False
