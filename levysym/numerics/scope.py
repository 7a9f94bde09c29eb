"""The evaluator: it walks any formula and returns a ball that holds its value.

A node takes part by having a method `ball(scope)`. A ball that is not finite means "not at this
precision". Rational arithmetic stays exact, so that a point on a kink is known to be on it.
"""

import math
import operator
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any, TypeVar

import sympy as sp
from flint import acb, arb, ctx, fmpq
from sympy import Expr

from levysym.algebra import work
from levysym.errors import ParameterError, PrecisionError
from levysym.numerics.functions import (
    CONSTANTS,
    COSTS,
    FUNCTIONS,
    Value,
    hypergeometric,
    is_reciprocal_gamma,
    power,
    reciprocal_gamma,
)
from levysym.numerics.plans import plan_of, symbols_in

Result = TypeVar("Result")
BUDGET = 1_500_000  # evaluations of a small integrand or transform, counted at 128 bits
COST_OF_A_SCOPE, COST_OF_A_PART, COST_OF_A_STEP = 0.25, 0.1, 0.04  # in such evaluations
EVALUATIONS_A_UNIT = 20  # of the work of a verdict
_NOT_YET = object()
SIGNS = {">": (1,), ">=": (0, 1), "<": (-1,), "<=": (-1, 0), "==": (0,), "!=": (-1, 1)}


class TooCloseError(Exception):
    """Two balls overlap, so their order is not known at this precision."""


def unknown() -> acb:
    return acb(arb.nan())


def widened(value: acb, error: arb) -> acb:
    """The ball grown by an error. A real ball stays real."""
    spread = arb(0, error.abs_upper())
    return value + (acb(spread) if value.imag.is_zero() else acb(spread, spread))


def midpoint(value: arb) -> fmpq:
    return value.mid().fmpq()


def as_rational(value: fmpq) -> Expr:
    return sp.Rational(int(value.p), int(value.q))


def rational(value: Value) -> fmpq:
    """The value if it is exact, and else the centre of its real part."""
    return value if isinstance(value, fmpq) else midpoint(value.real)


def exact_value(scope: "Scope", symbol: sp.Symbol) -> Expr:
    return as_rational(rational(scope.value(symbol)))


def sign_of(value: Value) -> int:
    if isinstance(value, fmpq):
        return 1 if (top := value.p) > 0 else -1 if top else 0
    if value.is_zero():
        return 0
    if not value.imag.contains(0) or not (value.real > 0 or value.real < 0):
        raise TooCloseError
    return 1 if value.real > 0 else -1


@dataclass(slots=True)
class _Effort:
    """What a scope shares with those that are made from it."""

    limit: float
    is_careful: bool
    spent: float = 0.0
    charged: float = 0.0  # to the budget of a verdict


