"""The test of whether points lie in a domain, for floats and for arrays."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from levysym.algebra.inputs import exact
from levysym.codegen.domain import Domain
from levysym.codegen.evaluation import Evaluation
from levysym.codegen.rescue import Rescue

Program = Callable[..., tuple[float, float]]  # a value, and its error in units of the roundoff
ROUNDOFF = 2.0**-52
ROOM = sp.Rational(1, 2**44)
Bound = tuple[int, float, float]  # the position of an argument, and the least and the greatest float that it may be


class Membership:
    """A float is the decimal that it prints as, so a point within rounding of the edge is decided in exact numbers."""

    def __init__(self, domain: Domain) -> None:
        args, bounds = domain.args, {c: _bound(c, domain.args) for c in domain.testable}
        self._bounds = [bound for bound in bounds.values() if bound is not None]
        others = [condition for condition, bound in bounds.items() if bound is None]
        self._margins = [Evaluation(args, _margin(_shifted(condition, 1))).program(float) for condition in others]
        self._used = [i for i, arg in enumerate(args) if any(arg in c.free_symbols for c in others)]
        used, whole = tuple(args[i] for i in self._used), sp.And(*others)
        self._surely, self._possibly = (Evaluation(used, _indicator(_shifted(whole, side))) for side in (1, -1))
        self._exactly = Rescue(used, _indicator(whole))

    def guarding(self, program: Program) -> Program:
        """The program for the points that are clearly inside. It leaves any other to the path for arrays."""
        bounds, margins = self._bounds, self._margins

        def guarded(*values: float) -> tuple[float, float]:
            for position, low, high in bounds:
                if not low <= values[position] <= high:
                    raise ArithmeticError
            for margin in margins:
                value, error = margin(*values)
                if not value > error * ROUNDOFF:
                    raise ArithmeticError
            return program(*values)

        return guarded

    def inside(self, columns: Sequence[np.ndarray]) -> np.ndarray | np.bool_:
        """A complex point counts by its real part."""
        inside: np.ndarray | np.bool_ = np.True_
        for position, low, high in self._bounds:
            column = columns[position].real
            if not low <= column.min() <= column.max() <= high:
                inside = inside & (column >= low) & (column <= high)
        return inside & self._meets_others([columns[i].real for i in self._used]) if self._used else inside

    def _meets_others(self, columns: Sequence[np.ndarray]) -> np.ndarray:
        surely = _holds(self._surely, columns)
        if not surely.all():
            for i in np.flatnonzero(_holds(self._possibly, columns) & ~surely):
                surely[i] = self._exactly([column[i] if column.ndim else column for column in columns]) == 1
        return surely


def _holds(indicator: Evaluation, columns: Sequence[np.ndarray]) -> np.ndarray:
    answers = np.empty(max(column.size for column in columns))
    indicator.fill(columns, answers)
    return answers == 1


def _shifted(condition: Boolean, side: int) -> Boolean:
    """The condition with room for rounding: stricter for side 1, and weaker for side −1."""
    if isinstance(condition, (sp.And, sp.Or)):
        return condition.func(*(_shifted(part, side) for part in condition.args))
    if not condition.is_Relational or all(part.is_Symbol for part in condition.args) or condition.has(sp.Abs):
        return condition
    room = ROOM * sp.Add(*(abs(term) for part in condition.args for term in sp.Add.make_args(part)))
    if condition.rel_op in ("==", "!="):
        is_apart = abs(condition.lhs - condition.rhs) > room
        return (
            (is_apart if side > 0 else sp.true) if condition.rel_op == "!=" else (sp.false if side > 0 else ~is_apart)
        )
    return condition.gts - condition.lts > room if side > 0 else condition.gts - condition.lts >= -room


def _bound(condition: Boolean, args: Sequence[sp.Symbol]) -> Bound | None:
    """Floats are in the order of the decimals that they print as, so a level that is such a decimal is exact."""
    if not condition.is_Relational or condition.rel_op in ("==", "!="):
        return None
    condition = condition.reversed if condition.rhs.is_Symbol else condition
    symbol, level = condition.args
    if not (symbol.is_Symbol and level.is_Rational and abs(level) < 1e300 and exact(edge := float(level)) == level):
        return None
    inwards = math.inf if ">" in condition.rel_op else -math.inf
    edge = edge if "=" in condition.rel_op else math.nextafter(edge, inwards)
    return args.index(symbol), min(edge, inwards), max(edge, inwards)


def _indicator(condition: Boolean) -> sp.Expr:
    return sp.Piecewise((1, condition), (0, True))


def _margin(condition: Boolean) -> sp.Expr:
    """A formula that is positive only where the condition holds."""
    is_order = condition.is_Relational and condition.rel_op not in ("==", "!=")
    return condition.gts - condition.lts if is_order else _indicator(condition)
