"""A path that is stopped or reflected at two levels, with a drift that may change in between."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Self

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean
from sympy.printing.str import StrPrinter

from levysym.algebra.inputs import Number, nonnegative, note, real, require, whole
from levysym.calculus.closed_form import finished
from levysym.calculus.node import argument, remembered, unguarded
from levysym.calculus.quantity import Words
from levysym.calculus.where import Names
from levysym.distributions.base import HIGHEST_MOMENT, Distribution
from levysym.errors import LimitError, ParameterError
from levysym.models.controlled.boundaries import Boundary, Layers, Reflect, Stop, require_two_way, upright_of
from levysym.models.controlled.course import Side, course_of
from levysym.models.controlled.functions import Function, discount_rate, formula_of, of_level
from levysym.models.controlled.law import ControlledLaw
from levysym.models.controlled.penalties import GAP, OVERSHOOT, Penalty, value_at
from levysym.models.controlled.wording import model_in_words
from levysym.models.engine.cases import Case, by_cases
from levysym.models.engine.solution import Solution
from levysym.models.engine.standard import indicator
from levysym.models.engine.tails import UP, lingers
from levysym.models.engine.track import Pay
from levysym.models.engine.working import solution_in
from levysym.models.identities import DYNKIN
from levysym.models.model import Model, positive_condition, slope, without_stability
from levysym.models.record import CONTINUED, Letter, introduced_by, is_recording, letter
from levysym.models.symbols import (
    unused_symbol,
    value_of,
)
from levysym.processes.base import LevyProcess, Mirrored
from levysym.processes.base import process as checked_process


class ControlledProcess(Model):
    """A path from `start`, driven by `X`, `-X` or `Layers`, between two boundaries, until it is stopped at a time T.

    `side` is "lower" or "upper". `q` is a rate or a step function of the level, and D is the discount that it gives.
    The probability of ruin with premium 2, and the value of the dividends that a barrier at 2 pays:

    >>> from levysym import MG1, BrownianMotion, Exponential
    >>> ControlledProcess(-MG1(1, Exponential(1), speed=2), 2, Stop(0)).exit("lower")
    exp(-1)/2
    >>> ControlledProcess(BrownianMotion(), 1, Stop(0), Reflect(2)).regulator("upper")
    1
    """

    process, start = argument(0), argument(1)

    def __new__(
        cls,
        process: LevyProcess | Layers,
        start: Number,
        lower: Boundary | None = None,
        upper: Boundary | None = None,
    ) -> Self:
        if not isinstance(process, Layers):
            process = checked_process(process, "process", mirrored=True)
            require_two_way(upright_of(process, isinstance(process, Mirrored)), "process", process)
        low, high = _boundary(lower, "lower", -sp.oo), _boundary(upper, "upper", sp.oo)
        if isinstance(low, Boundary) and isinstance(high, Boundary):
            require(
                _in_order(low, high),
                "lower",
                low,
                f"{'below' if _both_reflect(low, high) else 'at most'} upper, which is {high}",
            )
        return cls.of(process, real(start, "start"), low, high)

    @property
    def lower(self) -> Boundary | None:
        return self.args[2] if isinstance(self.args[2], Boundary) else None

    @property
    def upper(self) -> Boundary | None:
        return self.args[3] if isinstance(self.args[3], Boundary) else None

    @remembered
    def layers(self) -> Layers:
        return self.process if isinstance(self.process, Layers) else Layers([self.process], [])

    def _sympystr(self, printer: StrPrinter) -> str:
        parts = [self.process, self.start, self.lower, self.upper]
        while parts[-1] is None:
            parts.pop()
        return f"ControlledProcess({', '.join(map(printer.doprint, parts))})"

    def rules(self) -> Iterable[Boolean]:
        ordered = [_in_order(self.lower, self.upper)] if self.lower and self.upper else []
        return [*self.layers.conditions, *ordered]

    def exit(self, side: str, q: Function = 0, theta: Number = 0) -> Expr:
        """E[D(T)·exp(−θ·O); stopped at this side], with O the overshoot."""
        stop, theta = self._side(side, Stop, "exit"), unguarded(nonnegative(theta, "theta"))
        given = [theta > 0] if theta != 0 else []
        return self._expectation(q, lambda killing: stop.paying(sp.exp(-theta * stop.distance), killing), *given)

    def creeping(self, side: str, q: Function = 0) -> Expr:
        """E[D(T); stopped at this side with no overshoot]."""
        stop = self._side(side, Stop, "creeping")
        if stop.checks == 0 and stop.outwards < 0:
            return self._expectation(q, lambda killing: Pay(killing, creeping=sp.S.One))
        exactly = indicator(sp.Eq(stop.distance, 0))
        return self._expectation(q, lambda killing: stop.paying(exactly, killing))

    def penalty(self, side: str, w: Function, q: Function = 0) -> Expr:
        """E[D(T)·w(I, O); stopped at this side], the Gerber–Shiu function. I is the gap just before T."""
        stop, formula = self._side(side, Stop, "penalty"), formula_of(w, "w", GAP, OVERSHOOT)
        if stop.checks != 0 or stop.outwards > 0:  # it is not reached by a jump
            return self._expectation(q, lambda k: stop.paying(value_at(formula, -stop.distance, stop.distance), k))
        course, penalty = course_of(self), Penalty.of(formula)

        def by_jumps(killing: Expr, case: Case) -> Expr:
            process, depth = course.track.processes[0], stop.level - course.start
            pay = stop.paying(value_at(penalty.plain, -stop.distance, stop.distance), killing)
            top = self._solution(pay, case).pieces[-1]
            if sign := penalty.infinite_sign(process, top.high == sp.oo and lingers(top, UP, case), case):
                pay = replace(pay, infinite_jumps=sign)
            else:
                pay = replace(pay, source=penalty.rate(process, stop.level, case))
            value = self._solution(pay, case).formula(course.start)
            return sp.Piecewise((value_at(formula, -depth, depth), depth > 0), (value, True))

        return self._by_cases(q, by_jumps)

    def regulator(self, side: str, q: Function = 0, moment: int = 1) -> Expr:
        """E (∫ D dL)^moment until T, for the push L at this side: dividends, injected capital or lost work."""
        barrier, order = self._side(side, Reflect, "regulator"), whole(moment, "moment", 1)
        if order > HIGHEST_MOMENT:
            raise LimitError(f"moment is {order}, but moments go up to order {HIGHEST_MOMENT}.")

        def moments(killing: Expr, case: Case) -> Expr:
            """A push of size d makes the n-th power that of d + the rest, which is discounted n times as fast."""
            names, on_barrier = Names(), [sp.S.One]
            for n in range(1, order + 1):
                pushed = sp.Add(*(sp.binomial(n, j) * barrier.distance ** (n - j) * on_barrier[j] for j in range(n)))
                solution = self._solution(barrier.paying(pushed, n * killing), case, names)
                words = Words(f"Take the moment of order {n}, which the binomial theorem gives from the lower ones.")
                with introduced_by(words if n > 1 else CONTINUED):
                    if n == order or solution.infinity is not None:
                        return solution.formula(course_of(self).start)
                    value = solution.value(barrier.level)
                on_barrier.append(value if is_recording() else names.of(value))
            raise AssertionError("the last moment ends the loop")

        return self._by_cases(q, moments)

    def reward(self, f: Function, q: Function = 0) -> Expr:
        """E ∫ D(t)·f(U(t)) dt until T."""
        source = of_level(f, "f", course_of(self).track.sign)
        return self._expectation(q, lambda killing: Pay(killing, source))

    def mean_time(self) -> Expr:
        """E T. It is `oo` unless T is surely finite."""
        return self.reward(1)

    def stationary(self) -> Distribution:
        """The level in steady state, whatever the start."""
        if self._stops:
            raise ParameterError(
                f"The path is stopped by {self._stops[0]}, so it has no steady state. Use Reflect or None there."
            )
        return ControlledLaw(self)

    def stability(self) -> Boolean:
        """Towards each open side the mean drift must point inwards. With a `Stop` there is nothing to ask."""
        return sp.true if self._stops else sp.And(*map(positive_condition, self._inward_drifts.values()))

    def instability(self) -> str:
        side, drift = next((s, d) for s, d in self._inward_drifts.items() if not self.facts.holds(d > 0))
        return (
            f"The {side} side has no boundary, and the mean drift there is {drift if side == 'lower' else -drift}, "
            "which does not point inwards. So there is no steady state. Change the drift there, or add a Reflect."
        )

    @property
    def variable(self) -> Letter:
        return letter("U")

    def in_words(self) -> Words:
        return model_in_words(self)

    def main_formula(self) -> Expr:
        """The exit, at the lower side if it can; else the steady state if there is one; else the push or the time."""
        q = unused_symbol("q", self)
        for side, boundary in (("lower", self.lower), ("upper", self.upper)):
            if isinstance(boundary, Stop):
                return self.exit(side, q)
        if self.facts.decide(self.stability()) is not False:
            return super().main_formula()
        return self.regulator("lower" if self.lower else "upper", q) if self.lower or self.upper else self.reward(1, q)

    @property
    def _stops(self) -> list[Stop]:
        return [boundary for boundary in (self.lower, self.upper) if isinstance(boundary, Stop)]

    @property
    def _inward_drifts(self) -> dict[str, Expr]:
        layers = self.layers
        sign = 1 if layers.jumps_down else -1
        drifts = {"lower": sign * slope(layers.upright[0]), "upper": -sign * slope(layers.upright[-1])}
        return {side: drifts[side] for side, boundary in (("lower", self.lower), ("upper", self.upper)) if not boundary}

    def _side(self, name: str, kind: type[Boundary], method: str) -> Side:
        if not isinstance(name, str) or name not in ("lower", "upper"):
            raise ParameterError(f'side is {name!r:.40}, but it must be "lower" or "upper".')
        side = course_of(self).sides.get(name)
        if side is None or not isinstance(side.boundary, kind):
            raise ParameterError(
                f"The {name} side has {side.boundary if side else 'no boundary'}, but {method} needs a {kind.__name__} "
                f"there. Give {name}={kind.__name__}(level), or ask for the other side."
            )
        return side

    def _solution(self, pay: Pay, case: Case, names: Names | None = None) -> Solution:
        course = course_of(self)
        return Solution(course.track, course.with_checks(pay), case, names)

    def _expectation(self, q: Function, pay: Callable[[Expr], Pay], *given: Boolean) -> Expr:
        """`pay` takes the discount rate as a formula in the engine's level."""
        start = course_of(self).start
        return self._by_cases(q, lambda killing, case: self._solution(pay(killing), case).formula(start), *given)

    def _by_cases(self, q: Function, value: Callable[[Expr, Case], Expr], *given: Boolean) -> Expr:
        killing, rates = discount_rate(q, course_of(self).track.sign)
        facts = self.facts.plus(*rates, *given)
        note(without_stability(self))
        formula = by_cases(lambda case: value(killing, case), facts)
        name = value_of(solution_in(formula) or letter("v"), self.start)
        return finished(DYNKIN.gives(Words("the value at #1", self.start), name, formula), facts)


def _boundary(value: object, name: str, absent: sp.Expr) -> Boundary | sp.Expr:
    """An open side is stored as an infinite level, since the arguments of a model are SymPy objects."""
    if value is None or value is absent:
        return absent
    if not isinstance(value, Boundary):
        raise ParameterError(f"{name} must be None, Stop(level) or Reflect(level), not {value!r:.60}.")
    return value


def _both_reflect(lower: Boundary, upper: Boundary) -> bool:
    return isinstance(lower, Reflect) and isinstance(upper, Reflect)


def _in_order(lower: Boundary, upper: Boundary) -> Boolean:
    gap = upper.level - lower.level
    if gap.is_number:
        return gap > 0 if _both_reflect(lower, upper) else gap >= 0
    return lower.level < upper.level if _both_reflect(lower, upper) else lower.level <= upper.level
