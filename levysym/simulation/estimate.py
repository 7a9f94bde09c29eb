"""A value with its interval, and when an average deserves one."""

import math
from dataclasses import dataclass

import numpy as np

from levysym.errors import PrecisionError
from levysym.simulation.description import Floats

QUANTILE = 2.58  # of the normal law, for 99%; there are always thousands of paths
UNSEEN = 5.3  # an event with this many expected occurrences shows at least once, 199 times in 200
LIGHT_ENOUGH = 1.8  # the least tail index, as measured, of values that are averaged


@dataclass(frozen=True)
class Estimate:
    """A `value` with its 99% confidence `interval`.

    >>> estimate = ls.simulate(ls.Queue(ls.MG1(1, ls.Exponential(2))), seed=1, effort=0.1).mean()
    >>> estimate.interval[0] < estimate.value < estimate.interval[1]
    True
    """

    value: float
    interval: tuple[float, float]

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        return f"{self.value:.6g}, with 99% interval ({self.interval[0]:.6g}, {self.interval[1]:.6g})"


def certain(value: float) -> Estimate:
    return Estimate(value, (value, value))


def half_width(independent: Floats) -> float:
    """That of the interval for the mean of these values."""
    return QUANTILE * float(independent.std(ddof=1)) / math.sqrt(independent.size)


def require_light_tail(values: Floats, name: str) -> None:
    """Refuse values whose variance looks infinite, by Hill's estimate of their tail index."""
    sizes = np.sort(abs(values[values != 0]))
    count = min(sizes.size // 10, max(200, sizes.size // 500))
    is_finite = np.isfinite(sizes).all()
    if not is_finite or (count and np.log(sizes[-count:] / sizes[-count - 1]).mean() > 1 / LIGHT_ENOUGH):
        raise PrecisionError(
            f"A few paths outweigh all others in {name}: its tail is too heavy for an interval to be trusted, "
            "and it may be infinite. Ask for a bounded quantity."
        )
