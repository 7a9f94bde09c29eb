"""What a parent and its worker tell each other."""

from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import NamedTuple, Protocol

from levysym.workers.traces import Traces


class Call(NamedTuple):
    """A call of a limit: its place in the source, and how many came from there before it inside the same limit."""

    place: str
    earlier: int


Nesting = tuple[Call, ...]  # names a limit by the calls that lead to it, in every run of a job alike
WHOLE_JOB: Nesting = ()


@dataclass(frozen=True)
class Job:
    work: Callable[[], object]
    seconds: float | None = None


@dataclass(frozen=True)
class Outcome:
    """The work gave a value, raised an error, or was late."""

    value: object = None
    error: BaseException | None = None
    is_late: bool = False


@dataclass(frozen=True)
class Started:
    limit: Nesting
    seconds: float


@dataclass(frozen=True)
class Ended:
    limit: Nesting


@dataclass(frozen=True)
class Finished:
    """`report` is a pickled `Report`, or None if that does not pickle."""

    report: bytes | None


@dataclass(frozen=True)
class Declined:
    """The job could not be rebuilt in the worker."""


Message = Started | Ended | Finished | Declined


@dataclass(frozen=True)
class Report:
    outcome: Outcome
    traceback: str
    traces: Traces


class CannotTravelError(Exception):
    """No worker can be given this job."""


class Worker(Protocol):
    messages: Connection

    def begin(self, index: int, expired: frozenset[Nesting]) -> None:
        """Start the job with this number, in which these limits are over before they begin."""

    def kill(self) -> None:
        """End the process, whatever it is doing."""

    def release(self) -> None:
        """It is idle, and its crew needs it no longer."""
