"""The counts and groups that every form of report shows."""

import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from levysym.checking.claims import Result
from levysym.checking.verdict import STATUSES
from levysym.runner import Run, shipped_audits

KINDS = {
    "result": "Errors in stated results",
    "proof": "Slips in proofs",
    "transcription": "Likely slips of the transcription",
}


def by_source(results: Iterable[Result]) -> dict[str, list[Result]]:
    """The results of each derivation, or of each file of a manuscript."""
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result.title or result.file, []).append(result)
    return groups


def counts(results: Iterable[Result]) -> dict[str, int]:
    found = Counter(result.status for result in results)
    return {status: found[status] for status in STATUSES}


def findings(results: Iterable[Result]) -> list[Result]:
    """What a reader must see: errata, claims that did not come out as expected, and suspects."""
    return [result for result in results if result.failed or result.suspect or result.status == "refuted"]


def share_checked(run: Run) -> str:
    """Of the claims of the manuscripts, with those in running text. Definitions and the like are no claims."""
    claims = [result for task, result in run.outcomes if task.root is not None and result.status != "unchecked"]
    if not claims:
        return ""
    true = sum(result.status in ("proved", "supported") for result in claims)
    refuted, suspect = sum(r.status == "refuted" for r in claims), sum(result.suspect for result in claims)
    checked = true + refuted + suspect
    share = f"Checked {checked} of {len(claims)} claim{'s' * (len(claims) > 1)} ({100 * checked // len(claims)}%)"
    return f"{share}: {true} shown true, {refuted} refuted, {suspect} suspect. Unchecked entries are not counted."


def heading(result: Result) -> str:
    if result.suspect and not result.erratum:
        return "suspect"
    if result.failed:
        return "erratum not confirmed" if result.erratum else "refuted"
    return "erratum" if result.erratum else result.status


def place(result: Result) -> str:
    """The file from the working folder, if it lies there or ships with the package, and the line."""
    file = Path(os.path.abspath(result.file))
    root = next((folder for folder in (Path.cwd(), shipped_audits().parent) if file.is_relative_to(folder)), None)
    return f"{result.file if root is None else file.relative_to(root)}:{line_of(result)}"


def line_of(result: Result) -> str:
    return str(result.line) if result.cell is None else f"cell {result.cell}:{result.line}"
