"""What a run is asked, and what it has found so far."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from levysym.cache import NO_CACHE, Cache
from levysym.checking.result import Illustration, Result, Task
from levysym.runner.reading import Reading


@dataclass(frozen=True)
class Settings:
    python: bool = True  # whether derivation files are run
    cache: Cache = NO_CACHE
    sidecar: Path | None = None  # a file of annotations for the manuscripts
    illustrate: Callable[[Result], Illustration] | None = None  # for the claims of derivation files


@dataclass(frozen=True)
class Problem:
    """A file, or a claim in it, that could not be run."""

    file: str
    line: int
    message: str

    @staticmethod
    def of_a_file(path: Path, error: Exception) -> "Problem":
        return Problem(str(path), 0, getattr(error, "strerror", None) or str(error))

    @staticmethod
    def raised(error: BaseException, file: str, line: int) -> "Problem":
        """At the last line of that file which the error has passed."""
        frames = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
        if isinstance(error, SyntaxError):
            return Problem(file, error.lineno or line, f"SyntaxError: {error.msg}")
        return Problem(file, (frames[-1] if frames else line) or 0, f"{type(error).__name__}: {error}")

    def __str__(self) -> str:
        return f"{self.file}{f':{self.line}' * bool(self.line)}: {self.message}"


@dataclass
class Run:
    tasks: list[Task] = field(default_factory=list)
    outcomes: list[tuple[Task, Result]] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)  # one for each manuscript
    problems: list[Problem] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    notes: dict[str, str] = field(default_factory=dict)  # of each derivation, by its title
    files: set[Path] = field(default_factory=set)  # that it has read, or looked for
    cache: Cache = NO_CACHE

    def without_work(self) -> "Run":
        """All that a report needs. It lets go of the formulas of the manuscripts, and it pickles."""
        done = [(replace(task, check=partial(replace, own), locate=None), own) for task, own in self.outcomes]
        return replace(self, tasks=[task for task, _ in done], outcomes=done, readings=[])

    @property
    def results(self) -> list[Result]:
        return [result for _, result in self.outcomes if not result.is_minor]

    @property
    def exit_status(self) -> int:
        return 2 if self.problems else int(any(result.failed for result in self.results))
