"""The answer to a claim."""

from dataclasses import dataclass, field
from typing import Any

from levysym import hooks

STATUSES = ("proved", "supported", "refuted", "undecided", "unchecked")
WEAKEST_FIRST = ("refuted", "undecided", "supported", "proved", "unchecked")


@dataclass(frozen=True)
class Verdict:
    """`status` is "proved", "supported", "refuted" or "undecided", and `evidence` says why.

    It is true if the claim is proved or supported.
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

    def __bool__(self) -> bool:
        return self.status in ("proved", "supported")

    def __repr__(self) -> str:
        return f"{self.status}: {self.evidence}"

    def _repr_latex_(self) -> str:
        sign = {"proved": "=", "supported": "=", "refuted": r"\ne"}.get(self.status, r"\overset{?}{=}")
        claim = f"{hooks.call('latex', self.lhs)} {sign} {hooks.call('latex', self.rhs)}"
        return rf"$$\begin{{gathered}} {claim} \\ {hooks.call('text', repr(self))} \end{{gathered}}$$"
