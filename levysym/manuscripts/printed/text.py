"""The printed text: words, formulas, annotations and boundaries, in their order."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

from levysym.tex.expanding.macros import Macro
from levysym.tex.expanding.pieces import Piece, Place
from levysym.tex.reading.choices import Choice, Conventions
from levysym.tex.reading.mathematics import Mathematics

_SIZES = (r"\left", r"\middle", r"\right")
_LAYOUT = ("&", "\\\\", r"\nonumber", *_SIZES)
LONGEST_QUOTE = 200  # in pieces


@dataclass(frozen=True)
class Prose:
    """Words and punctuation, with no commands. `cites` has the labels that they refer to, `labels` their own."""

    text: str
    cites: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Formula:
    """Its pieces are expanded, and are single letters. `problem` says why it cannot be read, if it cannot."""

    pieces: tuple[Piece, ...] = field(repr=False)
    place: Place
    is_displayed: bool
    problem: str = ""
    cites: tuple[str, ...] = ()

    @cached_property
    def tokenized(self) -> dict[tuple[Conventions, Choice | None], tuple[Mathematics | str, dict[Choice, int]]]:
        """Its items and the choices that were met, in each reading that some stage has asked for."""
        return {}

    def __str__(self) -> str:
        return self.quoted(0, len(self.pieces))

    def quoted(self, first: int, last: int) -> str:
        """These pieces on one line, without their layout."""
        kept = [piece.text for piece in self.pieces[first : min(last + 1, first + LONGEST_QUOTE)]]
        is_invisible = [text == "." and before in _SIZES for before, text in zip(["", *kept], kept, strict=False)]
        texts = _balanced([t for t, hidden in zip(kept, is_invisible, strict=True) if not hidden and t not in _LAYOUT])
        pairs = zip(texts, [*texts[1:], ""], strict=False)
        spaced = (a + " " * (a[0] == "\\" and a[-1].isalpha() and b[:1].isalpha()) for a, b in pairs)
        return " ".join("".join(spaced).split())

    def place_of(self, position: int) -> Place:
        return self.pieces[min(position, len(self.pieces) - 1)].place if self.pieces else self.place


def _balanced(texts: list[str]) -> list[str]:
    """Without the braces whose partners lie outside."""
    opened, lone = list[int](), set[int]()
    for i, text in enumerate(texts):
        if text == "{":
            opened.append(i)
        elif text == "}" and not opened:
            lone.add(i)
        elif text == "}":
            opened.pop()
    lone.update(opened)
    return [text for i, text in enumerate(texts) if i not in lone]


@dataclass(frozen=True)
class Annotation:
    """`name` is the formula between the dollar signs of a `let`."""

    text: str
    place: Place
    name: Formula | None = None


@dataclass(frozen=True)
class Omission:
    """Something that is not read, such as a file that is missing."""

    reason: str
    place: Place


@dataclass(frozen=True)
class Boundary:
    """An aside, such as a footnote or a title, stands outside the sentence that it interrupts."""

    kind: Literal["begin", "end", "section", "heading", "paragraph", "item", "aside", "end of aside"]
    name: str = ""  # of an environment
    title: str = field(default="", compare=False)  # of a section, with any formula between dollar signs


Block = Prose | Formula | Annotation | Omission | Boundary


@dataclass(frozen=True)
class PrintedText:
    """`included` has the identities of the other files that were read in."""

    blocks: tuple[Block, ...]
    included: frozenset[Path] = frozenset()
    macros: Mapping[str, Macro] = field(default_factory=dict, repr=False)  # that it defines anywhere
    placed: frozenset[int] = frozenset()  # the lines of the sidecar that name a formula of this text
