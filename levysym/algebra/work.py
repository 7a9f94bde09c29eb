"""Budgets that count work, so that a search ends at the same step on every machine.

A unit is about a millisecond of an idle machine. Work that a cache saves is not counted, so the outermost budget starts
with empty caches: else the count would depend on what was checked before. Two kinds of cache cannot change the
count, and so are never emptied: `lasting` and `recharged`.
"""

import sys
from collections.abc import Callable, Hashable
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import TypeVar, cast

Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., object])
MOST_KEPT = 50_000  # answers of one function
LASTING = ("levysym.numerics.", "levysym.tex.")  # their caches save no work that is counted


@dataclass
class _Budget:
    left: float


class _SpentError(BaseException):
    """It passes through SymPy, which may catch any `Exception`."""

    def __init__(self, budget: _Budget) -> None:
        self.budget = budget


_OPEN: ContextVar[tuple[_Budget, ...]] = ContextVar("budgets", default=())
_CHARGES: ContextVar[list[float] | None] = ContextVar("charges", default=None)  # of the innermost `recharged` call
_NEVER_EMPTIED: set[object] = set()


def spend(units: float) -> None:
    """Charge every budget that is open, and leave the work of the outermost one that is used up."""
    if (charges := _CHARGES.get()) is not None:
        charges.append(units)
    budgets = _OPEN.get()
    for budget in budgets:
        budget.left -= units
    for budget in budgets:
        if budget.left < 0:
            raise _SpentError(budget)


def is_counting() -> bool:
    """Whether a budget is open."""
    return bool(_OPEN.get())


def budgeted(units: float, work: Callable[[], Result], otherwise: Result) -> Result:
    """The result of the work, or `otherwise` if it spends more.

    >>> budgeted(5, lambda: [spend(2) for _ in range(3)], "too much")
    'too much'
    """
    if not _OPEN.get():
        _empty_the_caches()
    budget = _Budget(units)
    token = _OPEN.set((*_OPEN.get(), budget))
    try:
        return work()
    except _SpentError as error:
        if error.budget is not budget:
            raise
        return otherwise
    finally:
        _OPEN.reset(token)


@lru_cache(maxsize=1)
def era() -> object:
    """It changes whenever the caches are emptied. An object that keeps its own answers compares it."""
    return object()


def lasting(function: Function) -> Function:
    """Keep the answers of a function that spends no work."""
    _NEVER_EMPTIED.add(cached := lru_cache(maxsize=MOST_KEPT)(function))
    return cast(Function, cached)


def recharged(function: Function) -> Function:
    """Keep the answers of a function, and charge each call what the first one spent, in the same steps.

    What it spends must follow from its arguments alone. So it may open no budget, ask no `Facts`, and use no cache that
    saves counted work.
    """

    @lasting
    def place_for(*args: Hashable) -> list[tuple[object, list[float]]]:
        return []

    @wraps(function)
    def kept(*args: Hashable) -> object:
        if place := place_for(*args):
            answer, charges = place[0]
            for units in charges:
                spend(units)
            return answer
        outer, token = _CHARGES.get(), _CHARGES.set(charges := [])
        try:
            place.append((answer := function(*args), charges))
        finally:
            _CHARGES.reset(token)
            if outer is not None:
                outer += charges
        return answer

    return cast(Function, kept)


def _empty_the_caches() -> None:
    for empty in _ways_to_empty(tuple(sys.modules)):
        empty()


@lasting
def _ways_to_empty(modules: tuple[str, ...]) -> list[Callable[[], None]]:
    return [
        member.cache_clear
        for name in modules
        if name.startswith("levysym.") and not name.startswith(LASTING)
        for member in list(vars(sys.modules[name]).values())
        if isinstance(member, type(era)) and member.__module__ == name and member not in _NEVER_EMPTIED
    ]
