"""Indicators, expectations and probabilities. They are named by their spelling, and their meaning is noted."""

import sympy as sp
from sympy import Expr

from levysym.calculus.expectation import IndicatorOf
from levysym.errors import ParseError
from levysym.tex.notation import ACCENTS, FONTS
from levysym.tex.reading.calls import has_condition
from levysym.tex.reading.events import averaged, event
from levysym.tex.reading.groups import BRACKETS, Cursor, Group, Item, mentions
from levysym.tex.reading.reader import ENDS_A_TERM, RELATIONS, Reader
from levysym.tex.reading.spelling import EXPECTATIONS, INDICATOR, Token
from levysym.tex.reading.uses import is_letter


def _is_event(item: Item) -> bool:
    return isinstance(item, Group) and mentions(item.items, *RELATIONS, r"\in")


def starts_an_indicator(reader: Reader, cursor: Cursor) -> bool:
    text, has_index = cursor.peek().text, cursor.peek(1).text == "_"
    return text == INDICATOR or (text == "1" and has_index) or (text == "I" and _is_event(cursor.peek(1 + has_index)))


def indicator(reader: Reader, cursor: Cursor) -> Expr:
    position, start = cursor.advance().position, cursor.index
    if cursor.take("_"):
        items = cursor.argument()
    elif group := cursor.bracket((*BRACKETS, "{")):
        items = [group]
    elif reader.is_strict:
        raise ParseError("An indicator needs its event.", position)
    else:
        return reader.symbol(INDICATOR)
    if not mentions(items, *RELATIONS, r"\in") and (point := cursor.bracket()):
        items = [*point.items, Token(r"\in", position), *items]
    try:
        return sp.Piecewise((1, reader.condition(items, position)), (0, True))
    except ParseError:
        named = reader.opaque(cursor.since(start), r"\mathbf{1}{}")
        return reader.explained(named, lambda trial: IndicatorOf(event(trial, items)))


def starts_an_expectation(reader: Reader, cursor: Cursor) -> bool:
    """A plain E or P is one only by what follows it."""
    letter = cursor.peek().text
    if letter not in ("E", "P"):
        return letter in EXPECTATIONS
    ahead = Cursor(cursor.items[cursor.index + 1 : cursor.index + 8], cursor.end)
    below, above, _ = ahead.scripts()
    after = ahead.peek()
    if after.text == "(":
        is_conditioned = isinstance(after, Group) and has_condition(after)
        return is_conditioned or (not below if letter == "E" else _is_event(after))
    if after.text in BRACKETS:
        return True
    has_operand = letter == "E" and (is_letter(after) or after.text == r"\int") and above is None
    if has_operand and not reader.is_strict:
        reader.mild_doubt("E is read as an expectation.")
    return has_operand and not reader.is_strict


def expectation(reader: Reader, cursor: Cursor) -> Expr:
    first, start = cursor.advance(), cursor.index
    cursor.scripts()
    cursor.take(r"\!")
    scripts = cursor.since(start)
    if group := cursor.bracket((*BRACKETS, "{")):
        body = list(group.items)
        if cursor.peek().text == "_" and cursor.peek(2).text != "^" and not mentions([cursor.peek(1)], "="):
            scripts += [cursor.advance(), cursor.advance()]  # the law, as in E[X]_P
    elif is_letter(cursor.peek()) or cursor.peek().text == INDICATOR:
        body = bare_operand(reader, cursor)
    elif first.text == r"\mathrm{V}" or cursor.peek().text in ENDS_A_TERM:
        cursor.index = start
        return reader.symbol(first.text)
    else:
        return reader.unread(cursor, start - 1, "An expectation needs brackets here.")
    name = first.text if first.text in EXPECTATIONS else rf"\mathrm{{{first.text}}}"
    opener, closer = ("(", ")") if name == r"\mathrm{P}" else ("[", "]")
    name = name.replace("{V}", "{Var}")
    named = reader.opaque([*scripts, Group(opener, 0, "", tuple(body), closer, 0)], name + "{}")
    return reader.explained(named, lambda trial: averaged(trial, name, scripts, body))


def bare_operand(reader: Reader, cursor: Cursor) -> list[Item]:
    start, first = cursor.index, cursor.advance()
    if first.text[1:] in ACCENTS | FONTS:
        cursor.argument()
    cursor.scripts()
    if first.text != "e" and cursor.bracket() and cursor.take("^"):
        cursor.argument()
    if is_letter(cursor.peek()):
        reader.mild_doubt("It is not clear how far an expectation without brackets reaches.")
    return cursor.since(start)
