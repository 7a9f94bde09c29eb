"""The answers that `sympy.limit` and `sympy.series` get from a node."""

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts, facts_from
from levysym.calculus.integral import with_our_nodes
from levysym.calculus.limits.expansion import Expansion, lengthened
from levysym.calculus.limits.series import Size, T
from levysym.calculus.limits.signs import TooShortError, UndecidedError
from levysym.calculus.node import Input, Node, unguarded
from levysym.errors import PrecisionError


class NoSeriesError(PrecisionError):
    """SymPy may catch it, and then tries its other methods, which end in an error or an unevaluated limit."""


def _along(node: Node, x: sp.Symbol, direction: Expr | int) -> tuple[Expr, Expr, Facts]:
    """The node in T, T in x, and the facts on the other symbols."""
    side = -1 if sp.S(direction).is_negative or x.is_negative else 1
    conditions = (c for part in node.atoms(Input) for c in part._parameter_conditions)
    free = node.free_symbols - {x}
    facts = facts_from(tuple(sorted({c for c in conditions if c.free_symbols <= free}, key=sp.srepr)))
    return with_our_nodes(unguarded(node)).xreplace({x: side * T}), side * x, facts


def leading_term(node: Node, x: sp.Symbol, logx: Expr | None, direction: Expr | int) -> Expr:
    formula, t, facts = _along(node, x, direction)
    try:
        terms = lengthened(lambda near: near.trimmed(near.of(formula)), facts).terms
    except UndecidedError as error:
        raise NoSeriesError(f"The leading term of {node!s:.80} is not known: {error}.") from None
    return _written(terms[:1], t, x, logx)


def truncated(node: Node, x: sp.Symbol, order: Expr | int, logx: Expr | None, direction: Expr | int) -> Expr:
    formula, t, facts = _along(node, x, direction)
    goal = Size(sp.S(order))

    def long_enough(near: Expansion) -> Expr:
        series = near.of(formula)
        if series.error is not None and near.compare(series.error, goal) > 0:
            raise TooShortError("too few of its terms are known")
        kept = tuple(term for term in series.terms if near.compare(term[0], goal) > 0)
        if any(size.growth for size, _ in kept):
            raise UndecidedError("it grows faster than any power")
        return _written(kept, t, x, logx) + (sp.Order(x**order, x) if series.error or kept != series.terms else 0)

    try:
        return lengthened(long_enough, facts)
    except UndecidedError as error:
        raise NoSeriesError(f"The series of {node!s:.80} is not known to order {order}: {error}.") from None


def _written(terms: tuple[tuple[Size, Expr], ...], t: Expr, x: sp.Symbol, logx: Expr | None) -> Expr:
    total = sp.Add(*(weight * size.at(t) for size, weight in terms))
    return total if logx is None else total.xreplace({sp.log(x): logx})
