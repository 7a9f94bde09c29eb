"""Lines of a source in the terminal, with a part of them marked or changed."""

import sys
from collections.abc import Iterator

from rich.cells import cell_len, chop_cells
from rich.text import Text

from levysym.checking.result import Excerpt

MOST_LINES = 8
CONTEXT = 12  # the fewest characters that are kept on each side of the part, in a line that is too long
CUT = "..."


def printable(text: str) -> str:
    """Without control characters, and in the terminal's encoding."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return "".join(c if c.isprintable() else " " for c in text).encode(encoding, "backslashreplace").decode(encoding)


def marked_lines(excerpt: Excerpt, width: int) -> Iterator[Text]:
    for number, before, part, after in _rows(excerpt, width):
        yield Text.assemble((f"{_margin(excerpt, number)} | ", "blue"), before, (part, "bold red"), after)
        if part.strip():
            marks = " " * (cell_len(before + part) - cell_len(part.lstrip())) + "^" * cell_len(part.strip())
            yield Text.assemble((f"{_margin(excerpt, None)} | ", "blue"), (marks, "bold red"))


def repaired_lines(excerpt: Excerpt, width: int) -> Iterator[Text]:
    """The old lines and the new ones, as a diff has them."""
    for mark, colour, lines in (("-", "red", excerpt), ("+", "green", excerpt.mended)) if excerpt.mended else ():
        assert lines is not None
        for number, before, part, after in _rows(lines, width):
            margin = f"{_margin(lines, number)} {mark} "
            yield Text.assemble((margin, colour), before, (part, f"bold {colour}"), after)


def _margin(excerpt: Excerpt, number: int | None) -> str:
    return str(number or "").rjust(len(str(excerpt.line + excerpt.text.count("\n"))) + 2)


def _rows(excerpt: Excerpt, width: int) -> Iterator[tuple[int | None, str, str, str]]:
    """Each has its line number unless it goes on from the row above, and the text before, in and after the part."""
    room, start, rows = width - len(_margin(excerpt, None)) - 3, 0, 0
    for number, line in enumerate(excerpt.text.split("\n"), excerpt.line):
        low, high = (min(max(offset - start, 0), len(line)) for offset in (excerpt.start, excerpt.end))
        before, part, after = _fitted(printable(line[:low]), printable(line[low:high]), printable(line[high:]), room)
        done, start = 0, start + len(line) + 1
        for row in chop_cells(before + part + after, room) or [""]:
            if (rows := rows + 1) > MOST_LINES:
                yield None, CUT, "", ""
                return
            first, last = (max(offset - done, 0) for offset in (len(before), len(before + part)))
            yield None if done else number, row[:first], row[first:last], row[last:].rstrip()
            done += len(row)


def _fitted(before: str, part: str, after: str, room: int) -> tuple[str, str, str]:
    """A line that is too long loses its end first, and then its start."""
    if (excess := cell_len(before + part + after) - room) > 0 and len(after) > CONTEXT + len(CUT):
        after = after[: max(len(after) - excess - len(CUT), CONTEXT)] + CUT
    if (excess := cell_len(before + part + after) - room) > 0 and len(before) > CONTEXT + len(CUT):
        before = CUT + before[-max(len(before) - excess - len(CUT), CONTEXT) :]
    return before, part, after
