"""`parse_latex`: one formula, perhaps with a closing "where" clause."""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from levysym.algebra.names import plain_name
from levysym.errors import LimitError, ParameterError, ParseError
from levysym.queues import corrected, hysteretic, restricted  # noqa: F401  (they define classes that a formula can name)
from levysym.tex.notation import notation_from
from levysym.tex.reading.groups import grouped, spelled
from levysym.tex.reading.reader import Reader, trimmed
from levysym.tex.reading.tokens import TEXT
from levysym.tex.reading.uses import Uses

LONGEST_FORMULA = 200_000  # in characters


def parse_latex(text: str, notation: Any = None, symbols: Iterable[sp.Symbol] = ()) -> Any:
    r"""The formula or condition that the text stands for. What has two readings, or none, is a `ParseError`.

    A letter before brackets is a call if the notation lists it, or if the brackets hold a single letter
    or number, or several arguments, or the letter is f, g, h, F, G or H and is no number elsewhere.
    `symbols` are used in place of plain ones of the same name.

    >>> parse_latex(r"q(\alpha - \Phi(q)) W^{(q)}(y)", "fluctuation")
    q*(alpha - psi(q))*W(y, q=q)
    """
    if not isinstance(text, str):
        raise ParameterError(f"parse_latex needs a text, not {text!r:.60}.")
    if len(text) > LONGEST_FORMULA:
        raise LimitError(f"The formula has {len(text)} characters, but at most {LONGEST_FORMULA} are read.")
    known, items = {_spelling(symbol.name): symbol for symbol in symbols}, grouped(text)
    reader = Reader(
        notation_from(notation), Uses().count(items), lambda name: known.get(_spelling(name)) or sp.Symbol(name), None
    )
    cuts = [i for i, item in enumerate(items) if item.text == TEXT and item.word in ("where ", "and ")]
    cuts = cuts if cuts and items[cuts[0]].word == "where " else []
    main, *clauses = (
        trimmed(items[a + 1 : b]) if cuts else items for a, b in zip([-1, *cuts], [*cuts, len(items)], strict=True)
    )
    formula = reader.safely(main, len(text), reader.statement)
    for clause in reversed([reader.safely(clause, len(text), reader.statement) for clause in clauses]):
        if not isinstance(clause, sp.Eq) or not clause.lhs.is_Symbol:
            raise ParseError("After 'where', a name must be set equal to a formula.", items[cuts[0]].position)
        formula = formula.xreplace({clause.lhs: clause.rhs})
    return formula


def _spelling(name: str) -> str:
    return spelled(grouped(name)) if "\\" in name or "{" in name else plain_name(name)
