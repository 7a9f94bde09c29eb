"""All the rules that the grounds of a link give. Those of an equation are made when one of its letters is asked for."""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.work import lasting
from levysym.calculus.expectation import (
    NOTHING,
    Averaged,
    ChanceOf,
    CovarianceOf,
    IndicatorOf,
    MeanOf,
    Occurs,
    VarianceOf,
)
from levysym.calculus.integral import Ranged, Sum
from levysym.chance.independence import is_family, is_meant
from levysym.chance.laws import readings_of
from levysym.chance.normal_form import NormalForm
from levysym.chance.notes import Notes
from levysym.chance.randomness import name_of
from levysym.errors import LevySymError
from levysym.manuscripts.coverage import Known
from levysym.manuscripts.grounds import Grounds, Held, Premise, Said
from levysym.manuscripts.ledger import PASSAGE
from levysym.manuscripts.reasoning import declared
from levysym.manuscripts.reasoning.equations import EquationRule, Setting, UnrolledRule, is_a_name, rules_of
from levysym.manuscripts.reasoning.letters import letters_of
from levysym.manuscripts.reasoning.rules import OUTSIDE, Rule, Step, by_the_rule, is_quantity, unknowns_in
from levysym.manuscripts.reasoning.usual_names import MomentRule, MonotoneRule, NamedDensity, UsualNames
from levysym.manuscripts.reasoning.world import World, agree
from levysym.manuscripts.statements.statement import Property
from levysym.proving.unknowns import Unknown
from levysym.tex.reading.reader import REFUSALS

FAILURES = (*REFUSALS, LevySymError, NotImplementedError)
MOST_VOTERS = 8


@lasting
def _names(expr: Basic) -> frozenset[str]:
    return frozenset(name_of(part) for part in expr.atoms(sp.Symbol, Unknown) if not part.is_Dummy)


@lasting
def _has_letters_after_a_bar(expr: Basic) -> bool:
    is_conditional = isinstance(expr, Averaged) and any(isinstance(part, Expr) for part in expr.given)
    return is_conditional or any(map(_has_letters_after_a_bar, expr.args))


