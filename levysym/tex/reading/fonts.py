"""What a font does to its content. Digits stay digits, upright letters make words, and other letters get new names."""

import re
from collections.abc import Sequence
from dataclasses import replace

from levysym.tex.notation import GREEK
from levysym.tex.reading.spelling import DIFFERENTIAL, INDICATOR, NAME, TEXT, WORD, Token

SWITCHES = {rf"\{old}": f"math{old}" for old in ("rm", "bf", "sf", "cal", "tt")}
FONTS = {rf"\math{name}": f"math{name}" for name in "rm it sf bb bbm bf ds cal frak scr tt".split()}
FONTS |= {r"\boldsymbol": "boldsymbol", r"\mathup": "mathrm", r"\Bbb": "mathbb", r"\symbf": "mathbf"}
UPRIGHT = {
    **{name: rf"\mathrm{{{name}}}" for name in ("E", "P", "V", "Var", "Cov", "i")},
    **{name: "\\" + name for name in ("exp", "log", "ln", "lg", "min", "max", "lim", "mod")},
    **{"d": DIFFERENTIAL, "e": "e", "Pr": r"\mathrm{P}", "var": r"\mathrm{Var}", "cov": r"\mathrm{Cov}"},
}
# These stay a command with its argument.
_WITH_ARGUMENT = ("mathcal", "mathfrak", "mathscr", "boldsymbol")
_PROSE = re.compile(r"(?:and|or|if|for|with|where|when|otherwise|else|since|as)\b")


def in_font(font: str, content: Sequence[Token], position: int, letters: str) -> list[Token]:
    """`letters` is the content as it is typed."""
    if len(content) == 1 and content[0].text == "1":
        return [replace(content[0], text=INDICATOR) if font not in ("mathrm", "mathit") else content[0]]
    if font not in _WITH_ARGUMENT and re.fullmatch(
        r"[A-Za-z]+|[A-Za-z]{2,}(?:[ -][A-Za-z]+)*\.?|(?:[a-z]\.){2,}", letters
    ):
        return _word(font, letters, position)
    if font == "mathcal" and letters.isalpha():
        return _as_argument(font, content, position)
    result: list[Token] = []
    script_depth = 0
    for before, token in zip([None, *content], content, strict=False):
        if token.text == "{" and (script_depth or (before is not None and before.text in ("^", "_"))):
            script_depth += 1
        is_latin = len(token.text) == 1 and token.text.isascii() and token.text.isalpha()
        if script_depth or not (is_latin or token.text[1:] in GREEK):
            result.append(token)
        elif is_latin and font not in _WITH_ARGUMENT:
            result += _word(font, token.text, token.position)
        else:
            result += [token] if font in ("mathrm", "mathit") else _as_argument(font, [token], token.position)
        script_depth -= bool(script_depth and token.text == "}")
    return result


def _as_argument(font: str, content: Sequence[Token], position: int) -> list[Token]:
    return [Token("\\" + font, position), Token("{", position), *content, Token("}", content[-1].position)]


def _word(font: str, letters: str, position: int) -> list[Token]:
    if font == "mathit":
        return [Token(NAME, position, letters)]
    if letters == "I" and font in ("mathbb", "mathds"):
        return [Token(INDICATOR, position)]
    if letters in UPRIGHT and (font == "mathrm" or letters[0].isupper()):
        return [Token(UPRIGHT[letters], position)]
    if font == "mathrm" and re.fullmatch("d[a-z]", letters):
        return [Token(DIFFERENTIAL, position), Token(letters[1], position)]
    if len(letters) > 1:
        return [Token(TEXT if _PROSE.match(letters) else WORD, position, letters)]
    return [Token(letters if font == "mathrm" else rf"\{font}{{{letters}}}", position)]
