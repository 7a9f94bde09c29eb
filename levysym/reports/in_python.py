"""`ls.check`: the command's findings, in Python and in Jupyter."""

import html
import os
from pathlib import Path

from levysym.checking.result import Result
from levysym.errors import ParameterError
from levysym.reports import terminal
from levysym.reports.commands import Request, checked, collected
from levysym.reports.page import report_page
from levysym.runner import Run

FRAME = "width:100%; height:36rem; resize:vertical; overflow:auto; border:1px solid #ccc"


class Findings(list[Result]):
    """What is refuted or suspect. `claims` has every claim, and `failed` says whether the command would fail."""

    def __init__(self, run: Run) -> None:
        super().__init__(result for result in run.results if result.is_finding)
        self.claims, self.failed = [result for _, result in run.outcomes], bool(run.exit_status)
        self._run = run.without_work()

    def __repr__(self) -> str:
        return terminal.as_text(self._run)

    def _repr_html_(self) -> str:
        """In a frame, so that the styles of the page and of the notebook stay apart."""
        page = html.escape(report_page(self._run, is_framed=True))
        return f'<iframe title="levysym report" sandbox style="{FRAME}" srcdoc="{page}"></iframe>'


def check(
    path: str | os.PathLike[str],
    *,
    strict: bool = False,
    annotations: str | os.PathLike[str] | None = None,
    cache: bool = True,
) -> Findings:
    r"""The findings of `levysym check` on a manuscript, a derivation file or a folder. Jupyter displays the report.

    Each has `file`, `line`, `column`, `label`, `status`, `evidence`, `failed` and `suspect`. The keywords stand for
    `--strict`, `--with` and the opposite of `--no-cache`. A derivation file is a program, and is run.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     paper = pathlib.Path(folder, "paper.tex")
    ...     _ = paper.write_text(r"\[ (a+b)^2 = a^2 + 2ab + b^2 = a(a+2b) - b^2 \]")
    ...     [(finding.line, finding.status) for finding in ls.check(paper, cache=False)]
    [(1, 'refuted')]
    """
    sidecar = None if annotations is None else _as_path(annotations)
    request = Request([_as_path(path)], strict=strict, sidecar=sidecar, no_cache=not cache)
    run = checked(collected(request, is_typeset=True), request)
    if run.problems:
        raise ParameterError("\n".join(map(str, run.problems)))
    run.remarks += terminal.silent_files(run)
    return Findings(run)


def _as_path(path: object) -> Path:
    if not isinstance(path, (str, os.PathLike)) or not isinstance(name := os.fspath(path), str) or "\0" in name:
        raise ParameterError(f"A path is needed, not {path!r:.60}.")
    if not name or "\n" in name:
        raise ParameterError(f"A path is needed, not {name!r:.60}. To check a text, write it to a file first.")
    return Path(name).expanduser()
