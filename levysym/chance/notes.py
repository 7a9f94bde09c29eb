"""What a computation rests on, gathered while it is made."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from sympy import Basic, Expr


@dataclass
class Notes:
    """The dictionaries are sets in order."""

    required: dict[Basic, None] = field(default_factory=dict)  # conditions without which a side has no meaning
    presumed: dict[Basic, None] = field(default_factory=dict)  # those that may be meant; the result holds without them
    supposed: dict[Basic, None] = field(default_factory=dict)  # those without which the result is wrong
    divisors: dict[Expr, None] = field(default_factory=dict)
    provisos: dict[str, None] = field(default_factory=dict)  # in words that go on from "if"
    sources: dict[Hashable, None] = field(default_factory=dict)  # further premises that a rule has used
    is_loose: bool = False  # whether a letter was taken to run of which the text does not say so

    def require(self, *conditions: Basic) -> None:
        self.required |= _open(conditions)

    def presume(self, *conditions: Basic) -> None:
        self.presumed |= _open(conditions)

    def suppose(self, *conditions: Basic) -> None:
        self.supposed |= _open(conditions)

    def add_proviso(self, clause: str) -> None:
        self.provisos |= dict.fromkeys(filter(None, [clause]))

    def add(self, other: "Notes") -> None:
        for name, more in vars(other).items():
            if more:
                setattr(self, name, getattr(self, name) | more)


def _open(conditions: tuple[Basic, ...]) -> dict[Basic, None]:
    return dict.fromkeys(condition for condition in conditions if getattr(condition, "is_Relational", False))
