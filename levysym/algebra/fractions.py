"""Partial fractions, and with them the exponential polynomial that has a rational transform."""

import math
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import fmpq_mpoly
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.field import Field, Ratio, factored
from levysym.algebra.normal import power
from levysym.algebra.work import recharged


@dataclass(frozen=True)
class PartialFractions:
    """polynomial + Σ weight/(s − root)**order + rest, where the poles of `rest` are not written out."""

    polynomial: Expr
    poles: tuple[tuple[Expr, int, Expr], ...]  # root, order, weight
    rest: Expr

    def exponential_polynomial(self, x: Expr) -> Expr:
        """The inverse transform of the terms with explicit poles, for x ≥ 0."""
        return sp.Add(*(w * x ** (n - 1) * sp.exp(root * x) / math.factorial(n - 1) for root, n, w in self.poles))


def is_rational(expr: Expr, s: sp.Symbol) -> bool:
    if expr == s or s not in expr.free_symbols:
        return True
    if expr.is_Add or expr.is_Mul:
        return all(is_rational(arg, s) for arg in expr.args)
    return bool(expr.is_Pow and expr.exp.is_Integer and is_rational(expr.base, s))


@lru_cache(maxsize=2000)
@recharged
def polynomials(expr: Expr, s: sp.Symbol) -> tuple[tuple[Expr, ...], tuple[Expr, ...]]:
    """Coefficients, lowest first, of numerator and denominator in lowest terms."""
    field = Field([expr, s])
    value, index = field.ratio(expr), field.generators.index(s)
    top, bottom = (tuple(map(field.expanded, field.coefficients(p, index))) for p in (value.top, value.bottom))
    return top, bottom


@lru_cache(maxsize=2000)
@recharged
def pole_factors(expr: Expr, s: sp.Symbol) -> tuple[tuple[tuple[Expr, ...], int], ...]:
    """The irreducible factors of the denominator, as coefficients, with their multiplicities."""
    found: dict[tuple[Expr, ...], int] = {}
    # A product is taken factor by factor, so that high powers and long products are never expanded.
    for part in sp.Mul.make_args(expr):
        base, times = (part.base, int(part.exp)) if part.is_Pow and part.exp.is_Integer else (part, 1)
        field = Field([base, s])
        index = field.generators.index(s)
        for factor, n in field.factors(field.ratio(base))[1]:
            if factor.degrees()[index]:
                weights = [field.lift(c) for c in field.coefficients(factor, index)]
                monic = tuple(field.expr(weight / weights[-1]) for weight in weights)
                found[monic] = found.get(monic, 0) - n * times
    return tuple((factor, n) for factor, n in found.items() if n > 0)


def quadratic_roots(c: Expr, b: Expr, a: Expr, facts: Facts) -> tuple[Expr, Expr] | None:
    """The roots of a·s² + b·s + c, or None if they are known not to be real."""
    discriminant = factored(b**2 - 4 * a * c)
    if facts.negative(discriminant):
        return None
    root = power(discriminant, sp.S.Half, facts)
    return factored((-b + root) / (2 * a)), factored((-b - root) / (2 * a))


@lru_cache(maxsize=2000)
def partial_fractions(expr: Expr, s: sp.Symbol, facts: Facts) -> PartialFractions:
    """Write out the poles that are rational in the parameters, and those of a lone real quadratic.

    >>> from levysym.algebra.facts import NO_FACTS
    >>> s, x = sp.symbols("s x")
    >>> partial_fractions(1 / (s**2 * (s + 1)), s, NO_FACTS).exponential_polynomial(x)
    x - 1 + exp(-x)
    """
    field = Field([expr, s])
    value, index = field.ratio(expr), field.generators.index(s)
    variable = field.lift(field.context.gen(index))
    polynomial = _polynomial_part(field, value, index)
    rest, poles = value - polynomial, []
    factors = [(f, int(n)) for f, n in value.bottom.factor()[1] if f.degrees()[index]]
    for factor, order in factors:
        if factor.degrees()[index] == 1:
            constant, slope = map(field.lift, field.coefficients(factor, index))
            root = -constant / slope
            for n, weight in _principal_part(field, value, index, root, order):
                rest -= weight / (variable - root) ** n
                poles.append((field.expr(root), n, field.expr(weight)))
    higher = [(f, n) for f, n in factors if f.degrees()[index] > 1]
    remainder = field.expr(field.reduced(rest)) if higher else sp.S.Zero
    if higher and all(f.degrees()[index] == 2 for f, _ in higher):
        pairs = [quadratic_roots(*map(field.expanded, field.coefficients(f, index)), facts) for f, _ in higher]  # type: ignore[call-arg]
        if None not in pairs:
            for pair, (_, order) in zip(pairs, higher, strict=True):
                poles += [pole for root in pair or () for pole in _poles_at(expr, s, root, order)]
            remainder = sp.S.Zero
    return PartialFractions(field.expr(polynomial), tuple(poles), remainder)


@recharged
def _poles_at(expr: Expr, s: sp.Symbol, root: Expr, order: int) -> tuple[tuple[Expr, int, Expr], ...]:
    field = Field([expr, s, root])
    parts = _principal_part(field, field.ratio(expr), field.generators.index(s), field.ratio(root), order)
    return tuple((root, n, field.expr(weight)) for n, weight in parts)


def _principal_part(field: Field, value: Ratio, index: int, root: Ratio, order: int) -> list[tuple[int, Ratio]]:
    top = _taylor(field, value.top, index, root, order)
    bottom = _taylor(field, value.bottom, index, root, 2 * order)[order:]
    weights: list[Ratio] = []
    for k in range(order):
        known = sum((weights[j] * bottom[k - j] for j in range(k)), start=field.number(0))
        weights.append(field.reduced((top[k] - known) / bottom[0]))
    return [(order - k, weight) for k, weight in enumerate(weights) if weight]


def _taylor(field: Field, polynomial: fmpq_mpoly, index: int, point: Ratio, count: int) -> list[Ratio]:
    terms = []
    for k in range(count):
        total = field.number(0)
        for weight in reversed(field.coefficients(polynomial, index)):
            total = field.reduced(total * point + field.lift(weight))
        terms.append(total)
        polynomial = polynomial.derivative(index) / (k + 1)
    return terms


def _polynomial_part(field: Field, value: Ratio, index: int) -> Ratio:
    total = field.number(0)
    while value and (excess := int(value.top.degrees()[index] - value.bottom.degrees()[index])) >= 0:
        top, bottom = (field.coefficients(p, index)[-1] for p in (value.top, value.bottom))
        lead = Ratio.of(top * field.context.gen(index) ** excess, bottom)
        total, value = total + lead, value - lead
    return total
