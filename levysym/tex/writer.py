"""Formulas as a careful author would write them."""

from typing import Any

import sympy as sp

from levysym.algebra.digits import long_integers
from levysym.algebra.inputs import exact, whole
from levysym.algebra.names import plain_name
from levysym.algebra.tidy import size
from levysym.errors import LimitError
from levysym.tex.layout import Box, aligned, lines
from levysym.tex.naming import with_names
from levysym.tex.node_printer import NodePrinter
from levysym.tex.notation import notation_from
from levysym.tex.plain_terms import in_plain_terms

LARGEST_FORMULA = 200_000  # in operations
NARROWEST = 30


@long_integers()
def latex(expr: Any, notation: Any = None, width: Any = None, where: Any = None) -> str:
    r"""LaTeX for math mode. It needs amsmath and nothing else.

    `width`, in characters of printed output, breaks it into an `aligned` block. `where` names parts in a
    closing clause: a dict from names to parts, or True for ρ, η and letters of its own.

    >>> rho, x = sp.symbols("rho x")
    >>> latex((1 - rho) * sp.exp(-rho * x))
    '(1-\\rho)e^{-\\rho x}'
    """
    if isinstance(expr, bool):
        expr = sp.true if expr else sp.false
    formula = expr if isinstance(expr, sp.Basic) else exact(expr, "The formula", infinite=True)
    if size(formula) > LARGEST_FORMULA:
        raise LimitError(f"The formula has {size(formula)} operations, but at most {LARGEST_FORMULA} are printed.")
    room = float("inf") if width is None else whole(width, "width", NARROWEST)
    printer = NodePrinter(notation_from(notation), room)
    formula, names = with_names(
        in_plain_terms(formula, {plain_name(s.name) for s in formula.free_symbols if s.is_Symbol}), where
    )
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
    return r" \quad ".join(row.code for row in rows) if width is None else aligned(rows).code
