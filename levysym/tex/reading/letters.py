"""What a letter stands for: an input, a call, a constant or a symbol."""

from dataclasses import replace

import sympy as sp
from sympy import Basic, Expr

from levysym.distributions.base import Distribution
from levysym.errors import ParseError
from levysym.processes.base import LevyProcess
from levysym.tex.notation import GREEK
from levysym.tex.reading import named
from levysym.tex.reading.calls import has_condition, is_called
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.events import averaged
from levysym.tex.reading.groups import BRACKETS, Cursor, Group, leaves, split
from levysym.tex.reading.heads import Head, indexed, take_head
from levysym.tex.reading.powers import power
from levysym.tex.reading.reader import RELATIONS, Reader, one_sided, unexpected
from levysym.tex.reading.spelling import NAME, TEXT
from levysym.tex.reading.uses import MARKS_OF_SETS, is_letter

_CONSTANTS = {"e": sp.E, r"\pi": sp.pi}


def starts_a_letter(reader: Reader, cursor: Cursor) -> bool:
    item = cursor.peek()
    return is_letter(item) or (
        item.text == TEXT and item.word.strip().replace("-", "").isalpha() and cursor.peek(1).text in BRACKETS
    )


def letter(reader: Reader, cursor: Cursor) -> Basic:
    is_a_name, start = cursor.peek().text == NAME, cursor.index
    head = take_head(cursor)
    if head.letter in (r"\mathsf{X}", r"\mathsf{B}"):
        index = named.index_name(head.below)
        return LevyProcess(index) if head.letter == r"\mathsf{X}" else Distribution(index or "B")
    if cursor.peek().text == r"\star" or (cursor.peek().text == "*" and head.role(reader.notation) in ("W", "Z")):
        cursor.index = start
        return named.convolution(reader, cursor, cursor)
    if is_called(reader, head, cursor):
        cursor.take(r"\!")
        if (group := cursor.bracket(BRACKETS)) is None:
            raise unexpected(cursor.peek())
        if head.raised == "-1" and not reader.is_strict and not head.role(reader.notation) and not head.primes:
            return _inverse(reader, head, group)
        return _with_superscript(reader, head, _call(reader, head, group))
    if not is_a_name and _is_a_constant(reader, head):
        value = _CONSTANTS[head.letter]
    elif head.raised == "+" and not head.primes and not _is_a_passage_time(reader, head):
        reader.mild_doubt("A raised + may be a positive part or part of a name.")
        return sp.Max(indexed(reader, replace(head, above=None)), 0)
    elif head.has_label:
        return indexed(reader, head)
    else:
        value = indexed(reader, head)
    return value if head.above is None else power(reader, value, head.above, head.position)


def _is_a_passage_time(reader: Reader, head: Head) -> bool:
    return head.letter in (r"\tau", "T", r"\kappa") and bool(head.below) and not reader.is_strict


def _is_a_constant(reader: Reader, head: Head) -> bool:
    """Even where the text has a parameter e, a power of e that is no small whole number is the exponential."""
    if head.letter not in _CONSTANTS or head.below or head.primes or (head.has_label and head.letter != "e"):
        return False
    if head.has_label and (head.above or ())[0].text != "(":
        return False
    is_exponential = head.letter == "e" and head.raised not in ("", "2", "3")
    if head.letter not in reader.choices.conventions.letters or is_exponential:
        return True
    return reader.choices.flips(Choice.CONSTANT, head.position)


def _inverse(reader: Reader, head: Head, group: Group) -> Expr:
    """f⁻¹(x) is taken for the inverse function, which is unknown like any other."""
    if reader.choices.flips(Choice.RECIPROCAL, head.position):
        return power(reader, _call(reader, head, group), head.above or (), head.position)
    name = head.key if head.letter[1:] in GREEK else head.name()
    return sp.Function(f"{name}^{{-1}}")(*reader.values(group))


def _call(reader: Reader, head: Head, group: Group) -> Expr:
    items, side = one_sided(group.items)
    if head.letter in ("o", "O"):
        reader.doubt("An order term is no formula.", head.position)
    if (value := named.two_argument_z(reader, head, group)) is not None:
        return value
    if (function := named.named_function(reader, head, side == "-")) is not None:
        return function(reader.value(items, group.end))
    texts = [item.text for item in group.items]
    if head.key in reader.uses.of_events() and not reader.is_strict and _holds_events(group):
        spelling = reader.opaque(group.items, f"{head.name()}({{}})")
        return reader.explained(spelling, lambda trial: averaged(trial, r"\mathrm{P}", (), group.items))
    if "," in texts and (group.text == "[" or group.closer == "]") and not head.letter.startswith(r"\mathrm"):
        return reader.opaque([group], f"{head.name()}{{}}")
    holds_no_numbers = texts == [r"\cdot"] or any(text in (*RELATIONS, ";", r"\in") for text in texts)
    if not (side or holds_no_numbers or has_condition(group)):
        try:
            args = reader.values(group)
        except ParseError:
            if reader.is_strict:
                raise
        else:
            return named.other_call(reader, head, args)
    spelling = reader.opaque(group.items, f"{head.name()}{chr(39) * head.primes}({{}})")
    if ";" not in texts or head.primes:
        return spelling
    parts = split(group.items, ",", ";")
    return reader.explained(spelling, lambda trial: sp.Function(head.name())(*(trial.value(p, 0) for p in parts)))


def _holds_events(group: Group) -> bool:
    return any(token.text[:1].isupper() or token.text in (*MARKS_OF_SETS, r"\Omega") for token in leaves(group.items))


def _with_superscript(reader: Reader, head: Head, call: Expr) -> Expr:
    is_right_inverse = head.role(reader.notation) == "exponent" and head.raised == "-1"
    if not head.above or head.has_label or is_right_inverse:
        return call
    if not head.above[0].is_number:
        reader.doubt(f"The superscript of {head.key} may be a power or part of its name.", head.position)
    return power(reader, call, head.above, head.position)
