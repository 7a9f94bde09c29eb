"""Invert a Laplace transform that is rational in one square root, up to exponentials of that root."""

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.field import Field, factored
from levysym.algebra.fractions import is_rational, partial_fractions
from levysym.algebra.normal import by_cases, refined


class _NoFormError(Exception):
    """The transform is not of this kind."""


def inverse_in_square_root(transform: Expr, q: sp.Symbol, t: Expr, facts: Facts) -> Expr | None:
    """The inverse in terms of erfc, or None.

    >>> from levysym.algebra.facts import NO_FACTS
    >>> q, t = sp.symbols("q t", positive=True)
    >>> inverse_in_square_root(sp.exp(-sp.sqrt(q)) / q, q, t, NO_FACTS)
    erfc(1/(2*sqrt(t)))
    """
    try:
        return _by_cases(sp.piecewise_fold(transform), facts, q, t)
    except (_NoFormError, ZeroDivisionError):
        return None


def _by_cases(expr: Expr, facts: Facts, q: sp.Symbol, t: Expr) -> Expr:
    if q not in expr.free_symbols and expr != 0:
        return expr
    if isinstance(expr, sp.Piecewise):
        return by_cases(expr, facts, lambda part, known: part if not part.has(q) else _by_cases(part, known, q, t))
    radicands = {p.base for p in expr.atoms(sp.Pow) if p.exp.is_Rational and p.exp.q == 2 and q in p.base.free_symbols}
    if len(radicands) != 1:
        raise _NoFormError
    (radicand,) = radicands
    scale, offset, r = radicand.diff(q), radicand.subs(q, 0), sp.Dummy("r", positive=True)
    if scale.has(q) or not facts.positive(scale):
        raise _NoFormError
    in_root = expr.replace(lambda e: e.is_Pow and e.base == radicand, lambda e: r ** (2 * e.exp))
    total = sp.S.Zero
    for distance, weight in _by_exponential(in_root.xreplace({q: (r**2 - offset) / scale}), r).items():
        parts = partial_fractions(weight, r, facts)
        if not facts.nonnegative(distance) or parts.rest != 0 or parts.polynomial.has(r):
            raise _NoFormError
        u = t / scale
        total += (
            parts.polynomial
            * distance
            * sp.exp(-(distance**2) / (4 * u))
            / (2 * sp.sqrt(sp.pi) * u ** sp.Rational(3, 2))
        )
        total += sp.Add(*(w * _pole(distance, -root, n, u) for root, n, w in parts.poles))
    return refined(sp.expand_mul(total * sp.exp(-offset * t / scale) / scale), facts)


def _by_exponential(expr: Expr, r: sp.Symbol) -> dict[Expr, Expr]:
    """The rational weight of each exp(−distance·r)."""
    field = Field([expr])
    value = field.ratio(expr)
    growing = [i for i, generator in enumerate(field.generators) if isinstance(generator, sp.exp)]
    below = field.grouped(value.bottom, growing)
    if len(below) != 1:
        raise _NoFormError
    ((shift, bottom),) = below.items()
    weights: dict[Expr, Expr] = {}
    for powers, top in field.grouped(value.top, growing).items():
        exponent = sp.expand(sp.Add(*((powers[i] - shift[i]) * field.generators[i].exp for i in growing)))
        distance = factored(-exponent.diff(r))
        weight = field.expr(field.lift(top) / field.lift(bottom))
        if distance.has(r) or not is_rational(weight, r):
            raise _NoFormError
        weights[distance] = weights.get(distance, 0) + weight * sp.exp(exponent.subs(r, 0))
    return weights


def _pole(k: Expr, h: Expr, order: int, t: Expr) -> Expr:
    """The inverse of exp(−k·√p)/(√p + h)**order."""
    v = sp.Dummy()
    simple = sp.exp(-(k**2) / (4 * t)) / sp.sqrt(sp.pi * t) - v * sp.exp(v * k + v**2 * t) * sp.erfc(
        k / (2 * sp.sqrt(t)) + v * sp.sqrt(t)
    )
    return ((-1) ** (order - 1) * simple.diff(v, order - 1) / sp.factorial(order - 1)).xreplace({v: h})
