"""Relations, intervals, and conditions joined by words."""

import sympy as sp
from sympy import Basic, Expr

from levysym.errors import ParseError
from levysym.tex.reading.groups import Cursor, Group, Item
from levysym.tex.reading.reader import RELATIONS, Reader, scalar
from levysym.tex.reading.spelling import TEXT

_JOINS = ((sp.Or, ("or",)), (sp.And, ("and", ",")))


def statement(reader: Reader, cursor: Cursor) -> Basic:
    """A formula or a condition."""
    for rule in (_joined, _in_brackets):
        if (found := rule(reader, cursor)) is not None:
            return found
    left, relations = reader.grammar.expression(reader, cursor), []
    while sign := cursor.take(*RELATIONS, r"\in"):
        left = scalar(left, sign.position)
        if sign.text == r"\in":
            relations.append(_in_interval(reader, left, cursor.advance()))
        else:
            right = scalar(reader.grammar.expression(reader, cursor), sign.position)
            relations.append(RELATIONS[sign.text](left, right, evaluate=False))
            left = right
    return left if not relations else relations[0] if len(relations) == 1 else sp.And(*relations)


def _joined(reader: Reader, cursor: Cursor) -> Basic | None:
    items = cursor.rest
    for join, words in _JOINS:
        cuts = [i for i, item in enumerate(items) if (item.word.strip() if item.text == TEXT else item.text) in words]
        if cuts and any(item.text in (*RELATIONS, r"\in", "[") for item in items):
            cursor.index = len(cursor.items)
            spans = zip([-1, *cuts], [*cuts, len(items)], strict=True)
            return join(*(reader.condition(items[a + 1 : b], cursor.end) for a, b in spans))
    return None


def _in_brackets(reader: Reader, cursor: Cursor) -> Basic | None:
    group = cursor.peek()
    is_alone = isinstance(group, Group) and group.text in ("(", "[", r"\{", "{") and not cursor.peek(1).text
    if isinstance(group, Group) and is_alone and any(item.text in (*RELATIONS, TEXT, r"\in") for item in group.items):
        return reader.statement(group.items, cursor.advance().position)
    return None


def _in_interval(reader: Reader, value: Expr, item: Item) -> Basic:
    if not isinstance(item, Group) or item.text not in "([" or len(ends := reader.values(item)) != 2:
        raise ParseError("An interval is needed here.", item.position)
    above = (sp.Ge if item.text == "[" else sp.Gt)(value, ends[0]) if ends[0] != -sp.oo else True
    return sp.And(above, (sp.Le if item.closer == "]" else sp.Lt)(value, ends[1]) if ends[1] != sp.oo else True)
