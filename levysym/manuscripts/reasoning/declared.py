"""The rules that declarations give: laws, independence, equal laws, and E g(X) as a sum or an integral."""

import itertools
import re
from collections.abc import Sequence

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.facts import Facts
from levysym.calculus.expectation import IndicatorOf, MeanOf
from levysym.calculus.integral import Product, Sum
from levysym.chance.binders import set_apart
from levysym.chance.independence import Independence, is_family, is_meant, split, with_a_fixed_count
from levysym.chance.integration import VALUE, averaged_out, in_support
from levysym.chance.laws import PROCESSES, Law, Reading
from levysym.chance.normal_form import NormalForm
from levysym.chance.notes import Notes
from levysym.chance.randomness import name_of
from levysym.manuscripts.grounds import Said
from levysym.manuscripts.reasoning.equations import Setting
from levysym.manuscripts.reasoning.rules import Rule, Site, Source
from levysym.manuscripts.showing import printed
from levysym.manuscripts.statements.statement import Property
from levysym.proving.unknowns import Unknown, with_unknowns

MOST_TIMES = 3  # of a process in one expectation


def index_in(function: Expr) -> tuple[str, str] | None:
    """The letter and the index of a call such as f_X(x)."""
    found = isinstance(function, Unknown) and re.fullmatch(r"(\w)_\{?(?:\\mathrm\{)?(\w)\}*", name_of(function))
    return (found[1], found[2]) if found and len(function.points) == 1 else None


class IndependenceRule(Rule):
    cost = 0.5

    def __init__(self, said: Said, setting: Setting) -> None:
        subjects, others = said.declaration.subjects, said.declaration.others
        is_pairwise = said.declaration.property is Property.PAIRWISE
        self.independence, self._setting = Independence(subjects, others, said.declaration.given, is_pairwise), setting
        self.beside: Sequence[IndependenceRule] = ()  # the others of its link
        named = ", ".join(["{}"] * len((*subjects, *others)))
        self.sources = (Source(f"the independence of {named}", (*subjects, *others), said.where),)

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        if not isinstance(unknown, MeanOf) or unknown.measure:
            return None
        normal, rules = NormalForm(self._setting.randomness, notes), [self, *self.beside]
        plain = [rule.independence for rule in rules if not rule.independence.given]
        if not self.independence.given and (found := with_a_fixed_count(unknown, plain, normal)) is not None:
            notes.sources |= dict.fromkeys(source for rule in rules if found.has(Product) for source in rule.sources)
            return found
        return split(unknown, self.independence, normal)


class AlikeRule(Rule):
    """An expectation of one of several variables with the same law is that of the first."""

    cost = 0.7

    def __init__(self, said: Said, setting: Setting) -> None:
        self._subjects, self._setting = said.declaration.subjects, setting
        self.sources = (Source("the common law of {}", self._subjects[:1], said.where),)

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        if not isinstance(unknown, MeanOf) or unknown.given or unknown.measure:
            return None
        variables, first = self._setting.randomness.variables(unknown.body), self._subjects[0]
        if len(variables) != 1 or not any(is_meant(own, *variables) for own in self._subjects):
            return None
        if isinstance(first, Unknown) and is_family(first):
            first = first.func(*first.args[:3], *[sp.S.One] * len(first.points))
        elif not all(type(variable) is type(first) for variable in variables):
            return None
        return None if first in variables else unknown.xreplace(dict.fromkeys(variables, first))


