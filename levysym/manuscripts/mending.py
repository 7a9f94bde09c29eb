"""A repair as a change to the author's own LaTeX. A change is offered only if it reads as the repaired formula."""

import itertools
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal

from sympy import Expr

from levysym.algebra.normal import is_zero
from levysym.algebra.work import budgeted
from levysym.calculus.integral import with_our_nodes
from levysym.errors import LevySymError
from levysym.manuscripts.context import Definition, substituted
from levysym.manuscripts.statements.formulas import Setting
from levysym.manuscripts.typed_edits import Change, changes, rewritten_terms
from levysym.manuscripts.typed_parts import TypedFormula
from levysym.tex.expanding.expander import expanded
from levysym.tex.expanding.macros import Macro
from levysym.tex.expanding.pieces import Source, one_by_one
from levysym.tex.reading.choices import Choices
from levysym.tex.reading.mathematics import mathematics
from levysym.tex.reading.reader import REFUSALS, scalar

LONGEST_SIDE = 1500  # in characters
MOST_TRIES = 150
CLUMSY = 4  # the characters by which a change is longer than a term that is written anew
WORK_OF_A_COMPARISON = 30
_DECIMAL = re.compile(r"holds if (-?[\d.]+) is (-?[\d.]+)")


@dataclass(frozen=True)
class Mender:
    """Of one formula. `definitions` are those that the search for a repair may have put in."""

    source: Source
    macros: Mapping[str, Macro]
    setting: Setting
    definitions: dict[object, Definition]
    _known: dict[str, tuple[Expr | None, frozenset[str]]] = field(default_factory=dict)

    def change(self, typed: str, value: Expr | None, repair: str, suggestion: str) -> Change | None:
        """`typed` is the source of a side, `value` is how that was read, and `suggestion` is the repaired side."""
        if decimal := _DECIMAL.fullmatch(repair):
            return _of_a_decimal(typed, decimal[1], decimal[2])
        if not suggestion or len(typed) > LONGEST_SIDE or value is None or self._value(typed) != value:
            return None
        if (target := self._value(suggestion)) is None or self._are_equal(value, target):
            return None
        formula = TypedFormula(typed)
        guesses = changes(formula, repair, lambda ours: self._as_typed(ours, formula))
        found, rewritten = self._first_to_give(target, typed, guesses), rewritten_terms(formula, suggestion)
        if found is None:
            return self._first_to_give(target, typed, rewritten) or Change(0, len(typed), suggestion)
        shorter = (own for own in rewritten if max(own.growth, 0) + CLUMSY <= found.growth)
        return self._first_to_give(target, typed, shorter) or found

    def _first_to_give(self, target: Expr, typed: str, guesses: Iterable[Change]) -> Change | None:
        """It must raise no new doubt, as a number before a fraction may."""
        for guess in itertools.islice(dict.fromkeys(guesses), MOST_TRIES):
            value, doubts = self._read(guess.applied(typed))
            if value is not None and doubts <= self._read(typed)[1] and self._are_equal(value, target):
                return guess
        return None

    def _value(self, text: str) -> Expr | None:
        return self._read(text)[0]

    def _read(self, text: str) -> tuple[Expr | None, frozenset[str]]:
        """Its value, and the doubts about that."""
        if text not in self._known:
            source = Source(self.source.name, text, "tex" if self.source.dialect == "tex" else "formula")
            choices, self._known[text] = Choices(self.setting.conventions), (None, frozenset())
            with suppress(LevySymError, *REFUSALS):
                pieces = one_by_one(expanded(source, self.macros))
                items = mathematics(pieces, choices).items
                reader = replace(self.setting, meanings={}).reader(items, choices)
                self._known[text] = scalar(reader.safely(items, len(pieces)), 0), frozenset(reader.doubts)
        return self._known[text]

    def _are_equal(self, first: Expr, second: Expr) -> bool:
        def compared() -> bool:
            return is_zero(with_our_nodes(substituted(first - second, self.definitions)[0]))

        try:
            return first == second or budgeted(WORK_OF_A_COMPARISON, compared, False)
        except (LevySymError, *REFUSALS):
            return False

    def _as_typed(self, ours: str, formula: TypedFormula) -> str:
        """The author's own spelling, with their macros, if the formula has this part already."""
        value = self._value(ours)
        texts = (formula.text[part.start : part.end] for part in formula.parts[:MOST_TRIES])
        is_plain = value is None or re.fullmatch(r"[-+\d]+|[A-Za-z]", ours)
        return ours if is_plain else next((text for text in texts if self._value(text) == value), ours)


def _of_a_decimal(typed: str, old: str, new: str) -> Change | None:
    if percent := re.fullmatch(r"([\d.,{}]+)\s*(?:\\,)?\\?%", typed):
        return _of_a_decimal(percent[1], *(f"{Decimal(own).scaleb(2):f}" for own in (old, new)))
    for mark in (".", "{,}", ","):
        if typed == old.replace(".", mark):
            return Change(0, len(typed), new.replace(".", mark))
    return None
