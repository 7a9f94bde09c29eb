"""Find the claims in files and folders, and check them in parallel."""

import ast
import contextlib
import runpy
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import cast

import loky

from levysym.algebra.digits import long_integers
from levysym.checking.claims import Result, Task, check_claim
from levysym.derivation import collecting
from levysym.errors import LevySymError, ParameterError
from levysym.manuscripts.claims import Manuscript, manuscript
from levysym.manuscripts.sources.projects import (
    STANDARD_INPUT,
    Project,
    is_hidden,
    is_manuscript,
    projects_at,
    projects_from,
)
from levysym.workers.crew import Crew
from levysym.workers.messages import Job

DASH = Path("-")


@dataclass(frozen=True)
class Problem:
    """A file, or a claim in it, that could not be run."""

    file: str
    line: int
    message: str

    def __str__(self) -> str:
        return f"{self.file}{f':{self.line}' * bool(self.line)}: {self.message}"


@dataclass
class Run:
    tasks: list[Task] = field(default_factory=list)
    outcomes: list[tuple[Task, Result]] = field(default_factory=list)
    manuscripts: list[Path] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    notes: dict[str, str] = field(default_factory=dict)  # of each derivation, by its title

    @property
    def results(self) -> list[Result]:
        return [result for _, result in self.outcomes if not result.is_minor]

    @property
    def exit_status(self) -> int:
        return 2 if self.problems else int(any(result.failed for result in self.results))


def shipped_audits() -> Path:
    """In the wheel they lie inside the package, and in a checkout beside it."""
    inside = Path(__file__).parent / "derivations"
    return inside if inside.is_dir() else Path(__file__).parent.parent / "derivations"


@long_integers()
def collect(paths: Iterable[Path], python: bool = True) -> Run:
    """The path "-" is standard input."""
    run, found = Run(), list[Path | Project]()
    for path in _files(paths, run):
        try:
            found += [path] if path.suffix.lower() == ".py" else _projects(path)
        except (LevySymError, OSError) as error:
            run.problems.append(_bad_file(STANDARD_INPUT if path == DASH else path, error))
    read = _manuscripts([item for item in found if isinstance(item, Project)], run)
    for item in found:
        if isinstance(item, Path) and python:
            _load_program(item, run)
        elif isinstance(item, Path):
            run.remarks.append(f"{item}: skipped, since it is a Python program")
        elif item in read:
            run.tasks += read[item].tasks
            run.manuscripts.append(item.root)
    return run


def _projects(path: Path) -> list[Project]:
    return projects_from(sys.stdin.buffer) if path == DASH else projects_at(path)


def _bad_file(path: Path, error: Exception) -> Problem:
    return Problem(str(path), 0, getattr(error, "strerror", None) or str(error))


def _manuscripts(projects: list[Project], run: Run) -> dict[Project, Manuscript]:
    """A chapter that another file reads in is checked there, with the definitions that precede it.

    In an archive with a LaTeX document, a chapter that nothing reads in is not printed.
    """
    read, problems, included = dict[Project, Manuscript](), dict[Project, Problem](), set[Path]()
    whole = {project for project in projects if project.is_whole}
    with_a_main_file = {project.files.archive for project in whole if project.is_latex} - {None}
    for files in dict.fromkeys(project.files for project in projects):
        run.remarks += [f"{files.archive}: {name} is skipped, since it lies outside" for name in files.left_out]
    for project in sorted(projects, key=lambda project: project not in whole):
        if project.identity in included:
            continue
        if project not in whole and project.files.archive in with_a_main_file:
            run.remarks.append(f"{project.root}: skipped, since no document reads it in")
            continue
        try:
            read[project] = manuscript(project)
            included |= read[project].included
        except (LevySymError, OSError) as error:
            problems[project] = _bad_file(project.root, error)
    run.problems += [problem for project, problem in problems.items() if project.identity not in included]
    return {project: found for project, found in read.items() if project.identity not in included}


def _files(paths: Iterable[Path], run: Run) -> list[Path]:
    found: dict[Path, Path] = {}
    for path in paths:
        if path == DASH:
            found[path] = path
        elif path.is_dir():
            inside = [file for file in sorted(path.rglob("*")) if _is_checked(file, path)]
            if not inside:
                run.problems.append(Problem(str(path), 0, "this folder holds no derivation file and no manuscript"))
            found |= {file.resolve(): file for file in inside}
        elif not path.exists():
            run.problems.append(Problem(str(path), 0, "there is no such file or folder"))
        else:
            found[path.resolve()] = path
    return list(found.values())


