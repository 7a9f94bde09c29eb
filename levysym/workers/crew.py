"""Run jobs on workers, and kill a worker when a limit in its job expires.

If that is the limit of the whole job, the job is late. Else the job runs again from the start on another worker, where
that limit gives up at once. So a job must take the same steps each time, and do nothing that may not be done twice.
"""

import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from multiprocessing.connection import wait

from levysym.algebra.digits import long_integers
from levysym.errors import LimitError
from levysym.workers import forked
from levysym.workers.fresh import FreshWorker
from levysym.workers.lanes import Lanes
from levysym.workers.limits import Clocks, Limits
from levysym.workers.messages import (
    WHOLE_JOB,
    CannotTravelError,
    Declined,
    Finished,
    Job,
    Message,
    Nesting,
    Outcome,
    Report,
    Worker,
)
from levysym.workers.traces import take_over

LONGEST_WAIT = 0.5  # in seconds; on Windows a wait can be deaf to Ctrl-C
CRASH = "The process that did the work ended abruptly, as it does when memory runs out or a number is too large"


class WorkerTraceback(Exception):
    """The cause that is given to an error from a worker, to show where it was raised."""


@dataclass
class _Run:
    index: int
    clocks: Clocks = field(default_factory=Clocks)
    lane: int = 0


class Crew:
    """Up to `size` workers. Each is started when it is needed, and does job after job until the crew is closed."""

    def __init__(self, jobs: Sequence[Job], size: int = 1) -> None:
        self._jobs, self._size = jobs, size
        self._idle: dict[int, Worker] = {}  # by their lanes
        self._busy: dict[Worker, _Run] = {}
        self._waiting = Lanes[_Run]([], size)
        self._to_do_here: dict[int, Callable[[], object]] = {}

    def outcomes(self, indices: Iterable[int]) -> Iterator[tuple[int, Outcome]]:
        """Those of the jobs with these numbers, as they come."""
        self._waiting, self._to_do_here = Lanes([*map(_Run, indices)], self._size), {}
        try:
            while self._waiting or self._busy:
                while self._waiting and len(self._busy) < self._size:
                    self._begin(self._next_run())
                yield from self._attend()
        finally:
            self._kill_the_busy()
        # These come last, because no clock is watched meanwhile.
        for index, work in self._to_do_here.items():
            yield index, _done_here(work)

    def close(self) -> None:
        self._kill_the_busy()
        while self._idle:
            self._idle.popitem()[1].release()

    def _kill_the_busy(self) -> None:
        while self._busy:
            self._busy.popitem()[0].kill()

    def _next_run(self) -> _Run:
        """For a free lane, and if possible for one that has a worker."""
        taken = {run.lane for run in self._busy.values()}
        lane = next(lane for lane in (*self._idle, *range(self._size)) if lane not in taken)
        return replace(self._waiting.take(lane), lane=lane)

    def _begin(self, run: _Run) -> None:
        try:
            worker = self._idle.pop(run.lane) if run.lane in self._idle else self._new_worker()
        except OSError:  # the system gives no more processes
            self._to_do_here[run.index] = self._jobs[run.index].work
            return
        self._busy[worker] = run
        try:
            worker.begin(run.index, run.clocks.expired)
        except CannotTravelError:
            self._declined(worker)

    def _new_worker(self) -> Worker:
        if forked.can_fork():
            with suppress(OSError):  # there may be too little memory for a copy
                return forked.ForkedWorker(self._jobs)
        return FreshWorker(self._jobs)

    def _attend(self) -> Iterator[tuple[int, Outcome]]:
        """Wait for a message or a deadline, and act on it."""
        if not self._busy:
            return
        seconds = min(LONGEST_WAIT, *(run.clocks.seconds_to_wait() for run in self._busy.values()))
        speaking = wait([worker.messages for worker in self._busy], seconds)
        for worker, run in list(self._busy.items()):
            outcome = self._hear(worker) if worker.messages in speaking else None
            if worker in self._busy and (limit := run.clocks.overdue()) is not None:
                outcome = self._expire(worker, limit)
            if outcome is not None:
                yield run.index, outcome

    def _hear(self, worker: Worker) -> Outcome | None:
        try:
            message: Message = worker.messages.recv()
        except (EOFError, OSError):
            return self._crashed(worker)
        if isinstance(message, Finished):
            return self._finished(worker, message)
        if isinstance(message, Declined):
            self._declined(worker)
        else:
            self._busy[worker].clocks.note(message)
        return None

    def _expire(self, worker: Worker, limit: Nesting) -> Outcome | None:
        run = self._busy[worker]
        run.clocks.expire(limit)
        worker.kill()
        del self._busy[worker]
        if limit == WHOLE_JOB:
            return Outcome(is_late=True)
        self._waiting.put_back(run, run.lane)
        return None

    def _crashed(self, worker: Worker) -> Outcome | None:
        if (limit := self._busy[worker].clocks.innermost()) is not None:
            warnings.warn(f"{CRASH}. That step counts as out of time.", stacklevel=1)
            return self._expire(worker, limit)
        worker.kill()
        del self._busy[worker]
        return Outcome(error=LimitError(f"{CRASH}."))

    def _declined(self, worker: Worker) -> None:
        """The worker may be one that could not start, so the next job asks for one anew."""
        index = self._busy.pop(worker).index
        worker.release()
        self._to_do_here[index] = self._jobs[index].work

    def _finished(self, worker: Worker, message: Finished) -> Outcome | None:
        run = self._busy.pop(worker)
        self._idle[run.lane] = worker
        if (report := _unpickled(message.report)) is None:
            # The job is known to end, if the same limits give up.
            unwatched = Limits(lambda _: None, run.clocks.expired)
            self._to_do_here[run.index] = partial(unwatched.run, self._jobs[run.index])
            return None
        if report.outcome.error is not None:
            report.outcome.error.__cause__ = WorkerTraceback(f"\n{report.traceback}")
        try:
            take_over(report.traces)
        except Warning as error:  # the user's filter makes it an error of the job
            return Outcome(error=error)
        return report.outcome


def _unpickled(report: bytes | None) -> Report | None:
    try:
        with long_integers():  # constructors may sort their arguments by text
            return None if report is None else pickle.loads(report)
    except Exception:  # rebuilding an object may raise anything
        return None


def _done_here(work: Callable[[], object]) -> Outcome:
    try:
        with long_integers():
            return Outcome(work())
    except Exception as error:
        return Outcome(error=error)
