"""Which formulas a theorem or an exercise claims, and how far their proof reaches. They are no premises in it."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sympy import Symbol
from sympy.core.function import AppliedUndef

from levysym.manuscripts.statements.sentences import Sentence
from levysym.manuscripts.statements.statement import Role, Statement

MOST_MENTIONS = 12
_THEOREM = r"theorem|thm|lemma|lem\b|prop|cor|claim|satz|korollar|theoreme|stelling"
_EXERCISE = r"exercise|problem|question|aufgabe|exercice|opgave|extra"
_PROOF = r"proof|solution|answer|beweis|losung|preuve|demonstration|bewijs"
_HEADING = re.compile(
    rf"\W*(?:(?P<theorem>(?:{_THEOREM})\w*)|(?P<exercise>{_EXERCISE})|(?P<proof>{_PROOF}))"
    r"(?: [\d.]*\d)?(?: \([^()]*\))?[*_]*[:.]"
)
_ASKS = r"show|prove|derive|verify|check|deduce|conclude|explain|zeigen?|montrer"
_CONCLUDES = re.compile(rf"\b(?:then|dann|alors|{_ASKS})\b")
_SUPPOSES = re.compile(
    r"\b(?:let|suppose|assume|consider|define[ds]?|denote[ds]?|put|set|if|recall|use|using|sei|soit)\b"
    r"|\b(?:where|with)\b(?=(?:\W+\w+){0,8}\W*$)"
)


class Proofs:
    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self._sentences = sentences
        self._ends: dict[int, tuple[str, int]] = {}  # for a sentence of a claim: its kind, and the end of its proof
        self._goals: dict[int, tuple[str, ...]] = {}  # for a sentence of a proof
        self._mentions: dict[int, tuple[str, ...]] = {}
        self._labels: dict[int, tuple[str, ...]] = {}  # for a sentence of a claim
        claim: list[tuple[int, str]] = []
        for kind, numbers in self._stretches():
            if kind:
                cited = (key for number in (*dict(claim), *numbers) for key in sentences[number].cites)
                self._mentions |= dict.fromkeys(numbers, tuple(itertools.islice(dict.fromkeys(cited), MOST_MENTIONS)))
            if kind in ("theorem", "exercise"):
                self._labels |= dict.fromkeys(numbers, tuple(key for n in numbers[:2] for key in sentences[n].labels))
            if kind == "proof" and claim:
                self._ends |= {number: (own, numbers[-1]) for number, own in claim}
                asking = (sentences[number] for number, _ in claim if re.search(_ASKS, sentences[number].text))
                self._goals |= dict.fromkeys(numbers, tuple(key for sentence in asking for key in sentence.cites))
            claim = [(number, kind) for number in numbers] if kind in ("theorem", "exercise") else []

    def _stretches(self) -> Iterator[tuple[str, list[int]]]:
        """Runs of sentences of one kind. A heading in words reaches to the next one, or to the end of the section."""
        kind, numbers, headed, section = "", list[int](), "", 0
        for number, sentence in enumerate(self._sentences):
            heading = _HEADING.match(sentence.text)
            headed = (heading.lastgroup or "") if heading else headed if sentence.section == section else ""
            own, section = _kind_of(sentence.environments) or headed, sentence.section
            if numbers and (own != kind or heading or (own != "proof" and _kind_of(sentence.opens))):
                yield kind, numbers
                numbers = []
            kind = own
            numbers.append(number)
        if numbers:
            yield kind, numbers

    def placed(self, statement: Statement) -> Statement:
        before = self._sentences[statement.sentence - 1].cites[:MOST_MENTIONS] if statement.sentence else ()
        keys = (*statement.keys, *self._labels.get(statement.sentence, ()))
        mentions = (*before, *self._mentions.get(statement.sentence, ()))
        if statement.sentence not in self._ends:
            return replace(statement, keys=keys, mentions=mentions, goals=self._goals.get(statement.sentence, ()))
        kind, end = self._ends[statement.sentence]
        concluding, supposing = (_last(cue, statement.words_before) for cue in (_CONCLUDES, _SUPPOSES))
        is_a_name = isinstance(statement.sides[0].value, (Symbol, AppliedUndef)) or statement.restriction is not None
        is_conclusion = concluding > supposing or (supposing < 0 and (kind == "theorem" or not is_a_name))
        is_conclusion = is_conclusion and statement.role is Role.CLAIMED
        return replace(statement, keys=keys, mentions=mentions, proof_ends=end, is_conclusion=is_conclusion)


def _last(cue: re.Pattern[str], text: str) -> int:
    return max((found.start() for found in cue.finditer(text)), default=-1)


def _kind_of(environments: Sequence[str]) -> str:
    """By the innermost environment that has one."""
    kinds = {"proof": _PROOF, "theorem": _THEOREM, "exercise": _EXERCISE}
    names = (name.lower() for name in reversed(environments))
    return next((kind for name in names for kind, words in kinds.items() if re.match(words, name)), "")
