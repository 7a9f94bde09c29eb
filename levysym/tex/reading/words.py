r"""Words in a formula: \text, \operatorname and their kin."""

import re

from pylatexenc.latex2text import LatexNodes2Text

from levysym.tex.reading import fonts
from levysym.tex.reading.spelling import (
    ASIDE,
    NAME,
    TEXT,
    WORD,
    Token,
)
from levysym.tex.reading.tokenizer import Tokenizer, Tokens


def words(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    r"""\text and its kin. A box with only digits, or only a formula, is transparent."""
    start = source.index
    content, end = source.raw_argument(), source.index
    plain = content.strip("{} ")
    if plain in fonts.UPRIGHT and (content == plain or plain == "mod"):
        return [Token(fonts.UPRIGHT[plain], token.position)]
    if re.fullmatch(r"(?:[\d.,;=+/ {}-]|\\[%, ])*", content) or (token.text == WORD and plain.startswith("\\")):
        source.index = start
        return source.argument()
    if token.text == r"\textit" and content == content.strip() and not re.search(r"(?<!\\)\$", content):
        escaped = content.replace(r"\textasciicircum{}", "^").replace(r"\textbar{}", "|")
        return [Token(NAME, token.position, LatexNodes2Text().latex_to_text(escaped) or "?", font="textit")]
    if not any(piece.text in ("$", r"\(") for piece in source.pieces[start:end]):
        return [Token(WORD if token.text == WORD else TEXT, token.position, _as_prose(content))]
    source.index = start
    return _words_and_formulas(source, token, end)


def _as_prose(content: str) -> str:
    return re.sub(
        r"\\(?:[,;: ]|q?quad\b)|~", " ", re.sub(r"\\(?:text[a-z]+|emph|[a-z]{2})\b *|(?<!\\)[{}]", "", content)
    )


def _words_and_formulas(source: Tokenizer, token: Token, end: int) -> Tokens:
    parts: list[tuple[int, str | Tokens]] = []
    while source.index < end:
        start, text = source.index, source.pieces[source.index].text
        source.index += 1
        if text in ("$", r"\("):
            parts.append((start, source.run("$", r"\)", "}")))
            source.index += source.peek() in ("$", r"\)")
        elif parts and isinstance(earlier := parts[-1][1], str):
            parts[-1] = (parts[-1][0], earlier + text)
        else:
            parts.append((start, text))
    has_words = any(isinstance(part, str) and _as_prose(part).strip(" .,") for _, part in parts)
    result: Tokens = []
    for start, part in parts:
        if not isinstance(part, str):
            result += [Token(ASIDE, start), *part, Token(r"\)", start)] if has_words else part
        elif plain := _as_prose(part).strip():
            result.append(Token(plain, start) if plain in (".", ",") else Token(TEXT, start, _as_prose(part)))
    return result


def operator_name(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    source.take("*")
    return words(source, token, before)
