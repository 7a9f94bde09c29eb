"""A letter with its scripts, and the symbol or the unknown function that it names."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from levysym.errors import ParseError
from levysym.tex.notation import ACCENTS, FONTS, GREEK, Notation
from levysym.tex.reading.groups import Cursor, Group, Item, leaves, spelled, split
from levysym.tex.reading.reader import SIGNS, Reader
from levysym.tex.reading.spelling import NAME, TEXT, WORD
from levysym.tex.reading.uses import STARS, is_bracketed, is_letter

RATE = "^{()}"  # ends the name of a function whose first argument is printed there
_LABEL_MARKS = (*STARS, ",", TEXT, WORD, r"\dagger", r"\circ")


@dataclass(frozen=True)
class Head:
    letter: str
    below: Sequence[Item] | None
    above: Sequence[Item] | None
    primes: int
    position: int

    @property
    def key(self) -> str:
        return self.letter + (f"_{{{spelled(self.below)}}}" if self.below else "")

    @property
    def raised(self) -> str:
        return spelled(self.above) if self.above else ""

    @property
    def has_label(self) -> bool:
        """Whether the superscript is part of the name, and no power."""
        if not (above := self.above):
            return False
        return any(item.text in _LABEL_MARKS for item in above) or self.raised in SIGNS or is_bracketed(above)

    def name(self, with_index: bool = True) -> str:
        index = (self.below or ()) if with_index else ()
        word = "".join(item.word if item.word else item.text.lstrip("\\") for item in index)
        is_simple = all(not isinstance(item, Group) for item in index) and re.fullmatch(r"[A-Za-z]*|[0-9]+", word)
        if "{" in self.letter or not is_simple or self.has_label:
            return (self.key if with_index else self.letter) + f"^{{{self.raised}}}" * self.has_label
        if self.letter[1:] in GREEK or not self.letter.startswith("\\"):
            return self.letter.removeprefix("\\") + f"_{word}" * bool(word)
        return self.letter

    def role(self, notation: Notation) -> str | None:
        """Which named function it stands for. Z is one only with its rate."""
        role = notation.role(self.letter)
        has_rate = bool(self.above) and (self.above or ())[0].text == "("
        has_other_label = self.has_label and not is_bracketed(self.above or ())
        return None if (role == "Z" and not has_rate) or has_other_label else role


def take_head(cursor: Cursor) -> Head:
    item = cursor.advance()
    if item.text[1:] in ACCENTS | FONTS:
        content = cursor.argument()
        letter = f"{item.text}{{{spelled(content)}}}"
        if any(part.text in (*SIGNS, "(") for part in content) or all(part.is_number for part in content):
            raise ParseError(f"{item.text} needs a letter.", item.position)
    else:
        letter = item.word if item.text == NAME else rf"\mathrm{{{item.word.strip()}}}" if item.word else item.text
    return Head(letter, *cursor.scripts(), item.position)


def indexed(reader: Reader, head: Head, *args: Expr) -> Expr:
    """A symbol or a call. An index that moves is an argument."""
    index, primes = head.below or (), "'" * head.primes * (not args)
    scripts = [*index, *((head.above or ()) if head.has_label else ())]
    is_moving = any(token.text in reader.bound for token in leaves(scripts))
    if (is_moving or any(item.text in SIGNS for item in index[1:-1])) and not head.has_label:
        try:
            indices = [reader.value(part, head.position) for part in split(index, ",")]
            return sp.Function(f"{head.name(with_index=False)}{primes}_")(*indices, *args)
        except ParseError:
            pass
    name = (head.key if primes and not head.has_label else head.name()) + primes
    if is_moving:
        found = reader.opaque(scripts, f"{head.letter}{primes}_{{{{}}}}", *args)
    else:
        found = sp.Function(name)(*args) if args else reader.symbol(name)
    letters = [sp.Dummy("x", dummy_index=i) for i in range(len(args))]
    if args and is_bracketed(head.above or ()) and not is_moving:
        return reader.explained(found, lambda trial: _with_its_rate(trial, head, letters), *letters)
    if not _may_be_an_index(index) or any(token.text in reader.bound for token in leaves(head.above or ())):
        return found
    return reader.explained(found, lambda trial: _as_a_member(trial, head, primes, letters), *letters)


def _may_be_an_index(index: Sequence[Item]) -> bool:
    """Two letters side by side are more likely a word."""
    has_word = any(is_letter(a) and is_letter(b) for a, b in itertools.pairwise(index))
    return bool(index) and not has_word and not any(token.word for token in leaves(index))


def _with_its_rate(reader: Reader, head: Head, letters: Sequence[Expr]) -> Expr:
    """The q of W^{(q)}(x) is a first argument."""
    return sp.Function(head.key + RATE)(reader.value(head.above or (), head.position), *letters)


def _as_a_member(reader: Reader, head: Head, primes: str, letters: Sequence[Expr]) -> Expr:
    """Of the family that has all its indices for arguments."""
    indices = [reader.value(part, head.position) for part in split(head.below or (), ",")]
    return sp.Function(f"{head.name(with_index=False)}{primes}_")(*indices, *letters)