def _is_checked(file: Path, folder: Path) -> bool:
    parts = file.relative_to(folder).parts
    if not file.is_file() or is_hidden(parts):
        return False
    return is_manuscript(parts) or (file.suffix == ".py" and _makes_a_derivation(file))


def _makes_a_derivation(file: Path) -> bool:
    try:
        source = file.read_bytes()
        if b"Derivation" not in source:
            return False
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError, OSError):
        return True  # running it reports the fault
    names = {
        "Derivation",
        *(node.asname for node in nodes if isinstance(node, ast.alias) and node.name == "Derivation"),
    }
    return any(
        getattr(node.func, "attr", getattr(node.func, "id", "")) in names
        for node in nodes
        if isinstance(node, ast.Call)
    )


def _load_program(path: Path, run: Run) -> None:
    """The claims that a file made before it raised are kept."""
    folder, problems = str(path.resolve().parent), len(run.problems)
    sys.path.insert(0, folder)
    with collecting() as made, contextlib.redirect_stdout(sys.stderr):
        try:
            runpy.run_path(str(path), run_name="__derivation__")
        except (Exception, SystemExit) as error:  # a user's program may raise anything
            run.problems.append(_problem(error, str(path), 0))
    sys.path.remove(folder)
    # Another folder may have a helper module of the same name.
    for name in [
        name
        for name, module in sys.modules.items()
        if getattr(module, "__file__", None) == str(Path(folder, f"{name}.py"))
    ]:
        del sys.modules[name]
    for derivation in made:
        run.notes[derivation.title] = derivation.note
        run.tasks += [
            Task(c.file or str(path), c.line, c.label, partial(check_claim, c, derivation.title)) for c in derivation
        ]
    if not any(map(len, made)) and len(run.problems) == problems:
        run.problems.append(Problem(str(path), 0, "this file makes no Derivation with a claim"))


def _problem(error: BaseException, file: str, line: int) -> Problem:
    frames = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    if isinstance(error, SyntaxError):
        return Problem(file, error.lineno or line, f"SyntaxError: {error.msg}")
    return Problem(file, (frames[-1] if frames else line) or 0, f"{type(error).__name__}: {error}")


def outcome(task: Task) -> Result | Problem:
    try:
        with contextlib.redirect_stdout(sys.stderr):
            return replace(task.check(), file=task.file)
    except Exception as error:  # a side of a claim may be a user's function
        return _failure(error, task)


def _failure(error: BaseException, task: Task) -> Problem:
    problem = _problem(error, task.file, task.line)
    return problem if task.cell is None else replace(problem, message=f"in cell {task.cell}: {problem.message}")


class Checker:
    """Checks tasks on up to `jobs` workers, and on no more than the processors that this process may use."""

    def __init__(self, tasks: Sequence[Task], jobs: int = 1) -> None:
        if jobs < 1:
            raise ParameterError(f"The number of jobs is {jobs}, but it must be at least 1.")
        self._tasks = tasks
        self._crew = Crew([Job(partial(outcome, task)) for task in tasks], min(jobs, loky.cpu_count()))

    def outcomes(self, indices: Iterable[int]) -> Iterator[tuple[int, Result | Problem]]:
        """Those of the tasks with these numbers, as they come."""
        for index, done in self._crew.outcomes(indices):
            if isinstance(done.error, KeyboardInterrupt):
                raise done.error
            found = done.value if done.error is None else _failure(done.error, self._tasks[index])
            yield index, cast(Result | Problem, found)

    def close(self) -> None:
        self._crew.close()


def check(run: Run, jobs: int = 1, advance: Callable[[], None] = lambda: None) -> Run:
    """Fill in the results, in the order of the claims."""
    found = {}
    with contextlib.closing(Checker(run.tasks, jobs)) as checker:
        for index, result in checker.outcomes(range(len(run.tasks))):
            found[index] = result
            advance()
    for index, task in enumerate(run.tasks):
        result = found[index]
        if isinstance(result, Problem):
            run.problems.append(result)
            result = Result(task.file, task.line, task.label, "unchecked", result.message, cell=task.cell)
        run.outcomes.append((task, result))
    return run
