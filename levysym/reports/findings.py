"""What the page and the note both say of a finding."""

from collections.abc import Iterator

from levysym.checking.result import Result, Row
from levysym.reports.evidence import Span, spans

PRINTED, CORRECTED, SUGGESTED = "As printed", "Corrected", "Suggestion"
MEANINGS = {
    "proved": "by exact rules, from the premises that it names. What follows from a wrong formula is proved too.",
    "supported": "the sides agree at many points, or the proof needs what the text does not state.",
    "refuted": "the sides differ at the counterexample.",
    "suspect": "a question, and no disproof. It does not follow as printed, or it fails for a model that the words "
    "seem to describe.",
    "undecided": "neither shown nor refuted, which is no sign of an error.",
    "unchecked": "no claim, as a definition is, or not read.",
    "trusted": "it restates an identity from which levysym derives its own formulas, so a proof would be circular.",
    "erratum": "a refutation that the input says it expects.",
}
ON_SUGGESTIONS = "A suggestion is one small edit after which the step holds. The author may have meant another."


def kind(result: Result) -> str:
    """One for each claim, among the keys of `MEANINGS`."""
    return "suspect" if result.suspect else result.standing


def name(result: Result) -> str:
    """The paper's own number or label, and never its source."""
    return result.label if result.row is None else result.row.tag


def as_printed(row: Row) -> str:
    return " ".join(filter(None, (row.before, row.left, row.sign, row.right, row.after)))


def suggested(result: Result) -> str:
    """The link of a manuscript after its repair."""
    if (row := result.row) is None or not result.suggestion or result.repair.endswith("reversed"):
        return ""
    left, right = (result.suggestion, row.right) if result.is_left_repaired else (row.left, result.suggestion)
    return f"{left} {row.sign} {right}"


def finding_caption(result: Result) -> str:
    is_refuted = result.status == "refuted" and "the left side" in result.evidence
    return "Counterexample" if is_refuted else "Reason" if result.status == "unchecked" else "Evidence"


def parts(text: str, result: Result) -> Iterator[Span]:
    """Of its evidence. The reason for no verdict has formulas too, in a manuscript, and so has an annotation."""
    for span in spans(text, result.has_formulas or bool(result.row or result.annotation)):
        if span.kind == "code":
            yield from (Span("formula" if own.kind == "formula" else "code", own.text) for own in spans(span.text))
        else:
            yield span


def is_unread(result: Result) -> bool:
    """Whether it is a part of a manuscript that could not be read, and so may hold claims that no share counts."""
    says_so = result.label == "not read" or result.evidence.startswith("not read")
    return says_so and result.status == "unchecked" and not result.title and not result.is_minor
