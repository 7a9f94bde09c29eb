"""LaTeX as one line of Unicode, with brackets wherever the line would else say something different."""

import re
from functools import cache
from typing import NamedTuple

from pylatexenc.latex2text import LatexNodes2Text

from levysym.algebra.names import LETTERS
from levysym.reports.evidence import spans

DEEPEST = 60
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\d+(?:\.\d+)?|\s+|.", re.DOTALL)
_SCRIPTS = {
    "^": dict(zip("0123456789+−()ijkmntx′", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁱʲᵏᵐⁿᵗˣ′", strict=True)),
    "_": dict(zip("0123456789+−=aeijkmnstx", "₀₁₂₃₄₅₆₇₈₉₊₋₌ₐₑᵢⱼₖₘₙₛₜₓ", strict=True)),
}
_RAISED = re.compile(rf"^[^)\]}}].*(?:\^.|[{''.join(_SCRIPTS['^'].values())[:-1]}])$")
_GREEK = re.compile(rf"(?<![A-Za-z\\])(?:{'|'.join(LETTERS.values())})(?![A-Za-z])(?!(?<!phi|psi)\()")
_SYMBOLS = {
    **{"-": "−", "'": "′", r"\prime": "′", r"\ne": "≠", r"\mid": "∣", r"\|": "‖", r"\lVert": "‖", r"\rVert": "‖"},
    **{r"\phi": "φ", r"\epsilon": "ε", r"\infty": "∞", r"\to": "→", r"\Pr": "Pr", r"\lt": "<", r"\gt": ">"},
    **{r"\{": "{", r"\}": "}", r"\%": "%", r"\\": "; ", "&": " ", "~": " ", r"\quad": " ", r"\qquad": " "},
    **dict.fromkeys((r"\,", r"\;", r"\:", "\\ "), " "),
}
_SILENT = re.compile(r"\\(?:!|[bB]igg?[lrm]?|left|right|middle|(?:no)?limits|nonumber|notag|\w+style)")
_NAME = re.compile(r"\\(?:(?:arc)?(?:sin|cos|tan|cot)h?|log|ln|exp|lim(?:sup|inf)?|min|max|sup|inf|det|arg|gcd|bmod)")
_WORDS = re.compile(r"\\(?:text\w*|mbox|operatorname)")
_PLAIN = re.compile(r"\\(?:math(?:rm|it|sf|tt|bf|op|rel|bin|ord)|boldsymbol|bm|ensuremath|boxed|underbrace|overbrace)")
_MARKED = re.compile(r"\\(?:math(?:bb|cal|scr|frak)|(?:wide)?(?:hat|tilde)|bar|overline|underline|vec|d?dot|check)")
_RELATIONS, _SIGNS, _OPENERS, _CLOSERS = "=<>≤≥≠≈∼→∈≡∣∧∨", "+−±∓", "([{⌊⌈⟨", ")]}⌋⌉⟩"
_END_OF_A_TERM = ("", ",", ";", "; ", ".", *_RELATIONS, *_SIGNS, *_CLOSERS)


class _Atom(NamedTuple):
    text: str
    kind: str = ""  # "fraction", "name", or "script" for one that ends in a script with no brackets


def in_unicode(text: str, has_formulas: bool = True) -> str:
    """A text with formulas between dollar signs."""
    shown = {"formula": formula_in_unicode, "code": lambda code: f"`{in_unicode(code)}`", "words": str}
    return "".join(shown[kind](own) for kind, own in spans(text, has_formulas))


def with_greek(text: str) -> str:
    """For formulas that SymPy has printed. Its gamma(x) and beta(a, b) stay."""
    letters = {name: letter for letter, name in LETTERS.items() if name.islower()}
    return _GREEK.sub(lambda found: letters.get(found[0], found[0]), text)


def formula_in_unicode(latex: str) -> str:
    return _line(_Converter(latex).atoms(0), is_spaced=True).strip()


@cache
def _by_the_library(latex: str) -> str:
    return LatexNodes2Text().latex_to_text(latex).strip()


class _Converter:
    def __init__(self, latex: str) -> None:
        self._tokens = _TOKEN.findall(latex)[::-1]

    def _next(self) -> str:
        while self._tokens and self._tokens[-1].isspace():
            self._tokens.pop()
        return self._tokens.pop() if self._tokens else ""

    def _takes(self, text: str) -> bool:
        if (token := self._next()) and token != text:
            self._tokens.append(token)
        return token == text

    def atoms(self, depth: int, closer: str = "") -> list[_Atom]:
        found = list[_Atom]()
        while (token := self._next()) not in ("", closer):
            if token in _SCRIPTS and depth < DEEPEST:
                base = found.pop() if found else _Atom("")
                found.append(_with_script(base, token, _line(self._argument(depth + 1))))
            elif token in _INFIXES and depth < DEEPEST:
                return [_INFIXES[token](found, self.atoms(depth + 1, closer))]
            else:
                found += self._atoms_of(token, depth + 1)
        return found

    def _argument(self, depth: int) -> list[_Atom]:
        """TeX takes one digit of a number."""
        if (token := self._next())[:1].isdigit():
            self._tokens += _TOKEN.findall(token[1:])[::-1]
            return [_Atom(token[0])]
        return self._atoms_of(token, depth)

    def _words(self) -> str:
        if not self._takes("{"):
            return self._next()
        words, depth = "", 1
        while self._tokens and (depth := depth + (self._tokens[-1] == "{") - (self._tokens[-1] == "}")):
            words += self._tokens.pop()
        del self._tokens[-1:]
        return words

    def _atoms_of(self, token: str, depth: int) -> list[_Atom]:
        if depth > DEEPEST:
            return [_Atom(token)]
        if token == "{":
            return self.atoms(depth, "}")
        if token in _SYMBOLS or not token.startswith("\\"):
            return [_Atom(_SYMBOLS.get(token, token))]
        if _SILENT.fullmatch(token):
            if token in (r"\left", r"\right"):
                self._takes(".")
            return []
        if _NAME.fullmatch(token):
            return [_Atom(token[1:].replace("bmod", "mod"), "name")]
        if _PLAIN.fullmatch(token):
            return self._argument(depth + 1)
        return [self._command(token, depth + 1)]

    def _command(self, token: str, depth: int) -> _Atom:
        if token.endswith(("frac", "binom")):
            return (_fraction if token.endswith("frac") else _binomial)(self._argument(depth), self._argument(depth))
        if token == r"\sqrt":
            order = _line(self.atoms(depth, "]")) if self._takes("[") else ""
            root = _line(self._argument(depth))
            root = root if len(root) == 1 or root.isdecimal() or _is_in_brackets(root) else f"({root})"
            return _Atom(f"{root}^(1/{order})") if order else _Atom(f"√{root}", "script" * (root[-1:] != ")"))
        if token in (r"\begin", r"\end"):
            return _Atom({"cases": "{}", "pmatrix": "()", "bmatrix": "[]"}.get(self._words(), "  ")[token == r"\end"])
        if _WORDS.fullmatch(token):
            self._takes("*")
            return _Atom(self._words().replace("$", ""), "name")
        if _MARKED.fullmatch(token):
            inside = _line(self._argument(depth))
            marked = _by_the_library(f"{token}{{{inside}}}") if len(inside) == 1 and inside.isalnum() else ""
            return _Atom(marked or (inside if token.startswith(r"\math") else f"{token[1:]}({inside})"))
        return _Atom(symbol) if len(symbol := _by_the_library(token)) == 1 else _Atom(token, "name")


def _fraction(top: list[_Atom], bottom: list[_Atom]) -> _Atom:
    is_a_sum = any(atom.text in _SIGNS for atom in _outermost(top)[1:]) or any(atom.kind == "name" for atom in top)
    return _Atom(f"{f'({_line(top)})' if is_a_sum else _line(top)}/{_enclosed(bottom)}", "fraction")


def _binomial(top: list[_Atom], bottom: list[_Atom]) -> _Atom:
    return _Atom(f"C({_line(top)}, {_line(bottom)})")


_INFIXES = {r"\over": _fraction, r"\choose": _binomial}


def _with_script(base: _Atom, mark: str, script: str) -> _Atom:
    is_compound = base.kind == "fraction" or (mark == "^" and script != "′" and _RAISED.search(base.text))
    text, kind = f"({base.text})" if is_compound else base.text, "name" * (base.kind == "name")
    if all(character in _SCRIPTS[mark] for character in script) and not (base.kind == "script" and mark == "^"):
        return _Atom(text + "".join(map(_SCRIPTS[mark].__getitem__, script)), kind)
    if len(script) == 1:
        return _Atom(f"{text}{mark}{script}", kind or "script")
    return _Atom(text + mark + (script if _is_in_brackets(script) else f"({script})"), kind)


def _is_in_brackets(text: str) -> bool:
    return len(_outermost([*map(_Atom, text)])) == 1 and text[0] in _OPENERS


def _outermost(atoms: list[_Atom]) -> list[_Atom]:
    """Of a group in brackets, only its opener."""
    found, depth = [], 0
    for atom in atoms:
        found += [atom] * (depth == 0)
        depth += (atom.text in (*_OPENERS,)) - (atom.text[:1] in (*_CLOSERS,))
    return found


def _enclosed(atoms: list[_Atom]) -> str:
    is_single = len(_outermost(atoms)) == 1 and atoms[0].kind != "fraction"
    return _line(atoms) if is_single else f"({_line(atoms)})"


def _line(atoms: list[_Atom], is_spaced: bool = False) -> str:
    line, texts = "", ["", *(atom.text for atom in atoms), ""]
    for before, atom, after in zip(texts, atoms, texts[2:], strict=False):
        is_first = before in (*_END_OF_A_TERM[:5], *_RELATIONS, *_SIGNS, *_OPENERS)
        is_last = after in _END_OF_A_TERM or after[0] in _CLOSERS
        text = f"({atom.text})" if atom.kind == "fraction" and not (is_first and is_last) else atom.text
        if is_spaced and text and (text in _RELATIONS or (text in _SIGNS and not is_first)):
            text = f" {text} "
        elif atom.kind in ("name", "script") or (is_spaced and text in (",", ";")):
            is_called = after in (*_OPENERS,) and atom.kind == "name"
            text = " " * (atom.kind == "name" and not is_first) + text + " " * (not is_last and not is_called)
        line += text
    return re.sub(" +", " ", line)
