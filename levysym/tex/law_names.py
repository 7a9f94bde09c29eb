r"""How the name of a generic law is spelled, so that it prints as a letter and reads back as that very law.

B and V stand as they are. Any other letter has other meanings under a tilde, so it is marked by `\mathit`, which
hardly shows in print. `\textit` marks the names that the first two spellings do not tell apart, such as B_1 from B1.
"""

import re
from dataclasses import dataclass

from levysym.distributions.base import Distribution
from levysym.tex.notation import Notation
from levysym.tex.text import escaped

USUAL_LETTERS = ("B", "V")
RESIDUAL = "e"  # the index of the residual, or equilibrium, law
# The names of functions that `parse_latex` takes for those of a law, or for the Lévy tail, unless they are marked.
CLAIMED = re.compile(r"(?:[Ff]|\\bar\{F\})_\{?[BV].*|\\[a-z]+\{[BV]\}.*|[BV].*\^\{?\*.*|\\bar\{\\Pi\}.*")


@dataclass(frozen=True)
class LawName:
    """`letter` is LaTeX, and `indices` are what its subscript lists."""

    letter: str
    indices: tuple[str, ...] = ()

    @property
    def residual(self) -> "LawName":
        return LawName(self.letter, (*self.indices, RESIDUAL))

    def code(self, accent: str = "") -> str:
        index = ",".join(self.indices)
        subscript = "" if not index else f"_{index}" if len(index) == 1 else f"_{{{index}}}"
        return (f"{accent}{{{self.letter}}}" if accent else self.letter) + subscript


def plain_letters(notation: Notation) -> tuple[str, ...]:
    """The letters that are laws with no mark. A notation that lists a function such as F or B̃ keeps it."""
    listed = (notation.exponent, notation.right_inverse, notation.W, notation.Z, *notation.functions)
    is_taken = any(re.fullmatch(r"(?:\\[a-z]+\{)?[BVFf]\}?", letter) for letter in listed if letter)
    return () if is_taken else USUAL_LETTERS


def has_a_letter(law: Distribution) -> bool:
    """Whether it is generic, with a name that LaTeX can show."""
    return law.is_generic and re.fullmatch(r"[A-Za-z](?:[ ]?[\w.,:()/+%&#])*", law.args[0].name, re.ASCII) is not None


def law_name(law: Distribution, notation: Notation) -> LawName:
    r"""The spelling of a law that `has_a_letter`.

    >>> [law_name(Distribution(name), Notation()).code() for name in ("B", "V2", "S", "B_1")]
    ['B', 'V_2', '\\mathit{S}', '\\textit{B}_1']
    """
    name = law.args[0].name
    if parts := re.fullmatch(r"([A-Za-z]+)(\d*)", name):
        letter = parts[1] if parts[1] in plain_letters(notation) else rf"\mathit{{{parts[1]}}}"
        return LawName(letter, (parts[2],) if parts[2] else ())
    if parts := re.fullmatch(r"([A-Za-z]+)_([A-Za-z]+|\d+)", name):
        return LawName(rf"\textit{{{parts[1]}}}", (parts[2],))
    return LawName(rf"\textit{{{escaped(name)}}}")
