"""The steady state for stable input, which a path of the workload approaches too slowly.

It is the all-time supremum of the input. That is the sum of the rises of the path over a stick-breaking of time
(Pitman and Uribe Bravo, "The convex minorant of a Lévy process", Theorem 1).
"""

import math

import numpy as np
from scipy import stats

from levysym.simulation.description import Floats, Noise, Rng

HORIZON = 1e8  # a stretch that is this much longer than the natural time hardly ever rises
SHORTEST = 1e-12


def supremum(noise: Noise, rng: Rng, count: int) -> Floats | None:
    """None unless the input is a sum of stable processes and Brownian motions."""
    if noise.jumps or not noise.dense or any(part.decay or part.index < 1.1 for part in noise.dense):
        return None
    stable = [(part.index, part.weight * math.gamma(-part.index)) for part in noise.dense]
    index, drift, variance = min(a for a, _ in stable), noise.drift, noise.variance
    natural = max(variance / drift**2, *((scale / abs(drift) ** a) ** (1 / (a - 1)) for a, scale in stable))
    left, total = np.full(count, natural * HORIZON ** (0.5 / (index - 1))), np.zeros(count)
    while left.max() > SHORTEST * natural and np.median(left) > SHORTEST * natural / 1e3:
        time = left * rng.random(count)
        rise = drift * time + np.sqrt(variance * time) * rng.standard_normal(count)
        for a, scale in stable:
            spread = (scale * time * abs(math.cos(math.pi * a / 2))) ** (1 / a)
            rise += spread * stats.levy_stable.rvs(a, 1, size=count, random_state=rng)
        left, total = left - time, total + np.maximum(rise, 0)
    return total
