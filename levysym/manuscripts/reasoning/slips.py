"""The small edits after which a link would follow. They are sifted in the trial world, and then proved."""

import cmath
import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.field import factored
from levysym.algebra.tidy import size
from levysym.algebra.work import budgeted, spend
from levysym.calculus.expectation import Averaged, IndicatorOf, MeanOf
from levysym.calculus.integral import Ranged
from levysym.calculus.limit import Limit
from levysym.checking.edits import Edit, places, plain_edits, term_name
from levysym.manuscripts.ledger import PASSAGE
from levysym.manuscripts.reasoning.declared import StepRule, SumRule
from levysym.manuscripts.reasoning.rulebook import FAILURES
from levysym.manuscripts.reasoning.search import State
from levysym.manuscripts.reasoning.solving import solved
from levysym.manuscripts.reasoning.world import FREE, agree
from levysym.proving.unknowns import Unknown

LARGEST_PART = 24  # in operations, of a factor or a term that is taken from the link
LARGEST_NEW_PART = 7  # of one that is not in it
SECANT_STEPS = 6
WORK_OF_A_KIND = 1000  # of edits, for each that fits
_FACTORS = [sp.Rational(n) ** power for n in (2, 3, 4, 6) for power in (1, -1)]
_TERMS = [sign * sp.S(n) for n in (1, 2, sp.S.Half) for sign in (1, -1)]


