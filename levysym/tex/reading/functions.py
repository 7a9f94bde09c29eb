"""Fractions, roots, extremes, and the functions and classes that are written as words."""

from functools import cache, partial

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra import bounded
from levysym.calculus.causal import Inverse, S
from levysym.calculus.node import Input, Node
from levysym.errors import ParseError
from levysym.models import catalogue  # noqa: F401  (it defines the classes that a formula can name)
from levysym.processes import tilted  # noqa: F401  (likewise)
from levysym.processes.base import FromExponent
from levysym.tex.notation import ELEMENTARY, OPERATORS
from levysym.tex.reading import dots, inputs
from levysym.tex.reading.derivatives import derivative
from levysym.tex.reading.groups import BRACKETS, Cursor, Group, spelled, split
from levysym.tex.reading.letters import letter
from levysym.tex.reading.powers import power
from levysym.tex.reading.reader import RELATIONS, Reader, quotient, scalar, unexpected
from levysym.tex.reading.spelling import DOTS, WORD
from levysym.tex.reading.uses import is_letter

WORDS = {"true": sp.true, "false": sp.false, "NaN": sp.nan, "zoo": sp.zoo, "EulerGamma": sp.EulerGamma}
EXTREMES = {r"\min": sp.Min, r"\max": sp.Max, r"\inf": sp.Min, r"\sup": sp.Max}
INVERSES = {sp.sin: sp.asin, sp.cos: sp.acos, sp.tan: sp.atan, sp.sinh: sp.asinh, sp.tanh: sp.atanh}
INVERSES |= {sp.erf: sp.Function(r"\mathrm{erf}^{-1}")}


def fraction(reader: Reader, cursor: Cursor) -> Expr:
    start, position = cursor.index, cursor.advance().position
    top, bottom = cursor.argument(), cursor.argument()
    if (found := derivative(reader, top, bottom, cursor, start)) is not None:
        return found
    return quotient(reader.value(top, position), reader.value(bottom, position), position)


def binomial(reader: Reader, cursor: Cursor) -> Expr:
    position = cursor.advance().position
    return bounded.applied(sp.binomial, *(reader.value(cursor.argument(), position) for _ in range(2)))


def root(reader: Reader, cursor: Cursor) -> Expr:
    position, degree = cursor.advance().position, cursor.bracket("[")
    base = reader.value([cursor.advance()] if cursor.peek().text == "(" else cursor.argument(), position)
    order = reader.value(degree.items, degree.end) if degree else sp.S(2)
    return bounded.power(base, quotient(sp.S.One, order, position))


def extreme(reader: Reader, cursor: Cursor) -> Expr:
    start, sign = cursor.index, cursor.advance()
    group = None if any(cursor.scripts()) else cursor.bracket(BRACKETS)
    if group is None:
        return reader.unread(cursor, start, f"{sign.text} over a set cannot be read.")
    if any(item.text == DOTS for item in group.items):
        ends = dots.ends_of_list(reader, split(group.items, ","), group.end)
        if ends is not None:
            return EXTREMES[sign.text](*ends)
        return reader.explained(reader.opaque(cursor.since(start)), partial(_of_members, sign.text, group))
    return reader.opaque(cursor.since(start)) if _is_a_set(group) else EXTREMES[sign.text](*reader.values(group))


def _of_members(name: str, group: Group, reader: Reader) -> Expr:
    """The extreme of c + k y₁, …, c + k yₙ, by that of y₁, …, yₙ."""
    entries = [reader.value(part, 0) for part in split(group.items, ",") if spelled(part) != DOTS]
    shared = set.intersection(*(entry.free_symbols for entry in entries))
    parts = [entry.as_independent(*(entry.free_symbols - shared), as_Add=True) for entry in entries]
    forms = {(constant, rest.as_coeff_Mul()[0]) for constant, rest in parts}
    members = [rest.as_coeff_Mul()[1] for _, rest in parts]
    if len(forms) > 1 or not all(member.is_Symbol for member in members) or spelled(group.items).endswith(DOTS):
        raise ParseError("These are no members of one list.", 0)
    ((constant, factor),) = forms
    kind = "max" if (EXTREMES[name] is sp.Max) == bool(factor > 0) else "min"
    return constant + factor * sp.Symbol(rf"\{kind}({{{members[0].name}}},\dots,{{{members[-1].name}}})")


def _is_a_set(group: Group) -> bool:
    """As in {t : X(t) > 0}, or a lone A: nobody takes the extreme of one number."""
    texts = [item.text for item in group.items]
    has_rule = any(
        text in (":", "|", r"\mid") and before != "," for before, text in zip(texts, texts[1:], strict=False)
    )
    is_described = len(split(group.items, ",")[0]) > 2 and any(text in (*RELATIONS, r"\in") for text in texts)
    return (has_rule and is_described) or len(split(group.items, ",")) == 1


def starts_a_word(reader: Reader, cursor: Cursor) -> bool:
    return cursor.peek().text == WORD or cursor.peek().text[1:] in ELEMENTARY


def word(reader: Reader, cursor: Cursor) -> Basic:
    name = cursor.peek().word or cursor.peek().text[1:]
    if name in WORDS:
        return WORDS[cursor.advance().word]
    if name in _classes() and cursor.peek(1).text == "(":
        return _instance(reader, cursor)
    function = ELEMENTARY.get(name) or OPERATORS.get(name)
    return letter(reader, cursor) if function is None else _applied(reader, cursor, name, function)


@cache
def _classes() -> dict[str, type[Basic]]:
    found, kinds = {}, [Node, Input]
    for kind in kinds:
        kinds += kind.__subclasses__()
        found[kind.__name__] = kind
    return found


def _instance(reader: Reader, cursor: Cursor) -> Basic:
    name = cursor.advance().word
    if (group := cursor.bracket()) is None:
        raise unexpected(cursor.peek())
    args = [inputs.argument(reader, part, group.end) for part in split(group.items, ",")]
    if name == "Inverse" and len(args) == 5 and isinstance(args[3], sp.Lambda):
        point, order, from_left, transform, poles = args
        return Inverse(point, order, from_left, transform(S), poles)
    if _classes()[name] is FromExponent and len(args) == 1 and isinstance(args[0], sp.Lambda):
        return FromExponent.from_exponent(args[0].expr, args[0].variables[0])
    return _classes()[name](*args)


def _applied(reader: Reader, cursor: Cursor, name: str, function: sp.FunctionClass) -> Expr:
    position = cursor.advance().position
    base, exponent, primes = cursor.scripts()
    cursor.take(r"\!")
    if spelled(exponent or ()) == "-1" and function in INVERSES:
        function, exponent = INVERSES[function], None
    if primes or (base and function is not sp.log) or spelled(exponent or ()) == "-1":
        raise ParseError(f"The scripts of {name} cannot be read.", position)
    if brackets := cursor.bracket(BRACKETS):
        args = reader.values(brackets)
    else:
        args = [scalar(reader.grammar.factor(reader, cursor), position)]
        if is_letter(cursor.peek()) or cursor.peek().text in ("/", "(", r"\frac"):
            reader.doubt(f"It is not clear how far {name} reaches. Add brackets.", position)
    value = bounded.applied(function, *args)
    value = quotient(value, sp.log(reader.value(base, position)), position) if base else value
    return power(reader, value, exponent, position) if exponent else value
