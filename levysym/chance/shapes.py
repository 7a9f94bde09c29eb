"""An expectation in normal form as a function of the constants in it: E exp(−sX_t) has one shape for all s and t."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.expectation import Averaged, MeanOf
from levysym.calculus.node import Node
from levysym.chance.randomness import Randomness
from levysym.proving.unknowns import Unknown

Bound = tuple[sp.Symbol, ...]


class Shape(NamedTuple):
    """Two expectations with the same name and the same slots are equal."""

    name: str
    slots: tuple[Expr, ...]


def _joined(name: str, parts: Iterable[Shape], is_ordered: bool = True) -> Shape:
    listed = list(parts)
    if not is_ordered:
        names = [part.name for part in listed]
        # SymPy is slow to print, so the slots decide only between equal names.
        listed.sort(key=lambda part: (part.name, str(part.slots) if names.count(part.name) > 1 else ""))
    return Shape(f"{name}({','.join(part.name for part in listed)})", tuple(s for part in listed for s in part.slots))


def _slot(constant: Expr) -> Shape:
    return Shape(".", (sp.expand_mul(constant),))


@lru_cache(maxsize=10_000)
def shape_of(mean: MeanOf, randomness: Randomness) -> Shape:
    return _Walk(randomness, ()).averaged(mean)


class _Walk(NamedTuple):
    randomness: Randomness
    bound: Bound

    def averaged(self, mean: Averaged) -> Shape:
        return _joined("E", [self.product(mean.args[0]), self.part(mean.given), self.part(mean.measure)])

    def part(self, expr: Basic) -> Shape:
        if isinstance(expr, Expr):
            return self.linear(expr)
        return _joined(type(expr).__name__, map(self.part, expr.args)) if expr.args else Shape(str(expr), ())

    def linear(self, expr: Expr) -> Shape:
        terms = self.randomness.terms(expr, self.bound)
        constant = _slot(terms.pop(sp.S.One, sp.S.Zero))
        varying = (_joined("", [_slot(weight), self.product(product)]) for product, weight in terms.items())
        return _joined("", [_joined("+", varying, is_ordered=False), constant]) if terms else constant

    def product(self, product: Expr) -> Shape:
        exponents: dict[Expr, Expr] = {}
        for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(product)):
            exponents[base] = exponents.get(base, sp.S.Zero) + exponent
        powers = (_joined("^", [self.factor(base), self.linear(exponent)]) for base, exponent in exponents.items())
        return _joined("*", powers, is_ordered=False)

    def factor(self, expr: Expr) -> Shape:
        if expr in self.bound:
            return Shape(f"#{self.bound.index(expr)}", ())
        if not self.randomness.varies(expr, self.bound):
            return Shape("e", ()) if expr == sp.E else _slot(expr)
        if expr.is_Symbol:
            return Shape(repr(expr.name), ())
        if expr.is_Add or expr.is_Mul:
            return self.linear(expr)
        if isinstance(expr, MeanOf):
            return self.averaged(expr)
        if isinstance(expr, Unknown):
            return _joined(f"{expr.name.name!r}{expr.orders}", map(self.part, expr.points))
        inner = self._replace(bound=(*self.bound, *expr.bound_symbols)) if isinstance(expr, Node) else self
        return _joined(type(expr).__name__, map(inner.part, expr.args), not isinstance(expr, (sp.Min, sp.Max)))
