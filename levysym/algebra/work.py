"""Budgets that count work, so that a search ends at the same step on every machine.

A unit is about a millisecond of an idle machine. Only code that no cache of the process can skip may spend, or the
count would depend on what was checked before.
"""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

Result = TypeVar("Result")


@dataclass
class _Budget:
    left: float


class _SpentError(Exception):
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
