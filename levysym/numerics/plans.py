"""A formula as a list of steps, for an integrand or a transform that is evaluated at many points."""

import operator
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb
from sympy import Expr

from levysym.numerics.functions import FUNCTIONS, Value, is_reciprocal_gamma, power, reciprocal_gamma

MOST_KEPT = 200_000
_SYMBOLS: dict[int, tuple[frozenset[sp.Basic], sp.Basic]] = {}  # an entry keeps its formula alive, and so its id


def symbols_in(expr: sp.Basic) -> frozenset[sp.Basic]:
    """Kept by identity, since to compare a formula with an equal one costs as much as to evaluate it."""
    if (found := _SYMBOLS.get(id(expr))) is None:
        if len(_SYMBOLS) > MOST_KEPT:
            _SYMBOLS.clear()
        is_arithmetic = expr.is_Add or expr.is_Mul or expr.is_Pow
        symbols = frozenset().union(*map(symbols_in, expr.args)) if is_arithmetic else frozenset(expr.free_symbols)
        found = _SYMBOLS[id(expr)] = symbols, expr
    return found[0]


class Plan:
    """The values stand in one list. Each step fills one place from one or two others."""

    def __init__(self, expr: Expr, symbol: sp.Symbol) -> None:
        self.symbol, self.size = symbol, 1
        self.places: dict[Expr, int] = {symbol: 0}
        self.constants: list[tuple[int, Expr]] = []
        self.others: list[tuple[int, Expr]] = []  # the parts that are no arithmetic, and need a scope
        self.steps: list[tuple[int, Callable[[Value, Value], Value], int, int]] = []
        self.result = self._place(expr)

    def _new(self) -> int:
        self.size += 1
        return self.size - 1

    def _step(self, operation: Callable[[Value, Value], Value], first: int, second: int) -> int:
        self.steps.append((self._new(), operation, first, second))
        return self.size - 1

    def _place(self, expr: Expr) -> int:
        if expr not in self.places:
            self.places[expr] = self._planned(expr)
        return self.places[expr]

    def _planned(self, expr: Expr) -> int:
        varies = self.symbol in symbols_in(expr)
        if varies and (expr.is_Add or expr.is_Mul):
            total, *rest = map(self._place, expr.args)
            for place in rest:
                total = self._step(operator.add if expr.is_Add else operator.mul, total, place)
            return total
        if varies and is_reciprocal_gamma(expr):
            return self._step(lambda z, _: reciprocal_gamma(expr, z), self._place(expr.base.args[0]), 0)
        if varies and expr.is_Pow:
            return self._step(power, self._place(expr.base), self._place(expr.exp))
        if varies and len(expr.args) == 1 and (function := FUNCTIONS.get(type(expr))):
            return self._step(lambda z, _: function(acb(z)), self._place(expr.args[0]), 0)
        (self.others if varies else self.constants).append((self._new(), expr))
        return self.size - 1

    def run(self, values: list[Any]) -> acb:
        for place, operation, first, second in self.steps:
            values[place] = operation(values[first], values[second])
        return acb(values[self.result])


plan_of = lru_cache(maxsize=2000)(Plan)
