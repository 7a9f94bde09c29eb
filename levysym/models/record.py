"""The record of a computation. A model's `derivation()` runs the computation, and is made of what was recorded.

While the record is kept, what a step finds goes on under its name, so later steps show the names of earlier ones.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from levysym.calculus.node import unguarded
from levysym.calculus.quantity import NAMES_ARE_KEPT, Quantity, Spelling, Words

CONTINUED = Words("")  # the sentence of a step that needs none


class Letter(sp.Dummy):
    """A letter in the name of a quantity. The derivation gives it an index if it has several, or the user has one."""


@dataclass(frozen=True)
class Step:
    """The `subject` equals the `formula` in this `case`.

    Without a `sentence` of its own, it reads "By {reason}, {label} is". `witnesses` are formulas for the subject that
    were found in other ways, and `shown` ones are printed before the formula. The step is checked against both.
    With neither, the formula is what an identity gives, and only its printed form is checked.
    """

    label: Words
    subject: Quantity
    formula: Expr
    reason: str
    sentence: Words | None = None
    witnesses: tuple[Expr, ...] = ()
    shown: tuple[Expr, ...] = ()
    uses: tuple[Basic, ...] = ()  # the names that it rests on, besides those in its formulas
    case: tuple[Boolean, ...] = ()
    before: Words = CONTINUED  # a sentence that comes first

    @property
    def parts(self) -> sp.Tuple:
        return sp.Tuple(self.before, self.sentence or self.label, self.subject, self.formula, *self.shown, *self.case)

    def changed(self, change: Callable[[Basic], Basic]) -> "Step":
        return Step(
            change(self.label),
            change(self.subject),
            change(self.formula),
            self.reason,
            self.sentence and change(self.sentence),
            tuple(map(change, self.witnesses)),
            tuple(map(change, self.shown)),
            tuple(map(change, self.uses)),
            tuple(map(change, self.case)),
            change(self.before),
        )

    def with_values(self, values: Mapping[Basic, Basic]) -> "Step":
        return self.changed(lambda part: part.xreplace(values))


@dataclass
class _Record:
    steps: list[Step] = field(default_factory=list)
    letters: dict[Hashable, Letter] = field(default_factory=dict)
    examples: dict[Hashable, Hashable] = field(default_factory=dict)


_RECORD: ContextVar[_Record | None] = ContextVar("record", default=None)


@contextmanager
def _keeping(kept: _Record | None) -> Iterator[None]:
    tokens = _RECORD.set(kept), NAMES_ARE_KEPT.set(kept is not None)
    try:
        yield
    finally:
        _RECORD.reset(tokens[0])
        NAMES_ARE_KEPT.reset(tokens[1])


@contextmanager
def recording() -> Iterator[list[Step]]:
    """The steps that are taken meanwhile. An outer record does not see them."""
    with _keeping(kept := _Record()):
        yield kept.steps


@contextmanager
def unrecorded() -> Iterator[None]:
    """The work meanwhile leaves no steps, and its formulas hold no names."""
    with _keeping(None):
        yield


@contextmanager
def _revised(revise: Callable[[Step], Step]) -> Iterator[None]:
    if (kept := _RECORD.get()) is None:
        yield
        return
    with _keeping(inner := replace(kept, steps=[])):
        yield
    record(map(revise, inner.steps))


@contextmanager
def in_case(conditions: tuple[Boolean, ...]) -> Iterator[None]:
    """The steps that are taken meanwhile hold under these conditions. They are dropped if the work is broken off."""
    with _revised(lambda step: replace(step, case=(*conditions, *step.case))):
        yield


@contextmanager
def introduced_by(words: Words) -> Iterator[None]:
    """The steps that are taken meanwhile come after these words."""
    with _revised(lambda step: replace(step, before=Words.paragraph([words, step.before]))):
        yield


def renamed(old: Letter, new: Letter, words: Words, compute: Callable[[], Expr]) -> Expr:
    """The formula, whose steps are about another variable, which these words introduce."""
    with introduced_by(words):
        return at_values({old: new}, compute) if is_recording() else compute()


def at_values(values: Mapping[Basic, Basic], compute: Callable[[], Expr]) -> Expr:
    """The formula with these values put in. Its steps get them too."""
    with _revised(lambda step: step.with_values(values)):
        return compute().xreplace(values)


def is_recording() -> bool:
    return _RECORD.get() is not None


def is_told(name: Letter) -> bool:
    """Whether a step has found something of this letter."""
    return (kept := _RECORD.get()) is not None and any(name in step.subject.spelling.parts for step in kept.steps)


def record(steps: Iterable[Step]) -> None:
    if (kept := _RECORD.get()) is not None:
        kept.steps += [step for step in steps if step not in kept.steps]


def letter(name: str, meaning: Hashable = None) -> Letter:
    """The letter for something. Two things with one name get two letters."""
    letters = {} if (kept := _RECORD.get()) is None else kept.letters
    return letters.setdefault((name, meaning), Letter(name, dummy_index=len(letters)))


def is_the_example(kind: Hashable, problem: Hashable) -> bool:
    """Whether this is the first problem of its kind, which the record works through. The others go in the same way."""
    return (kept := _RECORD.get()) is not None and kept.examples.setdefault(kind, problem) == problem


def named(spelling: Spelling, formula: Expr) -> Expr:
    """The formula, which stands under this name while a record is kept."""
    return Quantity(unguarded(sp.S(formula)), spelling) if is_recording() else formula


def found(
    label: Words,
    spelling: Spelling,
    formula: Expr,
    reason: str,
    sentence: Words | None = None,
    witnesses: tuple[Expr, ...] = (),
    shown: tuple[Expr, ...] = (),
    uses: tuple[Basic, ...] = (),
) -> Expr:
    """The same, as a step."""
    subject = named(spelling, formula)
    if is_recording():
        record([Step(label, subject, sp.S(formula), reason, sentence, witnesses, shown, uses)])
    return subject
