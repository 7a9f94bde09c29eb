"""Cut mathematics into tokens. Spacing and the sizes of brackets go, and each thing gets one spelling."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from pylatexenc.latex2text import LatexNodes2Text

from levysym.algebra.names import LETTERS

WORD, TEXT, NAME, DIFFERENTIAL = r"\operatorname", r"\text", r"\mathit", r"\dd"
EXPECTATIONS = (r"\mathrm{E}", r"\mathrm{P}", r"\mathrm{V}", r"\mathrm{Var}", r"\mathrm{Cov}")
INDICATOR = r"\mathbf{1}"
# On each line, the first spelling stands for the others.
_SAME = r"""
    \frac \dfrac \tfrac \cfrac \nicefrac
    \binom \dbinom \tbinom
    \le \leq \leqslant \leqq ≤ ⩽
    \ge \geq \geqslant \geqq ≥ ⩾
    \ne \neq ≠
    < \lt
    > \gt
    \wedge \land ∧
    \vee \lor ∨
    \cdot \times \cdotp · × ⋅ ∙
    / \div ÷ ∕
    - − –
    \infty ∞
    \int ∫
    \sum ∑
    \prod ∏
    \to \rightarrow \longrightarrow →
    \downarrow \searrow ↓
    \uparrow \nearrow ↑
    \in ∈
    \dots \ldots \cdots \dotsc \dotsb \dotsm \vdots … ⋯
    \{ \lbrace
    \} \rbrace
    [ \lbrack
    ] \rbrack
    | \vert
    ' \prime ′ ’
    * \ast ∗
    \star ⋆ ★
    \log \ln
    \partial ∂
    \approx \simeq \doteq ≈
    \implies \Rightarrow \Longrightarrow \iff \Leftrightarrow \Longleftrightarrow ⇒ ⇔ ⟹
    := \coloneqq \triangleq \defeq ≔
    =: \eqqcolon
    \quad \qquad
    \sqrt √
    \hat \widehat
    \tilde \widetilde
    \bar \overline
    \boldsymbol \bm
    \mathrm{P} \Pr ℙ
    \mathrm{E} 𝔼
    \mathbf{1} 𝟙 𝟏
    \mu µ
    \phi ϕ
    \pi π
    \epsilon ϵ
    \ell ℓ
    : \colon
    \\ \cr \newline
    \overset \stackrel
    \pm ±
    \mapsto ↦
    \lfloor ⌊
    \rfloor ⌋
    \lceil ⌈
    \rceil ⌉
