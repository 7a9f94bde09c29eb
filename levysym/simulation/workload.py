"""A queue as the simulator sees it, and its paths."""

import math
from dataclasses import dataclass

import numpy as np

from levysym.simulation.description import Floats, Indices, Noise, Rng
from levysym.simulation.regimes import Regime


@dataclass(frozen=True)
class Workload:
    """One regime, or two that take turns. `free_input` is given if the workload is just that, reflected at 0."""

    regimes: list[Regime]
    free_input: Noise | None = None

    @property
    def capacity(self) -> float:
        return self.regimes[-1].high

    @property
    def pace(self) -> float:
        """The number of steps in a unit of time."""
        return max(regime.pace for regime in self.regimes)

    @property
    def short_time(self) -> float:
        """A time in which something happens to a path."""
        events = max(regime.rate + 1 / regime.longest for regime in self.regimes)
        moves = self.regimes[0].moves
        return 1 / (events or (moves.drift**2 / moves.variance if moves.variance else abs(moves.drift)) or 1)

    @property
    def tail_index(self) -> float:
        """That of the workload at a fixed time."""
        if self.capacity < math.inf or self.regimes[0].sign < 0:
            return math.inf
        return min(regime.moves.tail_index for regime in self.regimes)


class Paths:
    """The workloads and stages of independent paths. `steps` counts the work done."""

    def __init__(self, workload: Workload, start: float, rng: Rng, count: int) -> None:
        self.regimes, self.rng, self.steps = workload.regimes, rng, 0
        self.z = np.full(count, start)
        self.stage = np.full(count, len(self.regimes) > 1 and start >= self.regimes[0].high)

    def advance(self, duration: Floats) -> None:
        left = duration.copy()
        while (left > 0).any():
            for number, regime in enumerate(self.regimes):
                self._run(regime, np.flatnonzero((self.stage == number) & (left > 0)), left)
                np.minimum(self.z, self.regimes[-1].high, out=self.z)

    def _run(self, regime: Regime, active: Indices, left: Floats) -> None:
        """Move these paths until their time is up or the regime ends."""
        z, time = self.z[active], left[active]
        while active.size:
            self.steps += active.size + 500  # a step has a fixed cost too
            z, used, ended = regime.step(self.rng, z, time)
            time -= used
            if (done := np.flatnonzero(finished := (time <= 0) | ended)).size:
                self.z[active[done]], left[active[done]] = z[done], time[done]
                if regime.ends:
                    self.stage[active[ended]] ^= True
                going = np.flatnonzero(~finished)
                active, z, time = active[going], z[going], time[going]
