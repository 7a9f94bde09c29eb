"""A computation that asks questions about its symbols is run once for each answer, and gives a `Piecewise`."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import Facts
from levysym.calculus.closed_form import vanishes
from levysym.calculus.limits.signs import holds
from levysym.errors import LimitError, ParameterError
from levysym.models.record import in_case
from levysym.processes.forms import closed_condition

MOST_CASES = 256


class UndefinedError(ParameterError):
    """The quantity has no value. If that is so in some cases only, the formula is NaN in those."""


class _OpenQuestionError(Exception):
    def __init__(self, condition: Boolean) -> None:
        self.condition = condition


@dataclass(frozen=True)
class Case:
    """What is known in one run. `answers` are the conditions that set it apart from the other runs."""

    facts: Facts
    answers: tuple[Boolean, ...] = ()

    def knows(self, condition: Boolean) -> bool | None:
        """Whether the condition holds, or None if that is open."""
        return holds(closed_condition(sp.S(condition)), self.facts)

    def holds(self, condition: Boolean) -> bool:
        """Whether the condition holds. If that is open, the computation starts again for each answer."""
        condition = closed_condition(sp.S(condition))
        if condition in self.answers or sp.Not(condition) in self.answers:
            return condition in self.answers
        if (answer := holds(condition, self.facts)) is None:
            raise _OpenQuestionError(condition)
        return answer

    def is_zero(self, expr: Expr) -> bool:
        """For all values of the symbols. Where it is 0 for some only, the result holds there by continuity."""
        return expr == 0 or vanishes(expr, self.facts)

    def sign(self, expr: Expr) -> int:
        return 0 if self.is_zero(expr) else 1 if self.holds(expr > 0) else -1 if self.holds(expr < 0) else 0

    def given(self, answer: Boolean) -> "Case":
        return Case(self.facts.plus(answer), (*self.answers, answer))


def by_cases(compute: Callable[[Case], Expr], facts: Facts) -> Expr:
    """
    >>> a, b = sp.symbols("a b")
    >>> by_cases(lambda case: a if case.holds(a < b) else b, Facts())
    Piecewise((a, a < b), (b, True))
    """
    finished_runs = count(1)

    def run(case: Case) -> Expr:
        try:
            with in_case(case.answers):
                result = compute(case)
        except UndefinedError:
            if not case.answers:
                raise
            return sp.nan
        except _OpenQuestionError as question:
            condition = question.condition
        else:
            if next(finished_runs) > MOST_CASES:
                raise LimitError(
                    f"The formula has more than {MOST_CASES} cases. Give the levels values, or write them so that "
                    "their order shows, as in a and a + h for a positive h."
                )
            return result
        return sp.Piecewise((run(case.given(condition)), condition), (run(case.given(sp.Not(condition))), True))

    return run(Case(facts))
