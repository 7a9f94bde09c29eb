"""Definite integrals, sums and products as nodes with error control."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb, fmpq
from sympy import Expr

from levysym.algebra.facts import ANY, NO_FACTS, NONNEGATIVE, POSITIVE, REAL, Facts
from levysym.algebra.normal import with_args
from levysym.calculus.breakpoints import breaking_parts, breakpoints
from levysym.calculus.causal import Causal
from levysym.calculus.inner_values import tabulated
from levysym.calculus.limit import Limit
from levysym.calculus.node import Node, Slope, argument, fresh, unguarded
from levysym.numerics.functions import Value
from levysym.numerics.integrals import integral_of
from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import COST_OF_A_PART, Scope, rational
from levysym.numerics.summation import series_of

FARTHEST_TURN = 10**12
SIGN_BITS = 2
_MAY_ESTIMATE = ContextVar("may estimate", default=True)


@contextmanager
def no_estimates() -> Iterator[None]:
    """Meanwhile a sum or an integral is no number to SymPy, which would estimate it to learn a sign."""
    token = _MAY_ESTIMATE.set(False)
    try:
        yield
    finally:
        _MAY_ESTIMATE.reset(token)


class Ranged(Node):
    """A node with arguments (body, variable, low, high)."""

    bound = (1,)
    name = "y"

    @classmethod
    def of(cls, body: Expr, variable: sp.Symbol, low: Any, high: Any) -> Expr:
        node = cls(body, variable, low, high)
        if not isinstance(node, cls):
            return node
        new = fresh(cls.name, _without(node.body, variable), node.low, node.high)
        return cls(node.body.xreplace({variable: new}), new, low, high)

    @property
    def is_number(self) -> bool:
        return _MAY_ESTIMATE.get() and super().is_number

    body = argument(0)
    variable = argument(1)
    low = argument(2)
    high = argument(3)

    def within(self, facts: Facts) -> Facts:
        """The facts that hold for the variable, if the range runs upwards."""
        if not facts.holds(self.low <= self.high):
            return facts
        return facts.plus(*(c for c in self.range_conditions() if not c.has(sp.oo, -sp.oo)))

    def range_conditions(self) -> list[sp.Basic]:
        return [self.variable >= self.low, self.variable <= self.high]

    def _sympystr(self, printer: Any) -> str:
        return f"{type(self).__name__}({printer.doprint(self.body)}, {printer.doprint(sp.Tuple(*self.args[1:]))})"


def _without(expr: Expr, variable: sp.Symbol) -> sp.Tuple:
    return sp.Tuple(*(expr.atoms(sp.Dummy) - {variable}))


class Integral(Ranged):
    """The integral of the body against Lebesgue measure."""

    def __new__(cls, body: Expr, variable: sp.Symbol, low: Any, high: Any) -> Any:
        return sp.S.Zero if body == 0 or low == high else super().__new__(cls, body, variable, low, high)

    def range_conditions(self) -> list[sp.Basic]:
        return [self.variable > self.low, self.variable < self.high]

    def signs(self, facts: Facts) -> Iterable[int]:
        signs = self.within(facts).signs(self.body)
        if signs == POSITIVE and facts.holds(self.low < self.high):
            return POSITIVE
        if signs <= NONNEGATIVE and facts.holds(self.low <= self.high):
            return NONNEGATIVE
        return REAL if signs <= REAL else ANY

    def at_its_ends(self) -> list[Expr]:
        """The formulas whose kinks are kinks of the integral."""
        finite = [end for end in (self.low, self.high) if end.is_finite is not False]
        return [*(self.body.xreplace({self.variable: end}) for end in finite), self.low, self.high]

    def _eval_derivative(self, symbol: sp.Symbol) -> Expr:
        body, y, low, high = self.args
        total = Integral(body.diff(symbol), y, low, high)
        for end, direction in ((high, 1), (low, -1)):
            if symbol in end.free_symbols:
                total += direction * end.diff(symbol) * body.xreplace({y: end})
        for part in breaking_parts(body, y):
            if symbol in part.free_symbols:
                jump = self._jump(part, symbol)
                if jump is None:
                    return Slope.of(self, symbol)
                total += jump
        return Slope.of(self, symbol) if total.has(sp.nan, sp.zoo, sp.Derivative) else total

    def _jump(self, part: Expr, symbol: sp.Symbol) -> Expr | None:
        """What the moving edge of a causal factor adds to Leibniz's rule, or None if that is not simple."""
        body, y, low, high = self.args
        if isinstance(part, (sp.Min, sp.Max, sp.Abs)) or (isinstance(part, Causal) and part.order < 0):
            return sp.S.Zero
        if not isinstance(part, Causal) or (slope := part.point.diff(y)) not in (1, -1):
            return None
        edge = (y - part.point * slope).expand()
        if part.order > 0 and (not part.is_smooth or edge in (low, high)):
            return None
        if edge in (low, high) or symbol not in edge.free_symbols:
            return sp.S.Zero
        step = (body - body.xreplace({part: sp.S.Zero})).xreplace({y: edge})
        return sp.Piecewise((step * part.point.diff(symbol), (edge > low) & (edge < high)), (0, True))

    def _eval_evalf(self, prec: int) -> Expr | None:
        """SymPy asks for 2 bits to learn a sign, which is not worth a quadrature of inversions or integrals."""
        return None if prec <= SIGN_BITS and self.body.has(Causal, Integral) else super()._eval_evalf(prec)

    def ball(self, scope: Scope) -> Value:
        return tabulated(self, Integral._by_quadrature, scope)

    def _by_quadrature(self, scope: Scope) -> Value:
        body, y, low, high = self.args
        if low == -sp.oo or high == -sp.oo or low == sp.oo:
            return scope(self._rightwards())
        direction = 1 if high == sp.oo else scope.sign(high - low)
        if direction <= 0:
            return -scope(Integral(body, y, high, low)) if direction else fmpq(0)
        start, end = scope.value(low), None if high == sp.oo else scope.value(high)
        if any(isinstance(value, acb) and _starts_at(body, y, at) for value, at in ((start, low), (end, high))):
            return scope.value(_from_its_ends(self))
        kinks = breakpoints(body, y, start, end, scope)
        f = scope.sweeping(None if end is None else rational(end)).function(body, y, is_swept=True)
        return integral_of(f, _laid_open(body, y, scope), y, start, end, kinks, scope)

    def _rightwards(self) -> Expr:
        """The same integral, made of ranges that are bounded below."""
        body, y, low, high = self.args
        if low != -sp.oo:
            return -Integral(body, y, high, low)
        middle = sp.S.Zero if high == sp.oo else high
        return Integral(body.xreplace({y: -y}), y, -middle, sp.oo) + Integral(body, y, middle, high)


