"""A formula with a closing "where" clause, whose names are put back in."""

from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.integral import with_our_nodes
from levysym.errors import LevySymError, ParseError
from levysym.tex.reading.cases import trimmed
from levysym.tex.reading.groups import Cursor, Item
from levysym.tex.reading.heads import take_head
from levysym.tex.reading.inputs import argument, is_abbreviated
from levysym.tex.reading.reader import REFUSALS, Reader
from levysym.tex.reading.spelling import DEFINES, TEXT
from levysym.tex.reading.uses import is_letter

_NEEDS_A_NAME = "After 'where', a name must be set equal to a formula."


def with_clauses(reader: Reader, items: Sequence[Item], end: int) -> Basic:
    where = next((i for i, item in enumerate(items) if _word(item) == "where"), None)
    if where is None:
        return reader.safely(items, end, _whole_input if is_abbreviated(items) else reader.grammar.statement)
    position = items[where].position
    clauses = [_sides(clause, position) for clause in _clauses(items[where + 1 :])]
    reader = replace(reader, numbers=frozenset(take_head(Cursor(name, end)).key for name, _ in clauses))
    formula = reader.safely(trimmed(items[:where], ","), end, reader.grammar.statement)
    definitions: dict[sp.Symbol, Expr] = {}
    for name, value in clauses:
        symbol, meaning = reader.safely(name, end), reader.safely(value, end)
        if not symbol.is_Symbol or not isinstance(meaning, Expr):
            raise ParseError(_NEEDS_A_NAME, position)
        if definitions.setdefault(symbol, meaning) != meaning:
            raise ParseError(f"{symbol} is defined twice.", name[0].position)
    try:
        return _put_in(formula, _written_out(definitions, position))
    except LevySymError:
        raise
    except REFUSALS as error:
        raise ParseError(f"With its names put in, the formula has no meaning: {error!s:.120}", position) from None


def _whole_input(reader: Reader, cursor: Cursor) -> Basic:
    items, cursor.index = cursor.rest, len(cursor.items)
    return argument(reader, items, cursor.end)


def _word(item: Item) -> str:
    return item.word.strip(" ,") if item.text == TEXT else ""


def _clauses(items: Sequence[Item]) -> list[list[Item]]:
    """They are parted by "and" or by commas."""
    clauses: list[list[Item]] = [[]]
    for item in trimmed(items, ",", "."):
        if item.text in (",", ";") or _word(item) == "and":
            clauses.append([])
        else:
            clauses[-1].append(item)
    return [clause for clause in clauses if clause] or [[]]


def _sides(clause: list[Item], position: int) -> tuple[list[Item], list[Item]]:
    sign = next((i for i, item in enumerate(clause) if item.text in ("=", DEFINES[0])), 0)
    if not sign or not is_letter(clause[0]):
        raise ParseError(_NEEDS_A_NAME, position)
    return clause[:sign], clause[sign + 1 :]


def _written_out(definitions: dict[sp.Symbol, Expr], position: int) -> dict[sp.Symbol, Expr]:
    """Each name in terms of no other, in whichever order they were defined."""
    uses = {name: value.free_symbols & definitions.keys() for name, value in definitions.items()}
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        raise ParseError(f"{error.args[1][0]} is defined in terms of itself.", position) from None
    written: dict[sp.Symbol, Expr] = {}
    for name in order:
        written[name] = _put_in(definitions[name], written)
    return written


def _put_in(formula: Basic, values: dict[sp.Symbol, Expr]) -> Basic:
    """No sum or integral may bind a name, or a letter of its value."""
    used = {name: value for name, value in values.items() if name in formula.free_symbols}
    letters = set(used).union(*(value.free_symbols for value in used.values()))
    binders = formula.atoms(sp.Sum, sp.Product, sp.Integral)
    is_clashing = any(variable in letters for binder in binders for variable in binder.variables)
    return (with_our_nodes(formula) if is_clashing else formula).xreplace(used)
