"""`simulate`: how long the paths run, and when they are observed."""

import math
import numbers
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from scipy import stats

from levysym.algebra.inputs import nonnegative, positive, require
from levysym.errors import LimitError, ParameterError, PrecisionError
from levysym.simulation.draws import Draw, kinds, sampler
from levysym.simulation.paths import Corrected, Paths, Regime, regimes
from levysym.simulation.sample import Sample
from levysym.simulation.supremum import supremum

STEPS = 4e7  # the work at effort 1, which takes a few seconds
PATHS, PATHS_AT_A_TIME = 4096, 250_000
ROUNDS, FEWEST_ROUNDS, OBSERVATIONS = 30, 3, 6  # observations in a round
FORGOTTEN = 0.08  # the rank correlation between the ends of a round
MOST_EFFORT = 100


def simulate(model: Any, seed: Any, time: Any = None, start: Any = 0, *, effort: Any = 1) -> Sample:
    """A sample of the workload in steady state, or at a fixed or random time, from paths alone.

    >>> from levysym import MG1, Exponential, Queue
    >>> low, high = simulate(Queue(MG1(1, Exponential(2))), seed=1).mean().interval
    >>> low < 0.5 < high
    True
    """
    if isinstance(seed, bool) or not isinstance(seed, (numbers.Integral, sp.Integer)) or seed < 0:
        raise ParameterError(f"seed is {seed!r:.40}, but it must be a whole number, at least 0.")
    start, effort = nonnegative(start, "start"), positive(effort, "effort")
    is_random = "Distribution" in kinds(time)
    time = time if time is None or is_random else nonnegative(time, "time")
    if symbols := sorted(
        str(s) for part in (model, time, start, effort) if isinstance(part, sp.Basic) for s in part.free_symbols
    ):
        raise ParameterError(f"A simulation needs numbers, but {', '.join(symbols)} has no value.")
    require(effort <= MOST_EFFORT, "effort", effort, f"at most {MOST_EFFORT}")
    rng = np.random.default_rng(int(seed))
    draw = sampler(time) if is_random else lambda rng, n: np.full(n, math.inf if time is None else float(time))
    duration = float(draw(rng, 1000).mean())
    stages = regimes(model, duration or 1)
    require(start <= getattr(model, "capacity", sp.oo), "start", start, "at most the capacity")
    tail = (
        math.inf
        if stages[-1].high < math.inf or stages[0].sign < 0
        else min(stage.moves.tail_index for stage in stages)
    )
    sample = partial(Sample, _regimes=stages, _seed=int(seed), _start=float(start), _drifting=False)
    if time is not None:
        levels, stage = _at_a_time(stages, rng, draw, float(start), _affordable(stages, duration, float(effort)))
        return sample(levels, stage, _duration=duration, _tail_index=tail)
    model.require_stability()
    if "Queue" in kinds(model) and tail < math.inf:
        levels = supremum(model.process, rng, int(PATHS_AT_A_TIME * effort))
        if levels is not None:
            return sample(levels[None], levels[None] < 0, _duration=1000 / _pace(stages), _tail_index=tail - 1)
    # Where a large jump has to drain, it lasts as long as it is large, which makes the tail heavier.
    drains = not isinstance(stages[0], Corrected) or stages[0].factor == 1
    levels, stage, duration = _steady(Paths(stages, rng, PATHS, float(start)), float(effort))
    return sample(levels, stage, _duration=duration, _tail_index=tail - drains, _drifting=drains and tail < 3.5)


def _at_a_time(stages: list[Regime], rng: np.random.Generator, draw: Draw, start: float, count: float) -> Any:
    """The levels and stages of about this many paths, as one row each."""
    batches = [Paths(stages, rng, PATHS * 4, start) for _ in range(math.ceil(count / (PATHS * 4)))]
    for batch in batches:
        batch.advance(draw(rng, batch.z.size))
    return [np.concatenate([getattr(batch, name) for batch in batches])[None] for name in ("z", "stage")]


def _pace(stages: list[Regime]) -> float:
    """The number of steps in a unit of time."""
    return max(stage.rate + 1 / stage.longest for stage in stages)


def _affordable(stages: list[Regime], duration: float, effort: float) -> float:
    steps = 1 + duration * _pace(stages)
    if steps * PATHS * 4 > 10 * STEPS * max(effort, 1):
        raise LimitError(
            f"A path of this length takes about {steps:.3g} steps, which is too many. "
            "Raise effort, or leave time out for the steady state."
        )
    return effort * min(PATHS_AT_A_TIME, STEPS / steps)


def _steady(paths: Paths, effort: float) -> tuple[Any, Any, float]:
    """Double the length of a round until the paths forget their past within one. Only later rounds are observed."""
    moves = paths.stages[0].moves
    length = 1 / (_pace(paths.stages) or (moves.drift**2 / moves.variance if moves.variance else abs(moves.drift)) or 1)
    while True:
        before = paths.z.copy()
        paths.advance(length * paths.rng.uniform(0.75, 1.25, before.size))  # unequal times wash out a periodic motion
        if _settled(before, paths.z):
            break
        if paths.steps > 2 * STEPS * max(effort, 1):
            raise PrecisionError("The paths have not reached a steady state within the budget of work. Raise effort.")
        length *= 2
    paths.advance(length * paths.rng.uniform(0.5, 1.5, before.size))
    rows: list[tuple[Any, Any]] = []
    spent = paths.steps
    while len(rows) < FEWEST_ROUNDS * OBSERVATIONS or (
        len(rows) < ROUNDS * OBSERVATIONS * effort and paths.steps - spent < STEPS * effort
    ):
        paths.advance(length / OBSERVATIONS * paths.rng.uniform(0.75, 1.25, before.size))
        rows.append((paths.z.copy(), paths.stage.copy()))
    levels, stage = map(np.array, zip(*rows, strict=True))
    return levels, stage, 4 * length


def _settled(before: Any, after: Any) -> bool:
    if np.ptp(before) == 0 or np.ptp(after) == 0:
        return bool(np.array_equal(before, after))
    ranks = stats.rankdata(np.concatenate([before, after])).reshape(2, -1)
    moved = abs(ranks[1].mean() - ranks[0].mean()) / (ranks.std() * math.sqrt(2 / before.size))
    return bool(
        moved < 2.5
        and abs(np.corrcoef(ranks)[0, 1]) < FORGOTTEN
        and abs(np.corrcoef(before, after)[0, 1]) < 2 * FORGOTTEN
    )
