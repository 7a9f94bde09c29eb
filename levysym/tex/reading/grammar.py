"""The rules of the grammar, put together. A primary is read by the first rule whose start comes next."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra import bounded
from levysym.tex.notation import Notation
from levysym.tex.reading import (
    arithmetic,
    brackets,
    conditions,
    derivatives,
    functions,
    integrals,
    letters,
    probability,
    series,
)
from levysym.tex.reading.choices import Choices
from levysym.tex.reading.differentials import variables_of_integration
from levysym.tex.reading.groups import Cursor, Group, Item
from levysym.tex.reading.reader import Grammar, Reader, Rule, unexpected
from levysym.tex.reading.spelling import DIFFERENTIAL
from levysym.tex.reading.uses import Uses

CONSTANTS = {r"\infty": sp.oo, r"\mathrm{i}": sp.I}
Start = Callable[[Reader, Cursor], bool]


class Primary(NamedTuple):
    starts: Start
    rule: Rule


def _at(*texts: str) -> Start:
    return lambda reader, cursor: cursor.peek().text in texts


def number(reader: Reader, cursor: Cursor) -> Expr:
    if reader.choices.conventions.has_other_digits:
        reader.mild_doubt("The numbers may not be decimal.")
    top, _, bottom = cursor.advance().text.partition("/")
    return bounded.number(top) / bounded.number(bottom or "1")


def constant(reader: Reader, cursor: Cursor) -> Expr:
    return CONSTANTS[cursor.advance().text]


def lone_differential(reader: Reader, cursor: Cursor) -> Expr:
    reader.doubt("A differential stands outside an integral.", cursor.advance().position)
    return reader.symbol("d")


PRIMARIES = (
    Primary(lambda reader, cursor: isinstance(cursor.peek(), Group), brackets.bracketed),
    Primary(probability.starts_an_indicator, probability.indicator),
    Primary(lambda reader, cursor: cursor.peek().is_number, number),
    Primary(probability.starts_an_expectation, probability.expectation),
    Primary(series.starts_an_inverse_transform, series.inverse_transform),
    Primary(functions.starts_a_word, functions.word),
    Primary(letters.starts_a_letter, letters.letter),
    Primary(_at(r"\frac"), functions.fraction),
    Primary(_at(r"\binom"), functions.binomial),
    Primary(_at(r"\sqrt"), functions.root),
    Primary(_at(*functions.EXTREMES), functions.extreme),
    Primary(_at(r"\sum", r"\prod"), series.series),
    Primary(_at(r"\int"), integrals.integral),
    Primary(_at(r"\iint", r"\iiint", r"\oint"), integrals.multiple_integral),
    Primary(_at(r"\lim"), derivatives.limit),
    Primary(_at(*CONSTANTS), constant),
    Primary(_at("|"), brackets.absolute_value),
    Primary(_at(r"\|", r"\lVert"), brackets.norm),
    Primary(_at(DIFFERENTIAL), lone_differential),
)


def primary(reader: Reader, cursor: Cursor) -> Basic:
    while cursor.take(r"\!"):
        pass
    if reader.glossary is not None and (value := reader.glossary.primary(reader, cursor)) is not None:
        return value
    return by_the_grammar(reader, cursor)


def by_the_grammar(reader: Reader, cursor: Cursor) -> Basic:
    for starts, rule in PRIMARIES:
        if starts(reader, cursor):
            return rule(reader, cursor)
    raise unexpected(cursor.peek())


GRAMMAR = Grammar(conditions.statement, arithmetic.expression, arithmetic.term, arithmetic.factor, primary)


def reader_for(
    formula: Sequence[Item],
    notation: Notation,
    uses: Uses,
    symbol: Callable[[str], sp.Symbol],
    choices: Choices,
    is_strict: bool = False,
) -> Reader:
    return Reader(GRAMMAR, notation, uses, symbol, choices, is_strict, variables_of_integration(formula))
