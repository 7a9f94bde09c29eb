"""What a superscript does to a value."""

from collections.abc import Sequence

import sympy as sp
from sympy import Expr

from levysym.algebra import bounded
from levysym.errors import ParseError
from levysym.tex.reading.groups import Item, inside, spelled
from levysym.tex.reading.reader import SIGNS, Reader
from levysym.tex.reading.uses import is_bracketed, is_single


def power(reader: Reader, base: Expr, exponent: Sequence[Item], position: int) -> Expr:
    """A raised sign takes the positive or the negative part."""
    if spelled(exponent) == "-":
        reader.doubt("The negative part has two conventions of sign.", position)
    if spelled(exponent) in SIGNS:
        return sp.Max(base if spelled(exponent) == "+" else -base, 0)
    if len(exponent) == 2 and exponent[0].text == r"\underline":  # the falling factorial
        count = reader.value(inside(exponent[1]), position)
        return bounded.applied(sp.factorial, base) / bounded.applied(sp.factorial, base - count)
    if base != sp.E and is_bracketed(exponent) and is_single(exponent[0]):
        reader.doubt("A raised number in brackets may be a power or a derivative.", position)
    value = reader.value(exponent, position)
    if base == 0 and value.is_negative:
        raise ParseError("This divides by 0.", position)
    return bounded.power(base, value)
