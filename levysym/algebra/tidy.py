"""Short forms: like exponentials collected, and their coefficients factored."""

from functools import lru_cache

import sympy as sp
from flint import fmpq_mpoly
from sympy import Expr

from levysym.algebra.facts import NO_FACTS, Facts
from levysym.algebra.field import Field, Ratio
from levysym.algebra.work import lasting
from levysym.errors import LimitError

MOST_COLLECTED_TERMS = 400


@lasting
def size(expr: sp.Basic) -> int:
    """The number of operations, roughly, at a cost that is linear in the distinct subexpressions."""
    if expr.is_Rational:
        return int(expr.q != 1)
    return sum(map(size, expr.args)) + max(len(expr.args) - 1, min(len(expr.args), 1))


@lru_cache(maxsize=5000)
def tidy(expr: Expr, facts: Facts = NO_FACTS) -> Expr:
    """The collected form of each factor, unless that is much longer.

    >>> x = sp.Symbol("x")
    >>> tidy(sp.exp(x) * (sp.exp(-x) + 2) - sp.exp(x))
    exp(x) + 1
    """
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((tidy(value, facts), condition) for value, condition in expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        return tidy(expr.base, facts) ** expr.exp
    if not (expr.is_Add or expr.is_Mul) or expr.has(sp.oo, -sp.oo):
        return expr
    inner = expr.func(*(tidy(arg, facts) for arg in expr.args))
    whole = collected(inner, facts)
    # A sum is collected even at some cost in length, because that cancels its growing exponentials.
    return whole if size(whole) <= size(inner) * (1.5 if inner.is_Add else 1) else inner


@lru_cache(maxsize=5000)
def collected(expr: Expr, facts: Facts = NO_FACTS) -> Expr:
    """A quotient of sums over the transcendental monomials, or the expression itself if that is too large."""
    try:
        field = Field([expr])
        value = field.ratio(expr)
    except (ZeroDivisionError, LimitError):
        return expr
    if len(value.top) + len(value.bottom) > MOST_COLLECTED_TERMS:
        return expr
    special = [i for i, generator in enumerate(field.generators) if not _algebraic(generator)]
    exponential = [i for i in special if isinstance(field.generators[i], sp.exp)]
    denominator, shift = sp.S.One, [0] * len(field.generators)
    constant, factors = value.bottom.factor()
    plain = field.lift(field.context.constant(constant))
    for factor, n in factors:
        degrees = factor.degrees()
        if not any(degrees[i] for i in special):
            plain *= field.lift(factor**n)
        elif len(factor) == 1 and any(degrees[i] for i in exponential):
            shift = [s + int(d * n) for s, d in zip(shift, degrees, strict=True)]
        else:
            divisor = _sum(field, factor, field.number(1), special, [0] * len(shift), facts)
            if divisor.is_number and divisor.is_negative:
                divisor, plain = -divisor, plain * field.number(-1) ** int(n)
            denominator *= divisor ** int(n)
    return _sum(field, value.top, plain, special, shift, facts) / denominator


def _algebraic(generator: Expr) -> bool:
    if generator.is_Pow:
        return bool(generator.exp.is_Rational)
    return bool(generator.is_Atom)


def _sum(
    field: Field, polynomial: fmpq_mpoly, divisor: Ratio, special: list[int], shift: list[int], facts: Facts
) -> Expr:
    groups = field.grouped(polynomial, special)
    if not groups:
        return sp.S.Zero
    weights = [field.lift(weight) / divisor for weight in groups.values()]
    monomials = [field.monomial(n - s for n, s in zip(powers, shift, strict=False)) for powers in groups]
    common_top, common_bottom = weights[0].top, weights[0].bottom
    for weight in weights:
        common_top, common_bottom = (
            common_top.gcd(weight.top),
            common_bottom * weight.bottom / common_bottom.gcd(weight.bottom),
        )
    common = Ratio.of(common_top, common_bottom)
    apart = sp.Add(*(_product(field, w, facts) * m for w, m in zip(weights, monomials, strict=True)))
    if len(weights) == 1 or (common.top.is_constant() and common.bottom.is_constant()):
        return apart
    inside = sp.Add(*(_product(field, w / common, facts) * m for w, m in zip(weights, monomials, strict=True)))
    return min(apart, _product(field, common, facts) * inside, key=size)


def _product(field: Field, value: Ratio, facts: Facts) -> Expr:
    """The factored value, with each factor turned so that it is positive where that is known."""
    constant, factors = field.factors(min(value, field.rationalised(value), key=lambda r: len(r.top) + len(r.bottom)))
    parts = []
    for polynomial, n in factors:
        factor = field.expanded(polynomial)
        if factor.is_Add and len(polynomial) < 6 and facts.negative(factor):
            factor, constant = -factor, constant * (-1) ** abs(n)
        parts.append(factor**n)
    return sp.Mul(constant, *parts)