class LawRule(Rule):
    """One reading of the law of one subject. A variable is averaged out if all beside it are independent of it."""

    def __init__(
        self, said: Said, subject: Expr, reading: Reading, others: Sequence[IndependenceRule], setting: Setting
    ) -> None:
        assert said.declaration.law is not None
        self.subject, self.reading, self._others, self._setting = subject, reading, others, setting
        self._parameters, self._is_process = said.declaration.law.parameters, said.declaration.law.family in PROCESSES
        self.sources = (Source("the law of {}", (subject,), said.where),)
        self.is_conditional = bool(said.declaration.given)
        self._given, self.cost = sp.Tuple(*said.declaration.given), 0.9

    def _is_subject(self, variable: Basic) -> bool:
        if isinstance(variable, Unknown):
            is_fixed = not any(variable.orders) and not self._setting.randomness.is_random(sp.Tuple(*variable.points))
            return is_fixed and is_meant(self.subject, variable) and (self._is_process or not self.subject.is_Symbol)
        return variable == self.subject and not self._is_process

    def _law(self, variable: Expr) -> Law:
        """The parameters of a family move with its index."""
        is_indexed = isinstance(variable, Unknown) and is_family(self.subject)
        at = dict(zip(self.subject.points, variable.points, strict=False)) if is_indexed else {}
        return self.reading.law(*(parameter.xreplace(at) for parameter in self._parameters))

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        if not self._setting.randomness.variables(sp.Tuple(*self._parameters)) <= set(self._given):
            return None
        if isinstance(unknown, MeanOf):
            found = self._of_a_mean(unknown, notes)
        else:
            found = None if self._given else self._of_a_name(unknown, notes)
        notes.add_proviso(self.reading.clause * (found is not None))
        return found

    def _of_a_mean(self, mean: MeanOf, notes: Notes) -> Expr | None:
        variables = self._setting.randomness.variables(mean.body) - set(self._given)
        own = [variable for variable in sp.ordered(variables) if self._is_subject(variable)]
        if (
            not own
            or not set(mean.given) <= set(self._given)
            or mean.measure
            or any(not v.free_symbols <= mean.free_symbols for v in own)
        ):
            return None
        own = own if self._is_process else own[:1]
        if (rest := variables - set(own)) and not self._parts(own, rest, notes):
            return None
        normal = NormalForm(self._setting.randomness, notes)
        if self._given:
            inner = (
                None
                if self._is_process
                else averaged_out(mean.with_arg(1, self._given), own[0], self._law(own[0]), normal)
            )
            return None if inner is None else mean.with_arg(0, inner)
        return (
            self._by_increments(mean, own, normal)
            if self._is_process
            else averaged_out(mean, own[0], self._law(own[0]), normal)
        )

    def _parts(self, own: Sequence[Basic], rest: frozenset[Basic], notes: Notes) -> bool:
        rules = (rule for rule in self._others if rule.independence.given == self._given.args)
        rule = next((rule for rule in rules if rule.independence.parts(own, rest)), None)
        notes.sources |= dict.fromkeys(rule.sources if rule else ())
        return rule is not None

    def _by_increments(self, mean: MeanOf, values: Sequence[Expr], normal: NormalForm) -> Expr | None:
        """The last value is the one before it plus an independent increment."""
        times = [value.points[0] for value in values if len(value.points) == 1]
        known = self._setting.known
        facts = Facts([*known.own, *(s > 0 for s in sorted(sp.Tuple(*times).free_symbols, key=str))])
        facts = facts if (more := facts.plus(*known.earlier)).contradictory else more
        orders = itertools.permutations(range(len(times))) if len(times) == len(values) <= MOST_TIMES else ()
        for order in orders:
            rising = [times[a] <= times[b] for a, b in itertools.pairwise(order)]
            if all(condition == sp.true or facts.holds(condition) for condition in rising):
                normal.notes.suppose(*rising, times[order[0]] >= 0)
                last, before = values[order[-1]], values[order[-2]] if order[1:] else sp.S.Zero
                law = self.reading.law(*self._parameters, last.points[0] - (before.points[0] if order[1:] else 0))
                return averaged_out(mean, last, law, normal, before)
        return None

    def _of_a_name(self, call: Expr, notes: Notes) -> Expr | None:
        """f_X is the density of X."""
        letter, index = index_in(call) or ("", "")
        if letter not in ("f", "p") or not self.subject.is_Symbol or index != self.subject.name or self._is_process:
            return None
        notes.add_proviso(f"${letter}_{index}$ is the density")
        return density_at(self._law(self.subject), call.points[0], int(call.orders[0]), notes)


def density_at(law: Law, point: Expr, order: int, notes: Notes) -> Expr:
    notes.require(*law.conditions)
    notes.presume(*in_support(law, point))
    value = law.density(VALUE).diff(VALUE, order).xreplace({VALUE: point})
    return sp.Piecewise((value, sp.And(*in_support(law, point))), (0, True))


