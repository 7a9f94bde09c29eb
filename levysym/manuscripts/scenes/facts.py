"""What a text can set up, and the scene: all of that which is in force at one sentence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeVar

import sympy as sp
from sympy import Expr

from levysym.distributions.base import Distribution
from levysym.errors import LevySymError
from levysym.manuscripts.scenes.names import Name, Part, Spelling, signed_terms, spelling_of
from levysym.manuscripts.scenes.reach import FOR_EVER
from levysym.manuscripts.theorems.calls import X
from levysym.manuscripts.theorems.terms import Basis, Kind
from levysym.processes.base import LevyProcess
from levysym.processes.named import MG1, BrownianMotion

GENERIC_JUMPS = Distribution("B")
Role = Literal["exponent", "right_inverse", "W", "Z"]
Slope = Literal[">", "<", "==", ">=", "<="]
PathKind = Literal["path", "supremum", "infimum", "drawdown", "lower push", "upper push", "noise", "jumps"]
QueueVariable = Literal["workload", "waiting time", "sojourn time", "service time"]


@dataclass(frozen=True, kw_only=True)
class Fact:
    """It holds in the sentences from `first` to `last`."""

    first: int = 0
    last: int = FOR_EVER
    basis: Basis = Basis.FORMULAS


@dataclass(frozen=True)
class Driver(Fact):
    """The Lévy process of the text. The input of a queue may have no name, and a Brownian motion no direction."""

    name: Spelling | None
    is_mirrored: bool | None  # whether its jumps point down
    is_a_queue: bool = False


@dataclass(frozen=True)
class Form(Fact):
    """The driver is start + drift·t + noise·B(t), less or plus a compound Poisson process if it `has_jumps`."""

    drift: Expr
    variance: Expr = sp.S.Zero
    has_jumps: bool = True


@dataclass(frozen=True)
class ArrivalRate(Fact):
    value: Expr


@dataclass(frozen=True)
class JumpLaw(Fact):
    law: Distribution


@dataclass(frozen=True)
class Special(Fact):
    """The driver is this process. With None it is a special one that is not understood."""

    process: LevyProcess | None


@dataclass(frozen=True)
class Start(Fact):
    """Where the driver starts under a plain P."""

    value: Expr


@dataclass(frozen=True)
class Measure(Fact):
    """A script of P or E is the start."""

    is_raised: bool


@dataclass(frozen=True)
class Restriction(Fact):
    """The driver is of one of these kinds, or has this slope. With neither, it is restricted in an unknown way."""

    kinds: frozenset[Kind] = frozenset()
    slope: Slope | None = None  # of the exponent at 0, against 0
    formulas: frozenset[int] | None = None  # to which it applies, if not to all


@dataclass(frozen=True)
class Unrestricted(Fact):
    """The earlier restrictions end."""


@dataclass(frozen=True)
class Unexplained(Fact):
    """Words that may change the model. Those that describe a queue leave what formulas define alone."""

    words: str
    is_about_a_queue: bool = False


@dataclass(frozen=True)
class Parameter(Fact):
    """A letter for a feature of a generic process. With no value, it is one that no formula gives."""

    letter: sp.Symbol
    value: Expr | None


@dataclass(frozen=True)
class Named(Fact):
    name: Name


@dataclass(frozen=True)
class Forgotten(Named):
    """The letter has another meaning. That of a plain W leaves W⁽q⁾ alone."""


@dataclass(frozen=True)
class Function(Named):
    """`value` is in the slots of the name. Primes are derivatives in `point`."""

    role: Role | None
    value: Expr
    point: sp.Symbol | None = None
    is_mirrored: bool | None = None  # the direction that the driver had when it was named


@dataclass(frozen=True)
class Defined(Named):
    """A path, a time or a quantity that a formula defines. That is read where the name is used."""

    items: Part
    kind: Literal["path", "increment", "time", "quantity"]
    time: sp.Symbol | None = None  # of a path; it is no part of the name
    section: int = 0

    @property
    def is_a_path(self) -> bool:
        return self.kind in ("path", "increment")

    def signed_names(self) -> Iterator[tuple[int, Spelling]]:
        """The terms of its formula that are names, without their time."""
        for sign, term in signed_terms(self.items):
            if (name := spelling_of(term)) is not None:
                yield sign, next((own for own, _ in name.without_time()), name) if self.time else name


@dataclass(frozen=True)
class Ruin(Named):
    """The probability that the driver ever goes below 0 from a start, or that it `survives`."""

    survives: bool


@dataclass(frozen=True)
class Density(Named):
    """That of a measure which a formula defines, as r(x, y) is of R(x, A). Their parts answer each other."""

    measure: Defined


@dataclass(frozen=True)
class Described(Named):
    """A path that words describe. `levels` are those at which it is reflected."""

    what: PathKind
    levels: tuple[Expr, Expr] = (-sp.oo, sp.oo)


@dataclass(frozen=True)
class Variable(Named):
    """A random variable of a queue in steady state."""

    what: QueueVariable
    capacity: Expr = sp.oo


@dataclass(frozen=True)
class Passage(Named):
    """A passage time that words describe. `path` is None for the driver."""

    path: Part | None
    level: Expr
    is_upwards: bool


@dataclass(frozen=True)
class Epoch(Named):
    """An independent exponential time, or the epochs of a Poisson process if it `is_repeated`."""

    rate: Expr
    is_repeated: bool = False


Own = TypeVar("Own", bound=Fact)


@dataclass(frozen=True)
class Scene:
    """The facts in force, the latest last."""

    facts: Sequence[Fact]
    section: int = 0

    def all(self, kind: type[Own]) -> Iterator[Own]:
        """The latest first."""
        return (fact for fact in reversed(self.facts) if isinstance(fact, kind))

    def latest(self, kind: type[Own]) -> Own | None:
        return next(self.all(kind), None)

    @cached_property
    def driver(self) -> Driver | None:
        return self.latest(Driver)

    @cached_property
    def of_the_driver(self) -> "Scene":
        """Only what came after it."""
        return replace(self, facts=self._after(self.driver))

    def _after(self, fact: Fact | None) -> Sequence[Fact]:
        return self.facts[next((i + 1 for i, own in enumerate(self.facts) if own is fact), 0) :]

    @cached_property
    def restrictions(self) -> list[Restriction]:
        own = self.of_the_driver
        return list(Scene(own._after(own.latest(Unrestricted))).all(Restriction))

    @cached_property
    def process(self) -> tuple[LevyProcess, Basis]:
        """As the models take it, with no negative jumps."""
        own, basis = self.of_the_driver, self.driver.basis if self.driver else Basis.GUESS
        said = next((fact for fact in reversed(own.facts) if isinstance(fact, (Form, Special))), None)
        if said is None:
            return X, basis
        process = said.process if isinstance(said, Special) else own._made_by(said, self.is_mirrored)
        return (X, Basis.GUESS) if process is None else (process, min(basis, said.basis))

    @property
    def is_brownian(self) -> bool:
        form = self.of_the_driver.latest(Form)
        return form is not None and not form.has_jumps

    @property
    def has_a_process(self) -> bool:
        """One that the models know: with jumps in one direction, or with none."""
        return self.driver is not None and (self.driver.is_mirrored is not None or self.is_brownian)

    @property
    def has_jobs(self) -> bool:
        form = self.of_the_driver.latest(Form)
        return form is not None and form.has_jumps and not self.is_mirrored

    @property
    def is_mirrored(self) -> bool:
        return self.driver is None or self.driver.is_mirrored is not False

    @property
    def jump_law(self) -> Distribution:
        return said.law if (said := self.of_the_driver.latest(JumpLaw)) else GENERIC_JUMPS

    def _made_by(self, form: Form, is_mirrored: bool) -> LevyProcess | None:
        speed, rate, law = form.drift if is_mirrored else -form.drift, self.latest(ArrivalRate), self.latest(JumpLaw)
        try:
            if not form.has_jumps:
                return BrownianMotion(-speed, form.variance)
            jumps = None if rate is None else MG1(rate.value, law.law if law else GENERIC_JUMPS, speed)
            return jumps if jumps is None or form.variance == 0 else jumps + BrownianMotion(0, form.variance)
        except LevySymError:
            return None

    @cached_property
    def _by_letter(self) -> dict[str, list[Named]]:
        found: dict[str, list[Named]] = {}
        for fact in self.all(Named):
            found.setdefault(fact.name.letter, []).append(fact)
        return found

    def named(self, letter: str) -> list[Named]:
        """What the letter may stand for, the latest first."""
        found, has_plain_forms = list[Named](), True
        for fact in self._by_letter.get(letter, ()):
            if isinstance(fact, Forgotten) and fact.name.spelling.is_bracketed:
                break
            has_plain_forms &= not isinstance(fact, Forgotten)
            found += [fact] * (has_plain_forms or (fact.name.spelling.is_bracketed and not isinstance(fact, Forgotten)))
        return found

    def meaning(self, use: Spelling, has_a_time: bool = False) -> Named | None:
        """The latest that is spelled so, or else the one that fits. Two definitions that fit alike cancel out.

        With a time it is a path, though its letter alone may stand for the steady state.
        """
        named = (fact for fact in self.named(use.letter) if not (has_a_time and isinstance(fact, Variable)))
        fitting = [fact for fact in named if fact.name.fits(use)]
        if exact := [fact for fact in fitting if fact.name.spelling == use]:
            return max(exact, key=lambda fact: (fact.first, isinstance(fact, Variable)))
        closest = min((sum(slot is not None for slot in fact.name.slots) for fact in fitting), default=0)
        rivals = [fact for fact in fitting if sum(slot is not None for slot in fact.name.slots) == closest]
        spellings = {str(fact.name.spelling) for fact in rivals if isinstance(fact, (Defined, Passage))}
        return rivals[0] if rivals and len(spellings) < 2 else None

    def function(self, role: Role, process: LevyProcess | None = None) -> Function | None:
        """The latest with this role, of this process or of any."""
        own = (fact for fact in self.all(Function) if fact.role == role and fact in self.named(fact.name.letter))
        return next((fact for fact in own if process is None or fact.value.process == process), None)
