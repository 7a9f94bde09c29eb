"""The steady state for stable input, which a path of the workload approaches too slowly.

It is the all-time supremum of the input. That is the sum of the rises of the path over a stick-breaking of time
(Pitman and Uribe Bravo, "The convex minorant of a Lévy process", Theorem 1).
"""

import math
from typing import Any

import numpy as np
from scipy import stats

from levysym.simulation.draws import kinds
from levysym.simulation.motion import parts

HORIZON = 1e8  # a stretch that is this much longer than the natural time hardly ever rises
SHORTEST = 1e-12


def supremum(process: Any, rng: np.random.Generator, count: int) -> Any:
    """None unless the input is a sum of stable processes and Brownian motions."""
    stable = [
        (float(part.index), float(part.scale)) for part in parts(process) if getattr(part, "tempering", None) == 0
    ]
    brownian = [part for part in parts(process) if "BrownianMotion" in kinds(part)]
    index = min((index for index, _ in stable), default=2)
    if len(stable) + len(brownian) < len(parts(process)) or index < 1.1:
        return None
    drift, variance = (sum(float(getattr(part, name)) for part in brownian) for name in ("drift", "variance"))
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
