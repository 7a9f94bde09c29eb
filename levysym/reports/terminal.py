"""What a run prints: its findings, and then one summary."""

import io
import shutil
import sys
from collections.abc import Iterator, Sequence
from typing import IO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from levysym.checking.result import Result
from levysym.reports.evidence import evidence_of
from levysym.reports.findings import is_unread
from levysym.reports.listing import marked_lines, printable, repaired_lines
from levysym.reports.summary import by_source, heading, headlines, place, remark, scope, share, table
from levysym.reports.unicode import formula_in_unicode, in_unicode, with_greek
from levysym.runner import Run

COLOURS = {
    "proved": "green",
    "supported": "cyan",
    "undecided": "yellow",
    "unchecked": "dim",
    "trusted": "blue",
    "erratum": "magenta",
    "suspect": "bold yellow",
}
WIDTH_OF_A_PIPE, NARROWEST = 100, 40
INDENT = 2
LONGEST_TITLE = 160


def console(stream: IO[str]) -> Console:
    width = max(shutil.get_terminal_size((WIDTH_OF_A_PIPE, 24)).columns, NARROWEST)
    return Console(file=stream, width=width, highlight=False, markup=False, emoji=False, force_jupyter=False)


def say(message: str) -> None:
    """On standard error."""
    console(sys.stderr).print(printable(message), soft_wrap=True)


def silent_files(run: Run) -> list[str]:
    """A remark on each manuscript in which no claim has a verdict."""
    decided = {task.root for task, own in run.outcomes if own.suspect or own.status not in ("unchecked", "undecided")}
    silent = [own.project.root for own in run.readings if own.project.root not in decided]
    return [f"{path}: nothing could be checked" for path in silent]


def as_text(run: Run) -> str:
    """Without colours, which Jupyter would else switch on."""
    show(run, False, text := io.StringIO())
    return "\n".join([*Text.from_ansi(text.getvalue()).plain.splitlines(), *run.remarks])


def show(run: Run, verbose: bool, stream: IO[str]) -> None:
    out = console(stream)
    for line in _lines(run, verbose, out):
        out.print(line, soft_wrap=isinstance(line, Text))


def _lines(run: Run, verbose: bool, out: Console) -> Iterator[Text | Table]:
    others = [result for _, result in run.outcomes if not result.is_finding and _is_listed(result)] * verbose
    for result in others:
        yield from _entry(result, out)
    yield from [Text()] * bool(others)
    for result in (result for result in run.results if result.is_finding):
        yield from _finding(result, out)
        yield Text()
    yield from _of_derivations([result for result in run.results if result.title], run, out)
    yield from _of_manuscripts(run, verbose, out)


def _is_listed(result: Result) -> bool:
    """Not a range, or a definition in running text."""
    return not result.is_minor or result.status != "unchecked" or bool(result.annotation)


def _wrapped(text: Text, out: Console, indent: int = INDENT, hanging: int = 0) -> Iterator[Text]:
    for number, line in enumerate(text.wrap(out, out.width - indent - hanging, overflow="fold")):
        line.rstrip()
        yield Text(" " * (indent + hanging * bool(number))) + line


def _readable(shown: str, typed: str) -> str:
    """A terminal with no Greek gets the LaTeX."""
    shown = " ".join(shown.split())
    return shown if printable(shown) == shown else printable(typed)


def _evidence(text: str, result: Result) -> str:
    """A derivation file has its formulas as SymPy prints them, and only words where nothing was checked."""
    if not result.title:
        return _readable(in_unicode(text, result.row is not None), text)
    return _readable(text if result.status == "unchecked" else with_greek(text), text)


def _title(result: Result) -> str:
    if (row := result.row) is None:
        return printable(result.label)
    formula = f"{row.left if row.index == 0 else '...'} {row.sign} {row.right}"
    title = f"{printable(row.tag)} {_readable(formula_in_unicode(formula), formula)}".strip()
    return title if len(title) <= LONGEST_TITLE else title[:LONGEST_TITLE] + "..."


def _headline(result: Result, out: Console) -> Iterator[Text]:
    """The place is never broken, so that an editor can follow it."""
    word = heading(result)
    start = Text.assemble((printable(f"{place(result)}:{result.column}"), "bold"), ": ")
    start.append(word, "bold red" if result.failed else COLOURS.get(word, "magenta"))
    title = Text(_title(result))
    if start.cell_len + 2 + title.cell_len <= out.width:
        yield Text(": ").join([start, title] if title else [start])
    else:
        yield start
        yield from _wrapped(title, out)


def _entry(result: Result, out: Console) -> Iterator[Text]:
    """An annotation stays on one line as it is typed, so that it can be pasted."""
    if result.annotation:
        yield Text(printable(f"{place(result)}: {result.evidence}"), "dim")
        return
    yield from _headline(result, out)
    evidence = _evidence(result.evidence, result)
    yield from _wrapped(Text(evidence, "dim"), out, 2 * INDENT) if evidence else ()


def _finding(result: Result, out: Console) -> Iterator[Text]:
    def paragraph(caption: str, words: str) -> Iterator[Text]:
        text = Text.assemble((f"{caption}: ", "bold"), words)
        return _wrapped(text, out, INDENT, INDENT) if words else iter(())

    parts = evidence_of(result)
    finding, premises, repair = (
        _evidence(own, result) for own in (parts.finding, "; ".join(parts.premises), parts.repair)
    )
    yield from _headline(result, out)
    yield from marked_lines(result.excerpt, out.width) if result.excerpt else ()
    yield from paragraph("Note", printable(remark(result)))
    yield from paragraph("Counterexample" if result.status == "refuted" else "Reason", finding)
    yield from paragraph("Rests on", premises)
    yield from paragraph("Suggestion", repair and f"it {repair}")
    yield from repaired_lines(result.excerpt, out.width) if result.excerpt else ()


def _of_derivations(results: Sequence[Result], run: Run, out: Console) -> Iterator[Text | Table]:
    for title, own in by_source(results).items():
        sentences = [*filter(None, [run.notes.get(title)]), *headlines(own)]
        yield from _wrapped(Text(printable(title), "bold"), out, 0) if sentences else ()
        for sentence in sentences:
            yield from _wrapped(Text(printable(sentence)), out, INDENT, INDENT)
    if results:
        headings, rows = table(results)
        summary = Table("", *headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for title, row in rows.items():
            summary.add_row(Text(printable(title), overflow="fold"), *map(str, row))
        yield summary


def _of_manuscripts(run: Run, verbose: bool, out: Console) -> Iterator[Text]:
    results = [result for task, result in run.outcomes if task.root is not None]
    if (checked := share(results)).claims:
        is_clean = bool(checked.true) and not run.problems and not any(own.is_finding for own in run.results)
        yield from _wrapped(Text("No findings. " * is_clean + f"{scope(run)}{checked}."), out, 0)
    undecided = sum(result.status == "undecided" and not result.suspect for result in results)
    unread = [result for result in results if is_unread(result)]
    rest = [f"{undecided} undecided"] * bool(undecided) + [f"{len(unread)} not read"] * bool(unread)
    if rest and not verbose:
        yield from _wrapped(Text(f"Left open: {' and '.join(rest)}. --verbose says why."), out, 0)
        missing = [f"{place(own)}: {own.evidence}" for own in unread if "is left out" in own.evidence]
        yield from (Text(printable(line)) for line in first_of(missing, 1))


def first_of(lines: Sequence[str], most: int) -> list[str]:
    """The last of them counts the others."""
    return [*lines] if len(lines) <= most else [*lines[: most - 1], f"{lines[most - 1]} (and {len(lines) - most} more)"]
