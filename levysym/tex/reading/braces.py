"""Braces that are no argument print nothing. They count only where they pick one of the readings that the print has."""

from collections.abc import Iterator, Sequence

from levysym.tex.notation import ELEMENTARY, GREEK
from levysym.tex.reading.choices import Choice, Choices
from levysym.tex.reading.groups import CLOSERS
from levysym.tex.reading.spelling import (
    ASIDE,
    DIFFERENTIAL,
    DIGIT_COMMA,
    EXPECTATIONS,
    INDICATOR,
    NAME,
    RELATION_SIGNS,
    SPELLING,
    TEXT,
    WORD,
    Token,
)

INFIXES = (r"\over", r"\choose", r"\atop")
_OPENERS = tuple(opener for opener in CLOSERS if opener != ASIDE)
_CLOSERS = tuple(CLOSERS[opener] for opener in _OPENERS)
_SIGNS = ("+", "-", r"\pm", r"\mp", r"\wedge", r"\vee")
_OF_LISTS = (*EXPECTATIONS, INDICATOR, r"\max", r"\min")
_FUNCTIONS = frozenset((*_OF_LISTS, WORD, r"\ln", r"\lg", *("\\" + name for name in ELEMENTARY)))
_TAKE_NO_ARGUMENT = frozenset(
    (
        *(*SPELLING.values(), *RELATION_SIGNS, *_OPENERS, *_CLOSERS, *_SIGNS, *_FUNCTIONS, *INFIXES),
        *("\\" + name for name in GREEK),
        *(TEXT, NAME, DIFFERENTIAL),
        *r"\lim \sup \inf \label \tag \bmod \mod \% \cap \cup \forall \( \) \!".split(),
    )
)


def outermost(tokens: Sequence[Token]) -> Iterator[Token]:
    """Those outside all brackets, with the opening brackets themselves."""
    depth = 0
    for token in tokens:
        if depth <= 0 and token.text not in _CLOSERS:
            yield token
        depth += (token.text in _OPENERS) - (token.text in _CLOSERS)


def in_braces(content: Sequence[Token], start: int, end: int, braces: str = "{}") -> list[Token]:
    return [Token(braces[0], start), *content, Token(braces[1], end)]


def has_infix(tokens: Sequence[Token]) -> bool:
    depth = 0
    for token in tokens:
        depth += (token.text == "{") - (token.text == "}")
        if depth == 0 and token.text in INFIXES:
            return True
    return False


def bare_group(
    before: Sequence[Token], content: list[Token], following: str, start: int, end: int, choices: Choices
) -> list[Token]:
    """What stands for a pair of braces. `following` is the start of the source after them."""
    texts, is_raised = [token.text for token in outermost(content)], following.startswith(("^", "!"))
    if texts == [","]:
        return [Token(DIGIT_COMMA, content[0].position)]
    if has_infix(content) or _follows_an_unknown_command(before) or (not content and following.startswith(("^", "_"))):
        return in_braces(content, start, end)
    if not following.startswith(("^", "_", "!")) and _is_an_operand(before, texts):
        return in_braces(content, start, end)
    if _looks_like_brackets(texts, is_raised or _operator(before) == "/") and choices.flips(Choice.BRACES, start):
        return in_braces(content, start, end, "()")
    if texts[-2:] == ["^", "{"] and following.startswith("^") and r"\prime" not in following:
        return [*content, *in_braces([], end, end)]  # {x^2}^3 has no double superscript
    return content


def _follows_an_unknown_command(before: Sequence[Token]) -> bool:
    text = before[-1].text if before else ""
    return text[:1] == "\\" and text not in _TAKE_NO_ARGUMENT and "{" not in text


def _operator(before: Sequence[Token]) -> str:
    """The last token that is no part of a script."""
    index, depth = len(before) - 1, 0
    while index >= max(0, len(before) - 40):
        text = before[index].text
        depth += (text == "}") - (text == "{")
        if depth == 0 and text == "{" and (index == 0 or before[index - 1].text not in ("^", "_")):
            return "}"
        if depth == 0 and text not in ("{", "^", "_"):
            return text
        index -= 1
    return ""


def _is_an_operand(before: Sequence[Token], texts: list[str]) -> bool:
    r"""Whether they show how far a function or a slash reaches, as in \ln{2x} and 1/{2\pi}."""
    operator, is_list = _operator(before), any(text == "," or text in RELATION_SIGNS for text in texts)
    if len(texts) < 2 or texts[0] in _OPENERS or all(text.isdigit() or text == "." for text in texts):
        return False
    if operator == r"\mathrm{E}" and len(before) > 1 and before[-2].is_number and texts[-1].isdigit():  # as in 4.5E-5
        return False
    if is_list:
        return operator in _OF_LISTS
    if operator == "/":
        return not any(text in (*_SIGNS, "/", r"\cdot", "*") for text in texts)
    return operator in _FUNCTIONS and not any(text in _SIGNS for text in texts[1:])


def _looks_like_brackets(texts: list[str], binds_tightly: bool) -> bool:
    if not texts or any(text in RELATION_SIGNS or text in (",", "&", "\\\\") for text in texts):
        return False
    if binds_tightly:
        symbols = sum(not text.isdigit() and text not in ("{", "^", "_", ".") for text in texts)
        return symbols + texts[0].isdigit() > 1
    return any(text in _SIGNS for text in texts[1:]) and texts[0] not in _SIGNS
