"""Sums and products with their ranges, sums over roots, and inverse transforms."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.causal import Inverse, RootSum, S
from levysym.errors import ParseError
from levysym.tex.reading.binders import LARGE, operand, over_a_set, ranged
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.groups import Cursor, Item, in_line, inside, mentions, spelled, split
from levysym.tex.reading.heads import take_head
from levysym.tex.reading.reader import RELATIONS, SIGNS, Reader, term_length, unexpected
from levysym.tex.reading.spelling import DOTS, TEXT
from levysym.tex.reading.uses import is_name

_PARITIES = {"even": 0, "is even": 0, "odd": 1, "is odd": 1}


@dataclass(frozen=True)
class Range:
    index: Sequence[Item]
    low: Expr
    high: Expr


def series(reader: Reader, cursor: Cursor) -> Expr:
    start, sign = cursor.index, cursor.advance()
    below, above, _ = cursor.scripts()
    if sign.text == r"\sum" and _signs(below or (), ":") == [":", "="]:
        return _over_roots(reader, cursor, split(below or (), ":", "="), sign.position)
    first, *others = _rows(below or ())
    ranges = _ranges(reader, first, above, sign)
    letters = [own.index[0].text for own in ranges or ()]
    with reader.binding(*letters):
        conditions = [_restriction(reader, row, sign.position) for row in others]
    if ranges is None or None in conditions:
        first_of_the_body = cursor.index
        named = reader.unread(cursor, start, f"The range of {sign.text} cannot be read.")
        if sign.text != r"\sum" or above or others or len(parts := split(first, r"\in")) != 2 or not is_name(parts[0]):
            return named
        return reader.explained(named, partial(_over_a_set, parts[0], parts[1], cursor.since(first_of_the_body)))
    body, is_sum = operand(reader, cursor, *letters), sign.text == r"\sum"
    variables = [reader.variable(own.index, sign.position) for own in ranges]
    while is_sum and _goes_on(cursor, letters, below or ()) and reader.choices.flips(Choice.REACH, sign.position):
        body += (-1 if cursor.advance().text == "-" else 1) * operand(reader, cursor, *letters)
    if not is_sum and any(_is_constant(factor, variables) for factor in sp.Mul.make_args(body)):
        reader.mild_doubt(r"It is not clear how far \prod reaches.")
    parity = _PARITIES.get(others[0][-1].word.strip()) if len(others) == len(ranges) == 1 else None
    if parity is not None and ranges[0].high == sp.oo and ranges[0].low.is_Integer and is_name(others[0][:-1]):
        low = ranges[0].low + (ranges[0].low + parity) % 2  # every other term, from this one on
        body, ranges = body.subs(variables[0], low + 2 * variables[0]), [Range(ranges[0].index, sp.S.Zero, sp.oo)]
    elif conditions:
        body = sp.Piecewise((body, sp.And(*conditions)), (0 if is_sum else 1, True))
    for variable, own in reversed(list(zip(variables, ranges, strict=True))):
        body = ranged("Sum" if is_sum else "Product", body, variable, own.low, own.high)
    return body


def _over_a_set(index: Sequence[Item], domain: Sequence[Item], items: Sequence[Item], reader: Reader) -> Expr:
    cursor = Cursor(items, 0)
    body = over_a_set(reader, "Sum", operand(reader, cursor, index[0].text), reader.variable(index, 0), domain)
    return body * reader.term(cursor) if cursor.take(r"\cdot") or cursor.peek().text else body


def _is_constant(factor: Expr, variables: Sequence[sp.Symbol]) -> bool:
    return not (factor.has(*variables) or factor.is_Number or (factor.is_Pow and factor.exp.is_negative))


def _goes_on(cursor: Cursor, letters: Sequence[str], below: Sequence[Item]) -> bool:
    """Whether the next term has the index too, and no operator of its own."""
    if cursor.peek().text not in SIGNS:
        return False
    following = cursor.rest[1:][: term_length(cursor.rest[1:])]
    return mentions(following, *letters) and not mentions(following, *LARGE)


def _signs(items: Sequence[Item], *more: str) -> list[str]:
    return [item.text for item in items if item.text in (*RELATIONS, *more)]


def _rows(below: Sequence[Item]) -> list[list[Item]]:
    """The range, and the conditions under it or after it."""
    items = in_line(inside(below[1]) if len(below) == 2 and below[0].text == r"\substack" else below)
    rows: list[list[Item]] = []
    for row in split(items, "\\\\"):
        parts = split(row, ",")
        has_conditions = len(parts) > 1 and all(_signs(part) or mentions(part, TEXT) for part in parts)
        rows += parts if has_conditions else [row[:-1] if row and row[-1].text == "," else row]
    return [row for row in rows if row] or [[]]


def _restriction(reader: Reader, row: Sequence[Item], position: int) -> Basic | None:
    """A condition on the index, or the word even or odd."""
    try:
        if (parity := _PARITIES.get(row[-1].word.strip())) is not None:
            return sp.Gt((-1) ** (parity + reader.value(row[:-1], position)), 0)
        return reader.condition(row, position) if mentions(row, *reader.bound) else None
    except ParseError:
        return None


def _ranges(reader: Reader, row: Sequence[Item], above: Sequence[Item] | None, sign: Item) -> list[Range] | None:
    """One for each index, from the outermost."""
    parts, signs, position = split(row, *RELATIONS), _signs(row), sign.position
    if len(signs) >= 2 and set(signs) <= {r"\le", "<"} and not above and all(map(is_name, parts[1:-1])):
        return _ordered(reader, parts, signs, position)
    indices = split(parts[0], ",")
    if not all(map(is_name, indices)) or any(item.text == "," for part in parts[1:] for item in part):
        return _listed(reader, parts, position) if signs == ["="] and not above and is_name(parts[0]) else None
    if signs == ["="] and above:
        low, high = reader.value(parts[1], position), reader.value(above, position)
    elif signs in ([r"\ge"], [">"]) and (not above or spelled(above) == r"\infty"):
        low, high = reader.value(parts[1], position) + (signs == [">"]) * sp.S.One, sp.oo
    elif not signs and not above and len(indices) == 1:
        reader.doubt(f"The range of {sign.text} is not given.", position)
        low, high = sp.S.Zero, sp.oo
    else:
        return None
    return [Range(index, low, high) for index in indices]


def _ordered(reader: Reader, parts: list[list[Item]], signs: list[str], position: int) -> list[Range]:
    """As in 1 ≤ i < j ≤ n."""
    high = reader.value(parts[-1], position) - int(signs[-1] == "<")
    with reader.binding(*(index[0].text for index in parts[1:-1])):
        lows = [reader.value(part, position) + int(sign == "<") for part, sign in zip(parts[:-2], signs, strict=False)]
    return [Range(index, low, high) for index, low in zip(parts[1:-1], lows, strict=True)]


def _listed(reader: Reader, parts: list[list[Item]], position: int) -> list[Range] | None:
    """As in k = 1, …, n."""
    values = split(parts[1], ",")
    if len(values) != 3 or spelled(values[1]) != DOTS:
        return None
    return [Range(parts[0], reader.value(values[0], position), reader.value(values[2], position))]


def _over_roots(reader: Reader, cursor: Cursor, parts: list[list[Item]], position: int) -> Expr:
    s = reader.variable(parts[0], position)
    polynomial = reader.value(parts[1], position) - reader.value(parts[2], position)
    body = operand(reader, cursor, parts[0][0].text)
    growth = sp.Mul(*(f for f in sp.Mul.make_args(body) if isinstance(f, sp.exp) and f.has(s)))
    weight, point = sp.cancel(body / growth * polynomial.diff(s)), sp.log(growth).diff(s)
    is_rational = polynomial.is_polynomial(s) and weight.is_polynomial(s) and 0 < sp.degree(polynomial, s) < 200
    if not is_rational or point.has(s) or growth.subs(s, 0) != 1:
        raise ParseError("A sum over roots must have the terms N(s)/P′(s)·exp(s·x).", position)
    return RootSum(point, 0, False, (weight / polynomial).xreplace({s: S}), ())


def starts_an_inverse_transform(reader: Reader, cursor: Cursor) -> bool:
    if cursor.peek().text != r"\mathcal":
        return False
    return spelled(cursor.rest[:3]) == r"\mathcal{L}_" and spelled(cursor.rest[4:6]) == "^{-1}"


def inverse_transform(reader: Reader, cursor: Cursor) -> Expr:
    head = take_head(cursor)
    variable, *rest = split(head.below or (), ">")
    s, body, at = reader.variable(variable, head.position), cursor.bracket("["), cursor.bracket()
    if body is None or at is None:
        raise unexpected(cursor.peek())
    from_left = len(at.items) > 1 and at.items[-1].text == "-"
    poles = [reader.value(pole, head.position) for part in rest for pole in split(part, ",")]
    transform = reader.value(body.items, body.end).xreplace({s: S})
    return Inverse(reader.value(at.items[: len(at.items) - from_left], at.end), 2, from_left, transform / S**2, poles)
