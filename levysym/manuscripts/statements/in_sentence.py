"""A statement with the range, the hypotheses, the clauses and the reasons that the rest of its sentence gives."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from levysym.manuscripts.statements import cues
from levysym.manuscripts.statements.cues import Reach
from levysym.manuscripts.statements.framing import Frame, last_sentence
from levysym.manuscripts.statements.sentences import FORMULA, Sentence
from levysym.manuscripts.statements.statement import ARGUMENT, Range, Role, Statement

_THEOREMS = re.compile("theorem|thm|lem|prop|cor")


@dataclass(frozen=True)
class Surroundings:
    """`statements` and `frames` go by the number of the formula."""

    sentences: Sequence[Sentence]
    frames: Mapping[int, Frame]
    statements: Mapping[int, Sequence[Statement]]

    def completed(self, statement: Statement) -> Statement:
        frame = self.frames[statement.formula]
        clauses, hypotheses = self._of(frame.clauses), self._of(frame.hypotheses)
        cases = [s for s in (*clauses, *hypotheses) if s.role is Role.ASSUMED and s.signs and s.restriction is None]
        ends = [self._limited(statement).holds_until]
        if statement.restriction is None and statement.role is not Role.DEFINED:
            ends += [frame.conditional_until, *(case.holds_until for case in cases)]
        reasons = tuple(equation for reason in self._of(frame.reasons) for equation in reason.equations)
        return replace(
            statement,
            signs=tuple(replace(sign, reasons=(*sign.reasons, *reasons)) for sign in statement.signs),
            range=self._range(statement, frame),
            clauses=(*clauses, *statement.clauses),
            holds_until=min((end for end in ends if end is not None), default=None),
        )

    def _of(self, formulas: Sequence[int]) -> list[Statement]:
        return [self._limited(statement) for number in formulas for statement in self.statements[number]]

    def _limited(self, statement: Statement) -> Statement:
        """With the last sentence in which it holds, if it is a hypothesis."""
        last = last_sentence(self.sentences, statement.sentence, self._reach(statement))
        return statement if last is None or statement.holds_until is not None else replace(statement, holds_until=last)

    def _reach(self, statement: Statement) -> Reach:
        """An inequality after "for", or in a theorem, lasts. One after "if" holds for its paragraph."""
        reach = self.frames[statement.formula].reach
        if statement.role is Role.POSED and reach is Reach.LASTING:
            return Reach.PARAGRAPH
        is_a_number = len(statement.sides) == 2 and isinstance(statement.sides[1].value, sp.Number)
        if is_a_number and reach is Reach.LASTING and self.sentences[statement.sentence].is_aside:
            return Reach.PASSAGE
        if statement.restriction is None or reach in (Reach.LASTING, Reach.CASE):
            return reach
        in_a_theorem = any(map(_THEOREMS.match, self.sentences[statement.sentence].environments))
        return Reach.LASTING if in_a_theorem or reach is Reach.PARAGRAPH else Reach.PARAGRAPH

    def _range(self, statement: Statement, frame: Frame) -> Range:
        """From the conditions before it, and from those after it up to the next equation."""
        found = statement.range
        for other in self._of((*frame.hypotheses, *frame.maps)):
            found |= _said_by(other, is_near=True)
        words = frame.after.partition(FORMULA)[0]
        for number, gap in frame.following:
            others, words = self.statements[number], gap
            if cues.ENDS_A_RANGE.search(gap) or any(s.signs and s.restriction is None for s in others):
                break
            for other in others:
                found |= _said_by(other, is_near=len(gap.split()) < 7 and not cues.EXCLUDES.search(gap))
        is_stated = bool(found.conditions or found.quantified)
        leads = [frame.before.lstrip(), frame.after.lstrip(" ,("), *([words.lstrip(" ,(")] * (not is_stated))]
        if any(cues.RANGE_IN_WORDS.match(lead) for lead in leads) and not any(
            c.has(ARGUMENT) for c in found.conditions
        ):
            found |= Range(unclear=statement.first_letters)
        return found


def _said_by(other: Statement, is_near: bool) -> Range:
    """A condition that words negate, or keep far off, only shows that its letters have some range."""
    found = other.restriction or Range()
    is_an_interval = any(condition.has(ARGUMENT) for condition in found.conditions)
    if is_an_interval and not other.signs and not cues.ON_AN_INTERVAL.search(other.words_before):
        return Range()
    if not is_near:
        return Range(unclear=found.quantified)
    return found | Range(quantified=other.first_letters) if cues.UNIVERSAL.search(other.words_before) else found
