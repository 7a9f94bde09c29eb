"""The value at 0 of an inverse transform, from the behaviour of the transform at infinity."""

from functools import lru_cache

import sympy as sp
from sympy import Expr

from levysym.algebra.delays import undelayed
from levysym.algebra.facts import NO_FACTS, Facts
from levysym.algebra.field import factored
from levysym.algebra.fractions import is_rational, polynomials
from levysym.algebra.normal import refined
from levysym.algebra.work import lasting
from levysym.calculus.node import Node

HIGHEST_DEGREE = 4


@lru_cache(maxsize=2000)
def initial_value(transform: Expr, s: sp.Symbol, facts: Facts = NO_FACTS) -> Expr | None:
    """The limit of s·F(s) once the polynomial part of F is dropped. None if it cannot be found."""
    body = undelayed(transform, s)
    if is_rational(body, s):
        return _rational_start(body, s)
    body = body.replace(lambda e: hasattr(e, "at_infinity") and e.has(s), lambda e: e.at_infinity())
    positive = frozenset(p for p in sp.ordered(body.free_symbols | {s}) if p == s or facts.positive(p))
    start = _start_by_limits(body, s, positive)
    return None if start is None else refined(start, facts)


@lasting
def _start_by_limits(body: Expr, s: sp.Symbol, positive: frozenset[sp.Symbol]) -> Expr | None:
    constants = {node: sp.Dummy() for node in body.atoms(Node) if s not in node.free_symbols}
    signed = {p: sp.Dummy(positive=True) for p in sp.ordered(positive)}
    rest = body.xreplace(constants).xreplace(signed)
    if rest.has(Node):
        return None
    names = {new: old for old, new in (constants | signed).items()}
    # Above a degree at which the limit is finite, all limits are 0.
    bounded = (k for k in range(-1, HIGHEST_DEGREE) if _is_finite(_far_out(rest / signed[s] ** k, signed[s])))
    for degree in range(next(bounded, HIGHEST_DEGREE), -2, -1):
        if (weight := _far_out(rest / signed[s] ** degree, signed[s])) is None:
            return None
        if weight.has(sp.oo, -sp.oo, sp.zoo):
            # A fractional power or a logarithm is left, whose inverse is infinite at 0.
            return weight * (-1) ** (degree + 1) if weight in (sp.oo, -sp.oo) else None
        rest -= weight * signed[s] ** degree
        start = weight
    return start.xreplace(names)


@lru_cache(maxsize=20)
def _far_out(expr: Expr, s: sp.Symbol) -> Expr | None:
    try:
        value = sp.limit(expr, s, sp.oo)
    except (NotImplementedError, sp.PoleError, ValueError):
        return None
    return None if value.has(sp.Limit, sp.AccumBounds, sp.nan) else value


def _is_finite(value: Expr | None) -> bool:
    return value is not None and not value.has(sp.oo, -sp.oo, sp.zoo)


def _rational_start(transform: Expr, s: sp.Symbol) -> Expr:
    top, bottom = (list(side) for side in polynomials(transform, s))
    while len(top) >= len(bottom):
        weight = top.pop() / bottom[-1]
        for k in range(1, len(bottom)):
            top[-k] -= weight * bottom[-k - 1]
    return factored(top[-1] / bottom[-1]) if top and len(top) == len(bottom) - 1 else sp.S.Zero
