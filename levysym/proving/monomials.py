"""The body of a sum or an integral as products in a standard form."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError
from levysym.algebra.facts import Facts
from levysym.algebra.normal import canonical, normal, signed_factors
from levysym.algebra.special import GAMMA_LIKE, in_gammas
from levysym.algebra.work import spend

MOST_TERMS = 200
HIGHEST_WRITTEN_POWER = 12


@dataclass(frozen=True)
class Monomial:
    """weight · Π baseᵉ · exp(exponent). Only the bases and the exponent depend on the variable."""

    weight: Expr = sp.S.One
    powers: dict[Expr, Expr] = field(default_factory=dict)
    exponent: Expr = sp.S.Zero

    def __mul__(self, other: "Monomial") -> "Monomial":
        bases = dict.fromkeys([*self.powers, *other.powers])
        powers = {b: sp.expand(self.powers.get(b, 0) + other.powers.get(b, 0)) for b in bases}
        kept = {base: power for base, power in powers.items() if power != 0}
        return Monomial(self.weight * other.weight, kept, self.exponent + other.exponent)

    @property
    def shape(self) -> Expr:
        """Without the weight."""
        return sp.Mul(*(base**power for base, power in self.powers.items()), sp.exp(self.exponent))

    def without(self, *bases: Expr) -> "Monomial":
        return Monomial(self.weight, {b: power for b, power in self.powers.items() if b not in bases}, self.exponent)


@lru_cache(maxsize=5000)
def monomial(expr: Expr, y: sp.Symbol, facts: Facts) -> Monomial:
    """As one product, in which sums are factors."""
    spend(1)
    result = Monomial()
    for factor in sp.Mul.make_args(expr):
        base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
        result *= _factor(base, power, y, facts)
    groups: dict[Expr, Expr] = {}
    for term in sp.Add.make_args(result.exponent):
        rate, part = term.as_independent(y, as_Add=False)
        groups[part] = groups.get(part, 0) + rate
    exponent = sp.Add(*(normal(rate, facts) * part for part, rate in groups.items()))
    return Monomial(result.weight, result.powers, exponent)


def _factor(base: Expr, power: Expr, y: sp.Symbol, facts: Facts) -> Monomial:
    if y not in base.free_symbols | power.free_symbols:
        return Monomial(base**power)
    if isinstance(base, sp.exp) and (power.is_integer or facts.signs(base.exp) <= {-1, 0, 1}):
        return _exponential(base.exp * power, y, facts)
    if y in power.free_symbols:
        if y not in base.free_symbols and facts.positive(base):
            return _exponential(power * sp.log(base), y, facts)
        fixed, moving = sp.expand_mul(power).as_independent(y, as_Add=True)
        if y in base.free_symbols:
            return Monomial(powers={base**power: sp.S.One})
        return Monomial(base**fixed, {base**moving: sp.S.One})
    if isinstance(base, GAMMA_LIKE) and power.is_Integer and (written := in_gammas(base, facts)) != base:
        return monomial(written**power, y, facts)
    if not (base.is_Add or base.is_Mul or base.is_Pow):
        spelled = base if base == y or isinstance(base, (sp.gamma, sp.log)) else _spelled(base, facts)
        return (
            Monomial(powers={base: power})
            if spelled == base or spelled.func != base.func
            else Monomial(powers={spelled: power})
        )
    return _of_a_sum(base, power, y, facts)


def _spelled(call: Expr, facts: Facts) -> Expr:
    return call if hasattr(call, "body") or call.is_Piecewise else canonical(call, facts)


def _of_a_sum(base: Expr, power: Expr, y: sp.Symbol, facts: Facts) -> Monomial:
    """Only a positive factor may leave a power that is not whole."""
    pieces, rest = signed_factors(canonical(base, facts) if base.has(sp.Pow) else base, facts)
    others = [f.args if f.is_Pow and f.exp.is_Integer else (f, 1) for f in sp.Mul.make_args(rest)]
    result = Monomial()
    for piece, n in [*pieces, *(others if power.is_integer else [(rest, 1)])]:
        if isinstance(piece, sp.exp):
            result *= _factor(piece, n * power, y, facts)
        else:
            result *= Monomial(powers={piece: n * power}) if y in piece.free_symbols else Monomial(piece ** (n * power))
    return result


def _exponential(exponent: Expr, y: sp.Symbol, facts: Facts) -> Monomial:
    written = exponent.replace(lambda e: isinstance(e, sp.log), lambda e: canonical(e, facts))
    result = Monomial()
    for term in sp.Add.make_args(sp.expand(written, power_exp=False, log=False)):
        rate, part = term.as_independent(y, as_Add=False)
        if y not in term.free_symbols:
            result *= Monomial(sp.exp(term))
        elif isinstance(part, sp.log):
            result *= Monomial(powers={part.args[0]: rate})
        else:
            result *= Monomial(exponent=term)
    return result


def distributed(expr: Expr, y: sp.Symbol, whole: Callable[[Expr], bool] = lambda part: False) -> list[Expr]:
    """The terms of the body, with its products multiplied out. A part for which `whole` is true stays as it is."""
    if y not in expr.free_symbols or whole(expr):
        return [expr]
    if hasattr(expr, "unfolded"):
        return distributed(expr.unfolded(), y, whole)
    if isinstance(expr, (sp.sin, sp.cos, sp.sinh, sp.cosh)):
        return distributed(expr.rewrite(sp.exp), y, whole)
    if expr.is_Add:
        return [term for arg in expr.args for term in distributed(arg, y, whole)]
    is_power = expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= HIGHEST_WRITTEN_POWER
    if not (expr.is_Mul or is_power):
        return [expr]
    terms = [sp.S.One]
    for factor in [expr.base] * int(expr.exp) if is_power else expr.args:
        pairs = itertools.product(terms, distributed(factor, y, whole))
        terms = list(sp.Add.make_args(sp.Add(*(a * b for a, b in pairs))))
        if len(terms) > MOST_TERMS:
            raise NoRuleError
    return terms


def like_terms(expr: Expr, y: sp.Symbol, facts: Facts) -> dict[Expr, Expr]:
    """The weight of each shape in the body."""
    weights: dict[Expr, Expr] = {}
    split = expr.replace(lambda e: isinstance(e, sp.log) and y in e.free_symbols, lambda e: canonical(e, facts))
    for term in distributed(split, y):
        product = monomial(term, y, facts)
        weights[product.shape] = weights.get(product.shape, 0) + product.weight
    return {shape: weight for shape, weight in weights.items() if normal(weight, facts) != 0}
