"""The verdict on a link, from an earlier run if the link and all that is in force there are the same.

A line that is added moves all below it. So a key holds no line numbers, and a recalled verdict gets the new ones.
"""

import itertools
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from levysym.checking.fingerprints import Fingerprint, Part, Same
from levysym.checking.memory import Memory, in_words
from levysym.checking.verdict import Verdict
from levysym.manuscripts.context import Definition
from levysym.manuscripts.grounds import Grounds, Premise, Said
from levysym.manuscripts.links import Link
from levysym.manuscripts.places import MENTION
from levysym.manuscripts.readings import verdict_on
from levysym.manuscripts.reasoning.search import SAME_MODEL
from levysym.manuscripts.theorems.terms import Stage
from levysym.tex.reading.reader import REFUSALS

_FOR_THE_LINKER = ("since", "recognitions", "definitions", "ties", "has_functions")  # the fields of a stage


class _WithoutLines(Fingerprint):
    def __init__(self) -> None:
        super().__init__()
        self.places: dict[str, int] = {}  # numbered as they come

    def of_fields(self, owner: Any, without: Collection[str] = ()) -> str:
        match owner:
            case Premise():
                return self._place(owner.where) + self.joined(_of_a_premise(Same(owner)))
            case Grounds():
                formulas = [held.premise.formula for held in owner.premises]
                return self(_closed_up(formulas)) + super().of_fields(owner)
            case Said():
                return self._place(owner.where) + self(owner.declaration)
            case Definition() if owner.line:
                return self._place(owner.where) + super().of_fields(owner, ("file", "line", "cell"))
            case Link():
                return self._place(owner.repeats) + super().of_fields(owner, ("repeats",))
            case Stage():
                return super().of_fields(owner, _FOR_THE_LINKER)
        return super().of_fields(owner, without)

    def _place(self, where: str) -> str:
        return f"@{self.places.setdefault(where, len(self.places))}," if where else ""


@lru_cache(maxsize=2000)
def _of_a_premise(same: Same) -> Part:
    """Many links share it."""
    own = Fingerprint()
    return own.as_part(own.of_fields(same.value, ("where", "formula")))


def _closed_up(formulas: list[int]) -> list[int]:
    """New numbers with the same gaps, as far as the search can tell them apart."""
    numbers = {first: min(first, 0) for first in sorted(formulas)[:1]}
    for last, formula in itertools.pairwise(sorted(set(formulas))):
        numbers[formula] = numbers[last] + min(formula - last, SAME_MODEL + 1)
    return [numbers[formula] for formula in formulas]


def recalled_verdict(link: Link, memory: Memory) -> Verdict:
    """It has its words, and no formulas, whether it is recalled or new."""
    fingerprint = _WithoutLines()
    key = memory.key(link, fingerprint)
    if (entry := memory.recall(key)) is None:
        verdict = in_words(_with_its_suggestion(verdict_on(link), link))
        memory.learn(key, {"verdict": verdict, "places": list(fingerprint.places)})
        return Verdict(**verdict)
    moved, old = dict(zip(entry["places"], fingerprint.places, strict=True)), Verdict(**entry["verdict"])
    return replace(old, evidence=MENTION.sub(lambda found: moved.get(found[0], found[0]), old.evidence))


def _with_its_suggestion(verdict: Verdict, link: Link) -> Verdict:
    if verdict.is_alarm and verdict.repaired is not None:
        with suppress(*REFUSALS):  # it may be too long to print
            return replace(verdict, suggestion=link.show(verdict.repaired)[1:-1])
    return verdict
