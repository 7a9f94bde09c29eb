"""What a sentence does with each of its formulas: asks, denies, assumes or claims it, and for how long that holds."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from levysym.manuscripts.printed.text import Block, Formula
from levysym.manuscripts.statements import cues
from levysym.manuscripts.statements.cues import Reach
from levysym.manuscripts.statements.sentences import FORMULA, WINDOW, Sentence
from levysym.manuscripts.statements.statement import Role

LONGEST_REACH = 100  # in sentences
LONGEST_CLAUSE = 12  # in formulas
_JOINS = re.compile(r"[ ,]*(?:and|or)?(?: all| any| every)? *")
_OPENS_WITH_HYPOTHESIS = re.compile(
    rf"{cues.IF} (?!and only if|that {FORMULA}|{FORMULA}(?! (?:is|are|has|have|follows|satisfies)\b))"
)
_OPENS_WITH_IF = re.compile(rf"\W*(?:if|falls|wenn|si|indien)\b(?! {cues.PERSON})")
_WHERE = re.compile(r"[ ,]*(?:where|with):? *")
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
    maps: tuple[int, ...]  # before it, as in "let f: [0, 1] → ℝ"
    following: tuple[tuple[int, str], ...]  # the inline ones after it, each with the words before it


def frames(sentences: Sequence[Sentence], blocks: Sequence[Block]) -> dict[int, Frame]:
    """By the number of the formula among the blocks."""
    found: dict[int, Frame] = {}
    inherited: tuple[int, int | None] = (-1, None)  # up to which sentence conclusions are conditional, and until when
    for index, sentence in enumerate(sentences):
        passage = last_sentence(sentences, index, Reach.PASSAGE) or index
        reach = next((reach for words, reach in cues.OPENS_A_CASE.items() if words.match(sentence.text)), None)
        if reach is not None:
            inherited = (passage, last_sentence(sentences, index, reach))
        own = dict(_frames_in(sentences, index, blocks, passage, inherited[1] if index <= inherited[0] else None))
        hypotheses = [number for number, frame in own.items() if frame.reach is not Reach.LASTING]
        if _OPENS_WITH_IF.match(sentence.text) and all(_has_equation(blocks[number]) for number in hypotheses[:1]):
            inherited = (passage, passage)
        found |= own
    return found


def _frames_in(
    sentences: Sequence[Sentence], index: int, blocks: Sequence[Block], passage: int, until: int | None
) -> Iterator[tuple[int, Frame]]:
    sentence, in_clauses, hypotheses = sentences[index], set[int](), list[int]()
    for k, (number, offset) in enumerate(sentence.formulas):
        before, after = sentence.before(offset), sentence.after(offset)
        cue = cues.cue_for(before, formula, after) if isinstance(formula := blocks[number], Formula) else None
        role, reach = (Role.CLAIMED, Reach.LASTING) if cue is None else (cue.role, cue.reach)
        if role in (Role.CLAIMED, Role.POSED):
            role = _role_from_outside(sentences, index, blocks, after) or role
        earlier, later = sentence.formulas[max(0, k - LONGEST_CLAUSE) : k], _later(sentence, k, blocks)
        clauses = () if number in in_clauses else _clause(blocks[number], later, blocks, cues.EXPLAINS)
        clauses += () if number in in_clauses else _displayed_clause(sentence, k + len(later), blocks)
        reasons = [n for n, own in earlier if cues.ENDS_IN_A_REASON.search(sentence.before(own)[-40:])]
        yield (
            number,
            Frame(
                sentence=index,
                role=role,
                reach=reach,
                before=before,
                after=after,
                conditional_until=passage if _has_worded_hypothesis(before, after) else until,
                hypotheses=tuple(hypotheses[-LONGEST_CLAUSE:]),
                clauses=clauses,
                reasons=(*reasons, *_clause(blocks[number], later, blocks, cues.REASON)),
                maps=tuple(n for n, _ in earlier if _holds(blocks[n], r"\to", r"\rightarrow")),
                following=later,
            ),
        )
        in_clauses.update(clauses)
        if role is Role.ASSUMED and reach is not Reach.LASTING and number not in in_clauses:
            hypotheses.append(number)


def _later(sentence: Sentence, k: int, blocks: Sequence[Block]) -> tuple[tuple[int, str], ...]:
    pairs = itertools.pairwise(sentence.formulas[k : k + 1 + LONGEST_CLAUSE])
    found = ((number, sentence.text[start + 1 : end][:WINDOW]) for (_, start), (number, end) in pairs)
    return tuple(itertools.takewhile(lambda pair: not _is_displayed(blocks[pair[0]]), found))


def _displayed_clause(sentence: Sentence, k: int, blocks: Sequence[Block]) -> tuple[int, ...]:
    """The display that "where" joins to formula number k of the sentence."""
    for (_, start), (number, end) in itertools.pairwise(sentence.formulas[k : k + 2]):
        if _is_displayed(blocks[number]) and _WHERE.fullmatch(sentence.text[start + 1 : end]):
            return (number,)
    return ()


def _holds(block: Block, *texts: str) -> bool:
    return isinstance(block, Formula) and any(piece.text in texts for piece in block.pieces)


def _has_equation(block: Block) -> bool:
    return _holds(block, "=")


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


def _clause(
    formula: Block, later: Sequence[tuple[int, str]], blocks: Sequence[Block], opening: re.Pattern[str]
) -> tuple[int, ...]:
    """After a display, the clause is the rest of the sentence. After an inline formula, it is a run of one kind."""
    if not later or not opening.match(later[0][1] + FORMULA):
        return ()

    def belongs(pair: tuple[int, str]) -> bool:
        number, gap = pair
        is_near = _JOINS.fullmatch(gap) or (opening.match(gap + FORMULA) and len(gap.split()) < 6)
        is_alike = _has_equation(blocks[number]) <= _has_equation(blocks[later[0][0]])
        return _is_displayed(formula) or bool(is_near and is_alike)

    return tuple(number for number, _ in itertools.takewhile(belongs, later))


def _is_displayed(block: Block) -> bool:
    return isinstance(block, Formula) and block.is_displayed


def last_sentence(sentences: Sequence[Sentence], first: int, reach: Reach) -> int | None:
    """The last one in which a hypothesis of the first holds. None if it lasts."""
    if reach is Reach.LASTING:
        return None
    own = sentences[first]
    for last, sentence in enumerate(sentences[first + 1 : first + LONGEST_REACH], first):
        if _ends(reach, own, sentence):
            return last
    return None if reach is Reach.CASE else min(first + LONGEST_REACH, len(sentences))


def _ends(reach: Reach, own: Sentence, later: Sentence) -> bool:
    if reach is Reach.CASE:
        return bool(cues.ANOTHER_CASE.match(later.text))
    if later.paragraph != own.paragraph:
        return True
    if reach is Reach.PASSAGE:
        return not cues.GOES_ON.match(later.text)
    return bool(cues.NEW_CONDITION.match(later.text) or cues.ANOTHER_CASE.match(later.text))
