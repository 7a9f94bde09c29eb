"""A product as a numerator and a denominator, with its square roots under one sign where that is valid."""

import math

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import NO_FACTS
from levysym.tex.signs import product

Sides = tuple[list[Expr], list[Expr]]


def sides_of(factors: list[Expr]) -> Sides:
    """The factors above the bar and those below it."""
    top: list[Expr] = []
    bottom: list[Expr] = []
    for part in factors:
        if part.is_Rational:
            top += [sp.Integer(part.p)] * (part.p != 1)
            bottom += [sp.Integer(part.q)] * (part.q != 1)
        elif part.is_Pow and part.exp.is_Rational and part.exp.is_negative:
            bottom.append(sp.Pow(part.base, -part.exp, evaluate=False) if part.exp != -1 else part.base)
        else:
            top.append(part)
    return top, bottom


def with_whole_terms(top: list[Expr], bottom: list[Expr]) -> Sides:
    """(a/2 + b)/c as (a + 2b)/(2c)."""
    if len(top) != 1 or not top[0].is_Add:
        return top, bottom
    multiple = _denominator(top[0])
    if multiple == 1:
        return top, bottom
    number = sp.Mul(multiple, *(part for part in bottom if part.is_Integer))
    return [_times(multiple, top[0])], [number, *(part for part in bottom if not part.is_Integer)]


def with_number_taken_in(factors: list[Expr]) -> list[Expr]:
    """2·(a/2 + b)·c as (a + 2b)·c."""
    number = next((part for part in factors if part.is_Integer), None)
    for i, part in enumerate(factors):
        if number is not None and part.is_Add and (multiple := _denominator(part)) > 1 and number % multiple == 0:
            others = [other for j, other in enumerate(factors) if j != i and other is not number]
            return [*[number / multiple] * (number != multiple), _times(multiple, part), *others]
    return factors


def _denominator(total: Expr) -> sp.Integer:
    return sp.Integer(math.lcm(*(term.as_coeff_Mul(rational=True)[0].q for term in total.args)))


def _times(multiple: Expr, total: Expr) -> Expr:
    return sp.Add(*(product([multiple, *sp.Mul.make_args(term)]) for term in total.args), evaluate=False)


def with_merged_roots(top: list[Expr], bottom: list[Expr]) -> Sides:
    """√a·√b is √(ab) if one of them is not negative, and √a/√b is √(a/b) if b is not.

    >>> t = sp.Symbol("t")
    >>> with_merged_roots([sp.sqrt(2), sp.sqrt(t)], [sp.sqrt(sp.pi)])
    ([sqrt(2*t/pi)], [])
    """
    top, bottom = _without_a_rationalised_number(top, bottom)
    if sum(map(_is_a_root, top + bottom)) < 2:
        return top, bottom
    above, below = ([part.base for part in side if _is_a_root(part)] for side in (top, bottom))
    rest_above, rest_below = ([part for part in side if not _is_a_root(part)] for side in (top, bottom))
    if above and below and not rest_below and _open_signs(above) <= 1 and not _open_signs(below):
        return [*rest_above, _root([*above, *(sp.Pow(base, -1, evaluate=False) for base in below)])], []
    return _under_one_sign(top), _under_one_sign(bottom)


def _is_a_root(factor: Expr) -> bool:
    return bool(factor.is_Pow and factor.exp == sp.S.Half)


def _open_signs(bases: list[Expr]) -> int:
    return sum(base.has(sp.Integral, sp.Sum) or not NO_FACTS.nonnegative(base) for base in bases)


def _root(bases: list[Expr]) -> Expr:
    factors = [factor for base in bases for factor in sp.Mul.make_args(base)]
    return sp.Pow(product(factors), sp.S.Half, evaluate=False)


def _under_one_sign(side: list[Expr]) -> list[Expr]:
    bases = [part.base for part in side if _is_a_root(part)]
    if len(bases) < 2 or _open_signs(bases) > 1:
        return side
    return [*(part for part in side if not _is_a_root(part)), _root(bases)]


def _without_a_rationalised_number(top: list[Expr], bottom: list[Expr]) -> Sides:
    """SymPy writes 1/√2 as √2/2."""
    root = next((part for part in top if _is_a_root(part) and part.base.is_Integer and part.base > 0), None)
    number = next((part for part in bottom if part.is_Integer), None)
    if root is None or number is None or number % root.base:
        return top, bottom
    left = number / root.base
    if not any(map(_is_a_root, bottom)) and (left != 1 or len(top) == 1 or sum(map(_is_a_root, top)) > 1):
        return top, bottom
    others = [part for part in bottom if part is not number]
    return [part for part in top if part is not root], [*[left] * (left != 1), root, *others]
