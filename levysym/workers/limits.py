"""The limits inside a job. The worker only says when each starts and ends; the parent keeps their clocks."""

import math
import os
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from levysym.algebra.digits import long_integers
from levysym.workers.messages import WHOLE_JOB, Call, Ended, Job, Message, Nesting, Started

Result = TypeVar("Result")


class Limits:
    """The worker's side, for one run of a job. `expired` has the limits that ended the runs before it."""

    def __init__(self, tell: Callable[[Message], None], expired: frozenset[Nesting]) -> None:
        self._tell, self._expired, self._process = tell, expired, os.getpid()
        self._innermost = WHOLE_JOB
        self._calls = Counter[tuple[Nesting, str]]()

    @staticmethod
    def current() -> "Limits | None":
        """Those of the job that this thread is running. A thread or a process that the job started has none."""
        limits = _CURRENT.get()
        return limits if limits is not None and limits._process == os.getpid() else None

    @staticmethod
    def any_has_expired() -> bool:
        """Whether the clock has cut short a step of the job that this thread is running."""
        return (limits := Limits.current()) is not None and bool(limits._expired)

    def run(self, job: Job) -> object:
        token = _CURRENT.set(self)
        try:
            with long_integers():
                if job.seconds is None:
                    return job.work()
                with self._inside(WHOLE_JOB, job.seconds):
                    return job.work()
        finally:
            _CURRENT.reset(token)

    def within(self, place: str, seconds: float, work: Callable[[], Result], otherwise: Result) -> Result:
        limit = (*self._innermost, Call(place, self._calls[self._innermost, place]))
        self._calls[self._innermost, place] += 1
        if limit in self._expired:
            return otherwise
        with self._inside(limit, seconds):
            return work()

    @contextmanager
    def _inside(self, limit: Nesting, seconds: float) -> Iterator[None]:
        self._tell(Started(limit, seconds))
        outer, self._innermost = self._innermost, limit
        try:
            yield
        finally:
            self._innermost = outer
            self._tell(Ended(limit))


_CURRENT: ContextVar[Limits | None] = ContextVar("limits", default=None)


class Clocks:
    """The parent's side, for all runs of a job.

    A run is cut short only by a limit that has not expired before, so a job with n limits has at most n + 1 runs.
    """

    def __init__(self) -> None:
        self.expired = frozenset[Nesting]()
        self._deadlines: dict[Nesting, float] = {}  # of the open limits, the outermost first
        self._seconds_left: dict[Nesting, float] = {}  # of those that were open when a run was cut short

    def note(self, message: Started | Ended) -> None:
        if isinstance(message, Started):
            self._deadlines[message.limit] = time.monotonic() + self._seconds_left.pop(message.limit, message.seconds)
        else:
            del self._deadlines[message.limit]

    def seconds_to_wait(self) -> float:
        return max(0, min(self._deadlines.values(), default=math.inf) - time.monotonic())

    def overdue(self) -> Nesting | None:
        now = time.monotonic()
        return next((limit for limit, deadline in self._deadlines.items() if deadline <= now), None)

    def innermost(self) -> Nesting | None:
        return next(reversed(self._deadlines), None)

    def expire(self, limit: Nesting) -> None:
        """The limits around it stand still until the next run reaches them, and then go on with what they had left."""
        now = time.monotonic()
        self.expired |= {limit}
        self._seconds_left |= {other: deadline - now for other, deadline in self._deadlines.items()}
        self._deadlines.clear()
