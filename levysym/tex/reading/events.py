"""What an expectation, a variance or a probability is made of: its body, its events, and what it is conditioned on."""

from collections.abc import Sequence

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str

from levysym.calculus.expectation import NOTHING, ChanceOf, CovarianceOf, IndicatorOf, MeanOf, Occurs, VarianceOf
from levysym.errors import ParseError
from levysym.tex.reading.groups import BRACKETS, Cursor, Group, Item, inside, spelled, split
from levysym.tex.reading.patterns import quiet_value
from levysym.tex.reading.reader import RELATIONS, Reader
from levysym.tex.reading.spelling import TEXT

_COMPLEMENTS = ("c", "C", r"\complement", r"\mathrm{c}", r"\mathsf{c}", r"\mathrm{C}")
_SURE = {r"\Omega": sp.true, r"\emptyset": sp.false, r"\varnothing": sp.false}
_JOINS = ((sp.And, (",",)), (sp.Or, (r"\cup", "or")), (sp.And, (r"\cap", "and")))
_MARKS_OF_EVENTS = (*RELATIONS, r"\in", r"\cup", r"\cap", r"\setminus", r"\{")
_USUAL_EVENTS = tuple("ABCDEFGH")


def _cut(items: Sequence[Item], *marks: str) -> list[list[Item]]:
    return split([Group(i.word.strip(), 0, "", (), "", 0) if _is_word(i, marks) else i for i in items], *marks)


def _is_word(item: Item, words: Sequence[str]) -> bool:
    return item.text == TEXT and item.word.strip() in words


def event(reader: Reader, items: Sequence[Item]) -> Basic:
    """A condition, a name, or a union, an intersection, a difference or a complement of events."""
    items = Cursor(items, 0).items
    texts = [item.text for item in items]
    for join, marks in _JOINS:
        if len(parts := _cut(items, *marks)) > 1:
            return join(*(event(reader, part) for part in parts))
    if len(parts := split(items, r"\setminus")) == 2:
        return sp.And(event(reader, parts[0]), sp.Not(event(reader, parts[1])))
    if any(text in (*RELATIONS, r"\in") for text in texts):
        return reader.condition(items, 0)
    if len(items) > 2 and texts[-2] == "^" and spelled(inside(items[-1])) in _COMPLEMENTS:
        return sp.Not(event(reader, items[:-2]))
    if len(items) == 2 and texts[0] in (r"\bar", r"\neg", r"\lnot"):
        return sp.Not(event(reader, inside(items[1])))
    if len(items) == 1 and isinstance(group := items[0], Group) and group.text in (*BRACKETS, "{"):
        return event(reader, group.items)
    if spelled(items) in _SURE:
        return _SURE[spelled(items)]
    if not isinstance(name := reader.value(items, 0), (sp.Symbol, AppliedUndef)):
        raise ParseError("An event is needed here.", 0)
    return Occurs(name)


def _is_an_event(items: Sequence[Item]) -> bool:
    is_complement = len(items) > 2 and items[-2].text == "^" and spelled(inside(items[-1])) in _COMPLEMENTS
    return is_complement or any(item.text in _MARKS_OF_EVENTS for item in items)


def _at_the_bar(items: Sequence[Item]) -> tuple[Sequence[Item], Sequence[Item]]:
    """Of an odd number of bars, that one conditions which has pairs of them on both sides and ends no operator."""
    texts = [item.text for item in items]
    bars = [i for i, text in enumerate(texts) if text == "|"]
    cuts = [i for i, text in enumerate(texts) if text == r"\mid"] or (bars[::2] if len(bars) % 2 else [])
    cuts = [i for i in cuts if i and texts[i - 1] not in (*RELATIONS, "+", "-", ",")]
    if len(cuts) > 1:
        raise ParseError("It is not clear which bar conditions.", 0)
    return (items[: cuts[0]], items[cuts[0] + 1 :]) if cuts else (items, ())


def _given(reader: Reader, items: Sequence[Item], has_named_events: bool) -> sp.Tuple:
    def one(part: Sequence[Item]) -> Basic:
        is_named = has_named_events and any(letter in spelled(part) for letter in _USUAL_EVENTS)
        is_event = _is_an_event(part) or (is_named and r"\math" not in spelled(part))
        return event(reader, part) if is_event else reader.value(part, 0)

    return sp.Tuple(*map(one, split(items, ","))) if items else NOTHING


def _measure(reader: Reader, scripts: Sequence[Item]) -> sp.Tuple:
    below, above, primes = (cursor := Cursor(scripts, 0)).scripts()
    if primes or cursor.peek().text not in ("", r"\!") or (above and above[0].is_number):
        raise ParseError("These scripts name no measure.", 0)
    values = [(quiet_value(reader, part), part) for part in split(below, ",")] if below else []
    points = (Str(spelled(part)) if value is None else value for value, part in values)
    return sp.Tuple(Str(spelled(above or ())), *points) if below or above else NOTHING


def averaged(reader: Reader, name: str, scripts: Sequence[Item], items: Sequence[Item]) -> Expr:
    """`name` is that of E, P, Var or Cov."""
    body, condition = _at_the_bar(Cursor(items, 0).items)
    measure = _measure(reader, scripts)
    if name == r"\mathrm{P}":
        found = sp.And(*(event(reader, part) for part in split(body, ";")))
        return ChanceOf(found, _given(reader, condition, found.has(Occurs)), measure)
    first, *others = split(body, ",", ";")
    value, given = reader.value(first, 0), _given(reader, condition, False)
    if name == r"\mathrm{E}" and all(_is_an_event(part) or ";" in spelled(body) for part in others):
        return MeanOf(sp.Mul(value, *(IndicatorOf(event(reader, part)) for part in others)), given, measure)
    if name == r"\mathrm{Cov}" and len(others) == 1:
        return CovarianceOf(value, reader.value(others[0], 0), given, measure)
    if name == r"\mathrm{Var}" and not others:
        return VarianceOf(value, given, measure)
    raise ParseError(f"{name} cannot have these arguments.", 0)
