"""A formula at a point, or between two limits: [F(y)]_a^b and F(y)|_a^b."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy as sp
from sympy import Expr

from levysym.errors import ParseError
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.dots import Operand
from levysym.tex.reading.groups import Cursor, Group, Item, leaves, mentions, split
from levysym.tex.reading.reader import Reader, one_sided, scalar
from levysym.tex.reading.spelling import Token
from levysym.tex.reading.uses import is_letter

_USUAL_VARIABLES = tuple("xyztuvws")
_NO_VARIABLE = "It is not clear which variable takes these values. Name it, as in x = 0."


def has_limits(cursor: Cursor, ahead: int) -> bool:
    return cursor.peek(ahead).text == "_" or (cursor.peek(ahead).text == "^" and cursor.peek(ahead + 2).text == "_")


def is_at_a_bar(cursor: Cursor) -> bool:
    return cursor.peek().text in ("|", r"\rvert", r"\mid") and has_limits(cursor, 1)


def between_limits(reader: Reader, cursor: Cursor, group: Group) -> Expr:
    below, above, _ = cursor.scripts()
    if not below or not (above or mentions(below, "=")):
        raise ParseError("A substitution needs its variable, as in x = 0.", group.end)
    variable = _variable(reader, group.items, below, above or (), group.end)
    if above and (group.text == r"\{" or group.text == "(") and not _stands_free(group.items, variable[0].text):
        raise ParseError("A sequence is no number.", group.position)
    return _evaluated(reader, lambda: reader.value(group.items, group.end), variable, below, above, group.end)


def at_a_bar(reader: Reader, cursor: Cursor, terms: Sequence[Operand]) -> list[Operand]:
    """The terms of a sum, once the bar has taken those from the first that has its variable."""
    position = cursor.advance().position
    below, above, _ = cursor.scripts()
    earliest = max((i + 1 for i, term in enumerate(terms) if not term.items or term.is_dots), default=0)
    open_items = [item for term in terms[earliest:] for item in term.items]
    variable = _variable(reader, open_items, below or (), above or (), position)
    has_it = [_has_variable(reader, term, variable, position) for term in terms]
    first = len(terms) - 1
    while first > earliest and (has_it[first - 1] or not any(has_it[first:])):
        first -= 1
    if first > earliest and reader.choices.flips(Choice.REACH, position):
        first = earliest
    covered = [
        item for term in terms[first:] for item in (Token("-" if term.is_negative else "+", position), *term.items)
    ]
    value = _evaluated(reader, lambda: reader.value(covered, position), variable, below or (), above, position)
    return [*terms[:first], Operand((), value)]


def derivative_at_a_bar(reader: Reader, cursor: Cursor, derivative: sp.Derivative) -> Expr:
    """At one point, the bar belongs to the derivative alone."""
    if not is_at_a_bar(cursor) or cursor.peek(1).text != "_" or cursor.peek(3).text == "^":
        return derivative
    position = cursor.advance().position
    *name, point = split(cursor.scripts()[0] or (), "=")
    variable = reader.variable(name[0], position) if name else derivative.variables[0]
    return sp.Subs(derivative, variable, reader.value(point, position))


def _has_variable(reader: Reader, term: Operand, variable: Sequence[Item], position: int) -> bool:
    """A variable of integration does not count."""
    is_free = term.value is not None and reader.variable(variable, position) in term.value.free_symbols
    return is_free or (mentions(term.items, variable[0].text) and not mentions(term.items, r"\int"))


def _stands_free(items: Sequence[Item], letter: str) -> bool:
    """Whether the letter stands outside the subscripts."""
    pairs = zip([None, *items], items, strict=False)
    outside = [item for before, item in pairs if before is None or before.text != "_"]
    return any(_stands_free(item.items, letter) if isinstance(item, Group) else item.text == letter for item in outside)


def _variable(
    reader: Reader, body: Sequence[Item], below: Sequence[Item], above: Sequence[Item], position: int
) -> Sequence[Item]:
    """The one that a limit names. Else that of an integral in the formula, the only letter, or the only usual one."""
    for limit in (below, above):
        if len(parts := split(limit, "=")) == 2 and parts[0]:
            return parts[0]
    symbols = scalar(replace(reader.on_trial(), is_strict=False).read(body, position), position).free_symbols
    letters = {token.text: token for token in leaves(body) if is_letter(token)}
    present = [text for text in letters if reader.symbol(text.lstrip("\\")) in symbols]
    outside = [text for text in present if not mentions([*below, *above], text)]
    for candidates in (
        [text for text in outside if text in reader.variables and text not in reader.bound],
        [text for text in letters if text in reader.variables and text not in reader.bound],
        outside,
        [text for text in outside if text in _USUAL_VARIABLES],
        present,
    ):
        if len(candidates) == 1:
            return [letters[candidates[0]]]
    raise ParseError(_NO_VARIABLE, position)


def _evaluated(
    reader: Reader,
    read: Callable[[], Expr],
    variable: Sequence[Item],
    below: Sequence[Item],
    above: Sequence[Item] | None,
    position: int,
) -> Expr:
    with reader.binding(variable[0].text):
        body = read()
    x = reader.variable(variable, position)

    def at(limit: Sequence[Item], inwards: str) -> Expr:
        items, side = one_sided(split(limit, "=")[-1])
        point = reader.value(items, position)
        if point.is_infinite or side or (above and body.subs(x, point).has(sp.nan, sp.zoo)):
            return sp.Limit(body, x, point, side or inwards)
        return sp.Subs(body, x, point)

    if sum(item.text == "=" for item in below) > 1:
        raise ParseError("A substitution takes one variable.", position)
    return at(below, "+") if above is None else at(above, "-") - at(below, "+")
