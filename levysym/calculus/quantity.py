"""Words and symbols with formulas in them, and a formula that stands under its name in a derivation."""

import re
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Self

from sympy import Basic, Expr
from sympy.core.symbol import Str
from sympy.printing.str import StrPrinter

from levysym.calculus.node import Guarded, Node

_GENERIC = re.compile(r"(LevyProcess|Distribution)\('(\w*)'\)")
_PLACE = re.compile(r"#(\d)")
# From the LaTeX of a name to plain text, in this order.
_PLAIN = {
    r"\\math(?:rm|cal)\{(\w+)\}": r"\1",
    r"\\left|\\right": "",
    r"\\infty": "oo",
    "=": " = ",
    r"\\le ?": " <= ",
    r"\\ge ?": " >= ",
    r"\\to|\\downarrow": " -> ",
    r"\\dots": "...",
    r"1_\{\\\{(.*)\\\}\}": r"1(\1)",
    r"\\,": " ",
    r"e\^\{([^{}]*)\}(?=#)": r"exp(\1) ",
    r"e\^\{([^{}]*)\}": r"exp(\1)",
    r"\^\{([^{}]*)\}": r"^\1",
    r"\\frac\{([^{}]*)\}\{([^{}]*)\}(?=#)": r"\1/\2 ",
    r"\\frac\{([^{}]*)\}\{([^{}]*)\}": r"\1/\2",
    r"\\lim_\{([^{}]*)\}": r"lim[\1] ",
    r"\\(log|int(?:_0\^(?:oo|#\d))?) ?": r"\1 ",
    r"[\\{}]": "",
}

# While a derivation is being recorded, a formula with names in it stays open.
NAMES_ARE_KEPT: ContextVar[bool] = ContextVar("names are kept", default=False)


class Phrase(Basic):
    """A template in which #1, #2 and so on stand for the further arguments."""

    def __new__(cls, template: str | Str, *parts: Basic) -> Self:
        return Basic.__new__(cls, Str(template) if isinstance(template, str) else template, *parts)

    @property
    def template(self) -> str:
        return str(self.args[0].name)

    @property
    def parts(self) -> tuple[Basic, ...]:
        return tuple(self.args[1:])

    @property
    def pieces(self) -> list[str | Basic]:
        """The texts of the template, with the parts between them."""
        texts = _PLACE.split(self.template) if self.parts else [self.template]
        return [self.parts[int(text) - 1] if i % 2 else text for i, text in enumerate(texts)]

    def filled(self, literal: Callable[[str], str], part: Callable[[Basic], str]) -> str:
        return "".join(literal(piece) if isinstance(piece, str) else part(piece) for piece in self.pieces)


class Words(Phrase):
    """Plain text, whose parts are other words or mathematics.

    >>> from sympy import Symbol
    >>> print(Words("the time until #1", Symbol("b")))
    the time until b
    """

    @staticmethod
    def listing(items: list[Basic], last: str = " and ") -> "Words":
        """As in "a, b and c"."""
        if len(items) < 2:
            return Words("#1", *items) if items else Words("")
        return Words("#1" + (", " if len(items) > 2 else last) + "#2", items[0], Words.listing(items[1:], last))

    @staticmethod
    def paragraph(sentences: Iterable["Words"]) -> "Words":
        first, *others = [sentence for sentence in sentences if sentence != Words("")] or [Words("")]
        return Words("#1 #2", first, Words.paragraph(others)) if others else first

    def _sympystr(self, printer: StrPrinter) -> str:
        return self.filled(str, lambda part: _GENERIC.sub(_as_a_letter, str(printer.doprint(part))))


def _as_a_letter(generic: re.Match[str]) -> str:
    return generic[2] if generic[1] == "Distribution" else "X" + f"_{generic[2]}" * bool(generic[2])


class UnlessZero(Words):
    """UnlessZero(value, words): words that go once the value is known to be 0."""

    def __new__(cls, value: Expr, words: Words) -> Words:
        return Words("") if value == 0 else Basic.__new__(cls, value, words)

    template = property(lambda self: "#1")


class Spelling(Phrase, Expr):
    """The LaTeX of a symbol. Its template is never a user's text."""

    is_commutative, is_number = True, False

    def __new__(cls, template: str | Str, *parts: Basic) -> Self:
        return Expr.__new__(cls, Str(template) if isinstance(template, str) else template, *parts)

    def _sympystr(self, printer: StrPrinter) -> str:
        template = self.template
        for pattern, text in _PLAIN.items():
            template = re.sub(pattern, text, template)
        return str(printer.doprint(Words(template, *self.parts)))


class Quantity(Guarded):
    """Quantity(value, spelling): a formula that a derivation shows by its name."""

    def __new__(cls, value: Expr, spelling: Spelling) -> Self:
        return Expr.__new__(cls, value, spelling)

    @property
    def value(self) -> Expr:
        return self.args[0]

    @property
    def spelling(self) -> Spelling:
        return self.args[1]

    @property
    def free_symbols(self) -> set[Basic]:
        return set(self.value.free_symbols)

    def _subs(self, old: Basic, new: Basic, **hints: object) -> Expr:
        return Node._subs(self, old, new, **hints)

    def _sympystr(self, printer: StrPrinter) -> str:
        return str(printer.doprint(self.spelling))


def stays_open(formula: Expr) -> bool:
    return NAMES_ARE_KEPT.get() and bool(formula.has(Quantity))


def outermost_names(formula: Basic) -> set[Quantity]:
    return {formula} if isinstance(formula, Quantity) else set().union(*map(outermost_names, formula.args))
