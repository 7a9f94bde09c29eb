"""A process as a drift, a Brownian part and finitely many jumps.

Where there are infinitely many jumps, those below a small size are replaced by something with the same
first cumulants: two for bounded variation, which keeps the speed, and four otherwise.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import mpmath
import numpy as np
from scipy import special

from levysym.errors import ParameterError
from levysym.simulation.draws import Draw, kinds, sampler, tail_index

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

    def sizes(self, rng: np.random.Generator, n: int) -> Any:
        if len(self.jumps) == 1:
            return self.jumps[0][1](rng, n)
        result, kind = (
            np.zeros(n),
            np.searchsorted(np.cumsum([rate for rate, _ in self.jumps]), rng.random(n) * self.rate),
        )
        for i, (_, draw) in enumerate(self.jumps):
            chosen = np.flatnonzero(kind == i)
            result[chosen] = draw(rng, chosen.size)
        return result


def motion(process: Any, length: float, duration: float) -> Motion:
    """`length` and `duration` are the smallest distance and time that matter to the model."""
    result, dense = Motion(), []
    for part in parts(process):
        names = kinds(part)
        if "BrownianMotion" in names:
            result.drift, result.variance = result.drift + float(part.drift), result.variance + float(part.variance)
        elif "CompoundPoisson" in names:
            result.jumps += [(float(part.rate), sampler(part.jumps))] * (part.rate != 0)
            result.tail_index = min(result.tail_index, tail_index(part.jumps))
        elif "TemperedStableProcess" in names and part.index == 2:
            result.variance += 2 * float(part.scale)
        else:
            dense.append(_levy_density(part))
    fall = abs(result.drift)
    for weight, index, decay in dense:
        scale = weight * abs(math.gamma(-index)) if index else 0
        spread = (scale * duration) ** (1 / index) if index else math.inf
        balance = (scale / fall) ** (1 / (index - 1)) if index > 1 and fall else math.inf
        reach = min(length, spread, balance, 1 / decay if decay else math.inf)
        _add_dense(result, weight, index, decay, CUT[index < 1] * (reach if reach < math.inf else 1))
    return result


def parts(process: Any) -> list[Any]:
    return [inner for part in process.parts for inner in parts(part)] if "Combined" in kinds(process) else [process]


def _levy_density(part: Any) -> tuple[float, float, float]:
    """Weight, index and decay of the density weight·x^(−1 − index)·exp(−decay·x)."""
    if "GammaProcess" in kinds(part):
        return float(part.shape), 0.0, float(part.rate)
    if "InverseGaussianProcess" in kinds(part):
        return math.sqrt(float(part.shape) / (2 * math.pi)), 0.5, float(part.shape / (2 * part.mean**2))
    if "TemperedStableProcess" in kinds(part):
        return float(part.scale) / math.gamma(-float(part.index)), float(part.index), float(part.tempering)
    raise ParameterError(f"{part} cannot be simulated: only named processes and their sums can.")


def _add_dense(result: Motion, weight: float, index: float, decay: float, cut: float) -> None:
    def cumulant(n: int) -> float:
        return weight * cut ** (n - index) / (n - index) * special.hyp1f1(n - index, n - index + 1, -decay * cut)

    span = math.log(40 / (decay * cut)) if index == 0 else 0.0

    def large(rng: np.random.Generator, n: int) -> Any:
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
