"""The spellings that `ls.latex` gives to generic laws, the Lévy tail, the normal law and a few nodes.

Only `parse_latex` knows them. In a manuscript, E B is the mean of a random variable, and B̃ and Φ are what the text
says they are.
"""

import re
from collections.abc import Callable
from contextlib import suppress

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.integral import with_our_nodes
from levysym.calculus.node import fresh
from levysym.calculus.special import TricomiU
from levysym.distributions.base import Distribution
from levysym.distributions.nodes import Quantile, Transform
from levysym.errors import ParseError
from levysym.models.queue.kinks_in_time import KinkedAtTime
from levysym.models.times.epochs import AtEpoch, AtTime
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import DecayRate, Gaussian
from levysym.tex.normal_terms import normal_cdf
from levysym.tex.notation import STAR
from levysym.tex.reading.groups import Cursor, spelled, split
from levysym.tex.reading.heads import Head, take_head
from levysym.tex.reading.inputs import argument, lettered_law, lone_law, names_an_input
from levysym.tex.reading.named import OfOneVariable, index_name
from levysym.tex.reading.powers import power
from levysym.tex.reading.reader import Reader, one_sided
from levysym.tex.reading.series import starts_an_inverse_transform
from levysym.tex.reading.spelling import NAME, SPELLING, WORD

_POINT = sp.Dummy("t", dummy_index=0)


def _point(reader: Reader, cursor: Cursor) -> tuple[Expr, bool] | None:
    r"""The one argument that follows, and whether it is approached from the left. After \! it is not ours."""
    group = cursor.bracket()
    if group is None or any(item.text in (",", ";") for item in group.items):
        return None
    items, side = one_sided(group.items)
    return reader.value(items, group.end), side == "-"


def _moment(reader: Reader, cursor: Cursor) -> Expr | None:
    if cursor.advance().font != "mathrm" or not cursor.peek().text:
        return None
    letter, (below, above, primes) = cursor.advance(), cursor.scripts()
    found, order = lettered_law(reader, [letter], below), spelled(above) if above else "1"
    if found is None or found.is_residual or primes or not re.fullmatch("[1-9][0-9]?", order) or cursor.bracket():
        return None
    return found.law.open_moment(int(order))


def _accented(reader: Reader, cursor: Cursor) -> Expr | None:
    """B̃(α), the tail of a law, or that of the Lévy measure."""
    accent, letter = cursor.advance().text, cursor.argument()
    below, above, primes = cursor.scripts()
    mark = reader.notation.transform
    found = lettered_law(reader, letter, below) if mark and accent == SPELLING.get(mark, mark) else None
    if above:
        return None
    if found and not found.is_residual and (at := _point(reader, cursor)):
        return Transform(found.law, at[0], primes)
    found = lone_law(reader, below) if accent == r"\bar" and spelled(letter) == "F" else None
    if found and (at := _point(reader, cursor)):
        return int(not primes) - found.power(at[0], primes + 1, at[1], sp.S.One)
    is_levy_tail = accent == r"\bar" and spelled(letter) == r"\Pi" and r"\bar{\Pi}" not in reader.notation.functions
    if is_levy_tail and (at := _point(reader, cursor)):
        tail = LevyProcess(index_name(below)).open_tail(_POINT)
        return tail.at(at[0], tail.order + primes, at[1])
    return None


def _distribution_function(reader: Reader, cursor: Cursor) -> Expr | None:
    """F or f of a law, or a convolution power of the density of a residual law."""
    head = take_head(cursor)
    found, above = lone_law(reader, head.below), head.above or ()
    is_a_power = len(above) > 1 and above[0].text == STAR and head.letter == "f"
    if found is None or (above and not (is_a_power and found.is_residual)) or (at := _point(reader, cursor)) is None:
        return None
    times = reader.value(above[1:], head.position) if above else sp.S.One
    return found.power(at[0], head.primes + (1 if head.letter == "F" else 2), at[1], times)


def _starred(reader: Reader, cursor: Cursor) -> Expr | None:
    """A convolution power, or the transform in a notation that marks it by a star."""
    letter, (below, above, primes) = cursor.advance(), cursor.scripts()
    found = lettered_law(reader, [letter], below) if above and above[0].text == STAR else None
    if found is None or not above:
        return None
    is_a_transform = len(above) == 1
    if (is_a_transform and (reader.notation.transform != STAR or found.is_residual)) or not (
        at := _point(reader, cursor)
    ):
        return None
    if is_a_transform:
        return Transform(found.law, at[0], primes)
    return found.power(at[0], primes + 1, at[1], reader.value(above[1:], letter.position))


def _normal(reader: Reader, cursor: Cursor) -> Expr | None:
    letter = cursor.advance()
    if letter.font != "mathrm" or letter.text != reader.notation.normal_cdf:
        return None
    cursor.take(r"\!")
    return normal_cdf(at[0]) if (at := _point(reader, cursor)) else None


