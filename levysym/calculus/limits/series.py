"""Asymptotic series as t falls to 0, in powers of t, of log(1/t), and exponentials of powers of 1/t."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cmp_to_key

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.normal import normal
from levysym.calculus.limits.signs import TooShortError, UndecidedError, sign, vanishes

T = sp.Dummy("t", positive=True, dummy_index=7)


@dataclass(frozen=True)
class Size:
    """exp(Σ weight·t**exponent)·t**power·log(1/t)**logs. If `is_vague`, times something that falls to 0."""

    power: Expr = sp.S.Zero
    logs: Expr = sp.S.Zero
    growth: tuple[tuple[Expr, Expr], ...] = ()  # (exponent, weight), the most negative exponent first
    is_vague: bool = False

    def __mul__(self, other: "Size") -> "Size":
        weights = dict(self.growth)
        for exponent, weight in other.growth:
            weights[exponent] = normal(weights[exponent] + weight) if exponent in weights else weight
        growth = tuple((exponent, weights[exponent]) for exponent in sorted(weights) if weights[exponent] != 0)
        return Size(self.power + other.power, self.logs + other.logs, growth, self.is_vague or other.is_vague)

    def __pow__(self, n: Expr | int) -> "Size":
        return Size(self.power * n, self.logs * n, tuple((e, w * n) for e, w in self.growth), self.is_vague)

    @property
    def little_o(self) -> "Size":
        return replace(self, is_vague=True)

    def at(self, t: Expr) -> Expr:
        return sp.exp(sp.Add(*(w * t**e for e, w in self.growth))) * t**self.power * (-sp.log(t)) ** self.logs


ONE = Size()
Term = tuple[Size, Expr]


@dataclass(frozen=True)
class Series:
    """The terms, largest first, and a bound on the size of the rest. None means that there is no rest."""

    terms: tuple[Term, ...] = ()
    error: Size | None = None

    @staticmethod
    def of(weight: Expr, size: Size = ONE) -> "Series":
        return Series(((size, weight),) if weight != 0 else ())

    @property
    def bound(self) -> Size | None:
        return self.terms[0][0] if self.terms else self.error

    def scaled(self, weight: Expr, size: Size = ONE) -> "Series":
        if weight == 0:
            return Series()
        return Series(tuple((s * size, w * weight) for s, w in self.terms), self.error and self.error * size)


class Arithmetic:
    """Operations on series, each of which keeps `length` terms."""

    def __init__(self, facts: Facts, length: int) -> None:
        self.facts, self.length = facts, length

    def compare(self, first: Size, second: Size) -> int:
        """1 if the first is larger, −1 if the second is."""
        if first.growth != second.growth:
            for _, weight in (first * second**-1).growth:
                if side := sign(weight, self.facts):
                    return side
        by_power = sign(second.power - first.power, self.facts) or sign(first.logs - second.logs, self.facts)
        return by_power or second.is_vague - first.is_vague

    def _exceeds(self, first: Size, second: Size) -> bool:
        try:
            return self.compare(first, second) > 0
        except UndecidedError:
            return False

    def _ordered(self, sizes: list[Size]) -> tuple[list[Size], Size | None]:
        """Largest first as far as the facts tell, and a bound on the others."""
        try:
            return sorted(sizes, key=cmp_to_key(self.compare), reverse=True), None
        except UndecidedError:
            ordered, left = [], list(sizes)
            while top := next((a for a in left if all(a is b or self._exceeds(a, b) for b in left)), None):
                ordered.append(top)
                left.remove(top)
            if not ordered and not all(self._exceeds(ONE, size) for size in left):
                raise
            return ordered, (ordered[-1] if ordered else ONE).little_o

    def collected(self, terms: Iterable[Term], errors: Iterable[Size | None] = ()) -> Series:
        weights: dict[Size, list[Expr]] = {}
        for size, weight in terms:
            weights.setdefault(size, []).append(weight)
        bounds = dict.fromkeys(error for error in errors if error is not None)
        ordered, rest = self._ordered([*(bounds | weights)])
        kept: list[Term] = []
        while ordered:
            alike = [ordered.pop(0)]
            while ordered and self.compare(alike[0], ordered[0]) == 0:
                alike.append(ordered.pop(0))
            if len(kept) == self.length or any(size in bounds for size in alike):
                return Series(tuple(kept), alike[0])
            if (weight := self._total([w for size in alike for w in weights[size]])) != 0:
                kept.append((alike[0], weight))
        return Series(tuple(kept), rest)

    def _total(self, weights: list[Expr]) -> Expr:
        total = sp.Add(*weights)
        return total if len(weights) == 1 or total.is_Rational else normal(total, self.facts)

    def add(self, *parts: Series) -> Series:
        return self.collected((term for part in parts for term in part.terms), (part.error for part in parts))

    def multiply(self, first: Series, second: Series) -> Series:
        if first.bound is None or second.bound is None:
            return Series()
        errors = (first.error and first.error * second.bound, second.error and second.error * first.bound)
        return self.collected(((s * r, w * v) for s, w in first.terms for r, v in second.terms), errors)

    def trimmed(self, series: Series) -> Series:
        """With a first term that is known not to vanish. Only the series 0 has none."""
        for i, (_, weight) in enumerate(series.terms):
            answer = vanishes(weight, self.facts)
            if answer is None:
                raise UndecidedError(f"{weight!s:.80} cannot be told from 0")
            if not answer:
                return Series(series.terms[i:], series.error)
        if series.error is not None:
            raise TooShortError("the terms that are known do not decide it")
        return Series()

    def sign(self, series: Series) -> int:
        """The sign for small t."""
        terms = self.trimmed(series).terms
        return sign(terms[0][1], self.facts) if terms else 0

    def split(self, series: Series) -> tuple[Series, Expr, Series]:
        """The part that grows, the constant, and the part that falls to 0."""
        if series.error is not None and self.compare(series.error, ONE) >= 0:
            raise TooShortError("the terms that are known do not decide it")
        large, constant, small = (
            tuple(term for term in series.terms if self.compare(term[0], ONE) == side) for side in (1, 0, -1)
        )
        return self.trimmed(Series(large)), constant[0][1] if constant else sp.S.Zero, Series(small, series.error)

    def factored(self, series: Series) -> tuple[Size, Expr, Series]:
        """The size, the weight and the small u for which the series is weight·size·(1 + u)."""
        series = self.trimmed(series)
        if not series.terms:
            raise UndecidedError("it divides by 0 all around the point")
        size, weight = series.terms[0]
        return size, weight, Series(series.terms[1:], series.error).scaled(1 / weight, size**-1)

    def power_series(self, weight: Callable[[int], Expr | Series], small: Series) -> Series:
        """Σ weight(k)·smallᵏ. The weights are bounded; the first that is left out is asked for too, as a test."""
        parts, power = [], Series.of(sp.S.One)
        for k in range(self.length + 1):
            if power.bound is None:
                break
            factor = weight(k)
            if k == self.length or not power.terms:
                parts.append(Series((), power.bound))
                break
            parts.append(self.multiply(power, factor) if isinstance(factor, Series) else power.scaled(factor))
            power = self.multiply(power, small)
        return self.add(*parts)

    def power(self, base: Series, exponent: Expr) -> Series:
        if exponent.is_Integer and 0 < exponent <= 4:
            return base if exponent == 1 else self.multiply(base, self.power(base, exponent - 1))
        if not base.terms and exponent.is_positive:
            return Series((), base.error and base.error**exponent)
        size, weight, small = self.factored(base)
        lead = weight**exponent if exponent.is_Integer else normal(weight**exponent, self.facts)
        binomial = self.power_series(lambda k: sp.Mul(*((exponent - j) / (j + 1) for j in range(k))), small)
        return binomial.scaled(lead, size**exponent)

    def exp(self, series: Series) -> Series:
        if series.error is not None and self.compare(series.error, ONE) >= 0 and self.sign(series) < 0:
            lead, weight = series.terms[0]
            return Series((), self._exp_size([(lead, weight / 2)]))
        large, constant, small = self.split(series)
        return self.power_series(lambda k: 1 / sp.factorial(k), small).scaled(
            sp.exp(constant), self._exp_size(large.terms)
        )

    def _exp_size(self, terms: Iterable[Term]) -> Size:
        total = ONE
        for size, weight in terms:
            if size == Size(logs=sp.S.One):
                total *= Size(-weight)
            elif size == Size(size.power) and size.power.is_Rational:
                total *= Size(growth=((size.power, weight),))
            else:
                raise UndecidedError("an exponent grows faster than a power, or like no power")
        return total

    def log(self, series: Series) -> Series:
        size, weight, small = self.factored(series)
        if size.logs != 0:
            raise UndecidedError("it holds the logarithm of a logarithm")
        return self.add(
            *(Series.of(w, Size(exponent)) for exponent, w in size.growth),
            Series.of(-size.power, Size(logs=sp.S.One)),
            Series.of(sp.log(weight)),
            self.power_series(lambda k: sp.Rational(-((-1) ** k), k) if k else sp.S.Zero, small),
        )

    def double_root(self, weight: Callable[[int], Series], value: Series, side: int = 1) -> Series:
        """The small u with Σ weight(k)·uᵏ = value, from k = 1, where weight(1) is small and weight(2) is not.

        Of the two, it is the larger one for side 1 and the smaller one for side −1, if weight(2) is positive.
        """
        slope = weight(1)

        def solved(curvature: Series) -> Series:
            square = self.add(self.multiply(slope, slope), self.multiply(value, curvature).scaled(sp.S(4)))
            top = self.add(slope.scaled(sp.S.NegativeOne), self.power(square, sp.S.Half).scaled(sp.S(side)))
            return self.multiply(top, self.power(curvature, sp.S.NegativeOne)).scaled(sp.S.Half)

        root = solved(self.add(weight(2), Series((), ONE.little_o)))
        for _ in range(self.length - 1):
            root = solved(self.power_series(lambda k: weight(k + 2), root))
        return root
