"""The verdict on a link, from an earlier run if the link and all that is in force there are the same.

A line that is added moves all below it. So a key holds no line numbers, and a recalled verdict gets the new ones.
"""

import re
from contextlib import suppress
from dataclasses import replace

from levysym.checking.fingerprints import Fingerprint
from levysym.checking.memory import Memory, in_words
from levysym.checking.verdict import Verdict
from levysym.manuscripts.context import Definition
from levysym.manuscripts.grounds import Grounds, Premise, Said
from levysym.manuscripts.links import Link
from levysym.manuscripts.readings import verdict_on
from levysym.manuscripts.reasoning.search import SAME_MODEL
from levysym.manuscripts.theorems.terms import Stage
from levysym.tex.reading.reader import REFUSALS

_PLACES = {(Premise, "where"), (Said, "where"), (Link, "repeats")}
_FOR_THE_LINKER = {(Stage, name) for name in ("since", "recognitions", "definitions", "ties", "has_functions")}
_PLACE = re.compile(r"(?<=from |eats )(?:cell \d+, )?line \d++(?! of )")


class _WithoutLines(Fingerprint):
    def __init__(self) -> None:
        super().__init__()
        self.places: dict[str, int] = {}  # numbered as they come
        self._formulas: dict[int, int] = {}

    def of_field(self, owner: object, name: str) -> str:
        if isinstance(owner, Grounds) and name == "premises":
            self._formulas = _closed_up({held.premise.formula for held in owner.premises})
        if isinstance(owner, Premise) and name == "formula":
            return str(self._formulas[owner.formula])
        if isinstance(owner, Definition) and name in ("line", "cell"):
            return self._place(owner.where) * bool(owner.line)
        if (type(owner), name) in _PLACES:
            return self._place(getattr(owner, name))
        return "" if (type(owner), name) in _FOR_THE_LINKER else super().of_field(owner, name)

    def _place(self, where: str) -> str:
        return f"@{self.places.setdefault(where, len(self.places))}" if _PLACE.fullmatch(f"from {where}", 5) else where


def _closed_up(formulas: set[int]) -> dict[int, int]:
    """New numbers with the same gaps, as far as the search can tell them apart."""
    numbers, last = {-1: -1}, -1
    for formula in sorted(formulas - {-1}):
        numbers[formula], last = numbers[last] + min(formula - last, SAME_MODEL + 1), formula
    return numbers


def recalled_verdict(link: Link, memory: Memory) -> Verdict:
    """It has its words, and no formulas, whether it is recalled or new."""
    fingerprint = _WithoutLines()
    key = memory.key(link, fingerprint)
    if (entry := memory.recall(key)) is None:
        verdict = in_words(_with_its_suggestion(verdict_on(link), link))
        memory.learn(key, {"verdict": verdict, "places": list(fingerprint.places)})
        return Verdict(**verdict)
    moved, old = dict(zip(entry["places"], fingerprint.places, strict=True)), Verdict(**entry["verdict"])
    return replace(old, evidence=_PLACE.sub(lambda found: moved.get(found[0], found[0]), old.evidence))


def _with_its_suggestion(verdict: Verdict, link: Link) -> Verdict:
    if verdict.is_alarm and verdict.repaired is not None:
        with suppress(*REFUSALS):  # it may be too long to print
            return replace(verdict, suggestion=link.show(verdict.repaired)[1:-1])
    return verdict
