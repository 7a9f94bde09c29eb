"""What the operators that bind a variable share."""

from collections.abc import Sequence

import sympy as sp
from sympy import Expr

from levysym.calculus import integral as nodes
from levysym.errors import ParseError
from levysym.tex.reading.groups import Cursor, Item, inside, mentions, spelled
from levysym.tex.reading.reader import Reader, term_length
from levysym.tex.reading.spelling import INDICATOR
from levysym.tex.reading.uses import is_name

LARGE = (r"\sum", r"\prod", r"\int")


def ranged(kind: str, body: Expr, variable: sp.Symbol, low: Expr, high: Expr) -> Expr:
    """SymPy's operator, unless the body has cases: SymPy would lift those out of an inner one, variable and all."""
    if body.has(sp.Piecewise):
        return getattr(nodes, kind).of(nodes.with_our_nodes(body), variable, low, high)
    return getattr(sp, kind)(body, (variable, low, high))


def over_a_set(reader: Reader, kind: str, body: Expr, variable: sp.Symbol, domain: Sequence[Item]) -> Expr:
    """With the indicator of the set as an unknown weight. A sum runs from 0, so its body must not ask for signs."""
    if not is_name(domain) or (kind == "Sum" and body.has(sp.Abs, sp.Min, sp.Max, sp.sign, sp.floor)):
        raise ParseError("A set needs a name here.", 0)
    if spelled(domain).startswith(r"\mathbb") or mentions(domain, *reader.bound):
        raise ParseError("This set is no unknown one.", 0)
    weight = sp.Function(rf"{INDICATOR}_{{{spelled(domain)}}}")(variable)
    return ranged(kind, weight * body, variable, sp.S.Zero if kind == "Sum" else -sp.oo, sp.oo)


def operand(reader: Reader, cursor: Cursor, *letters: str) -> Expr:
    """The rest of the term, up to an operator that does not depend on the letters."""

    def stops(at: Cursor) -> bool:
        skipped = at.peek().text == r"\cdot"
        if at.peek(skipped).text not in LARGE:
            return False
        rest = at.rest[skipped:]
        is_rebound = len(rest) > 2 and spelled(inside(rest[2])).startswith(tuple(f"{letter}=" for letter in letters))
        return is_rebound or not mentions(rest[: term_length(rest)], *letters)

    with reader.binding(*letters):
        return reader.term(cursor, stops)
