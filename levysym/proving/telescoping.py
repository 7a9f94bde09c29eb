"""Gosper's algorithm with parameters, which is also the heart of Zeilberger's. Its certificate is checked."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp
from flint import fmpq_mpoly
from sympy import Expr

from levysym.algebra.divisors import NoRuleError
from levysym.algebra.field import Field, Ratio
from levysym.algebra.work import spend
from levysym.proving.hypergeometric import Hyper

HIGHEST_DEGREE = 14


def telescoped(term: Hyper, multipliers: Sequence[Expr]) -> tuple[list[Expr], Hyper]:
    """Weights a, the last not 0, and a term T with T(k + 1) − T(k) = Σ aⱼ·multipliers[j]·h(k).

    h is the term without its rational part. The weights are polynomials in the parameters.
    """
    growth = term.ratio * term.quotient(term.k)
    ring = _Ring(Field([growth, *multipliers, term.k]), term.k)
    field = ring.field
    step, parts = field.ratio(growth), [field.ratio(multiplier) for multiplier in multipliers]
    common = _common_bottom(parts)
    a, b, c = ring.gosper_form(step * Ratio.of(common, ring.shifted(common, 1)))
    b = ring.shifted(b, -1)
    right = [c * part.top * (common / part.bottom) for part in parts]
    powers = [ring.k**n for n in range(ring.degree_bound(a, b, max(map(ring.degree, right))) + 1)]
    solution = _dependence(ring, [*(a * ring.shifted(p, 1) - b * p for p in powers), *(-r for r in right)])
    scale = field.lift(_common_bottom(solution[len(powers) :]))
    weights = [weight * scale for weight in solution[len(powers) :]]
    x = sum((weight * field.lift(p) for weight, p in zip(solution, powers, strict=False)), start=field.number(0))
    certificate = x * scale * Ratio.of(b, c * common)
    following = Ratio.of(ring.shifted(certificate.top, 1), ring.shifted(certificate.bottom, 1))
    claimed = sum((weight * part for weight, part in zip(weights, parts, strict=True)), start=field.number(0))
    if field.reduced(following * step - certificate - claimed):
        raise NoRuleError
    return [field.expr(weight) for weight in weights], replace(term, rational=field.expr(certificate)).absorbed()


def _common_bottom(values: Sequence[Ratio]) -> fmpq_mpoly:
    common = values[0].bottom
    for value in values:
        common = common * (value.bottom / common.gcd(value.bottom))
    return common


class _Ring:
    """Polynomials in k, with coefficients in the other generators of a field."""

    def __init__(self, field: Field, k: sp.Symbol) -> None:
        self.field, self.index = field, field.generators.index(k)
        self.k = field.context.gen(self.index)

    def degree(self, polynomial: fmpq_mpoly) -> int:
        return int(polynomial.degrees()[self.index])

    def coefficient(self, polynomial: fmpq_mpoly, power: int) -> Ratio:
        found = self.field.coefficients(polynomial, self.index)
        return self.field.lift(found[power]) if 0 <= power < len(found) else self.field.number(0)

    def shifted(self, polynomial: fmpq_mpoly, step: int) -> fmpq_mpoly:
        return polynomial.compose(*(g + step * (i == self.index) for i, g in enumerate(self.field.context.gens())))

    def gosper_form(self, ratio: Ratio) -> tuple[fmpq_mpoly, fmpq_mpoly, fmpq_mpoly]:
        """ratio = a(k)/b(k)·c(k + 1)/c(k), where a(k) and b(k + h) share no factor for any h ≥ 0."""
        a, b, c = ratio.top, ratio.bottom, self.k**0
        pairs = [(f, g) for f, _ in a.factor()[1] for g, _ in b.factor()[1] if self.degree(f) == self.degree(g) > 0]
        for h in sorted({h for f, g in pairs if (h := self._distance(f, g)) is not None and h > 0}):
            shared = a.gcd(self.shifted(b, h))
            a, b = a / shared, b / self.shifted(shared, -h)
            for j in range(1, h + 1):
                c *= self.shifted(shared, -j)
        return a, b, c

    def _distance(self, f: fmpq_mpoly, g: fmpq_mpoly) -> int | None:
        """The only h for which f(k) can be a multiple of g(k + h)."""
        n = self.degree(f)
        first, second = (self.coefficient(p, n - 1) / self.coefficient(p, n) for p in (f, g))
        return self._small_integer((first - second) / self.field.number(n))

    def _small_integer(self, value: Ratio) -> int | None:
        number = self.field.expr(value)
        return int(number) if number.is_Integer and abs(number) <= HIGHEST_DEGREE else None

    def degree_bound(self, a: fmpq_mpoly, b: fmpq_mpoly, right: int) -> int:
        """Of the x in a(k)·x(k + 1) − b(k)·x(k) = a polynomial of the degree `right`."""
        n = max(self.degree(a), self.degree(b))
        bound = right - n
        if not self.coefficient(a - b, n):
            special = self._small_integer(self.coefficient(b - a, n - 1) / self.coefficient(a, n))
            bound = max(bound + 1, special or 0)
        if bound > HIGHEST_DEGREE:
            raise NoRuleError
        return bound


def _dependence(ring: _Ring, columns: list[fmpq_mpoly]) -> list[Ratio]:
    """Weights with which the polynomials add up to 0, the last being 1."""
    field, height = ring.field, max(map(ring.degree, columns)) + 1
    rows = [[ring.coefficient(column, power) for column in columns] for power in range(height)]
    pivots: dict[int, list[Ratio]] = {}
    for j in range(len(columns) - 1):
        if (row := min((row for row in rows if row[j]), key=lambda r: len(r[j].top), default=None)) is None:
            continue
        rows = [other for other in rows if other is not row]
        pivot = [entry / row[j] for entry in row]
        for other in (*rows, *pivots.values()):
            if times := other[j]:
                other[:] = [field.reduced(entry - times * p) for entry, p in zip(other, pivot, strict=True)]
                spend(0.1 + sum(len(entry.top) + len(entry.bottom) for entry in other) / 200)
        pivots[j] = pivot
    if any(row[-1] for row in rows):
        raise NoRuleError
    return [*(-pivots[j][-1] if j in pivots else field.number(0) for j in range(len(columns) - 1)), field.number(1)]
