"""With a capacity, the formulas for the input −X are those of the room that is left, whose input is X."""

from collections.abc import Callable

from sympy import Expr

from levysym.calculus.quantity import Words
from levysym.models.record import letter, renamed
from levysym.models.symbols import workload
from levysym.processes.base import LevyProcess


def of_the_room(upright: LevyProcess, capacity: Expr, compute: Callable[[], Expr]) -> Expr:
    """compute(), whose steps speak of the room where they would of the workload."""
    words = Words(
        "Consider the room #1 that it leaves below #2, which is the workload with input #3.",
        letter("R"),
        capacity,
        upright,
    )
    return renamed(workload(), letter("R"), words, compute)
