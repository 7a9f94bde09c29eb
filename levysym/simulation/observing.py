"""How long paths run, and when they are observed."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np
from scipy import stats

from levysym.errors import LimitError, PrecisionError
from levysym.simulation.description import Draw, Flags, Floats, Rng

STEPS = 4e7  # the work at effort 1, which takes a few seconds
PATHS, BATCH, PATHS_AT_A_TIME = 4096, 16_384, 250_000
ROUNDS, FEWEST_ROUNDS, OBSERVATIONS = 30, 3, 6  # observations in a round
FORGOTTEN = 0.08  # the rank correlation between the ends of a round


class Moving(Protocol):
    """Independent paths: their levels, whether each is in a second stage, and the work done so far."""

    z: Floats
    stage: Flags
    steps: int

    def advance(self, duration: Floats) -> None: ...


Launch = Callable[[Rng, int], Moving]  # so many fresh paths


def at_a_time(launch: Launch, rng: Rng, time: Draw, steps: float, effort: float) -> tuple[Floats, Flags]:
    """The levels and stages of as many paths as can be afforded, in one row. A path takes about `steps` steps."""
    if steps * BATCH > 10 * STEPS * max(effort, 1):
        raise LimitError(
            f"A path of this length takes about {steps:.3g} steps, which is too many. "
            "Raise effort, or leave time out for the steady state."
        )
    count = effort * min(PATHS_AT_A_TIME, STEPS / steps)
    batches = [launch(rng, BATCH) for _ in range(math.ceil(count / BATCH))]
    for batch in batches:
        batch.advance(time(rng, BATCH))
    return np.concatenate([b.z for b in batches])[None], np.concatenate([b.stage for b in batches])[None]


def in_steady_state(launch: Launch, rng: Rng, length: float, effort: float) -> tuple[Floats, Flags, float]:
    """Double the length of a round until the paths forget their past within one. Only later rounds are observed.

    Returns the levels and the stages, with a column for each path, and the last length.
    """
    paths = launch(rng, PATHS)
    while True:
        before = paths.z.copy()
        paths.advance(length * rng.uniform(0.75, 1.25, PATHS))  # unequal times wash out a periodic motion
        if _settled(before, paths.z):
            break
        if paths.steps > 2 * STEPS * max(effort, 1):
            raise PrecisionError("The paths have not reached a steady state within the budget of work. Raise effort.")
        length *= 2
    paths.advance(length * rng.uniform(0.5, 1.5, PATHS))
    levels: list[Floats] = []
    stages: list[Flags] = []
    spent = paths.steps
    while len(levels) < FEWEST_ROUNDS * OBSERVATIONS or (
        len(levels) < ROUNDS * OBSERVATIONS * effort and paths.steps - spent < STEPS * effort
    ):
        paths.advance(length / OBSERVATIONS * rng.uniform(0.75, 1.25, PATHS))
        levels.append(paths.z.copy())
        stages.append(paths.stage.copy())
    return np.array(levels), np.array(stages), length


def _settled(before: Floats, after: Floats) -> bool:
    if np.ptp(before) == 0 or np.ptp(after) == 0:
        return bool(np.array_equal(before, after))
    ranks = stats.rankdata(np.concatenate([before, after])).reshape(2, -1)
    moved = abs(ranks[1].mean() - ranks[0].mean()) / (ranks.std() * math.sqrt(2 / before.size))
    return bool(
        moved < 2.5
        and abs(np.corrcoef(ranks)[0, 1]) < FORGOTTEN
        and abs(np.corrcoef(before, after)[0, 1]) < 2 * FORGOTTEN
    )
