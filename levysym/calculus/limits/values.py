"""The value of a formula at a point: by substitution, and by continuity where that divides by 0 or is at infinity."""

from collections.abc import Callable, Iterator

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import Facts
from levysym.algebra.field import factored
from levysym.algebra.normal import with_args
from levysym.calculus.causal import Causal
from levysym.calculus.closed_form import closed_form
from levysym.calculus.limits.estimates import estimated
from levysym.calculus.limits.expansion import lengthened, limit
from levysym.calculus.limits.functions import STEPS
from levysym.calculus.limits.paths import Approach, far_paths
from levysym.calculus.limits.signs import OpenCaseError, UnboundedError, UndecidedError, holds, vanishes
from levysym.calculus.limits.substitution import Point, Substitution, is_infinite
from levysym.errors import ParameterError

MOST_OPEN_CASES = 8
Domain = tuple[Boolean, ...]


def value_at(expr: Expr, point: Point, facts: Facts, domain: Domain = ()) -> Expr:
    """The finite values go in first, all at once. Then the symbols with an infinite value go there.

    `facts` hold at the point, and `domain` says from where it may be approached.

    >>> x = sp.Symbol("x")
    >>> value_at(sp.sin(x) / x, {x: sp.S.Zero}, Facts()), value_at(x / (1 + x), {x: sp.oo}, Facts())
    (1, 1)
    """
    point = {symbol: value for symbol, value in point.items() if symbol in expr.free_symbols}
    # A symbol that a value mentions gets a new name, so that it is replaced only once.
    mentioned = sp.Tuple(*point.values()).free_symbols
    names = {s: sp.Dummy(s.name, **s.assumptions0) for s in point if s in mentioned}
    finite = {names.get(s, s): value for s, value in point.items() if not value.is_infinite}
    far = {names.get(s, s): value for s, value in point.items() if value.is_infinite}
    region = tuple(condition.xreplace(names) for condition in domain)
    try:
        value = _at_finite(expr.xreplace(names), finite, facts, region)
        if not far:
            return value
        return _by_cases(lambda known: _at_infinity(closed_form(value, known), far, known, region), facts)
    except UndecidedError as error:
        raise ParameterError(
            f"The limit of the formula at {_shown(point)} is not found: {error}. "
            "Build the model with these values directly."
        ) from None


def condition_at(condition: Boolean, point: Point, facts: Facts) -> Boolean:
    """The condition at the point. At infinity it is true if it holds from some point on."""
    if condition.free_symbols.isdisjoint(point):
        return condition
    if not condition.is_Relational:
        return with_args(condition, [condition_at(part, point, facts) for part in condition.args])
    finite = {symbol: value for symbol, value in point.items() if not value.is_infinite}
    sides = [closed_form(value_at(side, finite, facts), facts) for side in condition.args]
    try:
        result = condition.func(*sides)
    except TypeError:  # a side is not real
        return sp.false
    far = {symbol: value for symbol, value in point.items() if value.is_infinite and symbol in result.free_symbols}
    if not far:
        return result
    try:
        return sp.S(any(_eventually(result.xreplace(path), facts) for path in far_paths(far)))
    except UndecidedError:
        return sp.true


def _eventually(condition: Boolean, facts: Facts) -> bool:
    return lengthened(lambda near: near.holds(condition), facts)


def _shown(point: Point) -> str:
    return ", ".join(f"{str(symbol).lstrip('_')} = {value}" for symbol, value in point.items())


def _by_cases(find: Callable[[Facts], Expr], facts: Facts, depth: int = 0) -> Expr:
    try:
        return find(facts)
    except OpenCaseError as error:
        if depth == MOST_OPEN_CASES or not error.condition.free_symbols:
            raise
        cases = (error.condition, sp.Not(error.condition))
    first, second = (_by_cases(find, facts.plus(case), depth + 1) for case in cases)
    return sp.Piecewise((first, cases[0]), (second, True))


def _at_finite(expr: Expr, point: Point, facts: Facts, domain: Domain) -> Expr:
    if (value := Substitution(point, facts).value(expr)) is not None:
        return value
    formula = _frozen(expr, point, facts)
    return _by_cases(lambda known: _continued(formula, point, known, domain), facts)


