"""One run of `levysym check`, from the paths to all that it writes."""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from rich.progress import MofNCompleteColumn, Progress

from levysym import runner
from levysym.cache import NO_CACHE, Cache
from levysym.checking.result import Illustration, Result
from levysym.errors import ParameterError
from levysym.reports import terminal
from levysym.reports.output import check_writable, replacing
from levysym.runner import Run

MOST_DEFAULT_JOBS = 8
MOST_REMARKS = 2  # so that a clean run stays short
JSON_FIELDS = ("file", "line", "label", "status", "evidence", "failed", "suspect")
JSON_FIELDS_IF_SET = ("cell", "repeats", "trusted", "annotation")


@dataclass(frozen=True)
class Request:
    """The arguments of the command."""

    paths: Sequence[Path]
    as_json: bool = False
    html: Path | None = None
    latex: Path | None = None
    sarif: Path | None = None
    verbose: bool = False
    strict: bool = False
    sidecar: Path | None = None
    no_cache: bool = False
    no_python: bool = False
    jobs: int | None = None

    @property
    def inputs(self) -> Sequence[Path]:
        return self.paths or [runner.shipped_audits()]

    @property
    def outputs(self) -> list[tuple[Path, Callable[[Run], str]]]:
        wanted = ((self.html, _page), (self.latex, _note), (self.sarif, _sarif))
        return [(path, make) for path, make in wanted if path is not None]


# What typesets is loaded only when it is asked for, so that a run on the cache alone is quick.
def _page(run: Run) -> str:
    from levysym.reports.page import report_page

    return report_page(run)


def _note(run: Run) -> str:
    from levysym.reports.note import errata_note

    return errata_note(run)


def _sarif(run: Run) -> str:
    from levysym.reports.sarif import sarif_log

    return sarif_log(run)


def _illustration(result: Result) -> Illustration:
    from levysym.reports.illustrations import illustration

    return illustration(result)


def collected(request: Request, is_typeset: bool) -> Run:
    cache = NO_CACHE if request.no_cache else Cache.of_the_user()
    settings = runner.Settings(not request.no_python, cache, request.sidecar, _illustration if is_typeset else None)
    return runner.collect(request.inputs, settings)


def checked(run: Run, request: Request, advance: Callable[[], None] = lambda: None) -> Run:
    runner.check(run, request.jobs or MOST_DEFAULT_JOBS, advance)
    if request.strict:
        run.outcomes = [(task, replace(own, failed=own.failed or own.suspect)) for task, own in run.outcomes]
    return run


def check_once(request: Request) -> Run:
    return reported(prepared(request), request)


def prepared(request: Request) -> Run:
    """With its claims found. A report that could not be written is refused before the work is done."""
    for path, _ in request.outputs:
        check_writable(path)
    run = collected(request, is_typeset=bool(request.html or request.latex))
    inputs = (*request.paths, *filter(None, [request.sidecar]), *(Path(task.file) for task in run.tasks))
    taken = {path.resolve() for path in inputs}
    for path, _ in request.outputs:
        if path.resolve() in taken:
            raise ParameterError(f"{path} is in use in this run already. Choose another name for the report.")
        taken.add(path.resolve())
    return run


def reported(run: Run, request: Request) -> Run:
    """Check it, print it, and write its reports."""
    with _progress(len(run.tasks)) as advance:
        checked(run, request, advance)
    run.remarks += terminal.silent_files(run)
    if request.as_json:
        claims = [_as_json(result) for _, result in run.outcomes]
        sys.stdout.write(json.dumps({"claims": claims, "problems": [*map(asdict, run.problems)]}, indent=1) + "\n")
    else:
        terminal.show(run, request.verbose, sys.stdout)
    sys.stdout.flush()
    remarks = run.remarks if request.verbose or request.as_json else terminal.first_of(run.remarks, MOST_REMARKS)
    for line in (*remarks, *run.problems):
        terminal.say(str(line))
    for path, make in request.outputs:
        if run.problems and path.exists():
            terminal.say(f"{path} is left as it was, since some input could not be checked")
        elif run.results or not run.problems:
            with replacing(path) as file:
                file.write_text(make(run), encoding="utf-8")
            terminal.say(f"wrote {path.resolve()}")
    return run


@contextmanager
def _progress(total: int) -> Iterator[Callable[[], None]]:
    """The bar is redrawn by hand, because its own thread must not be alive when the workers fork."""
    errors, columns = terminal.console(sys.stderr), (*Progress.get_default_columns()[:2], MofNCompleteColumn())
    with Progress(*columns, console=errors, transient=True, auto_refresh=False, disable=not errors.is_terminal) as bar:
        job = bar.add_task("Checking", total=total)
        yield lambda: bar.update(job, advance=1, refresh=True)


def _as_json(result: Result) -> dict[str, object]:
    fields = {name: getattr(result, name) for name in JSON_FIELDS} | {"erratum": bool(result.erratum)}
    return fields | {name: value for name in JSON_FIELDS_IF_SET if (value := getattr(result, name)) not in (None, "")}
