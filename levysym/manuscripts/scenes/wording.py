"""A sentence with its formulas: what it names, which values it gives, and for how long that holds.

The patterns are held against text in lower case in which each formula is a §.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.manuscripts.context import ASIDES
from levysym.manuscripts.scenes.facts import FOR_EVER
from levysym.manuscripts.scenes.names import Spelling, spelling_of
from levysym.manuscripts.statements import cues
from levysym.manuscripts.statements.cues import Reach
from levysym.manuscripts.statements.framing import last_sentence
from levysym.manuscripts.statements.sentences import FORMULA, Sentence
from levysym.manuscripts.statements.statement import Statement
from levysym.tex.reading.groups import spelled

LONGEST_SENTENCE = 1500  # in characters
LIST = r"§(?:,? (?:and )?§)*"
NUMBERS = {"zero": 0, "the origin": 0, "one": 1, "unit": 1, "two": 2}
VALUE = rf"§|\d+(?![./]\d)|{'|'.join(NUMBERS)}"
_KENDALL = re.compile(r"[A-Za-z]{1,2}(?:[_^(][^/]{1,12})?(?:/[^/=]{1,10}){2,3}")
_ARTICLE = r"(?:the|its|an?|their|this)"
_ADJECTIVES = r"(?:(?!of |in |for |with |and |to |that |at |by |on )(?:[\w()-]+|§ ?-) ?,? ){0,4}?(?:§ ?- ?)?"
_IS = r"(?:is|be|are|denotes?|stands? for|represents?|for|to (?:denote|stand for|be)|we (?:denote|mean))"
_THEOREMS = re.compile("theorem|thm|lem|prop|cor|remark|rem$")
_HEADING = re.compile(r"\W*\d+(?:\.\d+)*\.?(?: [a-z]|$)")
_RUN_IN = re.compile(r"\W*(?:theorem|lemma|proposition|corollary|example|remark|definition)\b")
_FOR_THE_SECTION = re.compile(r"\b(?:this|the present) (?:sub)?(?:section|chapter)")
_FOR_EVER = re.compile(r"\b(?:throughout|from (?:now|here) on|henceforth|in what follows|in the sequel|this paper)")
_A_CASE = re.compile(rf"{cues.IF}|\bfor (?:example|instance)|\bin particular|^\W*for (?:an?|the) |\bin the \w+ case")


@dataclass(frozen=True)
class Words:
    """Sentence number `index`. A queue's name such as M/M/1 counts as words, however it is typed."""

    sentences: Sequence[Sentence]
    index: int
    text: str
    formulas: Sequence[Sequence[Statement]]

    @staticmethod
    def of(sentences: Sequence[Sentence], index: int, statements: Mapping[int, Sequence[Statement]]) -> "Words":
        first, *pieces = sentences[index].text.split(FORMULA)
        text, formulas = first, []
        for (number, _), piece in zip(sentences[index].formulas, pieces, strict=False):
            own = statements.get(number, ())
            typed = re.sub(r"\\mathrm|[{} ]", "", spelled(own[0].sides[0].items)) if own and not own[0].signs else ""
            is_a_name = bool(_KENDALL.fullmatch(typed)) and typed[0] in "MGDEH"
            text += (typed.lower() if is_a_name else FORMULA) + piece
            formulas += [] if is_a_name else [own]
        return Words(sentences, index, re.sub(r" +", " ", re.sub(r"[\[\]*_]", "", text[:LONGEST_SENTENCE])), formulas)

    @property
    def sentence(self) -> Sentence:
        return self.sentences[self.index]

    @cached_property
    def statements(self) -> list[Statement]:
        return [statement for formula in self.formulas for statement in formula]

    def says(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.text))

    def at(self, start: int, end: int) -> Sequence[Sequence[Statement]]:
        first = self.text.count(FORMULA, 0, start)
        return self.formulas[first : first + self.text.count(FORMULA, start, end)]

    def named(self, noun: str) -> list[Statement]:
        """The statements that start with a name to which the noun is given."""
        patterns = (
            rf"(?:{noun})\b(?: of (?:§|the \w+(?: \w+)?))?,? \(?(?:(?:is|are|which is) )?"
            rf"(?:(?:(?:denoted|written|given|defined) )?(?:by|as) )?(?P<who>{LIST})",
            rf"(?<!of )(?<!at )(?P<who>{LIST}),? (?:{_IS} )(?:now |called )?{_ARTICLE} {_ADJECTIVES}(?:{noun})\b",
            rf"(?:\bby|\band|§,|[a-z],) (?P<who>§) {_ARTICLE} {_ADJECTIVES}(?:{noun})\b",
        )
        spans = sorted({found.span("who") for pattern in patterns for found in re.finditer(pattern, self.text)})
        formulas = (formula for span in spans for formula in self.at(*span))
        return [own for formula in formulas for own in (formula[:1] if len(formula) > 3 else formula) if name_in(own)]

    def values(self, before: str, after: str = "") -> Iterator[Expr]:
        """Those that stand between these words. Of λ > 0 and λ = 2 it is λ."""
        for found in re.finditer(rf"(?:{before}) ?(?P<value>{VALUE})(?:{after})", self.text):
            if (value := self.value(*found.span("value"))) is not None:
                yield value

    def value(self, start: int, end: int) -> Expr | None:
        if (text := self.text[start:end]) != FORMULA:
            return sp.Integer(NUMBERS[text] if text in NUMBERS else text[:9])
        sides = [side.value for own in next(iter(self.at(start, end)), ())[:1] for side in own.sides]
        value = sides[len(sides) > 1 and isinstance(sides[0], sp.Number)] if sides else None
        return None if value is None or value.has(AppliedUndef) else value

    @cached_property
    def is_a_case(self) -> bool:
        return bool(_A_CASE.search(self.text))

    @cached_property
    def is_for_ever(self) -> bool:
        return bool(_FOR_EVER.search(self.text)) and not _FOR_THE_SECTION.search(self.text)

    @cached_property
    def end_of_a_definition(self) -> int:
        """It ends only with an example."""
        return self._end_of(ASIDES) or FOR_EVER

    @cached_property
    def end_of_a_special_case(self) -> int:
        """With its environment, with the example or the case that it opens, or else with its section."""
        if last := self._end_of(ASIDES) or self._end_of(_THEOREMS):
            return last
        opening = next(
            s
            for s in self.sentences[max(0, self.index - 30) : self.index + 1]
            if s.paragraph == self.sentence.paragraph
        )
        is_local = (self.is_a_case or _RUN_IN.match(opening.text)) and not _FOR_THE_SECTION.search(self.text)
        return FOR_EVER if self.is_for_ever else self._end_of_its_section(bool(is_local))

    @cached_property
    def end_of_an_assumption(self) -> int:
        """It lasts, unless it stands in a theorem, in a condition, or for one section."""
        if last := self._end_of(ASIDES) or self._end_of(_THEOREMS):
            return last
        if _FOR_THE_SECTION.search(self.text):
            return self._end_of_its_section(False)
        if self.is_a_case and not self.is_for_ever:
            return last_sentence(self.sentences, self.index, Reach.PASSAGE) or self.index
        return FOR_EVER

    def _end_of(self, kind: re.Pattern[str]) -> int:
        """The last sentence of such an environment around it, or of the proof that follows. 0 if there is none."""
        depth = next((i for i, name in enumerate(self.sentence.environments) if kind.search(name)), None)
        if depth is None:
            return 0
        own = self.sentence.environments[depth]
        for last, later in enumerate(self.sentences[self.index + 1 :], self.index):
            name = later.environments[depth] if len(later.environments) > depth else ""
            if not (name == own and own not in later.opens) and name not in ("proof", "solution"):
                return last
        return FOR_EVER

    def _end_of_its_section(self, is_local: bool) -> int:
        """A text with no markup has its headings, and its theorems, at the start of a paragraph."""
        pairs = zip(self.sentences[self.index :], self.sentences[self.index + 1 :], strict=False)
        for last, (earlier, later) in enumerate(pairs, self.index):
            opens = later.paragraph != earlier.paragraph
            is_a_turn = _HEADING.match(later.text) or (
                is_local and (_RUN_IN.match(later.text) or any(map(_THEOREMS.match, later.opens)))
            )
            if later.section != self.sentence.section or (opens and is_a_turn):
                return last
        return FOR_EVER


def name_in(statement: Statement) -> Spelling | None:
    """The name that its first side is."""
    return spelling_of(statement.sides[0].items)
