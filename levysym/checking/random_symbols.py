"""Claims about the expectations of `sympy.stats`: proved in the normal form, and refuted by a small joint law."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.facts import Facts
from levysym.algebra.work import budgeted
from levysym.calculus.expectation import Averaged, ChanceOf, CovarianceOf, IndicatorOf, MeanOf, VarianceOf
from levysym.calculus.integral import with_our_nodes
from levysym.chance import from_sympy
from levysym.chance.binders import set_apart
from levysym.chance.closing import closed, pathwise
from levysym.chance.finite import FiniteLaw, small_laws
from levysym.chance.integration import averaged_out
from levysym.chance.laws import Law
from levysym.chance.normal_form import NormalForm
from levysym.chance.notes import Notes
from levysym.chance.randomness import Randomness
from levysym.checking.statement import Statement
from levysym.checking.verdict import Verdict
from levysym.errors import LevySymError, ParameterError
from levysym.proving.unknowns import with_unknowns

LAWS_TRIED = 24
FEWEST_LAWS = 6  # under which an unproved equation must hold
WORK_OF_THE_NORMAL_FORM = 20_000
Judge = Callable[[Statement, bool], Verdict]  # the second argument says whether a repair is wanted
Laws = Mapping[sp.Symbol, Law | from_sympy.Masses]


def verdict_with_chance(lhs: Expr, rhs: Expr, given: tuple[Basic, ...], sign: str, judge: Judge) -> Verdict:
    whole = sp.Tuple(lhs, rhs, *given)
    letters = from_sympy.letters_for(whole)
    laws = {letter: law for own, letter in letters.items() if (law := from_sympy.law_of(own)) is not None}
    claim = _Claim(from_sympy.with_nodes(whole, letters), sign, list(letters.values()), laws, judge)
    form = budgeted(WORK_OF_THE_NORMAL_FORM, claim.in_normal_form, None)
    verdict = None if form is None else claim.by_the_rules(form)
    if verdict is None and not laws:
        verdict = claim.by_small_laws()
    if verdict is None:
        verdict = Verdict("undecided", "no proof, and some of its expectations could not be worked out")
    return replace(verdict, lhs=lhs, rhs=rhs, sign=sign, repaired=None)


class _Claim:
    """`whole` has the two sides and then the conditions."""

    def __init__(self, whole: sp.Tuple, sign: str, variables: list[sp.Symbol], laws: Laws, judge: Judge) -> None:
        self._whole, self._sign, self._variables, self._laws, self._judge = whole, sign, variables, laws, judge
        self._randomness = Randomness(frozenset(variable.name for variable in variables))
        self._normal = NormalForm(self._randomness, Notes())

    def in_normal_form(self) -> sp.Tuple:
        """With the variables averaged out that have a distribution."""
        form = self._normal(with_unknowns(with_our_nodes(self._whole)))
        for variable in self._laws:
            form = self._normal(form.replace(lambda part: isinstance(part, MeanOf), partial(self._over, variable)))
        return form

    def _over(self, variable: sp.Symbol, mean: MeanOf) -> Expr:
        present, law, normal = self._randomness.variables(mean.body), self._laws[variable], self._normal
        if variable not in present or mean.given or not present <= self._laws.keys():
            return mean
        if not isinstance(law, Law):
            return sp.Add(
                *(mass * mean.with_arg(0, normal.put(set_apart(mean.body), variable, at)) for at, mass in law)
            )
        levels = [own.event.rhs for own in mean.atoms(IndicatorOf) if own.event.is_Relational and law.is_discrete]
        normal.notes.add_proviso("the levels are whole" * any(own.is_integer is None for own in levels))
        return averaged_out(mean, variable, law, normal)

    def _statement(self, sides: sp.Tuple, conditions: sp.Tuple) -> Statement:
        (lhs, rhs), given = closed(sp.Tuple(sides, conditions), self._randomness, str)
        return Statement.of(lhs, rhs, [*given, *self._normal.notes.required], self._sign)

    def by_the_rules(self, form: sp.Tuple) -> Verdict | None:
        """Expectations that are left may be tied to each other, so with those only a proof counts."""
        sides, conditions, notes = form[:2], form[2:], self._normal.notes
        try:
            statement = self._statement(sides, conditions)
        except ParameterError:  # the conditions rule out those under which an expectation is finite
            return None
        if not all(statement.facts.holds(condition) for condition in notes.supposed):
            return None
        is_plain = not form.has(Averaged, *self._variables)
        verdict = self._judge(statement, is_plain)
        for own in (sides, self._whole[:2].replace(lambda part: isinstance(part, VarianceOf), _as_a_square)):
            is_open = not is_plain and verdict.status != "proved" and not own.has(ChanceOf, CovarianceOf)
            if is_open and (inside := pathwise(own, self._randomness)) is not None:
                verdict = self._judge(self._statement(self._normal(inside), conditions), False)
        if not is_plain and verdict.status != "proved" or (notes.provisos and not verdict):
            return None
        start = "by the laws of its variables" if is_plain and self._laws else "by the rules of expectation"
        needed = [c for c in notes.required if not Facts(c for c in conditions if c.is_Relational).holds(c)]
        start += f", for {' and '.join(map(str, needed))}" * bool(needed)
        evidence = f"{start}: {verdict.evidence}" + "".join(f"; if {clause}" for clause in notes.provisos)
        return replace(verdict, status="supported" if notes.provisos else verdict.status, evidence=evidence)

    def by_small_laws(self) -> Verdict | None:
        holding = 0
        for law in small_laws(self._variables, LAWS_TRIED):
            verdict = self._under(law)
            if verdict is not None and verdict.status == "refuted":
                return replace(verdict, evidence=f"{_described(law, self._variables)}: {verdict.evidence}")
            holding += bool(verdict)
        if holding < FEWEST_LAWS or self._sign != "==":
            return Verdict("undecided", f"no proof, and no counterexample among {holding} small joint laws")
        return Verdict("supported", f"no proof, but it holds under {holding} small joint laws")

    def _under(self, law: FiniteLaw) -> Verdict | None:
        """None if the law breaks a condition, or leaves a side without a value."""
        try:
            conditions = [law.value(condition, outcome) for condition in self._whole[2:] for outcome in law.outcomes]
            lhs, rhs = sides = law.value(self._whole[:2], law.outcomes[0])
            if sp.false in conditions or sides.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
                return None
            return self._judge(Statement.of(lhs, rhs, [c for c in conditions if c != sp.true], self._sign), False)
        except (LevySymError, TypeError):
            return None


def _as_a_square(variance: VarianceOf) -> Expr:
    return MeanOf((variance.body - MeanOf(*variance.args)) ** 2, variance.given, variance.measure)


def _described(law: FiniteLaw, variables: list[sp.Symbol]) -> str:
    def listed(values: list[Basic]) -> str:
        return str(values[0]) if len(values) == 1 else f"({', '.join(map(str, values))})"

    outcomes = ", ".join(listed([outcome[own] for own in variables]) for outcome in law.outcomes)
    return f"if {listed(list(variables))} is each of {outcomes} with probability 1/{len(law.outcomes)}"
