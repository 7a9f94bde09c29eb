"""Short ways to write open formulas in W."""

import sympy as sp
from sympy import Expr

from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh
from levysym.models.engine.standard import Weight
from levysym.processes.base import LevyProcess
from levysym.processes.scale import ScaleW


def W(process: LevyProcess, x: Expr, q: Expr | int = 0, order: int = 0, from_left: bool = False) -> Expr:
    """W⁽q⁾, its derivative (order 1) or its integral (order −1), left open."""
    return ScaleW(x, order, from_left, process, q)


def against_scale(process: LevyProcess, weight: Weight, upto: Expr, q: Expr | int = 0) -> Expr:
    """The integral of the weight against W⁽q⁾(dy) over [0, upto], with the atom at 0."""
    y = fresh("y", weight(upto), upto, process, sp.S(q))
    start = closed_form(W(process, sp.S.Zero, q), process.facts)
    return (start * weight(sp.S.Zero) if start != 0 else 0) + Integral.of(weight(y) * W(process, y, q, 1), y, 0, upto)
