"""Run tasks on workers."""

import contextlib
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import loky

from levysym.checking.result import Result, Task
from levysym.errors import ParameterError
from levysym.runner.run import Problem
from levysym.workers.crew import Crew
from levysym.workers.limits import Limits
from levysym.workers.messages import Job


def outcome(task: Task) -> Result | Problem:
    try:
        with contextlib.redirect_stdout(sys.stderr):
            return replace(task.check().without_formulas(), file=task.file, is_late=Limits.any_has_expired())
    except Exception as error:  # a side of a claim may be a user's function
        return _failure(error, task)


def _failure(error: BaseException, task: Task) -> Problem:
    problem = Problem.raised(error, task.file, task.line)
    return problem if task.cell is None else replace(problem, message=f"in cell {task.cell}: {problem.message}")


class Checker:
    """Checks tasks on up to `jobs` workers, and on no more than the processors that this process may use."""

    def __init__(self, tasks: Sequence[Task], jobs: int = 1) -> None:
        if jobs < 1:
            raise ParameterError(f"The number of jobs is {jobs}, but it must be at least 1.")
        self._tasks = tasks
        work = [Job(partial(outcome, replace(task, locate=None))) for task in tasks]
        self._crew = Crew(work, min(jobs, loky.cpu_count()))

    def outcomes(self, indices: Iterable[int]) -> Iterator[tuple[int, Result | Problem]]:
        """Those of the tasks with these numbers, as they come."""
        for index, done in self._crew.outcomes(indices):
            if isinstance(done.error, KeyboardInterrupt):
                raise done.error
            task = self._tasks[index]
            found = cast(Result | Problem, done.value) if done.error is None else _failure(done.error, task)
            yield index, task.located(found) if isinstance(found, Result) else found

    def close(self) -> None:
        self._crew.close()
