"""The answer to a claim."""

from dataclasses import dataclass, field
from typing import Any

from levysym import hooks

STATUSES = ("proved", "supported", "refuted", "undecided", "unchecked")
WEAKEST_FIRST = ("refuted", "undecided", "supported", "proved", "unchecked")
SIGNS = {
    "==": ("=", r"\ne"),
    "<": ("<", r"\not<"),
    "<=": (r"\le", r"\not\le"),
    ">": (">", r"\not>"),
    ">=": (r"\ge", r"\not\ge"),
}


@dataclass(frozen=True)
class Verdict:
    """The answer to a claim. `status` is "proved", "supported", "refuted" or "undecided", and `evidence` says why.

    It is true if the claim is proved or supported. A proof lists its rules in `steps`. A refutation has a
    `counterexample`, the `values` of both sides there, and sometimes a `repair` of the right side.

    >>> verdict = ls.verify(ls.Exponential(2).mean(), 2)
    >>> verdict.status, bool(verdict)
    ('refuted', False)
    """

    status: str
    evidence: str
    lhs: Any = None
    rhs: Any = None
    counterexample: dict[Any, Any] | None = None
    values: tuple[Any, Any] | None = None  # of both sides at the counterexample
    steps: tuple[str, ...] = ()  # of a proof
    repair: str | None = None  # a small edit of the right side that makes the claim hold
    repaired: Any = field(default=None, repr=False)
    sign: str = field(default="==", repr=False)  # between the sides
    suspect: bool = field(default=False, repr=False)  # whether it is undecided, but holds after its `repair`
    is_left_repaired: bool = field(default=False, repr=False)  # in a manuscript a repair may be of the left side
    suggestion: str = field(default="", repr=False)  # `repaired` in the LaTeX of a manuscript

    def __bool__(self) -> bool:
        return self.status in ("proved", "supported")

    @property
    def is_alarm(self) -> bool:
        return self.status == "refuted" or self.suspect

    def __repr__(self) -> str:
        return f"{self.status}: {self.evidence}"

    def _repr_latex_(self) -> str:
        if self.lhs is None:
            return f"$${hooks.text(repr(self))}$$"
        holds, fails = SIGNS[self.sign]
        sign = holds if self else fails if self.status == "refuted" else rf"\overset{{?}}{{{holds}}}"
        claim = f"{hooks.latex(self.lhs)} {sign} {hooks.latex(self.rhs)}"
        return rf"$$\begin{{gathered}} {claim} \\ {hooks.text(repr(self))} \end{{gathered}}$$"