class Summable(Node):
    """A node that knows some series in which it is a factor of the terms."""

    def summed(self, weight: Expr, index: sp.Symbol, first: Expr) -> Expr | None:
        """The sum of weight·self over the index from `first` on, or None if it is to stay a series."""
        raise NotImplementedError


class Sum(Ranged):
    """The sum of the body over whole numbers. It is 0 on an empty range."""

    name = "k"

    def __new__(cls, body: Expr, variable: sp.Symbol, low: Expr | int, high: Expr | int) -> Expr:
        node = super().__new__(cls, body, variable, low, high)
        for factor in sp.Mul.make_args(node.body) if cls is Sum and high == sp.oo else ():
            if isinstance(factor, Summable) and (value := factor.summed(body / factor, variable, node.low)) is not None:
                return value
        return node

    def signs(self, facts: Facts) -> Iterable[int]:
        signs = self.within(facts).signs(self.body)
        if signs == POSITIVE and (isinstance(self, Product) or facts.holds(self.low <= self.high)):
            return POSITIVE
        return NONNEGATIVE if signs <= NONNEGATIVE else REAL if signs <= REAL else ANY

    def _eval_derivative(self, symbol: sp.Symbol) -> Expr:
        return self.with_arg(0, self.body.diff(symbol))

    def ball(self, scope: Scope) -> Value:
        if self.low == -sp.oo:
            return scope(self._upwards())
        first = scope.integer(self.low)
        if self.high == sp.oo:
            return self._series(self.body, scope)
        indices = range(first, scope.integer(self.high) + 1)
        scope.spend(max(0, min(indices.stop - first, 10**12)) * COST_OF_A_PART)  # too long a sum fails at once
        terms = (scope.bind(self.variable, fmpq(k)).value(self.body) for k in indices)  # these may stay exact
        return sum(terms, start=fmpq(0))

    def _series(self, term: Expr, scope: Scope) -> acb:
        k, first = self.variable, scope.integer(self.low)
        # The survey finds where the cases of a formula switch, but it does not look into nodes.
        has_hidden_cases = term.has(Node) and term.has(sp.Piecewise, sp.Min, sp.Max, sp.Abs)
        turns = breakpoints(term, k, fmpq(first), fmpq(first + FARTHEST_TURN), scope) if has_hidden_cases else []
        return series_of(unguarded(term), k, first, [int(rational(turn).floor()) for turn in turns], scope)

    def _upwards(self) -> Expr:
        """The same, made of ranges that are bounded below. Each must converge by itself."""
        body, k, _, high = self.args
        last = sp.S.Zero if high == sp.oo else high
        below = self.func(body.xreplace({k: -k}), k, -last, sp.oo)
        return self.combined(below, self.func(body, k, 1, sp.oo)) if high == sp.oo else below

    def closed(self, facts: Facts) -> Expr:
        count = self.high - self.low + 1
        if not count.is_Integer or count > 64:
            return self
        return self.combined(*(self.body.xreplace({self.variable: self.low + k}) for k in range(count)))

    combined: Any = sp.Add


