"""Put values into a formula, and notice each division by 0, also one that SymPy would cancel or not see."""

from collections.abc import Mapping

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import REAL, Facts
from levysym.algebra.normal import normal, with_args
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral, Ranged, Sum
from levysym.calculus.limits.signs import UndecidedError, has_value, holds, vanishes
from levysym.calculus.node import Input, Node

Point = Mapping[sp.Symbol, Expr]


class Substitution:
    """`value` gives None for a formula that is singular at the point, and `divisors` then lists what vanishes."""

    def __init__(self, point: Point, facts: Facts) -> None:
        self.point, self.facts = point, facts
        self.divisors: list[Expr] = []
        self._known: dict[sp.Basic, sp.Basic | None] = {}

    def value(self, expr: sp.Basic) -> sp.Basic | None:
        if expr not in self._known:
            self._known[expr] = self._compute(expr)
        return self._known[expr]

    def _compute(self, expr: sp.Basic) -> sp.Basic | None:
        if not expr.args:
            return self.point.get(expr, expr)
        if expr.free_symbols.isdisjoint(self.point):
            return expr
        if isinstance(expr, sp.Piecewise):
            return self._cases(expr)
        if isinstance(expr, Node) and (bound := self.point.keys() & set(expr.bound_symbols)):
            inner = Substitution({s: v for s, v in self.point.items() if s not in bound}, self.facts)
            inner.divisors = self.divisors
            return inner.value(expr)
        args = [self.value(arg) for arg in expr.args]
        if any(arg is None for arg in args):
            return None
        if zeros := [divisor for divisor in self._divisors_of(expr) if self._is_zero(divisor)]:
            self.divisors += zeros
            return None
        if zeros := self._zeros_against_divergence(expr):
            self.divisors += zeros
            return None
        try:
            result = expr.rebuilt(self.value) if isinstance(expr, Input) else with_args(expr, args)
        except (ValueError, TypeError) as error:
            if isinstance(expr, (sp.Max, sp.Min)) or expr.is_Relational:
                raise UndecidedError("it compares numbers that are not real there") from error
            raise
        if isinstance(result, sp.LambertW):
            return _lambert(result, self.facts)
        is_lost = result.has(sp.nan, sp.zoo) and not expr.has(sp.nan, sp.zoo)
        if is_lost and isinstance(expr, Expr):
            self.divisors += [a - v for a, v in zip(expr.args, args, strict=True) if isinstance(a, Expr) and a != v]
            return None
        return result

    def _divisors_of(self, expr: sp.Basic) -> list[Expr]:
        if isinstance(expr, Node):
            return list(expr.divisors())
        if isinstance(expr, sp.log):
            return [expr.args[0]]
        if expr.is_Pow and not self.facts.positive(exponent := self.value(expr.exp)):
            # With a fixed base 0 or a whole exponent, 0**0 is 1, as in a power series.
            is_one = exponent == 0 and (expr.exp.is_integer or expr.base.free_symbols.isdisjoint(self.point))
            return [] if is_one else [expr.base]
        return []

    def _zeros_against_divergence(self, expr: sp.Basic) -> list[Expr]:
        """The factors that vanish where an integral or a series beside them, or around them, may diverge."""
        if not (expr.is_Mul or type(expr) in (Integral, Sum)):
            return []
        factors = sp.Mul.make_args(expr if expr.is_Mul else expr.body)
        if not (zeros := [factor for factor in factors if self.value(factor) == 0]):
            return []
        rest = sp.Mul(*(factor for factor in factors if factor not in zeros))
        ranged = (rest if expr.is_Mul else expr.with_arg(0, rest)).atoms(Ranged)
        moved = sp.Tuple(*zeros).free_symbols & self.point.keys()
        doubtful = (r for r in ranged if r.free_symbols & moved and r.free_symbols <= expr.free_symbols)
        return [] if all(self._converges(node) for node in doubtful if _is_improper(node)) else zeros

    def _converges(self, node: Ranged) -> bool:
        value = value_if_regular(node, self.point, self.facts)
        return value is not None and (not value.has(Ranged) or has_value(value))

    def _is_zero(self, divisor: Expr) -> bool:
        value = self.value(divisor)
        return value is None or vanishes(closed_form(value, self.facts), self.facts) is not False

    def _cases(self, expr: sp.Piecewise) -> Expr | None:
        branches = []
        for formula, condition in expr.args:
            if (at_point := self.value(condition)) is None:
                return None
            if (answer := holds(at_point, self.facts)) is not False:
                branches.append((self.value(formula), sp.true if answer else at_point))
            if answer:
                break
        return None if any(value is None for value, _ in branches) else sp.Piecewise(*branches) if branches else sp.nan


def _is_improper(node: Ranged) -> bool:
    divisors = (power.base for power in node.body.atoms(sp.Pow) if not power.exp.is_nonnegative)
    return bool(node.low.is_infinite or node.high.is_infinite) or any(d.has(node.variable) for d in divisors)


def _lambert(call: sp.LambertW, facts: Facts) -> Expr:
    """W(a·exp(a)) is a on one branch. That is how ψ(0) = 0 shows in a closed form."""
    z, branch = call.args[0], call.args[1] if len(call.args) > 1 else 0
    a = normal(sp.Add(*(factor.as_base_exp()[1] for factor in sp.Mul.make_args(z) if factor.as_base_exp()[0] == sp.E)))
    if branch not in (0, -1) or not facts.signs(a) <= REAL or not holds(a >= -1 if branch == 0 else a <= -1, facts):
        return call
    return a if vanishes(z - a * sp.exp(a), facts) else call


def value_if_regular(expr: Expr, point: Point, facts: Facts) -> Expr | None:
    """The closed form at the point, or None if it is singular or infinite there."""
    value = Substitution(point, facts).value(expr)
    closed = None if value is None else closed_form(value, facts)
    return None if closed is None or closed.has(sp.nan, sp.zoo) or is_infinite(closed) else closed


def is_infinite(value: Expr) -> bool:
    """Whether it is infinite, in some case at least. An infinite end of an integral does not count."""
    if isinstance(value, sp.Piecewise):
        return any(is_infinite(branch) for branch, _ in value.args)
    if value.is_Add or value.is_Mul or value.is_Pow:
        return any(map(is_infinite, value.args))
    return value in (sp.oo, -sp.oo, sp.zoo)
