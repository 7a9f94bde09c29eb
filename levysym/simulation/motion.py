"""A process as a drift, a Brownian part and finitely many jumps.

Where there are infinitely many jumps, those below a small size are replaced by something with the same
first cumulants: two for bounded variation, which keeps the speed, and four otherwise.
"""

import math
from dataclasses import dataclass, field

import mpmath
import numpy as np
from scipy import special

from levysym.simulation.description import DenseJumps, Draw, Floats, Noise, Rng

CUT = {True: 1 / 300, False: 1 / 15}  # as a share of the smallest length of the model, by bounded variation or not


@dataclass
class Motion:
    drift: float = 0.0
    variance: float = 0.0
    jumps: list[tuple[float, Draw]] = field(default_factory=list)  # rates and sizes
    cut: float = 0.0  # the size below which jumps are replaced
    tail_index: float = math.inf

    @property
    def rate(self) -> float:
        return sum(rate for rate, _ in self.jumps)

    def sizes(self, rng: Rng, n: int) -> Floats:
        if len(self.jumps) == 1:
            return self.jumps[0][1](rng, n)
        result = np.zeros(n)
        kind = np.searchsorted(np.cumsum([rate for rate, _ in self.jumps]), rng.random(n) * self.rate)
        for i, (_, draw) in enumerate(self.jumps):
            chosen = np.flatnonzero(kind == i)
            result[chosen] = draw(rng, chosen.size)
        return result


def motion(noise: Noise, length: float = math.inf, duration: float = math.inf, coarseness: float = 1.0) -> Motion:
    """`length` and `duration` are the smallest distance and time that matter. `coarseness` scales the cut."""
    result = Motion(noise.drift, noise.variance, [(part.rate, part.sizes.draw) for part in noise.jumps if part.rate])
    result.tail_index = min((part.sizes.tail_index for part in noise.jumps if part.rate), default=math.inf)
    fall = abs(noise.drift)
    for part in noise.dense:
        index = part.index
        scale = part.weight * abs(math.gamma(-index)) if index else 0
        spread = (scale * duration) ** (1 / index) if index else math.inf
        balance = (scale / fall) ** (1 / (index - 1)) if index > 1 and fall else math.inf
        reach = min(length, spread, balance, 1 / part.decay if part.decay else math.inf)
        _add_dense(result, part, coarseness * CUT[index < 1] * (reach if reach < math.inf else 1))
    return result


def _add_dense(result: Motion, part: DenseJumps, cut: float) -> None:
    weight, index, decay = part.weight, part.index, part.decay

    def cumulant(n: int) -> float:
        return weight * cut ** (n - index) / (n - index) * special.hyp1f1(n - index, n - index + 1, -decay * cut)

    span = math.log(40 / (decay * cut)) if index == 0 else 0.0

    def large(rng: Rng, n: int) -> Floats:
        """Sizes from the density without its decay, which then thins them."""
        sizes = cut * np.exp(rng.standard_exponential(n) / index if index else span * rng.random(n))
        return sizes * (rng.standard_exponential(n) > decay * sizes) if decay else sizes

    result.jumps.append((weight * (cut**-index / index if index else span), large))
    result.cut, result.tail_index = max(result.cut, cut), min(result.tail_index, math.inf if decay else index)
    if index < 1:
        mean = cumulant(2) / (2 * cumulant(1))
        result.jumps.append((cumulant(1) / mean, lambda rng, n: mean * rng.standard_exponential(n)))
        return
    size = cumulant(4) / cumulant(3)
    rate = cumulant(3) / size**3
    result.jumps.append((rate, lambda rng, n: np.full(n, size)))
    result.variance += cumulant(2) - rate * size**2
    # The process has mean 0.
    result.drift -= rate * size + weight * cut ** (1 - index) * float(
        mpmath.expint(index, decay * cut) if decay else 1 / (index - 1)
    )
