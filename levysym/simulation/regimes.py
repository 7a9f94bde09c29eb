"""The rules by which a workload moves, applied to many independent paths at once."""

import math
from dataclasses import dataclass

import numpy as np

from levysym.errors import LimitError
from levysym.simulation import bridge
from levysym.simulation.description import ROUNDING, Curve, Flags, Floats, Jumps, Noise, Rng, Sizes
from levysym.simulation.motion import Motion, motion

STEPS_A_GAP = 4  # within one step, the chance of touching both barriers is below 3e-4
SPEED_GRID = np.exp(np.linspace(-30, 30, 60_001))
MOST_VACATIONS = 300  # between two arrivals at an idle server

Moved = tuple[Floats, Floats, Flags | bool]  # the levels, the times used, and where the regime ends


class Regime:
    """A motion between two barriers. It is reflected at both, unless it `ends` at the "low" or the "high" one.

    With the sign −1 the path is minus the motion. A subclass changes `jump` or `flow`.
    """

    drains = True  # whether a large jump lasts as long as it is large, which makes the steady tail heavier

    def __init__(self, moves: Motion, low: float, high: float, ends: str = "", sign: int = 1) -> None:
        self.moves, self.low, self.high, self.ends, self.sign = moves, low, high, ends, sign
        self.rate, part = moves.rate, (high - low) / STEPS_A_GAP
        self.longest = (
            min(part**2 / moves.variance, part / abs(moves.drift) if moves.drift else math.inf)
            if moves.variance
            else math.inf
        )

    @property
    def pace(self) -> float:
        """The number of steps in a unit of time."""
        return self.rate + 1 / self.longest

    def step(self, rng: Rng, z: Floats, left: Floats) -> Moved:
        """Move to the next event, if there is time."""
        gap = rng.standard_exponential(z.size) / self.rate if self.rate else np.inf
        used = np.minimum(np.minimum(gap, left), self.longest) if self.longest < math.inf else np.minimum(gap, left)
        z, used, ended = self.flow(rng, z, used)
        arrived = np.flatnonzero(used == gap)
        if arrived.size:
            z[arrived] = self.jump(rng, z[arrived])
        return z, used, ended | (z >= self.high * (1 - ROUNDING)) if self.ends == "high" else ended

    def jump(self, rng: Rng, z: Floats) -> Floats:
        """The levels after an event."""
        after = z + self.moves.sizes(rng, z.size) if self.sign > 0 else np.maximum(z - self.moves.sizes(rng, z.size), 0)
        return after if self.ends == "high" or self.high == math.inf else np.minimum(after, self.high)

    def flow(self, rng: Rng, z: Floats, time: Floats) -> Moved:
        """The continuous part. The extremes of the Brownian bridge give the push at each barrier."""
        spread = self.moves.variance * time
        move = lowest = highest = self.sign * self.moves.drift * time
        if self.moves.variance:
            move = move + np.sqrt(spread) * rng.standard_normal(z.size)
            lowest = bridge.lowest(rng, move, spread)
            highest = bridge.highest(rng, move, spread) if self.high < math.inf else move
        after = np.maximum(z + move, self.low + move - lowest)
        if self.high < math.inf:
            after = np.maximum(np.minimum(after, self.high - (highest - move)), self.low)
        if not self.ends:
            return after, time, False
        level = self.high if self.ends == "high" else self.low
        ended = (z + highest >= level) if self.ends == "high" else (z + lowest <= level)
        hit, time = np.flatnonzero(ended), time.copy()
        time[hit] *= bridge.share_before_hit(
            rng, level - z[hit], move[hit], spread[hit] if self.moves.variance else None
        )
        after[hit] = level
        return after, time, ended


class Corrected(Regime):
    """At this rate the workload y becomes max(factor·y + B, 0), with B a draw of `added`."""

    def __init__(self, moves: Motion, rate: float, factor: float, added: Sizes) -> None:
        super().__init__(moves, 0, math.inf)
        self.rate += rate
        self.factor, self.added, self.drains = factor, added, factor == 1
        self.moves.tail_index = min(self.moves.tail_index, added.tail_index)

    def corrected(self, rng: Rng, z: Floats) -> Floats:
        return np.maximum(self.factor * z + self.added.draw(rng, z.size), 0)

    def jump(self, rng: Rng, z: Floats) -> Floats:
        own = rng.random(z.size) * self.rate < self.moves.rate
        z[~own] = self.corrected(rng, z[~own])
        z[own] = super().jump(rng, z[own])
        return z


