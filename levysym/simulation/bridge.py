"""The Brownian bridge over one step: its extremes, and when it first hits a level.

`move` is its end minus its start, and `spread` the variance of the free motion over the step.
"""

import numpy as np

from levysym.simulation.description import Floats, Rng

TINY = 1e-300


def lowest(rng: Rng, move: Floats, spread: Floats) -> Floats:
    return (move - np.sqrt(move**2 + 2 * spread * rng.standard_exponential(move.size))) / 2


def highest(rng: Rng, move: Floats, spread: Floats) -> Floats:
    return (move + np.sqrt(move**2 + 2 * spread * rng.standard_exponential(move.size))) / 2


def share_before_hit(rng: Rng, to_level: Floats, move: Floats, spread: Floats | None) -> Floats:
    """The share of the step that passes before the level is hit, given that it is. No spread means a straight line.

    The time before the hit over the time after it is inverse Gaussian.
    """
    distance, beyond = abs(to_level) + TINY, abs(move - to_level) + TINY
    odds = distance / beyond
    if spread is not None:
        odds = rng.wald(odds, np.maximum(distance**2 / spread, TINY))
    return 1 - 1 / (1 + odds)
