"""`levysym check --watch`: a run whenever a file has changed and come to rest."""

import os
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NoReturn, TypeAlias

from levysym.errors import LevySymError, ParameterError
from levysym.manuscripts.sources.decoding import LARGEST_FILE
from levysym.reports import terminal
from levysym.reports.commands import Request, prepared, reported
from levysym.reports.output import check_writable
from levysym.runner.collecting import DASH, candidates_in

SECONDS_BETWEEN_LOOKS = 0.3
END = rb"\end{document}"
Stamps: TypeAlias = dict[Path, tuple[int, int, int] | None]


def check_on_change(request: Request, pause: Callable[[float], None] = time.sleep) -> NoReturn:
    if DASH in request.paths:
        raise ParameterError("Standard input cannot be watched. Give --watch a file or a folder.")
    for path, _ in request.outputs:
        check_writable(path)
    files, contents = set[Path](), dict[Path, bytes | None]()
    while True:
        before, started = _stamps(request, files), time.time_ns()
        if harm := _harm(contents, _contents(before)):
            terminal.say(f"{harm}; waiting for a change")
        else:
            files = _one_round(request, files)
            contents = _contents(_stamps(request, files))
        # A file that this round has met for the first time may have changed since it was read.
        now = _stamps(request, files)
        seen = {path: before.get(path, _unless_changed_since(started, stamp)) for path, stamp in now.items()}
        while now == seen:
            pause(SECONDS_BETWEEN_LOOKS)
            now = _stamps(request, files)
        while now != seen:
            pause(SECONDS_BETWEEN_LOOKS)
            seen, now = now, _stamps(request, files)


def _one_round(request: Request, files: set[Path]) -> set[Path]:
    """Returns the files to watch. Those of an earlier round stay among them while the input is broken."""
    try:
        run = prepared(request)
        if not run.tasks and run.problems:
            terminal.say(f"{run.problems[0]}; waiting for a change")
            return files | run.files
        reported(run, request)
    except LevySymError as error:
        terminal.say(f"{error} Waiting for a change.")
        return files
    terminal.say("Waiting for a change. Ctrl-C ends it.\n")
    return run.files | (files if run.problems else set())


def _contents(files: Iterable[Path]) -> dict[Path, bytes | None]:
    found = dict[Path, bytes | None].fromkeys(files)
    for path in found:
        with suppress(OSError, ValueError):
            found[path] = path.read_bytes() if path.is_file() and path.stat().st_size <= LARGEST_FILE else None
    return found


def _harm(old: Mapping[Path, bytes | None], new: Mapping[Path, bytes | None]) -> str:
    """What has happened to the files, if all that changed have been removed or cut off."""
    changed = sorted(path for path in {*old, *new} if old.get(path) != new.get(path))
    removed = [path for path in changed if not os.path.exists(path)]
    cut = [path for path in changed if _is_cut_off(old.get(path), new.get(path))]
    if not changed or len(removed) + len(cut) < len(changed):
        return ""
    return f"{removed[0]}: there is no such file" if removed else f"{cut[0]} seems to be half saved"


def _is_cut_off(old: bytes | None, new: bytes | None) -> bool:
    """An author who deletes the last lines leaves a whole line, and the end of the document."""
    if old is None or new is None or not old.startswith(new) or old.rstrip() == new.rstrip():
        return False
    return not new.endswith(b"\n") or (END in old and END not in new)


def _unless_changed_since(moment: int, stamp: tuple[int, int, int] | None) -> tuple[int, int, int] | None:
    return None if stamp is not None and moment <= stamp[0] <= time.time_ns() else stamp


def _stamps(request: Request, files: Iterable[Path]) -> Stamps:
    """A report that the run writes into a watched folder is no change."""
    in_folders = (file for path in request.inputs if path.is_dir() for file in candidates_in(path))
    named = (path for path in (*request.inputs, request.sidecar) if path is not None and not path.is_dir())
    reports = {os.path.abspath(path) for path, _ in request.outputs}
    return {path: _stamp(path) for path in (*named, *in_folders, *files) if os.path.abspath(path) not in reports}


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
