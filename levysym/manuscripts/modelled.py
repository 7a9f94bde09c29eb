"""Add to the claims of a text their links in the terms of the models, and what was recognised for that."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from levysym.manuscripts.premises import A_DEFINITION, Claim, claims
from levysym.manuscripts.scenes.recognition import Recognised
from levysym.manuscripts.theorems.terms import Recognition

EARLIER_THEOREMS = 20  # among which the source of an inherited slip is sought


def with_theorems(plain: Sequence[list[Claim]], recognised: Recognised | None) -> Iterator[list[Claim]]:
    """Those of one formula come together. No claim loses the link that it has by the text alone."""
    if recognised is None:
        yield from plain
        return
    second = {_key(own): own for formula in claims(recognised.document, recognised.stages) for own in formula}
    earlier: tuple[Claim, ...] = ()
    waiting = [(number, own) for number, stage in recognised.stages.items() for own in stage.recognitions]
    for formula in plain:
        found = [_with_its_theorem(own, second.get(_key(own)), earlier) for own in formula]
        earlier = (*earlier, *(replace(own, link=None, earlier=()) for own in found if own.theorem))[-EARLIER_THEOREMS:]
        number = next((own.statement.formula for own in formula if own.statement), -1)
        while waiting and waiting[0][0] <= number:
            yield [_listed(waiting.pop(0)[1])]
        yield found
    yield from ([_listed(own)] for _, own in waiting)


def _listed(recognition: Recognition) -> Claim:
    return Claim(recognition.place, "recognised", evidence=recognition.evidence, annotation=recognition.annotation)


def _key(claim: Claim) -> tuple[object, ...]:
    return claim.statement and claim.statement.formula, claim.place, claim.label


def _with_its_theorem(claim: Claim, second: Claim | None, earlier: tuple[Claim, ...]) -> Claim:
    if second is None or claim.statement is None:
        return claim
    if second.link is None or second.link.theorem is None:
        is_a_definition = second.evidence == A_DEFINITION and claim.status == "undecided"
        return replace(claim, status="unchecked", evidence=A_DEFINITION) if is_a_definition else claim
    return replace(claim, theorem=second.link, earlier=earlier)
