"""A link in the terms of the models: one `Version` for each way to read its quantities and its conditions."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.facts import Facts
from levysym.algebra.inputs import noting
from levysym.algebra.tidy import size
from levysym.calculus.integral import Integral, with_our_nodes
from levysym.calculus.node import generics
from levysym.checking import panel
from levysym.checking.statement import Statement
from levysym.manuscripts import assumptions
from levysym.manuscripts.context import Definition, names_in, substituted
from levysym.manuscripts.coverage import conjuncts
from levysym.manuscripts.links import Link
from levysym.manuscripts.theorems.calls import DIFFERENTIAL, UNIT_MASS, X, answered
from levysym.manuscripts.theorems.terms import Basis, Kind, Reading, Theorem, Tie
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Gaussian, RightInverse
from levysym.processes.forms import conditions_noted
from levysym.processes.scale import ScaleW, ScaleZ
from levysym.tex.reading.reader import REFUSALS

LARGEST_THEOREM = 600  # in operations, with its definitions put in
TRIAL_POINT, TRIAL_RATE = sp.Dummy("y"), sp.Symbol("zeta")
_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "=="}


@dataclass(frozen=True, eq=False)
class Version:
    """The link with reading number `reading` of its ties, these definitions, and this process for X."""

    link: Link
    theorem: Theorem
    reading: int
    definitions: Mapping[object, Definition]
    process: LevyProcess
    takes_recent_first: bool = False  # whether a condition of the passage goes before what is presumed
    pins: tuple[tuple[sp.Symbol, Expr], ...] = ()  # letters that are put on a level
    overstepped: Basic | None = None  # a presumed condition whose opposite holds instead

    @cached_property
    def _meanings(self) -> dict[object, Definition]:
        """A tie goes before a formula that the text gave earlier, and an annotation before both."""
        ties = {name: Definition(name, self._of(tie).value, 0, True) for name, tie in self.theorem.ties.items()}
        annotations = {name: own for name, own in self.definitions.items() if own.is_annotation}
        return {name: own for name, own in {**self.definitions, **ties, **annotations}.items() if name != X}

    def _of(self, tie: Tie) -> Reading:
        return tie.readings[min(self.reading, len(tie.readings) - 1)]

    @cached_property
    def _paid_functions(self) -> set[sp.FunctionClass]:
        """The f of a mean of f(U). A formula that is linear in f holds if it does for each exponential."""
        calls = (call for tie in self.theorem.ties.values() for call in self._of(tie).value.atoms(AppliedUndef))
        return {call.func for call in calls}

    def _put(self, expr: Basic) -> tuple[Basic, list[Definition]]:
        value, used = substituted(expr, self._meanings, self.link.known)
        features = {
            s: own for s, own in self.theorem.stage.parameters.items() if generics(own) <= generics(self.process)
        }
        for function in self._paid_functions:
            value = value.replace(function, sp.Lambda(TRIAL_POINT, sp.exp(-TRIAL_RATE * TRIAL_POINT)))
        return with_our_nodes(value).xreplace(features).xreplace(dict(self.pins)), used

    @cached_property
    def _sides(self) -> tuple[Basic, list[Definition]]:
        return self._put(sp.Tuple(self.theorem.lhs, self.link.rhs))

    @property
    def sides(self) -> sp.Tuple:
        """With the models not yet asked."""
        return self._sides[0]

    @cached_property
    def is_turned(self) -> bool:
        left, right = (bool(names_in(side) & self.theorem.ties.keys()) for side in (self.theorem.lhs, self.link.rhs))
        return right and not left

    @property
    def model_and_printed(self) -> tuple[Expr, Expr]:
        """The side with the quantity, and the formula that is printed for it."""
        return (self.sides[1], self.sides[0]) if self.is_turned else (self.sides[0], self.sides[1])

    @property
    def used(self) -> list[Definition]:
        """The text's own definitions."""
        return [own for own in self._sides[1] if own.line]

    @cached_property
    def ties(self) -> list[Tie]:
        return [self.theorem.ties[own.name] for own in self._sides[1] if not own.line]

    @cached_property
    def concrete(self) -> LevyProcess:
        return X if self.process == X else self._put(self.process)[0]

    @cached_property
    def letters(self) -> set[sp.Symbol]:
        return (self.sides.free_symbols | self.concrete.free_symbols) - {DIFFERENTIAL, UNIT_MASS}

    @cached_property
    def starts(self) -> list[sp.Symbol]:
        """The letters of the points from which its paths start."""
        return list(sp.ordered({own for tie in self.ties for own in self._of(tie).start.free_symbols} & self.letters))

    @cached_property
    def unknowns(self) -> list[Basic]:
        """The quantities in it that have no model."""
        opaque = (own for own in self.letters if set(own.name) & set("[("))
        return list(sp.ordered({*opaque, *self.sides.atoms(AppliedUndef)}))

    @property
    def is_understood(self) -> bool:
        return not (self.unknowns or self.sides.has(sp.nan, sp.zoo)) and size(self.sides) < LARGEST_THEOREM

    @cached_property
    def basis(self) -> Basis:
        are_firm = all(own.is_annotation or (own.is_firm and not own.is_from_another_section) for own in self.used)
        is_in_doubt = self.link.doubts or self.theorem.is_under_a_hypothesis or self.theorem.lhs != self.link.lhs
        own = Basis.FORMULAS if are_firm and not is_in_doubt else Basis.GUESS
        is_annotated = X in self.theorem.definitions and self.theorem.stage.basis is Basis.GUESS
        return min(own, Basis.WORDS if is_annotated else self.theorem.stage.basis, *(tie.basis for tie in self.ties))

    def _at_its_calls(self, tie: Tie, conditions: Sequence[Basic]) -> list[Basic]:
        whole = sp.Tuple(self.theorem.lhs, self.link.rhs, *(own.value for own in self.used))
        definition = Definition(tie.name, self._of(tie).value, 0, True, given=tuple(conditions))
        return [self._put(condition)[0] for condition in definition.given_in(whole)]

    @cached_property
    def presumed(self) -> list[Basic]:
        found = (own for tie in self.ties for own in self._at_its_calls(tie, self._of(tie).presumed))
        kept = (own for own in dict.fromkeys(found) if own.is_Relational and not self._has_cases_for(own))
        return [own.gts < own.lts if own == self.overstepped else own for own in kept]

    def _has_cases_for(self, condition: sp.Rel) -> bool:
        """Whether the printed formula speaks of both sides of this border."""
        gap = condition.lhs - condition.rhs
        borders = (own.lhs - own.rhs for own in self.model_and_printed[1].atoms(sp.Rel))
        return not isinstance(condition, sp.Ne) and any(own in (gap, -gap) for own in borders)

    @cached_property
    def wanted(self) -> list[Basic]:
        """What is presumed, and that its letters are positive."""
        return _consistent([*self.presumed, *(letter > 0 for letter in sp.ordered(self.letters))])

    def _about_it(self, conditions: Sequence[Basic]) -> list[Basic]:
        """Those that speak of its letters and its process alone, the latest first."""
        found = list[Basic]()
        for part in (part for condition in reversed(conditions) for part in conjuncts(condition)):
            with suppress(*REFUSALS):
                own = answered(self._put(part)[0], self.concrete)
                is_about_it = own.is_Relational and own.free_symbols <= self.letters and not own.has(AppliedUndef)
                found += [own] if is_about_it else []
        return found

    @cached_property
    def own(self) -> list[Basic]:
        """What is stated with the link itself."""
        link, given = self.link, [condition for used in self.used for condition in used.given]
        return self._about_it([*self.theorem.stage.conditions, *given, *link.reasons, *link.range, *link.given])

    @cached_property
    def stated(self) -> list[Basic]:
        """The conditions of the text. One from earlier is left out if it goes against what is wanted."""
        earlier = [own for own in self._about_it(self.link.conditions) if not self._has_cases_for(own)]
        recent = self._about_it([own for own in self.link.conditions if own in self.theorem.recent])
        kept = _consistent([*self.own, *(recent if self.takes_recent_first else ()), *self.wanted, *earlier])
        return [own for own in kept if own in (*self.own, *earlier)]

    @cached_property
    def conditions(self) -> list[Basic]:
        return _consistent([*self.stated, *self.presumed])

    @cached_property
    def lacks_what_is_needed(self) -> bool:
        facts = Facts(_consistent([*self.stated, *(letter > 0 for letter in self.letters)]))
        needed = (own for tie in self.ties for own in self._at_its_calls(tie, self._of(tie).needed))
        return not all(map(facts.holds, needed))

    @cached_property
    def kinds(self) -> list[frozenset[Kind]]:
        avoids_kinks = any(self._of(tie).avoids_kinks for tie in self.ties)
        return [*self.theorem.stage.kinds, *([frozenset({Kind.SMOOTH})] if avoids_kinks else [])]

    @cached_property
    def _types(self) -> dict[sp.Symbol, sp.Symbol]:
        whole = sp.Tuple(*self.sides, *self.conditions, *self.letters)
        return assumptions.typed(whole, [own for own in self.conditions if not generics(own)], True)

    def typed(self, expr: Basic) -> Basic:
        """With the signs that its letters have in the statement."""
        return expr.xreplace(self._types)

    @cached_property
    def statement(self) -> Statement:
        """The model is on the left, so that a repair is one of the printed formula."""
        process, sides = self.typed(self.concrete), sp.Tuple(*self.model_and_printed)
        if not self._claims_an_atom:
            sides = sides.xreplace({UNIT_MASS: sp.S.Zero})
        with noting() as premises:
            left, right = answered(self.typed(sides), process).xreplace(self._vanishing)
        usual = [*assumptions.usual_conditions(right), *_convergence(sp.Tuple(left, right))]
        usual += [] if right.has(sp.oo) else _finiteness(left, process)
        given = _consistent(
            [*map(self.typed, self.conditions), *process.conditions, *conditions_noted(premises), *usual]
        )
        sign = _TURNED[self.link.sign] if self.is_turned else self.link.sign
        admitted = (own for own in panel.processes() if all(any(k.admits(own) for k in kinds) for kinds in self.kinds))
        statement = Statement.of(left, right, given, sign, is_usual=True)
        return replace(statement, processes=tuple(admitted), is_mirrored=self.theorem.stage.is_mirrored)

    @property
    def _claims_an_atom(self) -> bool:
        """A law that is printed with no mass at 0, or for values above 0 only, is about its density."""
        readings = [self._of(tie) for tie in self.ties]
        are_known = all(own.value.has(UNIT_MASS) or not own.value.has(DIFFERENTIAL) for own in readings)
        is_above_zero = any(Facts(self.own).positive(point) for own in readings for point in own.points)
        return self.model_and_printed[1].has(UNIT_MASS) and are_known and not is_above_zero

    @property
    def _vanishing(self) -> dict[Expr, Expr]:
        """What the kind of a generic process makes 0."""
        kinds = {kind for own in self.kinds if len(own) == 1 for kind in own}
        zeros = [ScaleW(sp.S.Zero, 0, False, X, sp.S.Zero)] if kinds & {Kind.UNBOUNDED, Kind.GAUSSIAN} else []
        return dict.fromkeys([*zeros, *([Gaussian(X)] if kinds & {Kind.BOUNDED, Kind.NOT_GAUSSIAN} else [])], sp.S.Zero)


