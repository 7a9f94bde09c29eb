"""The table and the findings of a run, in the terminal."""

import re
import sys
from typing import IO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from levysym.checking.result import Result
from levysym.reports.summary import by_source, findings, heading, headlines, line_of, place, share_checked, table
from levysym.runner import Run

COLOURS = {
    "proved": "green",
    "supported": "cyan",
    "refuted": "red",
    "undecided": "yellow",
    "unchecked": "dim",
    "trusted": "blue",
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
    return [f"{path}: nothing could be checked" for own in run.readings if (path := own.project.root) not in decided]


def console(stream: IO[str]) -> Console:
    return Console(file=stream, highlight=False, markup=False, emoji=False, soft_wrap=True)


def say(message: str) -> None:
    console(sys.stderr).print(printable(message))


def show(run: Run, verbose: bool) -> None:
    console = Console(
        highlight=False, markup=False, emoji=False, width=None if sys.stdout.isatty() else WIDTH_OF_A_PIPE
    )
    groups = by_source(run.results)
    for title, results in groups.items():
        console.print(_claims(title, results))
        if note := run.notes.get(title):
            console.print(Text(printable(note), "dim"))
    for result in (result for _, result in run.outcomes if result.annotation):
        console.print(Text(printable(f"{place(result)}: {result.evidence}"), "dim"), soft_wrap=True)
    for result in findings(run.results):
        words = Text(printable(f"{place(result)}: {result.label}: "))
        words.append(heading(result), "bold red" if result.failed else COLOURS[heading(result)]).append(
            printable(f": {result.evidence}")
        )
        console.print(words, soft_wrap=True)
    if groups:
        console.print(_summary(run.results))
    for title, results in groups.items():
        if sentences := headlines(results):
            console.print(Text(printable(f"{title}. {' '.join(sentences)}")), soft_wrap=True)
    if share := share_checked(run):
        console.print(share)


def _summary(results: list[Result]) -> Table:
    headings, rows = table(results)
    summary = Table("", *headings, box=box.SIMPLE_HEAD)
    for title, row in rows.items():
        summary.add_row(Text(printable(title)), *map(str, row))
    return summary


def _claims(title: str, results: list[Result]) -> Table:
    claims = Table(
        "line", "claim", "verdict", "remark", title=Text(printable(title)), title_justify="left", box=box.SIMPLE_HEAD
    )
    for result in results:
        reason = printable(result.evidence) if heading(result) in ("undecided", "unchecked", "trusted") else ""
        if result.repeats:
            reason = printable(f"the same error as in {result.repeats}")
        if result.status == "supported" and result.notation is not None:
            reason = printable("; ".join(_CAVEAT.findall(result.evidence)))
        reason = reason if len(reason) <= LONGEST_REASON else reason[:LONGEST_REASON] + "..."
        verdict = Text(heading(result), "bold red" if result.failed else COLOURS[heading(result)])
        claims.add_row(line_of(result), Text(printable(result.label)), verdict, Text(reason))
    return claims
