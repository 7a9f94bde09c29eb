"""The rules by which each model moves, applied to many independent paths at once."""

import math
from typing import Any

import numpy as np

from levysym.errors import ParameterError
from levysym.simulation.draws import kinds, numeric, sampler, tail_index
from levysym.simulation.motion import Motion, motion

ROUNDING = 1e-12  # sums of fixed sizes must be seen to land on a level
STEPS_A_GAP = 4  # within one step, the chance of touching both barriers is below 3e-4
SPEED_GRID = np.exp(np.linspace(-30, 30, 60_001))
Rng = np.random.Generator


class Regime:
    """A motion between two barriers. It is reflected at both, unless it ends at one of them."""

    def __init__(self, moves: Motion, low: float, high: float, ends: str = "", sign: int = 1) -> None:
        self.moves, self.low, self.high, self.ends, self.sign = moves, low, high, ends, sign
        self.rate, part = moves.rate, (high - low) / STEPS_A_GAP
        self.longest = (
            min(part**2 / moves.variance, part / abs(moves.drift) if moves.drift else math.inf)
            if moves.variance
            else math.inf
        )

    def step(self, rng: Rng, z: Any, left: Any) -> tuple[Any, Any, Any]:
        """Move to the next event, if there is time. Returns the levels, the times used, and where the regime ends."""
        gap = rng.standard_exponential(z.size) / self.rate if self.rate else np.inf
        used = np.minimum(np.minimum(gap, left), self.longest) if self.longest < math.inf else np.minimum(gap, left)
        z, used, ended = self.flow(rng, z, used)
        arrived = np.flatnonzero(used == gap)
        if arrived.size:
            z[arrived] = self.jump(rng, z[arrived])
        return z, used, ended | (z >= self.high * (1 - ROUNDING)) if self.ends == "high" else ended

    def jump(self, rng: Rng, z: Any) -> Any:
        after = z + self.moves.sizes(rng, z.size) if self.sign > 0 else np.maximum(z - self.moves.sizes(rng, z.size), 0)
        return after if self.ends == "high" or self.high == math.inf else np.minimum(after, self.high)

    def flow(self, rng: Rng, z: Any, time: Any) -> tuple[Any, Any, Any]:
        """The continuous part. The extremes of the Brownian bridge give the push at each barrier."""
        spread = self.moves.variance * time
        move = lowest = highest = self.sign * self.moves.drift * time
        if self.moves.variance:
            move = move + np.sqrt(spread) * rng.standard_normal(z.size)
            lowest = (move - np.sqrt(move**2 + 2 * spread * rng.standard_exponential(z.size))) / 2
            highest = (
                (move + np.sqrt(move**2 + 2 * spread * rng.standard_exponential(z.size))) / 2
                if self.high < math.inf
                else move
            )
        after = np.maximum(z + move, self.low + move - lowest)
        if self.high < math.inf:
            after = np.maximum(np.minimum(after, self.high - (highest - move)), self.low)
        if not self.ends:
            return after, time, False
        level = self.high if self.ends == "high" else self.low
        ended = (z + highest >= level) if self.ends == "high" else (z + lowest <= level)
        hit = np.flatnonzero(ended)
        distance, beyond = abs(level - z[hit]) + 1e-300, abs(z[hit] + move[hit] - level) + 1e-300
        # For a bridge, the time before it first hits a level over the time after that is inverse Gaussian.
        odds = (
            rng.wald(distance / beyond, np.maximum(distance**2 / spread[hit], 1e-300))
            if self.moves.variance
            else distance / beyond
        )
        time = time.copy()
        time[hit] *= 1 - 1 / (1 + odds)
        after[hit] = level
        return after, time, ended


class Corrected(Regime):
    def __init__(self, model: Any, duration: float) -> None:
        super().__init__(motion(model.process, math.inf, min(duration, 1 / float(model.rate))), 0, math.inf)
        self.rate += float(model.rate)
        self.draw, self.factor = (
            sampler(model.correction.B),
            float(model.correction.A) if "Affine" in kinds(model.correction) else -1,
        )
        self.moves.tail_index = min(self.moves.tail_index, tail_index(model.correction.B))

    def corrected(self, rng: Rng, z: Any) -> Any:
        return np.maximum(self.factor * z + self.draw(rng, z.size), 0)

    def jump(self, rng: Rng, z: Any) -> Any:
        own = rng.random(z.size) * self.rate < self.moves.rate
        z[~own] = self.corrected(rng, z[~own])
        z[own] = super().jump(rng, z[own])
        return z


