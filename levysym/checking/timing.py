"""A limit on the wall clock that ends any work, even a long call into C, and that works in any thread.

The work runs in another process, so only its result, its error, its warnings and what it prints come back: what it
changes in objects does not. Where a limit inside it expires, it is run again from the start.
"""

import sys
from collections.abc import Callable
from contextlib import closing
from typing import TypeVar, cast

from levysym.workers.crew import Crew
from levysym.workers.limits import Limits
from levysym.workers.messages import Job, Outcome

Result = TypeVar("Result")


def within(seconds: float, work: Callable[[], Result], otherwise: Result) -> Result:
    """The result of the work, or `otherwise` if it takes longer.

    Inside `isolated` or another `within` it starts no further process, and so shares their objects.
    """
    if (limits := Limits.current()) is not None:
        caller = sys._getframe(1)
        return limits.within(f"{caller.f_code.co_qualname}:{caller.f_lineno}", seconds, work, otherwise)
    outcome = _outcome(Job(work, seconds))
    return otherwise if outcome.is_late else cast(Result, outcome.value)


def isolated(work: Callable[[], Result]) -> Result:
    """The result of the work, with no limit of its own. All limits inside it share one process."""
    return work() if Limits.current() is not None else cast(Result, _outcome(Job(work)).value)


def _outcome(job: Job) -> Outcome:
    with closing(Crew([job])) as crew:
        [(_, outcome)] = crew.outcomes([0])
    if outcome.error is not None:
        raise outcome.error
    return outcome