@dataclass
class Slips:
    """Of side `which` of the link, at one state of the search. It `is_bold` if the link is surely meant to follow."""

    state: State
    which: int
    is_bold: bool

    @cached_property
    def side(self) -> Expr:
        return self._printed[self.which]

    @cached_property
    def other(self) -> Expr:
        return self._printed[1 - self.which]

    @cached_property
    def _printed(self) -> sp.Tuple:
        return sp.Tuple(self.state.book.grounds.lhs, self.state.book.grounds.rhs)

    @cached_property
    def _letters(self) -> set[Basic]:
        """Those that a lost part may have. A far premise may have letters of another model."""
        is_near = all(rule.is_near or rule.is_cited for rule in self.state.rules)
        return self._printed.free_symbols | (self.state.sides.free_symbols if is_near else set())

    @cached_property
    def _target(self) -> complex:
        return self._value(self.state.sides[1 - self.which])

    @cached_property
    def _own_value(self) -> complex:
        return self._value(self.state.sides[self.which])

    def _value(self, expr: Expr, free: float | None = None) -> complex:
        point = self.state.point or {}
        return self.state.book.world.value(expr, point if free is None else {**point, FREE: sp.Rational(free)})

    def _value_after_the_steps(self, expr: Expr, wanted: complex | None = None) -> complex:
        """With a value that is `wanted`, it may be NaN where it is surely another."""
        spend(0.5 + size(expr) / 15)
        try:
            expr, world = self.state.replayed(expr), self.state.book.world
            is_of_use = wanted is None or world.may_equal(expr, self.state.point or {}, wanted)
            return self._value(expr) if is_of_use else cmath.nan
        except FAILURES:
            return cmath.nan

    def _fits(self, edited: Expr) -> bool:
        return bool(agree(self._value_after_the_steps(edited, self._target), self._target))

    def fitting(self) -> Iterator[Edit]:
        """Unless `is_bold`, only signs, numbers and letters are changed."""
        if (
            self.state.point is None
            or not cmath.isfinite(self._target)
            or (self._target == 0 and self.state.sides[1 - self.which] != 0)
        ):
            return
        more = (self._with_lone_letters(), self._within_sums(), self._with_bound_letters()) if self.is_bold else ()
        for edits in (self._plain(), itertools.chain(self._exchanges(), *more)):
            fits = (edit for edit in edits if edit.result is not None and self._fits(edit.result))
            yield from _as_many_as_the_budget_allows(fits, 2)
        solved_for = (edit for edit in self._solved() if self.is_bold or edit.parts[-1].is_Rational)
        found = _as_many_as_the_budget_allows(solved_for, 6)
        yield from sorted(found, key=lambda edit: size(edit.parts[-1]) + 3 * edit.parts[-1].has(MeanOf, Unknown))

    def _with_lone_letters(self) -> Iterator[Edit]:
        """A letter that the other side alone has may have been lost anywhere."""
        letters = [
            own for own in self.state.lone.values() if own.is_Symbol and not self.state.sides[self.which].has(own)
        ]
        for letter, (part, parent, put) in itertools.product(letters[:2], list(places(self.side))):
            if isinstance(part, Expr) and parent is not None and not parent.is_Add and size(part) < LARGEST_NEW_PART:
                changes = (part + letter, part - letter, part * letter, part**letter, part ** (letter / 2))
                yield from (Edit("{} is {}", (part, new), partial(put, new)) for new in changes if not new.is_number)

    def _plain(self) -> Iterator[Edit]:
        randomness = self.state.book.randomness
        letters = sorted((s for s in self._printed.free_symbols if not randomness.is_random(s)), key=str)
        for edit in plain_edits(self.side, letters, []):
            if not self._only_renames(edit) and (self.is_bold or not edit.text.endswith("is left out")):
                yield edit
        exponents = {sp.S(2), *(p.exp for p in self.other.atoms(sp.Pow) if not p.exp.has(sp.Dummy) and p.exp != -1)}
        for part, parent, put in places(self.side):
            if (
                not isinstance(part, Expr)
                or parent is None
                or size(part) > LARGEST_PART
                or part.is_number
                or randomness.is_variable(part)
                and isinstance(parent, sp.Rel)
            ):
                continue
            if isinstance(parent, (Unknown, sp.gamma, sp.binomial, sp.Rel, Ranged)) and not part.is_Add:
                for step in (1, -1) if not isinstance(parent, Ranged) or part != parent.body else ():
                    yield Edit("{} in {} is {}", (part, parent, part + step), partial(put, part + step))
            if part.is_Pow and part.exp.is_Integer and part.exp > 1:
                powers = (part.base**n for n in range(2, 7) if abs(n - part.exp) > 1)
                yield from (Edit("{} is {}", (part, power), partial(put, power)) for power in powers)
            if part.is_Pow and part.exp != -1:
                yield Edit("{} is {}", (part, part.base), partial(put, part.base))
            elif not part.is_Pow and not part.is_Mul:
                for exponent in sp.ordered(exponents):
                    yield Edit("{} is {}", (part, part**exponent), partial(put, part**exponent))

    def _exchanges(self) -> Iterator[Edit]:
        """Of two letters, or of two probabilities or the like."""
        for kind in (sp.Symbol, Averaged, Unknown):
            parts = [own for own in sp.ordered(self.side.atoms(kind)) if own.free_symbols <= self.side.free_symbols]
            for a, b in itertools.combinations(parts[:5] if self.is_bold else (), 2):
                yield Edit("{} and {} change places", (a, b), partial(self.side.xreplace, {a: b, b: a}))

    def _only_renames(self, edit: Edit) -> bool:
        """Two letters for one thing are no slip."""
        ends = [*edit.parts[:1], *edit.parts[1:][-1:]]
        is_a_swap = len(ends) == 2 and all(isinstance(end, sp.Symbol) for end in ends)
        return is_a_swap and not self.other.has(ends[0]) and not self.side.has(ends[1])

    def _within_sums(self) -> Iterator[Edit]:
        """A factor that moves with the variable, taken from a sum or an integral of the other side."""
        theirs = list(sp.ordered(sp.Tuple(self.other, self.state.sides[1 - self.which]).atoms(Ranged)))
        for part, _, put in places(self.side):
            if isinstance(part, Ranged):
                bodies = [part.body, *(node.body.xreplace({node.variable: part.variable}) for node in theirs)]
                factors = [
                    part.variable,
                    *(f for body in bodies for f in sp.Mul.make_args(body) if f.has(part.variable)),
                ]
                factors = [f for f in factors if not (f.has(Unknown) and part.has(sp.Piecewise))]  # it may be 1 there
                for factor in (
                    f
                    for f in dict.fromkeys(factors)
                    if f.free_symbols <= {*part.body.free_symbols, *self._printed.free_symbols}
                ):
                    yield Edit(
                        "{} has the further factor {}",
                        (part.body, factor),
                        partial(put, part.with_arg(0, part.body * factor)),
                    )

    def _with_bound_letters(self) -> Iterator[Edit]:
        """The variable of a sum or an integral may have been lost from an argument or an exponent, as in f(z − y)."""
        for node, _, put_node in places(self.side):
            for part, parent, put in places(node.body) if isinstance(node, Ranged) else ():
                is_a_slot = parent is not None and not (parent.is_Add or parent.is_Mul)
                if is_a_slot and part.is_Symbol and part != node.variable:
                    for new in (part - node.variable, part + node.variable):
                        yield Edit("{} in {} is {}", (part, parent, new), partial(put_node, node.with_arg(0, put(new))))

    @cached_property
    def _other_formulas(self) -> list[Expr]:
        """Those that the passage gives for the other side."""
        premises = (held.premise for held in self.state.book.grounds.premises if held.distance <= PASSAGE)
        return [own.rhs for own in premises if self.is_bold and own.lhs == self.other and own.sign == "=="][:2]

    @cached_property
    def _parts(self) -> list[tuple[Expr, complex]]:
        """Those of the link that could have been lost, with their values."""
        randomness, whole = self.state.book.randomness, [self.other, self.side, self.state.sides[1 - self.which]]
        whole += self._other_formulas
        found: Iterator[Expr] = (part for side in whole for part, _, _ in places(side) if isinstance(part, Expr))
        means = (mean for mean in sp.ordered(self.other.atoms(MeanOf)) if mean.body.is_Add)
        found = itertools.chain(found, (mean.with_arg(0, term) for mean in means for term in mean.body.args))
        usable = [
            part
            for part in dict.fromkeys(found)
            if part not in whole
            and not part.is_Rational
            and not part.is_infinite
            and size(part) <= LARGEST_PART
            and part.free_symbols <= self._letters
            and not randomness.is_random(part)
            and not any(own.event.is_Equality for own in part.atoms(IndicatorOf))
            and not any(s.is_Dummy for s in part.free_symbols)
        ]
        return [(part, self._value_after_the_steps(part)) for part in sorted(usable, key=size)[:80]]

    def _solved(self) -> Iterator[Edit]:
        """A factor or a term is solved for, and looked up among the parts of the link."""
        for part, parent, put in places(self.side):
            is_a_term = isinstance(part, Expr) and (parent is None or not parent.is_Mul or part.is_Add)
            if not is_a_term or part.is_infinite or (part.is_number and parent is not None and not parent.is_Add):
                continue
            name, parts = term_name(part, parent, self.side)
            name = name.replace("right", "left") if self.which == 0 else name
            trials = [(f"{name} is multiplied by {{}}", part * FREE, True)] * (parent is None or not parent.is_Mul)
            trials += [(f"{name} has the further term {{}}", part + FREE, False)] * (
                parent is None or not parent.is_Add
            )
            for text, trial, is_a_factor in trials:
                for value in self._solutions(
                    partial(put, trial), is_a_factor, parent in (None, self.side) or not is_a_factor
                ):
                    yield Edit(text, (*parts, value), partial(put, trial.xreplace({FREE: value})))

    def _solutions(self, build: Callable[[], Basic], is_a_factor: bool, may_be_new: bool) -> Iterator[Expr]:
        try:
            edited = self.state.replayed(build())
            spend(1 + size(edited) / 10)
            if (root := self._root(edited, is_a_factor)) is None:
                return
            if (part := next(self._with_value(root, is_a_factor), None)) is not None:
                yield part
            elif self.is_bold and may_be_new and not self.state.sides.has(Limit):
                value = solved(self.state.sides[1 - self.which], edited, FREE, self.state.book.world, None)
                yield from [factored(value)] if value is not None and self._is_short(value, is_a_factor) else []
        except FAILURES:
            return

    def _is_short(self, value: Expr, is_a_factor: bool) -> bool:
        """A term that vanishes for independent variables may be left out on purpose."""
        is_mixed = any(len(self.state.book.randomness.variables(mean.body)) > 1 for mean in value.atoms(MeanOf))
        has_masses = any(own.event.is_Equality for own in value.atoms(IndicatorOf))  # which vanish for a density
        if has_masses and not any(isinstance(rule, (SumRule, StepRule)) for rule in self.state.rules):
            return False
        is_plain = not value.has(Ranged, sp.Piecewise) and not any(symbol.is_Dummy for symbol in value.free_symbols)
        longest = min(
            5 if is_a_factor else LARGEST_NEW_PART, size(self.side), size(self.state.sides[1 - self.which]) - 1
        )
        is_own = not is_a_factor or (len(value.free_symbols) < 3 and not value.has(MeanOf, Unknown))
        is_own &= value.free_symbols <= self._letters
        is_a_constant = is_a_factor and value.has(sp.pi) and (value**2).xreplace({sp.pi: sp.S.One}).is_Rational
        return is_plain and is_own and not is_mixed and not value.is_Add and (size(value) <= longest or is_a_constant)

    def _root(self, edited: Expr, is_a_factor: bool) -> complex | None:
        """By secants, on the reciprocals too, since the place may lie in a denominator."""
        for invert, steps in ((True, 1), (False, 2 if edited.has(Ranged, Limit) else SECANT_STEPS)):
            points = [is_a_factor + 0.0, is_a_factor + 0.125]
            values = [self._own_value, self._value(edited, points[1])]
            with suppress(ZeroDivisionError):
                for _ in range(steps):
                    gaps = [1 / v - 1 / self._target if invert else v - self._target for v in values[-2:]]
                    if not abs(root := points[-1] - gaps[1] * (points[-1] - points[-2]) / (gaps[1] - gaps[0])) < 1e9:
                        break
                    points.append(root.real)
                    values.append(self._value(edited, root.real))
                    if agree(values[-1], self._target):
                        return points[-1]
        return None

    def _with_value(self, root: complex, is_a_factor: bool) -> Iterator[Expr]:
        def fits(value: complex) -> bool:
            return abs(value - root) < 1e-6 * abs(root)

        yield from (number for number in (_FACTORS if is_a_factor else _TERMS) if fits(float(number)))
        for part, value in self._parts:
            if fits(value):
                yield part
            elif value and fits(1 / value if is_a_factor else -value):
                yield 1 / part if is_a_factor else -part


def _as_many_as_the_budget_allows(edits: Iterator[Edit], most: int) -> Iterator[Edit]:
    for _ in range(most):
        if (edit := budgeted(WORK_OF_A_KIND, partial(next, edits, None), None)) is None:
            return
        yield edit
