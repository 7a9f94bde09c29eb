"""The record of a computation. A model's `derivation()` runs the computation, and returns what was recorded."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean


@dataclass(frozen=True)
class Step:
    """What is found, its symbol in LaTeX, its open formula, the reason, and the case in which it holds."""

    label: str
    symbol: str
    formula: Expr
    reason: str
    case: tuple[Boolean, ...] = ()

    def with_values(self, values: dict[Basic, Basic]) -> "Step":
        return replace(self, formula=self.formula.xreplace(values), case=tuple(c.xreplace(values) for c in self.case))


_STEPS: ContextVar[list[Step] | None] = ContextVar("steps", default=None)


@contextmanager
def recording() -> Iterator[list[Step]]:
    """The steps that are taken meanwhile. An outer record does not see them."""
    steps: list[Step] = []
    token = _STEPS.set(steps)
    try:
        yield steps
    finally:
        _STEPS.reset(token)


@contextmanager
def in_case(conditions: tuple[Boolean, ...]) -> Iterator[None]:
    """The steps that are taken meanwhile hold under these conditions. They are dropped if the work is broken off."""
    if not is_recording():
        yield
        return
    with recording() as steps:
        yield
    record(replace(step, case=(*conditions, *step.case)) for step in steps)


def is_recording() -> bool:
    return _STEPS.get() is not None


def record(steps: Iterable[Step]) -> None:
    if (kept := _STEPS.get()) is not None:
        kept += [step for step in steps if step not in kept]
