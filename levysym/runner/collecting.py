"""Find the claims in files and folders."""

import ast
import os
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from levysym.algebra.digits import long_integers
from levysym.errors import LevySymError
from levysym.manuscripts.sources.projects import (
    STANDARD_INPUT,
    Project,
    is_hidden,
    is_manuscript,
    projects_at,
    projects_from,
)
from levysym.manuscripts.sources.sidecar import Sidecar
from levysym.runner.reading import Reading, reading
from levysym.runner.run import Problem, Run, Settings

DASH = Path("-")
USUAL = Settings()


def shipped_audits() -> Path:
    """In the wheel they lie inside the package, and in a checkout beside it."""
    package = Path(__file__).parent.parent
    return package / "derivations" if (package / "derivations").is_dir() else package.parent / "derivations"


@long_integers()
def collect(paths: Iterable[Path], settings: Settings = USUAL) -> Run:
    """The path "-" is standard input."""
    run, found = Run(cache=settings.cache), list[Path | Project]()
    sidecar = None if settings.sidecar is None else Sidecar.at(settings.sidecar)
    for path in _files(paths, run):
        if sidecar is not None and path.resolve() == Path(sidecar.name).resolve():
            continue
        run.files.add(path)
        try:
            found += [path] if path.suffix.lower() == ".py" else _projects(path, sidecar)
        except (LevySymError, OSError) as error:
            run.problems.append(Problem.of_a_file(STANDARD_INPUT if path == DASH else path, error))
    read = _manuscripts([item for item in found if isinstance(item, Project)], run)
    for item in found:
        if isinstance(item, Path) and settings.python:
            from levysym.runner.programs import load_program

            load_program(item, run, settings)
        elif isinstance(item, Path):
            run.remarks.append(f"{item}: skipped, since it is a Python program")
        elif item in read:
            run.tasks += read[item].tasks
            run.readings.append(read[item])
    if sidecar is not None and not run.problems:
        run.problems += _unused(sidecar, run.readings)
    return run


def _projects(path: Path, sidecar: Sidecar | None) -> list[Project]:
    found = projects_from(sys.stdin.buffer) if path == DASH else projects_at(path)
    return [replace(project, sidecar=sidecar) for project in found]


def _unused(sidecar: Sidecar, readings: list[Reading]) -> list[Problem]:
    if not readings:
        return [Problem(sidecar.name, 0, "annotations are for manuscripts, and none is checked")]
    placed = {line for own in readings for line in own.placed}
    return [
        Problem(sidecar.name, note.line, f"no formula stands at or after {note.address}")
        for note in sidecar.notes
        if note.target and note.line not in placed
    ]


def _manuscripts(projects: list[Project], run: Run) -> dict[Project, Reading]:
    """A chapter that another file reads in is checked there, with the definitions that precede it.

    In an archive with a LaTeX document, a chapter that nothing reads in is not printed.
    """
    read, problems, included = dict[Project, Reading](), dict[Project, Problem](), set[Path]()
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
            read[project] = reading(project, run.cache)
            included |= read[project].included
        except (LevySymError, OSError) as error:
            problems[project] = Problem.of_a_file(project.root, error)
    run.files |= {path for project in projects if project.files.archive is None for path in project.files.seen}
    run.problems += [problem for project, problem in problems.items() if project.identity not in included]
    return {project: found for project, found in read.items() if project.identity not in included}


def _files(paths: Iterable[Path], run: Run) -> list[Path]:
    found: dict[Path, Path] = {}
    for path in paths:
        if path == DASH:
            found[path] = path
        elif path.is_dir():
            inside = [file for file in candidates_in(path) if file.suffix != ".py" or _makes_a_derivation(file)]
            if not inside:
                run.problems.append(Problem(str(path), 0, "this folder holds no derivation file and no manuscript"))
            found |= {file.resolve(): file for file in inside}
        elif not path.exists():
            run.problems.append(Problem(str(path), 0, "there is no such file or folder"))
        else:
            found[path.resolve()] = path
    return list(found.values())


def candidates_in(folder: Path) -> list[Path]:
    """Its manuscripts and its Python files."""
    found = list[Path]()
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not is_hidden([name])]
        wanted = (name for name in names if is_manuscript([name]) or (name.endswith(".py") and not is_hidden([name])))
        found += filter(Path.is_file, (Path(parent, name) for name in wanted))
    return sorted(found)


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
