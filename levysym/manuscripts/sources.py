"""From the bytes of a file to the pieces of its text, each with its place."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from levysym.errors import LimitError, ParameterError

LARGEST_FILE = 20_000_000  # bytes; a book of 1,000 pages has about 3,000,000
ANNOTATION, PARAGRAPH = "%levysym", "\n\n"
_VERBATIM = r"verbatim|Verbatim|lstlisting|minted|comment|python|pycode|tikzpicture|filecontents|thebibliography"
_COMMON = r"|(?P<paragraph>\n[ \t]*\n\s*)|(?P<space>[ \t]+\n?|\n)|\\[A-Za-z@]+|\\.|\$\$|#+[1-9]|[A-Za-z]+|."
_TEX = re.compile(
    r"%+[ \t]*levysym[ \t]*:(?P<annotation>[^\n]*)"
    r"|(?P<skip>%[^\n]*(?:\n[ \t]*(?![ \t]*\n))?"
    r"|\\(?:verb\*?|lstinline)(?P<bar>[^A-Za-z\s{\[])[^\n]*?(?P=bar)"
    r"|\\(?:url|href)\{[^{}\n]*\}"
    rf"|\\begin\{{(?P<name>(?:{_VERBATIM})\*?)\}}.*?(?:\\end\{{(?P=name)\}}|\Z))" + _COMMON,
    re.DOTALL,
)
_MARKDOWN = re.compile(
    r"<!--\s*levysym\s*:(?P<annotation>.*?)(?:-->|\Z)|(?P<fenced>^```math\n.*?(?:^```|\Z))"
    r"|(?P<skip><!--.*?(?:-->|\Z)|^(?P<fence>```|~~~).*?(?:^(?P=fence)|\Z)|`[^`\n]+`)|(?P<heading>^#+ )" + _COMMON,
    re.DOTALL | re.MULTILINE,
)


class Piece(NamedTuple):
    """A command, a word or a character. `depth` counts the macros that it came through."""

    text: str
    file: str
    line: int
    depth: int = 0


def text_of(path: Path) -> str:
    if (size := path.stat().st_size) > LARGEST_FILE:
        raise LimitError(f"The file has {size} bytes, but at most {LARGEST_FILE} are read.")
    data = path.read_bytes()
    marks = (
        (codecs.BOM_UTF32_LE, "utf-32"),
        (codecs.BOM_UTF32_BE, "utf-32"),
        (codecs.BOM_UTF16_LE, "utf-16"),
        (codecs.BOM_UTF16_BE, "utf-16"),
    )
    encoding = next((name for mark, name in marks if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:400].count(0) > len(data[:400]) // 4:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[0:400:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise ParameterError(f"The file starts as {encoding.upper()}, but is damaged or cut off.") from None
        # Each byte that is no UTF-8 is taken as Latin-1.
        text = re.sub(
            "[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) - 0xDC00), data.decode(encoding, "surrogateescape")
        )
    if "\0" in text:
        raise ParameterError("This is not a text file: it holds NUL bytes.")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def pieces(text: str, file: str, markdown: bool = False, line: int = 1) -> list[Piece]:
    result = []
    for found in (_MARKDOWN if markdown else _TEX).finditer(text):
        kind, whole = found.lastgroup, found[0]
        if kind == "annotation":
            result.append(Piece(f"{ANNOTATION} {found['annotation'].strip()}", file, line))
        elif kind == "fenced":
            result += pieces(f"$${whole[7:].removesuffix('```')}$$", file, True, line)
        elif kind != "skip":
            shown = {"paragraph": PARAGRAPH, "space": " ", "heading": r"\section"}.get(kind or "", whole)
            result.append(Piece(shown, file, line))
        line += whole.count("\n")
    return result
