"""A statement, and the document that is a line of them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum
from functools import cached_property

from sympy import Basic, Dummy, Eq, Expr, Symbol

from levysym.manuscripts.printed.text import Boundary, Omission
from levysym.tex.expanding.pieces import Place
from levysym.tex.notation import Notation
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.groups import Item, leaves, spelled
from levysym.tex.reading.reader import Meanings
from levysym.tex.reading.spelling import DOTS

STATEMENT_ONLY = -1  # as `holds_until`, for a case in a formula, and for what is said of that case
ARGUMENT = Dummy("argument")  # in a range, whatever letter the function that it goes with has
_POWER_OF_TEN = re.compile(r"(-?\d+(?:\.\d+)?)(?:\\cdot10\^\{?(-?\d{1,2})\}?|e([-+]?\d{1,2}))")


class Role(Enum):
    """What the text does with a statement. The value says why its first link is no claim."""

    CLAIMED = ""
    DEFINED = "a definition"
    ASSUMED = "an assumption"
    INTRODUCED = "a name that gets a new meaning in words"
    ASKED = "the text asks whether it holds"
    DENIED = "the text says that it does not hold"
    POSED = "the text puts it up as true or false"  # it is shown true if it is, and raises no alarm
    POSSIBLE = "one of several possibilities"
    SHOWN = "it is only mentioned, as in a picture"


@dataclass(frozen=True)
class Side:
    """One side of a link, as it is printed and as it is read. `problem` says why it has no `value`."""

    items: tuple[Item, ...] = field(repr=False)
    value: Expr | None = None
    doubts: tuple[str, ...] = ()
    problem: str = ""
    measures: tuple[Expr, ...] = ()  # each F(y) of a dF(y), which is read as smooth above 0
    others: Mapping[Choice, "Side"] = field(default_factory=dict)  # the second readings that differ from it

    def under(self, choice: Choice | None) -> "Side":
        return self if choice is None else self.others.get(choice, self)

    @property
    def is_only_dots(self) -> bool:
        return len(self.items) == 1 and self.value is None and any(t.text == DOTS for t in leaves(self.items))

    @property
    def decimal(self) -> str:
        """Its text, if it is one printed decimal or percentage."""
        texts = [item.text for item in self.items]
        if (scientific := self._scientific) is not None:
            return text if "." in (text := f"{scientific:f}") else ""
        if texts[1:] in ([r"\%"], ["%"]) and re.fullmatch(r"[\d.]+", texts[0]):
            return f"{Decimal(texts[0]).scaleb(-2):f}"
        return text if len(texts) < 3 and re.fullmatch(r"-?\d*\.\d+", text := "".join(texts)) else ""

    @property
    def _scientific(self) -> Decimal | None:
        found = _POWER_OF_TEN.fullmatch(spelled(self.items).replace(" ", "")) if len(self.items) < 7 else None
        found = None if found and found[3] and len(self.items) > 1 + (self.items[0].text == "-") else found  # 2e − 2
        return Decimal(f"{found[1]}e{found[2] or found[3]}") if found else None

    @property
    def may_be_rounded(self) -> bool:
        has_decimals = any(token.is_number and len(token.text.partition(".")[2]) > 1 for token in leaves(self.items))
        return has_decimals or self._scientific is not None


@dataclass(frozen=True)
class Sign:
    """The sign of a link. Its label has the paper's own number, and the start of the link."""

    text: str
    place: Place
    label: str
    position: int  # among the pieces of its formula
    doubt: str = ""
    tag: str = ""  # the number or the label of its equation
    reasons: tuple[Basic, ...] = ()  # the equations that the text gives for it, as in "…, since a = b"


@dataclass(frozen=True)
class Range:
    """The values for which a statement is made."""

    conditions: tuple[Basic, ...] = ()
    quantified: frozenset[Symbol] = frozenset()  # the letters that are said to run
    unclear: frozenset[Symbol] = frozenset()  # those whose range could not be read

    def __or__(self, other: "Range") -> "Range":
        conditions = tuple(dict.fromkeys((*self.conditions, *other.conditions)))
        return Range(conditions, self.quantified | other.quantified, self.unclear | other.unclear)


