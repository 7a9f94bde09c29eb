"""Users' text in LaTeX: always escaped, and in characters that pdflatex knows."""

import re

from pylatexenc.latexencode import UnicodeToLatexEncoder

from levysym.algebra.names import plain_name
from levysym.tex.notation import ACCENTS, FONTS, GREEK

_SPECIAL = {
    **{c: "\\" + c for c in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "·": r"\ensuremath{\cdot}"},
    **{
        "∫": r"\ensuremath{\int}",
        "−": "-",
        "′": "'",
        "⁺": r"\ensuremath{{}^+}",
        "ⁿ": r"\ensuremath{{}^n}",
        "φ": r"\ensuremath{\phi}",
    },
    **{chr(0x2080 + n): rf"\ensuremath{{{{}}_{n}}}" for n in range(10)},
}
_ENCODER = UnicodeToLatexEncoder(unknown_char_policy=lambda c: f"[U+{ord(c):04X}]", unknown_char_warning=False)
_PLAIN_COMMANDS = frozenset(
    """
    ensuremath textendash textemdash ss o O ae AE l L i c v u H r aa AA leq geq infty neq in to times
    textquoteleft textquoteright
    """.split()
)
_MATH_COMMANDS = (
    GREEK
    | ACCENTS
    | FONTS - {"bm", "mathscr"}
    | frozenset(
        """
    prime ast star le ge leq geq ne neq in mid infty to frac int sum max min sup inf wedge vee cdot mathrm
    cap cup setminus emptyset left right exp log ln sqrt dots lim prod binom partial sin cos lfloor rfloor lvert rvert
    uparrow downarrow nearrow searrow leftarrow rightarrow dagger ddagger circ bullet diamond sharp flat natural top bot
    perp pm mp times oplus otimes sim approx subset subseteq notin langle rangle lceil rceil ldots cdots nabla
    """.split()
    )
)


def escaped(words: str) -> str:
    """For text mode."""
    return "".join(_SPECIAL.get(c) or _character(c) for c in words)


def _character(c: str) -> str:
    if c.isascii():
        return c if c.isprintable() else " "
    code = _ENCODER.unicode_to_latex(c)
    known = all(name in _PLAIN_COMMANDS or name in GREEK for name in re.findall(r"\\([A-Za-z]+)", code))
    return code if known else f"[U+{ord(c):04X}]"


def text(words: str) -> str:
    """For math mode, in a form that MathJax shows as pdflatex does."""
    runs = re.split(r"([_^\\{}#$%&~<>|]|[^\x00-\x7f])", re.sub("[–—−]", "-", words))
    return "".join(
        _in_math(run) if i % 2 else rf"\text{{{escaped(run).replace('{[}', '[').replace('{]}', ']')}}}"
        for i, run in enumerate(runs)
        if run
    )


def _in_math(c: str) -> str:
    code = {"\\": r"\backslash ", "^": r"\hat{}", "~": r"\sim ", "<": "<", ">": ">", "|": "|"}.get(c) or escaped(c)
    return (
        code[len(r"\ensuremath") :] if code.startswith(r"\ensuremath") else code if c.isascii() else rf"\text{{{code}}}"
    )


def name_in_math(name: str) -> str:
    """A symbol's name. One that is harmless LaTeX already stands as it is, and any other is escaped."""
    base, _, index = plain_name(name).partition("_")
    if re.fullmatch("[A-Za-z]+", base) and re.fullmatch(r"[A-Za-z]*|\d+", index) and not name.endswith("_"):
        letter = rf"\mathit{{{base}}}" if base in ("e", "pi") and not index else _word(base)
        return letter + subscript(index)
    return name if _is_harmless(name) else rf"\textit{{{escaped(name)}}}"


def subscript(index: str) -> str:
    if not re.fullmatch(r"[A-Za-z]*|\d+", index):
        return rf"_{{\textit{{{escaped(index)}}}}}"
    return "" if not index else f"_{index}" if len(index) == 1 else f"_{{{index if index.isdigit() else _word(index)}}}"


def _word(word: str) -> str:
    return word if len(word) == 1 else "\\" + word if word in GREEK else rf"\mathit{{{word}}}"


def _is_harmless(name: str) -> bool:
    if not re.fullmatch(r"[\\A-Za-z][\\A-Za-z0-9{}()\[\]_^+\-*/,;|<>=' .!:]*", name) or not re.search(r"[\\{^(]", name):
        return False
    if re.search(r"\\(?![A-Za-z{}])|\^\^|[_^](?![\\A-Za-z0-9{*+-])|([_^])(?:\w|\{[^{}]*\})\1", name):
        return False
    needs_group = "|".join(ACCENTS | FONTS | {"frac", "mathrm"})
    if re.search(rf"\\(?:{needs_group})(?![A-Za-z{{])", name) or not all(
        c in _MATH_COMMANDS for c in re.findall(r"\\([A-Za-z]+)", name)
    ):
        return False
    depth = 0
    for brace in re.findall(r"(?<!\\)[{}]", name):
        depth += 1 if brace == "{" else -1
        if depth < 0:
            return False
    return depth == 0
