"""Guess the general term of a run from one or two of its terms. `dots.py` holds each guess against the others."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.errors import LevySymError
from levysym.tex.reading.groups import Group, Item, leaves
from levysym.tex.reading.reader import Reader
from levysym.tex.reading.spelling import Token

MOST_COUNTERS = 8
_NO_COUNTERS = tuple("exyzEP")
Replacements = Mapping[int, Sequence[Item]]  # by the number of the token among the leaves


@dataclass(frozen=True)
class Pattern:
    """The term at index k. It is the given one at `start`, and k moves by `step` from one term to the next."""

    term: Expr
    k: sp.Symbol
    start: Expr
    step: int = 1

    def at(self, offset: Expr | int) -> Expr:
        return self.term.xreplace({self.k: self.start + self.step * offset})


def is_counter(token: Token) -> bool:
    """Whether it is a whole number, or a letter that may stand for one."""
    return token.text.isdigit() or (len(token.text) == 1 and token.text.isalpha() and token.text not in _NO_COUNTERS)


def shape(items: Sequence[Item]) -> list[str]:
    """The spelling, with a blank for each whole number."""
    return ["" if token.text.isdigit() else token.text + token.word for token in leaves(items)]


def quiet_value(reader: Reader, items: Sequence[Item]) -> Expr | None:
    try:
        value = reader.on_trial().safely(items, 0)
    except LevySymError:
        return None
    return value if isinstance(value, Expr) else None


def is_same(first: Expr, second: Expr) -> bool:
    """Whether they are equal, if a term of a sequence is the same however it was read."""
    first, second = _by_names(first), _by_names(second)
    if first == second or first.free_symbols != second.free_symbols or first.is_number:
        return bool(first == second)
    return not first.has(sp.nan, sp.zoo) and sp.count_ops(first) < 60 and sp.expand(first - second) == 0


@lru_cache(maxsize=4096)
def _by_names(expr: Expr) -> Expr:
    def name(part: Expr) -> sp.Symbol:
        text, args = part.name, [str(sp.expand(arg)) for arg in part.args]
        text = text.replace(r"\cdot", args.pop(0)) if r"\cdot" in text and args else text
        text = re.sub(r"[\\{} ]", "", text + "," * (bool(args) and not text.endswith("_")) + ",".join(args))
        return sp.Symbol(re.sub(r"(?<![\w.])\d+[-+]\d+", lambda found: str(_sum_of(found[0])), text.replace("_", " ")))

    return expr.replace(lambda part: part.is_Symbol or isinstance(part, AppliedUndef), name, simultaneous=False)


def _sum_of(text: str) -> int:
    return sum(map(int, re.findall(r"[-+]?\d+", text)))


def _substituted(items: Sequence[Item], new: Replacements, numbers: Iterator[int]) -> list[Item]:
    result: list[Item] = []
    for item in items:
        if isinstance(item, Group):
            result.append(replace(item, items=tuple(_substituted(item.items, new, numbers))))
        elif len(parts := new.get(next(numbers), [item])) == 1 or len(items) == 1:
            result += parts
        else:
            result.append(Group("{", item.position, "", tuple(parts), "}", item.position))
    return result


def _linear(letter: str, slope: int, constant: int) -> list[Item]:
    factor = [str(abs(slope))] * (abs(slope) != 1)
    texts = [
        *"-" * (slope < 0),
        *factor,
        letter,
        *(["+" if constant > 0 else "-", str(abs(constant))] * bool(constant)),
    ]
    return [Token(text, 0) for text in texts]


def _pattern(reader: Reader, items: Sequence[Item], letter: str, new: Replacements, start: Expr) -> Iterator[Pattern]:
    with reader.binding(letter):
        term = quiet_value(reader, _substituted(items, new, itertools.count()))
    if term is not None and term.has(k := reader.symbol(letter)):
        yield from (Pattern(term, k, start, step) for step in (1, -1))


def from_one_term(reader: Reader, items: Sequence[Item], letter: str) -> Iterator[Pattern]:
    """A letter or a number in it counts: everywhere, in one place, or in all places but one."""
    counters = {i: token.text for i, token in enumerate(leaves(items)) if is_counter(token)}
    if len(counters) > 2 * MOST_COUNTERS:
        return
    k = [Token(letter, 0)]
    for text in dict.fromkeys(counters.values()):
        places = [i for i, own in counters.items() if own == text]
        start = sp.Integer(text) if text.isdigit() else reader.symbol(text)
        subsets = [places, *([i] for i in places), *([j for j in places if j != i] for i in places)]
        for subset in dict.fromkeys(map(tuple, subsets)):
            yield from _pattern(reader, items, letter, dict.fromkeys(subset, k), start)
        if text.isdigit() and len(text) < 6 and (root := math.isqrt(int(text))) > 1 and root**2 == int(text):
            square: list[Item] = [*k, Token("^", 0), Group("{", 0, "", (Token("2", 0),), "}", 0)]
            yield from _pattern(reader, items, letter, dict.fromkeys(places, square), sp.Integer(root))
    numbers = {i: int(text) for i, text in counters.items() if text.isdigit()}
    if len(set(numbers.values())) > 1:
        first = next(iter(numbers.values()))
        shifted = {i: _linear(letter, 1, number - first) for i, number in numbers.items()}
        yield from _pattern(reader, items, letter, shifted, sp.Integer(first))


def from_two_terms(reader: Reader, items: Sequence[Item], neighbour: Sequence[Item], letter: str) -> Iterator[Pattern]:
    """Each number goes on as it changes from the neighbour to this term."""
    if shape(items) != shape(neighbour):
        return
    pairs = enumerate(zip(leaves(items), leaves(neighbour), strict=True))
    moves = {i: (int(own.text), int(own.text) - int(other.text)) for i, (own, other) in pairs if own.text != other.text}
    if moves:
        new = {i: _linear(letter, change, number) for i, (number, change) in moves.items()}
        yield from _pattern(reader, items, letter, new, sp.S.Zero)


def progressions(value: Expr, neighbour: Expr, k: sp.Symbol) -> Iterator[Pattern]:
    """The arithmetic and the geometric one, where the difference or the ratio is no more complex than the terms."""
    difference, ratio = sp.expand(value - neighbour), value / neighbour if neighbour != 0 else sp.S.One
    if difference != 0 and not difference.is_Add:
        yield from (Pattern(value + difference * k, k, sp.S.Zero, step) for step in (1, -1))
    if ratio not in (0, 1) and not any("_" in symbol.name for symbol in sp.denom(ratio).free_symbols):
        yield from (Pattern(value * ratio**k, k, sp.S.Zero, step) for step in (1, -1))
