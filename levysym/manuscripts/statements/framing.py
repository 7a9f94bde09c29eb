"""What a sentence does with each of its formulas: asks, denies, assumes or claims it, and for how long that holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from levysym.manuscripts.printed.text import Block, Formula
from levysym.manuscripts.statements import cues
from levysym.manuscripts.statements.cues import Reach
from levysym.manuscripts.statements.sentences import FORMULA, Sentence
from levysym.manuscripts.statements.statement import Role

LONGEST_REACH = 40  # in sentences
LONGEST_CLAUSE = 12  # in formulas
_JOINS = re.compile(r"[ ,]*(?:and|or)?(?: all| any| every)? *")
_OPENS_WITH_HYPOTHESIS = re.compile(
    rf"{cues.IF} (?!and only if|that {FORMULA}|{FORMULA}(?! (?:is|are|has|have|follows|satisfies)\b))"
)
_OPENS_WITH_IF = re.compile(r"\W*(?:if|falls|wenn|si|indien)\b(?! (?:we|you|one|on|nous|wir|man)\b)")
_GIVEN_CASE = re.compile(r"\bunder (?:\w+ ){0,3}(?:assumption|hypothesis|condition)s?\b")


@dataclass(frozen=True)
class Frame:
    """Other formulas of the sentence are given by their numbers among the blocks."""

    sentence: int
    role: Role
    reach: Reach  # of the formula itself, if it is assumed
    before: str
    after: str
    conditional_until: int | None  # the last sentence of a hypothesis that is in words, or in an earlier sentence
    hypotheses: tuple[int, ...]  # before it
    clauses: tuple[int, ...]  # after it, as in "…, where ρ = λ/μ"
    reasons: tuple[int, ...]  # as in "…, since a = b"


def frames(sentences: Sequence[Sentence], blocks: Sequence[Block]) -> dict[int, Frame]:
    """By the number of the formula among the blocks."""
    found: dict[int, Frame] = {}
    inherited = -1  # the last sentence that goes on from an "if"
    for index, sentence in enumerate(sentences):
        in_clauses, hypotheses = set[int](), list[int]()
        passage = last_sentence(sentences, index, Reach.PASSAGE) or index
        for k, (number, offset) in enumerate(sentence.formulas):
            before, after = sentence.before(offset), sentence.after(offset)
            cue = cues.cue_for(before, after, _is_displayed(blocks[number]))
            role, reach = (Role.CLAIMED, Reach.LASTING) if cue is None else (cue.role, cue.reach)
            if role in (Role.CLAIMED, Role.POSED):
                role = _role_from_outside(sentences, index, blocks, after) or role
            clauses = () if number in in_clauses else _clause(sentence, k, blocks, cues.EXPLAINS)
            reasons = (*_reasons_before(sentence, k), *_clause(sentence, k, blocks, cues.REASON))
            until = passage if index <= inherited or _has_worded_hypothesis(before, after) else None
            earlier = tuple(hypotheses[-LONGEST_CLAUSE:])
            found[number] = Frame(index, role, reach, before, after, until, earlier, clauses, reasons)
            in_clauses.update(clauses)
            hypotheses += [number] * (reach is not Reach.LASTING and number not in in_clauses)
        if _OPENS_WITH_IF.match(sentence.text) and all(_has_equation(blocks[number]) for number in hypotheses[:1]):
            inherited = passage
    return found


def _has_equation(block: Block) -> bool:
    return isinstance(block, Formula) and any(piece.text == "=" for piece in block.pieces)


def _reasons_before(sentence: Sentence, k: int) -> list[int]:
    """As in "Since a = b, we have …"."""
    earlier = sentence.formulas[max(0, k - LONGEST_CLAUSE) : k]
    return [number for number, offset in earlier if cues.ENDS_IN_A_REASON.search(sentence.before(offset)[-40:])]


def _has_worded_hypothesis(before: str, after: str) -> bool:
    """As in "if arrivals are Poisson", before the formula or right after it."""
    trailing = _OPENS_WITH_HYPOTHESIS.match(after.lstrip(" ,(").removeprefix("holds "))
    return bool(trailing or _OPENS_WITH_HYPOTHESIS.search(before + FORMULA) or _GIVEN_CASE.search(before))


def _role_from_outside(sentences: Sequence[Sentence], index: int, blocks: Sequence[Block], after: str) -> Role | None:
    """From the environment, or from the sentence before or after."""
    sentence = sentences[index]
    if (role := cues.role_in(sentence.environments)) is not Role.CLAIMED:
        return role
    leads = [sentence.introduction]
    if index and _leads_to(sentences[index - 1], sentence, blocks):
        leads.append(sentences[index - 1].text)
    if any(cues.ASKS_ABOUT_THE_NEXT.search(lead) for lead in leads):
        return Role.ASKED
    if any(cues.DENIES_THE_NEXT.search(lead) for lead in leads):
        return Role.DENIED
    following = sentences[index + 1].text if index + 1 < len(sentences) else ""
    return Role.POSED if FORMULA not in after and cues.DENIES_THE_LAST.match(following) else None


def _leads_to(earlier: Sentence, sentence: Sentence, blocks: Sequence[Block]) -> bool:
    """Whether it stands right before, and has no equation of its own to be about."""
    has_equation = any(_has_equation(blocks[number]) for number, _ in earlier.formulas[:LONGEST_CLAUSE])
    return not has_equation and (earlier.environments, earlier.section) == (sentence.environments, sentence.section)


def _clause(sentence: Sentence, k: int, blocks: Sequence[Block], opening: re.Pattern[str]) -> tuple[int, ...]:
    """After a display, the clause is the rest of the sentence. After an inline formula, it is a run of formulas."""
    number, offset = sentence.formulas[k]
    if not opening.match(sentence.after(offset)):
        return ()
    found: list[int] = []
    for later, own_offset in sentence.formulas[k + 1 : k + 1 + LONGEST_CLAUSE]:
        gap, offset = sentence.text[offset + 1 : own_offset], own_offset
        is_near = _JOINS.fullmatch(gap) or opening.match(gap) and len(gap.split()) < 6
        if _is_displayed(blocks[later]) or not (is_near or _is_displayed(blocks[number])):
            break
        found.append(later)
    return tuple(found)


def _is_displayed(block: Block) -> bool:
    return isinstance(block, Formula) and block.is_displayed


def last_sentence(sentences: Sequence[Sentence], first: int, reach: Reach) -> int | None:
    """The last one in which a hypothesis of the first holds. None if it lasts."""
    if reach is Reach.LASTING:
        return None
    last = first
    for sentence in sentences[first + 1 : first + LONGEST_REACH]:
        goes_on = (
            cues.GOES_ON.match(sentence.text) if reach is Reach.PASSAGE else not cues.ANOTHER_CASE.match(sentence.text)
        )
        if sentence.paragraph != sentences[first].paragraph or not goes_on:
            break
        last += 1
    return last
