"""The two places at which SymPy has no hook for a node, so that its own functions are wrapped."""

from collections.abc import Callable
from functools import wraps

import sympy as sp
from sympy import Basic, Expr
from sympy.concrete import expr_with_limits
from sympy.functions.elementary import piecewise

from levysym import hooks
from levysym.calculus.node import Guarded, Node


def _with_our_limits(doit: Callable[..., Expr]) -> Callable[..., Expr]:
    """SymPy has no hook for a whole limit, and the hooks for its parts are not enough.

    It takes a sum that it cannot simplify for one that is not 0, and so finds a pole in (W(x) − W(2))/(x − 2).
    A limit with no node is left to SymPy, and so is one that we do not find and in which no node moves.
    """

    @wraps(doit)
    def ours_or_theirs(limit: sp.Limit, **hints: object) -> Expr:
        expr, x, point, side = limit.args
        nodes = [node for node in limit.atoms(Node) if not isinstance(node, Guarded)]
        if nodes and str(side) != "+-" and not expr.has(sp.Order):
            try:
                return hooks.one_sided_limit(expr, x, point, 1 if str(side) == "+" else -1)
            except NotImplementedError:
                if any(x in node.free_symbols for node in nodes):
                    raise
        return doit(limit, **hints)

    return ours_or_theirs


def _keeps_its_cases(binder: Expr) -> bool:
    """SymPy's own integrals and sums do so only if a condition holds their variable, which would come out free."""
    if isinstance(binder, Node):
        return bool(binder.bound_symbols and binder.has(sp.Piecewise))
    conditions = (pair.cond for cases in binder.function.atoms(sp.Piecewise) for pair in cases.args)
    return any(not condition.free_symbols.isdisjoint(binder.bound_symbols) for condition in conditions)


def _outside_binders(fold: Callable[..., Basic]) -> Callable[..., Basic]:
    """A `Piecewise` folds the cases in its conditions outwards, and would take a bound variable along."""

    @wraps(fold)
    def folded(expr: Basic, evaluate: bool | None = True) -> Basic:
        nodes = expr.atoms(Node, expr_with_limits.ExprWithLimits) if isinstance(expr, Basic) else ()
        hidden = {node: sp.Dummy() for node in nodes if _keeps_its_cases(node)}
        if not hidden:
            return fold(expr, evaluate)
        return fold(expr.xreplace(hidden), evaluate).xreplace({name: node for node, name in hidden.items()})

    return folded


sp.Limit.doit = _with_our_limits(sp.Limit.doit)
# The constructor of an integral or a sum holds the function under a name of its own.
piecewise.piecewise_fold = expr_with_limits.piecewise_fold = _outside_binders(piecewise.piecewise_fold)
