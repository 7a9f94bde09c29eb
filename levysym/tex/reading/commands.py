"""What each command of mathematics prints, as a rule of the tokenizer."""

import re
from dataclasses import replace

from levysym.tex.expanding.pieces import CODE
from levysym.tex.notation import ACCENTS
from levysym.tex.reading import fonts, signs, words
from levysym.tex.reading.braces import bare_group, has_infix, in_braces, outermost
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.spelling import (
    NOTHING,
    RELATION_SIGNS,
    TEXT,
    THIN,
    THIN_SPACES,
    UNREADABLE,
    WORD,
    Token,
)
from levysym.tex.reading.tokenizer import Rule, Tokenizer, Tokens, one_spelling

_SIZE = re.compile(r"\\(?:middle|[bB]igg?[lrm]?)")
_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱ", "0123456789+-()ni", strict=True))
_LOWERED = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋ₙᵢⱼₖ", "0123456789+-nijk", strict=True))
_LENGTH = r"\s*=?\s*[-+]?\s*[\d.]+\s*(?:pt|em|ex|mu|mm|cm|in|bp|\\[a-z]+)\s*"
_HAS_COLUMNS = ("array", "subarray", "alignedat", "IEEEeqnarraybox", "tabular")
_SCIENTIFIC = re.compile(r"([-+]?)([\d.,]*)(?:[eEdD]([-+]?\d+))?")


def rule_for(text: str) -> Rule:
    if text in RULES:
        return RULES[text]
    if text.startswith((r"\begin{", r"\end{")):
        return _environment
    if text[0] == "\\" and text[1:].isspace():
        return _space
    return _sized if _SIZE.fullmatch(text) else lambda source, token, before: [token]


