"""The parts of a result's evidence: what it rests on, what was found, and the repair."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from levysym.checking.result import Result

_QUOTED = re.compile(r"`[^`]*`|\$(?:\\.|[^$\\])*\$", re.DOTALL)
_PREMISE = re.compile(r".*?(?: from (?:cell \d+, )?line \d+(?: of [^,]+?)?(?: \(for [^()]*\))?|`)(?:, |: )")
_HIDDEN = "\0"


class Span(NamedTuple):
    kind: Literal["words", "formula", "code"]
    text: str


@dataclass(frozen=True)
class Evidence:
    """Each part is a text for `spans`. In a refutation, `finding` has the counterexample."""

    premises: tuple[str, ...]
    finding: str
    repair: str


def spans(text: str, has_formulas: bool = True) -> Iterator[Span]:
    """A formula stands between dollar signs, in LaTeX that may hold a user's names. Code is an annotation."""
    start = 0
    for found in _QUOTED.finditer(text) if has_formulas else ():
        yield Span("words", text[start : found.start()])
        yield Span("code" if found[0][0] == "`" else "formula", found[0][1:-1])
        start = found.end()
    yield Span("words", text[start:])


def evidence_of(result: Result) -> Evidence:
    text, premises = result.evidence, list[str]()
    while result.has_formulas and (found := _premises(text)):
        premises += found
        text = text[len(f"with {', '.join(found)}: ") :]
    if result.repair:
        text = text.replace(f"; {result.repair}", "").replace(f", but it {result.repair}", "")
    return Evidence(tuple(dict.fromkeys(premises)), text, result.repair)


def _premises(text: str) -> list[str]:
    """Those at its start, as in "with $ρ$ from line 3, the law of $X$ from line 5: "."""
    masked = _QUOTED.sub(lambda found: _HIDDEN * (len(found[0]) - 1) + found[0][-1], text)
    premises, start = list[str](), len("with ")
    while text.startswith("with ") and (found := _PREMISE.match(masked, start)) and ": " not in found[0][:-2]:
        premises.append(text[start : found.end() - 2])
        start = found.end()
        if found[0].endswith(": "):
            return premises
    return []
