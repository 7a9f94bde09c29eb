"""Symbols that are typed in several parts: sized brackets, stacked signs, and runs such as := and three points."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from levysym.tex.notation import ACCENTS, FONTS, GREEK
from levysym.tex.reading.braces import in_braces
from levysym.tex.reading.choices import Choice, Choices
from levysym.tex.reading.fonts import UPRIGHT
from levysym.tex.reading.spelling import ASKED, DOTS, IN_LAW, RELATION_SIGNS, TEXT, WORD, Token

Tokens = list[Token]
_WITH_LIMITS = frozenset(r"\sum \prod \int \lim \max \min \sup \inf \limsup \liminf \bigcup \bigcap".split())
_MARKED_EQUALS = {
    **dict.fromkeys(("d", "l", "law", "dist", "distr", "st", "fdd"), IN_LAW),
    **dict.fromkeys(("def", "df", "delta", "triangle", "bigtriangleup"), ":="),
    **dict.fromkeys(("!", "?"), ASKED),
    **dict.fromkeys(("cdot", "sim", ""), r"\approx"),
}
_MARKED_LETTERS = {
    r"\sim": r"\tilde",
    r"\wedge": r"\hat",
    "-": r"\bar",
    r"\to": r"\vec",
    ".": r"\dot",
    r"\cdot": r"\dot",
}
# On the left are tokens in a row, and on the right is the one that they make.
_RUNS: dict[tuple[str, ...], str] = {
    (".", ".", "."): DOTS,
    (r"\cdot", r"\cdot", r"\cdot"): DOTS,
    (DOTS, "."): DOTS,
    (".", "."): DOTS,
    (":", "="): ":=",
    ("=", ":"): "=:",
    ("<", "="): r"\le",
    (">", "="): r"\ge",
    ("=", ">"): r"\implies",
    (r"\not", "="): r"\ne",
    (r"\not", r"\equiv"): r"\ne",
    **{(r"\not", sign): r"\notin" for sign in RELATION_SIGNS - {"=", r"\equiv"}},
    **{("=", mark, "{", letter, "}"): IN_LAW for mark in "^_" for letter in ("d", r"\dd")},
    **{(r"\mathrm{V}", *ending): r"\mathrm{Var}" for ending in (("a", "r"), ("ar",))},
    **{(letter, "ov"): r"\mathrm{Cov}" for letter in (r"\mathbb{C}", r"\mathbf{C}", "C")},
    (r"\mathbb{C}", "o", "v"): r"\mathrm{Cov}",
    ("m", "o", "d"): r"\mod",
}
# Names that are typed in plain letters count only before a bracket.
_PLAIN_NAMES = {
    tuple(name): UPRIGHT[name] for name in ("Var", "Cov", "var", "cov", "exp", "log", "ln", "max", "min", "Pr")
}
_PLAIN_NAMES |= {tuple(name): "\\" + name for name in ("sin", "cos", "tan", "sinh", "cosh")}
_FIRSTS = frozenset(run[0] for run in (*_RUNS, *_PLAIN_NAMES))


def between_brackets(opener: Token, content: Tokens, closer: Token, has_script: bool) -> Tokens:
    r"""From \left to \right."""
    is_table = len(content) > 1 and content[0].text == r"\begin" and content[-1].text == r"\end"
    if is_table and (opener.text, closer.text) in ((r"\{", "."), (".", r"\}")):
        name = "cases" if closer.text == "." else "aligned"
        return [replace(content[0], word=name), *content[1:-1], replace(content[-1], word=name)]
    if opener.text in ("|", r"\lvert") and closer.text in ("|", r"\rvert"):
        texts = r"\lvert", r"\rvert"
    elif opener.text in (".", "(", "[") and closer.text in ("|", r"\rvert") and has_script:
        texts = "[", "]"  # the bar of a substitution
    else:
        texts = (r"\mid" if opener.text == "|" else opener.text), (r"\mid" if closer.text == "|" else closer.text)
    first, last = replace(opener, text=texts[0]), replace(closer, text=texts[1])
    return [*[first] * (first.text != "."), *content, *[last] * (last.text != ".")]


def stacked(command: Token, mark: Tokens, base: Tokens, end: int) -> Tokens:
    """A mark above or below: a limit, a reason for a sign, an accent, or a remark on a term."""
    text, is_below = base[0].text if base else "", command.text == r"\underset"
    if text in _WITH_LIMITS or (text == WORD and len(base) == 1):
        return [*base, Token("_" if is_below else "^", command.position), *in_braces(mark, command.position, end)]
    if len(base) == 1 and text in (*RELATION_SIGNS, r"\implies", r"\iff"):
        return [_marked_sign(base[0], mark)]
    if len(base) == 1 and len(mark) == 1 and mark[0].text != TEXT and (text.isalpha() or text[1:] in GREEK):
        if mark[0].text in _MARKED_LETTERS and not is_below:
            return [Token(_MARKED_LETTERS[mark[0].text], command.position), *in_braces(base, command.position, end)]
        return [
            Token(WORD, command.position, f"{text} {'over' if is_below else 'under'} {mark[0].text}".replace("\\", ""))
        ]
    return base


def _marked_sign(sign: Token, mark: Tokens) -> Token:
    """The `word` of the result is set if the mark is a condition."""
    plain = re.sub(r"\\(?:mathcal|d(?=d))|[\\{}.\s]", "", "".join(part.word or part.text for part in mark)).lower()
    if sign.text == "=" and mark and plain in _MARKED_EQUALS:
        return replace(sign, text=_MARKED_EQUALS[plain])
    is_condition = any(part.text in RELATION_SIGNS for part in mark)
    return replace(sign, word="condition") if is_condition else sign


def is_one_letter(tokens: Tokens) -> bool:
    """It may have an index, or a font or an accent."""
    texts = [token.text for token in tokens]
    is_letter = bool(texts) and (texts[0].isalpha() or texts[0][1:] in GREEK or "{" in texts[0][1:])
    has_only_an_index = len(texts) == 1 or (texts[1:2] == ["_"] and texts.count("}") == 1 and texts[-1] == "}")
    return (is_letter and has_only_an_index) or (len(texts) == 4 and texts[0][1:] in ACCENTS | FONTS)


def counted(content: Tokens, label: Tokens, before: Tokens) -> Tokens:
    """Equal terms or factors with dots, over a brace that gives their number. Empty if they are no such run."""
    count = [token for token in label if token.text != TEXT]
    if not count or any(t.text in RELATION_SIGNS for t in count) or (before and before[-1].text in ("-", "/")):
        return []
    for sign in ("+", r"\cdot"):
        runs = itertools.groupby(((token, token.text in (sign, DOTS)) for token in content), lambda pair: pair[1])
        parts = [[token for token, _ in run] for is_gap, run in runs if not is_gap]
        is_repeated = len(parts) > 1 and len({tuple(token.text for token in part) for part in parts}) == 1
        if is_repeated and any(token.text == DOTS for token in content):
            first, last = content[0].position, content[-1].end
            term, number = in_braces(parts[0], first, last), in_braces(count, last, last)
            is_a_sum = any(token.text == "+" for token in content[len(parts[0]) : len(parts[0]) + 2])
            return [*term, Token(r"\cdot" if is_a_sum else "^", last), *number]
    return []


def merged(tokens: Sequence[Token]) -> Tokens:
    result: Tokens = []
    index = 0
    while index < len(tokens):
        token, length = _run_at(tokens, index) if tokens[index].text in _FIRSTS else (tokens[index], 1)
        result.append(token)
        index += length
    return result


def with_bases(tokens: Sequence[Token], choices: Choices) -> Tokens:
    result: Tokens = []
    for index, token in enumerate(tokens, 1):
        is_logarithm = token.text in (r"\log", r"\ln", r"\lg")
        result += _logarithm(token, tokens[index : index + 6], choices) if is_logarithm else [token]
    return result


def _run_at(tokens: Sequence[Token], index: int) -> tuple[Token, int]:
    near = tokens[index : index + 6]
    texts = tuple(token.word if token.text in (WORD, TEXT) else token.text for token in near)
    after_a_letter = index > 0 and tokens[index - 1].text.isalpha() and not tokens[index - 1].space
    for length in range(min(5, len(near)), 1, -1):
        is_tight = not any(token.space for token in near[: length - 1] if token.text.isalpha())
        is_called = texts[length : length + 1] in (("(",), ("[",), (r"\{",)) and not after_a_letter
        if is_tight and (text := _RUNS.get(texts[:length]) or (is_called and _PLAIN_NAMES.get(texts[:length]))):
            position = next((token.position for token in near[:length] if token.text == "="), near[0].position)
            return Token(text, position, space=near[length - 1].space), length
    return near[0], 1


def _logarithm(token: Token, following: Sequence[Token], choices: Choices) -> Tokens:
    """With its base as a subscript, unless that is e."""
    logarithm, base = replace(token, text=r"\log"), choices.conventions.log_base
    texts = [part.text for part in following]
    if token.text == r"\ln" or texts[:1] == ["_"] or (texts[:1] == ["^"] and texts[4:5] == ["_"]):
        return [logarithm]
    if token.text == r"\lg" and base in ("", "e"):
        return [Token(WORD, token.position, "lg")]
    if not base:
        flips = [choices.flips(choice, token.position) for choice in (Choice.BASE_2, Choice.BASE_10)]
        base = "2" if flips[0] else "10" if flips[1] else "e"
    subscript = [Token("_", token.position), *in_braces([Token(base, token.position)], token.position, token.position)]
    return [logarithm] if base == "e" else [logarithm, *subscript]
