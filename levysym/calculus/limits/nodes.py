"""The series of inverse transforms, integrals, sums and special functions."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from levysym.algebra.delays import delays
from levysym.algebra.fractions import is_rational
from levysym.calculus.causal import Causal, Inverse, S
from levysym.calculus.integral import Integral, Sum
from levysym.calculus.limits.functions import WITH_KINKS
from levysym.calculus.limits.series import ONE, Series, Size, T
from levysym.calculus.limits.signs import OpenCaseError, UndecidedError, sign
from levysym.calculus.limits.substitution import value_if_regular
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
        return _integral(node, near)
    if isinstance(node, Sum):
        return _finite_sum(node, near)
    if isinstance(node, (MittagLeffler, TricomiU)):
        return _special(node, near)
    raise no_rule(node)


def no_rule(node: Node) -> UndecidedError:
    return UndecidedError(f"there is no rule for {type(node).__name__} at this point")


def on_half_line(node: Node, position: int, near: "Expansion") -> Series:
    """A generic transform is smooth in its argument from 0 on. At 0 its derivatives are moments."""
    large, start, step = near.split(point := near.of(node.args[position]))
    if large.terms or near.sign(point) < 0:
        raise no_rule(node)
    return near.in_argument(node, position, start, step)


def term_by_term(body: Expr, variable: sp.Symbol, operator: Callable[[Expr], Expr], near: "Expansion") -> Series:
    """A linear operator on a function of the variable, whose series the caller knows to be uniform."""
    try:
        series = near.of(body)
    except OpenCaseError as error:
        if variable in error.condition.free_symbols:
            raise UndecidedError("its cases lie inside an integral or a transform") from None
        raise
    if any(size.at(T).has(variable) for size in (*dict(series.terms), series.error or ONE)):
        raise UndecidedError("its series inside an integral or a transform is not uniform")
    parts = (near.of(operator(weight)).scaled(sp.S.One, size) for size, weight in series.terms)
    return near.add(*parts, Series((), series.error))


def _in_parameters(node: Causal, near: "Expansion") -> Series:
    """The transform is expanded. That needs its delays to stay, and its fall at infinity to stay as steep."""
    start = near.limit(node.point)
    if any(T in lag.free_symbols for lag in delays(node.transform, S)) or start.is_infinite:
        raise no_rule(node)
    if T in node.point.free_symbols and sign(start, near.facts) == 0 and node.order > 0:
        raise no_rule(node)
    poles = [near.limit(pole) for pole in node.poles]
    first = near.trimmed(near.of(node.transform)).terms[0][1]
    parameter = sp.Dummy(positive=True)
    falls = {_at_infinity(form, near).bound for form in (first, node.transform.xreplace({T: parameter}))}
    if len(falls) > 1 or any(pole.is_infinite for pole in poles):
        raise no_rule(node)
    return term_by_term(node.transform, S, lambda part: Inverse(*node.args[:3], part, poles), near)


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


def _integral(node: Integral, near: "Expansion") -> Series:
    body, y, low, high = node.args
    ends = near.limit(low), near.limit(high)
    if any(end.is_infinite for end in ends) or not _is_smooth(body, y, ends, near):
        raise no_rule(node)
    if T in low.free_symbols | high.free_symbols:
        # On [0, 1] the ends stand still.
        u = sp.Dummy("u", positive=True)
        if any(part.has(y) for part in body.atoms(Node, *WITH_KINKS)):
            return near.smooth(node) if _is_clear_at_ends(node, near) else _continuous(node, ends)
        body, y, low, high = (high - low) * body.xreplace({y: low + (high - low) * u}), u, sp.S.Zero, sp.S.One
    return term_by_term(body, y, lambda part: Integral.of(part, y, low, high), near)


def _is_clear_at_ends(node: Integral, near: "Expansion") -> bool:
    """Whether the body is free of T and smooth around the ends that move."""
    if T in node.body.free_symbols or node.body.has(*WITH_KINKS):
        return False
    moving = [end for end in (node.low, node.high) if T in end.free_symbols]
    return all(
        isinstance(part, Causal) and part.is_smooth and near.facts.positive(near.limit(part.point.subs(node.variable, end)))
        for part in node.body.atoms(Node)
        for end in moving
        if node.variable in part.free_symbols
    )


def _continuous(node: Integral, ends: tuple[Expr, Expr]) -> Series:
    if T in node.body.free_symbols:
        raise no_rule(node)
    return Series(Series.of(Integral(node.body, node.variable, *ends)).terms, ONE.little_o)


def _is_smooth(body: Expr, y: sp.Symbol, ends: tuple[Expr, Expr], near: "Expansion") -> bool:
    """Whether the body has no singularity on the closed range, and no kink that moves with T."""
    is_upwards = near.facts.holds(ends[0] <= ends[1])
    facts = near.facts.plus(y >= ends[0], y <= ends[1]) if is_upwards else near.facts
    for part in sp.preorder_traversal(body):
        if not isinstance(part, Expr) or y not in part.free_symbols or part.is_Atom or part.is_Add or part.is_Mul:
            continue
        if isinstance(part, sp.log) or (part.is_Pow and not (part.exp.is_Integer and part.exp > 0)):
            base = value_if_regular(part.args[0], {T: sp.S.Zero}, facts)
            if base is None or 0 in facts.signs(base) or facts.signs(base) == {-1, 1}:
                return False
        elif isinstance(part, Causal):
            if T in part.point.free_symbols:
                return False
        elif T in part.free_symbols and not (part.is_Pow or isinstance(part, (sp.exp, sp.sin, sp.cos))):
            return False
    return True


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
