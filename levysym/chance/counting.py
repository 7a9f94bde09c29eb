"""Sums whose terms are all alike, or alike but for the diagonal. Their ends may be random."""

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.normal import with_args
from levysym.calculus.integral import Product, Sum


def counted(expr: Basic) -> Basic:
    """With such sums and products written out, for ranges that do not run backwards."""
    if not expr.has(Sum):
        return expr
    if type(expr) is Sum and (parted := _off_the_diagonal(expr)) is not None:
        return counted(parted)
    expr = with_args(expr, [counted(arg) for arg in expr.args])
    if not isinstance(expr, Sum) or expr.body.has(expr.variable) or expr.high.is_infinite or expr.low != 1:
        return expr
    return expr.body**expr.high if isinstance(expr, Product) else expr.body * expr.high


def _off_the_diagonal(outer: Sum) -> Expr | None:
    """A double sum over a square, whose terms have one formula for i = j and another for the rest."""
    weight, inner = outer.body.as_independent(*outer.body.atoms(Sum), as_Add=False)
    if type(inner) is not Sum or inner.args[2:] != outer.args[2:]:
        return None
    i, j = outer.variable, inner.variable
    for cases in sp.ordered(inner.body.atoms(sp.Piecewise)):
        (same, condition), (other, _) = cases.args[0], cases.args[-1]
        if len(cases.args) == 2 and condition.is_Equality and condition.lhs - condition.rhs in (i - j, j - i):
            on, off = (inner.body.xreplace({cases: value}) for value in (same, other))
            return outer.with_arg(0, weight * (on - off).xreplace({j: i})) + outer.with_arg(
                0, weight * inner.with_arg(0, off)
            )
    return None
