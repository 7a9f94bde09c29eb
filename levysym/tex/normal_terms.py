"""Error functions as the standard normal distribution function, where they come from a normal law."""

import itertools

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.normal import with_args
from levysym.algebra.tidy import size
from levysym.calculus.node import Node

MOST_COMBINED = 4  # error functions in one sum, for each of which both Φ(u) and Φ(−u) are tried
LARGEST_EXPANDED = 120  # in operations


class NormalCdf(Node):
    """NormalCdf(u): Φ(u)."""

    def closed(self, facts: Facts) -> Expr:
        return normal_cdf(self.args[0])


def normal_cdf(u: Expr) -> Expr:
    return sp.erfc(-u / sp.sqrt(2)) / 2


def with_normal_cdf(formula: sp.Basic) -> sp.Basic:
    """In Φ, if an argument has a factor √2 or 1/√t, or if the formula has a normal density or a ratio of two."""
    arguments = [call.args[0] for call in formula.atoms(sp.erf, sp.erfc) if size(call) <= LARGEST_EXPANDED]
    return _rewritten(formula) if any(map(_is_scaled, arguments)) or _has_a_density(arguments, formula) else formula


def _is_scaled(z: Expr) -> bool:
    factors = sp.Mul.make_args(sp.factor_terms(sp.together(z)))
    return sp.sqrt(2) in factors or any(factor.is_Pow and factor.exp == -sp.S.Half for factor in factors)


def _has_a_density(arguments: list[Expr], formula: sp.Basic) -> bool:
    """Reflection gives the ratio, as in Φ(t + x) − exp(−2tx)·Φ(t − x)."""
    if not 0 < len(arguments) <= MOST_COMBINED:
        return False
    powers = [-(z**2) for z in arguments] + [y**2 - z**2 for y, z in itertools.permutations(arguments, 2)]
    present = {sp.expand(call.exp) for call in formula.atoms(sp.exp) if size(call) <= LARGEST_EXPANDED}
    return any(sp.expand(power) in present for power in powers)


def _rewritten(expr: sp.Basic) -> sp.Basic:
    if not expr.has(sp.erf, sp.erfc):
        return expr
    if isinstance(expr, (sp.erf, sp.erfc)):
        return min((constant + varying for constant, varying in _forms(expr)), key=sp.count_ops)
    args = [_rewritten(arg) for arg in expr.args]
    if isinstance(expr, (sp.Integral, sp.Sum, sp.Product)):
        rebuilt = Expr.__new__(type(expr), *args)  # their constructors would lift cases out of the body
        rebuilt.is_commutative = True
        return rebuilt
    one_by_one = with_args(expr, args)
    return min(one_by_one, *_combined(expr), key=sp.count_ops) if expr.is_Add else one_by_one


def _forms(call: Expr) -> list[tuple[Expr, Expr]]:
    """As a constant and a multiple of Φ(u), and as a constant and a multiple of Φ(−u)."""
    u = _rewritten(call.args[0]) * sp.sqrt(2)
    at_u, at_minus_u = (NormalCdf(_as_one_fraction(sign * u)) for sign in (1, -1))
    if isinstance(call, sp.erf):
        return [(-sp.S.One, 2 * at_u), (sp.S.One, -2 * at_minus_u)]
    return [(sp.S.Zero, 2 * at_minus_u), (sp.Integer(2), -2 * at_u)]


def _as_one_fraction(u: Expr) -> Expr:
    if size(u) > LARGEST_EXPANDED:
        return u
    top, bottom = sp.together(sp.expand_mul(u)).as_numer_denom()
    return sp.factor_terms(sp.expand_mul(top), sign=False) / bottom


def _combined(total: Expr) -> list[Expr]:
    """The sum with the constants of its error functions added to its other terms, in each possible way."""
    weighted, others = [], []
    for term in total.args:
        calls = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, (sp.erf, sp.erfc))]
        if len(calls) == 1:
            weighted.append((_rewritten(term / calls[0]), _forms(calls[0])))
        else:
            others.append(_rewritten(term))
    sums = [sp.Add(*others, *(weight * sum(forms[0]) for weight, forms in weighted))]
    for chosen in itertools.product(*(forms for _, forms in weighted)) if len(weighted) <= MOST_COMBINED else ():
        parts = [
            (weight * constant, weight * cdf) for (weight, _), (constant, cdf) in zip(weighted, chosen, strict=True)
        ]
        rest = sp.Add(*others, *(constant for constant, _ in parts))
        rest = min(rest, sp.expand_mul(rest), key=sp.count_ops) if size(rest) <= LARGEST_EXPANDED else rest
        sums.append(rest + sp.Add(*(varying for _, varying in parts)))
    return sums