class Product(Sum):
    """The product of the body over whole numbers. It is 1 on an empty range."""

    name = "j"
    combined = sp.Mul

    def _eval_derivative(self, symbol: sp.Symbol) -> Expr:
        return self * Sum(self.body.diff(symbol) / self.body, *self.args[1:])

    def ball(self, scope: Scope) -> Value:
        if self.low == -sp.oo:
            return scope(self._upwards())
        if self.high == sp.oo:
            return self._series(sp.log(self.body, evaluate=False), scope).exp()
        # Partial products are kept, so that a series of them costs one factor a term.
        symbols = symbols_in(sp.Tuple(self.body, self.low)) - {self.variable}
        factor, partial = scope.cached(
            ("partial", self.body, self.low),
            symbols,
            lambda owner: (owner.function(self.body, self.variable), [acb(1)]),
        )
        first, count = scope.integer(self.low), max(0, scope.integer(self.high - self.low + 1))
        while len(partial) <= count:
            partial.append(partial[-1] * factor(fmpq(first + len(partial) - 1)))
        return partial[count]


@lru_cache(maxsize=2000)
def _starts_at(body: Expr, y: sp.Symbol, end: Expr) -> bool:
    """Whether the argument of a causal function in the body is 0 at this end."""
    points = (node.point for node in body.atoms(Causal) if y in node.point.free_symbols)
    return any(point.xreplace({y: end}) == 0 for point in points)


@lru_cache(maxsize=2000)
def _from_its_ends(node: Integral) -> Expr:
    """In the exact distance from the nearer end, since the ball of an irrational end hides the points near it."""
    body, y, low, high = node.args
    if high == sp.oo:
        return Integral(body.xreplace({y: low + y}), y, 0, sp.oo)
    return sp.Add(*(Integral(body.xreplace({y: point}), y, 0, (high - low) / 2) for point in (low + y, high - y)))


def _laid_open(body: Expr, y: sp.Symbol, scope: Scope) -> Expr:
    """The body with its short sums written out, so that the survey sees their terms."""
    body = unguarded(body)
    for part in _sums_in(body, y):
        body = _with_terms(body, part, scope.integer(part.low), scope.integer(part.high))
    return body


@lru_cache(maxsize=2000)
def _sums_in(body: Expr, y: sp.Symbol) -> tuple[Sum, ...]:
    """The finite sums of plain formulas in y, whose ranges are fixed."""
    free = symbols_in(body) - {y}
    return tuple(
        part
        for part in sp.ordered(body.atoms(Sum))
        if y in symbols_in(part)
        and not part.body.has(Node)
        and all(end.is_finite is not False and symbols_in(end) <= free for end in (part.low, part.high))
    )


@lru_cache(maxsize=2000)
def _with_terms(body: Expr, part: Sum, low: int, high: int) -> Expr:
    return body.xreplace({part: part.func(part.body, part.variable, low, high).closed(NO_FACTS)})


def as_our_node(expr: sp.Basic) -> Expr | None:
    """One definite integral, sum or product of SymPy's, with its body as it is. None for anything else."""
    for theirs, ours in ((sp.Integral, Integral), (sp.Sum, Sum), (sp.Product, Product)):
        if type(expr) is theirs and all(len(limit) == 3 for limit in expr.limits):
            result = expr.function
            for variable, low, high in expr.limits:
                result = ours.of(result, variable, low, high)
            return result
    return None


@lru_cache(maxsize=20_000)
def with_our_nodes(expr: Any) -> Any:
    """Replace SymPy's definite integrals, sums, products and unevaluated derivatives."""
    expr = with_args(expr, [with_our_nodes(arg) for arg in expr.args])
    if (ours := as_our_node(expr)) is not None:
        return ours
    if isinstance(expr, sp.Limit):
        body, variable, point, side = expr.args
        new = fresh("v", body)
        return Limit(
            body.xreplace({variable: new}), new, point, -1 if str(side) == "-" else 0 if str(side) == "+-" else 1
        )
    if isinstance(expr, sp.Derivative):
        return expr.expr.diff(*expr.variable_count)
    if isinstance(expr, sp.Subs) and not expr.expr.has(sp.Derivative):
        return expr.expr.subs(list(zip(expr.variables, expr.point, strict=True)))
    return expr
