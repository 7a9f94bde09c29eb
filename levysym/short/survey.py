"""What stands out in a formula: the rates in its exponents, its poles, and the factors of its weights."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from flint import fmpq_mpoly

from levysym.algebra.field import Ratio
from levysym.short import partitions
from levysym.short.ring import letters_in
from levysym.short.skeleton import Skeleton

LONGEST_NOTABLE = 6  # in terms
MOST_NOTABLE = 16
LONGEST_WEIGHT = 40


class Survey:
    """All values are in the letters of the input."""

    def __init__(self, skeleton: Skeleton) -> None:
        self.skeleton, self.ring = skeleton, skeleton.ring
        radicands = {surd: skeleton.plain.of(skeleton.atoms[surd].base) for surd in skeleton.surds}
        apart = skeleton.special.union(skeleton.surds)
        self.radicands = {i: d for i, d in radicands.items() if d and not letters_in(d.top, d.bottom) & apart}

    def halves(self, polynomial: fmpq_mpoly, surd: int) -> tuple[Ratio, Ratio]:
        """u and v, where the polynomial is u + v·√D."""
        ring, halves = self.ring, [self.ring.number(0)] * 2
        for k, weight in enumerate(ring.coefficients(polynomial, surd)):
            term = ring.multiply(ring.lift(weight), ring.power(self.radicands[surd], k // 2))
            halves[k % 2] = ring.add(halves[k % 2], term)
        return halves[0], halves[1]

    def _norm(self, u: Ratio, v: Ratio, surd: int) -> Ratio:
        multiply = self.ring.multiply
        return self.ring.add(multiply(u, u), -multiply(multiply(v, v), self.radicands[surd]))

    def split(self, value: Ratio, surd: int) -> tuple[Ratio, Ratio]:
        """The same for a quotient."""
        (a, b), (c, d), multiply = self.halves(value.top, surd), self.halves(value.bottom, surd), self.ring.multiply
        if not d:
            return a / c, b / c
        norm = self._norm(c, d, surd)
        return (multiply(a, c) - multiply(multiply(b, d), self.radicands[surd])) / norm, (b * c - a * d) / norm

    def norm(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """The product with its conjugates, which has no square root."""
        for surd in self.radicands:
            if polynomial.degrees()[surd] > 0:
                polynomial = self._norm(*self.halves(polynomial, surd), surd).top
        return polynomial

    def rates(self, exponent: Ratio, variables: Iterable[int]) -> Iterator[Ratio]:
        """The coefficients of the variables in an exponent."""
        chosen = frozenset(variables) - letters_in(exponent.bottom)
        for group in self.ring.groups(exponent.top, sorted(chosen)):
            monomial = self.ring.ratio(self.ring.terms(group)[0].only(chosen))
            if not monomial.top.is_one():
                yield Ratio.of(group / monomial.top, exponent.bottom)

    @cached_property
    def exponents(self) -> list[Ratio]:
        return [value for value in map(self.skeleton.plain.of, self.skeleton.exponents) if value]

    def _sums_in(self, polynomials: Iterable[fmpq_mpoly]) -> list[int]:
        """The sums among the factors of their norms, or of the norms of their weights."""
        ring, found = self.ring, dict[int, None]()
        for factor in (f for polynomial in polynomials for f in ring.sums(ring.factors_of(polynomial))):
            weights = [factor]
            if ring.letters[factor] & self.skeleton.special:
                weights = [f for term in partitions.collected(self.skeleton, factor) for f in ring.sums(term)]
            for weight in weights:
                surds = len(ring.letters[weight].intersection(self.radicands))
                if len(ring.polynomials[weight]) * surds**2 <= LONGEST_WEIGHT:
                    found |= dict.fromkeys(ring.sums(ring.factors_of(self.norm(ring.polynomials[weight]))))
        return list(found)

    @cached_property
    def poles(self) -> list[int]:
        """The sums that the input divides by."""
        values = (value for value in map(self.skeleton.plain.of, self.skeleton.divisors) if value)
        return self._sums_in(value.top for value in values if not letters_in(value.top) & self.skeleton.special)

    @cached_property
    def in_rates(self) -> list[int]:
        rates = (rate for exponent in self.exponents for rate in self.rates(exponent, self.skeleton.levels))
        return self._sums_in(rate.top for rate in rates)

    @cached_property
    def in_weights(self) -> list[int]:
        slots = (
            slot for slot in self.skeleton.slots if not any(slot == self.skeleton.atoms[i].base for i in self.radicands)
        )
        values = (value for value in map(self.skeleton.plain.of, slots) if value)
        return self._sums_in(polynomial for value in values for polynomial in (value.top, value.bottom))

    @cached_property
    def notable(self) -> list[int]:
        found = dict.fromkeys((*self.poles, *self.in_rates, *self.in_weights))
        return [factor for factor in found if len(self.ring.polynomials[factor]) <= LONGEST_NOTABLE][:MOST_NOTABLE]
