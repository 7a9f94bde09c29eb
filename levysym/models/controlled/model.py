"""A path that is stopped or reflected at two levels, with a drift that may change in between."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Self

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean
from sympy.printing.str import StrPrinter

from levysym.algebra.inputs import Number, nonnegative, note, real, require, whole
from levysym.calculus.closed_form import finished
from levysym.calculus.listing import public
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
    """A path U from `start`, driven by `X`, `-X` or `Layers`, between two boundaries, until it is stopped at a time T.

    Each boundary is `None`, a `Stop` or a `Reflect`. A risk process with premium c is `-MG1(lam, claims, speed=c)`.

    At a `Stop`: `exit`, `creeping`, `penalty`.
    At a `Reflect`: `regulator`.
    Along the path: `reward`, `mean_time`, `stationary`.

    `derivation` gives the steps to any formula. `side` is "lower" or "upper". `q` is a rate or a step function of the
    level, and D(t) = exp(−∫₀ᵗ q(U(s)) ds) is the discount. The methods take any boundaries. The formulas in W and Z
    (see `LevyProcess`) that they quote are for `-X`, a constant q, and a start x between 0 and b.

    The probability of ruin with premium 2, and the value of the dividends that a barrier at 2 pays:

    >>> import levysym as ls
    >>> ls.ControlledProcess(-ls.MG1(1, ls.Exponential(1), speed=2), 2, ls.Stop(0)).exit("lower")
    exp(-1)/2
    >>> ls.ControlledProcess(ls.BrownianMotion(), 1, ls.Stop(0), ls.Reflect(2)).regulator("upper")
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

    @public
    def exit(self, side: str, q: Function = 0, theta: Number = 0) -> Expr:
        """E[D(T)·exp(−θ·O); stopped at this side], with O the overshoot. By default it is the chance of that exit.

        For `-X` between `Stop(0)` and `Stop(b)`:

            upper: W⁽q⁾(x)/W⁽q⁾(b)
            lower: Z⁽q⁾(x, θ) − Z⁽q⁾(b, θ)·W⁽q⁾(x)/W⁽q⁾(b)

        >>> ls.ControlledProcess(ls.BrownianMotion(), 1, ls.Stop(0), ls.Stop(4)).exit("upper")
        1/4
        """
        stop, theta = self._side(side, Stop, "exit"), unguarded(nonnegative(theta, "theta"))
        given = [theta > 0] if theta != 0 else []
        return self._expectation(q, lambda killing: stop.paying(sp.exp(-theta * stop.distance), killing), *given)

    @public
    def creeping(self, side: str, q: Function = 0) -> Expr:
        """E[D(T); stopped at this side with no overshoot].

        For `-X` with the Gaussian variance σ², and `Stop(0)` below alone, it is σ²/2·(W⁽q⁾′(x) − ψ(q)·W⁽q⁾(x)).

        >>> ls.ControlledProcess(ls.BrownianMotion(0, 2), 1, ls.Stop(0)).creeping("lower", q=4)
        exp(-2)
        """
        stop = self._side(side, Stop, "creeping")
        if stop.checks == 0 and stop.outwards < 0:
            return self._expectation(q, lambda killing: Pay(killing, creeping=sp.S.One))
        exactly = indicator(sp.Eq(stop.distance, 0))
        return self._expectation(q, lambda killing: stop.paying(exactly, killing))

    @public
    def penalty(self, side: str, w: Function, q: Function = 0) -> Expr:
        """E[D(T)·w(I, O); stopped at this side], the Gerber–Shiu function, for a `Lambda` w.

        O is the overshoot, and I how far inside the level the path is just before T. For `-X` with the Lévy measure Π,
        between `Stop(0)` and `Stop(b)`, and with the density r of `reward`, the lower side has

            w(0, 0)·creeping + ∫₀ᵇ r(y)·∫ w(y, z − y) Π(dz) dy,  over z > y.

        >>> from sympy import Lambda, symbols
        >>> gap, deficit = symbols("gap deficit")
        >>> risk = ls.ControlledProcess(-ls.MG1(1, ls.Exponential(1), speed=2), 2, ls.Stop(0))
        >>> risk.penalty("lower", Lambda((gap, deficit), deficit**2))
        exp(-1)
        """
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

    @public
    def regulator(self, side: str, q: Function = 0, moment: int = 1) -> Expr:
        """E (∫ D dL)^moment until T, for the push L at this side: dividends, injected capital or lost work.

        For `-X` between `Stop(0)` and `Reflect(b)`, the dividends have the mean W⁽q⁾(x)/W⁽q⁾′(b).

        >>> firm = ls.ControlledProcess(ls.BrownianMotion(), 1, ls.Stop(0), ls.Reflect(2))
        >>> firm.regulator("upper"), firm.regulator("upper", moment=2)
        (1, 4)
        """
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

    @public
    def reward(self, f: Function, q: Function = 0) -> Expr:
        """E ∫ D(t)·f(U(t)) dt until T, for a number or a `Lambda` f. `1 - reward(q, q)` is E D(T).

        For `-X` between `Stop(0)` and `Stop(b)` it is ∫₀ᵇ f(y)·r(y) dy, with the density
        r(y) = W⁽q⁾(x)·W⁽q⁾(b − y)/W⁽q⁾(b) − W⁽q⁾(x − y).

        >>> from sympy import Lambda, Symbol
        >>> y = Symbol("y", real=True)
        >>> ls.ControlledProcess(ls.BrownianMotion(), 1, ls.Stop(0), ls.Stop(4)).reward(Lambda(y, y))
        5
        """
        source = of_level(f, "f", course_of(self).track.sign)
        return self._expectation(q, lambda killing: Pay(killing, source))

    @public
    def mean_time(self) -> Expr:
        """E T, not conditioned on ruin. It is `oo` unless T is surely finite.

        For `-X` between `Stop(0)` and `Stop(b)` it is W(x)/W(b)·∫₀ᵇ W − ∫₀ˣ W.

        >>> ls.ControlledProcess(ls.BrownianMotion(), 1, ls.Stop(0), ls.Stop(4)).mean_time()
        3
        """
        return self.reward(1)

    @public
    def stationary(self) -> Distribution:
        """The law of the level in steady state, whatever the start. It needs a path with no `Stop`.

        For `-X` between `Reflect(0)` and `Reflect(b)`, P(U ≤ y) = 1 − W(b − y)/W(b) for 0 ≤ y < b.

        >>> ls.ControlledProcess(ls.BrownianMotion(), 0, ls.Reflect(-1), ls.Reflect(3)).stationary().mean()
        1
        """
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
