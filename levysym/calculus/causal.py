"""Functions that are 0 below 0 and are known by their Laplace transform."""

from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp
from flint import fmpq
from sympy import Expr

from levysym.algebra.delays import delays
from levysym.algebra.facts import REAL, ZERO, Facts
from levysym.algebra.fractions import is_rational, pole_factors
from levysym.algebra.spelling import spelling
from levysym.calculus import inverse_forms, inverse_values
from levysym.calculus.abscissa import Monic, edges_of_roots, has_roots_below
from levysym.calculus.node import Node, generics
from levysym.errors import ParameterError
from levysym.numerics.functions import Value
from levysym.numerics.scope import Scope

S = sp.Dummy("s", dummy_index=0)  # the variable of every transform; no transform has it free in a coefficient


class Causal(Node):
    """A derivative of a function that is absolutely continuous on [0, ∞) and 0 below 0.

    The arguments start with the point, the order of the derivative (negative for repeated integrals
    from 0) and whether the limit from the left is meant. Derivatives are pointwise: they hold no atoms.
    """

    may_be_flat = True

    @property
    def point(self) -> Expr:
        return self.args[0]

    @property
    def order(self) -> int:
        return int(self.args[1])

    @property
    def from_left(self) -> bool:
        return bool(self.args[2])

    @property
    def transform(self) -> Expr:
        """The Laplace transform, in S, of the function of order 0."""
        return self.args[3]

    @property
    def poles(self) -> tuple[Expr, ...]:
        """The transform is analytic to the right of these points and of 0."""
        raise NotImplementedError

    @property
    def listed_poles(self) -> tuple[Expr, ...]:
        """The same, or none if the transform is rational, since then its denominator tells them."""
        return self.poles

    def converges_at(self, s: Expr, facts: Facts) -> bool:
        """Whether its Laplace integral is known to converge at s. The transform has a value also where it does not."""
        return all(facts.positive(s - edge) for edge in (sp.S.Zero, *self.poles))

    @property
    def formal_transform(self) -> Expr:
        return self.transform * S**self.order

    @property
    def proper_transform(self) -> Expr:
        """The transform of this very function, for orders up to 1."""
        return self.formal_transform - (self.at(sp.S.Zero, 0) if self.order == 1 else 0)

    @property
    def is_smooth(self) -> bool:
        """Whether it is known to have no kink above 0."""
        return not generics(self) and not delays(self.transform, S)

    def at(self, point: Expr, order: int | None = None, from_left: bool = False) -> Expr:
        return self.func(point, self.order if order is None else order, from_left, *self.args[3:])

    def partial(self, position: int) -> Expr | None:
        return self.at(self.point, self.order + 1, self.from_left) if position == 0 else None

    def derivative_in_parameter(self, symbol: sp.Symbol) -> Expr:
        # A moving delay moves a kink, which takes one order of smoothness.
        rougher = int(any(symbol in delay.free_symbols for delay in delays(self.transform, S)))
        transform = self.transform.diff(symbol) / S**rougher
        moved = Inverse(self.point, self.order + rougher, self.from_left, transform, self.listed_poles)
        return moved + self.partial(0) * self.point.diff(symbol)

    def ball(self, scope: Scope) -> Value:
        if generics(self):
            raise ParameterError(f"{self} has no numerical value. Specialise it to a concrete input first.")
        side = scope.sign(self.point)
        if side < 0 or (side == 0 and self.from_left):
            return fmpq(0)
        transform, poles = self._to_invert
        return inverse_values.value(transform, S, self.point, poles, self.from_left, scope)

    @cached_property
    def _to_invert(self) -> tuple[Expr, tuple[Expr, ...]]:
        """To build these, or to compare them with equal ones, costs more than a value from a table."""
        return _interned((self.formal_transform, self.listed_poles))

    def kinks(self, scope: Scope, horizon: fmpq) -> list[Value]:
        """The points up to the horizon at which it may not be smooth."""
        return inverse_values.kinks(self.transform, S, scope, horizon)

    def signs(self, facts: Facts) -> Iterable[int]:
        return ZERO if facts.negative(self.point) else REAL

    def closed(self, facts: Facts) -> Expr:
        x, signs = self.point, facts.signs(self.point)
        if signs <= ({-1, 0} if self.from_left or self.order < 0 else {-1}):
            return sp.S.Zero
        if self.from_left and signs == {1} and (self.order <= 0 or self.is_smooth):
            return self.at(x)
        if generics(self):
            return self

        def root_sum(rest: Expr, point: Expr) -> Expr:
            return RootSum(point, 0, False, rest, ())

        form = inverse_forms.closed(self.formal_transform, S, x, self.from_left, facts, root_sum)
        return self if form is None else form