@dataclass(frozen=True)
class Admission:
    """Which jobs join a `Restricted` queue."""

    join: Curve = np.ones_like
    balk_above: float = math.inf
    patience: Sizes | None = None
    sojourn_patience: Sizes | None = None


class Drain:
    """The fall of a workload whose speed varies. `clock` is the time that it takes from each level, plus a constant."""

    def __init__(self, speed: Curve, capacity: float) -> None:
        self.grid = np.append(SPEED_GRID[capacity > SPEED_GRID], [capacity] * (capacity < math.inf))
        times = np.clip(np.diff(self.grid) / speed((self.grid[1:] + self.grid[:-1]) / 2), 1e-300, 1e100)
        middle = int(np.argmin(abs(np.log(times) + 7)))  # counting from here loses no digits at either end
        self.clock = np.concatenate([-np.cumsum(times[:middle][::-1])[::-1], [0], np.cumsum(times[middle:])])
        self.empties = times[0] < 0.9 * times[5000]

    def after(self, z: Floats, time: Floats) -> Floats:
        bottom = 0.0 if self.empties else self.grid[0]
        return np.minimum(np.interp(np.interp(z, self.grid, self.clock) - time, self.clock, self.grid, left=bottom), z)

    def time_to_empty(self, z: Floats) -> Floats:
        return np.interp(z, self.grid, self.clock) - self.clock[0] if self.empties else np.where(z > 0, np.inf, 0.0)


class Restricted(Regime):
    """M/G/1 in which jobs may not join. With `vacations`, the workload jumps to a draw of that on reaching 0."""

    def __init__(
        self,
        jobs: Jumps,
        speed: float | Curve = 1.0,
        capacity: float = math.inf,
        admission: Admission | None = None,
        vacations: Sizes | None = None,
    ) -> None:
        self.drain = Drain(speed, capacity) if callable(speed) else None
        super().__init__(motion(Noise(0.0 if callable(speed) else -speed, jumps=(jobs,))), 0, capacity)
        self.admission, self.vacations, self.vacation_rate = admission or Admission(), vacations, 0.0
        if self.admission.sojourn_patience is not None:
            self.moves.tail_index = math.inf
        if vacations is not None:
            self.moves.tail_index = min(self.moves.tail_index, vacations.tail_index)
            self.vacation_rate = 1 / self._mean_vacation(vacations)

    def _mean_vacation(self, vacations: Sizes) -> float:
        lengths = np.minimum(vacations.draw(np.random.default_rng(0), 10_000), self.high)
        mean = float(self._time_to_empty(lengths).mean())
        if mean * self.rate * MOST_VACATIONS < 1:
            raise LimitError(
                f"A vacation lasts about {mean:.3g}, so more than {MOST_VACATIONS} pass between two arrivals, "
                "which is too many to simulate. Lengthen them, or leave them out."
            )
        return mean

    @property
    def pace(self) -> float:
        return self.rate + self.vacation_rate

    def _time_to_empty(self, z: Floats) -> Floats:
        return z / -self.moves.drift if self.drain is None else self.drain.time_to_empty(z)

    def flow(self, rng: Rng, z: Floats, time: Floats) -> Moved:
        after = super().flow(rng, z, time)[0] if self.drain is None else self.drain.after(z, time)
        if self.vacations is None:
            return after, time, False
        to_empty = self._time_to_empty(z)
        leaving = np.flatnonzero(to_empty <= time + ROUNDING * time)
        after[leaving] = np.minimum(self.vacations.draw(rng, leaving.size), self.high)
        return after, np.minimum(time, to_empty), False

    def admitted(self, rng: Rng, z: Floats) -> tuple[Flags, Floats]:
        """Whether a job that finds these workloads joins, and its size."""
        size, rules = self.moves.sizes(rng, z.size), self.admission
        joins = (z <= rules.balk_above) & (rng.random(z.size) < rules.join(z))
        for patience, time in ((rules.patience, z), (rules.sojourn_patience, z + size)):
            if patience is not None:
                joins &= time <= patience.draw(rng, z.size)
        return joins, size

    def jump(self, rng: Rng, z: Floats) -> Floats:
        joins, size = self.admitted(rng, z)
        return np.minimum(z + joins * size, self.high)
