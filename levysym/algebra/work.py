"""Budgets that count work, so that a search ends at the same step on every machine.

A unit is about a millisecond of an idle machine. Work that a cache saves is not counted, so the outermost budget starts
with empty caches: else the count would depend on what was checked before.
"""

import sys
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

Result = TypeVar("Result")
LASTING = ("levysym.numerics.", "levysym.tex.")  # their caches save no work that is counted


@dataclass
class _Budget:
    left: float


class _SpentError(BaseException):
    """It passes through SymPy, which may catch any `Exception`."""

    def __init__(self, budget: _Budget) -> None:
        self.budget = budget


_OPEN: ContextVar[tuple[_Budget, ...]] = ContextVar("budgets", default=())


def spend(units: float) -> None:
    """Charge every budget that is open, and leave the work of the outermost one that is used up."""
    budgets = _OPEN.get()
    for budget in budgets:
        budget.left -= units
    for budget in budgets:
        if budget.left < 0:
            raise _SpentError(budget)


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


def _empty_the_caches() -> None:
    for name, module in list(sys.modules.items()):
        if name.startswith("levysym.") and not name.startswith(LASTING):
            for member in list(vars(module).values()):
                if isinstance(member, type(era)) and getattr(member, "__module__", None) == name:
                    member.cache_clear()
