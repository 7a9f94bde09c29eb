"""Up to which sentence something holds that a sentence sets up."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from levysym.manuscripts.context import ASIDES
from levysym.manuscripts.statements import cues
from levysym.manuscripts.statements.cues import Reach
from levysym.manuscripts.statements.framing import last_sentence
from levysym.manuscripts.statements.sentences import Sentence

FOR_EVER = 10**9
LONGEST_PARAGRAPH = 30  # in sentences
LONGEST_CASE = 400
_THEOREMS = re.compile("theorem|thm|lem|prop|cor|remark|rem$|proof")
_HEADING = re.compile(r"\W*\d+(?:\.\d+)*\.?(?: [a-z]|$)")
_RUN_IN = re.compile(r"\W*(?:theorem|lemma|proposition|corollary|example|remark|definition)\b")
_FOR_THE_SECTION = re.compile(r"\b(?:this|the present) (?:sub)?(?:section|chapter)")
_FOR_THE_PAPER = re.compile(
    r"\b(?:throughout|from (?:now|here) on|henceforth|in what follows|in the sequel|this paper)"
)
_A_CASE = re.compile(rf"{cues.IF}|\bfor (?:example|instance)|\bin particular|^\W*for (?:an?|the) |\bin the \w+ case")


@dataclass(frozen=True)
class Extent:
    sentences: Sequence[Sentence]
    index: int

    @property
    def _text(self) -> str:
        return self.sentences[self.index].text

    @cached_property
    def is_a_case(self) -> bool:
        return bool(_A_CASE.search(self._text))

    @cached_property
    def of_a_definition(self) -> int:
        """It ends only with an example."""
        return self._of_an_environment(ASIDES) or FOR_EVER

    @cached_property
    def of_a_special_case(self) -> int:
        """With its environment, with the example or the case that it opens, or else with its section."""
        return self._as_it_is_said() or self._of_the_section(is_local=self.is_a_case)

    @cached_property
    def of_an_assumption(self) -> int:
        """It lasts, unless it stands in a theorem, in a condition, or for one section."""
        return (self.of_a_passage if self.is_a_case and not self._is_lasting else self._as_it_is_said()) or FOR_EVER

    @cached_property
    def of_a_passage(self) -> int:
        """A condition in a theorem also holds in its proof."""
        own = last_sentence(self.sentences, self.index, Reach.PASSAGE) or self.index
        theorem = self._of_an_environment(_THEOREMS)
        has_another = any(_A_CASE.search(later.text) for later in self.sentences[own + 1 : theorem + 1])
        return own if has_another or self.sentences[self.index].environments[-1:] == ("proof",) else max(own, theorem)

    @property
    def _is_lasting(self) -> bool:
        return bool(_FOR_THE_PAPER.search(self._text) or _FOR_THE_SECTION.search(self._text))

    def _as_it_is_said(self) -> int:
        """0 if neither the markup nor the words say."""
        if _FOR_THE_SECTION.search(self._text):
            return self._of_the_section(is_local=False)
        if _FOR_THE_PAPER.search(self._text):
            return FOR_EVER
        own, earlier = (
            self.sentences[self.index],
            self.sentences[max(0, self.index - LONGEST_PARAGRAPH) : self.index + 1],
        )
        is_run_in = _RUN_IN.match(next(other.text for other in earlier if other.paragraph == own.paragraph))
        return (
            self._of_an_environment(ASIDES)
            or self._of_an_environment(_THEOREMS)
            or (self._of_the_section(True) if is_run_in else 0)
        )

    def _of_an_environment(self, kind: re.Pattern[str]) -> int:
        """The last sentence of such an environment around it, or of the proof that follows. 0 if there is none."""
        environments = self.sentences[self.index].environments
        depth = next((i for i, name in enumerate(environments) if kind.search(name)), None)
        if depth is None:
            return 0
        for last, later in enumerate(self.sentences[self.index + 1 : self.index + LONGEST_CASE], self.index):
            name = later.environments[depth] if len(later.environments) > depth else ""
            goes_on = name == environments[depth] and name not in later.opens
            if not goes_on and name not in ("proof", "solution"):
                return last
        return self.index + LONGEST_CASE

    def _of_the_section(self, is_local: bool) -> int:
        """A text with no markup has its headings and theorems at the start of a paragraph. They end a local case."""
        rest = self.sentences[self.index : self.index + LONGEST_CASE]
        for last, (earlier, later) in enumerate(zip(rest, rest[1:], strict=False), self.index):
            is_a_theorem = _RUN_IN.match(later.text) or any(map(_THEOREMS.match, set(later.opens) - {"proof"}))
            is_a_turn = _HEADING.match(later.text) or (is_local and is_a_theorem)
            if later.section != earlier.section or (later.paragraph != earlier.paragraph and is_a_turn):
                return last
        return self.index + LONGEST_CASE
