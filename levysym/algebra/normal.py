"""Bring the atoms of an expression to one spelling under given facts, and test for zero."""

from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import NEGATIVE, NO_FACTS, NONNEGATIVE, POSITIVE, REAL, ZERO, Facts
from levysym.algebra.field import Field
from levysym.errors import LimitError


@lru_cache(maxsize=20_000)
def is_zero(expr: Expr, facts: Facts = NO_FACTS) -> bool:
    """True only if the expression is 0 wherever it is defined and the facts hold.

    >>> a, b = sp.symbols("a b")
    >>> is_zero(sp.sqrt(a**2 - 2 * a * b + b**2) - (b - a), Facts([a < b]))
    True
    """
    if expr.is_Number:
        return bool(expr == 0)
    try:
        spelled = canonical(refined(expr, facts), facts)
        try:
            return not Field([spelled]).ratio(spelled)
        except LimitError:
            return all(not Field([part]).ratio(part) for part in _by_denominators(spelled))
    except (ZeroDivisionError, LimitError):
        return False


def _by_denominators(expr: Expr) -> list[Expr]:
    """The terms of a sum that is too large for one fraction, grouped by what they are divided by."""

    def terms(part: Expr) -> list[Expr]:
        if part.is_Add:
            return [term for arg in part.args for term in terms(arg)]
        sums = (f for f in part.args if f.is_Add and any(p.exp.is_negative for p in f.atoms(sp.Pow)))
        inner = next(sums, None) if part.is_Mul else None
        return (
            [part]
            if inner is None
            else [t for term in terms(inner) for t in terms(sp.Mul(term, *(f for f in part.args if f is not inner)))]
        )

    groups: dict[frozenset[Expr], list[Expr]] = {}
    for term in terms(expr):
        sums = (f.base for f in sp.Mul.make_args(term) if f.is_Pow and f.exp.is_negative and f.base.is_Add)
        groups.setdefault(frozenset(-s if s.could_extract_minus_sign() else s for s in sums), []).append(term)
    return [sp.Add(*group) for group in groups.values()]


def with_args(expr: sp.Basic, args: list[Any]) -> Any:
    return expr if all(new is old for new, old in zip(args, expr.args, strict=True)) else expr.func(*args)


@lru_cache(maxsize=20_000)
def refined(expr: Any, facts: Facts) -> Any:
    """Drop the branches of Piecewise, Min, Max and Abs that the facts rule out."""
    if not isinstance(expr, (Expr, sp.Tuple)) or not expr.args:
        return expr
    if isinstance(expr, sp.Piecewise):
        return by_cases(expr, facts, refined)
    return decided(with_args(expr, [refined(arg, facts) for arg in expr.args]), facts)


def by_cases(expr: sp.Piecewise, facts: Facts, rewrite: Any) -> Expr:
    """Rewrite each possible branch under the facts that hold on it."""
    branches: list[Any] = []
    for value, condition in expr.args:
        condition = _simplest(condition, facts, rewrite)
        if condition != sp.false:
            value = rewrite(value, facts.plus(condition))
            branches += value.args if condition == sp.true and isinstance(value, sp.Piecewise) else [(value, condition)]
        if condition == sp.true:
            break
        facts = facts.plus(sp.Not(condition))
    return sp.Piecewise(*branches) if branches else sp.nan


def _simplest(condition: Boolean, facts: Facts, rewrite: Any) -> Boolean:
    if isinstance(condition, (sp.And, sp.Or)):
        return condition.func(*(_simplest(part, facts, rewrite) for part in condition.args))
    if condition.is_Relational:
        condition = with_args(condition, [rewrite(side, facts) for side in condition.args])
    answer = facts.decide(condition)
    return condition if answer is None else sp.true if answer else sp.false


def decided(expr: Any, facts: Facts) -> Any:
    """Resolve an outermost Min, Max, Abs, sign or Heaviside, or an even power of an Abs, if the facts allow."""
    if expr.is_Pow and isinstance(expr.base, sp.Abs) and expr.exp.is_Integer and expr.exp.is_even:
        return expr.base.args[0] ** expr.exp if facts.signs(expr.base.args[0]) <= REAL else expr
    if isinstance(expr, (sp.Min, sp.Max)):
        direction = 1 if isinstance(expr, sp.Max) else -1
        kept = list(expr.args)
        for arg in expr.args:
            if any(other is not arg and facts.nonnegative(direction * (other - arg)) for other in kept):
                kept.remove(arg)
        return expr if len(kept) == len(expr.args) else expr.func(*kept)
    if isinstance(expr, (sp.Abs, sp.sign, sp.Heaviside)):
        signs = facts.signs(expr.args[0])
        if isinstance(expr, sp.Abs):
            return expr.args[0] if signs <= NONNEGATIVE else -expr.args[0] if signs <= NEGATIVE | ZERO else expr
        if signs in (POSITIVE, NEGATIVE, ZERO):
            return expr.func(min(signs), *expr.args[1:])
    return expr


