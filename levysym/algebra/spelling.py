"""A key that sorts formulas alike in every run, and evaluates nothing."""

import sympy as sp
from sympy.printing.repr import ReprPrinter

from levysym.algebra.digits import long_integers
from levysym.algebra.work import lasting


@lasting
@long_integers()
def spelling(expr: sp.Basic) -> str:
    """What `srepr` gives. A part that many formulas share is printed once."""
    return str(ReprPrinter._print(_Speller(), expr))


class _Speller(ReprPrinter):
    def _print(self, expr: object, **options: object) -> str:
        return spelling(expr) if isinstance(expr, sp.Basic) else str(super()._print(expr, **options))
