"""The series of SymPy's functions."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from levysym.calculus.limits.series import ONE, Series, T
from levysym.calculus.limits.signs import UndecidedError, sign, vanishes

if TYPE_CHECKING:
    from levysym.calculus.limits.expansion import Expansion

STEPS = (sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.KroneckerDelta)
WITH_KINKS = (*STEPS, sp.Piecewise, sp.Abs, sp.Min, sp.Max)


def expanded(call: Expr, near: "Expansion") -> Series:
    if type(call) not in _RULES:
        raise UndecidedError(f"there is no rule for {call.func}")
    return _RULES[type(call)](call, near)


def _extreme(call: Expr, near: "Expansion") -> Series:
    best, direction = call.args[0], 1 if isinstance(call, sp.Max) else -1
    for other in call.args[1:]:
        best = other if direction * near.sign(near.of(other - best)) > 0 else best
    return near.of(best)


def _by_sign(call: Expr, near: "Expansion") -> Series:
    side = sp.S(near.sign(inner := near.of(call.args[0])))
    return inner.scaled(side) if isinstance(call, sp.Abs) else Series.of(call.func(side, *call.args[1:]))


def _rounded(call: Expr, near: "Expansion") -> Series:
    large, constant, small = near.split(inner := near.of(call.args[0]))
    if large.terms:
        return near.add(inner, Series((), ONE))
    if not constant.is_number:
        raise UndecidedError(f"it depends on whether {constant} is a whole number")
    is_whole = vanishes(constant - sp.floor(constant + sp.S.Half), near.facts) is not False
    return Series.of(call.func(constant + sp.Rational(near.sign(small), 2) if is_whole else constant))


def _wave(call: Expr, near: "Expansion") -> Series:
    large, constant, small = near.split(inner := near.of(call.args[0]))
    if large.terms and all(near.facts.signs(weight) <= {-1, 0, 1} for _, weight in inner.terms):
        return Series((), ONE)
    return _at_finite_point(call, near)


def _at_finite_point(call: Expr, near: "Expansion") -> Series:
    large, constant, small = near.split(near.of(call.args[-1]))
    if large.terms:
        raise UndecidedError(f"there is no rule for {call.func} at infinity")
    return near.in_argument(call, len(call.args) - 1, constant, small)


def _error_function(call: Expr, near: "Expansion") -> Series:
    z = call.args[0]
    if near.limit(z) not in (sp.oo, -sp.oo):
        return _at_finite_point(call, near)
    side = near.sign(near.of(z))
    tail = _upper_gamma_far(sp.S.Half, z**2, near).scaled(side / sp.sqrt(sp.pi))
    if isinstance(call, sp.erfc):
        return near.add(Series.of(sp.S(1 - side)), tail)
    return near.add(Series.of(sp.S(side)), tail.scaled(sp.S.NegativeOne))


def _upper_gamma_far(a: Expr, z: Expr, near: "Expansion") -> Series:
    series = near.power_series(lambda k: sp.ff(a - 1, k), near.of(1 / z))
    return near.multiply(near.of(z ** (a - 1) * sp.exp(-z)), series)


def _incomplete_gamma(call: Expr, near: "Expansion") -> Series:
    a, z = call.args
    if isinstance(call, sp.expint):
        return near.multiply(near.of(z ** (a - 1)), _incomplete_gamma(sp.uppergamma(1 - a, z, evaluate=False), near))
    end = near.limit(z)
    if T in a.free_symbols or sign(end, near.facts) < 0:
        if near.limit(a) in (sp.oo, -sp.oo) or end == sp.oo or sign(end, near.facts) <= 0:
            raise UndecidedError(f"there is no rule for {call.func} with these arguments")
        return near.smooth(call)
    if end not in (0, sp.oo):
        return _at_finite_point(call, near)
    if end == sp.oo:
        part = _upper_gamma_far(a, z, near)
    elif a.is_integer and a.is_nonpositive:
        raise UndecidedError(f"there is no rule for {call.func} at 0")
    else:
        series = near.power_series(lambda k: (-1) ** k / (sp.factorial(k) * (a + k)), near.of(z))
        part = near.multiply(near.of(z**a), series)
    if isinstance(call, sp.uppergamma) == (end == sp.oo):
        return part
    return near.add(near.of(sp.gamma(a)), part.scaled(sp.S.NegativeOne))


def _gamma(call: Expr, near: "Expansion") -> Series:
    z = call.args[0]
    end = near.limit(z)
    if not (end.is_Integer and end <= 0):
        return _at_finite_point(call, near)
    shifted = _at_finite_point(sp.gamma(z + 1 - end, evaluate=False), near)
    return near.multiply(shifted, near.of(1 / sp.Mul(*(z + k for k in range(1 - end)))))


def _lambert(call: Expr, near: "Expansion") -> Series:
    z, branch = call.args[0], call.args[1] if len(call.args) > 1 else 0
    end = near.limit(z)
    if end in (sp.oo, -sp.oo) or branch not in (0, -1) or (end == 0 and branch != 0):
        raise UndecidedError("there is no rule for LambertW at this point")
    if end == 0:
        return near.power_series(lambda k: sp.S(-k) ** (k - 1) / sp.factorial(k) if k else sp.S.Zero, near.of(z))
    if not vanishes(sp.E * end + 1, near.facts):
        return near.in_argument(call, 0, end, near.split(near.of(z))[2])
    # At the branch point, u = W + 1 solves 1 + (u − 1)·exp(u) = 1 + e·z.
    u = near.double_root(
        lambda k: Series.of((k - 1) / sp.factorial(k)), near.of(sp.E * z + 1), 1 if branch == 0 else -1
    )
    return near.add(u, Series.of(sp.S.NegativeOne))


def _rewritten(target: type) -> Callable[[Expr, "Expansion"], Series]:
    return lambda call, near: near.of(call.rewrite(target, deep=False))


_RULES: dict[type, Callable[[Expr, "Expansion"], Series]] = {
    sp.exp: lambda call, near: near.exp(near.of(call.args[0])),
    sp.log: lambda call, near: near.log(near.of(call.args[0])),
    sp.tan: lambda call, near: near.of(sp.sin(call.args[0]) / sp.cos(call.args[0])),
    sp.atan: _at_finite_point,
    sp.gamma: _gamma,
    sp.LambertW: _lambert,
    **dict.fromkeys((sp.Max, sp.Min), _extreme),
    **dict.fromkeys((sp.Abs, sp.sign, sp.Heaviside), _by_sign),
    **dict.fromkeys((sp.floor, sp.ceiling), _rounded),
    **dict.fromkeys((sp.sin, sp.cos), _wave),
    **dict.fromkeys((sp.erf, sp.erfc), _error_function),
    **dict.fromkeys((sp.lowergamma, sp.uppergamma, sp.expint), _incomplete_gamma),
    **dict.fromkeys((sp.sinh, sp.cosh, sp.tanh, sp.coth), _rewritten(sp.exp)),
    **dict.fromkeys((sp.factorial, sp.binomial), _rewritten(sp.gamma)),
}
