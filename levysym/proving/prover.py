"""Show that a difference is 0, or has a sign, by exact rules. A failure proves nothing either way."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.divisors import NoRuleError, OpenSignError, divisors, zero_factors
from levysym.algebra.facts import Facts
from levysym.algebra.normal import is_zero
from levysym.algebra.special import special_forms
from levysym.algebra.tidy import size
from levysym.algebra.work import budgeted, spend
from levysym.calculus.causal import Causal
from levysym.calculus.infinity import is_plainly_infinite
from levysym.calculus.integral import Ranged, no_estimates
from levysym.errors import LimitError
from levysym.proving import cases, merging
from levysym.proving.differentiation import differentiations
from levysym.proving.induction import Goal, inductions
from levysym.proving.inequalities import Bounds, Guess
from levysym.proving.rewriting import Rewriter
from levysym.proving.roots import is_zero_by_roots, with_ordered_roots
from levysym.proving.transform_domain import independent
from levysym.proving.unknowns import Smoothness, smoothness_in, with_unknowns

MOST_CASES = 120
DEEPEST_TACTIC = 3
LARGEST_FORM = 1000  # in operations; on a larger one the tactics only use up the budget
WORK_OF_A_SIDE_CONDITION = 250
Finish = Callable[[Expr, Facts, list[Expr]], bool]


class Prover:
    """`borders` gathers what the proof divided by or branched on. A slip would hide where one of them is 0."""

    def __init__(self, guess: Guess = lambda expr, facts: frozenset()) -> None:
        self.steps: dict[str, None] = {}
        self.borders: dict[Expr, None] = {}
        self._guess, self._cases = guess, 0
        self._smooth: Smoothness = {}
        self._poles: list[Expr] = []

    @no_estimates()
    def proof(self, lhs: Expr, rhs: Expr, facts: Facts, sign: str = "==") -> tuple[str, ...] | None:
        """The steps of a proof, or None. `sign` is ==, <, <=, > or >=."""
        if lhs == rhs and "=" in sign:
            return ("the two sides are the same formula",)
        lhs, rhs, *conditions = claim = with_unknowns(sp.Tuple(lhs, rhs, *facts.conditions))
        facts = facts if tuple(conditions) == facts.conditions else Facts(conditions)
        self._smooth, self._poles = smoothness_in(claim), [*divisors(lhs), *divisors(rhs)]
        if is_plainly_infinite(lhs) or is_plainly_infinite(rhs):
            infinite, gap = (lhs, rhs) if is_plainly_infinite(lhs) else (rhs, lhs)
            finish, last = (lambda form, *_: sign == "==" and form == infinite), "the value is infinite"
        elif sign == "==":
            gap, finish = lhs - rhs, partial(self._vanishes, 0)
            last = "the difference is 0 as a rational function of its independent parts"
        else:
            gap, finish = (rhs - lhs if "<" in sign else lhs - rhs), partial(self._has_sign, "=" not in sign)
            last = "the difference has the sign that is claimed"
        with contextlib.suppress(LimitError, ZeroDivisionError, NoRuleError):
            if self._by_cases(gap, gap, facts, finish):
                return (*self.steps, last)
            # The rules may take apart a nest whose sums converge only as the claim has them.
            if any(node.body.has(Ranged) for node in gap.atoms(Ranged)) and (whole := merging.merged(gap)) != gap:
                self.steps = {"add up the sums or integrals over the same range": None}
                if self._by_cases(whole, whole, facts, finish):
                    return (*self.steps, last)
        return None

    def _by_cases(self, original: Expr, expr: Expr, facts: Facts, finish: Finish) -> bool:
        """`expr` is the original as rewritten so far. An equation sends us back, as a rule may have divided by it."""
        self._cases += 1
        if self._cases > MOST_CASES:
            return False
        spend(2 + size(expr) / 10)
        reduced, fewer = cases.without_equations(original, facts, self.steps)
        if fewer != facts:
            original, expr, facts = reduced, reduced, fewer
        if facts.contradictory:
            return True
        if expr.has(sp.nan, sp.zoo) and not expr.has(sp.Piecewise):
            return False
        facts = with_ordered_roots(expr, facts)
        rewriter = Rewriter(self.steps, self._smooth)
        form = cases.without_nil_nodes(rewriter.rewritten(expr, facts), facts)
        wanted = [*rewriter.open_signs]
        self.borders |= dict.fromkeys([*wanted, *(d for d in divisors(form) if d not in self._poles)])
        if finish(form, facts, wanted):
            return True
        if (bound := self._provable_sign(rewriter.open_signs, form, facts)) is not None:
            return self._by_cases(original, form, facts.plus(bound), finish)
        split = self._split(form, facts, wanted)
        if not split:
            return False
        self.borders[split[0].lhs - split[0].rhs] = None
        self.steps[f"take the cases {' and '.join(map(str, split))}"] = None
        defined = (case for case in split if not self._is_a_pole(case, facts))
        return all(self._by_cases(original, form, facts.plus(case), finish) for case in defined)

    def _provable_sign(self, gaps: Iterable[Expr], form: Expr, facts: Facts) -> Boolean | None:
        """A side condition that does not show at once, but follows as an inequality."""
        open_ = [gap for gap in gaps if gap.free_symbols <= form.free_symbols and len(facts.signs(gap)) > 1]
        for gap, side in itertools.product(open_[:2], (1, -1)):
            search = partial(Bounds({}, self._guess, []).is_above_zero, side * gap, facts, True, 2)
            if gap.is_Symbol or not budgeted(WORK_OF_A_SIDE_CONDITION, search, False):
                continue
            if (bound := side * gap > 0) not in facts.conditions and bound.is_Relational:
                return bound
        return None

    def _split(self, form: Expr, facts: Facts, wanted: list[Expr]) -> list[Boolean]:
        found = cases.of_branches(form, facts) or cases.of_signs(wanted, form, facts)
        found = found or cases.of_branches(independent(form, facts), facts) or cases.of_arguments(form, facts)
        return [case for case in found or () if case.is_Relational] if all(c != sp.true for c in found or ()) else []

    def _is_a_pole(self, case: Boolean, facts: Facts) -> bool:
        """Whether the claim itself divides by 0 in this case, and so says nothing of it."""
        if not isinstance(case, sp.Eq):
            return False
        poles = {factor for pole in self._poles for factor in zero_factors(pole, facts)}
        return bool(factors := zero_factors(case.lhs - case.rhs, facts)) and poles.issuperset(factors)

    def _is_nil(self, form: Expr, facts: Facts) -> bool:
        spend(1 + size(form) / 4)
        return is_zero(form, facts) or ((spelled := special_forms(form, facts)) != form and is_zero(spelled, facts))

    def _vanishes(self, depth: int, form: Expr, facts: Facts, wanted: list[Expr]) -> bool:
        if self._is_nil(form, facts):
            return True
        if cases.of_branches(form, facts):
            return False
        reduced = independent(form, facts) if form.has(Causal) else form
        if reduced != form:
            self.steps["compare the Laplace transforms of the functions that have the same argument"] = None
            if self._is_nil(reduced := Rewriter(self.steps).rewritten(reduced, facts), facts):
                return True
        if is_zero_by_roots(reduced, facts, self.steps):
            return True
        try:
            form = merging.aligned(merging.joined(form, facts), facts)
        except OpenSignError as error:
            wanted.append(error.gap)
        except NoRuleError:
            pass
        for step, goals in self._tactics(form, facts) if depth < DEEPEST_TACTIC and size(form) < LARGEST_FORM else ():
            before = dict(self.steps)
            self.steps[step] = None
            if all(self._by_cases(goal, goal, known, partial(self._vanishes, depth + 1)) for goal, known in goals):
                return True
            for undone in self.steps.keys() - before:
                del self.steps[undone]
        return False

    def _tactics(self, form: Expr, facts: Facts) -> Iterator[tuple[str, list[Goal]]]:
        if self._is_nil(Rewriter(self.steps).rewritten(form, facts), facts) or self._is_nil(form, facts):
            yield "bring sums and integrals to a common range", []
        with contextlib.suppress(NoRuleError):
            if self._is_nil(Rewriter(self.steps).rewritten(merging.merged(form), facts), facts):
                yield "add up the sums or integrals over the same range", []
        for other in merging.turned(form, facts):
            with contextlib.suppress(NoRuleError):
                whole = merging.merged(merging.aligned(other, facts))
                if self._is_nil(Rewriter(self.steps).rewritten(whole, facts), facts):
                    yield "change the variable or the order of a sum or an integral", []
        for goals in differentiations(form, facts):
            yield "differentiate, and compare at one point", goals
        for goals in inductions(form, facts):
            yield "use induction, with a recurrence whose certificate is checked", goals

    def _has_sign(self, strict: bool, form: Expr, facts: Facts, wanted: list[Expr]) -> bool:
        if not strict and self._vanishes(DEEPEST_TACTIC, form, facts, wanted):
            return True
        # A strict inequality does not pass to the zeros of a divisor by continuity.
        own = {factor for pole in self._poles for factor in zero_factors(pole, facts)}
        new = [factor for d in divisors(form) for factor in zero_factors(d, facts) if factor not in own]
        wanted += new
        if cases.of_branches(form, facts) or (strict and new):
            return False
        return Bounds(self.steps, self._guess, wanted).is_above_zero(form, facts, strict)
