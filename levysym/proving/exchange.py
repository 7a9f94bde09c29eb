"""Change the order of two sums or integrals, on a rectangle or a triangle, where a theorem allows it."""

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, require_nonnegative
from levysym.algebra.facts import Facts
from levysym.calculus.integral import Integral, Product, Ranged, Sum
from levysym.calculus.node import fresh
from levysym.proving.leftovers import inside
from levysym.proving.monomials import monomial
from levysym.proving.ranges import converges, rebound
from levysym.proving.regularity import has_one_sign, is_continuous, on_closed_range
from levysym.proving.unknowns import Unknown


def exchanged(outer: Ranged, facts: Facts) -> Expr:
    """For a body that is a product with one sum or integral among its factors."""
    y = outer.variable
    nested = [f for f in sp.Mul.make_args(outer.body) if isinstance(f, Ranged) and y in f.free_symbols]
    if len(nested) != 1 or isinstance(outer, Product) or isinstance(nested[0], Product):
        raise NoRuleError
    kind = {"real": True} if isinstance(nested[0], Integral) else {"integer": True}
    inner, front = rebound(nested[0], fresh("u", outer, **kind)), outer.body / nested[0]
    whole = inner.with_arg(0, front * inner.body)
    if isinstance(outer, Integral):
        require_nonnegative(sp.S.One if outer.high == sp.oo else outer.high - outer.low, facts)
    if not _may_exchange(outer, whole, facts):
        raise NoRuleError
    return _other_way_round(outer, whole, facts)


def _may_exchange(outer: Ranged, inner: Ranged, facts: Facts) -> bool:
    y, t, body = outer.variable, inner.variable, inner.body
    within = inside(inner, inside(outer, facts))
    is_bounded = [not (node.low.is_infinite or node.high.is_infinite) for node in (outer, inner)]
    is_finite_sum = [bounded and isinstance(n, Sum) for bounded, n in zip(is_bounded, (outer, inner), strict=True)]
    if all(is_finite_sum) or has_one_sign(body, within):  # Tonelli
        return True
    if all(is_bounded):  # Fubini
        closed = on_closed_range(inner, on_closed_range(outer, facts))
        if all(is_continuous(body, n.variable, closed, may_jump=True) for n in (outer, inner) if type(n) is Integral):
            return True
    if is_finite_sum[0] or (is_finite_sum[1] and converges(outer.with_arg(0, body), inside(inner, facts))):
        return y not in sp.Tuple(inner.low, inner.high).free_symbols
    return _is_abelian(body, y, t, inner, within)


def _is_abelian(body: Expr, y: sp.Symbol, t: sp.Symbol, inner: Ranged, facts: Facts) -> bool:
    """By Abel's theorems, the two orders agree wherever both converge: for a Cauchy product, and for u(y)·f(t) on a
    triangle if u has one sign."""
    if y not in sp.Tuple(inner.low, inner.high).free_symbols or not body.has(Unknown):
        return False
    weight, rest = body.as_independent(t, as_Add=False)
    if y not in rest.free_symbols and has_one_sign(weight, facts):
        return True
    sheared = monomial(body.xreplace({y: y + t}), t, facts)
    return inner.high == y and y not in sheared.shape.free_symbols


def _other_way_round(outer: Ranged, inner: Ranged, facts: Facts) -> Expr:
    (_, y, a, b), (body, t, low, high) = outer.args, inner.args

    def nested(start: Expr, end: Expr, first: Expr, last: Expr) -> Expr:
        return inner.func(outer.func(body, y, first, last), t, start, end)

    slopes = low.diff(y), high.diff(y)
    if slopes == (0, 0):
        if isinstance(inner, Integral) and not facts.holds(low <= high) and a.is_infinite | b.is_infinite:
            raise NoRuleError
        return nested(low, high, a, b)
    if type(outer) is not type(inner) or a.is_infinite:
        raise NoRuleError
    step = int(isinstance(outer, Sum))
    if slopes == (0, 1) and not low.is_infinite:
        c = sp.expand(high - y)
        if step and facts.holds(low >= a + c):
            return nested(low, b + c, t - c, b)
        require_nonnegative(a + c - low, facts)
        if step and b != sp.oo:
            require_nonnegative(b - a + 1, facts)
        return nested(low, a + c - step, a, b) + nested(a + c, b + c, t - c, b)
    if slopes == (1, 0):
        c = sp.expand(low - y)
        if b == sp.oo and high == sp.oo or step and high != sp.oo and facts.holds(high <= b + c):
            return nested(a + c, high, a, t - c)
        if b == sp.oo:
            raise NoRuleError
        require_nonnegative(sp.S.One if high == sp.oo else high - b - c, facts)
        require_nonnegative(b - a + step, facts)
        return nested(a + c, b + c, a, t - c) + nested(b + c + step, high, a, b)
    raise NoRuleError
