"""Polynomials in FLINT, as products of numbered irreducible factors, and the count of the work on them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from levysym.algebra.field import Ratio
from levysym.errors import LimitError

MOST_TERMS = 600
HIGHEST_DEGREE = 80
SWELLING = 3  # of a sum that is not complete
MOST_SORTED = 20  # of the terms of a sum


class Effort:
    """The work that is left, in units of about a millisecond. No cache outlives it, so each run counts the same."""

    def __init__(self, units: float) -> None:
        self.left, self._kept = units, 0.0

    def charge(self, units: float) -> None:
        """For work that is done already."""
        self.left -= units

    def spend(self, units: float) -> None:
        self.left -= units
        if self.left < self._kept:
            raise LimitError("The search for a short form has used up its work.")

    @contextmanager
    def keeping(self, units: float) -> Iterator[None]:
        """Work stops early, so that this much is left for later."""
        before, self._kept = self._kept, self._kept + units
        try:
            yield
        finally:
            self._kept = before


class Factored(NamedTuple):
    """A number times powers of the factors with these numbers, in their order."""

    number: fmpq
    powers: tuple[tuple[int, int], ...] = ()

    def times(self, other: "Factored", n: int = 1) -> "Factored":
        """The product with the n-th power of the other."""
        number = self.number if other.number == ONE.number else self.number * other.number**n
        if not other.powers:
            return Factored(number, self.powers)
        powers = dict(self.powers)
        for factor, k in other.powers:
            if total := powers.pop(factor, 0) + n * k:
                powers[factor] = total
        return Factored(number, tuple(sorted(powers.items())))

    def over(self, other: "Factored") -> "Factored":
        return self.times(other, -1)

    def only(self, factors: Iterable[int]) -> "Factored":
        chosen = set(factors)
        return Factored(fmpq(1), tuple(pair for pair in self.powers if pair[0] in chosen))

    @property
    def factors(self) -> list[int]:
        return [factor for factor, _ in self.powers]

    @property
    def key(self) -> tuple[object, ...]:
        """The same for a value and its negative."""
        size = abs(self.number)
        return self.powers if size == ONE.number else (size.p, size.q, self.powers)


ONE = Factored(fmpq(1))


class Ring:
    """The generators are the first factors. The others, which are sums, are numbered as they turn up."""

    def __init__(self, count: int, effort: Effort) -> None:
        self.count, self.effort = max(count, 1), effort
        self.context = fmpq_mpoly_ctx.get(("g", self.count), "lex")
        self.one = self.context.constant(1)
        self.polynomials: list[fmpq_mpoly] = list(self.context.gens())
        self.letters: list[frozenset[int]] = [frozenset({i}) for i in range(self.count)]
        self.ranks: list[tuple[int, ...]] = [(1, 1, i) for i in range(self.count)]  # a part ranks below the whole
        self.sizes = [0] * self.count  # in operations, when multiplied out
        self._numbers = {str(generator): i for i, generator in enumerate(self.polynomials)}
        self._factored: dict[str, Factored] = {}

    def lift(self, polynomial: fmpq_mpoly) -> Ratio:
        return Ratio(polynomial, self.one)

    def number(self, value: fmpq | int) -> Ratio:
        return self.lift(self.one * value)

    def generator(self, index: int) -> Ratio:
        return self.lift(self.polynomials[index])

    def is_sum(self, factor: int) -> bool:
        return factor >= self.count

    def sums(self, value: Factored) -> list[int]:
        return [factor for factor, _ in value.powers if factor >= self.count]

    def add(self, first: Ratio, second: Ratio) -> Ratio:
        self._charge(first, second)
        return _small(first + second)

    def add_all(self, values: Sequence[Ratio]) -> Ratio:
        """Like denominators come together first, so that factors cancel early."""
        total, *waiting = values
        while waiting:
            place = 0
            if 1 < len(waiting) < MOST_SORTED and len(total.bottom) > 2:
                self.effort.spend(len(waiting) * (0.03 + len(total.bottom) / 1000))
                news = [v.bottom.total_degree() - v.bottom.gcd(total.bottom).total_degree() for v in waiting]
                place = news.index(min(news))
            self._charge(total, term := waiting.pop(place))
            total = _small(total + term, SWELLING if waiting else 1)
        return total

    def multiply(self, first: Ratio, second: Ratio) -> Ratio:
        self._charge(first, second)
        return _small(first * second)

    def power(self, base: Ratio, n: int) -> Ratio:
        if abs(n) > HIGHEST_DEGREE:
            raise LimitError("The power is too high to be shortened.")
        result = base if n else self.number(1)
        for _ in range(abs(n) - 1):
            result = self.multiply(result, base)
        return result if n >= 0 else result**-1

    def _charge(self, first: Ratio, second: Ratio) -> None:
        pairs = length(first) * length(second)
        if pairs > 150 * MOST_TERMS:
            raise LimitError("The product is too long to be shortened.")
        self.effort.spend(0.03 + pairs / 2000)

    def factored(self, value: Ratio) -> Factored:
        return self.factors_of(value.top).over(self.factors_of(value.bottom))

    def factors_of(self, polynomial: fmpq_mpoly) -> Factored:
        if len(polynomial) <= 1:
            powers = tuple((i, int(n)) for i, n in enumerate(polynomial.degrees()) if n > 0)
            return Factored(polynomial.leading_coefficient(), powers)
        if (key := str(polynomial)) not in self._factored:
            self.effort.spend(0.1 + len(polynomial) * (1 + int(polynomial.total_degree()) / 8) / 40)
            number, factors = polynomial.factor()
            self._factored[key] = Factored(number, tuple(sorted((self._number_of(p), int(n)) for p, n in factors)))
        return self._factored[key]

    def _number_of(self, polynomial: fmpq_mpoly) -> int:
        if (key := str(polynomial)) not in self._numbers:
            self._numbers[key] = number = len(self.polynomials)
            self.polynomials.append(polynomial)
            self.letters.append(letters_in(polynomial))
            self.ranks.append((int(polynomial.total_degree()), len(polynomial), number))
            self.sizes.append(key.count("*") + key.count("^") + len(polynomial) - 1)
        return self._numbers[key]

    def ratio(self, value: Factored) -> Ratio:
        top, bottom = self.one * value.number, self.one
        for factor, n in value.powers:
            power = self.polynomials[factor] ** abs(n)
            top, bottom = (top * power, bottom) if n > 0 else (top, bottom * power)
        self.effort.spend(0.02 + (len(top) + len(bottom)) / 200)
        return Ratio(top, bottom)

    def total(self, values: Iterable[Factored]) -> Factored:
        result = self.number(0)
        for value in values:
            result = self.add(result, self.ratio(value))
        return self.factored(result)

    def terms(self, polynomial: fmpq_mpoly) -> list[Factored]:
        self.effort.spend(len(polynomial) * self.count / 2000)
        return [Factored(c, tuple((i, int(n)) for i, n in enumerate(powers) if n)) for powers, c in polynomial.terms()]

    def coefficients(self, polynomial: fmpq_mpoly, index: int) -> list[fmpq_mpoly]:
        """Of the powers of one generator, lowest first."""
        found = []
        while not polynomial.is_zero():
            self.effort.spend(0.015 + len(polynomial) / 2000)
            found.append(polynomial.subs({index: 0}))
            polynomial = (polynomial - found[-1]) / self.polynomials[index]
        return found

    def groups(self, polynomial: fmpq_mpoly, indices: Sequence[int]) -> list[fmpq_mpoly]:
        """The terms, added up by their powers of these generators."""
        groups = [polynomial]
        for index in sorted(letters_in(polynomial).intersection(indices)):
            split = ((k, c) for group in groups for k, c in enumerate(self.coefficients(group, index)))
            groups = [c * self.polynomials[index] ** k for k, c in split if not c.is_zero()]
        return groups

    def put(self, value: Ratio, index: int, point: Ratio) -> Ratio:
        """With the point in place of a generator."""
        if max(value.top.degrees()[index], value.bottom.degrees()[index]) < 1:
            return value
        top, bottom = (self._at(polynomial, index, point) for polynomial in (value.top, value.bottom))
        return self.multiply(top, bottom**-1)

    def _at(self, polynomial: fmpq_mpoly, index: int, point: Ratio) -> Ratio:
        result = self.number(0)
        for weight in reversed(self.coefficients(polynomial, index)):
            result = self.add(self.multiply(result, point), self.lift(weight))
        return result

    def solved(self, polynomial: fmpq_mpoly, index: int) -> Ratio:
        """The zero of a polynomial that is linear in this generator."""
        constant, slope = self.coefficients(polynomial, index)
        return Ratio.of(-constant, slope)

    def rough_size(self, value: Factored) -> int:
        return sum(self.sizes[factor] + 1 + (abs(n) > 1) for factor, n in value.powers) + (abs(value.number) != 1)


def length(value: Ratio) -> int:
    return len(value.top) + len(value.bottom)


def letters_in(*polynomials: fmpq_mpoly) -> frozenset[int]:
    return frozenset(i for polynomial in polynomials for i, n in enumerate(polynomial.degrees()) if n > 0)


def _small(value: Ratio, swelling: int = 1) -> Ratio:
    if (
        length(value) > swelling * MOST_TERMS
        or max(value.top.total_degree(), value.bottom.total_degree()) > HIGHEST_DEGREE
    ):
        raise LimitError("The formula is too long to be shortened as a whole.")
    return value
