"""Add to the claims of a text their links in the terms of the models, and what was recognised for that."""

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from levysym.manuscripts.premises import A_DEFINITION, Claim, claims
from levysym.manuscripts.scenes.recognition import Recognised
from levysym.manuscripts.theorems.terms import Recognition

EARLIER_THEOREMS = 20  # among which the source of an inherited slip is sought


def with_theorems(plain: Sequence[list[Claim]], recognised: Recognised | None) -> Iterator[list[Claim]]:
    """Those of one formula come together. A claim keeps the link that it has by the text alone."""
    if recognised is None:
        yield from plain
        return
    second = {_key(own): own for formula in claims(recognised.document, recognised.stages) for own in formula}
    used = {name for own in second.values() if own.link and own.link.theorem for name in own.link.theorem.ties}
    waiting = deque(
        (number, own)
        for number, stage in recognised.stages.items()
        for own in stage.recognitions
        if own.quantity is None or own.quantity in used
    )
    earlier: tuple[Claim, ...] = ()
    for formula in plain:
        found = [_with_its_theorem(own, second.get(_key(own)), earlier, recognised.pasted) for own in formula]
        earlier = (*earlier, *(replace(own, link=None, earlier=()) for own in found if own.theorem))[-EARLIER_THEOREMS:]
        number = next((own.statement.formula for own in formula if own.statement), -1)
        while waiting and waiting[0][0] <= number:
            yield [_listed(waiting.popleft()[1])]
        yield found
    yield from ([_listed(own)] for _, own in waiting)


def _listed(recognition: Recognition) -> Claim:
    return Claim(recognition.place, "recognised", evidence=recognition.evidence, annotation=recognition.annotation)


def _key(claim: Claim) -> tuple[object, ...]:
    return claim.statement and claim.statement.formula, claim.place, claim.label


def _with_its_theorem(claim: Claim, second: Claim | None, earlier: tuple[Claim, ...], pasted: Collection[str]) -> Claim:
    """A pasted recognition would outlast its section in the link by the text, so the models alone judge there."""
    if second is None or claim.statement is None:
        return claim
    annotations = [own for own in claim.link.definitions.values() if own.is_annotation] if claim.link else []
    link = None if annotations and all(own.where in pasted for own in annotations) else claim.link
    if second.evidence == A_DEFINITION:
        return replace(claim, status="unchecked", evidence=A_DEFINITION, link=link)
    if second.link is None or second.link.theorem is None:
        return claim
    return replace(claim, link=link, theorem=second.link, earlier=earlier)
