"""What stands in brackets or between bars."""

import sympy as sp
from sympy import Basic, Expr

from levysym.errors import ParseError
from levysym.tex.reading import evaluation
from levysym.tex.reading.calls import has_condition
from levysym.tex.reading.cases import cases
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.groups import CLOSERS, Cursor, Group, Item, inside, spelled, split
from levysym.tex.reading.named import convolution
from levysym.tex.reading.reader import Reader, scalar, unexpected
from levysym.tex.reading.spelling import DOTS
from levysym.tex.reading.uses import STARS

FENCES = {r"\lvert": sp.Abs, r"\lfloor": sp.floor, r"\lceil": sp.ceiling}


def bracketed(reader: Reader, cursor: Cursor) -> Basic:
    group = cursor.advance()
    assert isinstance(group, Group)
    items = group.items
    if group.text == r"\begin":
        return cases(reader, group)
    if CLOSERS[group.text] != group.closer:
        raise ParseError("An interval is no number.", group.position)
    if group.text == r"\langle":
        return sp.Tuple(*(reader.statement(part, group.end) for part in split(items, ",") if items))
    if _is_convolution(group, cursor.peek()):
        if reader.is_strict or all(item.text != DOTS for item in items) or cursor.peek().text != "(":
            return convolution(reader, Cursor(items, group.end), cursor)
        return reader.opaque([group, cursor.advance()])
    if has_condition(group) and not reader.is_strict:
        return reader.opaque([group])
    if len(items) > 2 and items[1].text == r"\mapsto":
        return sp.Lambda(reader.variable(items[:1], group.position), reader.value(items[2:], group.end))
    if cursor.peek().text == "_" and spelled(inside(cursor.peek(1))) == "+":
        cursor.scripts()
        return sp.Max(reader.value(items, group.end), 0)
    if group.text not in ("{", *FENCES) and evaluation.has_limits(cursor, 0):
        return evaluation.between_limits(reader, cursor, group)
    if any(item.text in (",", ":") for item in items):
        raise ParseError("A set, a list or an interval is no number.", group.position)
    return _fenced(reader, group, reader.read(items, group.end))


def _fenced(reader: Reader, group: Group, value: Basic) -> Basic:
    conventions = reader.choices.conventions
    if group.text in FENCES:
        return FENCES[group.text](scalar(value, group.position))
    if group.text == r"\{" and conventions.fractional_part:
        reader.mild_doubt("Curly brackets may denote the fractional part.")
        return value - sp.floor(value)
    if group.text != "[" or not isinstance(value, Expr):
        return value
    is_a_fraction = value.is_Rational and not value.is_Integer
    if conventions.integer_part and is_a_fraction:
        return sp.floor(value)
    may_be_floor = conventions.integer_part or is_a_fraction
    is_floor = may_be_floor and conventions.integer_part != reader.choices.flips(Choice.INTEGER_PART, group.position)
    return sp.floor(value) if is_floor else value


def absolute_value(reader: Reader, cursor: Cursor) -> Expr:
    bar = cursor.advance()
    length = next((i for i, item in enumerate(cursor.rest) if item.text == "|"), 0)
    if not length:
        raise unexpected(bar)
    cursor.index += length + 1
    return sp.Abs(reader.value(cursor.items[cursor.index - length - 1 : cursor.index - 1], bar.position))


def norm(reader: Reader, cursor: Cursor) -> Expr:
    """It is known by its spelling alone."""
    start, bar = cursor.index, cursor.advance()
    length = next((i for i, item in enumerate(cursor.rest) if item.text in (r"\|", r"\rVert")), 0)
    if not length or reader.is_strict:
        raise unexpected(bar)
    cursor.index += length + 1
    cursor.index += 2 * (cursor.peek().text == "_" and bool(cursor.peek(1).text))
    return reader.opaque(cursor.since(start))


def _is_convolution(group: Group, following: Item) -> bool:
    """(f ⋆ g)(x), (f * g)(x) or (f ⋆ g(x))."""
    if group.text != "(":
        return False
    texts = [item.text for item in group.items]
    if following.text == "(":
        only_letters = not any(item.text == "(" or item.is_number for item in group.items)
        return r"\star" in texts or ("*" in texts and only_letters)
    return r"\star" in texts and texts[-1] == "(" and texts[0] != r"\frac" and len(split(group.items, *STARS)[0]) < 6
