"""Search among a few equal forms of a formula for the shortest."""

from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.field import Field, factored
from levysym.algebra.normal import by_cases, canonical, refined, with_args
from levysym.algebra.tidy import collected, size, tidy
from levysym.errors import LimitError

LARGEST_SEARCH = 1500  # in operations; a larger formula is shortened part by part only
MOST_CASES = 4


def length(expr: Expr) -> int:
    return int(sp.count_ops(expr)) if size(expr) < LARGEST_SEARCH else size(expr)


@lru_cache(maxsize=5000)
def shortened(expr: Any, facts: Facts) -> Any:
    if not isinstance(expr, Expr) or not expr.args or expr.has(sp.oo, -sp.oo, sp.nan, sp.zoo) and not expr.is_Piecewise:
        return expr
    expr = refined(expr, facts)
    if isinstance(expr, sp.Piecewise):
        return by_cases(expr, facts, shortened)
    inner = with_args(expr, [shortened(arg, facts) for arg in expr.args])
    if not (inner.is_Add or inner.is_Mul or inner.is_Pow) or size(inner) > LARGEST_SEARCH:
        return inner
    if (cases := _as_cases(inner)) is not None:
        return min(
            inner, by_cases(cases, facts, shortened), key=lambda form: length(form) * (3 if form is inner else 1)
        )
    candidates = [inner]
    try:
        spelled = sp.powsimp(canonical(inner, facts).doit(deep=False), combine="exp")
        for form in dict.fromkeys((inner, spelled)):
            candidates += [tidy(form, facts), collected(form, facts), factored(form), _by_like_weights(form, facts)]
    except (ZeroDivisionError, LimitError):
        pass  # too large for the field, or not finite: the shortened parts stand
    return min(candidates, key=length)


def _as_cases(expr: Expr) -> sp.Piecewise | None:
    """With a case distinction that stands among its terms or factors moved to the outside."""
    inside = [part for part in _operands(expr) if isinstance(part, sp.Piecewise)]
    if not inside or len({condition for part in inside for _, condition in part.args}) > MOST_CASES:
        return None
    cases = sp.Piecewise(*((expr.xreplace({inside[0]: value}), condition) for value, condition in inside[0].args))
    return cases if isinstance(cases, sp.Piecewise) and not cases.has(sp.nan, sp.zoo) else None


def _operands(expr: Expr) -> list[Expr]:
    return (
        [part for arg in expr.args for part in _operands(arg)] if expr.is_Add or expr.is_Mul or expr.is_Pow else [expr]
    )


def _by_like_weights(expr: Expr, facts: Facts) -> Expr:
    """A sum in which exponentials with proportional weights share one factor, as in c·(eᵃ − eᵇ)."""
    whole = collected(expr, facts)
    outside, inside = sp.S.One, whole
    if whole.is_Mul and (sums := [f for f in whole.args if f.is_Add and f.has(sp.exp)]):
        inside = max(sums, key=size)
        outside = whole / inside
    if not inside.is_Add:
        return whole
    groups: dict[Expr, Expr] = {}
    for term in inside.args:
        growth = sp.Mul(*(f for f in sp.Mul.make_args(term) if isinstance(f, sp.exp)))
        field = Field([term / growth])
        number, weight = field.expr(field.ratio(term / growth)).as_coeff_Mul()
        groups[weight] = groups.get(weight, 0) + number * growth
    grouped = [sp.factor_terms(weight * part) if part.is_Add else weight * part for weight, part in groups.items()]
    return min(
        outside * sp.Add(*grouped), sp.Add(*(factored(outside * w) * part for w, part in groups.items())), key=length
    )