def _consistent(conditions: Sequence[Basic]) -> list[Basic]:
    """Each that leaves room beside those before it: x <= b after x >= b would leave only the border."""
    kept = list[Basic]()
    for condition in dict.fromkeys(conditions):
        inner = condition.gts > condition.lts if isinstance(condition, (sp.Le, sp.Ge)) else condition
        if condition not in (sp.true, sp.false) and not Facts([*kept, inner]).contradictory:
            kept.append(condition)
    return kept


def _convergence(expr: Basic) -> list[Basic]:
    """A Laplace transform of a scale function is taken to the right of its pole."""
    found = list[Basic]()
    for integral in (own for own in sp.ordered(expr.atoms(Integral)) if own.high == sp.oo):
        exponent = sp.Add(*(own.args[0] for own in sp.Mul.make_args(integral.body) if isinstance(own, sp.exp)))
        theta, y = -sp.expand(exponent).coeff(integral.variable), integral.variable
        nodes = [own for own in sp.ordered(integral.body.atoms(ScaleW, ScaleZ)) if own.point.coeff(y) == 1]
        found += [theta > RightInverse(own.process, own.q) for own in nodes if theta.is_Symbol]
    return found


def _finiteness(model: Expr, process: LevyProcess) -> list[Basic]:
    """A transform is meant where it is finite. No sign of the mean drift is taken for granted."""
    found = list[Basic]()
    for first, second in (own.args for own in sp.ordered(model.atoms(sp.Piecewise)) if len(own.args) == 2):
        if first.expr.is_infinite != second.expr.is_infinite and (first.expr.is_infinite or second.expr.is_infinite):
            condition = ~first.cond if first.expr.is_infinite else first.cond
            found += [
                own for own in conjuncts(condition) if own.is_Relational and own.free_symbols - process.free_symbols
            ]
    return found


def versions(link: Link, theorem: Theorem) -> Iterator[Version]:
    """The most general first. A special case of the text, such as q = 0, is only put in later."""
    general = {name: own for name, own in theorem.definitions.items() if not own.is_special}
    process = theorem.definitions[X].value if X in theorem.definitions else theorem.stage.process
    readings, seen = max((len(tie.readings) for tie in theorem.ties.values()), default=1), set[object]()
    for definitions in (general, theorem.definitions):
        for reading in range(readings):
            for takes_recent_first in (False, True):
                own = Version(link, theorem, reading, definitions, process, takes_recent_first)
                if (key := (own.sides, own.concrete, frozenset(own.conditions))) not in seen:
                    seen.add(key)
                    yield own
