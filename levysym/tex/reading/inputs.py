"""Laws and processes in the abbreviations that `ls.latex` gives them, and the letters of generic laws."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.node import Input
from levysym.distributions.base import Distribution
from levysym.distributions.nodes import Cumulative
from levysym.distributions.tilted import TiltedLaw
from levysym.errors import ParameterError, ParseError
from levysym.processes.base import FromExponent, LevyProcess, ProcessSum
from levysym.processes.named import MG1, CompoundPoisson, Drift
from levysym.processes.series import ConvolutionPower, ResidualPower
from levysym.tex.input_names import ABBREVIATIONS, GENERAL, KENDALL, TILT, TIME
from levysym.tex.law_names import RESIDUAL, plain_letters
from levysym.tex.reading.groups import Cursor, Group, Item, mentions, spelled, split
from levysym.tex.reading.reader import Reader
from levysym.tex.reading.spelling import NAME, WORD

_KINDS = {name: kind for kind, name in ABBREVIATIONS.items()}
_SERVICES = {letter: kind for kind, letter in KENDALL.items()}
_QUEUE = re.compile(f"M/([{GENERAL}{''.join(_SERVICES)}])/1")


class Law(NamedTuple):
    law: Distribution
    is_residual: bool

    def power(self, point: Expr, order: int, from_left: bool, times: Expr) -> Expr:
        if times == 1 and not self.is_residual:
            return Cumulative(point, order, from_left, self.law)
        return (ResidualPower if self.is_residual else ConvolutionPower)(point, order, from_left, self.law, times)


def lettered_law(reader: Reader, letter: Sequence[Item], index: Sequence[Item] | None) -> Law | None:
    """The inverse of `law_name`."""
    if len(letter) != 1 or any(isinstance(item, Group) for item in (*letter, *(index or ()))):
        return None
    is_marked = letter[0].text == NAME
    if not is_marked and letter[0].text not in plain_letters(reader.notation):
        return None
    name = letter[0].word if is_marked else letter[0].text
    indices = [spelled(part) for part in split(index, ",")] if index else []
    if letter[0].font == "textit":
        name += f"_{indices.pop(0)}" if name.isalpha() and indices else ""
    elif indices and indices[0].isdigit():
        name += indices.pop(0)
    return Law(Distribution(name), bool(indices)) if indices in ([], [RESIDUAL]) else None


def lone_law(reader: Reader, items: Sequence[Item] | None) -> Law | None:
    """A letter with its index, and nothing else."""
    cursor = Cursor(items or (), 0)
    if not cursor.peek().text:
        return None
    letter, (below, above, primes) = cursor.advance(), cursor.scripts()
    return None if above or primes or cursor.peek().text else lettered_law(reader, [letter], below)


def is_abbreviated(items: Sequence[Item]) -> bool:
    """Whether it is a sum with a term such as Exp(μ), M/G/1(λ, B) or δt, or the negative of one."""
    for _, term in _terms(items):
        if _name(term) or (term and term[-1].text == TIME):
            return True
        if len(term) == 1 and isinstance(term[0], Group) and term[0].text == "(" and is_abbreviated(term[0].items):
            return True
    return False


def argument(reader: Reader, items: Sequence[Item], end: int) -> Basic:
    """A law, a process, a list of them, or whatever else the grammar reads."""
    if len(items) == 1 and isinstance(group := items[0], Group) and group.text == r"\langle" and group.items:
        return sp.Tuple(*(argument(reader, part, group.end) for part in split(group.items, ",")))
    return _sum(reader, items, end) if is_abbreviated(items) else reader.statement(items, end)


def names_an_input(items: Sequence[Item]) -> bool:
    return mentions(items, WORD, r"\mathsf{X}", r"\mathsf{B}") or is_abbreviated(items)


def _terms(items: Sequence[Item]) -> list[tuple[bool, list[Item]]]:
    """Each with whether it is subtracted."""
    terms: list[tuple[bool, list[Item]]] = [(False, [])]
    for item in Cursor(items, 0).rest:
        if item.text in ("+", "-"):
            terms.append((item.text == "-", []))
        else:
            terms[-1][1].append(item)
    return terms if terms[0][1] else terms[1:]


def _name(term: Sequence[Item]) -> str | None:
    """The abbreviation that stands before the brackets."""
    if len(term) < 2 or not isinstance(term[-1], Group) or term[-1].text != "(":
        return None
    if len(term) == 2 and term[0].text == WORD:
        return term[0].word if term[0].word in (*_KINDS, TILT) else None
    return name if len(term) == 6 and _QUEUE.fullmatch(name := spelled(term[:-1])) else None


def _sum(reader: Reader, items: Sequence[Item], end: int) -> Basic:
    terms = _terms(items)
    if len(terms) == 1 and not terms[0][0]:
        return _term(reader, False, terms[0][1], end)
    parts = [_term(reader, is_subtracted, term, end) for is_subtracted, term in terms]
    return parts[0] if len(parts) == 1 else ProcessSum(*(_process(part, end) for part in parts))


def _term(reader: Reader, is_subtracted: bool, term: Sequence[Item], end: int) -> Basic:
    if term and term[-1].text == TIME:
        rate = reader.value(term[:-1], end) if term[:-1] else sp.S.One
        return Drift(-rate if is_subtracted else rate)
    group = term[-1] if term and isinstance(term[-1], Group) else None
    if group and (name := _name(term)):
        found = _instance(reader, name, split(group.items, ","), group.end)
    elif group and len(term) == 1 and is_abbreviated(group.items):
        found = _sum(reader, group.items, group.end)
    else:
        found = argument(reader, term, end)
    return -_process(found, end) if is_subtracted else found


def _process(found: Basic, position: int) -> LevyProcess:
    if not isinstance(found, LevyProcess):
        raise ParseError("Only processes can be added or subtracted here.", position)
    return found


def _instance(reader: Reader, name: str, parts: list[list[Item]], end: int) -> Input:
    queue = _QUEUE.fullmatch(name)
    law_at = 0 if name == TILT else 1 if name == f"M/{GENERAL}/1" or _KINDS.get(name) is CompoundPoisson else None
    if _KINDS.get(name) is FromExponent:
        parts = [[Group("(", end, "", tuple(part), ")", end)] for part in parts]  # a function is read in brackets
    lettered = (lone_law(reader, part) if i == law_at else None for i, part in enumerate(parts))
    args = [
        found.law if found and not found.is_residual else argument(reader, part, end)
        for found, part in zip(lettered, parts, strict=True)
    ]
    try:
        if queue:
            service = [_SERVICES[queue[1]](*args[1:2])] if queue[1] in _SERVICES else args[1:2]
            return MG1(args[0], *service, *args[2:])
        if name == TILT:
            return args[0].tilted(*args[1:]) if isinstance(args[0], LevyProcess) else TiltedLaw(*args)
        if _KINDS[name] is FromExponent:
            return _with_exponent(*args)
        return _KINDS[name](*args)
    except TypeError:
        raise ParseError(f"{name} cannot take {len(args)} parameter{'s' * (len(args) != 1)}.", end) from None


def _with_exponent(exponent: Basic) -> LevyProcess:
    if not isinstance(exponent, sp.Lambda):
        raise ParameterError(f"An exponent is a function, not {exponent!s:.40}.")
    return LevyProcess.from_exponent(exponent.expr, exponent.variables[0])