class Restricted(Regime):
    def __init__(self, model: Any) -> None:
        self.varies = bool(model.speed.expr.free_symbols)
        moves = Motion(
            0 if self.varies else -float(model.speed.expr), jumps=[(float(model.arrival_rate), sampler(model.service))]
        )
        moves.tail_index = tail_index(model.service) if model.sojourn_patience is None else math.inf
        super().__init__(moves, 0, float(model.capacity))
        self.join, self.balk_above = numeric(model.join), float(model.balk_above)
        self.patience = [law if law is None else sampler(law) for law in (model.patience, model.sojourn_patience)]
        if self.varies:
            self.grid = np.append(SPEED_GRID[self.high > SPEED_GRID], [self.high] * (self.high < math.inf))
            times = np.clip(
                np.diff(self.grid) / numeric(model.speed)((self.grid[1:] + self.grid[:-1]) / 2), 1e-300, 1e100
            )
            middle = int(np.argmin(abs(np.log(times) + 7)))  # counting from here loses no digits at either end
            self.clock = np.concatenate([-np.cumsum(times[:middle][::-1])[::-1], [0], np.cumsum(times[middle:])])
            self.bottom = 0.0 if times[0] < 0.9 * times[5000] else self.grid[0]

    def flow(self, rng: Rng, z: Any, time: Any) -> tuple[Any, Any, Any]:
        if not self.varies:
            return super().flow(rng, z, time)
        after = np.interp(np.interp(z, self.grid, self.clock) - time, self.clock, self.grid, left=self.bottom)
        return np.minimum(after, z), time, False

    def admitted(self, rng: Rng, z: Any) -> tuple[Any, Any]:
        """Whether a job that finds these workloads joins, and its size."""
        size = self.moves.sizes(rng, z.size)
        joins = (z <= self.balk_above) & (rng.random(z.size) < self.join(z))
        for draw, time in zip(self.patience, (z, z + size), strict=True):
            joins &= True if draw is None else time <= draw(rng, z.size)
        return joins, size

    def jump(self, rng: Rng, z: Any) -> Any:
        joins, size = self.admitted(rng, z)
        return np.minimum(z + joins * size, self.high)


def regimes(model: Any, duration: float) -> list[Regime]:
    """One regime, or the two stages of a hysteretic queue."""
    names = kinds(model)
    if "Queue" in names:
        mirrored, capacity = "Mirrored" in kinds(model.process), float(model.capacity)
        moves = motion(model.process.process if mirrored else model.process, capacity, duration)
        return [Regime(moves, 0, capacity, sign=-1 if mirrored else 1)]
    if "HystereticQueue" in names:
        upper, lower = float(model.upper), float(model.lower)
        first, second = (motion(stage, upper - lower, duration) for stage in (model.stage1, model.stage2))
        return [Regime(first, 0, upper, "high"), Regime(second, lower, float(model.capacity), "low")]
    if "RestrictedQueue" in names:
        return [Restricted(model)]
    if "CorrectedQueue" in names:
        return [Corrected(model, duration)]
    raise ParameterError(f"simulate needs a model such as Queue(X), not {model!r:.60}.")


class Paths:
    """The workloads and stages of independent paths. `steps` counts the work done."""

    def __init__(self, stages: list[Regime], rng: Rng, count: int, start: float) -> None:
        self.stages, self.rng, self.steps = stages, rng, 0
        self.z, self.stage = np.full(count, start), np.full(count, len(stages) > 1 and start >= stages[0].high)

    def advance(self, duration: Any) -> None:
        left = np.broadcast_to(duration, self.z.shape).astype(float)
        while (left > 0).any():
            for number, regime in enumerate(self.stages):
                self._run(regime, np.flatnonzero((self.stage == number) & (left > 0)), left)
                np.minimum(self.z, self.stages[-1].high, out=self.z)

    def _run(self, regime: Regime, active: Any, left: Any) -> None:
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
