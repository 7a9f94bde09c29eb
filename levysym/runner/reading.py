"""Read a manuscript, unless the cache has its results and none of its files has changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from levysym.cache import Cache, digest
from levysym.checking.result import Result, Task, as_data, result_from
from levysym.manuscripts.sources.projects import Project


@dataclass(frozen=True)
class Reading:
    project: Project
    tasks: tuple[Task, ...]
    included: frozenset[Path]  # the identities of the other files that it reads in
    placed: frozenset[int]  # the lines of the sidecar that have found their formula in it
    seen: Mapping[Path, str]  # the state of each file that it has read, or looked for
    is_recalled: bool = False

    def keep(self, results: Sequence[Result], cache: Cache) -> None:
        if not self.is_recalled and not any(result.is_late for result in results):
            entry = {
                "seen": {str(path): state for path, state in self.seen.items()},
                "included": [*map(str, self.included)],
                "placed": [*self.placed],
                "results": [*map(as_data, results)],
            }
            cache.put(_key(self.project), entry)


def reading(project: Project, cache: Cache) -> Reading:
    entry: Any = cache.get(_key(project))
    if entry is not None and all(project.files.state(Path(path)) == state for path, state in entry["seen"].items()):
        return _recalled(project, entry)
    from levysym.manuscripts.claims import manuscript

    files = replace(project.files, seen={})
    try:
        found = manuscript(replace(project, files=files), cache)
    finally:
        project.files.seen.update(files.seen)
    return Reading(project, found.tasks, found.included, found.placed, files.seen)


def _key(project: Project) -> str:
    sidecar = repr(project.sidecar)
    return digest("manuscript", str(project.root), str(project.identity.absolute()), sidecar)


def _recalled(project: Project, entry: dict[str, Any]) -> Reading:
    tasks = (
        Task(result.file, result.line, result.label, partial(replace, result), project.root, result.cell, is_known=True)
        for result in map(result_from, entry["results"])
    )
    seen = {Path(path): state for path, state in entry["seen"].items()}
    project.files.seen.update(seen)
    included, placed = frozenset(map(Path, entry["included"])), frozenset(entry["placed"])
    return Reading(project, tuple(tasks), included, placed, seen, is_recalled=True)
