"""How ψ and W behave where their arguments come to a special point or grow."""

from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from levysym.calculus.closed_form import closed_form
from levysym.calculus.limits.series import ONE, Series, T
from levysym.calculus.limits.signs import no_rule, sign
from levysym.calculus.limits.substitution import is_infinite
from levysym.processes.exponent import Exponent, RightInverse

if TYPE_CHECKING:
    from levysym.calculus.limits.expansion import Expansion
    from levysym.processes.scale import ScaleW


def right_inverse(psi: RightInverse, near: "Expansion") -> Series:
    X, q = psi.process, near.of(psi.q)
    large, start, _ = near.split(q)
    if near.sign(q) < 0:
        raise no_rule(psi)
    if large.terms:
        return _far_right_inverse(psi, near)
    if T in X.free_symbols and X.paths.variation is not X.xreplace({T: sp.S.Zero}).paths.variation:
        raise no_rule(psi)
    if sign(start, near.facts) > 0 or closed_form(Exponent(X, 0, 1), near.facts) == -sp.oo:
        return near.smooth(psi)

    def weight(k: int) -> Series:
        return near.of(Exponent(X, 0, k) / sp.factorial(k))

    side = sign(near.limit(Exponent(X, 0, 1)), near.facts)
    if side < 0:
        return near.smooth(psi)
    if q.bound is None and near.sign(weight(1)) >= 0:
        return Series()
    if side == 0:
        return near.double_root(weight, q)  # with no drift, φ starts as a parabola
    root = near.multiply(q, near.power(near.add(weight(1), Series((), ONE.little_o)), sp.S.NegativeOne))
    for _ in range(near.length - 1):
        slope = near.power_series(lambda k: weight(k + 1), root)
        root = near.multiply(q, near.power(slope, sp.S.NegativeOne))
    return root


def _far_right_inverse(psi: RightInverse, near: "Expansion") -> Series:
    """φ(α) is speed·α − jump rate + o(1), or else starts with speed·α or variance·α²/2."""
    X, paths = psi.process, psi.process.paths
    if X.is_generic or T in X.free_symbols or not (paths.is_bounded or (paths.is_unbounded and paths.variance != 0)):
        raise no_rule(psi)
    if paths.is_compound_poisson:
        return near.add(near.of((psi.q + paths.jump_rate) / paths.speed), Series((), ONE.little_o))
    return _to_first_order(psi.q / paths.speed if paths.is_bounded else sp.sqrt(2 * psi.q / paths.variance), near)


def _to_first_order(expr: Expr, near: "Expansion") -> Series:
    size, weight, _ = near.factored(near.of(expr))
    return Series(((size, weight),), size.little_o)


def far_scale_function(w: "ScaleW", near: "Expansion") -> Series | None:
    """W⁽q⁾(x), its slope and its integrals as x grows, from the rightmost pole of 1/(φ − q)."""
    X, x, n = w.process, w.point, -w.order
    if T in w.transform.free_symbols or near.limit(x) != sp.oo:
        return None
    slope = closed_form(Exponent(X, 0, 1), near.facts)
    if n < -1 or sign(w.q, near.facts) < 0:
        raise no_rule(w)
    if sign(w.q, near.facts) > 0 or sign(slope, near.facts) < 0:
        psi = RightInverse(X, w.q)
        pole = sp.exp(psi * x) / (psi**n * Exponent(X, psi, 1))
        # W less this term is minus a potential density, which is bounded.
        return near.add(near.of(pole), Series((), near.of(x**n).bound)) if n >= 0 else _to_first_order(pole, near)
    if n >= 0:
        return _polynomial_part(w, 1 if sign(slope, near.facts) > 0 else 2, near)
    if sign(slope, near.facts) > 0:
        return Series((), ONE.little_o)
    if is_infinite(curvature := closed_form(Exponent(X, 0, 2), near.facts)):
        raise no_rule(w)
    return _to_first_order(2 / curvature, near)


def _polynomial_part(w: "ScaleW", zero: int, near: "Expansion") -> Series:
    """Where φ has a zero of this order at 0. By the renewal theorem, each further moment gives one more power of x."""
    x, degree, weights = w.point, zero - 1 - w.order, []
    for k in range(zero, zero + near.length + 1):
        if is_infinite(weight := closed_form(Exponent(w.process, 0, k), near.facts) / sp.factorial(k)):
            break
        weights.append(weight)
    if not weights:
        raise no_rule(w)
    reciprocal = [1 / weights[0]]
    for k in range(1, min(len(weights), degree + 1)):
        reciprocal.append(-sp.Add(*(weights[j] * reciprocal[k - j] for j in range(1, k + 1))) / weights[0])
    polynomial = sp.Add(*(c * x ** (degree - k) / sp.factorial(degree - k) for k, c in enumerate(reciprocal)))
    return near.add(
        near.of(polynomial), Series((), (near.factored(near.of(x))[0] ** (degree + 1 - len(weights))).little_o)
    )
