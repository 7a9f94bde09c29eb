"""One run of `levysym check`, from the paths to all that it writes."""

import json
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from levysym import runner
from levysym.checking.claims import Result
from levysym.errors import ParameterError
from levysym.reports import terminal
from levysym.reports.note import errata_note
from levysym.reports.output import check_writable, replacing
from levysym.reports.page import report_page

JSON_FIELDS = ("file", "line", "label", "status", "evidence", "failed", "suspect")
JSON_FIELDS_IF_SET = ("cell", "repeats", "trusted", "annotation")


def _as_json(result: Result) -> dict[str, object]:
    fields = {name: getattr(result, name) for name in JSON_FIELDS} | {"erratum": bool(result.erratum)}
    return fields | {name: value for name in JSON_FIELDS_IF_SET if (value := getattr(result, name)) not in (None, "")}


def check_paths(
    paths: Sequence[Path],
    as_json: bool,
    html: Path | None,
    latex: Path | None,
    jobs: int,
    python: bool,
    strict: bool = False,
) -> int:
    """Returns the exit status. With `strict`, a suspect link fails."""
    outputs = [(path, make) for path, make in ((html, report_page), (latex, errata_note)) if path is not None]
    for path, _ in outputs:
        check_writable(path)
    run = runner.collect(paths or [runner.shipped_audits()], python)
    sources = {path.resolve() for path in (*paths, *(Path(task.file) for task in run.tasks))}
    for path, _ in outputs:
        if path.resolve() in sources or (html and latex and html.resolve() == latex.resolve()):
            raise ParameterError(f"{path} is in use in this run already. Choose another name for the report.")
    errors = Console(stderr=True, highlight=False, markup=False, emoji=False, soft_wrap=True)
    # The bar is redrawn by hand, because its own thread must not be alive when the workers fork.
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn())
    with Progress(*columns, console=errors, transient=True, auto_refresh=False, disable=not errors.is_terminal) as bar:
        job = bar.add_task("Checking", total=len(run.tasks))
        runner.check(run, jobs, lambda: bar.update(job, advance=1, refresh=True))
    if strict:
        run.outcomes = [(task, replace(r, failed=r.failed or r.suspect)) for task, r in run.outcomes]
    run.remarks += terminal.silent_files(run)
    if as_json:
        claims = [_as_json(result) for _, result in run.outcomes]
        sys.stdout.write(json.dumps({"claims": claims, "problems": [*map(asdict, run.problems)]}, indent=1) + "\n")
    else:
        terminal.show(run)
    for line in (*run.remarks, *run.problems):
        errors.print(terminal.printable(str(line)))
    for path, make in outputs:
        if run.problems and path.exists():
            errors.print(f"{path} is left as it was, since some input could not be checked")
        elif run.results:
            with replacing(path) as file:
                file.write_text(make(run), encoding="utf-8")
            errors.print(f"wrote {path.resolve()}")
    return run.exit_status
