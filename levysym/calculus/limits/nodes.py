"""The series of inverse transforms, integrals, sums and special functions."""

from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from levysym.algebra.delays import delays
from levysym.algebra.fractions import is_rational
from levysym.calculus.causal import Causal, Inverse, S
from levysym.calculus.integral import Integral, Sum
from levysym.calculus.limits.integrals import integral, term_by_term
from levysym.calculus.limits.series import ONE, Series, Size, T
from levysym.calculus.limits.signs import no_rule, sign
from levysym.calculus.node import Node, generics
from levysym.calculus.poles import poles_of
from levysym.calculus.special import MittagLeffler, TricomiU
from levysym.numerics.precision import working
from levysym.numerics.scope import Scope, as_rational, midpoint

if TYPE_CHECKING:
    from levysym.calculus.limits.expansion import Expansion

MOST_WRITTEN_TERMS = 200


def expanded(node: Node, near: "Expansion") -> Series:
    if isinstance(node, Causal):
        return _in_parameters(node, near) if T in node.transform.free_symbols else _in_point(node, near)
    if isinstance(node, Integral):
        return integral(node, near)
    if isinstance(node, Sum):
        return _finite_sum(node, near)
    if isinstance(node, (MittagLeffler, TricomiU)):
        return _special(node, near)
    raise no_rule(node)


def on_half_line(node: Node, position: int, near: "Expansion") -> Series:
    """A generic transform is smooth in its argument from 0 on. At 0 its derivatives are moments."""
    large, start, step = near.split(point := near.of(node.args[position]))
    if large.terms or near.sign(point) < 0:
        raise no_rule(node)
    return near.in_argument(node, position, start, step)


def _in_parameters(node: Causal, near: "Expansion") -> Series:
    """The transform is expanded. That needs its delays to stay, and its fall at infinity to stay as steep."""
    start = near.limit(node.point)
    if any(T in lag.free_symbols for lag in delays(node.transform, S)) or start.is_infinite:
        raise no_rule(node)
    if T in node.point.free_symbols and sign(start, near.facts) == 0 and node.order > 0:
        raise no_rule(node)
    poles = [near.limit(pole) for pole in node.listed_poles]
    first = near.trimmed(near.of(node.transform)).terms[0][1]
    parameter = sp.Dummy(positive=True)
    falls = {_at_infinity(form, near).bound for form in (first, node.transform.xreplace({T: parameter}))}
    if len(falls) > 1 or any(pole.is_infinite for pole in poles):
        raise no_rule(node)
    return term_by_term(
        node.transform, S, lambda part: Inverse(node.point, node.order, node.from_left, part, poles), near
    )


def _at_infinity(transform: Expr, near: "Expansion") -> Series:
    return near.trimmed(near.of(transform.xreplace({S: 1 / T})))


def _in_point(node: Causal, near: "Expansion") -> Series:
    large, start, step = near.split(point := near.of(node.point))
    if near.sign(point) < 0:
        return Series()
    if large.terms:
        return _far_out(node, near)
    if generics(node):
        # Only the integrals of a generic function, and its values off 0, are known to be continuous.
        if node.order > 0 or near.sign(point) == 0:
            raise no_rule(node)
        return near.add(near.of(node.at(start)), Series((), ONE.little_o))
    if sign(start, near.facts) == 0:
        return _at_start(node, point, near)
    if step.bound is None:
        return near.of(node.at(start, from_left=node.from_left))
    from_left = near.sign(step) < 0
    if not (node.is_smooth or from_left or is_rational(_without_delays(node.transform), S)):
        raise no_rule(node)  # after a kink, it may start like a fractional power

    def weight(k: int) -> Series:
        return near.of(node.at(start, node.order + k, from_left) / sp.factorial(k))

    return near.power_series(weight, step)


def _without_delays(transform: Expr) -> Expr:
    return transform.replace(lambda e: isinstance(e, sp.exp) and not e.exp.diff(S).has(S), lambda e: sp.Dummy())


