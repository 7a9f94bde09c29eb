"""Sums, products and powers."""

from collections.abc import Sequence

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra import bounded
from levysym.calculus.node import Input
from levysym.errors import LimitError, ParseError
from levysym.tex.reading import dots, evaluation
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.dots import Operand
from levysym.tex.reading.groups import BRACKETS, Cursor, Group, Item, spelled, split
from levysym.tex.reading.powers import power
from levysym.tex.reading.reader import ENDS_A_TERM, EXTREMES, REMAINDERS, SIGNS, Reader, Stop, quotient, scalar
from levysym.tex.reading.spelling import DOTS, TEXT
from levysym.tex.reading.uses import is_letter

PERCENT = (r"\%", "%")


def expression(reader: Reader, cursor: Cursor) -> Basic:
    infixes = [item for item in cursor.rest if item.text in (r"\choose", r"\over")]
    if len(infixes) == 1:
        top, bottom = (reader.value(side, cursor.end) for side in split(cursor.rest, infixes[0].text))
        cursor.index = len(cursor.items)
        is_fraction = infixes[0].text == r"\over"
        return quotient(top, bottom, infixes[0].position) if is_fraction else bounded.applied(sp.binomial, top, bottom)
    start, result = cursor.index, total(reader, cursor)
    signs = set()
    while sign := cursor.take(*EXTREMES, *REMAINDERS):
        signs.add(sign.text)
        operands = scalar(result, sign.position), scalar(total(reader, cursor), sign.position)
        result = EXTREMES[sign.text](*operands) if sign.text in EXTREMES else remainder(*operands, sign.position)
        if len(signs) > 1 or any(item.text in SIGNS for item in cursor.since(start + 1)):
            reader.doubt(f"It is not clear how far {sign.text} reaches. Add brackets.", sign.position)
    return result


def remainder(number: Expr, modulus: Expr, position: int) -> Expr:
    return number - modulus * sp.floor(quotient(number, modulus, position))


def total(reader: Reader, cursor: Cursor) -> Basic:
    terms: list[Operand] = []
    while (sign := cursor.take(*SIGNS)) or not terms or (terms[-1].is_dots and cursor.peek().text not in ENDS_A_TERM):
        if sign is not None and cursor.peek().text == sign.text:  # repeated after a line break
            reader.doubt(f"{sign.text} stands twice.", cursor.advance().position)
        start, is_negative = cursor.index, sign is not None and sign.text == "-"
        value = None if terms and cursor.take(DOTS) else term(reader, cursor)
        terms.append(Operand(tuple(cursor.since(start)), value, is_negative))
        if evaluation.is_at_a_bar(cursor):
            terms = evaluation.at_a_bar(reader, cursor, terms)
    values = dots.filled_in(reader, terms, "Sum")
    if len(values) == 1 or all(isinstance(value, Input) for value in values):
        return sum(values[1:], values[0])
    return sp.Add(*(scalar(value, cursor.end) for value in values))


def term(reader: Reader, cursor: Cursor, stops: Stop = lambda cursor: False) -> Basic:
    if minus := cursor.take("-"):
        return -scalar(
            term(reader, cursor, stops) if cursor.peek().text != "-" else factor(reader, cursor), minus.position
        )
    start = cursor.index
    first = factor(reader, cursor)
    factors, is_dividing = [Operand(tuple(cursor.since(start)), first)], False
    while not _ends_a_product(cursor) and not stops(cursor):
        sign = cursor.take(r"\cdot", "*", "/", *PERCENT)
        while sign and sign.text == r"\cdot" and cursor.take(r"\cdot"):  # repeated after a line break
            pass
        start, position = cursor.index, cursor.peek().position
        if cursor.take(DOTS):
            factors.append(Operand(tuple(cursor.since(start)), None))
            continue
        if sign is None:
            _check_juxtaposition(reader, cursor, factors[-1], is_dividing)
        is_dividing = is_dividing if sign is None else sign.text == "/"
        value = scalar(-factor(reader, cursor) if sign and cursor.take("-") else factor(reader, cursor), position)
        if sign is not None and sign.text in PERCENT:
            factors = [Operand((), remainder(_product(reader, factors, position), value, position))]
        else:
            factors.append(Operand(tuple(cursor.since(start)), value, is_inverted=is_dividing))
    return first if len(factors) == 1 and factors[0].items else _product(reader, factors, cursor.end)


def _product(reader: Reader, factors: Sequence[Operand], position: int) -> Expr:
    return sp.Mul(*(scalar(value, position) for value in dots.filled_in(reader, factors, "Product")))


def _ends_a_product(cursor: Cursor) -> bool:
    is_a_remark = cursor.peek().text == TEXT and cursor.peek(1).text not in BRACKETS
    return cursor.peek().text in ENDS_A_TERM or is_a_remark or evaluation.is_at_a_bar(cursor)


def _check_juxtaposition(reader: Reader, cursor: Cursor, last: Operand, is_dividing: bool) -> None:
    """A factor follows with no sign."""
    item, follows_a_number = cursor.peek(), len(last.items) == 1 and last.items[0].is_number
    if follows_a_number and item.is_number:
        raise ParseError("Two numbers stand side by side.", item.position)
    is_fraction_of_numbers = item.text == r"\frac" and all(spelled([cursor.peek(i)])[1:-1].isdigit() for i in (1, 2))
    if follows_a_number and last.items[0].text.isdigit() and is_fraction_of_numbers:
        reader.doubt("This may be a product or a mixed number.", item.position)
    if is_dividing:
        reader.doubt("It is not clear how far the denominator reaches. Add brackets.", item.position)


def factor(reader: Reader, cursor: Cursor) -> Basic:
    reader.depth += 1
    try:
        if reader.depth > bounded.DEEPEST_NESTING:
            raise LimitError(f"The formula is nested more than {bounded.DEEPEST_NESTING} levels deep.")
        return _with_postfixes(reader, cursor, reader.grammar.primary(reader, cursor))
    finally:
        reader.depth -= 1


def _with_postfixes(reader: Reader, cursor: Cursor, value: Basic) -> Basic:
    is_raised = False
    while True:
        if _is_empty(cursor.peek()) and cursor.peek(1).text == "^":
            cursor.advance()
            is_raised = False
        is_percentage = cursor.peek().text in PERCENT and not _is_a_remainder(reader, cursor)
        if not is_percentage and cursor.peek().text not in ("^", "!"):
            return value
        mark = cursor.advance()
        value = scalar(value, mark.position)
        if (mark.text == "^" and is_raised) or (mark.text == "!" and cursor.peek().text == "!"):
            raise ParseError(f"{mark.text} cannot stand twice.", mark.position)
        is_raised = mark.text == "^"
        if is_raised:
            value = power(reader, value, cursor.argument(), mark.position)
        else:
            value = value / 100 if is_percentage else bounded.applied(sp.factorial, value)


def _is_empty(item: Item) -> bool:
    return isinstance(item, Group) and item.text == "{" and not item.items


def _is_a_remainder(reader: Reader, cursor: Cursor) -> bool:
    """17 % 5 and n % k are remainders, but 20% x is a percentage."""
    before, sign, after = cursor.peek(-1), cursor.peek(), cursor.peek(1)
    if sign.text == "%" and reader.is_strict:
        raise ParseError(r"% starts a comment in LaTeX. Write \% for the sign.", sign.position)
    if not (after.is_number or is_letter(after) or after.text == "("):
        return False
    usual = after.text.isdigit() and "." not in before.text if before.is_number else True
    return usual != reader.choices.flips(Choice.PERCENT, sign.position)
