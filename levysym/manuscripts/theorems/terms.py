"""What the text has set up at a formula, and a link with all of that which bears on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, IntEnum
from typing import TYPE_CHECKING, TypeAlias

import sympy as sp
from sympy import Basic, Expr

from levysym.manuscripts.theorems.calls import as_annotation
from levysym.processes.base import LevyProcess
from levysym.tex.expanding.pieces import Place
from levysym.tex.notation import Notation

if TYPE_CHECKING:
    from levysym.manuscripts.context import Definition

Key: TypeAlias = sp.Symbol | sp.FunctionClass
UNNAMED = sp.Symbol("unnamed")  # a rate of a queue that the text has not given


class Basis(IntEnum):
    """What a recognition rests on, and so which alarm it can bear."""

    GUESS = 0  # a suspicion, if one small edit makes the link true
    WORDS = 1  # a suspicion
    FORMULAS = 2  # a refutation


class Kind(Enum):
    """A class of processes to which a text may keep."""

    BOUNDED = "bounded variation"
    UNBOUNDED = "unbounded variation"
    GAUSSIAN = "a Brownian part"
    NOT_GAUSSIAN = "no Brownian part"
    SMOOTH = "no jumps of a fixed size"
    JUMPS = "jumps"

    def admits(self, process: LevyProcess) -> bool:
        paths = process.paths
        return {
            Kind.BOUNDED: paths.is_bounded,
            Kind.UNBOUNDED: paths.is_unbounded,
            Kind.GAUSSIAN: paths.variance != 0,
            Kind.NOT_GAUSSIAN: paths.variance == 0,
            Kind.SMOOTH: paths.is_unbounded or not process.jump_atoms(),
            Kind.JUMPS: bool(process.has_jumps),
        }[self]


@dataclass(frozen=True)
class Reading:
    """One meaning of a quantity, in calls of the models."""

    value: Basic  # a Lambda for a function
    presumed: tuple[Basic, ...] = ()  # what is taken for granted, such as a start between the levels
    needed: tuple[Basic, ...] = ()  # what the text must say, since the value is another one without it
    avoids_kinks: bool = False  # whether the value is open where a jump of a fixed size lands on a level
    start: Expr = sp.S.Zero
    points: tuple[Expr, ...] = ()  # at which it is a density


@dataclass(frozen=True)
class Tie:
    """A quantity of the text, and its readings. The first is the likeliest."""

    name: Key
    latex: str
    readings: tuple[Reading, ...]
    basis: Basis

    def annotation(self, reading: int = 0) -> str:
        return let(self.latex, self.readings[min(reading, len(self.readings) - 1)].value)


def let(latex: str, value: Basic) -> str:
    return f"let ${latex}$ = {as_annotation(value.expr if isinstance(value, sp.Lambda) else value)}"


@dataclass(frozen=True)
class Recognition:
    annotation: str
    basis: Basis
    place: Place
    quantity: Key | None = None  # that it ties

    @property
    def evidence(self) -> str:
        return f"recognised{' from words' * (self.basis is not Basis.FORMULAS)} as `levysym: {self.annotation}`"


@dataclass(frozen=True)
class Stage:
    """The process at one formula. Ours is X, and has no negative jumps; the text's is -X if it `is_mirrored`."""

    process: LevyProcess
    is_mirrored: bool
    basis: Basis
    notation: Notation  # in which verdicts are printed
    # For a role and the name of a process: the letter of that function, and whether its rate is a subscript.
    spellings: Mapping[tuple[str, str], tuple[str, bool]] = field(default_factory=dict)
    ties: Mapping[Key, Tie | None] = field(default_factory=dict)  # of its quantities; None for one that has none
    has_functions: bool = False  # whether it uses a function that the text has defined
    kinds: tuple[frozenset[Kind], ...] = ()  # the process is of one kind in each of these sets
    conditions: tuple[Basic, ...] = ()  # on its mean drift
    is_unclear: bool = False  # whether it may be restricted in a way that is not understood
    may_be_special: bool = False  # whether its section speaks of particular processes
    unexplained: str = ""  # words that may change the model, and are not understood
    unexplained_of_a_queue: str = ""  # those that can change only what words have defined
    since: int = 0  # the sentence that introduces the process
    is_in_a_known_case: bool = False  # whether the words of this passage have been found to restrict the process
    parameters: Mapping[sp.Symbol, Expr] = field(default_factory=dict)  # letters for features of a generic process
    cases: tuple[tuple[sp.Symbol, Expr], ...] = ()  # values that parameters were given a moment ago
    pinned: frozenset[sp.Symbol] = frozenset()  # letters with one value that no formula gives, as an optimal level
    recognitions: tuple[Recognition, ...] = ()  # that are made here
    definitions: frozenset[int] = frozenset()  # where the first items of its statements stand that define something


@dataclass(frozen=True)
class Theorem:
    """What the judge needs beyond the link. `lhs` is its left side, or an earlier one if that is not understood."""

    lhs: Expr
    stage: Stage
    ties: Mapping[Key, Tie]
    definitions: "Mapping[object, Definition]"  # that its sides, its ties and its process lead to
    recent: frozenset[Basic] = frozenset()  # those conditions of the text that are about this passage
    is_under_a_hypothesis: bool = False  # one in words that is not understood
    is_a_special_case: bool = False  # of an earlier formula for a name. If it fails, it may define the name anew
