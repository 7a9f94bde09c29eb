"""The table and the findings of a run, in the terminal."""

import re
import sys

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from levysym.checking.claims import Result
from levysym.checking.verdict import STATUSES
from levysym.reports.summary import by_source, counts, findings, heading, line_of, place, share_checked
from levysym.runner import Run

COLOURS = {
    "proved": "green",
    "supported": "cyan",
    "refuted": "red",
    "undecided": "yellow",
    "unchecked": "dim",
    "erratum": "magenta",
    "suspect": "bold yellow",
}
WIDTH_OF_A_PIPE = 140
LONGEST_REASON = 200
_CAVEAT = re.compile(r"(?:no proof|for positive symbols|(?<=; )(?:if|but) |^it holds if )[^;:]*")


def printable(text: str) -> str:
    """Without control characters, and in the terminal's encoding."""
    encoding = sys.stdout.encoding or "utf-8"
    return "".join(c if c.isprintable() else " " for c in text).encode(encoding, "backslashreplace").decode(encoding)


def silent_files(run: Run) -> list[str]:
    """The manuscripts in which no claim has a verdict."""
    decided = {
        task.root for task, result in run.outcomes if result.suspect or result.status not in ("unchecked", "undecided")
    }
    return [f"{path}: nothing could be checked" for path in run.manuscripts if path not in decided]


def show(run: Run) -> None:
    console = Console(
        highlight=False, markup=False, emoji=False, width=None if sys.stdout.isatty() else WIDTH_OF_A_PIPE
    )
    groups = by_source(run.results)
    for title, results in groups.items():
        console.print(_claims(title, results))
        if note := run.notes.get(title):
            console.print(Text(printable(note), "dim"))
    for result in findings(run.results):
        words = Text(printable(f"{place(result)}: {result.label}: "))
        words.append(heading(result), "bold red" if result.failed else COLOURS[heading(result)]).append(
            printable(f": {result.evidence}")
        )
        console.print(words, soft_wrap=True)
    if groups:
        summary = Table("", *STATUSES, "failed", box=box.SIMPLE_HEAD)
        for title, results in groups.items():
            summary.add_row(
                Text(printable(title)), *map(str, counts(results).values()), str(sum(r.failed for r in results))
            )
        console.print(summary)
    if share := share_checked(run):
        console.print(share)


def _claims(title: str, results: list[Result]) -> Table:
    table = Table(
        "line", "claim", "verdict", "remark", title=Text(printable(title)), title_justify="left", box=box.SIMPLE_HEAD
    )
    for result in results:
        reason = printable(result.evidence) if heading(result) in ("undecided", "unchecked") else ""
        if result.status == "supported" and result.notation is not None:
            reason = printable("; ".join(_CAVEAT.findall(result.evidence)))
        reason = reason if len(reason) <= LONGEST_REASON else reason[:LONGEST_REASON] + "..."
        verdict = Text(heading(result), "bold red" if result.failed else COLOURS[heading(result)])
        table.add_row(line_of(result), Text(printable(result.label)), verdict, Text(reason))
    return table
