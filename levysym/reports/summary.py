"""The counts and groups that every form of report shows."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from levysym.checking.result import Result
from levysym.checking.verdict import STATUSES
from levysym.runner import Run, shipped_audits

KINDS = {
    "result": "Errors in stated results",
    "proof": "Slips in proofs",
    "transcription": "Likely slips of the transcription",
}
WHERE = {"result": "in stated results", "proof": "in proofs", "transcription": "likely of the transcription"}


def by_source(results: Iterable[Result]) -> dict[str, list[Result]]:
    """The results of each derivation, or of each file of a manuscript."""
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result.title or result.file, []).append(result)
    return groups


def standings(results: Iterable[Result]) -> tuple[str, ...]:
    """The statuses, and "trusted" if some claim is."""
    return (*STATUSES, "trusted") if any(result.trusted for result in results) else STATUSES


def counts(results: Sequence[Result]) -> dict[str, int]:
    found = Counter(result.standing for result in results)
    return {standing: found[standing] for standing in standings(results)}


def distinct_errors(results: Iterable[Result]) -> Counter[str]:
    """The confirmed errata of one derivation that repeat no other, by the gravest kind among their repeats."""
    errors: list[set[str]] = []
    kinds_of: dict[str, set[str]] = {}
    for result in (result for result in results if result.erratum):
        kinds = kinds_of[result.label] = kinds_of.get(result.repeats, set()) if result.repeats else set()
        if not result.failed:
            kinds.add(result.erratum)
            errors += [] if result.repeats else [kinds]
    return Counter(min(kinds, key=list(KINDS).index) for kinds in errors)


def table(results: Sequence[Result]) -> tuple[list[str], dict[str, list[int]]]:
    """The headings of the summary, and a row for each source."""
    has_errata = any(result.erratum for result in results)
    has_suspects = any(result.suspect for result in results)
    headings = [*standings(results), *["suspect"] * has_suspects, *["distinct errors"] * has_errata, "failed"]
    rows = {}
    for title, group in by_source(results).items():
        found = counts(group) | {
            "distinct errors": distinct_errors(group).total(),
            "failed": sum(r.failed for r in group),
            "suspect": sum(r.suspect for r in group),
        }
        found["undecided"] -= found["suspect"]
        rows[title] = [found.get(heading, 0) for heading in headings]
    return headings, rows


def headlines(results: Sequence[Result]) -> list[str]:
    """Of one derivation: its distinct errors by kind, and the labels of all that has no verdict."""
    claims, sentences = [result for result in results if result.title], []
    if errors := distinct_errors(claims):
        kinds = ", ".join(f"{errors[kind]} {where}" for kind, where in WHERE.items() if errors[kind])
        sentences.append(f"Distinct errors: {errors.total()} ({kinds}).")
    for standing, words in (("trusted", "Restating a trusted identity"), ("unchecked", "Not checked")):
        if labels := [result.label for result in claims if result.standing == standing]:
            sentences.append(f"{words}: {'; '.join(labels)}.")
    return sentences


def remark(result: Result) -> str:
    """The note of a claim, with the erratum that it repeats."""
    return " ".join(filter(None, [result.repeats and f"The same error as in {result.repeats}.", result.note]))


def findings(results: Iterable[Result]) -> list[Result]:
    """What a reader must see: errata, claims that did not come out as expected, and suspects."""
    return [result for result in results if result.is_finding]


def by_kind(results: Iterable[Result]) -> dict[str, list[Result]]:
    """The findings of a derivation, under their headings."""
    found = findings(results)
    groups = {"Claims that did not come out as expected": [r for r in found if r.failed]}
    groups |= {heading: [r for r in found if r.erratum == kind and not r.failed] for kind, heading in KINDS.items()}
    return {heading: group for heading, group in groups.items() if group}


def tally(results: Sequence[Result]) -> str:
    return "Claims: " + ", ".join(f"{count} {status}" for status, count in counts(results).items()) + "."


@dataclass(frozen=True)
class Share:
    """How many of some claims have a verdict."""

    claims: int
    true: int
    refuted: int
    suspect: int

    @property
    def checked(self) -> int:
        return self.true + self.refuted + self.suspect

    @property
    def percent(self) -> int:
        return 100 * self.checked // self.claims

    def __str__(self) -> str:
        checked = f"Checked {self.checked} of {self.claims} claim{'s' * (self.claims > 1)} ({self.percent}%)"
        return f"{checked}: {self.true} shown true, {self.refuted} refuted, {self.suspect} suspect"


def share(results: Iterable[Result]) -> Share:
    """Definitions and the like are no claims."""
    claims = [result for result in results if result.status != "unchecked"]
    true = sum(result.status in ("proved", "supported") for result in claims)
    return Share(len(claims), true, sum(r.status == "refuted" for r in claims), sum(r.suspect for r in claims))


def scope(run: Run) -> str:
    """What goes before a share that leaves out the claims of derivation files."""
    return "Manuscripts alone: " * any(task.root is None for task, _ in run.outcomes)


def share_checked(run: Run) -> str:
    """Of the claims of the manuscripts, with those in running text."""
    found = share(result for task, result in run.outcomes if task.root is not None)
    return f"{scope(run)}{found}. Unchecked entries are not counted." if found.claims else ""


def heading(result: Result) -> str:
    if result.suspect and not result.erratum:
        return "suspect"
    if result.failed:
        return "erratum not confirmed" if result.erratum else "refuted"
    return "erratum" if result.erratum else result.standing


def shown_path(path: str) -> str:
    """From the working folder, if the file lies there or ships with the package."""
    file = Path(os.path.abspath(path))
    root = next((folder for folder in (Path.cwd(), shipped_audits().parent) if file.is_relative_to(folder)), None)
    return path if root is None else str(file.relative_to(root))


def place(result: Result) -> str:
    return f"{shown_path(result.file)}:{line_of(result)}"


def line_in_words(result: Result) -> str:
    return f"line {result.line}" if result.cell is None else f"cell {result.cell}, line {result.line}"


def line_of(result: Result) -> str:
    return str(result.line) if result.cell is None else f"cell {result.cell}:{result.line}"
