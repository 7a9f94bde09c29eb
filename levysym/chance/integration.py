"""E g(X) under a law of X: from its generating function or its moments, or else as a sum or an integral."""

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.expectation import IndicatorOf, MeanOf
from levysym.calculus.integral import Integral, Sum
from levysym.chance.binders import set_apart
from levysym.chance.events import plain_indicator
from levysym.chance.laws import Law
from levysym.chance.normal_form import NormalForm
from levysym.chance.notes import Notes

HIGHEST_ORDER = 8
VALUE = sp.Dummy("x", dummy_index=500)  # of the variable that is averaged over
_T = sp.Dummy("t", dummy_index=500)


def averaged_out(mean: MeanOf, variable: Expr, law: Law, normal: NormalForm, start: Expr = sp.S.Zero) -> Expr:
    """The variable is `start` plus one with this law, which is independent of all others."""
    inner = normal(mean.with_arg(0, normal.put(set_apart(mean.body), variable, start + VALUE)))
    terms = normal.randomness.terms(inner, [VALUE])
    return sp.Add(*(weight * _of_a_product(product, law, normal.notes) for product, weight in terms.items()))


def _of_a_product(body: Expr, law: Law, notes: Notes) -> Expr:
    notes.require(*law.conditions)
    constant, varying = body.as_independent(VALUE, as_Add=False)
    for rule in (_at_a_point, _below_a_bound, _by_moments):
        if (found := rule(varying, law, notes)) is not None:
            return constant * found
    return constant * _over(varying, law, law.high)


def _over(body: Expr, law: Law, high: Expr) -> Expr:
    return (Sum if law.is_discrete else Integral).of(body * law.density(VALUE), VALUE, law.low, high)


def _bound(body: Expr, kind: type[sp.Rel]) -> IndicatorOf | None:
    events = (factor for factor in sp.Mul.make_args(body) if isinstance(factor, IndicatorOf))
    return next((own for own in events if type(own.event) is kind and own.event.args[0] == VALUE), None)


def in_support(law: Law, point: Expr) -> list[Basic]:
    ends = [point >= law.low] * (law.low != -sp.oo) + [point <= law.high] * (law.high != sp.oo)
    return [end for end in ends if end != sp.true]


def _at_a_point(body: Expr, law: Law, notes: Notes) -> Expr | None:
    if (own := _bound(body, sp.Eq)) is None:
        return None
    point = own.event.rhs
    if not law.is_discrete or point.is_integer is False:
        return sp.S.Zero
    notes.presume(*in_support(law, point))
    return plain_indicator(sp.And(*in_support(law, point))) * (body / own * law.density(VALUE)).xreplace({VALUE: point})


def _below_a_bound(body: Expr, law: Law, notes: Notes) -> Expr | None:
    if (own := _bound(body, sp.Le)) is None:
        return None
    notes.presume(*in_support(law, own.event.rhs))
    end = own.event.rhs if law.high == sp.oo else sp.Min(own.event.rhs, law.high)
    if law.is_discrete:
        return _over(body / own, law, sp.floor(end) if end.is_number or end.has(sp.Pow) else end)
    return _over(body / own, law, end if law.low == -sp.oo else sp.Max(end, law.low))


def _by_moments(body: Expr, law: Law, notes: Notes) -> Expr | None:
    """For Xᵏ exp(tX)."""
    order, rate = sp.S.Zero, sp.S.Zero
    for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(body) if factor != 1):
        slope = exponent.diff(VALUE)
        if base == VALUE and slope == 0:
            order += exponent
        elif not base.has(VALUE) and not slope.has(VALUE) and sp.expand(exponent - slope * VALUE) == 0:
            notes.presume(base > 0)
            rate += slope * sp.log(base)
        else:
            return None
    if law.generating is not None and order.is_Integer and 0 <= order <= HIGHEST_ORDER:
        notes.require(*[law.converges(rate)] * (rate != 0))
        return law.generating(_T).diff(_T, int(order)).xreplace({_T: rate})
    if law.moment is not None and rate == 0 and not order.could_extract_minus_sign():
        notes.presume(order >= 0)
        return law.moment(order)
    return None
