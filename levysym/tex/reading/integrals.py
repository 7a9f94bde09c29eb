"""Integrals, with their limits and their measures."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from levysym.tex.reading.binders import LARGE, over_a_set, ranged
from levysym.tex.reading.differentials import D, Differential, differential_at, differentials
from levysym.tex.reading.groups import Cursor, Group, Item, mentions, spelled, split
from levysym.tex.reading.heads import take_head
from levysym.tex.reading.named import any_function, known_function
from levysym.tex.reading.reader import Reader, one_sided, term_length
from levysym.tex.reading.uses import is_letter, is_name

_Y = sp.Dummy("y", dummy_index=0)
_WHOLE_RANGES = {r"\mathbb{R}": -sp.oo, r"\mathbb{R}_+": sp.S.Zero, r"\mathbb{R}^+": sp.S.Zero}


class Limits(NamedTuple):
    low: Expr
    high: Expr
    includes_low: bool


def integral(reader: Reader, cursor: Cursor) -> Expr:
    start, sign = cursor.index, cursor.advance()
    below, above, _ = cursor.scripts()
    named = split(below or (), "=")[:-1]  # the z of a lower limit z = 0
    items = cursor.rest
    found = next((d for d in differentials(items) if not named or spelled(d.variable) == spelled(named[0])), None)
    limits = _limits(reader, below, above, sign.position)
    if found is None or not _is_plain(found, items) or (limits is None and (below or found.measure)):
        first_of_the_body = cursor.index
        spelling = reader.unread(cursor, start, "This integral needs a differential and a range between two numbers.")
        body = cursor.since(first_of_the_body)
        if found is None or found.measure or not below or above or found.stop != len(body):
            return spelling
        return reader.explained(spelling, partial(_over_a_set, found, below, body))
    after = items[found.stop : found.stop + term_length(items[found.stop :])]
    if found.measure and not named and any(differentials(after)):
        reader.doubt("This integral has two differentials. Name its variable in the lower limit.", sign.position)
    after = after if _goes_on(reader, found, after) else []
    cursor.index += found.stop + len(after)
    integrand = [*items[: found.start], *found.stand_in, *after]
    integrand = integrand[:-1] if integrand and integrand[-1].text == r"\cdot" else integrand
    y = reader.variable(found.variable, sign.position)
    with reader.binding(found.variable[0].text):
        body = reader.value(integrand, sign.position) if integrand else sp.S.One
        mass, density = _measure(reader, items, found, y) if found.measure else (sp.S.Zero, sp.S.One)
    if limits is None:
        return sp.Integral(body, y)
    atom = mass * body.subs(y, 0) if limits.low == 0 and limits.includes_low and mass != 0 else 0
    return atom + ranged("Integral", body * density, y, limits.low, limits.high)


def _over_a_set(found: Differential, domain: Sequence[Item], items: Sequence[Item], reader: Reader) -> Expr:
    with reader.binding(found.variable[0].text):
        body = reader.value([*items[: found.start], *found.stand_in], 0)
    return over_a_set(reader, "Integral", body, reader.variable(found.variable, 0), domain)


def multiple_integral(reader: Reader, cursor: Cursor) -> Expr:
    start, sign = cursor.index, cursor.advance()
    cursor.scripts()
    return reader.unread(cursor, start, f"{sign.text} has no range between two numbers.")


def _is_plain(found: Differential, items: Sequence[Item]) -> bool:
    """Whether it is that of one variable, and not of its power."""
    return is_name(found.variable) and not any(item.text == "^" for item in items[found.stop : found.stop + 1])


def _goes_on(reader: Reader, found: Differential, after: Sequence[Item]) -> bool:
    """Whether the integrand goes on after the differential."""
    letter = found.variable[0].text
    if not after or not mentions(after, letter) or differential_at(after, 0):
        return False
    if found.start == 0 or found.measure or after[0].text == r"\int":
        return True
    if not mentions(after, *LARGE):
        reader.doubt(f"{letter} also stands after its differential. Add brackets.", after[0].position)
    return not mentions(after, *LARGE)


def _limits(reader: Reader, below: Sequence[Item] | None, above: Sequence[Item] | None, position: int) -> Limits | None:
    if below and above:
        (lower, side), (upper, _) = one_sided(split(below, "=")[-1]), one_sided(split(above, "=")[-1])
        return Limits(reader.value(lower, position), reader.value(upper, position), side != "+")
    if spelled(below or ()) in _WHOLE_RANGES:
        return Limits(_WHOLE_RANGES[spelled(below or ())], sp.oo, True)
    group = below[0] if below and len(below) == 1 else None
    if isinstance(group, Group) and group.text in "([" and len(split(group.items, ",")) == 2:
        low, high = reader.values(group)
        return Limits(low, high, includes_low=group.text == "[")
    return None


def _measure(reader: Reader, items: Sequence[Item], found: Differential, y: sp.Symbol) -> tuple[Expr, Expr]:
    """Its atom at 0 and its density. Below 0 a function is 0, but a tail, which has a bar, is 1."""
    argument = [item for item in getattr(found.measure[-1], "items", ()) if item.text not in D]
    if not is_letter(found.measure[0]) or spelled(argument) != spelled(found.variable):
        reader.mild_doubt("A law is taken to have a density.")
        return sp.S.Zero, reader.opaque(items[found.start : found.stop])
    head = take_head(Cursor(found.measure, found.measure[0].position))
    function = any_function(reader, head)
    is_known = known_function(reader, head) is not None
    if head.above and not head.has_label and not is_known:
        reader.doubt(f"The superscript of {head.key} may be a power or part of its name.", head.position)
        return sp.S.Zero, reader.opaque(items[found.start : found.stop])
    is_tail, is_differenced = head.letter.startswith(r"\bar"), items[found.start].text in D
    if not is_known:
        reader.measures.append(function(y) - int(is_tail))
    return function(sp.S.Zero) - int(is_tail and is_differenced), function(_Y).diff(_Y).subs(_Y, y)
