"""What a condition or a list of values says of its letters: x > 0, x ∈ [0, 1], n ∈ ℕ, n = 1, 2, …"""

from collections.abc import Sequence

import sympy as sp
from sympy import Basic, Symbol
from sympy.core.function import AppliedUndef

from levysym.calculus.node import generics
from levysym.errors import LevySymError
from levysym.manuscripts.coverage import conjuncts
from levysym.manuscripts.statements.chains import Chain
from levysym.manuscripts.statements.statement import ARGUMENT, Range
from levysym.tex.reading.groups import Group, Item, spelled, split
from levysym.tex.reading.patterns import quiet_value
from levysym.tex.reading.reader import Reader
from levysym.tex.reading.spelling import DOTS

_LEAST = {r"\mathbb{R}": None, r"\mathbb{Z}": None, r"\mathbb{C}": None, r"\mathbb{N}": 0, r"\mathbb{N}_0": 0}
_LEAST |= {rf"\mathbb{{{name}}}{mark}": 0 for name in "RZ" for mark in ("_+", "^+", r"_{\ge0}")}


def restriction_of(chain: Chain, reader: Reader) -> Range | None:
    """None if the chain is neither, and no interval."""
    if not chain.is_condition and not chain.listed:
        return _interval(chain, reader)
    values = [quiet_value(reader, side) for side in chain.sides]
    letters = frozenset(value for value in values[: 2 if len(values) > 2 else 1] if isinstance(value, Symbol))
    conditions = _conditions(chain, values[0], reader)
    return Range((), letters, letters) if conditions is None else Range(tuple(conditions), letters)


def _interval(chain: Chain, reader: Reader) -> Range | None:
    """As in "on [0, 1]" and "f: [0, 1] → ℝ"."""
    first, signs = chain.sides[0], [sign.text for sign in chain.signs]
    is_a_pair = len(first) == 1 and isinstance(first[0], Group) and first[0].text in "([" and signs in ([], [r"\to"])
    if not is_a_pair or not isinstance(group := first[0], Group) or len(ends := split(group.items, ",")) != 2:
        return None
    low, high = (quiet_value(reader, end) for end in ends)
    if low is None or high is None:
        return None
    bounds = [(sp.Ge if group.text == "[" else sp.Gt, low), (sp.Le if group.closer == "]" else sp.Lt, high)]
    return Range(tuple(order(ARGUMENT, end, evaluate=False) for order, end in bounds if not end.is_infinite))


def _conditions(chain: Chain, first: Basic | None, reader: Reader) -> list[Basic] | None:
    right = chain.sides[1]
    if chain.listed:
        return _listed(first, [right, *chain.listed], reader)
    if [sign.text for sign in chain.signs] == [r"\in"] and isinstance(first, Symbol):
        if spelled(right) in _LEAST:
            return [] if (least := _LEAST[spelled(right)]) is None else [first >= least]
        if len(right) == 1 and isinstance(right[0], Group) and right[0].text == r"\{":
            return _listed(first, split(right[0].items, ","), reader)
    trial = reader.on_trial()
    try:
        condition = trial.safely(chain.items, 0, reader.grammar.statement)
    except LevySymError:
        return None
    is_usable = not trial.doubts and (condition.free_symbols or generics(condition)) and not condition.has(AppliedUndef)
    parts = [part for part in conjuncts(condition) if not part.has(sp.oo, -sp.oo)]
    return ([sp.And(*parts)] if parts else []) if is_usable else None


def _listed(letter: Basic | None, entries: Sequence[Sequence[Item]], reader: Reader) -> list[Basic] | None:
    """The ends of values that go up by one."""
    dots = next((i for i, entry in enumerate(entries) if spelled(entry).startswith(DOTS)), len(entries))
    values = [quiet_value(reader, entry) for i, entry in enumerate(entries) if i != dots]
    if not isinstance(letter, Symbol) or not values or any(value is None for value in values):
        return None
    known = [value for value in values if value is not None]
    if any(later - earlier != 1 for earlier, later in zip(known[:dots], known[1:dots], strict=False)):
        return None
    is_endless = dots == len(entries) - 1
    ends = [
        *([letter >= known[0]] if dots else []),
        *([] if is_endless or known[-1] == sp.oo else [letter <= known[-1]]),
    ]
    return [end for end in ends if end.is_Relational]
