"""The rows of a formula, with what only lays them out dissolved, and with their numbers and moduli set apart."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from levysym.tex.reading import cases
from levysym.tex.reading.groups import Group, Item, spelled, split
from levysym.tex.reading.spelling import RELATION_SIGNS, TEXT, Token

GAPS = ("&", r"\quad")
MODULUS = r"\pmod"  # opens a group that holds the modulus of a congruence
_TABLES = ("array", "matrix", "IEEEeqnarraybox", *cases.ENVIRONMENTS)
_MOD_IN_WORDS = re.compile(r"\(?\s*mod(?:ulo)?\.?\s*(\d*)\s*\)?[.,]?")


@dataclass(frozen=True)
class Row:
    number: int
    items: tuple[Item, ...]
    tag: str = ""
    keys: tuple[str, ...] = ()  # by which the text can cite it

    @cached_property
    def leading_gaps(self) -> int:
        return next((i for i, item in enumerate(self.items) if item.text not in GAPS), len(self.items))


def rows_of(items: Sequence[Item]) -> list[Row]:
    found = []
    for number, whole in enumerate(split(_dissolved(items), "\\\\")):
        row, tag = _without_tag(whole)
        keys = (*(item.word.strip() for item in whole if item.text == r"\label"), *[tag] * bool(tag))
        found.append(Row(number, tuple(_with_remarks_opened(list(_with_moduli(row)))), tag, keys))
    return found


def _dissolved(items: Sequence[Item]) -> Sequence[Item]:
    """A table that is the whole formula, and has relations in its first columns, is a system of equations."""
    real = [item for item in items if item.text not in (*GAPS, r"\label", r"\tag", ".", ",")]
    if len(real) != 1 or not isinstance(table := real[0], Group) or table.word not in _TABLES:
        return items
    first, *others = split(split(table.items, "\\\\")[0], "&")
    is_system = any(item.text in RELATION_SIGNS for item in (*first, *(others[0][:1] if others else ())))
    is_system |= table.word == "array"
    return (
        [part for item in items for part in (_dissolved(table.items) if item is table else [item])]
        if is_system
        else items
    )


def _without_tag(row: list[Item]) -> tuple[list[Item], str]:
    marks = sorted((item for item in row if item.text in (r"\tag", r"\label")), key=lambda item: item.text != r"\tag")
    row = [item for item in row if item.text not in (r"\tag", r"\label")]
    last = row[-1] if len(row) > 1 and row[-2].text == r"\quad" else None
    if isinstance(last, Group) and last.text == "(" and all(item.is_number for item in last.items):
        return row[:-2], f"({spelled(last.items)})"
    return row, f"({marks[0].word.strip('()')})" if marks else ""


def _modulus_in(items: Sequence[Item]) -> Sequence[Item] | None:
    """What follows the word mod, if the items start with it."""
    first = items[0] if items else Token("", 0)
    if first.text in (r"\mod", r"\bmod"):
        return items[1:]
    found = _MOD_IN_WORDS.fullmatch(first.word.strip()) if first.text == TEXT else None
    return None if found is None else [Token(found[1], first.position)] if found[1] else items[1:]


def _with_moduli(row: Sequence[Item]) -> Iterator[Item]:
    """A modulus in brackets or in words belongs to the relation. So may a last mod with no brackets."""
    last_sign = max((i for i, item in enumerate(row) if item.text in RELATION_SIGNS), default=len(row))
    index = 0
    while index < len(row):
        item, end = row[index], index + 1
        modulus = _modulus_in(item.items) if isinstance(item, Group) and item.text == "(" else None
        if index > last_sign and _modulus_in([item]) is not None and _ends_a_congruence(row, last_sign, index):
            end = next((i for i in range(end, len(row)) if row[i].text in (*GAPS, ",", ".", ")", TEXT)), len(row))
            modulus = _modulus_in(row[index:end])
            end += end < len(row) and row[end].text == ")"
        yield Group(MODULUS, item.position, "", tuple(modulus), "", item.position) if modulus else item
        index = end if modulus else index + 1


def _ends_a_congruence(row: Sequence[Item], sign: int, index: int) -> bool:
    """It does in 9 + 8 = 5 mod 12 and in 17 = 5 mod 12, but r = 17 mod 5 and 2 = 17 mod 5 take a remainder."""
    if (
        row[index].text == TEXT
        or row[sign].text == r"\equiv"
        or row[index - 1].text in GAPS
        or row[index - 1].text == ","
    ):
        return True
    if any(item.text in (r"\mod", r"\bmod") for item in row[:sign]):
        return False
    left = [item for item in row[:sign] if item.text not in GAPS]
    numbers = [item.text for item in row[sign + 1 : index + 2] if item.text.isdigit() and len(item.text) < 20]
    is_reduced = index == sign + 2 and len(numbers) == 2 and int(numbers[0]) < int(numbers[1])
    return is_reduced or (len(left) > 1 and left[1].text not in ("_", "(", "="))


def _with_remarks_opened(row: Sequence[Item]) -> Iterator[Item]:
    """Brackets that hold relations or words, and stand apart from the formula, only set off a remark."""
    for index, item in enumerate(row):
        stands_apart = index == 0 or row[index - 1].text in (*GAPS, ",")
        is_last = index + 1 == len(row) or row[index + 1].text in (*GAPS, ",", ".")
        if isinstance(item, Group) and item.text in ("(", "[") and stands_apart and is_last and _is_a_remark(item):
            yield from (Token(";", item.position), *item.items, Token(";", item.end))
        else:
            yield item


def _is_a_remark(group: Group) -> bool:
    return any(item.text in RELATION_SIGNS for item in group.items) or any(
        item.text == TEXT for item in group.items[:1]
    )
