"""The findings as a log in SARIF 2.1.0, for GitHub's code scanning and for editors."""

import importlib.metadata
import json
import os
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias
from urllib.parse import quote

from levysym.cache import digest
from levysym.checking.result import Excerpt, Result
from levysym.manuscripts.sources.projects import STANDARD_INPUT
from levysym.reports import findings, summary
from levysym.reports.evidence import evidence_of
from levysym.reports.unicode import formula_in_unicode, in_unicode
from levysym.runner import Problem, Run

Json: TypeAlias = dict[str, object]
SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
ROOT = "%SRCROOT%"
FINGERPRINT = "levysymClaim/v1"


@dataclass(frozen=True)
class Rule:
    id: str
    name: str
    level: str
    short: str
    full: str
    help: str


# By the heading of a finding.
RULES = {
    "refuted": Rule(
        "refuted",
        "RefutedStep",
        "error",
        "A step is refuted",
        "The two sides of a relation differ at a counterexample that satisfies the conditions which were found.",
        f"Put the counterexample into both sides. {findings.ON_SUGGESTIONS} If the step needs a condition, state it.",
    ),
    "suspect": Rule(
        "suspect",
        "SuspectStep",
        "warning",
        "A step is suspect",
        "A step does not follow as printed, or it fails for a model that the words seem to describe. "
        "That is a question, and no disproof.",
        f"Hold the step against the premises that the message names. {findings.ON_SUGGESTIONS}",
    ),
    "erratum not confirmed": Rule(
        "erratum-not-confirmed",
        "ErratumNotConfirmed",
        "error",
        "An erratum is not confirmed",
        "A formula is marked as a known error, but it was not refuted, or its stated correction was not shown to hold.",
        "If the formula has been mended, remove its mark. Otherwise see whether it and its correction are typed right.",
    ),
    "erratum": Rule(
        "erratum",
        "ConfirmedErratum",
        "note",
        "A known error is confirmed",
        "A formula that is marked as a known error is refuted, as expected.",
        "This does not fail the run. When the formula is mended, remove its mark.",
    ),
}


def sarif_log(run: Run) -> str:
    seen, results = Counter[str](), list[Json]()
    for result in summary.findings(run.results):
        seen[identity := _identity(result)] += 1
        results.append(_result(result, f"{identity}:{seen[identity]}"))
    notifications = [*map(_notification, run.problems), *({"level": "note", "message": _text(r)} for r in run.remarks)]
    log = {
        "tool": {"driver": {"name": "levysym", **_version(), "rules": [*map(_rule, RULES.values())]}},
        "invocations": [{"executionSuccessful": not run.problems, "toolExecutionNotifications": notifications}],
        "columnKind": "utf16CodeUnits",
        "results": results,
    }
    return json.dumps({"$schema": SCHEMA, "version": "2.1.0", "runs": [log]}, indent=1) + "\n"


def _version() -> Json:
    try:
        return {"version": importlib.metadata.version("levysym")}
    except importlib.metadata.PackageNotFoundError:
        return {}


def _rule(rule: Rule) -> Json:
    return {
        "id": rule.id,
        "name": rule.name,
        "shortDescription": {"text": rule.short},
        "fullDescription": {"text": rule.full},
        "help": {"text": rule.help},
        "defaultConfiguration": {"level": rule.level},
        "properties": {"tags": ["correctness"]},
    }


def _result(result: Result, fingerprint: str) -> Json:
    rule, artifact = RULES[heading := summary.heading(result)], _artifact(result.file)
    has_lines = result.cell is None and (result.file == str(STANDARD_INPUT) or os.path.isfile(result.file))
    region = _region(result) if has_lines else {"startLine": 1}
    entry: Json = {
        "ruleId": rule.id,
        "ruleIndex": list(RULES).index(heading),
        "level": "error" if result.failed else rule.level,
        "message": _text(_message(result, names_its_place=not has_lines)),
        "locations": [{"physicalLocation": {"artifactLocation": artifact, "region": region}}],
        "partialFingerprints": {FINGERPRINT: fingerprint},
    }
    if has_lines and (excerpt := result.excerpt) is not None and excerpt.replacement is not None:
        replacement = {"deletedRegion": _span(excerpt), "insertedContent": {"text": excerpt.replacement}}
        change = {"artifactLocation": artifact, "replacements": [replacement]}
        entry["fixes"] = [{"description": _text(_suggestion(result)), "artifactChanges": [change]}]
    return entry


def _notification(problem: Problem) -> Json:
    location = {"physicalLocation": {"artifactLocation": _artifact(problem.file)}}
    return {"level": "error", "message": _text(str(problem)), "locations": [location]}


def _identity(result: Result) -> str:
    """Of what the claim says, and not of where it stands."""
    said = [result.title, result.label] if (row := result.row) is None else [row.left, row.sign, row.right]
    return digest(summary.shown_path(result.file), *("".join(part.split()) for part in said))[:32]


def _artifact(file: str) -> Json:
    """A member of an archive is reported at the archive."""
    if file == str(STANDARD_INPUT):
        return {"uri": "stdin", "description": {"text": "Standard input"}}
    path = Path(os.path.abspath(file))
    path = next((parent for parent in path.parents if os.path.isfile(parent)), path)
    for own in (path, Path(os.path.realpath(path.parent), path.name)):  # the working folder has its links resolved
        if own.is_relative_to(Path.cwd()):
            return {"uri": quote(os.fsencode(own.relative_to(Path.cwd()).as_posix())), "uriBaseId": ROOT}
    return {"uri": path.as_uri()}


def _region(result: Result) -> Json:
    return {"startLine": max(1, result.line)} if result.excerpt is None else _span(result.excerpt)


def _span(excerpt: Excerpt) -> Json:
    (first, start), (last, end) = (_position(excerpt, offset) for offset in (excerpt.start, excerpt.end))
    return {"startLine": first, "startColumn": start, "endLine": last, "endColumn": end}


def _position(excerpt: Excerpt, offset: int) -> tuple[int, int]:
    """A character such as 𝔼 takes two columns."""
    line, column = excerpt.position(offset)
    return line, column + sum(character > "\uffff" for character in excerpt.text[offset - column + 1 : offset])


def _in_words(text: str, result: Result) -> str:
    return in_unicode(text, result.has_formulas)


def _suggestion(result: Result) -> str:
    return f"{findings.SUGGESTED}: it {_in_words(result.repair, result)}."


def _message(result: Result, names_its_place: bool) -> str:
    evidence, row = evidence_of(result), result.row
    claim = filter(
        None, [findings.name(result), formula_in_unicode(f"{row.left} {row.sign} {row.right}") if row else ""]
    )
    place = f" in {summary.shown_path(result.file)}, {summary.line_in_words(result)}" * names_its_place
    sentences = [
        f"{summary.heading(result).capitalize()}{place}: {' '.join(claim)}.",
        f"{findings.finding_caption(result)}: {_in_words(evidence.finding, result)}.",
        f"It rests on {_in_words('; '.join(evidence.premises), result)}." if evidence.premises else "",
        _suggestion(result) if result.repair else "",
        summary.remark(result),
    ]
    return " ".join(filter(None, sentences))


def _text(message: str) -> Json:
    """SARIF takes {0} for a placeholder and [a](b) for a link. So braces are doubled, and such brackets set apart."""
    line = "".join(character if character.isprintable() else " " for character in message)
    return {"text": re.sub("[{}]", r"\g<0>\g<0>", line).replace("](", "] (")}