@lru_cache(maxsize=2000)
def _interned(pair: tuple[Expr, tuple[Expr, ...]]) -> tuple[Expr, tuple[Expr, ...]]:
    return pair


class Inverse(Causal):
    """Inverse(x, order, from_left, transform, poles): a causal function that has no other name."""

    def __new__(cls, point: Expr, order: Any, from_left: Any, transform: Expr, poles: Iterable[Expr]) -> Any:
        if transform == 0:
            return sp.S.Zero
        listed = sorted({pole for pole in poles if not (pole.is_Number and pole <= 0)}, key=spelling)
        return super().__new__(cls, point, order, from_left, transform, sp.Tuple(*listed))

    @property
    def listed_poles(self) -> tuple[Expr, ...]:
        return tuple(self.args[4])

    @property
    def _unlisted_factors(self) -> list[Monic]:
        """The factors of the denominator, if the transform is rational and no pole is listed."""
        if self.listed_poles or not is_rational(self.transform, S):
            return []
        return [factor for factor, _ in pole_factors(self.transform, S)]

    @property
    def poles(self) -> tuple[Expr, ...]:
        return self.listed_poles or tuple(edge for factor in self._unlisted_factors for edge in edges_of_roots(factor))

    def converges_at(self, s: Expr, facts: Facts) -> bool:
        if not (factors := self._unlisted_factors):
            return super().converges_at(s, facts)
        return facts.positive(s) and all(has_roots_below(factor, s, facts) for factor in factors)

    @property
    def bound_symbols(self) -> list[sp.Symbol]:
        return [S]

    def _sympystr(self, printer: Any) -> str:
        side = ", left" if self.from_left else ""
        return f"{type(self).__name__}({printer.doprint(self.formal_transform)}, {printer.doprint(self.point)}{side})"


class RootSum(Inverse):
    """The inverse of a rational transform: the sum of its residues over roots that are not written out."""

    def closed(self, facts: Facts) -> Expr:
        settled = facts.positive(self.point) and not self.from_left and self.free_symbols <= self.point.free_symbols
        return self if settled else super().closed(facts)


def inverse(transform: Expr, point: Expr, poles: Iterable[Expr] = (), order: int = 0) -> Expr:
    """The function with this transform. `order` counts the integrations that make it absolutely continuous."""
    return Inverse(point, order, False, transform / S**order, poles)


def from_left(expr: Expr, x: sp.Symbol) -> Expr:
    """The limit of a formula as x rises to its value."""
    if x not in expr.free_symbols or not expr.args:
        return expr
    if isinstance(expr, Causal):
        return expr.at(expr.point, from_left=bool(expr.point.diff(x).is_positive))
    if expr.is_Relational:
        rising = (expr.lhs - expr.rhs).diff(x).is_positive
        if expr.rel_op in ("==", "!="):
            return sp.true if expr.rel_op == "!=" else sp.false
        operators = {"<": "<=", ">=": ">"} if rising else {"<=": "<", ">": ">="}
        return sp.Rel(expr.lhs, expr.rhs, operators.get(expr.rel_op, expr.rel_op))
    return expr.func(*(from_left(arg, x) for arg in expr.args))


def from_right(expr: Expr, x: sp.Symbol) -> Expr:
    """The limit of a formula as x falls to its value."""
    mirror = sp.Dummy(real=True)
    return from_left(expr.xreplace({x: -mirror}), mirror).xreplace({mirror: -x})
