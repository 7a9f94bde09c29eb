"""A name as a definition spells it, with slots for the letters that may change: the b of τ_b⁺, the q of W⁽q⁾."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from sympy import Expr

from levysym.errors import LevySymError
from levysym.tex.reading.groups import BRACKETS, Cursor, Group, Item, leaves, spelled, split
from levysym.tex.reading.heads import Head, take_head
from levysym.tex.reading.reader import Reader
from levysym.tex.reading.uses import is_bracketed, is_letter, is_name

Part = tuple[Item, ...]
Values = dict[sp.Symbol, Expr]


@dataclass(frozen=True, eq=False)
class Spelling:
    """A letter with the parts of its scripts, and those of the brackets after it. Two are equal if they print alike."""

    letter: str
    primes: int = 0
    below: tuple[Part, ...] = ()
    above: tuple[Part, ...] = ()
    is_bracketed: bool = False  # above
    args: tuple[Part, ...] = ()

    @staticmethod
    def of(head: Head, group: Item | None = None) -> "Spelling":
        above = head.above or ()
        brackets = above[0] if is_bracketed(above) and isinstance(above[0], Group) else None
        args = _parts(group.items) if isinstance(group, Group) and group.text == "(" else ()
        raised = _parts(above if brackets is None else brackets.items)
        return Spelling(head.letter, head.primes, _parts(head.below or ()), raised, brackets is not None, args)

    @property
    def parts(self) -> tuple[Part, ...]:
        return (*self.below, *self.above, *self.args)

    @property
    def shape(self) -> tuple[object, ...]:
        return self.letter, self.primes, len(self.below), len(self.above), self.is_bracketed, len(self.args)

    @property
    def is_a_capital(self) -> bool:
        return self.letter.strip("}")[-1].isupper() and not self.letter[1:].isalpha()

    @property
    def is_bare(self) -> bool:
        return not (self.parts or self.primes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spelling) and self.latex == other.latex

    def __hash__(self) -> int:
        return hash(self.latex)

    def __str__(self) -> str:
        return self.latex

    @cached_property
    def latex(self) -> str:
        below, above, args = (",".join(map(spelled, parts)) for parts in (self.below, self.above, self.args))
        above = f"({above})" if self.is_bracketed else above
        scripts = f"_{{{below}}}" * bool(below) + f"^{{{above}}}" * bool(above)
        return self.letter + "'" * self.primes + scripts + f"({args})" * bool(args)

    def without_time(self) -> "list[tuple[Spelling, Part]]":
        """Each way to take a time out of it: from its brackets or from its index."""
        found = [(replace(self, args=()), self.args[0])] if len(self.args) == 1 else []
        return [*found, *([(replace(self, below=self.below[:-1], args=()), self.below[-1])] if self.below else [])]


def _parts(items: Sequence[Item]) -> tuple[Part, ...]:
    return tuple(tuple(part) for part in split(Cursor(items, 0).items, ",", ";")) if items else ()


def spelling_of(items: Sequence[Item]) -> Spelling | None:
    """Of items that are one name, as W⁽q⁾(x) is. The name of a process may stand in its family, as in (X_t)_{t≥0}."""
    cursor = Cursor(items, 0)
    if isinstance(group := cursor.peek(), Group) and group.text in BRACKETS:
        is_a_family = cursor.peek(1).text == "_" or (len(cursor.items) == 1 and len(_members(group)) > 1)
        return spelling_of(_members(group)[0]) if is_a_family else None
    if not is_letter(cursor.peek()):
        return None
    try:
        head = take_head(cursor)
    except LevySymError:
        return None
    cursor.take(r"\!")
    found = Spelling.of(head, cursor.bracket())
    is_open = [spelled(arg) for arg in found.args] == [r"\cdot"]
    return None if cursor.peek().text else replace(found, args=()) if is_open else found


def _members(group: Group) -> list[list[Item]]:
    return split(group.items, ",", ";", ":", "|", r"\mid")


@dataclass(frozen=True)
class Name:
    """`slots` has a letter for each part of the spelling, or None for a part that must stand as it is."""

    spelling: Spelling
    slots: tuple[sp.Symbol | None, ...]

    @staticmethod
    def of(spelling: Spelling, reader: Reader, free: Collection[str] | None = None) -> "Name":
        """A part is a slot if it is one letter, and that is `free`. Without that list, any letter is."""
        is_slot = [is_name(part) and (free is None or _letter(part) in free) for part in spelling.parts]
        letters = (_symbol(reader, part) if own else None for part, own in zip(spelling.parts, is_slot, strict=True))
        return Name(spelling, tuple(letters))

    @staticmethod
    def literal(spelling: Spelling) -> "Name":
        return Name(spelling, (None,) * len(spelling.parts))

    def keeping(self, *letters: Expr) -> "Name":
        """With slots for these letters alone."""
        return Name(self.spelling, tuple(slot if slot in letters else None for slot in self.slots))

    @property
    def letter(self) -> str:
        return self.spelling.letter

    def fits(self, use: Spelling) -> bool:
        """A raised number or sign is a power or a label, and fills no slot."""
        if use.shape != self.spelling.shape:
            return False
        for slot, own, other in zip(self.slots, self.spelling.parts, use.parts, strict=True):
            is_raised = not use.is_bracketed and any(other is part for part in use.above)
            is_a_mark = spelled(other) in ("+", "-", "*", r"\star") or (is_raised and spelled(other) in "23456789")
            if spelled(own) != spelled(other) and (slot is None or is_a_mark):
                return False
        return True

    def filled(self, use: Spelling) -> list[tuple[sp.Symbol, Part]]:
        return [(slot, part) for slot, part in zip(self.slots, use.parts, strict=True) if slot is not None]

    def values(self, use: Spelling, reader: Reader) -> Values:
        return {slot: reader.value(part, 0) for slot, part in self.filled(use)}


def _letter(part: Part) -> str:
    return next(token.text for token in leaves(part) if is_letter(token) and token.text[1:] not in ("hat", "bar"))


def _symbol(reader: Reader, part: Part) -> sp.Symbol | None:
    try:
        return replace(reader.on_trial(), glossary=None).variable(part, 0)
    except LevySymError:
        return None


def letters_in(items: Sequence[Item]) -> set[str]:
    return {token.text for token in leaves(items) if is_letter(token)}


def signed_terms(items: Part) -> Iterator[tuple[int, Part]]:
    cuts = [i for i, item in enumerate(items) if item.text in "+-" and i and items[i - 1].text not in "^_"]
    for first, last in zip([0, *cuts], [*cuts, len(items)], strict=True):
        has_sign = items[first].text in "+-"
        yield -1 if items[first].text == "-" else 1, items[first + has_sign : last]