@lru_cache(maxsize=20_000)
def canonical(expr: Any, facts: Facts) -> Any:
    """Write equal atoms alike: factor arguments, and split powers and logarithms where that is valid."""
    if not isinstance(expr, Expr) or not expr.args or isinstance(expr, sp.Piecewise):
        return expr
    if expr.is_Add or expr.is_Mul or isinstance(expr, sp.exp) or (expr.is_Pow and expr.exp.is_Integer):
        return with_args(expr, [canonical(arg, facts) for arg in expr.args])
    if expr.is_Pow:
        return power(canonical(expr.base, facts), canonical(expr.exp, facts), facts)
    if isinstance(expr, (sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sin, sp.cos, sp.tan)):
        return canonical(expr.rewrite(sp.exp), facts)
    if isinstance(expr, (sp.factorial, sp.binomial)) and all(
        facts.nonnegative(n) for n in (*expr.args, expr.args[0] - sum(expr.args[1:]))
    ):
        return canonical(expr.rewrite(sp.gamma), facts)
    if isinstance(expr, sp.erfc):
        return 1 - sp.erf(normal(expr.args[0], facts))
    if isinstance(expr, sp.log):
        pieces, rest = signed_factors(canonical(expr.args[0], facts), facts)
        return sp.Add(
            *(n * (base.exp if isinstance(base, sp.exp) else sp.log(base)) for base, n in pieces), sp.log(rest)
        )
    if isinstance(expr, sp.gamma):
        return sp.expand_func(sp.gamma(sp.expand(expr.args[0])))
    if isinstance(expr, (sp.Integral, sp.Sum, sp.Product, sp.Derivative, sp.Limit, sp.Lambda)):
        return expr
    return with_args(expr, [normal(arg, facts) if isinstance(arg, Expr) else arg for arg in expr.args])


@lru_cache(maxsize=20_000)
def normal(expr: Expr, facts: Facts = NO_FACTS) -> Expr:
    """One spelling for equal expressions, as far as the field can tell."""
    if not expr.args:
        return expr
    spelled = canonical(expr, facts)
    try:
        field = Field([spelled])
        return field.expr(field.rationalised(field.ratio(spelled)))
    except ZeroDivisionError:
        return spelled


def power(base: Expr, exponent: Expr, facts: Facts) -> Expr:
    """base**exponent, split over the factors of the base that are known to be positive."""
    pieces, rest = signed_factors(base, facts, zero_allowed=bool(exponent.is_Rational))
    if exponent.is_Rational:
        return sp.Mul(*(piece ** (n * exponent) for piece, n in pieces), _root_of_rest(rest, exponent, facts))
    result = sp.Mul(*(_symbolic_power(piece, n * exponent, positive=True) for piece, n in pieces))
    if not exponent.is_integer:
        return result * _symbolic_power(rest, exponent, positive=False)
    parts = (
        factor.as_base_exp() if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
        for factor in sp.Mul.make_args(rest)
    )
    for part, n in parts:
        for piece in (-sp.S.One, -part) if part.is_Add and part.could_extract_minus_sign() else (part,):
            result *= _symbolic_power(piece, n * exponent, positive=False)
    return result


def _root_of_rest(rest: Expr, exponent: Expr, facts: Facts) -> Expr:
    outside = sp.S.One
    for factor in sp.Mul.make_args(rest):
        if factor.is_Pow and factor.exp.is_even and facts.nonnegative(factor) and (factor.exp * exponent).is_Integer:
            outside, rest = outside * decided(sp.Abs(factor.base) ** (factor.exp * exponent), facts), rest / factor
    return outside * rest**exponent


def _symbolic_power(base: Expr, exponent: Expr, positive: bool) -> Expr:
    constant, varying = sp.expand_mul(exponent).as_coeff_Add()
    if base == 1 or varying == 0 or isinstance(base, sp.exp):
        return base**exponent
    if positive:
        return base**constant * sp.exp(varying * sp.log(base), evaluate=False)
    if varying.is_integer:
        return base**constant * sp.Mul(*(sp.Pow(base, term) for term in sp.Add.make_args(varying)))
    return base**exponent


def signed_factors(expr: Expr, facts: Facts, zero_allowed: bool = False) -> tuple[list[tuple[Expr, Expr]], Expr]:
    """The positive factors with their powers, and the product of the others."""
    try:
        field = Field([expr])
        constant, factors = field.factors(field.ratio(expr))
    except ZeroDivisionError:
        return [], expr
    if constant == 0:
        return [], constant
    primes = sp.factorrat(abs(constant), limit=10_000)
    pieces = [(sp.Integer(p), sp.Integer(n)) for p, n in primes.items()]
    rest = sp.sign(constant)
    for polynomial, n in factors:
        factor = field.expanded(polynomial)
        signs = facts.signs(factor) - (ZERO if zero_allowed else frozenset())
        if signs == POSITIVE and factor.is_Pow and facts.positive(factor.base) and factor.exp.is_Rational:
            pieces.append((factor.base, n * factor.exp))
        elif signs in (POSITIVE, NEGATIVE):
            pieces.append((min(signs) * factor, sp.Integer(n)))
            rest *= min(signs) ** abs(n)
        else:
            rest *= factor**n
    return pieces, rest
