"""`parse_latex`: one formula, perhaps with a closing "where" clause."""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp

from levysym.algebra.names import plain_name
from levysym.errors import LimitError, ParameterError, ParseError
from levysym.tex.expanding.expander import expanded
from levysym.tex.expanding.pieces import OMISSION, SURE, UNSURE, Piece, Source, one_by_one
from levysym.tex.notation import notation_from
from levysym.tex.reading.choices import Choice, Choices
from levysym.tex.reading.clauses import with_clauses
from levysym.tex.reading.grammar import reader_for
from levysym.tex.reading.groups import spelled
from levysym.tex.reading.mathematics import mathematics
from levysym.tex.reading.own import OwnSpellings
from levysym.tex.reading.uses import Uses

LONGEST_FORMULA = 200_000  # in characters
# Nothing in a lone formula makes these choices.
_OPEN_CHOICES = {
    Choice.LOWER_SIGN: r"\pm and \mp stand for two formulas. Read each by itself.",
    Choice.THOUSANDS: "The comma may be a decimal mark or may set off thousands. Leave it out, or write a point.",
}


def parse_latex(text: str, notation: Any = None, symbols: Iterable[sp.Symbol] = ()) -> Any:
    r"""The formula or condition that the text prints. What has two readings, or none, is a `ParseError`.

    A letter before brackets is a call if the notation lists it, or if the brackets hold a single letter
    or number, or several arguments, or the letter is f, g, h, F, G or H and is no number elsewhere.
    `symbols` are used in place of plain ones of the same name.

    >>> ls.parse_latex(r"q(\alpha - \Phi(q)) W^{(q)}(y)", "fluctuation")
    q*(alpha - psi(q))*W(y, q=q)
    >>> ls.parse_latex(r"\frac{1}{{1-\rho}^2}")  # braces print nothing
    1/(1 - rho**2)
    """
    if not isinstance(text, str):
        raise ParameterError(f"parse_latex needs a text, not {text!r:.60}.")
    if len(text) > LONGEST_FORMULA:
        raise LimitError(f"The formula has {len(text)} characters, but at most {LONGEST_FORMULA} are read.")
    known, pieces, choices = {_spelling(symbol.name): symbol for symbol in symbols}, _pieces(text), Choices()

    def symbol(name: str) -> sp.Symbol:
        return known.get(_spelling(name), sp.Symbol(name)) if known else sp.Symbol(name)

    try:
        _refuse_unknown_parts(pieces)
        items = mathematics(pieces, choices).items
        for choice in _OPEN_CHOICES.keys() & choices.met.keys():
            raise ParseError(_OPEN_CHOICES[choice], choices.met[choice])
        reader = reader_for(items, notation_from(notation), Uses().count(items), symbol, choices, is_strict=True)
        reader.glossary = OwnSpellings()
        return with_clauses(reader, items, len(pieces))
    except ParseError as error:
        index = error.position or 0
        raise ParseError(error.reason, pieces[index].offset if index < len(pieces) else len(text)) from None


def _pieces(text: str) -> tuple[Piece, ...]:
    return one_by_one(expanded(Source("the formula", text, "formula")))


def _refuse_unknown_parts(pieces: Sequence[Piece]) -> None:
    for index, piece in enumerate(pieces):
        kind, _, detail = piece.text.partition(" ")
        if kind in (OMISSION, UNSURE, SURE):
            reason = detail if kind == OMISSION else f"the test of {detail} cannot be decided"
            raise ParseError(f"{reason[0].upper()}{reason[1:]}.", index)


def _spelling(name: str) -> str:
    return spelled(mathematics(_pieces(name), Choices()).items) if "\\" in name or "{" in name else plain_name(name)