def _at_start(node: Causal, point: Series, near: "Expansion") -> Series:
    """Watson's lemma: s**−a in the transform at infinity is x**(a − 1)/Γ(a) at 0."""
    if point.bound is None:
        return near.of(node.at(sp.S.Zero, from_left=node.from_left))
    transform, parts = near.of(node.formal_transform.xreplace({S: 1 / T})), []
    for size, weight in (*transform.terms, *([(transform.error, None)] if transform.error else [])):
        if size.growth:
            if any(exponent != -1 for exponent, _ in size.growth) or near.compare(size, ONE) > 0:
                raise no_rule(node)
            break  # what is delayed has not begun
        if weight is None or size.logs != 0:
            x = near.factored(point)[0]
            if size.logs != 0 and (x.growth or x.logs != 0):
                raise no_rule(node)
            parts.append(Series((), x ** (size.power - 1) * Size(logs=size.logs, is_vague=size.is_vague)))
            break
        power = near.power(point, size.power - 1) if size.power != 1 else Series.of(sp.S.One)
        parts.append(power.scaled(weight / sp.gamma(size.power)))
    return near.add(*parts)


def _far_out(node: Causal, near: "Expansion") -> Series:
    """A rational transform bounds the growth by its rightmost pole."""
    transform = node.formal_transform
    if transform.free_symbols != {S} or not is_rational(transform, S):
        raise no_rule(node)
    with working(128):
        rate = max(as_rational(midpoint(pole.real.upper())) for pole, _ in poles_of(transform, Scope()))
    if rate >= 0:
        raise no_rule(node)
    return Series((), near.of(sp.exp(rate / 2 * node.point)).bound)


def _finite_sum(node: Sum, near: "Expansion") -> Series:
    low, high = near.limit(node.low), near.limit(node.high)
    if not (low.is_Integer and high.is_Integer and high - low < MOST_WRITTEN_TERMS):
        raise no_rule(node)
    return near.of(node.combined(*(node.body.xreplace({node.variable: k}) for k in sp.Range(low, high + 1))))


def _special(node: MittagLeffler | TricomiU, near: "Expansion") -> Series:
    a, b, z = node.args
    large, start, step = near.split(argument := near.of(z))
    if T in a.free_symbols | b.free_symbols:
        raise no_rule(node)
    if isinstance(node, MittagLeffler):
        if large.terms:
            return _mittag_leffler_far(node, near)
        if start == 0:
            return near.power_series(lambda k: 1 / sp.gamma(a * k + b), step)
        return near.in_argument(node, 2, start, step)
    if near.sign(argument) <= 0:
        raise no_rule(node)
    if large.terms:
        far = near.power_series(lambda k: sp.rf(a, k) * sp.rf(a - b + 1, k) / sp.factorial(k), near.of(-1 / z))
        return near.multiply(near.of(z**-a), far)
    if start != 0:
        return near.in_argument(node, 2, start, step)
    # At 0 it has as many finite derivatives as there are whole numbers from 0 below 1 − b.
    parts, derivative = [], sp.S.One
    for k in range(near.length + 1):
        if sign(1 - b - k, near.facts) <= 0:
            break
        parts.append(near.of(derivative * TricomiU(a + k, b + k, sp.S.Zero) * z**k))
        derivative *= -(a + k) / (k + 1)
    if not parts:
        raise no_rule(node)
    return near.add(*parts, Series((), (near.factored(argument)[0] ** (len(parts) - 1)).little_o))


def _mittag_leffler_far(node: MittagLeffler, near: "Expansion") -> Series:
    """For 0 < a < 2: one exponential at +∞, and a series in 1/z on both sides."""
    a, b, z = node.args
    if sign(2 - a, near.facts) <= 0 or a == 1:
        raise no_rule(node)
    algebraic = near.power_series(lambda k: -1 / sp.gamma(b - a * k) if k else sp.S.Zero, near.of(1 / z))
    if near.sign(near.of(z)) < 0:
        return algebraic
    return near.add(near.of(z ** ((1 - b) / a) * sp.exp(z ** (1 / a)) / a), algebraic)
