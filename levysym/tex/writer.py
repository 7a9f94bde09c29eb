"""Formulas as a careful author would write them."""

from __future__ import annotations

from typing import Any

import sympy as sp

from levysym.algebra.digits import long_integers
from levysym.algebra.inputs import exact, premises_from, whole
from levysym.algebra.names import plain_name
from levysym.algebra.tidy import size
from levysym.errors import LimitError, ParameterError
from levysym.processes.forms import Given
from levysym.short.abbreviation import Abbreviation, Names
from levysym.tex.layout import Box, aligned, lines
from levysym.tex.naming import with_names, with_own_names
from levysym.tex.node_printer import NodePrinter
from levysym.tex.notation import Notation, notation_from
from levysym.tex.plain_terms import in_plain_terms

LARGEST_FORMULA = 200_000  # in operations
NARROWEST = 30
QUAD = 3  # in characters, with some room to spare


@long_integers()
def latex(expr: Any, notation: Any = None, width: Any = None, where: Any = None, given: Given = ()) -> str:
    r"""LaTeX for math mode. It needs amsmath and nothing else.

    `notation` is "queueing" (φ and ψ, the default), "fluctuation" (ψ and Φ) or a `Notation`.
    `width`, in characters of printed output, breaks it into an `aligned` block. `where` names parts in a
    closing clause: a dict from names to parts, or True for the short form that `abbreviate` finds under `given`.
    A result of `abbreviate` is printed with its names.

    >>> from sympy import symbols
    >>> lam, mu = symbols("lam mu", positive=True)
    >>> print(ls.latex(ls.Queue(ls.MG1(lam, ls.Exponential(mu))).stationary().mean()))
    \frac{\lambda}{\mu(\mu-\lambda)}
    """
    room = float("inf") if width is None else whole(width, "width", NARROWEST)
    printer = NodePrinter(notation_from(notation), room)
    formula, names = _in_names(expr, where, given, printer.notation)
    if not names:
        return printer.block(formula, room).code
    clauses = [
        [Box(r"\text{where }" if i == 0 else r"\text{and }", 6), *printer.flow(sp.Eq(name, part, evaluate=False))]
        for i, (name, part) in enumerate(names.items())
    ]
    rows = [
        printer.block(formula, room - 1, ending=","),
        *(aligned(lines(clause, room - 3), "[t]") for clause in clauses),
    ]
    if len(whole_line := _side_by_side(rows, room)) == 1:
        return whole_line[0].code
    return aligned([rows[0], *_side_by_side(rows[1:], room - 3)]).code


def _side_by_side(boxes: list[Box], room: float) -> list[Box]:
    """As many in each row as fit. One that has several lines stays alone."""
    rows = boxes[:1]
    for box in boxes[1:]:
        row = Box(rf"{rows[-1].code} \quad {box.code}", rows[-1].width + QUAD + box.width, rows[-1].tall or box.tall)
        fits = room == float("inf") or (row.width <= room and r"\begin{aligned}" not in row.code)
        rows[-1:] = [row] if fits else [rows[-1], box]
    return rows


def _in_names(expr: Any, where: Any, given: Given, notation: Notation) -> tuple[sp.Basic, Names]:
    """The formula and its definitions, in the terms that the printer knows."""
    if isinstance(expr, tuple) and len(expr) == 2 and isinstance(expr[1], dict) and not isinstance(expr, Abbreviation):
        expr = Abbreviation((_printable(expr[0]), {_printable(n): _printable(part) for n, part in expr[1].items()}))
    if premises_from(given) and (where is not True or isinstance(expr, Abbreviation)):
        raise ParameterError("given serves only to shorten a formula. Pass where=True, or use simplify(expr, given).")
    if isinstance(expr, Abbreviation):
        if where not in (None, True):
            raise ParameterError("The formula has its names already. Leave out where.")
        formula, names = expr
    elif where is True:
        formula, names = with_own_names(_printable(expr), given, notation)
    else:
        return with_names(_plain([_printable(expr)])[0], where)
    formula, *values = _plain([formula, *names.values()])
    return formula, dict(zip(names, values, strict=True))


def _printable(expr: Any) -> sp.Basic:
    if isinstance(expr, bool):
        return sp.true if expr else sp.false
    formula = expr if isinstance(expr, sp.Basic) else exact(expr, "The formula", infinite=True)
    if size(formula) > LARGEST_FORMULA:
        raise LimitError(f"The formula has {size(formula)} operations, but at most {LARGEST_FORMULA} are printed.")
    return formula


def _plain(formulas: list[sp.Basic]) -> list[sp.Basic]:
    taken = {plain_name(s.name) for formula in formulas for s in formula.free_symbols if s.is_Symbol}
    return [in_plain_terms(formula, taken) for formula in formulas]