def _space(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    if token.text in (r"\kern", r"\mkern", r"\hskip", r"\mskip"):
        source.skip(_LENGTH)
    if before:
        before[-1] = replace(before[-1], space=THIN)
    return []


def _negative_space(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    """Before a bracket it marks a call."""
    return [token] if source.peek() in ("(", r"\left") or _SIZE.fullmatch(source.peek()) else []


def _braces(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    content = source.run("}")
    if not source.take("}"):
        return [token, *content]
    return bare_group(before, content, source.ahead(4).lstrip(), token.position, source.index - 1, source.choices)


def _with_arguments(count: int) -> Rule:
    return lambda source, token, before: [token, *(t for _ in range(count) for t in source.braced_argument())]


def _root(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    root = replace(token, text=r"\sqrt")
    if token.text == "√" and source.peek().isdigit():
        digits: Tokens = []
        while source.ahead(1).isdigit() or re.fullmatch(r"\.\d", source.ahead(2)):
            source.step(digits)
        return [root, *in_braces(digits, token.position, source.index - 1)]
    degree = in_braces(source.run("]"), token.position, source.index, "[]") if source.take("[") else []
    source.index += bool(degree) and source.peek() == "]"
    return [root, *degree, *source.braced_argument()]


def _unicode_script(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    table = _RAISED if token.text in _RAISED else _LOWERED
    content = [Token(table[token.text], token.position)]
    while source.ahead(1) in table:
        content.append(Token(table[source.ahead(1)], source.index))
        source.index += 1
    return [
        Token("^" if table is _RAISED else "_", token.position),
        *in_braces(content, token.position, source.index - 1),
    ]


def _font(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    start = source.index
    content = source.run("}", "&", "\\\\", r"\right") if token.text in fonts.SWITCHES else source.argument()
    typed = "".join(" " if piece.text in THIN_SPACES else piece.text for piece in source.pieces[start : source.index])
    font = fonts.SWITCHES.get(token.text) or fonts.FONTS[token.text]
    tokens = fonts.in_font(font, content, token.position, typed.strip("{} ").replace("\\ ", " ")) if content else []
    return [replace(tokens[0], font=font)] if len(tokens) == 1 else tokens


def _named_argument(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    source.take("*")
    return [replace(token, word=source.raw_argument())]


def _reference(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    source.raw_argument()
    return [Token(TEXT, token.position, "by reference")] if token.text.endswith("ref") else []


def _row_end(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    source.skip(rf"\*?(?:\s*\[(?:{_LENGTH}|\\[a-z]+)\])?")
    return [token]


def _environment(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    command, _, name = token.text[:-1].partition("{")
    if command == r"\begin":
        source.skip(r"(?:\[[tbclr]\])?(?:\[" + _LENGTH + r"\])?")
        if name in _HAS_COLUMNS:
            source.raw_argument()
    return [Token(command, token.position, name.rstrip("*"))]


def _delimiter(source: Tokenizer) -> Token:
    text = one_spelling(source.peek()) if source.peek() not in ("", "}") else ""
    source.index += bool(text)
    return Token(text or UNREADABLE, source.index - 1, "" if text else "A bracket is missing after its size.")


def _sized(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    if source.peek() == "{":  # as in \big{(}
        return []
    bracket = _delimiter(source)
    side = {"l": r"\lvert", "r": r"\rvert", "m": r"\mid", "e": r"\mid"}.get(token.text[-1], "|")
    return [] if bracket.text == "." else [replace(bracket, text=side) if bracket.text == "|" else bracket]


def _left(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    opener, content = _delimiter(source), source.run(r"\right", "}")
    closer = _delimiter(source) if source.take(r"\right") else Token(".", source.index - 1)
    content = in_braces(content, opener.position, closer.position) if has_infix(content) else content
    if opener.text == closer.text == ".":
        return bare_group(before, content, "", opener.position, closer.position, source.choices)
    return signs.between_brackets(opener, content, closer, source.peek() in ("_", "^"))


def _right(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    r"""Its \left stands outside the braces that it is in."""
    return _sized(source, replace(token, text=r"\bigr"), before)


def _brace_with_label(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    content, end = source.argument(), source.index - 1
    label = source.argument() if source.take("_") or source.take("^") else []
    source.note([*content, *label] if label and label[0].text in ("=", ":") else label)
    if repeated := signs.counted(signs.merged(content), label, before):
        return repeated
    return bare_group(before, content, "", token.position, end, source.choices) if content else []


def _underline(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    """Under a letter the line is a part of its name. Elsewhere it only stresses."""
    content, end = source.argument(), source.index - 1
    if signs.is_one_letter(content):
        return [token, *in_braces(content, token.position, end)]
    return bare_group(before, content, "", token.position, end, source.choices)


def _stacked(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    mark, base = (signs.merged(source.argument()) for _ in range(2))
    return signs.stacked(token, mark, base, source.index - 1)


def _long_sign(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    if source.take("["):
        source.run("]")
        source.take("]")
    sign = {r"\xlongequal": "=", r"\xrightarrow": r"\to"}.get(token.text, r"\implies")
    return signs.stacked(token, source.argument(), [replace(token, text=sign)], source.index - 1)


def _cancel(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    """What cancels is still a part of the formula."""
    value, content = source.argument() if token.text == r"\cancelto" else [], source.argument()
    if any(part.text in RELATION_SIGNS for part in outermost(content)):  # a sign that is negated, or a whole claim
        return [replace(content[0], text=r"\ne")] if len(content) == 1 else [Token(";", token.position)]
    if source.peek() in ("^", "_") and all(part.is_number for part in content):
        return [
            Token(UNREADABLE, token.position, "A number beside a cancelled one may be a power or what is left of it.")
        ]
    if not source.choices.flips(Choice.STRUCK_OUT, token.position):
        return content
    return value or [Token("1", token.position)] * (not before and source.peek() == "}")


def _number(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    """Of siunitx, where a comma is a decimal mark."""
    if source.take("["):
        options = "".join(part.text for part in source.run("]"))
        source.take("]")
        if "round" in options:
            source.raw_argument()
            return [Token(UNREADABLE, token.position, r"The options of \num round its number.")]
    found = _SCIENTIFIC.fullmatch(re.sub(r"\\,|[\s{}]", "", source.raw_argument()))
    digits = (found[2] or "1" * bool(found[3])).replace(",", ".").rstrip(".") if found else ""
    if not found or not re.fullmatch(r"\d*\.?\d+", digits):
        return [Token(UNREADABLE, token.position, r"This argument of \num is no plain number.")]
    number = Token(digits + (f"e{int(found[3][:9])}" if found[3] else ""), token.position, token.text)
    return [*([Token(found[1], token.position)] if found[1] else []), number]


def _modulus(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    return in_braces([replace(token, text=r"\mod"), *source.argument()], token.position, source.index - 1, "()")


def _equation_number(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    return [Token(r"\tag", token.position, "".join(part.word or part.text for part in source.run()))]


def _two_signs(source: Tokenizer, token: Token, before: Tokens) -> Tokens:
    is_plus = (token.text == r"\pm") != source.choices.flips(Choice.LOWER_SIGN, token.position)
    return [Token("+" if is_plus else "-", token.position)]


def _for_each(rule: Rule, commands: str) -> dict[str, Rule]:
    return dict.fromkeys(commands.split(), rule)


RULES: dict[str, Rule] = {
    **dict.fromkeys(NOTHING, lambda source, token, before: []),
    **dict.fromkeys(THIN_SPACES, _space),
    **dict.fromkeys((*_RAISED, *_LOWERED), _unicode_script),
    **dict.fromkeys((*fonts.FONTS, *fonts.SWITCHES), _font),
    **dict.fromkeys(("^", "_", r"\substack", *("\\" + name for name in ACCENTS)), _with_arguments(1)),
    **_for_each(_with_arguments(2), r"\frac \binom"),
    **_for_each(_space, r"\kern \mkern \hskip \mskip"),
    **_for_each(_root, r"\sqrt √"),
    **_for_each(
        words.words, r"\text \textrm \textit \textbf \textsf \texttt \textnormal \textup \textsc \emph \mbox \hbox"
    ),
    **_for_each(_named_argument, r"\label \tag"),
    **_for_each(_reference, r"\ref \eqref \cref \Cref \autoref \cite"),
    **_for_each(_stacked, r"\overset \underset"),
    **_for_each(_long_sign, r"\xlongequal \xrightarrow \xRightarrow \xLeftrightarrow"),
    **_for_each(_cancel, r"\cancel \cancelto"),
    **_for_each(_two_signs, r"\pm \mp"),
    **_for_each(_equation_number, r"\eqno \leqno"),
    WORD: words.operator_name,
    CODE: lambda source, token, before: [
        Token(UNREADABLE, token.position, "It holds the result of code, which is not run.")
    ],
    "{": _braces,
    "\\\\": _row_end,
    r"\!": _negative_space,
    r"\left": _left,
    r"\right": _right,
    r"\underbrace": _brace_with_label,
    r"\underline": _underline,
    r"\num": _number,
    r"\pmod": _modulus,
}
