"""A formula by cases."""

from collections.abc import Sequence

import sympy as sp
from sympy import Basic, Expr

from levysym.errors import ParseError
from levysym.tex.reading.groups import Cursor, Group, Item, split
from levysym.tex.reading.reader import RELATIONS, Reader
from levysym.tex.reading.spelling import TEXT

ENVIRONMENTS = ("cases", "dcases", "rcases", "drcases")
_OPENING_WORDS, _LAST_WORDS = ("if", "for", "when"), ("else", "otherwise", "elsewhere")


def first_word(item: Item) -> str:
    return next(iter(item.word.split()), "").strip("(.,").lower() if item.text == TEXT else ""


def opens_a_case(item: Item) -> bool:
    return first_word(item) in (*_OPENING_WORDS, *_LAST_WORDS)


def trimmed(items: Sequence[Item], *marks: str) -> list[Item]:
    """Without layout, and without these marks at the end."""
    kept = Cursor(items, 0).items
    while kept and kept[-1].text in marks:
        kept.pop()
    return kept


def cases(reader: Reader, group: Group) -> Expr:
    if group.word not in ENVIRONMENTS:
        raise ParseError(f"The environment {group.word} is no formula.", group.position)
    branches, waiting = [], None  # a value whose condition is on the next row
    for row in _rows(group.items):
        cut = next((i for i, item in enumerate(row) if opens_a_case(item)), None)
        if cut is None and waiting is None and row[-1].text == "," and not any(i.text in RELATIONS for i in row):
            waiting = row
            continue
        cut = cut if cut is not None else max((i for i, item in enumerate(row) if item.text == "&"), default=0)
        value = reader.value(trimmed(waiting or row[:cut], ","), row[cut].position)
        branches.append((value, _case(reader, row[cut], trimmed(row[cut + 1 :], ",", ".", ";"), group.end)))
        waiting = None
    if not branches or waiting is not None:
        raise ParseError("Each case needs a value and a condition.", group.position)
    return sp.Piecewise(*branches)


def _case(reader: Reader, opening: Item, items: Sequence[Item], end: int) -> Basic:
    if first_word(opening) in _LAST_WORDS and not items:
        return sp.true
    has_more_words = len(opening.word.split()) > 1 and opening.word.split()[1:] != ["all"]
    try:
        if not has_more_words or reader.is_strict:
            return reader.condition(items, end)
    except ParseError:
        if reader.is_strict or not items:
            raise
    reader.doubt("The condition of a case is in words.", end)
    return reader.opaque([*[opening] * has_more_words, *items], r"\mathbf{1}({})") > 0


def _rows(items: Sequence[Item]) -> list[list[Item]]:
    """A line that only carries a formula or a condition on joins the one before."""
    rows: list[list[Item]] = []
    for row in (row for row in split(items, r"\\") if Cursor(row, 0).items):
        if rows and [item.text for item in row[:2]] == ["&", r"\quad"]:
            rows[-1] += row[2:]
        else:
            rows.append(row[1:] if row[0].text == "&" else row)
    return rows
