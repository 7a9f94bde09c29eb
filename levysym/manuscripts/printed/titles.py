"""The title of a section, as words with any formula between dollar signs."""

import itertools
import re
from collections.abc import Sequence

from levysym.tex.expanding.pieces import CODE, PARAGRAPH, Piece
from levysym.tex.printed_words import printed_words

LONGEST_TITLE = 300  # in pieces
_UNPRINTED = re.compile(r"\\(?:label|footnote|thanks|cite[pt]?)\s*\{(?:[^{}]|\{[^{}]*\})*\}")
_FORMULA = re.compile(r"(?<!\\)\$\$?((?:\\.|[^$\\])+)\$\$?|\\\((.+?)\\\)")
_MARKUP = re.compile(r"\{[#.-][^{}]*\}\s*$|\s#+\s*$|\*+(?=\S)|(?<=\S)\*+")


def title(command: Piece, following: Sequence[Piece]) -> str:
    is_markdown = command.source.text[command.offset : command.offset + 1] == "#"
    pieces = _rest_of_the_line(command, following) if is_markdown else _argument(following)
    text = _UNPRINTED.sub("", as_code([piece.text for piece in pieces if piece.text[0] != "%" or piece.text == "%"]))
    parts, start = [], 0
    for found in _FORMULA.finditer(text):
        parts += [_words(text[start : found.start()], is_markdown), f"${found[1] or found[2]}$"]
        start = found.end()
    return " ".join("".join([*parts, _words(text[start:], is_markdown)]).split())


def as_code(texts: Sequence[str]) -> str:
    """With a space wherever a letter would run on into a command."""
    pairs = zip(texts, [*texts[1:], ""], strict=False)
    return "".join(a + " " * (a[0] == "\\" and a[-1].isalpha() and b[:1].isalpha()) for a, b in pairs)


def _rest_of_the_line(command: Piece, following: Sequence[Piece]) -> list[Piece]:
    end = (command.source.text + "\n").index("\n", command.offset)
    line = itertools.takewhile(lambda piece: piece.source is command.source and piece.offset < end, following)
    has_a_link = "]   " in command.source.text[command.offset : end]  # its address is blanked out
    return [piece for piece in line if not (has_a_link and piece.text in ("[", "]"))]


def _argument(following: Sequence[Piece]) -> list[Piece]:
    """Past a star and an option."""
    taken, depth, is_in_option = list[Piece](), 0, False
    for piece in itertools.takewhile(lambda piece: piece.text != PARAGRAPH, following):
        depth += (piece.text == "{") - (piece.text == "}")
        if is_in_option or (not taken and piece.text == "["):
            is_in_option = bool(depth) or piece.text != "]"
        elif depth > 0:
            taken.append(piece)
        elif piece.text not in (" ", "*"):
            break
    return taken[1:]


def _words(text: str, is_markdown: bool) -> str:
    text = _MARKUP.sub("", text) if is_markdown else printed_words(text, keeps_unknown=False)
    return text.replace(CODE, "…").replace("$", r"$\$$").replace("`", "‘")
