"""The answers that SymPy's `limit`, `series` and `subs` get from a node."""

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import NO_FACTS, Facts, facts_from
from levysym.algebra.inputs import without_floats
from levysym.algebra.spelling import spelling
from levysym.calculus.closed_form import finished
from levysym.calculus.integral import with_our_nodes
from levysym.calculus.limits.estimates import estimated
from levysym.calculus.limits.expansion import Expansion, lengthened, limit
from levysym.calculus.limits.series import Size, T
from levysym.calculus.limits.signs import TooShortError, UndecidedError
from levysym.calculus.limits.substitution import Substitution
from levysym.calculus.limits.values import value_at
from levysym.calculus.node import Input, Node, unguarded
from levysym.errors import ParameterError, PrecisionError


class NoSeriesError(PrecisionError, NotImplementedError):
    """The second is how SymPy says that it finds no limit, and what its own code expects."""


def _facts_of(expr: Expr, x: sp.Symbol) -> Facts:
    """What the processes and distributions in it need of the other symbols."""
    conditions = (c for part in expr.atoms(Input) for c in part.parameter_conditions)
    free = expr.free_symbols - {x}
    return facts_from(tuple(sorted({c for c in conditions if c.free_symbols <= free}, key=spelling)))


def _along(node: Node, x: sp.Symbol, direction: Expr | int) -> tuple[Expr, Expr, Facts]:
    """The node in T, T in x, and the facts on the other symbols."""
    side = -1 if sp.S(direction).is_negative or x.is_negative else 1
    return with_our_nodes(unguarded(node)).xreplace({x: side * T}), side * x, _facts_of(node, x)


def one_sided_limit(expr: Expr, x: sp.Symbol, point: Expr, side: int) -> Expr:
    formula, point = without_floats(with_our_nodes(unguarded(expr))), without_floats(unguarded(point))
    facts = _facts_of(formula, x)
    try:
        moved = formula.xreplace({x: sp.sign(point) / T if point.is_infinite else point + side * T})
        try:
            return finished(limit(moved, facts), facts)
        except UndecidedError:
            if point.is_infinite or (estimate := estimated([moved], facts)) is None:
                raise
            return finished(estimate, facts)
    except UndecidedError as error:
        raise NoSeriesError(f"The limit of {expr!s:.80} at {x} = {point} is not found: {error}.") from None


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


def substituted(node: Node, old: sp.Basic, new: sp.Basic, result: Expr) -> Expr:
    """The result of `subs`, unless it holds 0/0. SymPy takes that for 0 if it cannot see the divisor vanish."""
    if not (old.is_Symbol and isinstance(new, Expr)) or new.is_infinite or old not in node.free_symbols:
        return result
    quotients = (m for m in node.atoms(sp.Mul) if any(f.is_Pow and f.exp.is_negative for f in m.args))
    if not any(m._subs(old, new) in (0, sp.nan) for m in quotients) and not result.has(sp.nan, sp.zoo):
        return result
    formula, point = without_floats(with_our_nodes(unguarded(node))), {old: without_floats(new)}
    try:
        if Substitution(point, NO_FACTS).value(formula) is not None:
            return result
        return finished(value_at(formula, point, NO_FACTS))
    except ParameterError:
        return result if result is sp.zoo else sp.nan


def _written(terms: tuple[tuple[Size, Expr], ...], t: Expr, x: sp.Symbol, logx: Expr | None) -> Expr:
    total = sp.Add(*(finished(weight) * size.at(t) for size, weight in terms))
    return total if logx is None else total.xreplace({sp.log(x): logx})