def _frozen(expr: sp.Basic, point: Point, facts: Facts) -> sp.Basic:
    """With the cases and steps as they are at the point itself, so that a limit stays within them."""
    if not expr.args or expr.free_symbols.isdisjoint(point):
        return expr
    if isinstance(expr, STEPS):
        return expr.func(*(value_at(arg, point, facts) for arg in expr.args))
    if not isinstance(expr, sp.Piecewise):
        return with_args(expr, [_frozen(arg, point, facts) for arg in expr.args])
    branches = []
    for value, condition in expr.args:
        at_point = condition_at(condition, point, facts)
        if (answer := holds(at_point, facts)) is not False:
            branches.append((_frozen(value, point, facts), sp.true if answer else at_point))
        if answer:
            break
    return sp.Piecewise(*branches) if branches else sp.nan


def _continued(expr: Expr, point: Point, facts: Facts, domain: Domain) -> Expr:
    substitution = Substitution(point, facts)
    if (value := substitution.value(expr)) is not None:
        return value
    divisors = list(dict.fromkeys(_vanishing_factors(substitution.divisors, point, facts)))
    approach = Approach(expr, point, divisors, facts, domain)
    formulas = [approach.along(expr, path) for path in approach.paths()]
    if not formulas:
        raise UndecidedError("the conditions leave no way to approach that point")
    try:
        values = [_finite(limit(formula, facts), point) for formula in formulas]
    except OpenCaseError:
        raise
    except UnboundedError:
        return _finite(sp.zoo, point)
    except UndecidedError:
        if (estimate := estimated(formulas, facts)) is None:
            raise
        return estimate
    for path in approach.paths_beside():
        if is_infinite(_limit_if_known(approach, expr, path, facts) or sp.S.Zero):
            raise ParameterError(f"The formula divides by 0 at {_shown(point)}, and is not bounded around that point.")
    if not expr.has(Causal):  # whose kinks may lie on the point
        others = (_limit_if_known(approach, expr, path, facts) for path in approach.paths_of_all(expr))
        values += [value for value in others if value is not None]
    return _common(values, point, facts)


def _limit_if_known(approach: Approach, expr: Expr, path: Point, facts: Facts) -> Expr | None:
    try:
        return limit(approach.along(expr, path), facts)
    except ParameterError:
        return None


def _vanishing_factors(divisors: list[Expr], point: Point, facts: Facts) -> Iterator[Expr]:
    for divisor in divisors:
        factors = [f.base if f.is_Pow and f.exp.is_Rational else f for f in sp.Mul.make_args(factored(divisor))]
        values = [Substitution(point, facts).value(factor) for factor in factors]
        zeros = [
            factor
            for factor, value in zip(factors, values, strict=True)
            if value is None or vanishes(closed_form(value, facts), facts) is not False
        ]
        yield from zeros or [divisor]


def _finite(value: Expr, point: Point) -> Expr:
    if is_infinite(value):
        raise ParameterError(
            f"In this case the formula divides by 0: it has a pole at {_shown(point)}. "
            "Build the model with these values directly."
        )
    return value


def _common(values: list[Expr], point: Point, facts: Facts) -> Expr:
    for other in values[1:]:
        if other != values[0] and (is_infinite(other) or is_infinite(values[0]) or _differ(values[0], other, facts)):
            raise ParameterError(
                f"The formula has no limit at {_shown(point)}: it tends to {values[0]!s:.60} from one direction and "
                f"to {other!s:.60} from another. State the side in given, or put in one value at a time."
            )
    return values[0]


def _differ(first: Expr, second: Expr, facts: Facts) -> bool:
    return vanishes(first - second, facts) is False


def _at_infinity(expr: Expr, point: Point, facts: Facts, domain: Domain) -> Expr:
    conditions = [c for c in domain if c.is_Relational and len(c.free_symbols & point.keys()) > 1]
    paths = [path for path in far_paths(point) if all(_eventually(c.xreplace(path), facts) for c in conditions)]
    if not paths:
        raise UndecidedError("the conditions leave no way to approach that point")
    return _common([limit(expr.xreplace(path), facts) for path in paths], point, facts)
