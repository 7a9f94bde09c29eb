"""Bound variables, renamed so that a substitution captures none, and so that equal sums are the same formula."""

from functools import lru_cache

import sympy as sp

from levysym.algebra.normal import with_args
from levysym.calculus.node import Node, fresh

FIRST_SPARE_INDEX = 1000


def _binds(expr: sp.Basic) -> bool:
    return isinstance(expr, Node) and expr.bound == (1,)


@lru_cache(maxsize=10_000)
def set_apart(expr: sp.Basic, first: int = FIRST_SPARE_INDEX) -> sp.Basic:
    """With bound variables that no formula in its usual form has. They are numbered from `first`, inwards."""
    if not expr.args:
        return expr
    if not _binds(expr):
        return with_args(expr, [set_apart(arg, first) for arg in expr.args])
    body, variable, *others = expr.args
    new = sp.Dummy(variable.name, dummy_index=first)
    inner = set_apart(body, first + 1).xreplace({variable: new})
    return expr.func(inner, new, *(set_apart(other, first + 1) for other in others))


def in_usual_form(expr: sp.Basic) -> sp.Basic:
    return _renamed(set_apart(expr, 100 * FIRST_SPARE_INDEX))


@lru_cache(maxsize=10_000)
def _renamed(expr: sp.Basic) -> sp.Basic:
    if not expr.args:
        return expr
    expr = with_args(expr, [_renamed(arg) for arg in expr.args])
    if not _binds(expr) or expr.args[1].dummy_index < FIRST_SPARE_INDEX:
        return expr
    body, variable, *others = expr.args
    new = fresh(variable.name, body, *others)
    return expr.func(body.xreplace({variable: new}), new, *others)
