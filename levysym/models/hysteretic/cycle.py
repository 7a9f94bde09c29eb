"""One cycle of the hysteretic queue: a passage up from `lower`, then one back down. All formulas are open."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from levysym.calculus.causal import Causal
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh
from levysym.calculus.quantity import Spelling, Words
from levysym.models.engine.modes import modes_of
from levysym.models.engine.standard import (
    ALPHA,
    POINT,
    START,
    Weight,
    indicator,
    queue_track,
    solved,
    with_values,
)
from levysym.models.engine.track import Absorbing, Pay, Reflecting, Y
from levysym.models.identities import DYNKIN, MARKOV
from levysym.models.passage import Occupation, occupation
from levysym.models.record import CONTINUED, found, in_case, is_recording, is_told, letter, named, unrecorded
from levysym.models.symbols import (
    mean_of,
    value_of,
)
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent

if TYPE_CHECKING:
    from levysym.models.hysteretic.model import HystereticQueue

# Stage 2, with its levels counted from `lower`.
DESCENT, CAPPED_DESCENT = queue_track(Absorbing, None), queue_track(Absorbing, Reflecting)


@dataclass(frozen=True)
class Cycle:
    first: LevyProcess
    second: LevyProcess
    upper: Expr
    lower: Expr
    capacity: Expr

    @staticmethod
    def of(queue: "HystereticQueue") -> "Cycle":
        return Cycle(queue.stage1, queue.stage2, queue.upper, queue.lower, queue.capacity)

    @property
    def rise(self) -> Occupation:
        """Stage 1."""
        return occupation(self.first, self.upper, self.lower)

    def length(self, stage: int) -> Expr:
        if stage == 1:
            return self.rise.total
        time = self._after_the_rise(sp.S.One) if self.capacity == sp.oo else self.descent_below(self.capacity)
        return MARKOV.gives("the mean length of stage 2", mean_of(letter("T", "stage 2")), time)

    def descent_transform(self, alpha: Expr) -> Expr:
        """The integral of exp(−α·workload) over stage 2, with no capacity."""
        integral = sp.exp(-alpha * self.lower) * self._after_the_rise(sp.exp(ALPHA * Y), alpha)
        return MARKOV.gives("the transform of the time in stage 2", value_of(letter("H"), alpha), integral)

    def _after_the_rise(self, rate: Expr, alpha: Expr = ALPHA) -> Expr:
        """What stage 2 earns is an exponential polynomial in its start, whose mean the exit from stage 1 gives."""
        earned = solved(DESCENT, Pay(source=rate), is_steady=True)
        total = sp.S.Zero
        for mode in modes_of(earned.formula.xreplace({START: Y})) or ():
            mean = sp.S.One
            if mode.degree:
                mean = self._switch_mean - self.lower
            elif mode.rate != 0:
                mean = sp.exp(alpha * self.lower) * self._switch_transform(alpha)
            total += with_values(mode.weight, self.second, {ALPHA: alpha}) * mean
        return total

    @property
    def _switch_mean(self) -> Expr:
        return self.rise.exit_moment(1) if self.first.has_jumps else self.upper

    def _switch_transform(self, alpha: Expr) -> Expr:
        return self.rise.exit_transform(alpha) if self.first.has_jumps else sp.exp(-alpha * self.upper)

    def _descent_from(self, start: Expr, x: Expr) -> Expr:
        """The time at or below x ≤ capacity in a stage 2 from this start, which may be above the capacity too."""
        time = solved(CAPPED_DESCENT, Pay(source=indicator(-Y <= POINT)))
        return with_values(time.formula, self.second, {START: start - self.lower, POINT: x - self.lower})

    def descent_low(self, x: Expr) -> Expr:
        """The time in stage 2 at or below x ≤ upper. It is the same for every start at or above x."""
        return self._descent_from(x, x)

    def descent_high(self, x: Expr) -> Expr:
        """The same for x > upper, where it depends on where stage 1 ends."""
        if not self.first.has_jumps:
            return self._descent_from(self.upper, x)
        start = sp.Dummy("z", real=True)
        time = self._descent_from(start, x)
        with unrecorded():
            return time.xreplace({g: self.rise.exit_mean(g, start) for g in time.atoms(Causal) if g.has(start)})

    def rise_below(self, x: Expr) -> Expr:
        """The time in stage 1 at or below x."""
        label, name = Words("the time in stage 1 at or below #1", x), value_of(letter("U", 1), x)
        whole = self.rise.total
        with in_case((x < self.upper,)):
            below = DYNKIN.gives(label, name, self.rise.cumulative(x))
        with in_case((x >= self.upper,)):
            above = DYNKIN.gives(label, name, whole, CONTINUED)
        return named(name, sp.Piecewise((below, x < self.upper), (above, True)))

    def descent_below(self, x: Expr) -> Expr:
        """The same in stage 2."""
        time, name = self.descent_high(x), value_of(letter("U", 2), x)
        if not self.first.has_jumps:
            return DYNKIN.gives(Words("the time in stage 2 at or below #1", x), name, time)
        time = sp.Piecewise((self.descent_low(x), x <= self.upper), (time, True))
        return self._as_a_mean_over_the_start(x, name, time) if is_recording() else time

    def _as_a_mean_over_the_start(self, x: Expr, name: Spelling, time: Expr) -> Expr:
        """The steps for the time in stage 2, if that starts with a jump."""
        first, function, measure, z = letter("U", 1), letter("G"), letter("Pi"), letter("z")
        if not is_told(first):
            self.rise_below(sp.Dummy("y", dummy_index=1, positive=True))
        label = Words("the time in stage 2 at or below #1", x)
        from_start = DYNKIN.gives(
            Words("#1, from a start at #2,", label, Y), value_of(function, Y), self._descent_from(Y, x)
        )
        mean = named(mean_of(named(value_of(function, self.rise.at_passage), from_start)), time)
        tail = Spelling(r"\int#1(#2-#3,\infty)\,#4(\mathrm{d}#3)", measure, z, Y, first)
        sentence = Words(
            f"That start exceeds #1 with chance #2, for the Lévy measure #3 of #4. By {MARKOV.name}, the mean time is",
            *(Spelling(r"#1\ge #2", z, self.upper), tail, measure, self.first),
        )
        return found(label, name, mean, MARKOV.name, sentence, uses=(value_of(first, Y),))

    def descent_integral(self, weight: Weight) -> Expr:
        """The integral of a smooth weight over the time in stage 2, by parts up to the capacity."""
        y = fresh("z", self.first, self.second, self.upper, self.lower, self.capacity, weight(sp.S.One))
        parts = [(self.descent_low(y), self.lower, self.upper), (self.descent_high(y), self.upper, self.capacity)]
        by_parts = sp.Add(*(Integral(weight(y).diff(y) * below, y, a, b) for below, a, b in parts))
        return weight(self.capacity) * self.length(2) - by_parts

    @property
    def lost_work(self) -> Expr:
        """A cycle ends where it began, so it loses the mean input of both stages and the push at 0."""
        inputs = (-Exponent(X, 0, 1) * self.length(stage) for stage, X in ((1, self.first), (2, self.second)))
        return DYNKIN.gives("the work lost in a cycle", mean_of(letter("R")), self.rise.push + sp.Add(*inputs))
