"""Locate the kinks and jumps of a formula along one variable."""

import itertools
from collections.abc import Iterator
from functools import lru_cache

import sympy as sp
from flint import acb, fmpq
from sympy import Expr

from levysym.errors import PrecisionError
from levysym.numerics.functions import Value
from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import Scope, midpoint, rational, sign_of

KINK_HORIZON = 64  # on an infinite range, kinks are followed this far


@lru_cache(maxsize=5000)
def breaking_parts(expr: sp.Basic, y: sp.Symbol) -> tuple[sp.Basic, ...]:
    """The parts of an integrand that have kinks or jumps in y."""
    if y not in symbols_in(expr):
        return ()
    if hasattr(expr, "at_its_ends"):
        parts = (part for inner in (*expr.at_its_ends(), *_meetings(expr, y)) for part in breaking_parts(inner, y))
        return tuple(dict.fromkeys(parts))
    kinds = (sp.Min, sp.Max, sp.Abs, sp.sign, sp.Heaviside, sp.floor, sp.ceiling)
    own = expr.is_Relational or isinstance(expr, kinds) or (hasattr(expr, "kinks") and y in expr.point.free_symbols)
    inner = (part for arg in expr.args for part in breaking_parts(arg, y))
    bound = set(getattr(expr, "bound_symbols", ()))
    return tuple(dict.fromkeys([*([expr] if own else []), *(part for part in inner if not symbols_in(part) & bound)]))


def _meetings(integral: Expr, x: sp.Symbol) -> Iterator[sp.Basic]:
    """Conditions that turn where an edge between the cases of its body passes an end or another edge, as x moves."""
    body, y, low, high = integral.args
    gaps = (part.lhs - part.rhs for part in breaking_parts(body, y) if part.is_Relational)
    edges = [y - gap / slope for gap in gaps if (slope := gap.diff(y)).is_Number and slope != 0]
    ends = [end for end in (low, high) if end.is_finite is not False]
    for first, second in itertools.combinations(dict.fromkeys([*ends, *edges]), 2):
        gap = sp.expand_mul(first - second)
        if y not in symbols_in(gap) and x in symbols_in(gap) and gap.diff(x).is_Number:
            yield sp.Gt(gap, 0, evaluate=False)


def _crossings(part: sp.Basic) -> list[Expr]:
    """The expressions whose zeros (or kinks, for a node) are the breakpoints of this part."""
    if part.is_Relational:
        return [part.lhs - part.rhs]
    if isinstance(part, (sp.Min, sp.Max)):
        return [a - b for a, b in itertools.combinations(part.args, 2)]
    return [part.point if hasattr(part, "kinks") else part.args[0]]


@lru_cache(maxsize=5000)
def _lines(part: sp.Basic, y: sp.Symbol) -> list[tuple[Expr, Expr]]:
    """Slope and intercept in y of each crossing."""
    lines = []
    for crossing in _crossings(part):
        # The breakpoints of an inner Min, Max or Abs are found by themselves; here each branch counts.
        for branch in _branches(crossing):
            slope = branch.diff(y)
            if y not in slope.free_symbols:
                lines.append((slope, branch.xreplace({y: sp.S.Zero})))
            elif branch.is_polynomial(y) and branch.free_symbols == {y} and not hasattr(part, "kinks"):
                lines += [(sp.S.One, -root) for root in sp.roots(branch, y, filter="R", strict=False)]
            else:
                raise PrecisionError(f"The kinks of {part} inside an integral cannot be located.")
    return [line for line in lines if line[0] != 0]


def _branches(expr: Expr) -> Iterator[Expr]:
    inner = next((e for e in sp.preorder_traversal(expr) if isinstance(e, (sp.Min, sp.Max, sp.Abs))), None)
    if inner is None:
        yield expr
        return
    for choice in (inner.args[0], -inner.args[0]) if isinstance(inner, sp.Abs) else inner.args:
        yield from _branches(expr.xreplace({inner: choice}))


def breakpoints(body: Expr, y: sp.Symbol, start: Value, end: Value | None, scope: Scope) -> list[Value]:
    found: list[Value] = []
    for part in breaking_parts(body, y):
        for slope, intercept in _lines(part, y):
            a, b = scope.value(slope), scope.value(intercept)
            if sign_of(a) == 0:
                continue
            reach = [
                midpoint(acb(a * point + b).real) for point in (start, start + KINK_HORIZON if end is None else end)
            ]
            if hasattr(part, "kinks"):
                levels = part.kinks(scope, max(reach))
            elif isinstance(part, (sp.floor, sp.ceiling)):
                scope.spend(float(max(reach) - min(reach)) * 100)
                levels = [fmpq(k) for k in range(int(min(reach).floor()), int(max(reach).ceil()) + 1)]
            else:
                levels = [fmpq(0)]
            found += [(level - b) / a for level in levels]
    points: list[Value] = []
    for point in sorted(found, key=rational):
        if _below(points[-1] if points else start, point) and (end is None or _below(point, end)):
            points.append(point)
    return points


def _below(first: Value, second: Value) -> bool:
    gap = second - first
    return bool(gap > 0 if isinstance(gap, fmpq) else gap.real > 0)
