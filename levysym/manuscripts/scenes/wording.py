"""A sentence with its formulas: what it names, and which values it gives.

The patterns are held against text in lower case in which each formula is a §.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.manuscripts.scenes.names import Spelling, spelling_of
from levysym.manuscripts.scenes.reach import Extent
from levysym.manuscripts.statements.sentences import FORMULA, Sentence
from levysym.manuscripts.statements.statement import Statement
from levysym.tex.reading.groups import spelled

LONGEST_SENTENCE = 1500  # in characters
LONGEST_LIST = 3  # of names in one formula; a longer one is a map with its domain, or the like
TIMES = ("t", "s")
NUMBERS = {"zero": 0, "the origin": 0, "one": 1, "unit": 1, "two": 2}
LIST = r"§(?:,? (?:and )?§)*"
VALUE = rf"§|\d+(?![./]\d)|(?:{'|'.join(NUMBERS)})\b"
RATE = r"(?:arrival |constant )?(?:rate|intensity|parameter)(?: parameter)?(?: is| equal to| of)?"
SETS_UP = r"\b(?:let|assum\w+|suppos\w+|consider|take|now|henceforth|throughout|this (?:sub)?section|from here)\b"
_NAME_OF_A_QUEUE = re.compile(r"[MGDEH]I?(?:[_^(][^/]{1,12})?(?:/[^/=]{1,10}){2,3}")
_ARTICLE = r"(?:the|its|an?|their|this)"
_ADJECTIVES = r"(?:(?!(?:of|in|for|with|and|to|that|at|by|on) )(?:[\w()-]+|§ ?-),? ){0,4}?(?:§ ?- ?)?"
_IS = r"(?:is|be|are|denotes?|stands? for|represents?|to (?:denote|stand for|be)|we (?:denote|mean))"
_GOES_ON = rf" (?:{_ARTICLE}|is|be|denotes?|for {_ARTICLE}) "  # a name with a noun of its own, as in ", L the number"


@dataclass(frozen=True)
class Words:
    """Sentence number `index`. A queue's name such as M/M/1 counts as words, however it is typed."""

    sentences: Sequence[Sentence]
    index: int
    text: str
    formulas: Sequence[Sequence[Statement]]

    @staticmethod
    def of(sentences: Sequence[Sentence], index: int, statements: Mapping[int, Sequence[Statement]]) -> "Words":
        text, *pieces = sentences[index].text.split(FORMULA)
        formulas = []
        for (number, _), piece in zip(sentences[index].formulas, pieces, strict=False):
            own = statements.get(number, ())
            typed = re.sub(r"\\mathrm|[{} ]", "", spelled(own[0].sides[0].items)) if own and not own[0].signs else ""
            is_a_name = bool(_NAME_OF_A_QUEUE.fullmatch(typed))
            text += (typed.lower() if is_a_name else FORMULA) + piece
            formulas += [] if is_a_name else [own]
        return Words(sentences, index, re.sub(r" +", " ", re.sub(r"[\[\]*_]", "", text[:LONGEST_SENTENCE])), formulas)

    @property
    def sentence(self) -> Sentence:
        return self.sentences[self.index]

    @cached_property
    def extent(self) -> Extent:
        return Extent(self.sentences, self.index)

    @cached_property
    def statements(self) -> list[Statement]:
        return [statement for formula in self.formulas for statement in formula]

    def says(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.text))

    def is_near(self, pattern: str, before: int = 1, after: int = 0) -> bool:
        """Whether it or one of its neighbours says so."""
        near = self.sentences[max(0, self.index - before) : self.index + after + 1]
        return any(re.search(pattern, own.text[:LONGEST_SENTENCE]) for own in near)

    def at(self, start: int, end: int) -> list[Statement]:
        """The statements in a stretch of the text."""
        first = self.text.count(FORMULA, 0, start)
        formulas = self.formulas[first : first + self.text.count(FORMULA, start, end)]
        return [own for formula in formulas for own in (formula[:1] if len(formula) > LONGEST_LIST else formula)]

    def subjects(self, predicate: str) -> list[Statement]:
        """Those that these words follow."""
        found = re.finditer(rf"(?P<who>{LIST}),? (?:{predicate})", self.text)
        return [own for match in found for own in self.at(*self._who(match))]

    def _who(self, found: re.Match[str]) -> tuple[int, int]:
        """In "fed by X and Q is the workload", only Q is."""
        start, end = found.span("who")
        is_singular = start == found.start() and re.match(r" (?:is|denotes)\b", self.text[end:])
        return (end - 1 if is_singular and self.text[:end].endswith(f"and {FORMULA}") else start), end

    def named(self, noun: str) -> list[Statement]:
        """The statements that start with a name to which the noun is given."""
        if not self.says(noun):
            return []
        noun = rf"(?:{noun})\b"
        patterns = (
            rf"{noun}(?: of (?:the \w+(?: \w+)?|\S+))?(?:,(?! §{_GOES_ON}))? \(?(?:(?:is|are|which is) )?"
            rf"(?:(?:(?:denoted|written|given|defined) )?(?:by|as) )?(?P<who>§(?:,? (?:and )?§(?!{_GOES_ON}))*)",
            rf"(?<!of )(?<!at )(?P<who>{LIST}),? {_IS} (?:now |called )?{_ARTICLE} {_ADJECTIVES}{noun}",
            rf"\b(?:write|writing|use) (?P<who>{LIST}) for {_ARTICLE} {_ADJECTIVES}{noun}",
            rf"(?:\band|,) (?P<who>§)(?:,? called)? {_ARTICLE} {_ADJECTIVES}{noun}",
            rf"\bby (?P<who>{LIST}) {_ARTICLE} {_ADJECTIVES}{noun}",
        )
        spans = sorted({self._who(found) for pattern in patterns for found in re.finditer(pattern, self.text)})
        return [own for span in spans for own in self.at(*span) if name_in(own)]

    def values(self, before: str) -> Iterator[Expr]:
        """Those that stand after these words."""
        for found in re.finditer(rf"(?:{before}) ?(?P<value>{VALUE})", self.text):
            if (value := self.value(*found.span("value"))) is not None:
                yield value

    def value(self, start: int, end: int) -> Expr | None:
        """Of λ > 0, 0 < λ and λ = 2 it is λ."""
        if (text := self.text[start:end]) != FORMULA:
            return sp.Integer(NUMBERS[text] if text in NUMBERS else text[:9])
        sides = [side.value for own in self.at(start, end)[:1] for side in own.sides]
        value = sides[len(sides) > 1 and isinstance(sides[0], sp.Number)] if sides else None
        return None if value is None or value.has(AppliedUndef) else value


def name_in(statement: Statement, side: int = 0) -> Spelling | None:
    """The name that one of its sides is."""
    return spelling_of(statement.sides[side].items) if side < len(statement.sides) else None


def process_in(statement: Statement, side: int = 0) -> Spelling | None:
    """That name without its time."""
    name = name_in(statement, side)
    return next((own for own, time in name.without_time() if spelled(time) in TIMES), name) if name else None


def is_a_mention(statement: Statement) -> bool:
    """Whether it gives no formula for its name. X = {X_t} only spells a process out."""
    return not statement.signs or statement.restriction is not None or process_in(statement, 1) == process_in(statement)
