"""The sample of a queue."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from levysym import hooks
from levysym.algebra.inputs import Number
from levysym.errors import ParameterError
from levysym.simulation.description import Flags, Rng
from levysym.simulation.estimate import Estimate
from levysym.simulation.levels import LevelSample, Observed, number
from levysym.simulation.regimes import Corrected, Restricted
from levysym.simulation.workload import Paths, Workload

PATH_POINTS = 600


def end_of_picture(upto: Number | None, usual: float) -> float:
    end = usual if upto is None else number(upto, "upto")
    if not 0 < end <= 1000 * usual:
        raise ParameterError(f"upto is {end:.4g}, but it must be positive and at most {1000 * usual:.4g}.")
    return end


@dataclass(frozen=True, repr=False)
class Sample(LevelSample):
    """Workloads in steady state, or at one time."""

    _observed: Observed
    _stage: Flags
    _workload: Workload
    _seed: int
    _start: float
    _duration: float  # of a path in a picture

    @property
    def observed(self) -> Observed:
        return self._observed

    def __repr__(self) -> str:
        observations, paths = self.observed.levels.shape
        return f"<sample of {paths} paths with {observations} observations each>"

    def lst(self, alpha: Number) -> Estimate:
        if number(alpha, "alpha") < 0 and self._workload.capacity == math.inf:
            raise ParameterError(f"alpha is {alpha}, but without a capacity a sample needs it to be at least 0.")
        return super().lst(alpha)

    def stage_probability(self, stage: int) -> Estimate:
        """For a `HystereticQueue`: an estimate of the chance of this stage.

        >>> slow, fast = ls.MG1(2, ls.Exponential(2)), ls.MG1(2, ls.Exponential(2), speed=2)
        >>> queue = ls.HystereticQueue(slow, fast, upper=1, lower=0)
        >>> low, high = ls.simulate(queue, seed=1, effort=0.1).stage_probability(2).interval
        >>> low < queue.stage_probability(2) < high
        True
        """
        if len(self._workload.regimes) < 2 or stage not in (1, 2):
            raise ParameterError("stage_probability needs a HystereticQueue, and the stage 1 or 2.")
        return self.observed.average(self._stage == (stage == 2))

    def join_probability(self) -> Estimate:
        """For a `RestrictedQueue`: the share of test jobs, offered at the observations, that would join.

        >>> sample = ls.simulate(ls.RestrictedQueue(1, ls.Exponential(1), balk_above=0), seed=1, effort=0.1)
        >>> round(sample.join_probability().value, 1)
        0.5
        """
        regime, levels = self._workload.regimes[0], self.observed.levels
        if not isinstance(regime, Restricted):
            raise ParameterError("join_probability needs a RestrictedQueue.")
        joins, _ = regime.admitted(self._rng(1), levels.ravel())
        return self.observed.average(joins.reshape(levels.shape))

    def after_correction(self) -> Sample:
        """For a `CorrectedQueue`: the sample with a correction applied to each observation.

        >>> sample = ls.simulate(ls.CorrectedQueue(ls.Drift(1), 1, ls.ScaleBy(0.5)), seed=1, effort=0.1)
        >>> round(sample.mean().value, 1), round(sample.after_correction().mean().value, 1)
        (2.0, 1.0)
        """
        regime, levels = self._workload.regimes[0], self.observed.levels
        if not isinstance(regime, Corrected):
            raise ParameterError("after_correction needs a CorrectedQueue.")
        corrected = regime.corrected(self._rng(1), levels.ravel()).reshape(levels.shape)
        return replace(self, _observed=replace(self.observed, levels=corrected))

    def _rng(self, stream: int) -> Rng:
        return np.random.default_rng([self._seed, stream])

    def plot(self, ax: hooks.Axes | None = None, upto: Number | None = None) -> hooks.Axes:
        """Draw one fresh path up to this time on a Matplotlib `ax`, and return that.

        >>> ax = ls.simulate(ls.Queue(ls.MG1(1, ls.Exponential(2))), seed=1, effort=0.1).plot(upto=20)
        """
        times = np.linspace(0, end_of_picture(upto, self._duration), PATH_POINTS)
        path, points = Paths(self._workload, self._start, self._rng(2), 1), []
        for _ in times:
            points.append((path.z[0], path.stage[0]))
            path.advance(times[1:2])
        barriers = {level for regime in self._workload.regimes for level in (regime.low, regime.high)}
        marks = sorted(barriers - {0, math.inf})
        levels, stages = map(np.array, zip(*points, strict=True))
        return hooks.plot_path(times, levels, stages, marks, ax)