class SumRule(Rule):
    """For a variable in 0, 1, 2, …, an expectation is a sum over its values. `is_upward` sums the tail of X ≤ k."""

    def __init__(
        self, variable: Expr, said: Said | None, is_upward: bool, splits_all: bool, least: int, setting: Setting
    ) -> None:
        """With `splits_all`, an expectation without the variable is split by its values too."""
        self._variable, self._is_upward, self._splits_all, self._setting = variable, is_upward, splits_all, setting
        self.sources = () if said is None else (Source("the values of {}", (variable,), said.where),)
        self._least = least
        self.is_firm, self.cost = said is not None, 1.2 + 0.2 * is_upward

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        variable, randomness = self._variable, self._setting.randomness
        if not isinstance(unknown, MeanOf) or unknown.given:
            return None
        events = [
            f.event for f in sp.Mul.make_args(unknown.body) if isinstance(f, IndicatorOf) and f.event.is_Relational
        ]
        event = next((event for event in events if event.lhs == variable), None)
        if (event is not None and event.is_Equality) or (self._is_upward and event is None):
            return None
        if variable not in randomness.variables(unknown.body) and not self._splits_all:
            return None
        if not self.sources or self._least:
            notes.add_proviso(f"${printed(variable)}$ takes the values {'0, ' * (not self._least)}1, 2, …")
        rest = set_apart(unknown.body if event is None else unknown.body / IndicatorOf(event))
        term = unknown.with_arg(0, rest * IndicatorOf(sp.Eq(variable, VALUE, evaluate=False)))
        if event is None:
            return Sum.of(term, VALUE, self._least, sp.oo)
        end = sp.floor(event.rhs) if event.rhs.is_number else event.rhs
        if self._is_upward:
            return unknown.with_arg(0, rest) - Sum.of(term, VALUE, end + 1, sp.oo)
        return Sum.of(term, VALUE, self._least, end).closed(Facts())


class StepRule(Rule):
    """With whole values, R = v is R ≤ v but not R ≤ v − 1."""

    def __init__(self, value: Expr, said: Said | None) -> None:
        self._value, self.is_firm = value, said is not None
        self.sources = () if said is None else (Source("the values of {}", (value,), said.where),)

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        factors = sp.Mul.make_args(unknown.body) if isinstance(unknown, MeanOf) else ()
        masses = (
            f for f in factors if isinstance(f, IndicatorOf) and f.event.is_Equality and f.event.lhs == self._value
        )
        if (mass := next(masses, None)) is None or mass.event.rhs.is_integer is False:
            return None
        notes.add_proviso(f"${printed(self._value)}$ takes whole values" * (not self.is_firm))
        level = mass.event.rhs
        step = IndicatorOf(sp.Le(self._value, level)) - IndicatorOf(sp.Le(self._value, level - 1))
        return unknown.with_arg(0, unknown.body / mass * step)


class DensityRule(Rule):
    """E g(X) is the integral or the sum of g against f_X, from `low` on."""

    is_firm = False

    def __init__(self, variable: sp.Symbol, density: str, low: Expr, is_discrete: bool, setting: Setting) -> None:
        self._is_discrete = is_discrete
        self._variable, self._density, self._low, self._setting = variable, density, low, setting
        self.cost = 1.3 + 0.1 * (low == 0)

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        variable, normal = self._variable, NormalForm(self._setting.randomness, notes)
        if not isinstance(unknown, MeanOf) or unknown.given or unknown.measure:
            return None
        is_a_mass = any(own.event.is_Equality for own in unknown.atoms(IndicatorOf))
        if normal.randomness.variables(unknown.body) != {variable} or (is_a_mass and not self._is_discrete):
            return None
        kind, values = ("mass function", ", on 0, 1, 2, …") if self._is_discrete else ("density", ", on [0, ∞)")
        notes.add_proviso(f"${self._density}$ is the {kind} of ${variable.name}$" + values * (self._low == 0))
        law = Law(lambda x: with_unknowns(sp.Function(self._density)(x)), self._low, sp.oo, (), self._is_discrete)
        return averaged_out(unknown, variable, law, normal)
