"""Exponential polynomials. The generator takes exp(βy) to φ(β)·exp(βy), so they need no integration."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError
from levysym.algebra.facts import NO_FACTS, REAL
from levysym.calculus.integration import terms_in
from levysym.models.engine.track import Y, at


@dataclass(frozen=True)
class Mode:
    """weight·u**degree·exp(rate·u), at the distance u above an origin."""

    weight: Expr
    degree: int
    rate: Expr

    def at(self, u: Expr) -> Expr:
        return self.weight * u**self.degree * sp.exp(self.rate * u)

    def integral(self, length: Expr) -> Expr:
        """From 0 to the length. If that is infinite, the rate must be negative."""
        n, rate = self.degree, self.rate
        if rate == 0:
            return self.weight * length ** (n + 1) / (n + 1)
        whole = sp.factorial(n) / (-rate) ** (n + 1)
        if length == sp.oo:
            return self.weight * whole
        head = sp.Add(*((-rate * length) ** j / sp.factorial(j) for j in range(n + 1)))
        return self.weight * whole * (1 - sp.exp(rate * length) * head)


def modes_of(formula: Expr, origin: Expr = sp.S.Zero) -> list[Mode] | None:
    """The terms of a formula in `Y`, or None if it is no exponential polynomial with real rates."""
    try:
        terms = terms_in(at(formula, origin + Y), Y)
    except NoRuleError:
        return None
    weights: dict[tuple[int, Expr], Expr] = {}
    for term in terms:
        if term.others or not (term.degree.is_Integer and term.degree >= 0) or not _is_real(term.rate):
            return None
        key = int(term.degree), term.rate
        weights[key] = weights.get(key, 0) + _with_one_exponential(term.weight)
    return [Mode(weight, *key) for key, weight in weights.items() if weight != 0]


def _is_real(rate: Expr) -> bool:
    return not rate.has(sp.I) and all(NO_FACTS.signs(symbol) <= REAL for symbol in rate.free_symbols)


def _with_one_exponential(weight: Expr) -> Expr:
    factors = sp.Mul.make_args(weight)
    exponent = sp.Add(*(factor.exp for factor in factors if isinstance(factor, sp.exp)))
    return sp.Mul(*(factor for factor in factors if not isinstance(factor, sp.exp))) * sp.exp(sp.expand_mul(exponent))


def total(modes: Iterable[Mode], origin: Expr) -> Expr:
    return sp.Add(*(mode.at(Y - origin) for mode in modes))
