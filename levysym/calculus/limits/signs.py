"""The signs of coefficients, and the errors by which an expansion says what it cannot tell."""

import random
from collections.abc import Iterator
from functools import lru_cache

import sympy as sp
from flint import acb
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import NEGATIVE, POSITIVE, ZERO, Facts
from levysym.algebra.normal import is_zero
from levysym.algebra.spelling import spelling
from levysym.calculus.node import Node, generics
from levysym.errors import LevySymError, ParameterError
from levysym.numerics.precision import attempt
from levysym.numerics.scope import Scope, unknown

PRECISIONS = (80, 400)
SAMPLES, DRAWS = 3, 200


class UndecidedError(ParameterError):
    """No rule gives the expansion. The message is the reason."""


class TooShortError(UndecidedError):
    """All known terms cancel. A longer expansion may do."""


class UnboundedError(UndecidedError):
    """The formula grows without bound, with a sign that is not known."""


class OpenCaseError(UndecidedError):
    """The formula has cases that the facts do not choose between."""

    def __init__(self, condition: Boolean) -> None:
        super().__init__(f"it depends on whether {condition}")
        self.condition = condition


def no_rule(node: Node) -> UndecidedError:
    return UndecidedError(f"there is no rule for {type(node).__name__} at this point")


def ball_of(number: Expr, bits: int = PRECISIONS[0]) -> acb:
    try:
        return attempt(lambda: Scope()(number), bits)
    except (LevySymError, ZeroDivisionError):
        return unknown()


def has_value(expr: Expr) -> bool:
    """Whether it is a number that can be computed, so that its integrals and series converge."""
    return bool(expr.is_number and ball_of(expr).is_finite())


def samples(expr: Expr, facts: Facts) -> Iterator[Expr]:
    """The formula at a few values of its symbols that the facts allow."""
    symbols = sorted(expr.free_symbols, key=spelling)
    conditions = [c for c in facts.conditions if c.free_symbols <= expr.free_symbols and not c.has(Node, sp.Eq)]
    draw, found = random.Random(0), 0
    for _ in range(DRAWS):
        point = {
            s: sp.Rational(draw.randint(1, 300), 1 if s.is_integer else 97) * draw.choice(_sides(s, facts))
            for s in symbols
        }
        try:
            if any(c.xreplace(point) == sp.false for c in conditions):
                continue
            yield expr.xreplace(point)
        except (LevySymError, TypeError):  # the point is no value of a parameter
            continue
        if (found := found + 1) == SAMPLES:
            return


def _sides(symbol: sp.Symbol, facts: Facts) -> list[int]:
    signs = facts.signs(symbol)
    return [side for side in (1, 1, 1, -1) if side in signs] or [0]


@lru_cache(maxsize=20_000)
def vanishes(expr: Expr, facts: Facts) -> bool | None:
    """Whether it is 0 for all values of its symbols. None if it seems to be, with no proof."""
    if expr.is_Atom:
        return bool(expr == 0 or (expr.is_Symbol and facts.signs(expr) == ZERO))
    if expr.is_number and not ball_of(expr).contains(0):
        return False
    if is_zero(expr, facts):
        return True
    if not expr.is_number and 0 not in facts.signs(expr):
        return False
    if generics(expr) or expr.has(sp.core.function.AppliedUndef):
        return False
    if expr.is_number:
        return None if _seems_zero(expr) else False
    if expr.is_rational_function():
        return facts.signs(expr) == ZERO
    return None if all(map(_seems_zero, samples(expr, facts))) else False


def _seems_zero(number: Expr) -> bool:
    return all(ball_of(number, bits).contains(0) for bits in PRECISIONS)


@lru_cache(maxsize=20_000)
def sign(expr: Expr, facts: Facts) -> int:
    if expr.is_Number:
        return int(sp.sign(expr))
    if vanishes(expr, facts):
        return 0
    for ball in (ball_of(expr, bits) for bits in PRECISIONS if expr.is_number):
        if ball.imag.contains(0) and (ball.real > 0 or ball.real < 0):
            return 1 if ball.real > 0 else -1
    if (signs := facts.signs(expr)) in (POSITIVE, NEGATIVE):
        return min(signs)
    raise UndecidedError(f"it depends on the sign of {expr!s:.80}" + ", which given can state" * (not expr.is_number))


def holds(condition: Boolean, facts: Facts) -> bool | None:
    """As `Facts.decide`, with numbers compared by their digits."""
    if isinstance(condition, (sp.And, sp.Or)):
        decisive, answers = isinstance(condition, sp.Or), [holds(part, facts) for part in condition.args]
        return decisive if decisive in answers else None if None in answers else not decisive
    if condition in facts.conditions or sp.Not(condition) in facts.conditions:
        return condition in facts.conditions
    answer = facts.decide(condition)
    if answer is None and condition.is_Relational and (gap := condition.lhs - condition.rhs).is_number:
        try:
            return bool(condition.func(sign(gap, facts), 0))
        except UndecidedError:
            return None
    return answer