"""
SPELLING = {other: line.split()[0] for line in _SAME.splitlines() for other in line.split()[1:]}
SPELLING |= {letter: "\\" + name for letter, name in LETTERS.items()}
_NOTHING = frozenset(
    r"""
    \, \; \: \> ~ \displaystyle \textstyle \scriptstyle \limits \nolimits \nonumber \notag \allowbreak
    \displaybreak \enspace \thinspace \relax \hfill \strut \mathstrut \qed \qedhere \Box \square \blacksquare
    \xspace \protect \mathop \mathord \mathbin \mathrel \mathopen \mathclose \boxed \lefteqn \shoveleft
    \shoveright \smash \ensuremath \mathclap \nobreak
    """.split()
)
_SIZE = re.compile(r"\\(?:left|right|middle|[bB]igg?[lrm]?)$")
_BRACED = r"\s*\{((?:[^{}\\]|\\.|\{(?:[^{}\\]|\\.|\{(?:[^{}\\]|\\.|\{[^{}]*\})*\})*\})*)\}"
_TOKEN = re.compile(
    rf"""(?P<skip>\s+|\\\s|\\(?:[hv]space\*?|[hv]?phantom|color|textcolor){_BRACED})
    |\\(?P<environment>begin|end)\s*\{{(?P<kind>[A-Za-z]+)\*?\}}(?:\[[tbc]\])?
    |\\(?P<wrapper>text(?:rm|it|bf|sf|normal|up|sc)?|mbox|hbox|(?:short)?intertext|operatorname|label|tag)\*?(?![A-Za-z])(?P<content>{_BRACED})
    |\\math(?:bb|rm|bf)\s*\{{(?P<moment>[VC])\}}\s*(?:\\(?:mathrm|text|operatorname)\s*\{{(?:ar|ov)\}}|ar|ov)
    |\\(?P<font>math(?:rm|it|sf|bb|bbm|bf|ds))(?:\s*\{{\s*(?P<letters>[A-Za-z]+|1)\s*\}}|\s+(?P<letter>[A-Za-z1]))
    |\{{\s*\\rm\s+(?P<roman>[A-Za-z]+)\s*\}}
    |(?P<plain>\\\\\*?(?:\[\s*-?[0-9.]+\s*[a-z]{{2}}\s*\])?|\\[A-Za-z]+|\\.|:=|=:|\.\.\.|[0-9]+(?:\.[0-9]+)?|\.[0-9]+|.)""",
    re.VERBOSE | re.DOTALL,
)
_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱ", "0123456789+-()ni", strict=True))
_LOWERED = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋ₙᵢⱼₖ", "0123456789+-nijk", strict=True))
_UPRIGHT = {
    "d": DIFFERENTIAL,
    "e": "e",
    "i": r"\mathrm{i}",
    "Pr": r"\mathrm{P}",
    "var": r"\mathrm{Var}",
    "cov": r"\mathrm{Cov}",
    "ln": r"\log",
}
_UPRIGHT |= {name: rf"\mathrm{{{name}}}" for name in ("E", "P", "V", "Var", "Cov")} | {
    n: "\\" + n for n in ["exp", "log", "min", "max"]
}


@dataclass(frozen=True)
class Token:
    text: str
    position: int
    word: str = ""  # the content of \text, \operatorname and their kin

    @property
    def is_number(self) -> bool:
        return self.text[-1:] in tuple("0123456789") and self.text[0] != "\\"


def tokenize(source: str) -> list[Token]:
    """It never fails: what has no meaning stays a token, which the grammar refuses."""
    result: list[Token] = []
    opened: list[int] = []  # the place of each \left that is still open
    size = ""
    for token in _with_scripts(_raw(source)):
        text = token.text
        if _SIZE.match(text):
            size = text
            continue
        if size == r"\left":
            opened.append(len(result))
        start = opened.pop() if size == r"\right" and opened else None
        if text == "|" and size:
            text = _sized_bar(size)
            if start is not None and result[start].text == r"\left.":  # the bar of a substitution
                result[start], text = Token("[", result[start].position), "]"
        result.append(Token(r"\left." if text == "." and size else text, token.position, token.word))
        size = ""
    if size:
        result.append(Token(size, len(source) - 1))
    return [token for token in result if token.text != r"\left."]


def _sized_bar(size: str) -> str:
    if size == r"\left" or size.endswith("l"):
        return r"\lvert"
    if size == r"\right" or size.endswith("r"):
        return r"\rvert"
    return r"\mid" if size == r"\middle" or size.endswith("m") else "|"


def _raw(source: str) -> Iterator[Token]:
    for found in _TOKEN.finditer(source):
        at, text = found.start(), found["plain"]
        if found["environment"]:
            yield Token(f"\\{found['environment']}", at, found["kind"])
        elif found["moment"]:
            yield Token(_UPRIGHT["Var" if found["moment"] == "V" else "Cov"], at)
        elif found["wrapper"]:
            yield _wrapped(found["wrapper"], found["content"].strip()[1:-1], at)
        elif letters := found["letters"] or found["letter"] or found["roman"]:
            yield from _in_font(found["font"] or "mathrm", letters, at)
        elif text and text not in _NOTHING:
            text = r"\\" if text.startswith(r"\\") else r"\dots" if text == "..." else text
            if text not in SPELLING and "\U0001d400" <= text <= "\U0001d7ff":
                text = unicodedata.normalize("NFKC", text)
            yield Token(SPELLING.get(text, text), at)


def _wrapped(wrapper: str, content: str, at: int) -> Token:
    if wrapper in ("label", "tag"):
        return Token("\\" + wrapper, at, content)
    if wrapper == "textit" and content == content.strip():
        return Token(
            NAME,
            at,
            LatexNodes2Text().latex_to_text(content.replace(r"\textasciicircum{}", "^").replace(r"\textbar{}", "|"))
            or "?",
        )
    if content in _UPRIGHT:
        return Token(_UPRIGHT[content], at)
    return Token(WORD if wrapper == "operatorname" else TEXT, at, content)


def _in_font(font: str, letters: str, at: int) -> Iterator[Token]:
    if font == "mathit":
        yield Token(NAME, at, letters)
    elif letters == "1" or (letters == "I" and font in ("mathbb", "mathds")):
        yield Token(INDICATOR, at)
    elif letters in _UPRIGHT and (font == "mathrm" or letters[0].isupper()):
        yield Token(_UPRIGHT[letters], at)
    elif len(letters) > 1:
        yield Token(WORD, at, letters)
    else:
        yield Token(letters if font == "mathrm" else rf"\{font}{{{letters}}}", at)


def _with_scripts(tokens: Iterator[Token]) -> Iterator[Token]:
    """Unicode's raised and lowered characters as scripts."""
    mark, last = "", 0
    for token in tokens:
        own = "^" if token.text in _RAISED else "_" if token.text in _LOWERED else ""
        if own != mark:
            yield from [Token("}", last)] * bool(mark) + [
                Token(own, token.position),
                Token("{", token.position),
            ] * bool(own)
        mark, last = own, token.position
        yield Token(_RAISED.get(token.text) or _LOWERED[token.text], last) if own else token
    yield from [Token("}", last)] * bool(mark)
