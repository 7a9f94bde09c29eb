"""Where a formula is continuous or bounded: the side conditions of the fundamental theorem and of Fubini's.

An unknown function is taken to be as smooth as the claim needs. Nothing is assumed of it at infinity.
"""

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import complex_parts, zero_factors
from levysym.algebra.facts import NEGATIVE, NONNEGATIVE, REAL, ZERO, Facts
from levysym.calculus.causal import Causal
from levysym.calculus.integral import Integral, Ranged
from levysym.distributions.nodes import Cumulative, Transform
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.scale import ScaleW
from levysym.proving.unknowns import Unknown

EVERYWHERE = (
    sp.Add,
    sp.Mul,
    sp.exp,
    sp.sin,
    sp.cos,
    sp.sinh,
    sp.cosh,
    sp.erf,
    sp.erfc,
    sp.Abs,
    sp.Min,
    sp.Max,
    Unknown,
)
FOR_REAL_ARGUMENTS = (sp.atan, sp.tanh, sp.asinh)
ABOVE_ZERO = (sp.log, sp.gamma, sp.loggamma, sp.polygamma, sp.besselk, sp.expint, sp.LambertW, sp.beta)
FROM_ZERO = (sp.uppergamma, sp.lowergamma, sp.besseli, sp.besselj)
STEPS = (sp.Heaviside, sp.sign, sp.floor, sp.ceiling)


def is_continuous(expr: Expr, y: sp.Symbol, facts: Facts, may_jump: bool = False) -> bool:
    """Whether it is absolutely continuous in y wherever the facts hold.

    With `may_jump` it need only be bounded there, but for a factor that is a density.
    """
    if y not in expr.free_symbols or expr == y:
        return True
    if hasattr(expr, "unfolded"):
        return is_continuous(expr.unfolded(), y, facts, may_jump)
    if isinstance(expr, Ranged):
        return _range_is_regular(expr, y, facts, may_jump)
    if isinstance(expr, sp.Piecewise):
        is_fixed = not any(y in condition.free_symbols for _, condition in expr.args)
        return (may_jump or is_fixed) and all(is_continuous(value, y, facts, may_jump) for value, _ in expr.args)
    inner = [arg for arg in expr.args if y in arg.free_symbols]
    return all(isinstance(arg, Expr) and is_continuous(arg, y, facts, may_jump) for arg in inner) and _is_regular(
        expr, y, facts, may_jump
    )


def _is_regular(expr: Expr, y: sp.Symbol, facts: Facts, may_jump: bool) -> bool:
    """For the outermost function alone."""
    if isinstance(expr, EVERYWHERE) or (may_jump and isinstance(expr, STEPS)):
        return True
    if isinstance(expr, FOR_REAL_ARGUMENTS):
        return facts.signs(expr.args[0]) <= REAL
    if isinstance(expr, (sp.asin, sp.acos)):
        size = expr.args[0] ** 2
        return facts.signs(expr.args[0]) <= REAL and facts.holds(size <= 1)
    if expr.is_Pow:
        return _power_is_regular(expr.base, expr.exp, y, facts)
    if isinstance(expr, (*ABOVE_ZERO, sp.factorial)):
        return all(facts.positive(a + int(isinstance(expr, sp.factorial))) for a in expr.args if y in a.free_symbols)
    if isinstance(expr, FROM_ZERO):
        order, z = expr.args
        is_tame = facts.positive(order) or (order == 0 and isinstance(expr, (sp.besseli, sp.besselj)))
        return y not in order.free_symbols and (facts.positive(z) or (facts.nonnegative(z) and is_tame))
    if isinstance(expr, (Exponent, Transform, RightInverse)):
        is_value = isinstance(expr, RightInverse) or expr.order == 0
        return (facts.nonnegative if is_value else facts.positive)(expr.args[1])
    if isinstance(expr, Causal):
        in_point = y not in sp.Tuple(*expr.args[3:]).free_symbols
        return (in_point or isinstance(expr, ScaleW)) and _causal_is_regular(expr, y, facts, may_jump)
    return False


def _power_is_regular(base: Expr, exponent: Expr, y: sp.Symbol, facts: Facts) -> bool:
    if facts.positive(base):
        return True
    if y in exponent.free_symbols:
        return y not in base.free_symbols and not zero_factors(base, facts)
    if exponent.is_integer:
        return facts.nonnegative(exponent) or not any(y in f.free_symbols or f == 0 for f in zero_factors(base, facts))
    if facts.nonnegative(base):
        return facts.nonnegative(exponent)
    parts = complex_parts(base, facts)
    return parts is not None and facts.positive(parts[0])


def _causal_is_regular(node: Causal, y: sp.Symbol, facts: Facts, may_jump: bool) -> bool:
    if node.order < 0 or y not in node.point.free_symbols or (node.order == 0 and isinstance(node, Cumulative)):
        return True
    if node.order == 0:
        return may_jump or (facts.positive if node.from_left else facts.nonnegative)(node.point)
    if node.is_smooth and facts.positive(node.point):
        return True
    return may_jump and node.order <= (2 if isinstance(node, Cumulative) else 1)


def _range_is_regular(node: Ranged, y: sp.Symbol, facts: Facts, may_jump: bool) -> bool:
    ends = (node.low, node.high)
    if not isinstance(node, Integral):
        is_fixed = all(y not in end.free_symbols and not end.is_infinite for end in ends)
        return is_fixed and is_continuous(node.body, y, on_closed_range(node, facts), may_jump)
    if not all(is_continuous(end, y, facts, may_jump) for end in ends):
        return False
    if y not in node.body.free_symbols:
        # Wherever it is defined, it is an antiderivative.
        return is_continuous(node.body, node.variable, node.within(facts), True)
    inside = on_closed_range(node, facts)
    is_bounded = not any(end.is_infinite for end in ends) and is_continuous(node.body, node.variable, inside, True)
    return is_bounded and is_continuous(node.body, y, inside, may_jump)


def on_closed_range(node: Ranged, facts: Facts) -> Facts:
    """The facts that hold for the variable, ends included. If the direction is not known, only its sign."""
    y, low, high = node.args[1:]
    if facts.holds(low > high):
        low, high = high, low
    if not facts.holds(low <= high):
        if all(map(facts.nonnegative, (low, high))):
            return facts.plus(y > 0 if all(map(facts.positive, (low, high))) else y >= 0)
        return facts
    return facts.plus(*(c for c in (y >= low, y <= high) if not c.has(sp.oo, -sp.oo)))


def has_one_sign(expr: Expr, facts: Facts) -> bool:
    signs = facts.signs(expr)
    return signs <= NONNEGATIVE or signs <= NEGATIVE | ZERO
