"""The series of an integral, and of other linear operators."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from levysym.calculus.causal import Causal
from levysym.calculus.integral import Integral
from levysym.calculus.limits.functions import WITH_KINKS
from levysym.calculus.limits.series import ONE, Series, T
from levysym.calculus.limits.signs import OpenCaseError, UndecidedError, has_value, no_rule
from levysym.calculus.limits.substitution import value_if_regular
from levysym.calculus.node import Node

if TYPE_CHECKING:
    from levysym.calculus.limits.expansion import Expansion


def term_by_term(body: Expr, variable: sp.Symbol, operator: Callable[[Expr], Expr], near: "Expansion") -> Series:
    """A linear operator on a function of the variable, whose series the caller knows to be uniform."""
    try:
        series = near.of(body)
    except OpenCaseError as error:
        if variable in error.condition.free_symbols:
            raise UndecidedError("its cases lie inside an integral or a transform") from None
        raise
    if any(size.at(T).has(variable) for size in (*dict(series.terms), series.error or ONE)):
        raise UndecidedError("its series inside an integral or a transform is not uniform")
    parts = (near.of(operator(weight)).scaled(sp.S.One, size) for size, weight in series.terms)
    return near.add(*parts, Series((), series.error))


def integral(node: Integral, near: "Expansion") -> Series:
    body, y, low, high = node.args
    ends = near.limit(low), near.limit(high)
    if near.is_formal and T not in low.free_symbols | high.free_symbols:
        return term_by_term(body, y, lambda part: Integral.of(part, y, low, high), near)
    if any(end.is_infinite for end in ends) and T not in body.free_symbols and has_value(Integral(body, y, *ends)):
        return _continuous(node, ends)
    if any(end.is_infinite for end in ends) or not _is_smooth(body, y, ends, near):
        raise no_rule(node)
    if T in low.free_symbols | high.free_symbols:
        # On [0, 1] the ends stand still.
        u = sp.Dummy("u", positive=True)
        if any(part.has(y) for part in body.atoms(Node, *WITH_KINKS)):
            return near.smooth(node) if _is_clear_at_ends(node, near) else _continuous(node, ends)
        body, y, low, high = (high - low) * body.xreplace({y: low + (high - low) * u}), u, sp.S.Zero, sp.S.One
    return term_by_term(body, y, lambda part: Integral.of(part, y, low, high), near)


def _is_clear_at_ends(node: Integral, near: "Expansion") -> bool:
    """Whether the body is free of T and smooth around the ends that move."""
    if T in node.body.free_symbols or node.body.has(*WITH_KINKS):
        return False
    moving = [end for end in (node.low, node.high) if T in end.free_symbols]
    return all(
        isinstance(part, Causal)
        and part.is_smooth
        and near.facts.positive(near.limit(part.point.subs(node.variable, end)))
        for part in node.body.atoms(Node)
        for end in moving
        if node.variable in part.free_symbols
    )


def _continuous(node: Integral, ends: tuple[Expr, Expr]) -> Series:
    if T in node.body.free_symbols:
        raise no_rule(node)
    return Series(Series.of(Integral(node.body, node.variable, *ends)).terms, ONE.little_o)


def _is_smooth(body: Expr, y: sp.Symbol, ends: tuple[Expr, Expr], near: "Expansion") -> bool:
    """Whether the body has no singularity on the closed range, and no kink that moves with T."""
    is_upwards = near.facts.holds(ends[0] <= ends[1])
    facts = near.facts.plus(y >= ends[0], y <= ends[1]) if is_upwards else near.facts
    for part in sp.preorder_traversal(body):
        if not isinstance(part, Expr) or y not in part.free_symbols or part.is_Atom or part.is_Add or part.is_Mul:
            continue
        if isinstance(part, sp.log) or (part.is_Pow and not (part.exp.is_Integer and part.exp > 0)):
            base = value_if_regular(part.args[0], {T: sp.S.Zero}, facts)
            if base is None or 0 in facts.signs(base) or facts.signs(base) == {-1, 1}:
                return False
        elif isinstance(part, Causal):
            if T in part.point.free_symbols:
                return False
        elif T in part.free_symbols and not (part.is_Pow or isinstance(part, (sp.exp, sp.sin, sp.cos))):
            return False
    return True
