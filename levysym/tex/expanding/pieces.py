"""A text, and its pieces: commands, words and characters, each with its place."""

import bisect
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

PARAGRAPH, SPACE = "\n\n", " "
CODE = "\ufffc"  # stands where code, or its result, is printed
# Pieces that print nothing. Their text may go on, after a space.
ANNOTATION = "%levysym"
OMISSION = "%omitted"  # something here is not read, and why
UNSURE, SURE = "%unsure", "%sure"  # around text that may or may not be printed
END_OF_FILE = "%end"
PRIMITIVE = -1  # the depth of a command that has its own meaning, whatever its name stands for now

Dialect = Literal["tex", "package", "markdown", "formula"]

_LISTINGS = (
    r"[BLS]?[Vv]erbatim\w*|lstlisting|minted|alltt|filecontents|python|py(?:code|block|console|verbatim|sub)"
    r"|sage(?:block|silent|verbatim|example)|luacode|S(?:chunk|input|output|code)|knitrout|Highlighting|Code(?:Chunk|Input|Output)?"
    r"|asy"
)
_INLINE_CODE = r"lstinline|mintinline|pythoninline|py[cvb]?|Sexpr|sage|directlua|url|path|nolinkurl"
_BALANCED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]{0,999}+\}){0,999}+\}){0,999}+\}"
_COMMON = r"(?P<paragraph>\n[ \t]*+\n\s*+)|(?P<space>[ \t]++|\n)|\\[A-Za-z@]+|\\.|\$\$|#++[1-9]|#++|[^\W\d_]+|."
_TEX = (
    r"%++[ \t]*+levysym[ \t]*+:(?P<annotation>[^\n]*)"
    r"|(?P<skip>%[^\n]*+(?:\n[ \t]*+(?!\n))?|\\href\{[^{}\n]{0,999}+\})"
    r"|(?P<code>\\(?:[vV]erb\*?|lstinline(?:\[[^\]\n]{0,200}+\])?|mint(?:inline)?(?:\[[^\]\n]{0,200}+\])?\{[\w+-]+\})"
    r"(?P<bar>[^A-Za-z\s{\[])[^\n]{0,999}?(?P=bar)"
    rf"|\\(?:{_INLINE_CODE})(?:\[[^\]\n]{{0,200}}+\])?(?:\{{[\w+-]+\}}(?=\{{))?{_BALANCED})"
    rf"|(?P<listing>\\begin[ \t]*\{{(?P<name>(?:{_LISTINGS})\*?)\}}.*?(?:(?P<closed>\\end[ \t]*\{{(?P=name)\}})|\Z))|"
)
_MARKDOWN = r"<!--\s*+levysym\s*+:(?P<annotation>.*?)(?:-->|\Z)|(?P<heading>^#{1,6} )|"
_PATTERNS = {
    "tex": re.compile(_TEX + _COMMON, re.DOTALL),
    "package": re.compile(_TEX + _COMMON, re.DOTALL),
    "markdown": re.compile(_MARKDOWN + _COMMON, re.DOTALL | re.MULTILINE),
    "formula": re.compile(_COMMON, re.DOTALL),
}
_SHOWN = {"paragraph": PARAGRAPH, "space": SPACE, "heading": r"\section", "code": CODE}


class Place(NamedTuple):
    """In a notebook, the line is counted within the cell."""

    file: str
    line: int
    cell: int | None = None


@dataclass(frozen=True, eq=False)
class Source:
    """One file, or one cell of a notebook."""

    name: str
    text: str = field(repr=False)
    dialect: Dialect = "tex"
    cell: int | None = None
    typed: str = field(default="", repr=False)  # with the same lines as `text`, in which code has been blanked out

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    def place(self, offset: int) -> Place:
        return Place(self.name, bisect.bisect(self._line_starts, offset), self.cell)

    def lines(self, first: int, last: int) -> str:
        """As they were typed."""
        return "\n".join((self.typed or self.text).split("\n", last)[first - 1 : last])


class Piece(NamedTuple):
    """What a macro makes has the place of the macro's use, and `depth` counts the macros that it came through.

    `fence` has "(" and ")" where a sum starts and ends that a macro has put in with no brackets.
    """

    text: str
    source: Source
    offset: int
    depth: int = 0
    fence: str = ""

    @property
    def place(self) -> Place:
        return self.source.place(self.offset)

    @property
    def is_command(self) -> bool:
        return self.text[0] == "\\"

    def saying(self, text: str) -> "Piece":
        """Another text at the same place."""
        return Piece(text, self.source, self.offset, self.depth)

    def omission(self, reason: str) -> "Piece":
        return self.saying(f"{OMISSION} {reason}")


def pieces(source: Source) -> list[Piece]:
    """Comments and listings are left out."""
    result: list[Piece] = []
    for found in _PATTERNS[source.dialect].finditer(source.text):
        kind, offset = found.lastgroup, found.start()
        if kind is None:
            result.append(Piece(found[0], source, offset))
        elif kind == "annotation":
            result.append(Piece(f"{ANNOTATION} {found[kind].strip()}", source, offset))
        elif kind == "listing" and not found["closed"]:
            result.append(Piece(rf"{OMISSION} \begin{{{found['name']}}} is not closed", source, offset))
        elif kind in _SHOWN:
            result.append(Piece(_SHOWN[kind], source, offset))
    return result


def joined(parts: Iterable[Piece]) -> str:
    return "".join(part.text for part in parts).strip()


def one_by_one(parts: Iterable[Piece]) -> tuple[Piece, ...]:
    """With words cut into their letters, as mathematics takes them."""
    result: list[Piece] = []
    for part in parts:
        if len(part.text) == 1 or not (part.text[0].isalnum() or part.text == "$$"):
            result.append(part)
            continue
        step = part.depth == 0
        result += [Piece(c, part.source, part.offset + i * step, part.depth) for i, c in enumerate(part.text)]
        result[-len(part.text)] = result[-len(part.text)]._replace(fence=part.fence.replace(")", ""))
        result[-1] = result[-1]._replace(fence=part.fence.replace("(", ""))
    return tuple(result)