@dataclass(frozen=True)
class NamedLaw:
    """As in Exp(λ). `family` is its name in `chance.laws`, and `reading` the number of the one that words choose."""

    family: str
    parameters: tuple[Expr, ...]
    reading: int | None = None
    given: tuple[Expr, ...] = ()  # as in X | Θ ~ Exp(Θ)


class Property(Enum):
    """What a text can say of letters. The value goes on from their names."""

    LAW = "with its law"
    INDEPENDENT = "independent"
    PAIRWISE = "independent in pairs"
    UNCORRELATED = "uncorrelated"
    CORRELATED = "with their correlation"
    DISJOINT = "disjoint"
    ALIKE = "identically distributed"
    COUNTS = "in 0, 1, 2, …"
    RANDOM = "random"
    CONSTANT = "constant"
    INCREASING = "increasing"
    DECREASING = "decreasing"
    MEAN = "with its mean"
    VARIANCE = "with its variance"


@dataclass(frozen=True)
class Declaration:
    """A family such as X₁, X₂, … is one subject: its member with a running index."""

    property: Property
    subjects: tuple[Expr, ...]
    law: NamedLaw | None = None
    others: tuple[Expr, ...] = ()  # of which they are independent, if not of each other; or the value of a moment
    given: tuple[Expr, ...] = ()  # the random variables on which it is conditional
    until: int | None = None  # the last sentence, if it is a hypothesis


@dataclass(frozen=True)
class Statement:
    """A chain of relations, with one side more than it has signs."""

    sides: tuple[Side, ...]
    signs: tuple[Sign, ...]
    place: Place
    label: str
    formula: int  # the number of the formula that it stands in
    sentence: int  # and of the sentence
    is_displayed: bool
    notation: Notation
    role: Role = Role.CLAIMED
    range: Range = Range()  # for which it is made
    restriction: Range | None = None  # what it says itself, if it is a condition or a list of values
    holds_until: int | None = None  # the last sentence, if it holds only under a hypothesis
    modulus: Expr | None = None
    keys: tuple[str, ...] = ()  # by which the text can cite it
    cites: tuple[str, ...] = ()
    law: NamedLaw | None = None  # that its last side names
    declarations: tuple[Declaration, ...] = ()  # that its sentence makes, up to here
    subject: Expr | None = None  # the name that its first side is
    proof_ends: int | None = None  # the last sentence of the proof, if it stands in a theorem or an exercise with one
    is_conclusion: bool = False  # whether that proof is to show it
    goals: tuple[str, ...] = ()  # the keys of the formulas that the proof around it is to show
    mentions: tuple[str, ...] = ()  # the keys that the sentence before cites, or the claim that it helps to prove
    follows_an_arrow: bool = False
    clauses: tuple["Statement", ...] = ()  # later ones that hold for it already, as in "…, where ρ = λ/μ"
    words_before: str = ""
    words_after: str = ""
    is_whole_formula: bool = True
    is_standing: bool = True  # false for a condition that only gives the range of an equation beside it
    equals_signs: tuple[Place, ...] = ()  # of its whole formula, also those in limits and events
    reason: str = ""  # why it is not read at all, or is skipped
    is_known_erratum: bool = False

    @property
    def first_letters(self) -> frozenset[Symbol]:
        """Those of its first side."""
        return frozenset(() if (value := self.sides[0].value) is None else value.free_symbols)

    @cached_property
    def equations(self) -> tuple[Basic, ...]:
        """Those of its links that are read beyond doubt, and are no identities as they stand."""
        links = zip(self.sides, self.signs, self.sides[1:], strict=False)
        pairs = [(a, b) for a, sign, b in links if sign.text == "=" and not (a.doubts or b.doubts)]
        found = (Eq(a.value, b.value) for a, b in pairs if a.value is not None and b.value is not None)
        return tuple(equation for equation in found if equation.is_Relational)


@dataclass(frozen=True)
class Instruction:
    """An annotation that holds from here on. `name` is what a `let` ties, and `error` says why it is bad."""

    text: str
    place: Place
    name: Basic | None = None
    error: Exception | None = None


Entry = Statement | Instruction | Omission | Boundary


@dataclass(frozen=True)
class Document:
    entries: tuple[Entry, ...]
    meanings: Meanings = field(default_factory=dict, repr=False)

    @property
    def statements(self) -> list[Statement]:
        return [entry for entry in self.entries if isinstance(entry, Statement)]
