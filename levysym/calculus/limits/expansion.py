"""The asymptotic series of a formula in T, as T falls to 0."""

from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from typing import TypeVar

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import Facts
from levysym.calculus.closed_form import closed_form
from levysym.calculus.limits import functions, nodes
from levysym.calculus.limits.series import Arithmetic, Series, Size, T
from levysym.calculus.limits.signs import OpenCaseError, TooShortError, UnboundedError, UndecidedError, holds
from levysym.calculus.limits.substitution import is_infinite, value_if_regular
from levysym.calculus.node import Node

Result = TypeVar("Result")
ARGUMENT = sp.Dummy("u", real=True)
LENGTHS = (1, 2, 3, 4, 6, 8, 11, 15)


class Expansion(Arithmetic):
    """`of` gives the series of a formula, or raises `UndecidedError`. A node takes part by its `expanded`.

    One that `is_formal` expands under every integral sign, so its result is only a candidate.
    """

    def __init__(self, facts: Facts, length: int, is_formal: bool = False) -> None:
        super().__init__(facts, length)
        self.is_formal = is_formal
        self._known: dict[Expr, Series] = {}

    def of(self, expr: Expr) -> Series:
        if expr not in self._known:
            self._known[expr] = self._expand(expr)
        return self._known[expr]

    def _expand(self, expr: Expr) -> Series:
        if isinstance(expr, sp.Piecewise):
            return self.of(self.branch(expr))
        if T not in expr.free_symbols:
            return self._constant(expr)
        if expr == T:
            return Series.of(sp.S.One, Size(sp.S.One))
        if expr.is_Add:
            return self.add(*map(self.of, expr.args))
        if expr.is_Mul:
            return self._product(expr.args)
        if expr.is_Pow and T not in expr.exp.free_symbols:
            return self.power(self.of(expr.base), expr.exp)
        if expr.is_Pow:
            return self._product((expr,))
        if not isinstance(expr, Node):
            return functions.expanded(expr, self)
        if not (closed := closed_form(expr, self.facts)).has(expr):
            return self.of(closed)
        return expr.expanded(self) or nodes.expanded(expr, self)

    def _constant(self, expr: Expr) -> Series:
        value = closed_form(expr, self.facts)
        if cases := [p for p in value.atoms(sp.Piecewise) if p.free_symbols <= value.free_symbols]:
            outer = max(cases, key=sp.count_ops)
            chosen = value.xreplace({outer: self.branch(outer)})
            return Series.of(chosen) if chosen == expr else self.of(chosen)
        if is_infinite(value) or value is sp.nan:
            raise UndecidedError("a part of it is infinite")
        return Series.of(value)

    def _product(self, factors: Sequence[Expr]) -> Series:
        """Exponents that move are added first, since their largest terms may cancel."""
        powers = [f for f in factors if (f.is_Pow or isinstance(f, sp.exp)) and T in f.exp.free_symbols]
        parts = [self.of(factor) for factor in factors if factor not in powers]
        if any(power.base == 0 and self.sign(self.of(power.exp)) > 0 for power in powers):
            return Series()
        if powers:
            parts.append(self.exp(self.add(*map(self._logarithm, powers))))
        return reduce(self.multiply, parts)

    def _logarithm(self, power: Expr) -> Series:
        if isinstance(power, sp.exp):
            return self.of(power.exp)
        if self.sign(base := self.of(power.base)) <= 0:
            raise UndecidedError("a base that is not positive has an exponent that moves")
        return self.multiply(self.of(power.exp), self.log(base))

    def branch(self, cases: sp.Piecewise) -> Expr:
        """The one that holds for small T."""
        return next((value for value, condition in cases.args if self.holds(condition)), sp.nan)

    def holds(self, condition: Boolean) -> bool:
        if isinstance(condition, (sp.And, sp.Or)):
            return (all if isinstance(condition, sp.And) else any)(map(self.holds, condition.args))
        if not (condition.is_Relational or condition.is_Atom):
            return self.holds(condition.to_nnf(simplify=False))
        if T not in condition.free_symbols:
            if (answer := holds(condition, self.facts)) is None:
                raise OpenCaseError(condition)
            return answer
        if (gap := condition.lhs - condition.rhs) in (sp.oo, -sp.oo) or is_infinite(gap):
            return bool(condition.xreplace({T: 1}))
        return bool(condition.func(self.sign(self.of(gap)), 0))

    def limit(self, expr: Expr) -> Expr:
        while isinstance(expr, sp.Piecewise):
            expr = self.branch(expr)
        if expr in (sp.oo, -sp.oo):
            return expr
        series = self.of(expr)
        if series.terms and self.compare(series.terms[0][0], Size()) > 0:
            series = self.trimmed(series)
            if series.terms and self.compare(series.terms[0][0], Size()) > 0:
                try:
                    return sp.oo * self.sign(series)
                except UndecidedError as error:
                    raise UnboundedError(str(error)) from None
        return self.split(series)[1]

    def taylor(self, function: Expr, variable: sp.Symbol, point: Expr, small: Series) -> Series:
        """The function at point + small. The caller knows that it is smooth there if its derivatives are finite."""

        def weight(k: int) -> Expr:
            if (value := _derivative_at(function, variable, k, point, self.facts)) is None:
                raise UndecidedError(f"{type(function).__name__} is not smooth there")
            return value / sp.factorial(k)

        return self.power_series(weight, small)

    def in_argument(self, expr: Expr, position: int, point: Expr, small: Series) -> Series:
        """The Taylor series in one argument, where no other moves."""
        function = expr.func(*expr.args[:position], ARGUMENT, *expr.args[position + 1 :])
        if T in function.free_symbols:
            raise UndecidedError(f"a parameter of {type(expr).__name__} moves")
        return self.taylor(function, ARGUMENT, point, small)

    def smooth(self, expr: Expr) -> Series:
        """The Taylor series of a function that is smooth in all its arguments."""
        if any(part.has(T) for part in expr.atoms(*functions.WITH_KINKS)):
            raise UndecidedError(f"an argument of {type(expr).__name__} has a kink")
        return self.taylor(expr, T, sp.S.Zero, self.of(T))


@lru_cache(maxsize=2000)
def _derivative(function: Expr, variable: sp.Symbol, order: int) -> Expr:
    return _derivative(function, variable, order - 1).diff(variable) if order else function


@lru_cache(maxsize=2000)
def _derivative_at(function: Expr, variable: sp.Symbol, order: int, point: Expr, facts: Facts) -> Expr | None:
    value = value_if_regular(_derivative(function, variable, order), {variable: point}, facts)
    return None if value is None or value.has(sp.Derivative, sp.Subs) else value


def lengthened(question: Callable[[Expansion], Result], facts: Facts, is_formal: bool = False) -> Result:
    """The answer from the shortest expansion that gives one."""
    for length in LENGTHS[:-1]:
        try:
            return question(Expansion(facts, length, is_formal))
        except TooShortError:
            continue
    return question(Expansion(facts, LENGTHS[-1], is_formal))


def limit(expr: Expr, facts: Facts) -> Expr:
    """The limit as T falls to 0.

    >>> limit((sp.exp(T) - 1 - T) / T**2, Facts())
    1/2
    """
    return lengthened(lambda near: near.limit(expr), facts)
