"""Laws and processes as the simulator sees them: floats and random draws."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Rng = np.random.Generator
Draw = Callable[[Rng, int], Floats]  # so many independent values
Curve = Callable[[Floats], Floats]  # a function of the level

ROUNDING = 1e-12  # sums of fixed sizes must be seen to land on a level


@dataclass(frozen=True)
class Sizes:
    """A law on [0, ∞). Its moments are infinite from the order `tail_index` on."""

    draw: Draw
    tail_index: float = math.inf


@dataclass(frozen=True)
class Jumps:
    """Upward jumps at the epochs of a Poisson process."""

    rate: float
    sizes: Sizes


@dataclass(frozen=True)
class DenseJumps:
    """Infinitely many jumps, with the Lévy density weight·x^(−1 − index)·exp(−decay·x).

    For 0 ≤ index < 1 they are added up as they are. For 1 < index < 2 they are compensated to the mean 0.
    """

    weight: float
    index: float
    decay: float


@dataclass(frozen=True)
class Noise:
    """A process with no negative jumps, as the sum of independent parts."""

    drift: float = 0.0
    variance: float = 0.0
    jumps: tuple[Jumps, ...] = ()
    dense: tuple[DenseJumps, ...] = ()

    def __add__(self, other: "Noise") -> "Noise":
        return Noise(
            self.drift + other.drift, self.variance + other.variance, self.jumps + other.jumps, self.dense + other.dense
        )