class Scope:
    """Exact values of symbols, and the balls found so far at each precision.

    A careful scope takes a rigorous method for an estimate wherever one applies, at a higher cost.
    """

    sweeps = 0  # the number of quadratures that it is inside of
    swept: sp.Symbol | None = None  # the variable of a quadrature, in the scope of one of its nodes
    horizon: fmpq | None = None  # the upper end of the outermost quadrature that has one
    _is_a_point = False

    def __init__(
        self, values: dict[sp.Symbol, Value | Expr] | None = None, budget: int = BUDGET, careful: bool = False
    ) -> None:
        self._values = values or {}
        self._symbols = frozenset(self._values)
        self._parent: Scope | None = None
        self._memo: dict[Hashable, Any] = {}
        self._effort = _Effort(budget, careful)

    def _child(self, values: dict[sp.Symbol, Value | Expr]) -> "Scope":
        child = Scope.__new__(Scope)
        child._values, child._parent, child._memo, child._effort = values, self, {}, self._effort
        child._symbols, child.sweeps, child.horizon = frozenset(values), self.sweeps, self.horizon
        return child

    def bind(self, symbol: sp.Symbol, value: Value) -> "Scope":
        """A scope with one more symbol. What does not depend on it is computed once, in this scope."""
        self.spend(COST_OF_A_SCOPE)
        return self._child({symbol: value})

    def defining(self, definitions: dict[sp.Symbol, Expr]) -> "Scope":
        """A scope with more symbols, each the value of a formula in those before it."""
        child = self._child(dict.fromkeys(definitions, fmpq(0)))
        for name, formula in definitions.items():
            child._values[name] = child.value(formula)
        return child

    def at(self, values: dict[sp.Symbol, Value | Expr]) -> "Scope":
        """The scope of one more point, with the budget renewed. The constants are computed once, in this scope."""
        self._effort.limit = self._effort.spent + BUDGET
        child = self._child(values)
        child._is_a_point = True
        return child

    def sweeping(self, end: fmpq | None) -> "Scope":
        """The scope of a quadrature, or of another method that takes many values of one function."""
        child = self._child({})
        child.sweeps, child.horizon = self.sweeps + 1, end if self.horizon is None else self.horizon
        return child

    def spend(self, evaluations: float) -> None:
        effort, bits = self._effort, ctx.prec
        effort.spent += evaluations * bits / 128 if bits > 128 else evaluations
        if (unpaid := min(effort.spent, effort.limit) - effort.charged) > 10 * EVALUATIONS_A_UNIT:
            effort.charged += unpaid
            work.spend(unpaid / EVALUATIONS_A_UNIT)
        if effort.spent > effort.limit:
            effort.spent = effort.limit + 1  # work that is refused beforehand is not done
            raise PrecisionError(
                "The digits asked for need more work than the budget allows. Ask for fewer. If that fails too, "
                "an integral or a sum may diverge, as in a model with no steady state."
            )

    @property
    def exhausted(self) -> bool:
        return self._effort.spent > self._effort.limit

    @property
    def spent(self) -> float:
        """The work of this scope and of all that share its budget. It depends on no clock and no cache."""
        return self._effort.spent

    @property
    def is_careful(self) -> bool:
        return self._effort.is_careful

    def function(self, expr: Expr, symbol: sp.Symbol, is_swept: bool = False) -> Callable[[Value], acb]:
        """The formula as a function of one more symbol, which may be the variable of a quadrature."""
        plan = plan_of(expr, symbol)
        starts: dict[int, list[Any]] = {}  # the constants at each precision
        cost = max(1.0, COST_OF_A_STEP * len(plan.steps))

        def at(value: Value) -> acb:
            if (start := starts.get(ctx.prec)) is None:
                constants = {place: self.value(part) for place, part in plan.constants}
                start = starts[ctx.prec] = [constants.get(place) for place in range(plan.size)]
            self.spend(cost)
            values = start.copy()
            values[0] = value
            if plan.others:
                inner = self._child({symbol: value})
                inner.swept = symbol if is_swept else None
                for place, part in plan.others:
                    values[place] = inner.value(part)
            return plan.run(values)

        return at

    def cached(
        self, key: Hashable, symbols: Iterable[sp.Basic], compute: Callable[["Scope"], Result], learns: bool = False
    ) -> Result:
        """Compute once for all scopes that agree on these symbols. What learns from its use serves one point only."""
        owner = self
        while owner._parent and owner._symbols.isdisjoint(symbols) and not (learns and owner._is_a_point):
            owner = owner._parent
        if (found := owner._memo.get(place := (key, ctx.prec), _NOT_YET)) is _NOT_YET:
            found = owner._memo[place] = compute(owner)
        return found

    def __call__(self, expr: Expr) -> acb:
        return acb(self.value(expr))

    def value(self, expr: Expr) -> Value:
        if expr.is_Rational:
            return fmpq(expr.p, expr.q)
        owner = self
        if self._parent is not None:
            symbols = symbols_in(expr)
            while owner._parent is not None and symbols.isdisjoint(owner._symbols):
                owner = owner._parent
        if (found := owner._memo.get(key := (expr, ctx.prec))) is None:
            self._effort.spent += COST_OF_A_PART  # the next call of `spend` holds this against the limit
            found = owner._memo[key] = owner._compute(expr)
        return found

    def sign(self, expr: Expr) -> int:
        if expr is sp.S.Infinity or expr is sp.S.NegativeInfinity:
            return int(sp.sign(expr))
        try:
            return sign_of(self.value(expr))
        except TooCloseError:
            exact = {s: v for s, v in self._values.items() if isinstance(v, Expr)}
            if expr.xreplace(exact) == 0:
                return 0
            raise

    def holds(self, condition: sp.Basic) -> bool:
        if isinstance(condition, sp.Rel):
            return self.sign(_difference(condition)) in SIGNS[condition.rel_op]
        if condition in (sp.true, sp.false):
            return bool(condition)
        if isinstance(condition, (sp.And, sp.Or)):
            return (all if isinstance(condition, sp.And) else any)(map(self.holds, condition.args))
        return self.holds(condition.to_nnf(simplify=False))

    def integer(self, expr: Expr) -> int:
        value = self.value(expr)
        if not isinstance(value, fmpq) or value.q != 1:
            raise ParameterError(f"{expr} must be a whole number.")
        return int(value.p)

    def _compute(self, expr: Expr) -> Value:
        if expr.is_Mul:
            return reduce(operator.mul, map(self.value, expr.args))
        if expr.is_Add:
            return reduce(operator.add, map(self.value, expr.args))
        if expr.is_Pow:
            if is_reciprocal_gamma(expr):
                return reciprocal_gamma(expr, self.value(expr.base.args[0]))
            return power(self.value(expr.base), self.value(expr.exp))
        if expr.is_Symbol:
            if expr not in self._values:
                raise ParameterError(f"The symbol {expr} has no value.")
            given = self._values[expr]
            return given if not isinstance(given, Expr) else (self if given.is_Rational else Scope()).value(given)
        if (function := FUNCTIONS.get(type(expr))) is not None:
            self._effort.spent += COSTS.get(type(expr), 0)
            return function(*map(self, expr.args))
        if isinstance(expr, sp.Piecewise):
            return self._by_cases(expr)
        if hasattr(expr, "ball"):
            return expr.ball(self)
        if expr in CONSTANTS:
            return CONSTANTS[expr]()
        if expr.is_Float:
            return self.value(sp.Rational(expr))
        return self._by_order(expr)

    def _by_cases(self, expr: sp.Piecewise) -> Value:
        for pair in expr.args:
            value, condition = pair.args
            if condition is sp.true or self.holds(condition):
                return self.value(value)
        return unknown()

    def _by_order(self, expr: Expr) -> Value:
        """The functions that need comparisons or take lists."""
        if isinstance(expr, (sp.Max, sp.Min)):
            values, larger = [self.value(arg) for arg in expr.args], isinstance(expr, sp.Max)
            if all(isinstance(value, fmpq) for value in values):
                return max(values) if larger else min(values)
            parts = [acb(value).real if acb(value).imag.contains(0) else arb.nan() for value in values]
            return acb(reduce(arb.max if larger else arb.min, parts))
        if isinstance(expr, sp.Abs):
            value = self.value(expr.args[0])
            return abs(value) if isinstance(value, fmpq) else acb(abs(value))
        if isinstance(expr, (sp.sign, sp.Heaviside)):
            sign = self.sign(expr.args[0])
            return (
                fmpq(sign) if isinstance(expr, sp.sign) else fmpq(int(sign > 0)) if sign else self.value(expr.args[1])
            )
        if isinstance(expr, sp.KroneckerDelta):
            return fmpq(int(self.sign(expr.args[0] - expr.args[1]) == 0))
        if isinstance(expr, (sp.Mod, sp.frac)):
            value, period = self.value(expr.args[0]), self.value(expr.args[1]) if expr.args[1:] else fmpq(1)
            return value - period * floor_of(value / period) if sign_of(period) else unknown()
        if isinstance(expr, sp.hyper):
            self.spend(COSTS[sp.hyper])
            return hypergeometric([*map(self, expr.ap)], [*map(self, expr.bq)], self(expr.argument))
        if isinstance(expr, (sp.floor, sp.ceiling)):
            direction = 1 if isinstance(expr, sp.floor) else -1
            return fmpq(direction * floor_of(direction * self.value(expr.args[0])))
        raise ParameterError(f"{type(expr).__name__} has no numerical value: {str(expr)[:80]}.")


def floor_of(value: Value) -> int:
    if isinstance(value, acb) and not (value.imag.contains(0) and abs(value) < arb(2) ** ctx.prec):
        raise TooCloseError
    whole = value.floor() if isinstance(value, fmpq) else value.real.floor().unique_fmpz()
    if whole is None:
        raise TooCloseError
    return int(whole)


@lru_cache(maxsize=5000)
def _difference(relation: sp.Basic) -> Expr:
    return relation.lhs - relation.rhs


def tolerance() -> arb:
    """The relative error that the working precision aims at."""
    return arb(2) ** -ctx.prec


def nats() -> float:
    return ctx.prec * math.log(2)
