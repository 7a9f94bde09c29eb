"""The sample of a controlled process. Each method runs its own paths, from the same seed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from levysym import hooks
from levysym.algebra.inputs import Number, require, whole
from levysym.errors import ParameterError, PrecisionError, UnstableError
from levysym.simulation import observing
from levysym.simulation.controlled import horizon
from levysym.simulation.controlled.control import Control, LevelFunction, Side
from levysym.simulation.controlled.expectation import expectation
from levysym.simulation.controlled.paths import ControlledPaths, steps_until, trace, usual_time
from levysym.simulation.controlled.payoffs import AtExit, Payoff, Pushed, Running
from levysym.simulation.controlled.walk import Walk
from levysym.simulation.description import Draw, Rng
from levysym.simulation.estimate import Estimate, certain
from levysym.simulation.levels import LevelSample, Observed, number
from levysym.simulation.reading.functions import Function, discount_of, penalty_of, reward_of
from levysym.simulation.sample import PATH_POINTS, end_of_picture

COARSENESSES = (1, 1 / 2, 1 / 4, 1 / 8)


@dataclass(frozen=True, repr=False)
class ControlledSample(LevelSample):
    """The methods of a `ControlledProcess` as estimates, and those of its law in steady state or at a time."""

    _control: Control
    _seed: int
    _effort: float
    _epoch: Draw | None
    _duration: float  # the mean of the epoch

    def __repr__(self) -> str:
        return f"<sample of a controlled process, with seed {self._seed}>"

    def exit(self, side: str, q: Function = 0, theta: Number = 0) -> Estimate:
        """An estimate of E[D(T)·exp(−θO); stopped at `side`], for the discount D and the overshoot O.

        >>> path = ls.ControlledProcess(ls.BrownianMotion(), 1, ls.Stop(0), ls.Stop(2))
        >>> round(ls.simulate(path, seed=1, effort=0.1).exit("upper").value, 1)
        0.5
        """
        stop, decay = self._stop(side, "exit"), number(theta, "theta", infinite=False)
        require(decay >= 0, "theta", theta, "at least 0")
        payoff = AtExit(stop, lambda gap, overshoot: np.exp(-decay * overshoot), is_chance=True)
        return self._expected(payoff, self._resolving_walk(payoff, q, f"theta = {theta}"), "exit")

    def creeping(self, side: str, q: Function = 0) -> Estimate:
        """An estimate of E[D(T); stopped at `side` with no overshoot].

        >>> path = ls.ControlledProcess(ls.BrownianMotion(), 1, ls.Stop(0), ls.Stop(2))
        >>> round(ls.simulate(path, seed=1, effort=0.1).creeping("lower").value, 1)
        0.5
        """
        stop, walk = self._stop(side, "creeping"), self._walk(q)
        if not stop.stops_at_once:
            return certain(0.0)
        if stop == self._control.jump_side and walk.has_false_creeping and not walk.stops_at_start:
            raise PrecisionError(
                f"The small jumps are replaced by a Brownian part, which creeps over the {side} level where they "
                "would jump. So creeping cannot be simulated there; exit can."
            )
        payoff = AtExit(stop, lambda gap, overshoot: (overshoot == 0).astype(float), is_chance=True)
        return self._expected(payoff, walk, "creeping")

    def penalty(self, side: str, w: Function, q: Function = 0) -> Estimate:
        """An estimate of E[D(T)·w(I, O); stopped at `side`], for the gap I and the overshoot O.

        >>> from sympy import Lambda, symbols
        >>> gap, deficit = symbols("gap deficit")
        >>> risk = ls.ControlledProcess(-ls.MG1(1, ls.Exponential(1), speed=2), 0, ls.Stop(0))
        >>> round(ls.simulate(risk, seed=1, effort=0.1).penalty("lower", Lambda((gap, deficit), deficit)).value, 1)
        0.5
        """
        payoff = AtExit(self._stop(side, "penalty"), penalty_of(w))
        return self._expected(payoff, self._resolving_walk(payoff, q, f"w = {w}"), "penalty")

    def regulator(self, side: str, q: Function = 0, moment: Number = 1) -> Estimate:
        """An estimate of E (∫ D dL)^moment, for the push L at `side`.

        >>> firm = ls.ControlledProcess(ls.BrownianMotion(), 1, ls.Stop(0), ls.Reflect(2))
        >>> round(ls.simulate(firm, seed=1, effort=0.1).regulator("upper").value, 1)
        1.0
        """
        barrier, power = self._side(side), whole(moment, "moment", 1)
        if not barrier.reflects:
            raise ParameterError(f"regulator needs a Reflect at the {side} side, but there is none.")
        walk = self._walk(q, timed_pushes=True)
        if horizon.goes_on_for_ever(walk):
            return certain(math.inf)
        tail = walk.moves.tail_index if barrier == self._control.jump_side else math.inf
        if 1.5 * power > tail and not walk.stops_at_start:
            raise PrecisionError(
                f"The pushes have a tail of index {tail:g}, so no interval for their moment of order {power} "
                "can be trusted."
            )
        return self._expected(Pushed(barrier, power), walk, "regulator")

    def reward(self, f: Function, q: Function = 0) -> Estimate:
        """An estimate of E ∫ D(t)·f(Uₜ) dt, up to T.

        >>> path = ls.ControlledProcess(ls.BrownianMotion(), 1, ls.Stop(0), ls.Stop(2))
        >>> round(ls.simulate(path, seed=1, effort=0.1).reward(1, q=0.5).value, 1)
        0.7
        """
        return self._earned(reward_of(f), self._walk(q), "reward")

    def mean_time(self) -> Estimate:
        """An estimate of E T.

        >>> path = ls.ControlledProcess(ls.BrownianMotion(), 1, ls.Stop(0), ls.Stop(2))
        >>> round(ls.simulate(path, seed=1, effort=0.1).mean_time().value, 1)
        1.0
        """
        return self._earned(reward_of(1), self._walk(0), "mean_time")

    def stationary(self) -> ControlledSample:
        """The sample in steady state.

        >>> path = ls.ControlledProcess(ls.BrownianMotion(), 0, ls.Reflect(0), ls.Reflect(2))
        >>> round(ls.simulate(path, seed=1, effort=0.1).stationary().mean().value, 1)
        1.0
        """
        self._require_steady_state()
        return self if self._epoch is None else replace(self, _epoch=None, _duration=math.inf)

    def plot(self, ax: hooks.Axes | None = None, upto: Number | None = None) -> hooks.Axes:
        """Draw one fresh path with its levels on a Matplotlib `ax`, and return that. It ends soon after it stops.

        >>> ax = ls.simulate(ls.ControlledProcess(ls.BrownianMotion(), 1, ls.Stop(0), ls.Stop(2)), seed=1).plot()
        """
        walk = Walk(self._control, self._effort, duration=self._duration or 1)
        usual = self._duration if 0 < self._duration < math.inf else usual_time(walk)
        times, levels = trace(walk, self._rng(2), end_of_picture(upto, usual), PATH_POINTS)
        ax = hooks.plot_path(times, levels, np.zeros(times.size, bool), self._control.levels, ax)
        ax.set_ylabel("level")
        return ax

    def _side(self, name: str) -> Side:
        if name not in ("lower", "upper"):
            raise ParameterError(f'side is {name!r:.40}, but it must be "lower" or "upper".')
        return self._control.lower if name == "lower" else self._control.upper

    def _stop(self, name: str, method: str) -> Side:
        if not (side := self._side(name)).stops:
            raise ParameterError(f"{method} needs a Stop at the {name} side, but there is none.")
        return side

    def _rng(self, stream: int) -> Rng:
        return np.random.default_rng([self._seed, stream])

    def _walk(self, q: Function, timed_pushes: bool = False, coarseness: float = 1.0) -> Walk:
        if self._epoch is not None:
            raise ParameterError(
                "This sample is of the level at one time, but the method is about whole paths. Leave time out."
            )
        return Walk(self._control, self._effort, discount_of(q), timed_pushes=timed_pushes, coarseness=coarseness)

    def _resolving_walk(self, payoff: AtExit, q: Function, name: str) -> Walk:
        """One that replaces only jumps too small for this payoff to tell from no overshoot."""
        is_jumped = payoff.side == self._control.jump_side and payoff.side.stops_at_once
        for coarseness in COARSENESSES:
            walk = self._walk(q, coarseness=coarseness)
            if not (is_jumped and walk.has_false_creeping) or walk.stops_at_start or walk.resolves(payoff.penalty):
                return walk
        raise PrecisionError(
            f"With {name}, overshoots below {walk.moves.cut:.3g} matter, but the simulation replaces jumps that small "
            "by a Brownian part. Give a function that changes more slowly near 0."
        )

    def _earned(self, reward: LevelFunction, walk: Walk, name: str) -> Estimate:
        if reward.constant == 0 or walk.stops_at_start:
            return certain(0.0)
        if (infinite := horizon.infinite_reward(walk, reward)) is not None:
            return certain(infinite)
        return self._expected(Running(reward), walk, name, reward)

    def _expected(self, payoff: Payoff, walk: Walk, name: str, reward: LevelFunction | None = None) -> Estimate:
        escapes = [] if walk.stops_at_start else horizon.escapes(walk, reward)
        return expectation(walk, payoff, escapes, self._rng(1), self._effort, name)

    def _require_steady_state(self) -> None:
        control = self._control
        if control.can_stop:
            raise ParameterError(
                "A process with a Stop has no steady state. Give simulate a time, or ask for exit, reward or the like."
            )
        for side in control.sides:
            if side.is_open and control.mean_outward(side) >= 0:
                raise UnstableError(
                    f"The {side.name} side is open, and the mean drift there is "
                    f"{side.outward * control.mean_outward(side) + 0:+g}, which is not inwards. "
                    "Change the drift or give a Reflect."
                )

    @cached_property
    def observed(self) -> Observed:
        control, rng = self._control, self._rng(0)
        if self._epoch is None:
            self._require_steady_state()
            walk = Walk(replace(control, start=control.levels[0]), self._effort)
            levels, _, _ = observing.in_steady_state(partial(ControlledPaths, walk), rng, walk.short_time, self._effort)
        else:
            walk = Walk(control, self._effort, duration=self._duration or 1)
            steps = steps_until(walk, rng, self._duration)
            levels, _ = observing.at_a_time(partial(ControlledPaths, walk), rng, self._epoch, steps, self._effort)
        tail = math.inf if control.jump_side.reflects else walk.moves.tail_index
        lowest, highest = (side.level if side.reflects else side.outward * math.inf for side in control.sides)
        # In steady state a large jump lasts as long as it is large, which makes the tail heavier.
        is_steady = self._epoch is None
        barriers = tuple(side.wall for side in control.sides if math.isfinite(side.wall))
        seen = Observed(levels, lowest, highest, tail - is_steady, is_steady and tail < 3.5, barriers, walk.moves.cut)
        return _without_false_creeping(seen, walk)


def _without_false_creeping(seen: Observed, walk: Walk) -> Observed:
    """A path that crept into a `Stop` only because its small jumps were replaced has jumped a little beyond."""
    side = walk.control.jump_side
    if not (side.stops_at_once and walk.has_false_creeping) or walk.stops_at_start:
        return seen
    if walk.control.noise.variance:
        return replace(seen, doubtful_atom=side.level)
    return replace(seen, levels=seen.levels + (seen.levels == side.level) * side.outward * seen.cut / 100)
