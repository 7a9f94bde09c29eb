"""Quicker ways to the same answers, for the parts of SymPy in which a check spends most of its time.

They replace private parts of SymPy, whose version is bounded. The tests hold each against its original.
"""

import importlib

from sympy import Basic, Rational
from sympy.core.assumptions import StdFactKB, _assume_defined, _assume_rules
from sympy.utilities.iterables import iterable

from levysym.algebra.work import lasting

Known = tuple[tuple[str, bool | None], ...]

_BITS = {fact: 1 << position for position, fact in enumerate(sorted(_assume_defined))}
_BEARING_ON = {fact: sum(_BITS[other] for other in _assume_rules.prereq[fact]) for fact in _BITS}


def copied(known: StdFactKB) -> StdFactKB:
    """SymPy deduces the facts again, though they are closed under its rules. Each new formula asks for one copy."""
    copy = StdFactKB.__new__(StdFactKB)
    copy.update(known)
    copy.rules, copy._generator = known.rules, known._generator.copy()
    return copy


def asked(fact: str, expr: Basic) -> bool | None:
    """SymPy's search through the facts that bear on this one, in a fixed order where SymPy shuffles them."""
    known, handlers = expr._assumptions, expr._prop_handler
    queue, queued = [fact], _BITS[fact]
    for other in queue:
        if other in known:
            continue
        if other in handlers:
            if (truth := handlers[other](expr)) is not None:
                known.update(_consequences(tuple(known.items()), other, truth))
            if (answer := known.get(fact)) is not None:
                return answer
        if new := _BEARING_ON[other] & ~queued:
            queue += _named(new)
            queued |= new
    return known.setdefault(fact, None)


@lasting
def _consequences(before: Known, fact: str, truth: bool) -> dict[str, bool]:
    known = StdFactKB()
    known.update(before)
    known.deduce_all_facts(((fact, truth),))
    return dict(known.items() - set(before))


@lasting
def _named(bits: int) -> tuple[str, ...]:
    return tuple(fact for fact, bit in _BITS.items() if bits & bit)


def atoms(expr: Basic, *kinds: type | Basic) -> set[Basic]:
    """SymPy walks a shared part as often as it occurs, through one generator for each level above it."""
    if not kinds:
        return {part for part in _parts(expr) if not part.args}
    types = tuple(kind if isinstance(kind, type) else type(kind) for kind in kinds)
    return {part for part in _parts(expr) if isinstance(part, types)}


def _parts(expr: Basic) -> list[Basic]:
    """All that `preorder_traversal` gives, with no object twice."""
    found, stack = {}, [expr]
    while stack:
        if id(part := stack.pop()) not in found:
            found[id(part)] = part
            if isinstance(part, Basic):
                stack += part.args
            elif iterable(part):
                stack += part
    return list(found.values())


def free_symbols(expr: Basic) -> set[Basic]:
    """SymPy makes a set at each level. Here only the parts with a rule of their own are asked."""
    found, seen, stack = set(), {}, list(expr.args)
    while stack:
        part = stack.pop()
        if getattr(type(part), "free_symbols", None) is not _FREE_SYMBOLS:
            found.update(part.free_symbols)
        elif (args := part.args) and id(part) not in seen:
            seen[id(part)] = part
            stack += args
    return found


_FREE_SYMBOLS = property(free_symbols, doc=Basic.free_symbols.__doc__)
_ASSUMPTIONS = vars(importlib.import_module("sympy.core.assumptions"))  # `sympy.core` has a function of that name
ORIGINALS = {
    copied: StdFactKB.copy,
    asked: _ASSUMPTIONS["_ask"],
    atoms: Basic.atoms,
    free_symbols: Basic.free_symbols.fget,
}
StdFactKB.copy, _ASSUMPTIONS["_ask"], Basic.atoms, Basic.free_symbols = copied, asked, atoms, _FREE_SYMBOLS
Rational.__hash__ = Basic.__hash__  # it only passes the call up, through two classes
