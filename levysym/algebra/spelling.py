"""A key that sorts formulas alike in every run, and evaluates nothing."""

import sympy as sp
from sympy.printing.repr import ReprPrinter

from levysym.algebra.digits import long_integers
from levysym.algebra.work import lasting


@lasting
@long_integers()
def spelling(expr: sp.Basic | tuple[sp.Basic, ...]) -> str:
    """What `srepr` gives. A part that many formulas share is printed once.

    SymPy puts terms in order by their values, so a formula in which a node has one keeps the order that it has.
    """
    return str(ReprPrinter._print(_Speller({"order": "none" if _holds_a_value(expr) else None}), expr))


@lasting
def _holds_a_value(expr: object) -> bool:
    if not isinstance(expr, sp.Basic):
        return isinstance(expr, tuple) and any(map(_holds_a_value, expr))
    if hasattr(expr, "ball") and not expr.free_symbols:
        return not any(getattr(part, "is_generic", False) for part in expr.atoms(sp.Basic))
    return any(map(_holds_a_value, expr.args))


class _Speller(ReprPrinter):
    def _print(self, expr: object, **options: object) -> str:
        return spelling(expr) if isinstance(expr, sp.Basic) else str(super()._print(expr, **options))
