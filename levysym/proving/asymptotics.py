"""The expansion of a formula near a point or at infinity. Each step asks the facts for the signs that it needs."""

from collections.abc import Callable
from functools import reduce

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, complex_parts, divisors, require_positive, sign_of, zero_factors
from levysym.algebra.facts import ALLOWED, REAL
from levysym.algebra.special import GAMMA_LIKE, in_gammas
from levysym.algebra.work import spend
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import Node
from levysym.proving.orders import LITTLE_O, LOGS, ONE, POWER, Expansion, Growth, Order, TooShortError, constant

HIGHEST_WRITTEN_POWER = 6
ENTIRE = (sp.sin, sp.cos, sp.erf, sp.erfc)
ANALYTIC_ABOVE_ZERO = (
    sp.gamma,
    sp.loggamma,
    sp.polygamma,
    sp.uppergamma,
    sp.lowergamma,
    sp.besseli,
    sp.besselk,
    sp.expint,
    sp.LambertW,
    sp.harmonic,
)
NodeRule = Callable[["Expander", Node], Expansion]


class Expander(Growth):
    """`start` is the expansion of the variable itself, and `node_rule` gives those of W, φ and their kin."""

    def __init__(self, growth: Growth, variable: sp.Symbol, start: Expansion, node_rule: NodeRule) -> None:
        super().__init__(growth.facts, growth.length, growth.vanishes)
        self.variable, self.node_rule = variable, node_rule
        self._known: dict[Expr, Expansion] = {variable: start}

    def of(self, expr: Expr) -> Expansion:
        if expr not in self._known:
            spend(1)
            self._known[expr] = self._expanded(expr)
        return self._known[expr]

    def _expanded(self, expr: Expr) -> Expansion:
        if self.variable not in expr.free_symbols:
            if _is_infinite(expr):
                raise NoRuleError
            return constant(expr)
        if expr.is_Add:
            return self.sum(*map(self.of, expr.args))
        if expr.is_Mul:
            return reduce(self.product, map(self.of, expr.args))
        if expr.is_Pow:
            return self._power(*expr.args)
        if isinstance(expr, sp.exp):
            return self.exp(self.of(expr.exp))
        if isinstance(expr, sp.log):
            return self.log(self.of(expr.args[0]))
        if isinstance(expr, Node):
            return self.node_rule(self, expr)
        if (written := self._written(expr)) is not None:
            return self.of(written)
        return self._function(expr)

    def _power(self, base: Expr, exponent: Expr) -> Expansion:
        if exponent.is_Integer and 0 < exponent <= HIGHEST_WRITTEN_POWER:
            return reduce(self.product, [self.of(base)] * int(exponent))
        if self.variable not in exponent.free_symbols:
            whole = self.of(base)
            if not whole.terms and self.facts.positive(exponent):
                return Expansion({}, tuple(bound**exponent for bound in whole.rest))
            return self.power(whole, exponent)
        if not self.facts.signs(exponent) <= REAL:
            raise NoRuleError
        if not (sign := self.sign(self.of(base))) and self.sign(self.of(exponent)) > 0:
            return Expansion({})
        size = self.exp(self.product(self.of(exponent), self.log(self.of(sign * base))))
        return size if sign > 0 else _bound(size)

    def exp(self, whole: Expansion) -> Expansion:
        large, level, small = self.parts(whole)
        weights, oscillates = [], False
        for order, weight in large.items():
            scales, parts = dict(order.weights), complex_parts(weight, self.facts)
            scale = scales.pop(POWER, sp.S.Zero), scales.pop(LOGS, sp.S.Zero)
            if scales or parts is None:
                raise NoRuleError
            weights.append((scale, parts[0]))
            oscillates |= parts[1] != 0
        series = self.taylor([1 / sp.factorial(j) for j in range(self.length)], small)
        result = self.product(series, Expansion({Order.of(weights): sp.exp(level)}))
        return _bound(result) if oscillates else result

    def _written(self, expr: Expr) -> Expr | None:
        """An equal formula in other functions, or the branch that holds in the end."""
        if isinstance(expr, (sp.sinh, sp.cosh, sp.tanh, sp.coth)):
            return expr.rewrite(sp.exp)
        if isinstance(expr, (sp.atanh, sp.asinh, sp.acosh)):
            return expr.rewrite(sp.log)
        if isinstance(expr, sp.tan):
            return sp.sin(expr.args[0]) / sp.cos(expr.args[0])
        if isinstance(expr, GAMMA_LIKE):
            if isinstance(expr, sp.binomial) and expr.args[1].is_Integer:
                return sp.expand_func(expr)
            late = [arg > 0 for arg in expr.args[:1] if self.sign(self.of(arg)) > 0]
            return None if (written := in_gammas(expr, self.facts.plus(*late))) == expr else written
        if isinstance(expr, sp.Piecewise):
            return next((value for value, condition in expr.args if self._holds(condition)), sp.nan)
        if isinstance(expr, (sp.Max, sp.Min)):
            direction = 1 if isinstance(expr, sp.Max) else -1
            return reduce(lambda a, b: a if direction * self.sign(self.of(a - b)) > 0 else b, expr.args)
        if isinstance(expr, (sp.Abs, sp.sign, sp.Heaviside)) and self.facts.signs(expr.args[0]) <= REAL:
            sign = self.sign(self.of(expr.args[0]))
            return sign * expr.args[0] if isinstance(expr, sp.Abs) else expr.func(sign, *expr.args[1:])
        return None

    def _holds(self, condition: sp.Basic) -> bool:
        if condition in (sp.true, sp.false):
            return bool(condition)
        if condition.is_Relational:
            return self.sign(self.of(condition.lhs - condition.rhs)) in ALLOWED[condition.rel_op]
        if not isinstance(condition, (sp.And, sp.Or)):
            raise NoRuleError
        return (all if isinstance(condition, sp.And) else any)(map(self._holds, condition.args))

    def _function(self, expr: Expr) -> Expansion:
        moving = [arg for arg in expr.args if self.variable in arg.free_symbols]
        if len(moving) != 1 or moving[0] != expr.args[-1] or not self.facts.signs(moving[0]) <= REAL:
            raise NoRuleError
        inner = self.of(moving[0])
        if isinstance(expr, (sp.floor, sp.ceiling)):
            return self.sum(inner, Expansion({}, (ONE,)))
        try:
            large, level, small = self.parts(inner)
        except TooShortError:
            if not isinstance(expr, (*ENTIRE, sp.atan)):
                raise
            return Expansion({}, (ONE,))
        if large:
            return self._far_out(expr, moving[0])
        if isinstance(expr, (*ENTIRE, sp.atan)) or (
            isinstance(expr, ANALYTIC_ABOVE_ZERO) and sign_of(level, self.facts) > 0
        ):
            return self.smooth(lambda t: expr.func(*expr.args[:-1], t), level, small, self.length)
        if level != 0:
            raise NoRuleError
        return self._near_zero(expr, moving[0])

    def smooth(
        self, function: Callable[[sp.Symbol], Expr], level: Expr, small: Expansion, count: int, is_peano: bool = False
    ) -> Expansion:
        """The Taylor series of a function that the caller knows to have one."""
        derivative, coefficients = function(t := sp.Dummy("t")), []
        for j in range(count):
            derivative = derivative.diff(t) / j if j else derivative
            value = closed_form(derivative.xreplace({t: level}), self.facts)
            poles = (zero_factors(d, self.facts) for d in divisors(value))
            if _is_infinite(value) or value.has(sp.Derivative, sp.Subs) or any(sp.S.Zero in pole for pole in poles):
                raise NoRuleError
            coefficients.append(value)
        return self.taylor(coefficients, small, is_peano)

    def up_to(self, formula: Expr, bound: Expr) -> Expansion:
        """formula + O(bound)."""
        return self.sum(self.of(formula), _bound(self.of(bound)))

    def equivalent(self, formula: Expr) -> Expansion:
        """formula·(1 + o(1))."""
        return self.product(self.of(formula), Expansion({ONE: sp.S.One}, (LITTLE_O,)))

    def _near_zero(self, expr: Expr, z: Expr) -> Expansion:
        a = expr.args[0]
        if isinstance(expr, sp.gamma):
            return self.of(sp.gamma(z + 1) / z)
        if not isinstance(expr, (sp.lowergamma, sp.uppergamma, sp.besseli)):
            raise NoRuleError
        if isinstance(expr, sp.besseli):
            require_positive(a + 1, facts=self.facts)
            return self.up_to((z / 2) ** a / sp.gamma(a + 1), z ** (a + 2))
        require_positive(a, facts=self.facts)
        head = z**a * sp.Add(*((-z) ** j / sp.factorial(j) / (a + j) for j in range(self.length)))
        return self.up_to(head if isinstance(expr, sp.lowergamma) else sp.gamma(a) - head, z ** (a + self.length))

    def _far_out(self, expr: Expr, z: Expr) -> Expansion:
        """As the last argument tends to ±∞."""
        if isinstance(expr, (sp.sin, sp.cos)):
            return Expansion({}, (ONE,))
        side, a, count = self.sign(self.of(z)), expr.args[0], self.length
        if isinstance(expr, sp.atan):
            return self.of(side * sp.pi / 2 - sp.atan(1 / z))
        if isinstance(expr, (sp.erf, sp.erfc)):
            tail = self.product(self._upper_gamma(sp.S.Half, z**2), constant(side / sp.sqrt(sp.pi)))
            if isinstance(expr, sp.erfc):
                return self.sum(constant(sp.Integer(1 - side)), tail)
            return self.sum(constant(sp.Integer(side)), self.product(tail, constant(sp.S.NegativeOne)))
        if side < 0:
            raise NoRuleError
        if isinstance(expr, (sp.gamma, sp.loggamma)):
            terms = (sp.bernoulli(2 * j) / (2 * j * (2 * j - 1)) * z ** (1 - 2 * j) for j in range(1, count // 2 + 1))
            stirling = (z - sp.S.Half) * sp.log(z) - z + sp.log(2 * sp.pi) / 2 + sp.Add(*terms)
            logarithm = self.up_to(stirling, z ** (-1 - count // 2 * 2))
            return self.exp(logarithm) if isinstance(expr, sp.gamma) else logarithm
        if isinstance(expr, sp.uppergamma):
            return self._upper_gamma(a, z)
        if isinstance(expr, sp.lowergamma):
            return self.sum(self.of(sp.gamma(a)), self.product(self._upper_gamma(a, z), constant(sp.S.NegativeOne)))
        if isinstance(expr, sp.expint):
            return self.product(self.of(z ** (a - 1)), self._upper_gamma(1 - a, z))
        if isinstance(expr, sp.harmonic) and len(expr.args) == 1:
            return self.up_to(sp.log(z) + sp.EulerGamma + 1 / (2 * z) - 1 / (12 * z**2), z**-4)
        if isinstance(expr, sp.polygamma) and a.is_Integer and a >= 0:
            t = sp.Dummy()
            return self.up_to((sp.log(t) - 1 / (2 * t) - 1 / (12 * t**2)).diff(t, a).xreplace({t: z}), z ** (-4 - a))
        if isinstance(expr, sp.besseli):
            size = sp.exp(z) / sp.sqrt(2 * sp.pi * z)
            return self.up_to(size * (1 - (4 * a**2 - 1) / (8 * z)), size / z**2)
        raise NoRuleError

    def _upper_gamma(self, a: Expr, z: Expr) -> Expansion:
        series = sp.Add(*(sp.ff(a - 1, j) / z**j for j in range(self.length)))
        return self.product(self.of(z ** (a - 1) * sp.exp(-z)), self.up_to(series, z**-self.length))


def _bound(whole: Expansion) -> Expansion:
    return Expansion({}, (*whole.terms, *whole.rest))


def _is_infinite(expr: Expr) -> bool:
    """An infinite end of a range does not count."""
    if isinstance(expr, Node):
        return False
    return expr in (sp.oo, -sp.oo, sp.zoo, sp.nan) or any(map(_is_infinite, expr.args))
