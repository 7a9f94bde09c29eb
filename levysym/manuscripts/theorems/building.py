"""The formulas of a link in the terms of the models: one `Version` for each way to read its quantities."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.facts import Facts
from levysym.algebra.inputs import noting
from levysym.calculus.integral import Integral, with_our_nodes
from levysym.calculus.node import generics
from levysym.checking import panel
from levysym.checking.statement import Statement
from levysym.manuscripts import assumptions
from levysym.manuscripts.context import Definition, names_in, substituted
from levysym.manuscripts.links import Link
from levysym.manuscripts.theorems.calls import DIFFERENTIAL, UNIT_MASS, X, answered
from levysym.manuscripts.theorems.terms import Basis, Kind, Reading, Theorem, Tie
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Gaussian, RightInverse
from levysym.processes.forms import conditions_noted
from levysym.processes.scale import ScaleW, ScaleZ
from levysym.tex.reading.reader import REFUSALS


@dataclass(frozen=True)
class Version:
    """The link with reading number `reading` of its ties, these definitions, and this process for X."""

    link: Link
    theorem: Theorem
    reading: int
    definitions: Mapping[object, Definition]
    process: LevyProcess
    takes_recent_first: bool = False  # whether a condition of the passage goes before what is presumed
    pins: tuple[tuple[sp.Symbol, Expr], ...] = ()  # letters that are put on a level

    @cached_property
    def _all_definitions(self) -> dict[object, Definition]:
        ties = {name: Definition(name, self._reading(tie).value, 0, True) for name, tie in self.theorem.ties.items()}
        return {**self.definitions, **ties, **{n: d for n, d in self.definitions.items() if d.is_annotation and n != X}}

    def _reading(self, tie: Tie) -> Reading:
        return tie.readings[min(self.reading, len(tie.readings) - 1)]

    def put(self, expr: Basic) -> tuple[Basic, list[Definition]]:
        value, used = substituted(expr, {n: d for n, d in self._all_definitions.items() if n != X}, self.link.known)
        letters = {s: v for s, v in self.theorem.stage.parameters.items() if s not in self.process.free_symbols}
        return with_our_nodes(value).xreplace(letters).xreplace(dict(self.pins)), used

    @cached_property
    def _sides(self) -> tuple[Basic, list[Definition]]:
        return self.put(sp.Tuple(self.theorem.lhs, self.link.rhs))

    @property
    def sides(self) -> sp.Tuple:
        """With the models not yet asked."""
        return self._sides[0]

    @property
    def used(self) -> list[Definition]:
        """The text's own definitions."""
        return [own for own in self._sides[1] if own.line]

    @cached_property
    def ties(self) -> list[Tie]:
        return [self.theorem.ties[own.name] for own in self._sides[1] if not own.line and own.name in self.theorem.ties]

    @cached_property
    def is_understood(self) -> bool:
        """Whether every quantity in it has a model."""
        symbols = (symbol.name for symbol in self.sides.free_symbols)
        return not self.sides.has(AppliedUndef, sp.nan, sp.zoo) and not any(set(name) & set("[(") for name in symbols)

    @cached_property
    def basis(self) -> Basis:
        is_sure = all(own.is_firm and not own.is_from_another_section or own.is_annotation for own in self.used)
        is_sure &= not (self.link.doubts or self.theorem.is_under_a_hypothesis) and self.theorem.lhs == self.link.lhs
        return min(
            self.theorem.stage.basis, *(tie.basis for tie in self.ties), Basis.FORMULAS if is_sure else Basis.GUESS
        )

    @cached_property
    def concrete(self) -> LevyProcess:
        return self.put(self.process)[0] if self.process != X else X

    def _of_ties(self, conditions_of: str) -> list[Basic]:
        """For a function, at each of its calls."""
        whole, found = sp.Tuple(self.theorem.lhs, self.link.rhs, *(own.value for own in self.used)), list[Basic]()
        for tie in self.ties:
            reading = self._reading(tie)
            own = Definition(tie.name, reading.value, 0, True, given=getattr(reading, conditions_of))
            found += [self.put(condition)[0] for condition in own.given_in(whole) if isinstance(condition, sp.Rel)]
        return [condition for condition in found if isinstance(condition, sp.Rel)]

    @cached_property
    def presumed(self) -> list[Basic]:
        return self._of_ties("presumed")

    @cached_property
    def letters(self) -> set[sp.Symbol]:
        return self.sides.free_symbols | self.concrete.free_symbols

    def _stated(self, conditions: Sequence[Basic]) -> list[Basic]:
        """Those that are about its letters and its process, the latest first."""
        found = list[Basic]()
        for part in (part for condition in reversed(conditions) for part in sp.And.make_args(condition)):
            with suppress(*REFUSALS):
                own = answered(self.put(part)[0], self.concrete)
                if isinstance(own, sp.Rel) and own.free_symbols <= self.letters and not own.has(AppliedUndef):
                    found.append(own)
        return found

    @cached_property
    def own(self) -> list[Basic]:
        """What is stated with the link itself."""
        link, given = self.link, [c for used in self.used for c in used.given]
        return self._stated([*self.theorem.stage.conditions, *given, *link.reasons, *link.range, *link.given])

    @cached_property
    def recent(self) -> list[Basic]:
        return self._stated([own for own in self.link.conditions if own in self.theorem.recent])

    @cached_property
    def stated(self) -> list[Basic]:
        """All conditions of the text that fit with those that go before them."""
        kept = _consistent(
            [*self.own, *self.recent * self.takes_recent_first, *self._wanted, *self._stated(self.link.conditions)]
        )
        return [
            own for own in kept if own not in self._wanted or own in (*self.own, *self._stated(self.link.conditions))
        ]

    @cached_property
    def _wanted(self) -> list[Basic]:
        return [*self.presumed, *(letter > 0 for letter in sp.ordered(self.letters - {DIFFERENTIAL, UNIT_MASS}))]

    @cached_property
    def conditions(self) -> list[Basic]:
        return _consistent([*self.stated, *self.presumed])

    @cached_property
    def lacks_what_is_needed(self) -> bool:
        positive = (letter > 0 for letter in self.letters)
        facts = Facts(_consistent([*self.stated, *positive]))
        return not all(facts.holds(condition) for condition in self._of_ties("needed")) or any(
            condition == sp.false for tie in self.ties for condition in self._reading(tie).needed
        )

    @cached_property
    def kinds(self) -> list[frozenset[Kind]]:
        avoids_kinks = any(self._reading(tie).avoids_kinks for tie in self.ties)
        return [*self.theorem.stage.kinds, *[frozenset({Kind.SMOOTH})] * avoids_kinks]

    @cached_property
    def _typed(self) -> dict[sp.Symbol, sp.Symbol]:
        whole = sp.Tuple(*self.sides, *self.conditions, *self.letters)
        return assumptions.typed(whole, [own for own in self.conditions if not generics(own)], True)

    @cached_property
    def statement(self) -> Statement:
        """The side with the model is on the left, so that a repair is one of the printed formula."""
        sides = self.sides
        if UNIT_MASS not in self.put(self._printed)[0].free_symbols or any(self._is_above_zero(c) for c in self.own):
            sides = sides.xreplace({UNIT_MASS: sp.S.Zero})
        process = self.concrete.xreplace(self._typed)
        with noting() as premises:
            left, right = answered(sides.xreplace(self._typed), process)
        left, right = (right, left) if self.is_turned else (left, right)
        left, right = sp.Tuple(left, right).xreplace(self._by_kind) if process == X else (left, right)
        own = [condition.xreplace(self._typed) for condition in self.conditions]
        usual = assumptions.usual_conditions(right) + _convergence(sp.Tuple(left, right))
        conditions = _consistent([*own, *process.conditions, *conditions_noted(premises), *usual])
        admitted = [p for p in panel.processes() if all(any(k.admits(p) for k in kinds) for kinds in self.kinds)]
        sign = (
            {"<": ">", "<=": ">=", ">": "<", ">=": "<="}.get(self.link.sign, "==") if self.is_turned else self.link.sign
        )
        statement = Statement.of(left, right, conditions, sign, is_usual=True)
        return replace(statement, processes=tuple(admitted), is_mirrored=self.theorem.stage.is_mirrored)

    @staticmethod
    def _is_above_zero(condition: Basic) -> bool:
        return isinstance(condition, (sp.Gt, sp.Lt)) and condition.lts == 0 and str(condition.gts) in "xyz"

    @cached_property
    def _by_kind(self) -> dict[Expr, Expr]:
        """What the kind of the process makes 0."""
        kinds = {next(iter(own)) for own in self.kinds if len(own) == 1}
        zeros = [ScaleW(sp.S.Zero, 0, False, X, 0)] * bool(kinds & {Kind.UNBOUNDED, Kind.GAUSSIAN})
        return dict.fromkeys([*zeros, *[Gaussian(X)] * bool(kinds & {Kind.BOUNDED, Kind.NOT_GAUSSIAN})], sp.S.Zero)

    @cached_property
    def is_turned(self) -> bool:
        """Whether the quantity stands on the right, and its formula on the left."""
        left, right = (bool(names_in(side) & self.theorem.ties.keys()) for side in (self.theorem.lhs, self.link.rhs))
        return right and not left

    @property
    def _printed(self) -> Expr:
        return self.theorem.lhs if self.is_turned else self.link.rhs


