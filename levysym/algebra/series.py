"""Laurent coefficients, which give moments, residues and limits at removable singularities."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import sympy as sp
from sympy import Expr

from levysym.algebra.normal import is_zero
from levysym.errors import LimitError

MOST_CANCELLED_ORDERS = 12
ZeroTest = Callable[[Expr], bool]


@dataclass
class _Series:
    """terms[i] belongs to the power start + i. Higher powers are not known."""

    start: int
    terms: list[Expr]

    def at(self, power: int) -> Expr:
        return self.terms[power - self.start] if power >= self.start else sp.S.Zero

    @property
    def end(self) -> int:
        return self.start + len(self.terms)


class _TooShortError(Exception):
    """All known terms of a denominator vanish."""


def coefficient(expr: Expr, variable: sp.Symbol, point: Expr, power: int = 0, vanishes: ZeroTest = is_zero) -> Expr:
    """The coefficient of (variable − point)**power. The caller knows that lower negative powers do no harm.

    >>> a = sp.Symbol("a")
    >>> coefficient((1 - sp.exp(-2 * a)) / a, a, sp.S.Zero, 1)
    -2
    """
    for length in range(max(power, 0) + 1, max(power, 0) + MOST_CANCELLED_ORDERS + 2):
        try:
            series = _Expansion(variable, point, length, vanishes).of(expr)
        except _TooShortError:
            continue
        if series.end > power:
            return series.at(power)
    raise LimitError(f"A denominator vanishes to an order above {MOST_CANCELLED_ORDERS} at {variable} = {point}.")


class _Expansion:
    def __init__(self, variable: sp.Symbol, point: Expr, length: int, vanishes: ZeroTest) -> None:
        self.variable, self.point, self.length, self.vanishes = variable, point, length, vanishes
        self.known: dict[Expr, _Series] = {}

    def of(self, expr: Expr) -> _Series:
        if expr not in self.known:
            self.known[expr] = self._expand(expr)
        return self.known[expr]

    def _expand(self, expr: Expr) -> _Series:
        if self.variable not in expr.free_symbols:
            return _Series(0, [expr] + [sp.S.Zero] * (self.length - 1))
        if expr.is_Add:
            parts = [self.of(arg) for arg in expr.args]
            start, end = min(p.start for p in parts), min(p.end for p in parts)
            return _Series(start, [sp.Add(*(p.at(k) for p in parts)) for k in range(start, end)])
        if expr.is_Mul:
            return reduce(_product, map(self.of, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            base = self.of(expr.base) if expr.exp > 0 else self._reciprocal(self.of(expr.base))
            return reduce(_product, [base] * abs(int(expr.exp)))
        if isinstance(expr, sp.Piecewise) and not any(pair.cond.has(self.variable) for pair in expr.args):
            parts = [self.of(pair.expr) for pair in expr.args]
            start, end = min(p.start for p in parts), min(p.end for p in parts)
            cases = [
                [(p.at(k), pair.cond) for p, pair in zip(parts, expr.args, strict=True)] for k in range(start, end)
            ]
            return _Series(start, [sp.Piecewise(*case) for case in cases])
        terms = [expr.subs(self.variable, self.point)]
        for k in range(1, self.length):
            expr = expr.diff(self.variable) / k
            terms.append(expr.subs(self.variable, self.point))
        return _Series(0, terms)

    def _reciprocal(self, series: _Series) -> _Series:
        lead = next((i for i, term in enumerate(series.terms) if not self.vanishes(term)), None)
        if lead is None:
            raise _TooShortError
        terms = series.terms[lead:]
        result = [1 / terms[0]]
        for k in range(1, len(terms)):
            result.append(-sp.Add(*(terms[j] * result[k - j] for j in range(1, k + 1))) / terms[0])
        return _Series(-series.start - lead, result)


def _product(first: _Series, second: _Series) -> _Series:
    length = min(len(first.terms), len(second.terms))
    terms = [
        sp.Add(
            *(
                first.terms[j] * second.terms[k - j]
                for j in range(k + 1)
                if first.terms[j] != 0 and second.terms[k - j] != 0
            )
        )
        for k in range(length)
    ]
    return _Series(first.start + second.start, terms)
