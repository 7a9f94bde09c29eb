"""Limits, and derivatives that are written as fractions."""

from collections.abc import Sequence

import sympy as sp
from sympy import Expr

from levysym.errors import ParseError
from levysym.tex.reading import evaluation
from levysym.tex.reading.binders import operand
from levysym.tex.reading.differentials import D
from levysym.tex.reading.groups import BRACKETS, Cursor, Item, inside, mentions, split
from levysym.tex.reading.reader import Reader, one_sided, term_length
from levysym.tex.reading.uses import is_letter, name_length

_ARROWS = {r"\to": "+-", r"\downarrow": "+", r"\uparrow": "-"}
HIGHEST_ORDER = 20


def limit(reader: Reader, cursor: Cursor) -> Expr:
    start, sign = cursor.index, cursor.advance()
    below = list(cursor.scripts()[0] or ())
    below = list(inside(below[1])) if len(below) == 2 and below[0].text == r"\substack" else below
    arrows = [item.text for item in below if item.text in _ARROWS]
    if len(arrows) != 1 or any(item.text in ("\\\\", ",") for item in below):
        return reader.unread(cursor, start, r"\lim needs a variable and a point.")
    variable, point = split(below, *arrows)
    place, side = one_sided(point)
    x, end = reader.variable(variable, sign.position), reader.value(place, sign.position)
    if end.has(x):
        raise ParseError("A limit point cannot depend on the variable.", sign.position)
    return sp.Limit(operand(reader, cursor, variable[0].text), x, end, side or _ARROWS[arrows[0]])


def derivative(reader: Reader, top: Sequence[Item], bottom: Sequence[Item], cursor: Cursor, start: int) -> Expr | None:
    """None if the fraction, which stands at `start`, is no derivative."""
    mark = top[0].text if top else ""
    marks = D if mark in D else (r"\partial",)
    if mark not in marks or len(bottom) < 2 or bottom[0].text not in marks or not is_letter(bottom[1]):
        return None
    above, position = Cursor(top[1:], top[0].position), top[0].position
    order = reader.value(above.argument(), position) if above.take("^") else sp.S.One
    steps = _steps(reader, bottom, position)
    if steps is None or sum(count for _, count in steps) != order:
        return None if mark == "d" else reader.unread(cursor, start, "This derivative cannot be read.")
    if not (order.is_Integer and 0 < order <= HIGHEST_ORDER):
        message = f"The order of a derivative must be a number up to {HIGHEST_ORDER}."
        if not above.rest:
            return reader.unread(cursor, start, message)
        reader.doubt(message, position)
        return reader.opaque(cursor.since(start))
    letters = [name[0].text for name, _ in steps]
    later = cursor.rest[1 : term_length(cursor.rest)]
    if not above.rest and cursor.peek().text in BRACKETS and _goes_on(later, letters):
        reader.doubt("It is not clear how far the derivative reaches. Add brackets.", position)
    with reader.binding(*letters):
        body = reader.value(above.rest, position) if above.rest else operand(reader, cursor, *letters)
    orders = [(reader.variable(name, position), count) for name, count in steps]
    variables = list(dict.fromkeys(variable for variable, _ in orders))
    body = sp.Function(body.name)(*variables) if body.is_Symbol and body not in variables else body
    return evaluation.derivative_at_a_bar(reader, cursor, sp.Derivative(body, *orders))


def _goes_on(later: Sequence[Item], letters: Sequence[str]) -> bool:
    return mentions(later, *letters) and later[0].text not in ("^", "|", r"\rvert")


def _steps(reader: Reader, bottom: Sequence[Item], position: int) -> list[tuple[Sequence[Item], Expr]] | None:
    """Each variable of the denominator, with its order."""
    cursor, steps = Cursor(bottom, position), list[tuple[Sequence[Item], Expr]]()
    while cursor.take(*D, r"\partial") and (length := name_length(cursor.rest)):
        cursor.index += length
        name = cursor.since(cursor.index - length)
        steps.append((name, reader.value(cursor.argument(), position) if cursor.take("^") else sp.S.One))
    return None if cursor.peek().text or not steps else steps
