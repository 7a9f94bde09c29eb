"""The shapes that the search compares: light trees of sums and products, which know their cost in operations."""

from dataclasses import dataclass

import sympy as sp
from flint import fmpq
from sympy import Expr

from levysym.short.skeleton import rational
from levysym.short.trees import product

FRACTION_IN_A_SUM = 0.15  # breaks ties against fractions within fractions


@dataclass(frozen=True, slots=True, eq=False)
class Letter:
    symbol: Expr
    cost: float = 0

    def expr(self) -> Expr:
        return self.symbol


@dataclass(frozen=True, slots=True, eq=False)
class Growth:
    exponent: "Term"
    cost: float

    def expr(self) -> Expr:
        return sp.exp(self.exponent.expr())


@dataclass(frozen=True, slots=True, eq=False)
class Sum:
    terms: tuple["Term", ...]
    cost: float

    @staticmethod
    def of(terms: list["Term"]) -> "Sum":
        return Sum(tuple(terms), sum(t.cost + FRACTION_IN_A_SUM * t.is_fraction for t in terms) + len(terms) - 1)

    def expr(self) -> Expr:
        return sp.Add(*(term.expr() for term in self.terms))


Piece = Letter | Growth | Sum


@dataclass(frozen=True, slots=True, eq=False)
class Term:
    """A number times powers of pieces. Signs cost nothing, since `signs.py` turns them afterwards."""

    number: fmpq
    factors: tuple[tuple[Piece, int], ...] = ()
    inner: float = 0  # of the factors, each with its sign of multiplication or division

    @property
    def cost(self) -> float:
        has_number = abs(self.number.p) != 1
        has_top = has_number or any(n > 0 for _, n in self.factors)
        return self.inner + has_number + (self.number.q != 1) - has_top

    @property
    def is_fraction(self) -> bool:
        return self.number.q != 1 or any(n < 0 for _, n in self.factors)

    def times(self, piece: Piece, n: int, penalty: float = 0) -> "Term":
        return Term(self.number, (*self.factors, (piece, n)), self.inner + piece.cost + 1 + (abs(n) > 1) + penalty)

    def joined(self, other: "Term") -> "Term":
        return Term(self.number * other.number, self.factors + other.factors, self.inner + other.inner)

    def signed(self, number: fmpq) -> "Term":
        """With the sign of this number put on."""
        return Term(-self.number, self.factors, self.inner) if number < 0 else self

    def expr(self) -> Expr:
        return product(rational(self.number), *(piece.expr() ** n for piece, n in self.factors))


UNIT = Term(fmpq(1))
