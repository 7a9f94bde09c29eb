"""Whether a formula is infinite. SymPy takes long to answer, since it asks each factor whether it is 0."""

import sympy as sp

from levysym.algebra.work import lasting
from levysym.calculus.node import Node


def is_plainly_infinite(expr: sp.Expr) -> bool:
    """Whether it is infinite through an infinite number or symbol that stands in it."""
    return _shows_infinity(expr) and bool(expr.is_infinite)


@lasting
def _shows_infinity(expr: sp.Basic) -> bool:
    if not expr.args:
        return bool(expr.is_infinite)
    return not isinstance(expr, Node) and any(map(_shows_infinity, expr.args))
