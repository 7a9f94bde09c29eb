"""Run the stages on a project, and make a task of each claim."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from levysym.cache import NO_CACHE, Cache
from levysym.checking.memory import remembering
from levysym.checking.result import Result, Task
from levysym.checking.verdict import WEAKEST_FIRST, Verdict
from levysym.manuscripts.links import Link
from levysym.manuscripts.locating import Locator
from levysym.manuscripts.modelled import with_theorems
from levysym.manuscripts.places import seen_from, where
from levysym.manuscripts.premises import Claim, claims
from levysym.manuscripts.printed.scanner import printed_text
from levysym.manuscripts.recall import recalled_verdict
from levysym.manuscripts.scenes.recognition import recognised
from levysym.manuscripts.sources.projects import Project
from levysym.manuscripts.statements.document import Draft, document
from levysym.manuscripts.statements.statement import Role
from levysym.manuscripts.theorems.verdicts import SILENT

Judge = Callable[[Link], Verdict]


@dataclass(frozen=True)
class Manuscript:
    """`included` has the identities of the other files that it reads in, and `placed` the sidecar's lines for it."""

    tasks: tuple[Task, ...]
    included: frozenset[Path]
    placed: frozenset[int]


def manuscript(project: Project, cache: Cache = NO_CACHE) -> Manuscript:
    text, tasks = printed_text(project), list[Task]()
    plain = document(draft := Draft.of(text))
    locator = Locator(draft, plain)
    for own in filter(None, with_theorems(claims(plain), recognised(draft, plain))):
        last = next((claim for claim in reversed(own) if claim.has_a_link), own[-1])
        for claim in own:
            confirms = claim is last and claim.statement is not None and claim.statement.is_known_erratum
            check, (file, line, cell) = partial(_checked, claim, own if confirms else (), cache), claim.place
            locate, is_known = partial(locator.located, claim), not (claim.has_a_link or claim.error or confirms)
            tasks.append(Task(file, line, claim.label, check, project.root, cell, locate, is_known))
    return Manuscript(tuple(tasks), text.included, text.placed)


def _checked(claim: Claim, to_confirm: Sequence[Claim], cache: Cache) -> Result:
    with remembering(cache) as memory:
        judge = partial(recalled_verdict, memory=memory)
        result = _confirming(claim, to_confirm, judge) if to_confirm else _result_of(claim, judge)
    return replace(result, evidence=seen_from(result.file, result.evidence))


def _result_of(claim: Claim, verdict_on: Judge) -> Result:
    if claim.error is not None:
        raise claim.error
    place, statement = claim.place, claim.statement
    is_inline = statement is not None and not statement.is_displayed
    result = Result(place.file, place.line, claim.label, claim.status, claim.evidence, cell=place.cell)
    if statement is None:
        return replace(result, annotation=claim.annotation, is_minor=bool(claim.annotation))
    if not claim.has_a_link:
        return replace(result, is_minor=claim.is_aside or (is_inline and not statement.reason))
    modelled = SILENT if claim.theorem is None else verdict_on(claim.theorem)
    verdict = _joined(claim, modelled, verdict_on)
    if statement.role is Role.POSED and not verdict and not statement.is_known_erratum:
        return replace(result, status="unchecked", evidence=statement.role.value, is_minor=is_inline)
    has_more_to_say = (
        verdict.suspect or verdict.evidence.startswith("with ") or (verdict is modelled and verdict.evidence)
    )
    if verdict.status == "undecided" and not has_more_to_say and (claim.evidence or not verdict.evidence):
        return replace(result, evidence=claim.evidence or "no model has it", is_minor=is_inline)
    result = replace(result, status=verdict.status, evidence=verdict.evidence, suspect=verdict.suspect)
    result = replace(result, has_formulas=True)
    if verdict.is_alarm:
        result = replace(result, repair=verdict.repair or "", suggestion=verdict.suggestion)
        result = replace(result, is_left_repaired=verdict.is_left_repaired)
    if verdict.status == "refuted":
        return replace(result, failed=not statement.is_known_erratum, erratum="result" * statement.is_known_erratum)
    return replace(result, is_minor=is_inline and not (verdict or verdict.suspect))


def _joined(claim: Claim, modelled: Verdict, verdict_on: Judge) -> Verdict:
    """The models go first, since a wrong link may follow from the text. A slip is still reported only once."""
    if claim.link is None or modelled.status == "proved":
        return modelled
    if claim.link.is_conclusion if modelled.is_alarm else modelled and claim.link.is_naming:
        return modelled
    reasoned = verdict_on(claim.link)
    if modelled.is_alarm and reasoned and (source := _wrong_premise(claim, reasoned, verdict_on)):
        evidence = f"with the slip of {source}, it fails too: {modelled.evidence}"
        return replace(modelled, status="undecided", suspect=False, evidence=evidence)
    if modelled.is_alarm:
        return reasoned if reasoned.status == "refuted" and modelled.suspect else modelled
    if modelled:
        return reasoned if reasoned.status == "proved" else modelled
    return modelled if reasoned.status == "undecided" and not reasoned.suspect and modelled.evidence else reasoned


def _wrong_premise(claim: Claim, proof: Verdict, verdict_on: Judge) -> str:
    """The place of one that the proof names, and that has an alarm of its own."""
    named = (own for own in claim.earlier if f"from {where(own.place)}" in proof.evidence)
    return next((where(own.place) for own in named if own.theorem and verdict_on(own.theorem).is_alarm), "")


def _confirming(claim: Claim, formula: Sequence[Claim], verdict_on: Judge) -> Result:
    """The last link of a formula that is expected to be refuted. It fails if no link is."""
    result = _result_of(claim, verdict_on)
    results = [
        result,
        *(
            _result_of(other, verdict_on)
            for other in formula
            if other is not claim and other.has_a_link and not result.erratum
        ),
    ]
    weakest = min(results, key=lambda r: WEAKEST_FIRST.index(r.status))
    if weakest.erratum:
        return result
    evidence = f"a refutation is expected, but it is {weakest.status}: {weakest.evidence}"
    return replace(result, erratum="result", failed=True, is_minor=False, evidence=evidence)