def _consistent(conditions: Sequence[Basic]) -> list[Basic]:
    """Each that does not contradict those before it."""
    kept = list[Basic]()
    for condition in dict.fromkeys(conditions):
        kept += [condition] * (condition not in (sp.true, sp.false) and not Facts([*kept, condition]).contradictory)
    return kept


def _convergence(expr: Basic) -> list[Basic]:
    """A Laplace transform of a scale function is taken to the right of its pole."""
    found = list[Basic]()
    for integral in (own for own in sp.ordered(expr.atoms(Integral)) if own.high == sp.oo):
        waves = sp.Add(*(own.args[0] for own in sp.Mul.make_args(integral.body) if isinstance(own, sp.exp)))
        theta = -sp.expand(waves).coeff(integral.variable)
        nodes = [
            own for own in sp.ordered(integral.body.atoms(ScaleW, ScaleZ)) if own.point.coeff(integral.variable) == 1
        ]
        found += [theta > RightInverse(own.process, own.q) for own in nodes if theta.is_Symbol]
    return found


def versions(link: Link, theorem: Theorem) -> Iterator[Version]:
    """The most general first. A special case of the text, such as q = 0, is only put in later."""
    general = {name: own for name, own in theorem.definitions.items() if not own.is_special}
    annotated = theorem.definitions.get(X)
    process = annotated.value if annotated is not None else theorem.stage.process
    readings = max((len(tie.readings) for tie in theorem.ties.values()), default=1)
    seen = set()
    for definitions in (general, theorem.definitions):
        for reading in range(readings):
            for takes_recent_first in (False, True):
                own = Version(link, theorem, reading, definitions, process, takes_recent_first)
                if (key := (own.sides, own.concrete, frozenset(own.conditions))) not in seen:
                    seen.add(key)
                    yield own
