"""Run the stages on a project, and make a task of each claim."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from levysym.checking.claims import Result, Task
from levysym.checking.verdict import WEAKEST_FIRST
from levysym.manuscripts.premises import Claim, claims
from levysym.manuscripts.printed.scanner import printed_text
from levysym.manuscripts.readings import verdict_on
from levysym.manuscripts.scenes.recognition import recognised
from levysym.manuscripts.sources.projects import Project
from levysym.manuscripts.statements.statement import Role


@dataclass(frozen=True)
class Manuscript:
    """`included` has the identities of the other files that it reads in."""

    tasks: tuple[Task, ...]
    included: frozenset[Path]


def manuscript(project: Project) -> Manuscript:
    text, tasks = printed_text(project), list[Task]()
    read = recognised(text)
    for own in filter(None, claims(read.document, read.stages)):
        last = next((claim for claim in reversed(own) if claim.link), own[-1])
        for claim in own:
            confirms = claim is last and claim.statement is not None and claim.statement.is_known_erratum
            check = partial(_confirming, claim, own) if confirms else partial(result_of, claim)
            tasks.append(Task(claim.place.file, claim.place.line, claim.label, check, project.root, claim.place.cell))
    return Manuscript(tuple(tasks), text.included)


def result_of(claim: Claim) -> Result:
    if claim.error is not None:
        raise claim.error
    place, statement = claim.place, claim.statement
    is_inline = statement is not None and not statement.is_displayed
    result = Result(place.file, place.line, claim.label, claim.status, claim.evidence, cell=place.cell)
    if statement is None:
        return result
    if claim.link is None:
        return replace(result, is_minor=claim.is_aside or (is_inline and not statement.reason))
    verdict = verdict_on(claim.link)
    if statement.role is Role.POSED and not verdict and not statement.is_known_erratum:
        return replace(result, status="unchecked", evidence=statement.role.value, is_minor=is_inline)
    if (
        claim.evidence
        and verdict.status == "undecided"
        and not (verdict.suspect or verdict.evidence.startswith("with "))
    ):
        return replace(result, is_minor=is_inline)
    result = replace(result, status=verdict.status, evidence=verdict.evidence, suspect=verdict.suspect)
    result = replace(result, verdict=verdict, notation=claim.link.notation)
    if verdict.status == "refuted":
        return replace(result, failed=not statement.is_known_erratum, erratum="result" * statement.is_known_erratum)
    return replace(result, is_minor=is_inline and not (verdict or verdict.suspect))


def _confirming(claim: Claim, formula: Sequence[Claim]) -> Result:
    """The last link of a formula that is expected to be refuted. It fails if no link is."""
    result = result_of(claim)
    results = [
        result,
        *(result_of(other) for other in formula if other is not claim and other.link and not result.erratum),
    ]
    weakest = min(results, key=lambda r: WEAKEST_FIRST.index(r.status))
    if weakest.erratum:
        return result
    evidence = f"a refutation is expected, but it is {weakest.status}: {weakest.evidence}"
    return replace(result, erratum="result", failed=True, is_minor=False, evidence=evidence)
