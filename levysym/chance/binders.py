"""Bound variables, renamed so that a substitution captures none, and so that equal sums are the same formula."""

from functools import lru_cache

import sympy as sp

from levysym.algebra.normal import with_args
from levysym.calculus.node import Node, fresh

FIRST_SPARE_INDEX = 1000
Renaming = tuple[tuple[sp.Symbol, sp.Dummy], ...]  # of the variables that are bound around a part, the innermost last


def _binds(expr: sp.Basic) -> bool:
    return isinstance(expr, Node) and expr.bound == (1,)


@lru_cache(maxsize=50_000)
def _has_binders(expr: sp.Basic) -> bool:
    return _binds(expr) or any(map(_has_binders, expr.args))


@lru_cache(maxsize=10_000)
def set_apart(expr: sp.Basic, first: int = FIRST_SPARE_INDEX) -> sp.Basic:
    """With bound variables that no formula in its usual form has. They are numbered from `first`, inwards."""
    if not _binds(expr):
        return with_args(expr, [set_apart(arg, first) if _has_binders(arg) else arg for arg in expr.args])
    body, variable, *others = expr.args
    new = sp.Dummy(variable.name, dummy_index=first)
    inner = set_apart(body, first + 1).xreplace({variable: new})
    return expr.func(inner, new, *(set_apart(other, first + 1) for other in others))


def in_usual_form(expr: sp.Basic) -> sp.Basic:
    """Each bound variable has the first index that no other variable of its name has under the same binder."""
    while (renamed := _renamed(expr, ())) is not None and renamed != expr:
        expr = renamed  # sums that have become equal may have cancelled, and freed an index
    return expr


@lru_cache(maxsize=50_000)
def _renamed(expr: sp.Basic, outer: Renaming) -> sp.Basic | None:
    """None if it stays as it is: SymPy is slow to build a formula again."""
    if expr.is_Symbol:
        new = dict(outer).get(expr, expr)
        return None if new == expr else new
    if not _has_binders(expr) and all(old == new for old, new in outer):
        return None
    scopes = [outer] * len(expr.args)
    if _binds(expr):
        scopes[:2] = [(*outer, (expr.args[1], _usual_variable(expr, frozenset(old for old, _ in outer))))] * 2
    changed = [_renamed(arg, scope) for arg, scope in zip(expr.args, scopes, strict=True)]
    if all(new is None for new in changed):
        return None
    return expr.func(*(old if new is None else new for old, new in zip(expr.args, changed, strict=True)))


@lru_cache(maxsize=10_000)
def _usual_variable(binder: sp.Basic, outer: frozenset[sp.Symbol]) -> sp.Dummy:
    return fresh(binder.args[1].name, *_inner_dummies(binder, outer))


def _inner_dummies(expr: sp.Basic, outer: frozenset[sp.Symbol]) -> frozenset[sp.Dummy]:
    """Those in its parts: the free ones that no binder around it binds, and the usual variables of their binders."""
    scopes = [outer] * len(expr.args)
    if _binds(expr):
        scopes[:2] = [outer | {expr.args[1]}] * 2
    return frozenset().union(*map(_dummies, expr.args, scopes))


@lru_cache(maxsize=50_000)
def _dummies(expr: sp.Basic, outer: frozenset[sp.Symbol]) -> frozenset[sp.Dummy]:
    if expr.is_Dummy:
        return frozenset({expr}) - outer
    inner = _inner_dummies(expr, outer)
    return inner | {_usual_variable(expr, outer)} if _binds(expr) else inner
