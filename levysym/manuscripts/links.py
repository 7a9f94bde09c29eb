"""A link of a chain, and one attempt to decide it with some of the definitions put in."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.facts import Facts
from levysym.algebra.normal import is_zero
from levysym.algebra.tidy import collected
from levysym.algebra.work import budgeted
from levysym.calculus.integral import Ranged, with_our_nodes
from levysym.calculus.limit import Limit
from levysym.calculus.node import Input, generics
from levysym.checking.statement import Statement
from levysym.checking.verdict import Verdict
from levysym.checking.verify import Effort, judged, proof_of
from levysym.manuscripts import assumptions
from levysym.manuscripts.context import Definition, names_in, substituted
from levysym.manuscripts.coverage import Known
from levysym.manuscripts.grounds import Grounds
from levysym.manuscripts.reasoning.sifting import plainly_fails
from levysym.manuscripts.showing import as_the_text_spells, spelled_out, with_own_letters
from levysym.manuscripts.theorems.terms import Theorem
from levysym.proving.rewriting import Rewriter
from levysym.tex.notation import Notation
from levysym.tex.reading.choices import Choice
from levysym.tex.reading.reader import REFUSALS
from levysym.tex.writer import latex

WORK = 4000  # of one attempt
BY_ALGEBRA = "it holds by exact algebra"


@dataclass(frozen=True)
class Link:
    lhs: Expr
    rhs: Expr
    notation: Notation
    definitions: dict[Any, Definition] = field(default_factory=dict)
    conditions: tuple[Any, ...] = ()  # from the text before it
    range: tuple[Any, ...] = ()  # the conditions that are stated with it
    given: tuple[Any, ...] = ()  # from annotations
    doubts: tuple[str, ...] = ()
    decimal: str = ""  # the right side, if it is one printed decimal
    is_rounded: bool = False  # whether it holds other decimals
    starts_with_a_decimal: bool = False  # whether the left side is one
    is_step: bool = False  # whether it is a link of a longer chain, past a first one that states a relation
    sentence: str = ""
    reasons: tuple[Any, ...] = ()  # the equations that the text gives for it, as in "…, since a = b"
    modulus: Expr | None = None
    others: Mapping[Choice, "Link"] = field(default_factory=dict)  # its other readings
    has_two_signs: tuple[bool, bool] = (False, False)  # whether each side has a ± or a ∓
    signs_may_swap: bool = False  # whether its ± only list two values, in any order
    sign: str = "=="
    grounds: Grounds | None = None  # none if nothing is to be reasoned from the text
    presumed: tuple[sp.Basic, ...] = ()  # conditions that the text may take for granted
    is_naming: bool = False  # whether it is a first link with a lone name on its left, which it may define
    is_consequence: bool = False  # whether the words or the layout say that it follows from what stands before
    is_rewritten: bool = False  # whether its sides are printed quite differently
    is_conclusion: bool = False  # whether it is held against the end of its proof
    repeats: str = ""  # where the same formula stands before
    is_for_all: bool = False  # whether the words claim it for all values of all its letters
    theorem: Theorem | None = None  # if it is about a process that the text has set up

    @property
    def known(self) -> Known:
        return Known(self.range, (*self.conditions, *self.given))

    def show(self, expr: Any) -> str:
        if isinstance(expr, Input):
            return "the process"
        expr = with_own_letters(expr, sp.Tuple(self.lhs, self.rhs)) if isinstance(expr, sp.Basic) else expr
        formula = spelled_out(expr if isinstance(expr, sp.Basic) else sp.Symbol(expr.name.removesuffix("_")))
        formula = as_the_text_spells(formula, self.theorem.stage) if self.theorem else formula
        return "$" + latex(formula, self.notation).replace("\\!", "").replace("\n", " ") + "$"


@dataclass
class Attempt:
    """The link with some of the definitions put in."""

    link: Link
    definitions: dict[Any, Definition]

    def __post_init__(self) -> None:
        both, self.used = substituted(sp.Tuple(self.link.lhs, self.link.rhs), self.definitions, self.link.known)
        self.sides = with_our_nodes(both)

    @cached_property
    def conditions(self) -> list[Any]:
        """Those that speak of the link's symbols alone. Of two that contradict each other, the later one holds."""
        kept: list[Any] = []
        letters = sp.Tuple(self.link.lhs, self.link.rhs, *self.sides).free_symbols
        ranges = [c for d in self.used for c in d.range if c.free_symbols <= letters]
        for condition in (
            *reversed(self.link.given),
            *reversed(self.link.range),
            *reversed(self.link.conditions),
            *ranges,
        ):
            try:
                stated = substituted(condition, self.definitions)[0]
                near = (
                    stated.free_symbols & self.sides.free_symbols
                    if condition in self.link.given
                    else stated.free_symbols and names_in(stated) <= names_in(self.sides)
                )
                if near and stated not in kept:
                    Statement.of(self.sides[0], self.sides[1], [*kept, stated])
                    kept.append(stated)
            except REFUSALS:
                continue
        return kept

    def statement(self, positive: bool, conditions: list[Any]) -> Statement:
        whole = sp.Tuple(*self.sides, *conditions)
        left, right, *given = whole.xreplace(assumptions.typed(whole, conditions, positive))
        return Statement.of(left, right, given, self.link.sign, is_usual=positive)

    @cached_property
    def assumed(self) -> list[Any]:
        kept = list(self.conditions)
        for condition in (*assumptions.usual_conditions(self.sides), *self.link.presumed):
            if condition.free_symbols <= self.sides.free_symbols and condition not in kept:
                kept += [condition] * (not Facts([*kept, condition]).contradictory)
        return kept

    @cached_property
    def usual(self) -> Statement:
        return self.statement(True, self.assumed)

    @property
    def is_tied(self) -> bool:
        return any(definition.is_annotation for definition in self.used)

    @property
    def is_emptied(self) -> bool:
        """Whether the text's definitions make both sides 0, though neither is printed so. That shows nothing."""
        is_open = bool(self.used) and not self.is_tied and 0 not in (self.link.lhs, self.link.rhs)
        return is_open and not self.link.rhs.is_number and is_zero(self.sides[0])

    @cached_property
    def is_between_numbers(self) -> bool:
        """Whether the sides are numbers once their sums and integrals are done."""
        if not self.sides[1].is_number or not self.sides[0].has(Ranged):
            return bool(self.sides[0].is_number and self.sides[1].is_number)
        return bool(
            budgeted(
                WORK / 2,
                lambda: collected(Rewriter({}).rewritten(self.usual.lhs, self.usual.facts)).is_number,
                False,
            )
        )

    @cached_property
    def is_comparable(self) -> bool:
        """Whether both sides depend on the same unknowns. A side that an annotation ties to a model may have more."""
        left, right = map(unknown_values, self.sides)
        tied = [
            any(d.is_annotation for d in substituted(side, self.definitions)[1])
            for side in (self.link.lhs, self.link.rhs)
        ]
        return left == right or (tied[0] and right <= left) or (tied[1] and left <= right) or self.is_between_numbers

    def in_own_words(self, verdict: Verdict) -> Verdict:
        """The same refutation with the author's abbreviations left in, so that its repair can name them."""
        kept = [
            d
            for d in self.used
            if isinstance(d.name, sp.Symbol) and not d.is_annotation and d.name in self.link.rhs.free_symbols
        ]
        if not kept:
            return verdict
        plain = Attempt(self.link, {name: d for name, d in self.definitions.items() if d not in kept})
        equations = [sp.Eq(d.name, substituted(d.value, self.definitions)[0]) for d in kept]
        again = judged(plain.statement(True, [*self.assumed, *equations]), Effort(WORK), True, self.link.show)
        evidence = f"{verdict.evidence.removesuffix(f'; {verdict.repair}')}; {again.repair}"
        return (
            replace(verdict, evidence=evidence, repair=again.repair, repaired=again.repaired)
            if again.repair
            else verdict
        )

    def holds(self) -> bool:
        try:
            return not self.sides.has(sp.nan, sp.zoo) and bool(judged(self.usual, Effort(WORK / 2), False))
        except REFUSALS:
            return False

    def grounds(self) -> str:
        """The definitions that were used."""
        show = self.link.show
        ranges = {d.name: f" (for {', '.join(map(show, d.range))})" * bool(d.range) for d in self.used}
        named = [f"{show(d.name)} from {d.where}{ranges[d.name]}" for d in self.used if d.line]
        return f"with {', '.join(named)}: " if named else ""

    def proof(self, is_usual: bool = True) -> Verdict | None:
        """With `is_usual`, one that needs an assumption which the file does not state supports the link."""
        if self._plainly_fails or not _is_provable(self.usual):
            return None
        # What fails with the stated conditions fails without them too, and a failure takes far longer than a proof.
        is_provable = _is_provable(self.statement(False, self.conditions))
        for conditions in [[], self.conditions][: is_provable * (1 + bool(self.conditions))]:
            statement = self.statement(False, conditions)
            if (conditions == self.conditions or _is_provable(statement)) and (
                verdict := judged(statement, Effort(WORK), False)
            ).status == "proved":
                given = f"given {', '.join(map(self.link.show, conditions))}: " * bool(conditions)
                return replace(verdict, evidence=self.grounds() + given + verdict.evidence)
        return self._as_usual(False) if is_usual else None

    @cached_property
    def _plainly_fails(self) -> bool:
        return plainly_fails(self.usual)

    def support(self, is_likely: bool = False) -> Verdict | None:
        """A `verdict` that it holds, or None. It spares the search for a counterexample where only that could come."""
        if verdict := self.proof():
            return verdict
        is_to_be_tried = is_likely or names_in(self.sides[0]) == names_in(self.sides[1])
        if not is_to_be_tried or self._is_beyond_trials or self._plainly_fails:
            return None
        return self._as_usual(False) or None

    def verdict(self, repairs: bool = True, is_likely: bool = False) -> Verdict | None:
        """Without a proof, numbers are tried if the sides have the same unknowns, or it `is_likely` that they agree."""
        if verdict := self.proof():
            return verdict
        searches = self.is_comparable
        if not (searches or is_likely or names_in(self.sides[0]) == names_in(self.sides[1])):
            return None
        verdict = self._as_usual(searches and repairs)
        return None if verdict and self._is_beyond_trials else verdict

    @property
    def _is_beyond_trials(self) -> bool:
        """Whether trial functions may agree for no reason: they fall off at infinity, and meet no level."""
        limits = [limit for limit in self.sides.atoms(Limit) if limit.point.is_infinite]
        cases = [case for own in self.sides.atoms(sp.Piecewise) for _, case in own.args]
        return sp.Tuple(*limits, *cases).has(AppliedUndef)

    def _as_usual(self, repairs: bool) -> Verdict:
        verdict = judged(self.usual, Effort(WORK * (3 if self.is_tied else 1)), repairs, self.link.show)
        if not verdict:
            return replace(verdict, evidence=self.grounds() + verdict.evidence)
        taken = "".join(f" and {self.link.show(c)}" for c in self.assumed)
        domain = f", for positive symbols{taken}" * bool(self.sides.free_symbols)
        evidence = BY_ALGEBRA if verdict.status == "proved" else verdict.evidence
        return replace(verdict, status="supported", evidence=f"{self.grounds()}{evidence}{domain}")


def _is_provable(statement: Statement) -> bool:
    return proof_of(statement, WORK / 2) is not None


def unknown_values(expr: Expr) -> set[Any]:
    calls = (call if call.free_symbols <= expr.free_symbols else call.func for call in expr.atoms(AppliedUndef))
    return {*expr.free_symbols, *generics(expr), *calls}
