"""The sums, terms and factors of a formula as it is typed, by its brackets alone and with its macros unopened."""

import re
from typing import NamedTuple

LONGEST_PART = 6  # in tokens and groups
_SIZE = r"\\(?:left|right|[bB]igg?[lr]?)(?![A-Za-z])\s*"
_TOKEN = re.compile(rf"%[^\n]*|(?:{_SIZE})?(?:\\[A-Za-z]+|\\.|\d+(?:\.\d+)?|\S)", re.DOTALL)
_OPENER = re.compile(rf"\\left(?![A-Za-z]).*|(?:{_SIZE})?(?:[({{\[]|\\\{{)", re.DOTALL)
_CLOSER = re.compile(rf"\\right(?![A-Za-z]).*|(?:{_SIZE})?(?:[)}}\]]|\\\}})", re.DOTALL)
_LAYOUT = frozenset(("&", "\\\\", r"\nonumber", r"\notag", r"\quad", r"\qquad", r"\,", r"\;", r"\!", "\\ ", "~"))
_SEPARATORS = frozenset((",", ";", "=", "<", ">", "|", r"\mid", r"\le", r"\leq", r"\ge", r"\geq"))
_SCRIPTS = ("^", "_")


class Part(NamedTuple):
    """One that `is_bare` is a script with no braces."""

    start: int
    end: int
    is_bare: bool = False


class Term(NamedTuple):
    """It starts with its sign, if it has one."""

    start: int
    end: int
    sign: str
    is_first: bool
    is_bare: bool = False


class Sum(NamedTuple):
    start: int
    end: int
    terms: tuple[Term, ...]


def tokens(text: str) -> list[re.Match[str]]:
    """Without comments."""
    return [token for token in _TOKEN.finditer(text) if token[0][0] != "%"]


class TypedFormula:
    """`sums` starts with the whole. `parts` are the runs of tokens and groups within a term, the shortest first."""

    def __init__(self, text: str) -> None:
        self.text, self.sums, self.parts = text, list[Sum](), list[Part]()
        levels, starts = [list[Part]()], list[int]()
        for token in tokens(text):
            if _OPENER.fullmatch(token[0]):
                levels.append([])
                starts.append(token.start())
            elif _CLOSER.fullmatch(token[0]) and starts:
                self._add_level(levels.pop())
                levels[-1].append(Part(starts.pop(), token.end()))
            elif token[0] not in _LAYOUT:
                levels[-1].append(Part(*token.span()))
        for level in reversed(levels):
            self._add_level(level)
        self.sums = self.sums[::-1] or [Sum(0, len(text), ())]
        self.parts.sort(key=lambda part: part.end - part.start)

    @property
    def terms(self) -> list[Term]:
        return [term for whole in self.sums for term in whole.terms]

    def _of(self, part: Part) -> str:
        return self.text[part.start : part.end]

    def _add_level(self, units: list[Part]) -> None:
        sums: list[list[list[Part]]] = [[]]  # of terms, which are lists of units
        for before, unit in zip([None, *units], units, strict=False):
            is_a_script = before is not None and self._of(before) in _SCRIPTS
            if is_a_script and self._of(unit)[0] != "{":
                self.parts.append(unit._replace(is_bare=True))
                self.sums.append(Sum(unit.start, unit.end, (Term(unit.start, unit.end, "", True, True),)))
            if self._of(unit) in _SEPARATORS and not is_a_script:
                sums.append([])
            elif not sums[-1] or (self._of(unit) in ("+", "-") and not is_a_script):
                sums[-1].append([unit])
            else:
                sums[-1][-1].append(unit)
        for terms in filter(None, sums):
            found = tuple(self._term(own, own is terms[0]) for own in terms)
            self.sums.append(Sum(found[0].start, found[-1].end, found))

    def _term(self, units: list[Part], is_first: bool) -> Term:
        sign = first if (first := self._of(units[0])) in ("+", "-") else ""
        factors, texts = units[bool(sign) :], ["", *map(self._of, units[bool(sign) :]), ""]
        for i in (i for i in range(len(factors)) if not {texts[i], texts[i + 1]} & {*_SCRIPTS}):
            ends = (j for j in range(i, min(i + LONGEST_PART, len(factors))) if texts[j + 1] not in _SCRIPTS)
            self.parts += [Part(factors[i].start, factors[j].end) for j in ends]
        return Term(units[0].start, units[-1].end, sign, is_first)
