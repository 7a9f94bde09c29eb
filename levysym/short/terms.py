"""The shapes that the search compares: light trees of sums and products, which know their cost in operations."""

from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp
from flint import fmpq
from sympy import Basic, Expr

from levysym.short.skeleton import rational
from levysym.short.trees import product

FRACTION_IN_A_SUM = 0.15  # breaks ties
UNFACTORED = 0.5  # a letter stands in every term
# What a fraction costs the reader if it stands above the bar of another, by its denominator; and how much more below.
OVER_LETTERS, OVER_A_SUM, BELOW_THE_BAR = 0.4, 0.8, 2.2


@dataclass(frozen=True, slots=True, eq=False)
class Letter:
    symbol: Expr
    cost: float = 0
    height: float = 0

    def expr(self) -> Expr:
        return self.symbol


@dataclass(frozen=True, slots=True, eq=False)
class Growth:
    exponent: "Term"
    cost: float
    height: float = 0

    def expr(self) -> Expr:
        return sp.exp(self.exponent.expr())


@dataclass(frozen=True, slots=True, eq=False)
class Sum:
    terms: tuple["Term", ...]
    cost: float
    height: float

    @staticmethod
    def of(terms: list["Term"]) -> "Sum":
        cost = sum(term.cost + FRACTION_IN_A_SUM * bool(term.height) for term in terms) + len(terms) - 1
        shared = set.intersection(*({p.symbol for p, n in t.factors if n > 0 and isinstance(p, Letter)} for t in terms))
        return Sum(tuple(terms), cost + UNFACTORED * bool(shared), max(term.height for term in terms))

    def expr(self) -> Expr:
        """A letter that stands in every term goes in front."""
        terms = [term.expr() for term in self.terms]
        powers = [dict(factor.as_base_exp() for factor in sp.Mul.make_args(term)) for term in terms]
        lowest = {base: [own.get(base, sp.S.Zero) for own in powers] for base in powers[0] if base.is_Symbol}
        shared = [base ** min(ns) for base, ns in lowest.items() if all(n.is_Integer and n.p > 0 for n in ns)]
        return product(
            *shared, sp.Add(*(product(term, *(1 / f for f in shared)) if shared else term for term in terms))
        )


Piece = Letter | Growth | Sum


class Term(NamedTuple):
    """A number times powers of pieces. Signs cost nothing, since `signs.py` turns them afterwards."""

    number: fmpq
    factors: tuple[tuple[Piece, int], ...] = ()
    inner: float = 0  # of the factors, each with its sign of multiplication or division
    has_top: bool = False  # among the factors
    height: float = 0  # what it would cost within another fraction
    stacked: float = 0  # the heights of the factors above the bar

    @property
    def cost(self) -> float:
        cost, number = self.inner + (self.stacked if self.height else 0), self.number
        if number in (_ONE, _MINUS_ONE):
            return cost - self.has_top
        has_number = abs(number.p) != 1
        bar = 0 if number.q == 1 else 1 + (0 if self.height else BELOW_THE_BAR * self.stacked)
        return cost + has_number + bar - (has_number or self.has_top)

    @property
    def is_fraction(self) -> bool:
        return bool(self.height) or self.number.q != 1

    @property
    def is_stacked(self) -> bool:
        """Whether a fraction stands within a fraction anywhere."""
        inner = [term for piece, _ in self.factors if isinstance(piece, Sum) for term in piece.terms]
        return any(term.is_stacked or (term.is_fraction and self.is_fraction) for term in inner)

    def times(self, piece: Piece, n: int, penalty: float = 0) -> "Term":
        factors, inner = (*self.factors, (piece, n)), self.inner + piece.cost + 1 + (abs(n) > 1) + penalty
        if n > 0:
            return Term(self.number, factors, inner, True, self.height, self.stacked + piece.height)
        height = max(self.height, OVER_A_SUM if isinstance(piece, Sum) else OVER_LETTERS)
        return Term(self.number, factors, inner + BELOW_THE_BAR * piece.height, self.has_top, height, self.stacked)

    def joined(self, other: "Term") -> "Term":
        return Term(
            self.number * other.number,
            self.factors + other.factors,
            self.inner + other.inner,
            self.has_top or other.has_top,
            max(self.height, other.height),
            self.stacked + other.stacked,
        )

    def signed(self, number: fmpq) -> "Term":
        """With the sign of this number put on."""
        return Term(-self.number, *self[1:]) if number < _ZERO else self

    def expr(self) -> Expr:
        return product(rational(self.number), *(piece.expr() ** n for piece, n in self.factors))


_ZERO, _ONE, _MINUS_ONE = fmpq(0), fmpq(1), fmpq(-1)
UNIT = Term(_ONE)


def stacking(expr: Basic) -> float:
    """The same charge for the fractions within one fraction of a formula."""
    if not (_height(expr) or (expr.is_Mul and expr.args[0].is_Rational and expr.args[0].q != 1)):
        return 0
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(expr))
    sums = [(base, power) for base, power in powers if base.is_Add and power.is_Integer]
    return sum(max(map(_height, base.args)) * (1 if power.p > 0 else BELOW_THE_BAR) for base, power in sums)


def _height(term: Basic) -> float:
    factors = term.args if term.is_Mul else (term,)
    below = [factor.base for factor in factors if factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0]
    return max((OVER_A_SUM if base.is_Add else OVER_LETTERS for base in below), default=0)