class Rulebook:
    def __init__(self, grounds: Grounds) -> None:
        self.grounds, self.letters = grounds, letters_of(grounds)
        self.randomness = self.letters.randomness
        self.world = World(self.randomness)
        equations = [held for held in grounds.premises if held.premise.sign == "=="]
        self._equations = [self._with_events(held) for held in (*equations, *self._moments(), *self._of_pairs())]
        self._names = [_names(sp.Tuple(held.premise.lhs, held.premise.rhs)) for held in self._equations]
        self._unrolled_rules: dict[EquationRule, list[UnrolledRule]] = {}
        self._rules_for: dict[Expr, list[Rule]] = {}
        self._made: dict[int, list[EquationRule]] = {}
        known, has_cases = Known(grounds.own, grounds.conditions), any(map(_is_by_cases, (grounds.lhs, grounds.rhs)))
        calls = sp.Tuple(grounds.lhs, grounds.rhs).atoms(Unknown)
        orders = sorted((name_of(call), int(sum(call.orders))) for call in calls)
        self.setting = Setting(self.randomness, self.world, known, self._hidden(), has_cases, grounds.lhs, dict(orders))

    def normal(self, expr: Basic, notes: Notes) -> Basic:
        return NormalForm(self.randomness, notes)(self.with_events(expr))

    def with_events(self, expr: Basic) -> Basic:
        """A letter after the bar is an event if it is one elsewhere."""
        if not self.letters.events or not _has_letters_after_a_bar(expr):
            return expr

        def conditioned(mean: Averaged) -> Expr:
            given = (Occurs(part) if part in self.letters.events else part for part in mean.given)
            return mean.with_arg(len(mean.args) - 2, sp.Tuple(*given))

        return expr.replace(lambda part: isinstance(part, Averaged), conditioned)

    def _with_events(self, held: Held) -> Held:
        lhs, rhs = map(self.with_events, (held.premise.lhs, held.premise.rhs))
        return replace(held, premise=replace(held.premise, lhs=lhs, rhs=rhs)) if self.letters.events else held

    def _said(self, *properties: Property) -> list[Said]:
        return [said for said in self.grounds.declarations if said.declaration.property in properties]

    def _moments(self) -> Iterator[Held]:
        for said in self._said(Property.MEAN, Property.VARIANCE):
            kind = MeanOf if said.declaration.property is Property.MEAN else VarianceOf
            for subject in said.declaration.subjects:
                running = frozenset(subject.free_symbols - {subject})
                lhs, rhs = kind(subject, NOTHING, NOTHING), said.declaration.others[0]
                yield Held(Premise(lhs, rhs, said.where, quantified=running), 0, is_cited=True)

    def _of_pairs(self) -> Iterator[Held]:
        for said in self._said(Property.UNCORRELATED, Property.CORRELATED, Property.DISJOINT):
            kind, subjects = said.declaration.property, said.declaration.subjects
            for pair in itertools.combinations(subjects[:4] * (not any(map(is_family, subjects))), 2):
                lhs, rhs = CovarianceOf(*pair, NOTHING, NOTHING), sp.S.Zero
                if kind is Property.DISJOINT:
                    lhs = ChanceOf(sp.And(*map(Occurs, pair)), NOTHING, NOTHING)
                elif kind is Property.CORRELATED:
                    rhs = said.declaration.others[0] * sp.sqrt(
                        sp.Mul(*(VarianceOf(own, NOTHING, NOTHING) for own in pair))
                    )
                yield Held(Premise(lhs, rhs, said.where), 0, is_cited=True)

    def _hidden(self) -> dict[sp.Symbol, frozenset[Expr]]:
        found = defaultdict(set)
        for premise in (held.premise for held in self._equations if is_a_name(held.premise.lhs)):
            for letter in premise.rhs.free_symbols - premise.lhs.free_symbols:
                found[letter].add(premise.lhs)
        return {letter: frozenset(names) for letter, names in found.items()}

    def rules_for(self, unknown: Expr) -> list[Rule]:
        """Those that may replace it, the cheapest first."""
        if unknown not in self._rules_for:
            rules = (rule for rule in self._with_its_names(unknown) if _is_worth_a_try(rule, unknown))
            self._rules_for[unknown] = sorted(rules, key=lambda rule: rule.cost)
        return self._rules_for[unknown]

    def _with_its_names(self, unknown: Expr) -> Iterator[Rule]:
        variables = self.randomness.variables(unknown.body) if isinstance(unknown, MeanOf) else ()
        own = _names(sp.Tuple(*variables)) if variables else _names(unknown) if unknown.args else {unknown.name}
        wanted = {name_of(unknown)} if isinstance(unknown, Unknown) else own
        wanted = wanted & self.randomness.names or wanted
        for number, names in enumerate(self._names):
            if wanted <= names:
                yield from (rules := self._of_equation(number))
                yield from (unrolled for rule in rules if rule.is_recursive for unrolled in self._unrolled(rule))
        if isinstance(unknown, (MeanOf, Unknown)):
            yield from self._declared

    def speaks_of(self, quantity: Expr) -> bool:
        """Whether some equation has one of its letters."""
        names = _names(quantity)
        return any(not names.isdisjoint(own) for own in self._names)

    def is_declared(self, quantity: Expr) -> bool:
        """Whether a rule applies to it that comes from no equation."""
        return any(_applies(rule, quantity) for rule in self._declared)

    def has_rivals(self, premise: Premise) -> bool:
        """Whether another statement gives its name another formula. Then they may belong to different models."""

        def kind(side: Expr) -> object:
            return name_of(side) if isinstance(side, Unknown) else side

        others = (held.premise for held in self._equations if held.premise.formula != premise.formula)
        return any(kind(other.lhs) == kind(premise.lhs) and other.rhs != premise.rhs for other in others)

    def is_contested(self, premise: Premise) -> bool:
        """Whether two of the closed formulas for its name have different values."""
        same = (held.premise for held in self._equations if held.premise.lhs == premise.lhs)
        closed = list({own.formula: own.rhs for own in same if not own.rhs.has(Averaged, Unknown)}.values())[:6]
        try:
            pairs = ((pair, self.world.point(sp.Tuple(*pair))) for pair in itertools.pairwise(closed))
            return any(agree(*(self.world.value(side, point or {}) for side in pair)) is False for pair, point in pairs)
        except FAILURES:
            return True

    def _unrolled(self, rule: EquationRule) -> list[UnrolledRule]:
        """Down to the first members that the link has, or that a premise gives."""
        if rule not in self._unrolled_rules:
            sides = [self.grounds.lhs, self.grounds.rhs, *(held.premise.lhs for held in self._equations[:PASSAGE])]
            calls = (call for call in sp.ordered(sp.Tuple(*sides).atoms(Unknown)) if len(call.points) == 1)
            is_near = isinstance(rule.pivot, Unknown) and (rule.is_near or rule.is_cited)
            firsts = [c.points[0] for c in calls if is_near and c.name == rule.pivot.name and c.points[0] in (0, 1)]
            self._unrolled_rules[rule] = [UnrolledRule(rule, first) for first in dict.fromkeys(firsts)]
        return self._unrolled_rules[rule]

    def _of_equation(self, number: int) -> list[EquationRule]:
        if number not in self._made:
            try:
                self._made[number] = list(rules_of(self._equations[number], self.setting))
            except FAILURES:
                self._made[number] = []
            held = self._equations[number]
            for rule in self._made[number]:
                is_far = not (rule.is_near or rule.is_cited)
                rule.has_rivals = (
                    is_far and is_quantity(rule.pivot) and is_a_name(held.premise.lhs) and self.has_rivals(held.premise)
                )
        return self._made[number]

    @cached_property
    def _declared(self) -> list[Rule]:
        independent = [
            declared.IndependenceRule(said, self.setting)
            for said in self._said(Property.INDEPENDENT, Property.PAIRWISE)
        ]
        for rule in independent:
            rule.beside = [other for other in independent if other is not rule]
        alike = [declared.AlikeRule(said, self.setting) for said in self._said(Property.ALIKE)]
        laws: dict[Expr, list[declared.LawRule]] = {}
        for said in self._said(Property.LAW):
            for subject in (own for own in said.declaration.subjects if own not in laws):
                laws[subject] = self._readings(said, subject, independent)
        by_law = [rule for rules in laws.values() for rule in rules]
        monotone = MonotoneRule(self._said(Property.INCREASING, Property.DECREASING))
        return [
            *independent,
            *by_law,
            *alike,
            *self._sums(),
            *self._steps(laws),
            *self._by_names(),
            monotone,
            UsualNames(self.randomness),
            *(NamedDensity(reading, self.grounds.declarations) for reading in range(2)),
        ]

    def _readings(
        self, said: Said, subject: Expr, others: Sequence[declared.IndependenceRule]
    ) -> list[declared.LawRule]:
        """Where books differ, the readings under which the most of the text's own formulas hold."""
        law = said.declaration.law
        assert law is not None
        readings = readings_of(law.family, law.parameters)
        if law.reading is not None and readings:
            readings = (replace(readings_of(law.family, [sp.Dummy()] * len(law.parameters))[law.reading], clause=""),)
        rules = [declared.LawRule(said, subject, reading, others, self.setting) for reading in readings]
        if len(rules) < 2:
            return rules
        votes = [self._votes(rule) for rule in rules]
        if any(count for rule, count in zip(rules, votes, strict=True) if not rule.reading.is_rare):
            votes = [count * (not rule.reading.is_rare) for rule, count in zip(rules, votes, strict=True)]
        best = [rule for rule, count in zip(rules, votes, strict=True) if count == max(votes)]
        for number, rule in enumerate(best):
            rule.cost += number / 5
            rule.only_excuses = rule.reading.is_rare and any(not other.reading.is_rare for other in best)
        return best

    def _votes(self, rule: declared.LawRule) -> int:
        """The premises that hold by the law alone."""
        name, votes = name_of(rule.subject), 0
        voters = [
            held.premise for held, names in zip(self._equations, self._names, strict=True) if _is_about(name, names)
        ]
        for premise in voters[:MOST_VOTERS]:
            try:
                sides = before = self.normal(sp.Tuple(premise.lhs, premise.rhs), notes := Notes())
                for own in (UsualNames(self.randomness), rule):
                    sides = self.normal(Step(own, rule.subject).applied(sides, notes), notes)
                point = self.world.point(sides, [*notes.required, *notes.presumed].copy) if sides != before else None
                if point is not None and not sides.has(MeanOf, Unknown):
                    votes += bool(agree(*(self.world.value(side, point) for side in sides)))
            except FAILURES:
                continue
        return votes

    def _everything(self) -> Iterator[Basic]:
        yield from (self.grounds.lhs, self.grounds.rhs)
        yield from (side for held in self._equations[:12] for side in (held.premise.lhs, held.premise.rhs))

    def _sums(self) -> Iterator[Rule]:
        """For the variables that are said to count, and those whose masses are summed."""
        summed: dict[Expr, bool] = {}
        for side in (side for side in self._everything() if side.has(Averaged)):
            for event in sp.ordered(side.atoms(sp.Eq)):
                if self.randomness.is_variable(event.lhs) and event.rhs.free_symbols and not event.lhs.has(sp.Dummy):
                    is_given = any(event in mean.given for mean in side.atoms(Averaged)) and side.has(Ranged)
                    summed[event.lhs] = summed.get(event.lhs, False) or is_given
        sides = sp.Tuple(self.grounds.lhs, self.grounds.rhs)
        variables = [own for own, _ in unknowns_in(sides) if self.randomness.is_variable(own) and not own.has(sp.Dummy)]
        for variable in dict.fromkeys([*variables, *summed]):
            counts = (
                s for s in self._said(Property.COUNTS) if any(is_meant(o, variable) for o in s.declaration.subjects)
            )
            if (said := next(counts, None)) is not None or variable in summed:
                for is_upward in (False, True):
                    splits_all, least = summed.get(variable, False), self._least_value(variable)
                    yield declared.SumRule(variable, said, is_upward, splits_all, least, self.setting)

    def _least_value(self, variable: Expr) -> int:
        """1 if its masses are given from there on only."""
        masses = [held.premise for held in self._equations if isinstance(held.premise.lhs, ChanceOf)]
        own = [p for p in masses if p.lhs.event.is_Equality and p.lhs.event.lhs == variable]
        return int(bool(own) and all(p.lhs.event.rhs.is_Symbol and (p.lhs.event.rhs >= 1) in p.range for p in own))

    def _steps(self, with_laws: Collection[Expr]) -> Iterator[Rule]:
        """For a formula that the link holds against two levels which are 1 apart."""
        sides = self.normal(sp.Tuple(self.grounds.lhs, self.grounds.rhs), Notes())
        events = [own.event for own in sp.ordered(sides.atoms(IndicatorOf)) if own.event.is_Relational]
        masses = [event for event in events if event.is_Equality and event.lhs not in with_laws]
        below = {(event.lhs, event.rhs + 1) for event in events if isinstance(event, sp.Le)}
        for value in dict.fromkeys(event.lhs for event in masses if event.args in below):
            counts = (s for s in self._said(Property.COUNTS) if any(is_meant(o, value) for o in s.declaration.subjects))
            yield declared.StepRule(value, next(counts, None))

    def _by_names(self) -> Iterator[Rule]:
        """Those that the use of f_X or M_X suggests."""
        calls = (call for side in self._everything() for call in sp.ordered(side.atoms(Unknown)))
        names = {name_of(call): found for call in calls if (found := declared.index_in(call))}
        sides = sp.Tuple(self.grounds.lhs, self.grounds.rhs)
        for name, (letter, index) in (
            (name, found) for name, found in names.items() if found[1] in self.randomness.names
        ):
            if letter == "M":
                yield MomentRule(name, sp.Symbol(index))
            elif letter in "fp":
                ranges = [(sp.S.Zero, True)] if sides.has(Sum) else [(-sp.oo, False), (sp.S.Zero, False)]
                yield from (declared.DensityRule(sp.Symbol(index), name, *own, self.setting) for own in ranges)


def _is_by_cases(side: Expr) -> bool:
    return isinstance(side, sp.Piecewise) and not side.has(Averaged)


def _is_worth_a_try(rule: Rule, unknown: Expr) -> bool:
    try:
        return rule.is_about(unknown)
    except FAILURES:
        return False


def _applies(rule: Rule, quantity: Expr) -> bool:
    try:
        return by_the_rule(rule, quantity, OUTSIDE).new is not None
    except FAILURES:
        return False


def _is_about(name: str, names: frozenset[str]) -> bool:
    return any(own == name or (own[1:2] == "_" and own.rstrip("}").endswith(name)) for own in names)
