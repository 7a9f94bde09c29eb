"""Orders of growth as x → ∞, and sums of them with a remainder."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, OpenSignError, sign_of, zero_factors
from levysym.algebra.facts import Facts
from levysym.algebra.normal import normal
from levysym.algebra.spelling import spelling
from levysym.algebra.work import spend

Scale = tuple[Expr, Expr]  # (a, b) stands for xᵃ·log(x)ᵇ
POWER: Scale = (sp.S.Zero, sp.S.One)
LOGS: Scale = (sp.S.Zero, sp.S.Zero)  # stands for log log x
SLOWEST: Scale = (sp.S.Zero, sp.S.NegativeOne)  # stands for any function that grows, however slowly


class TooShortError(NoRuleError):
    """The remainder hides the term that is needed."""


@dataclass(frozen=True)
class Order:
    """exp(Σ weight·scale). So the weight of POWER is the power of x, and that of LOGS the power of log x."""

    weights: tuple[tuple[Scale, Expr], ...] = ()

    @staticmethod
    def of(weights: Iterable[tuple[Scale, Expr]]) -> "Order":
        total: dict[Scale, Expr] = {}
        for scale, weight in weights:
            total[scale] = total.get(scale, 0) + weight
        kept = ((scale, weight if weight.is_Atom else normal(weight)) for scale, weight in total.items())
        return Order(tuple(sorted((pair for pair in kept if pair[1] != 0), key=spelling)))

    def __mul__(self, other: "Order") -> "Order":
        return Order.of((*self.weights, *other.weights))

    def __pow__(self, exponent: Expr | int) -> "Order":
        return Order.of((scale, weight * exponent) for scale, weight in self.weights)


ONE, X, LOG_X, LITTLE_O = Order(), *(Order(((s, sp.Integer(n)),)) for s, n in ((POWER, 1), (LOGS, 1), (SLOWEST, -1)))


@dataclass(frozen=True)
class Expansion:
    """Σ coefficient·order, plus a remainder that is at most of the orders in `rest`."""

    terms: dict[Order, Expr]
    rest: tuple[Order, ...] = ()


def constant(value: Expr) -> Expansion:
    return Expansion({ONE: value} if value != 0 else {})


class Growth:
    """Arithmetic on expansions under facts. `length` is the number of terms of each Taylor series."""

    def __init__(self, facts: Facts, length: int, vanishes: Callable[[Expr], bool]) -> None:
        self.facts, self.length, self.vanishes = facts, length, vanishes
        self._trends: dict[Order, int] = {}

    def trend(self, order: Order) -> int:
        """1 if it grows, −1 if it tends to 0, and 0 if it is 1."""
        if order not in self._trends:
            self._trends[order] = self._trend(dict(order.weights))
        return self._trends[order]

    def _trend(self, weights: dict[Scale, Expr]) -> int:
        while weights:
            top = next(iter(weights))
            for scale in weights:
                if scale != top and self._outgrows(scale, top):
                    top = scale
            if sign := sign_of(weights.pop(top), self.facts):
                return sign
        return 0

    def _outgrows(self, first: Scale, second: Scale) -> bool:
        sign = sign_of(first[0] - second[0], self.facts) or sign_of(first[1] - second[1], self.facts)
        if not sign:
            raise NoRuleError
        return sign > 0

    def _is_within(self, order: Order, bound: Order) -> bool:
        try:
            return self.trend(order * bound**-1) <= 0
        except NoRuleError:
            return False

    def tidied(self, terms: Iterable[tuple[Order, Expr]], rest: Iterable[Order]) -> Expansion:
        bounds = list(dict.fromkeys(rest))
        for bound in list(bounds):
            if any(other != bound and self._is_within(bound, other) for other in bounds):
                bounds.remove(bound)
        total: dict[Order, Expr] = {}
        for order, weight in terms:
            spend(0.3)
            total[order] = total.get(order, 0) + weight
        seen = {o: w for o, w in total.items() if not any(self._is_within(o, bound) for bound in bounds)}
        return Expansion({o: w for o, w in seen.items() if not (w == 0 or self.vanishes(w))}, tuple(bounds))

    def sum(self, *parts: Expansion) -> Expansion:
        return self.tidied((t for part in parts for t in part.terms.items()), (o for part in parts for o in part.rest))

    def product(self, first: Expansion, second: Expansion) -> Expansion:
        pairs = itertools.product(first.terms.items(), second.terms.items())
        rest = [a * b for a in first.rest for b in (*second.terms, *second.rest)]
        rest += [a * b for a in first.terms for b in second.rest]
        return self.tidied(((a * b, u * v) for (a, u), (b, v) in pairs), rest)

    def lead(self, whole: Expansion) -> tuple[Order, Expr, Expansion]:
        """The order, the coefficient, which cannot vanish, and the small u in coefficient·order·(1 + u)."""
        if not whole.terms:
            raise TooShortError
        top = next(iter(whole.terms))
        for order in whole.terms:
            if order != top and self._strict_trend(order * top**-1) > 0:
                top = order
        if any(self.trend(bound * top**-1) >= 0 for bound in whole.rest):
            raise TooShortError
        weight = normal(whole.terms[top], self.facts)
        for factor in zero_factors(weight, self.facts):
            raise OpenSignError(factor)
        others = Expansion({order: w for order, w in whole.terms.items() if order != top}, whole.rest)
        return top, weight, self.product(others, Expansion({top**-1: 1 / weight}))

    def _strict_trend(self, order: Order) -> int:
        if not (trend := self.trend(order)):
            raise NoRuleError  # two spellings of one order, whose terms may cancel
        return trend

    def sign(self, whole: Expansion) -> int:
        """The sign that it has in the end."""
        return sign_of(self.lead(whole)[1], self.facts) if whole.terms or whole.rest else 0

    def parts(self, whole: Expansion) -> tuple[dict[Order, Expr], Expr, Expansion]:
        """The terms that grow, the constant, and what tends to 0."""
        if any(self.trend(bound) >= 0 for bound in whole.rest):
            raise TooShortError
        large, level, small = (
            {order: w for order, w in whole.terms.items() if self.trend(order) == trend} for trend in (1, 0, -1)
        )
        return large, normal(sp.Add(*level.values()), self.facts), Expansion(small, whole.rest)

    def taylor(self, coefficients: Sequence[Expr], small: Expansion, is_peano: bool = False) -> Expansion:
        """Σ coefficients[j]·smallʲ. The remainder is O of the next power, or in Peano's form o of the last."""
        count = len(coefficients)
        orders = (*small.terms, *small.rest)
        total = Expansion({}, tuple(o ** (count - 1) * LITTLE_O if is_peano else o**count for o in orders))
        power = constant(sp.S.One)
        for j, weight in enumerate(coefficients):
            power = self.product(power, small) if j else power
            total = self.sum(total, self.product(power, constant(weight)))
        return total

    def power(self, base: Expansion, exponent: Expr) -> Expansion:
        """For a constant exponent."""
        order, weight, small = self.lead(base)
        if not exponent.is_integer and sign_of(weight, self.facts) < 0:
            raise NoRuleError
        series = self.taylor([sp.expand_func(sp.binomial(exponent, j)) for j in range(self.length)], small)
        if self.facts.signs(exponent) - {-1, 0, 1} and order != ONE:
            raise NoRuleError
        return self.product(series, Expansion({order**exponent: weight**exponent}))

    def log(self, whole: Expansion) -> Expansion:
        order, weight, small = self.lead(whole)
        if sign_of(weight, self.facts) < 0 or any(scale in (LOGS, SLOWEST) for scale, _ in order.weights):
            raise NoRuleError
        large = Expansion({X**a * LOG_X**b: w for (a, b), w in order.weights})
        coefficients = [sp.log(weight), *(sp.Rational((-1) ** (j + 1), j) for j in range(1, self.length + 1))]
        return self.sum(large, self.taylor(coefficients, small))
