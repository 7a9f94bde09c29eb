"""Where the body of a sum or an integral changes its formula."""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.normal import normal

TURNING = (sp.Abs, sp.sign, sp.Heaviside, sp.Rel, sp.Min, sp.Max)


def crossings(body: Expr, y: sp.Symbol) -> Iterator[Expr]:
    """The functions of y on whose sign the formula depends, the innermost first."""
    for part in sp.postorder_traversal(body):
        if not isinstance(part, TURNING) or y not in part.free_symbols or not part.free_symbols <= body.free_symbols:
            continue
        if isinstance(part, (sp.Abs, sp.sign, sp.Heaviside)):
            yield part.args[0]
        else:
            moving = next(arg for arg in part.args if y in arg.free_symbols)
            yield moving - next(arg for arg in part.args if arg != moving)


def linear_root(crossing: Expr, y: sp.Symbol, facts: Facts) -> Expr | None:
    """None if the function is not linear in y."""
    slope = crossing.diff(y)
    return None if slope == 0 or y in slope.free_symbols else normal(y - crossing / slope, facts)
