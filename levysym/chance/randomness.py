"""Which letters are random, and a formula as a sum of constants times random products."""

import itertools
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy import Expr

from levysym.algebra.work import spend
from levysym.calculus.expectation import Averaged, Occurs
from levysym.errors import LimitError
from levysym.proving.unknowns import Unknown

HIGHEST_POWER = 8  # of a sum that is multiplied out
MOST_TERMS = 300
Terms = dict[Expr, Expr]  # the constant factor of each random product


def name_of(letter: sp.Basic) -> str:
    """Of a symbol or a call."""
    name = letter.name
    return name if isinstance(name, str) else str(name.name)


@dataclass(frozen=True)
class Randomness:
    """A symbol or an unknown function is random if it has one of these names. All others are constants."""

    names: frozenset[str]

    def is_variable(self, expr: sp.Basic) -> bool:
        is_a_letter = isinstance(expr, (sp.Symbol, Unknown)) and not expr.is_Dummy
        return is_a_letter and name_of(expr) in self.names

    def variables(self, expr: sp.Basic) -> frozenset[sp.Basic]:
        """The random variables and named events on which its value depends."""
        return _variables(self, expr)

    def is_random(self, expr: sp.Basic) -> bool:
        return bool(_variables(self, expr))

    def terms(self, expr: Expr, also: Collection[sp.Symbol] = ()) -> Terms:
        """Multiplied out in what is random, or holds one of the symbols `also`. The constant term is that of 1."""
        found: Terms = {}
        for constant, product in self._terms(expr, also):
            found[product] = found.get(product, sp.S.Zero) + constant
        return {product: constant for product, constant in found.items() if constant != 0}

    def varies(self, expr: sp.Basic, also: Collection[sp.Symbol]) -> bool:
        return self.is_random(expr) or not expr.free_symbols.isdisjoint(also)

    def _terms(self, expr: Expr, also: Collection[sp.Symbol]) -> Iterator[tuple[Expr, Expr]]:
        base, exponent = expr.as_base_exp()
        if not self.varies(expr, also):
            yield expr, sp.S.One
        elif expr.is_Add:
            yield from (term for arg in expr.args for term in self._terms(arg, also))
        elif expr.is_Mul:
            yield from self._product([self.terms(arg, also) for arg in expr.args])
        elif base.is_Add and exponent.is_Integer and 1 < exponent <= HIGHEST_POWER:
            yield from self._product([self.terms(base, also)] * int(exponent))
        elif exponent != 1 and not self.varies(base, also):
            parts = self.terms(exponent, also)
            yield base ** parts.pop(sp.S.One, 0), base ** sp.Add(*(c * product for product, c in parts.items()))
        else:
            yield sp.S.One, expr

    def _product(self, factors: list[Terms]) -> Iterator[tuple[Expr, Expr]]:
        total: Terms = {sp.S.One: sp.S.One}
        for factor in factors:
            if len(total) * len(factor) > MOST_TERMS:
                raise LimitError(f"An expectation has more than {MOST_TERMS} terms when it is multiplied out.")
            spend(len(total) * len(factor) / 5)
            pairs, total = itertools.product(total.items(), factor.items()), {}
            for (first, a), (second, b) in pairs:
                number, product = (first * second).as_coeff_Mul()
                total[product] = total.get(product, sp.S.Zero) + number * a * b
        yield from ((constant, product) for product, constant in total.items())


@lru_cache(maxsize=50_000)
def _variables(randomness: Randomness, expr: sp.Basic) -> frozenset[sp.Basic]:
    if isinstance(expr, Occurs):
        return frozenset({expr})
    parts = [known for known in expr.given if isinstance(known, Expr)] if isinstance(expr, Averaged) else expr.args
    return frozenset({expr} if randomness.is_variable(expr) else ()).union(
        *(_variables(randomness, part) for part in parts)
    )
