"""From pieces of a formula back to the characters that the author typed."""

import re
from collections.abc import Sequence

from levysym.checking.result import Excerpt
from levysym.tex.expanding.pieces import Piece, Source

_TOKEN = re.compile(r"\\[A-Za-z@]+|\\.|.", re.DOTALL)
_SIZE_BEFORE = re.compile(r"\\(?:left|[bB]igg?l?)\s*\Z")
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
FARTHEST_BRACE = 400  # in characters


def typed_span(pieces: Sequence[Piece]) -> tuple[int, int]:
    """In the source of the first of them. It takes in the whole of each macro that it touches, with its arguments."""
    source = pieces[0].source
    offsets = [piece.offset for piece in pieces if piece.source is source]
    start, last = min(offsets), _TOKEN.match(source.text, max(offsets))
    start -= len(size[0]) if (size := _SIZE_BEFORE.search(source.text[max(0, start - 20) : start])) else 0
    return _balanced(source.text, start, last.end() if last else len(source.text))


def _balanced(text: str, start: int, end: int) -> tuple[int, int]:
    opened = list[int]()
    for brace in _BRACE.finditer(text, max(0, start - FARTHEST_BRACE), end + FARTHEST_BRACE):
        if brace[0] == "{":
            opened.append(brace.start())
        elif brace[0] == "}" and opened:
            opener = opened.pop()
            start = opener if opener < start <= brace.start() < end else start
            end = brace.end() if start <= opener < end <= brace.start() else end
    return start, end


def excerpt(source: Source, start: int, end: int, replacement: str | None = None) -> Excerpt:
    """The lines as they are in the file. Where code was blanked out, the part may stand a little elsewhere."""
    first, last = source.place(start).line, source.place(max(start, end - 1)).line
    part, before = source.text[start:end], start - source.text.rfind("\n", 0, start) - 1
    typed = source.lines(first, last)
    starts = [found.start() for found in re.finditer(re.escape(part), typed)]
    if not starts:
        return Excerpt(first, typed, min(before, len(typed)), min(before + len(part), len(typed)))
    nearest = min(starts, key=lambda offset: abs(offset - before))
    return Excerpt(first, typed, nearest, nearest + len(part), replacement)
