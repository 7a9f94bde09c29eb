"""How a problem is solved, as steps of a derivation: the solution with its constant, the top's condition, the constant.

The steps are in the user's level, which is `Y` times the sign of the track.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import sympy as sp
from sympy import Expr

from levysym.calculus.causal import Causal, from_left
from levysym.calculus.limit import Limit
from levysym.calculus.node import unguarded
from levysym.calculus.quantity import Quantity, Spelling, Words, outermost_names
from levysym.models import symbols
from levysym.models.engine.march import Curve
from levysym.models.engine.problem import Problem
from levysym.models.engine.track import Absorbing, Reflecting, Y, at
from levysym.models.engine.wording import beyond_the_bottom, discount_in_words, pay_in_words, stopping_in_words
from levysym.models.identities import DYNKIN
from levysym.models.record import CONTINUED, Letter, found, in_case, is_recording, letter, named

FROM_THE_TOP = "the condition at the boundary"


@dataclass(frozen=True)
class Working:
    """V = H + C·`other`, where H is the problem's particular solution and C has this `value`."""

    problem: Problem
    other: Curve
    value: Expr
    weight: Expr = sp.S.One  # of the other curve
    may_start_beyond: bool = False  # the top, where the formula does not hold

    def letter(self, name: str) -> Letter:
        return letter(name, (self.problem.track, self.problem.pay, self.problem.case.answers))

    @cached_property
    def constant(self) -> Expr:
        return named(symbols.constant(self.letter("C")), self.problem.names.around(self.value))

    def at_start(self, start: Expr, joint: Expr) -> Quantity:
        """V(start), on the stretch that ends at this joint. Its value keeps the name of the constant."""
        formula = self._combined(self.problem.particular.formula_up_to(joint), self.other.formula_up_to(joint))
        return Quantity(at(formula, start), symbols.value_of(self.letter("V"), self.problem.track.sign * start))

    def tell_the_expectation(self) -> None:
        """C is the multiple of the solution with no pay."""
        track, pay, V = self.problem.track, self.problem.pay, self.letter("V")
        what = Words("#1#2#3", pay_in_words(track, pay), stopping_in_words(track, pay), discount_in_words(track, pay))
        opening = Words("Let #1 be the expected #2, from a start at #3.", symbols.value_of(V, Y), what, Y)
        self._tell(opening, pay.killing * symbols.constant(V), Words("for a constant #1", self.letter("C")))

    def tell_the_long_run(self) -> None:
        """C is the pay in a unit of time, and the other curve is minus a solution that counts the time."""
        C, V = self.letter("C"), self.letter("V")
        opening = Words(
            "Let #1 be the long-run #2, per unit of time, and #3 the total excess over that rate from a start at #4.",
            *(C, pay_in_words(self.problem.track, self.problem.pay), symbols.value_of(V, Y), Y),
        )
        self._tell(opening, C, Words("up to a constant"))

    def _dynkin(self, right: Expr) -> Words:
        """The equation 𝓐V = `right` − the source, and what V is beyond the bottom."""
        track, pay, V = self.problem.track, self.problem.pay, self.letter("V")
        first, *others = track.processes
        whose = CONTINUED if others else Words(" of #1", Spelling("-#1", first) if track.sign > 0 else first)
        image = symbols.with_indicators(self._for_users(right - pay.source))
        equation = Words(f"By {DYNKIN.name} the generator#1 takes #2 to #3.", whose, V, image)
        return Words.paragraph([equation, beyond_the_bottom(track, pay, V)])

    def _tell(self, opening: Words, right: Expr, freedom: Words) -> None:
        problem, V = self.problem, self.letter("V")
        freedom = Words(", #1,", freedom) if self.value != 0 else CONTINUED
        sentence = Words("#1 #2 So Laplace inversion gives#3", opening, self._dynkin(right), freedom)
        levels = [problem.track.lowest, *problem.march.joints, problem.track.highest]
        for low, high in pairwise(levels):
            formula = self._combined(problem.particular.formula_up_to(high), self.other.formula_up_to(high))
            stretch = [low <= Y] * (low in self._mentioned) + [high >= Y] * (high in self._mentioned)
            with in_case(tuple(map(self._for_users, stretch))):
                found(Words("the solution"), symbols.value_of(V, Y), self._for_users(formula), DYNKIN.name, sentence)
            sentence = CONTINUED
        if self.value != 0:
            self._tell_the_constant(formula)

    @property
    def _mentioned(self) -> list[Expr]:
        """The ends of stretches that a range names. Beyond the bottom, the formula gives what the words say."""
        return [*self.problem.march.joints, *[self.problem.track.highest] * self.may_start_beyond]

    def _combined(self, particular: Expr, other: Expr) -> Expr:
        """A constant that is 0 is left out."""
        return particular + (self.constant * self.weight * other if self.value != 0 else 0)

    def _for_users(self, formula: sp.Basic) -> sp.Basic:
        return at(self.problem.names.around(formula), self.problem.track.sign * Y)

    def _tell_the_constant(self, solution: Expr) -> None:
        problem, label, name = self.problem, Words("the constant"), symbols.constant(self.letter("C"))
        around, uses = problem.names.around, (symbols.value_of(self.letter("V"), Y),)
        if (condition := self._condition(unguarded(around(solution)))) is None:
            sentence = Words(
                "The condition at the boundary gives" if problem.track.top else "It grows no faster than the pay, so"
            )
            found(label, name, around(self.value), DYNKIN.name, sentence, uses=uses)
            return
        sentence, spelling, measure, wanted = condition
        own = around(problem.measured(problem.particular))
        other = around(problem.measured(self.other, problem.track.stops_on_landing)) * self.weight
        sign = problem.track.sign if isinstance(problem.track.top, Reflecting) else 1
        formula = sign * own + self.constant * (sign * other)
        found(Words(FROM_THE_TOP), spelling, formula, DYNKIN.name, sentence, (sign * wanted, measure))
        found(label, name, around(self.value), FROM_THE_TOP, Words("Hence"), ((wanted - own) / other,), uses=uses)

    def _condition(self, solution: Expr) -> tuple[Words, Spelling, Expr, Expr] | None:
        """What the top asks: in words, the name of what it fixes, that from the solution, and the value that it wants.

        It is None if the condition has more terms, as where the discount is different while the path rests.
        """
        problem, V = self.problem, self.letter("V")
        top, last, sign = problem.track.top, problem.pieces[-1], problem.track.sign
        if top is None:
            is_slower = last.source == 0 or (problem.march.root != 0 and last.source.is_polynomial(Y))
            if not is_slower or problem.march.reference.is_infinite:
                return None
            scale = last.W(Y - problem.march.reference)
            far = r"\infty" if sign > 0 else r"-\infty"
            spelling = Spelling(rf"\lim_{{#2\to{far}}}\frac{{#1(#2)}}{{#3}}", V, Y, self._for_users(scale))
            sentence = Words("Far out #1 is small beside the scale function, which makes this limit 0:", V)
            # Past a change, the growth is itself found by Dynkin's formula, and no limit is taken.
            limit = sp.S.Zero if problem.march.joints else Limit(solution / scale, Y, sp.oo, -1)
            return sentence, spelling, limit, sp.S.Zero
        level = sign * top.level
        wanted = problem.names.around(problem.wanted)
        if isinstance(top, Absorbing):
            sentence = Words("The path stops at #1, which makes this value #2:", level, wanted)
            return sentence, symbols.value_of(V, level), at(solution, top.level), wanted
        if problem.while_resting(problem.pay.killing, last.killing) != 0:
            return None
        slope = from_left(solution.diff(Y), Y) if problem.track.stops_on_landing else solution.diff(Y)
        sentence = Words("Reflection at #1 makes this slope #2:", level, sign * wanted)
        has_a_side = any(own.from_left for own in slope.atoms(Causal))  # W′ may jump there
        point = Spelling("#1-" if sign > 0 else "#1+", level) if has_a_side else level
        return sentence, symbols.value_of(V, point, 1), sign * at(slope, top.level), wanted


def solution_in(formula: Expr) -> Letter | None:
    """The letter of the solution that the formula names, if there is just one."""
    letters = {name.spelling.parts[0] for name in outermost_names(formula)} if is_recording() else set()
    return letters.pop() if len(letters) == 1 else None
