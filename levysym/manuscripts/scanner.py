"""Find the formulas, the annotations and the scopes of a manuscript, in their order."""

import bisect
import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from levysym.manuscripts.macros import MISSING
from levysym.manuscripts.sources import ANNOTATION, PARAGRAPH, Piece

DISPLAY = re.compile(
    r"\\begin\{((?:equation|align|flalign|alignat|eqnarray|gather|multline|displaymath|dmath|IEEEeqnarray)\*?)\}"
)
CLOSERS = {"$": "$", "$$": "$$", r"\[": r"\]", r"\(": r"\)", r"\begin{math}": r"\end{math}"}
SECTIONS = (r"\part", r"\chapter", r"\section", r"\subsection")
GOES_ON = re.compile(r"[\s&]*(=|\+|\\(times|cdot(?!s)|[lg]eq?(?!ft)|stackrel|overset))")
REMEMBERED_WORDS = 30


@dataclass
class Formula:
    """`before` and `after` are the words of its sentence."""

    pieces: list[Piece]
    opening: Piece
    is_displayed: bool
    before: str = ""
    after: list[str] = field(default_factory=list)

    @cached_property
    def _spelled(self) -> tuple[str, list[int]]:
        parts = [piece.text + " " * (piece.text[0] == "\\" and piece.text[-1].isalpha()) for piece in self.pieces]
        starts = [0]
        for part in parts:
            starts.append(starts[-1] + len(part))
        return "".join(parts), starts[:-1]

    @property
    def text(self) -> str:
        return self._spelled[0]

    def source(self, start: int, end: int) -> str:
        """As the author typed it, on one line and without its layout."""
        first, last = (max(0, bisect.bisect(self._spelled[1], position) - 1) for position in (start, end))
        kept = self.pieces[first : min(last + 1, first + 200)]
        texts = [piece.text for piece in kept if piece.text not in ("&", "\\\\", r"\left", r"\right", r"\nonumber")]
        return " ".join(
            "".join(
                a + " " * (a[0] == "\\" and a[-1].isalpha() and b[:1].isalpha())
                for a, b in zip(texts, [*texts[1:], ""], strict=False)
            ).split()
        )

    def piece_at(self, position: int) -> Piece:
        return self.pieces[max(0, bisect.bisect(self._spelled[1], position) - 1)] if self.pieces else self.opening


@dataclass(frozen=True)
class Mark:
    """`kind` is "annotation", "unread", "begin", "end" or "section"."""

    kind: str
    text: str
    place: Piece


def scan(stream: Iterable[Piece]) -> list[Formula | Mark]:
    events: list[Formula | Mark] = []
    for event in _events(stream):
        last = events[-1] if events else None
        if isinstance(event, Formula) and isinstance(last, Formula) and _is_next_row(event, last):
            last.pieces += [event.opening._replace(text="\\\\"), *event.pieces]
        else:
            events.append(event)
    return events


def _is_next_row(formula: Formula, last: Formula) -> bool:
    """Whether a display comes right after another, and starts with = or with an operator."""
    start = "".join(piece.text for piece in formula.pieces[:12])
    return formula.is_displayed and last.is_displayed and not formula.before and bool(GOES_ON.match(start))


def _events(stream: Iterable[Piece]) -> Iterator[Formula | Mark]:
    pieces = iter(stream)
    words: deque[str] = deque(maxlen=REMEMBERED_WORDS)
    last: Formula | None = None
    waiting = next(pieces, None)
    while (piece := waiting) is not None:
        text, waiting = piece.text, None
        if text in CLOSERS or (text[0] == "\\" and DISPLAY.fullmatch(text)):
            last = Formula([], piece, text not in ("$", r"\(", r"\begin{math}"), " ".join(words))
            marks, closed, waiting = _fill(last, pieces)
            yield from marks
            if closed:
                yield last
            elif last.is_displayed:
                yield Mark("unread", f"{text} is not closed", piece)
            if last.is_displayed:
                words.clear()
                last = None if [p.text for p in last.pieces[-3:] if p.text.strip()][-1:] == ["."] else last
        elif text.startswith((ANNOTATION, MISSING)):
            yield _mark(piece)
        elif text.startswith((r"\begin{", r"\end{")) or text in SECTIONS:
            yield Mark("section" if text in SECTIONS else text[1 : text.index("{")], text, piece)
        elif text.isalpha():
            words.append(text.lower())
            if last is not None and len(last.after) < REMEMBERED_WORDS:
                last.after.append(text.lower())
        elif text == "." or (text == PARAGRAPH and not piece.file.lower().endswith(".md")):
            words.clear()
            last = None
        waiting = waiting or next(pieces, None)


def _mark(piece: Piece) -> Mark:
    kind, _, text = piece.text.partition(" ")
    return Mark("annotation" if kind == ANNOTATION else "unread", text, piece)


def _fill(formula: Formula, pieces: Iterator[Piece]) -> tuple[list[Mark], bool, Piece | None]:
    """Take the formula's pieces. Returns the marks among them, whether it was closed, and a piece that is left over."""
    closer = CLOSERS.get(formula.opening.text) or formula.opening.text.replace("begin", "end", 1)
    marks: list[Mark] = []
    depth = 0
    spans_paragraphs = formula.is_displayed and formula.opening.file.lower().endswith(".md")
    for piece in pieces:
        if piece.text == closer and (depth <= 0 or closer != "$"):
            break
        if piece.text == "$$" and closer == "$":
            return marks, True, piece._replace(text="$")
        if (
            (piece.text == PARAGRAPH and not spans_paragraphs)
            or piece.text in SECTIONS
            or DISPLAY.fullmatch(piece.text)
            and not spans_paragraphs
        ):
            return marks, False, piece
        if piece.text.startswith((ANNOTATION, MISSING)):
            marks.append(_mark(piece))
        elif not re.fullmatch(DISPLAY.pattern.replace("begin", "(?:begin|end)"), piece.text):
            depth += (piece.text == "{") - (piece.text == "}")
            formula.pieces.append(piece)
    else:
        return marks, False, None
    if re.search("alignat|IEEE", closer) and "}" in (texts := [piece.text for piece in formula.pieces]):
        del formula.pieces[: texts.index("}") + 1]
    return marks, True, None
