"""Quicker ways to the same answers, for the parts of SymPy in which a check spends most of its time.

They replace private parts of SymPy, whose version is bounded. The tests hold each against its original.
"""

import importlib
from collections.abc import Callable
from functools import update_wrapper
from operator import attrgetter

from sympy import Add, Basic, Derivative, Dummy, Expr, Mul, Pow, Rational, S, Symbol, exp
from sympy.core.assumptions import StdFactKB, _assume_defined, _assume_rules
from sympy.utilities.iterables import iterable

from levysym.algebra.work import lasting

Known = tuple[tuple[str, bool | None], ...]

_ARITHMETIC = (Add, Mul, Pow, exp, Symbol, Dummy)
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


def derivative(expr: Expr, *variables: object, **options: object) -> Expr:
    """For a first derivative of plain arithmetic, without the checks that `Derivative` repeats at each level."""
    if len(variables) == 1 and not options and (type(expr) in _ARITHMETIC or expr.is_Rational):
        symbol, count = variables[0] if type(variables[0]) is tuple and len(variables[0]) == 2 else (variables[0], 1)
        if type(symbol) in (Symbol, Dummy) and type(count) is int and count in (0, 1):
            return _first_derivative(expr, symbol) if count else expr
    return ORIGINALS[derivative](expr, *variables, **options)


def _first_derivative(expr: Expr, symbol: Symbol) -> Expr:
    if symbol not in expr.free_symbols:
        return S.Zero
    found = expr._eval_derivative_n_times(symbol, S.One)
    return ORIGINALS[derivative](expr, symbol) if found.has(Derivative) and _is_spelled_otherwise(found) else found


def _is_spelled_otherwise(expr: Expr) -> bool:
    """Whether SymPy would sort the variables of a derivative in it."""
    return any(part.canonical != part for part in expr.atoms(Derivative))


_FREE_SYMBOLS = property(free_symbols, doc=Basic.free_symbols.__doc__)
_ASSUMPTIONS = vars(importlib.import_module("sympy.core.assumptions"))  # `sympy.core` has a function of that name
ORIGINALS: dict[object, Callable[..., Basic]] = {
    derivative: Expr.diff,
    copied: StdFactKB.copy,
    asked: _ASSUMPTIONS["_ask"],
    atoms: Basic.atoms,
    free_symbols: Basic.free_symbols.fget,
}
for _shortcut in (derivative, atoms):  # users keep SymPy's help
    update_wrapper(_shortcut, ORIGINALS[_shortcut])
StdFactKB.copy, _ASSUMPTIONS["_ask"], Basic.atoms, Basic.free_symbols = copied, asked, atoms, _FREE_SYMBOLS
Expr.diff = derivative
Basic.args = property(attrgetter("_args"), doc=Basic.args.__doc__)
Rational.__hash__ = Basic.__hash__  # it only passes the call up, through two classes
