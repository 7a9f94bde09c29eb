"""What a rule may divide by.

An integral or a sum is continuous in its real parameters. So a formula for it that fails only where a divisor vanishes
still proves an identity there, provided that the zeros are thin: a small move of a parameter leaves them. The zeros of
n − 10 are not thin, and no limit is continuous in its parameters. Such a rule asks for the sign of its divisor, and the
prover takes each possible sign as a case.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import TypeVar

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import REAL, Facts
from levysym.algebra.field import Field
from levysym.algebra.normal import canonical, is_zero, normal, refined
from levysym.algebra.spelling import spelling
from levysym.errors import LimitError

Result = TypeVar("Result")
WITH_FLAT_PARTS = (
    sp.Piecewise,
    sp.Min,
    sp.Max,
    sp.Abs,
    sp.sign,
    sp.Heaviside,
    sp.floor,
    sp.ceiling,
    sp.Mod,
    sp.KroneckerDelta,
    sp.core.function.AppliedUndef,
)


class NoRuleError(Exception):
    """The formula is not of a kind that a rule covers, or a condition of the rule is not known to hold."""


class OpenSignError(NoRuleError):
    """A rule could go on if the facts gave the sign of `gap`."""

    def __init__(self, gap: Expr) -> None:
        self.gap = gap


def first_of(rules: Iterable[Callable[[], Result]]) -> Result:
    """The result of the first rule that applies. If none does, the first sign that one of them lacked is asked for."""
    failure = NoRuleError()
    for rule in rules:
        try:
            return rule()
        except NoRuleError as error:
            failure = failure if isinstance(failure, OpenSignError) else error
    raise failure


def sign_of(expr: Expr, facts: Facts) -> int:
    """The one sign that the facts leave."""
    if len(signs := facts.signs(expr)) != 1:
        expr = _without_logarithms(normal(refined(expr, facts), facts), facts)
        signs &= facts.signs(expr)
    if not signs or not signs <= REAL:
        raise NoRuleError
    if len(signs) > 1:
        raise OpenSignError(expr)
    return min(signs)


def _without_logarithms(expr: Expr, facts: Facts) -> Expr:
    """With a/b − 1, which has the same sign, for each factor log a − log b."""
    factors = []
    for factor in sp.Mul.make_args(expr):
        terms = [term.as_coeff_Mul() for term in sp.Add.make_args(factor)]
        if all(isinstance(log, sp.log) and facts.positive(log.args[0]) and abs(n) < 10 for n, log in terms):
            factor = normal(sp.Mul(*(log.args[0] ** n for n, log in terms)) - 1, facts)
        factors.append(factor)
    return sp.Mul(*factors)


def require_nonnegative(expr: Expr, facts: Facts) -> None:
    if not facts.nonnegative(expr) and sign_of(expr, facts) < 0:
        raise NoRuleError


def require_positive(*exprs: Expr, facts: Facts) -> None:
    if any(sign_of(expr, facts) <= 0 for expr in exprs):
        raise NoRuleError


def divisors(expr: sp.Basic) -> Iterator[Expr]:
    """The bases of the negative powers in the arithmetic of a formula, outside its cases and its nodes."""
    if expr.is_Pow and expr.exp.is_negative:
        yield expr.base
    if expr.is_Add or expr.is_Mul or expr.is_Pow or (expr.is_Function and not expr.is_Piecewise):
        for arg in expr.args:
            yield from divisors(arg)


@lru_cache(maxsize=20_000)
def zero_factors(expr: Expr, facts: Facts) -> tuple[Expr, ...]:
    """The irreducible factors through which the formula may vanish."""
    if 0 not in facts.signs(expr) or isinstance(expr, (sp.exp, sp.gamma, sp.factorial)):
        return ()
    if expr.is_Mul:
        return tuple(dict.fromkeys(factor for arg in expr.args for factor in zero_factors(arg, facts)))
    if expr.is_Pow:
        return () if facts.negative(expr.exp) else zero_factors(expr.base, facts)
    if isinstance(expr, sp.log):
        return zero_factors(expr.args[0] - 1, facts)
    try:
        field = Field([spelled := canonical(expr, facts)])
        constant, factors = field.factors(field.ratio(spelled))
    except (ZeroDivisionError, LimitError):
        return (expr,)
    found = [field.expanded(polynomial) for polynomial, power in factors if power > 0]
    return tuple(f for f in found if not _is_off_zero(f, facts)) if constant else (sp.S.Zero,)


def _is_off_zero(factor: Expr, facts: Facts) -> bool:
    if 0 not in facts.signs(factor) or isinstance(factor, (sp.exp, sp.gamma)) or factor.is_zero is False:
        return True
    parts = complex_parts(factor, facts)
    return parts is not None and any(0 not in facts.signs(part) for part in parts)


def complex_parts(expr: Expr, facts: Facts) -> tuple[Expr, Expr] | None:
    """The real and the imaginary part of a formula that is a polynomial in i."""
    if facts.signs(expr) <= REAL:
        return expr, sp.S.Zero
    real, imaginary = sp.expand_mul(expr).as_independent(sp.I, as_Add=True)
    parts = real, sp.expand_mul(imaginary / sp.I)
    return parts if all(facts.signs(part) <= REAL for part in parts) else None


def thick_factors(expr: Expr, facts: Facts) -> list[Expr]:
    """Those of its factors whose zeros are not known to be thin."""
    return [factor for factor in zero_factors(expr, facts) if not _has_thin_zeros(factor, facts)]


def require_thin_zeros(expr: Expr, facts: Facts) -> None:
    for factor in thick_factors(expr, facts):
        raise OpenSignError(factor)


def is_movable(expr: Expr, facts: Facts) -> bool:
    """Whether a small move of one parameter always changes the value."""
    return any(0 not in facts.signs(expr.diff(symbol)) for symbol in _movable_symbols(expr, facts))


def _movable_symbols(expr: Expr, facts: Facts) -> list[sp.Symbol]:
    if expr.has(*WITH_FLAT_PARTS):
        return []
    return sorted((s for s in expr.free_symbols if not s.is_integer and s not in facts.pinned), key=spelling)


@lru_cache(maxsize=20_000)
def _has_thin_zeros(factor: Expr, facts: Facts) -> bool:
    if facts.signs(factor) == {0} or factor.has(*WITH_FLAT_PARTS):
        return False
    movable = _movable_symbols(factor, facts)
    is_analytic = not any(getattr(part, "may_be_flat", False) for part in sp.preorder_traversal(factor))
    if movable and len(movable) == len(factor.free_symbols) and is_analytic and not is_zero(factor, facts):
        return True
    if is_movable(factor, facts):
        return True
    polynomial = factor.as_poly(*movable) if movable and factor.is_polynomial(*movable) else None
    return polynomial is not None and any(not zero_factors(c, facts) for c in polynomial.coeffs())