def _of_a_process(reader: Reader, cursor: Cursor) -> Expr | None:
    """σ² or γ(q), with a process for an index."""
    head, process = take_head(cursor), None
    if names_an_input(head.below or ()) and not head.primes:
        with suppress(ParseError):
            process = argument(reader.on_trial(), head.below or (), head.position)
    if not isinstance(process, LevyProcess):
        return None
    if head.letter == r"\sigma":
        deviation = sp.sqrt(Gaussian(process))
        return power(reader, deviation, head.above, head.position) if head.above else deviation
    return DecayRate(process, at[0]) if not head.above and (at := _point(reader, cursor)) else None


def _tricomi(reader: Reader, cursor: Cursor) -> Expr | None:
    group = cursor.bracket() if cursor.advance().word == "U" else None
    return TricomiU(*reader.values(group)) if group and len(split(group.items, ",")) == 3 else None


def _at_a_time(reader: Reader, cursor: Cursor) -> Expr | None:
    """At a time, in the mean over an epoch with a law, or on one side of a time, for the process after a semicolon."""
    if not starts_an_inverse_transform(reader, cursor):
        return None
    head = take_head(cursor)
    index, *process = split(head.below or (), ";")
    ends, body = split(index, r"\to"), cursor.bracket("[")
    if len(ends) != 2 or body is None or len(process) > 1:
        return None
    items, side = one_sided(ends[1]) if process else (ends[1], "")
    time, letter = argument(reader, items, head.position), reader.variable(ends[0], head.position)
    transform = with_our_nodes(reader.value(body.items, body.end))
    q = fresh("q", time, transform, complex=True)
    transform, kinked = transform.xreplace({letter: q}), [argument(reader, part, head.position) for part in process]
    if isinstance(time, Distribution) and not kinked:
        return AtEpoch(transform, q, time)
    if not isinstance(time, Expr) or not all(isinstance(part, LevyProcess) for part in kinked):
        raise ParseError("After the arrow a time is needed, and after a semicolon a process.", head.position)
    return KinkedAtTime(transform, q, time, *kinked, side == "-") if kinked else AtTime(transform, q, time)


def _quantile(reader: Reader, cursor: Cursor) -> Expr | None:
    """inf{x ≥ a : F(x) ≥ p or x ≥ b}."""
    position, group = cursor.advance().position, cursor.bracket((r"\{",))
    if group is None or len(parts := split(group.items, ":")) != 2:
        return None
    start = split(parts[0], r"\ge")
    x, lower = reader.variable(start[0], position), reader.value(start[1], position) if len(start) == 2 else -sp.oo
    cut = next((i for i, item in enumerate(parts[1]) if item.word.strip() == "or"), len(parts[1]))
    reached = reader.statement(parts[1][:cut], position)
    top = reader.statement(parts[1][cut + 1 :], position) if parts[1][cut:] else sp.Ge(x, sp.oo, evaluate=False)
    if not (isinstance(reached, (sp.Ge, sp.Le)) and isinstance(top, sp.Ge)) or top.lhs != x or reached.rhs.has(x):
        return None
    tail, p = (1 - reached.lhs, reached.rhs) if isinstance(reached, sp.Ge) else (reached.lhs, 1 - reached.rhs)
    tail = with_our_nodes(tail)
    level = fresh("x", tail, p)
    return Quantile(tail.xreplace({x: level}), level, p, lower, top.rhs)


Rule = Callable[[Reader, Cursor], Expr | None]
_RULES: dict[str, Rule] = {
    r"\mathrm{E}": _moment,
    **dict.fromkeys((r"\tilde", r"\hat", r"\check", r"\bar"), _accented),
    **dict.fromkeys(("F", "f"), _distribution_function),
    **dict.fromkeys(("B", "V", NAME), _starred),
    **dict.fromkeys((r"\Phi", "N"), _normal),
    **dict.fromkeys((r"\sigma", r"\gamma"), _of_a_process),
    WORD: _tricomi,
    r"\mathcal": _at_a_time,
    r"\inf": _quantile,
}


class OwnSpellings:
    """A `Glossary` of them."""

    def primary(self, reader: Reader, cursor: Cursor) -> Basic | None:
        start, rule = cursor.index, _RULES.get(cursor.peek().text)
        if (value := rule and rule(reader, cursor)) is None:
            cursor.index = start
        return value

    def function(self, reader: Reader, head: Head) -> OfOneVariable | None:
        """So that dF_B(x) is the measure of the law that F_B(x) is the distribution function of."""
        is_plain = head.letter in ("F", "f") and not head.above
        if not is_plain or (found := lone_law(reader, head.below)) is None:
            return None
        return lambda x: found.power(x, head.primes + (1 if head.letter == "F" else 2), False, sp.S.One)
