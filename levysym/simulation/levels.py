"""Observed levels, and the estimates of their law."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from levysym.algebra.inputs import Number, real, whole
from levysym.errors import ParameterError, PrecisionError
from levysym.simulation.description import ROUNDING, Flags, Floats
from levysym.simulation.estimate import UNSEEN, Estimate, half_width, require_light_tail

RESOLVED = 4  # multiples of the size below which jumps are replaced


def number(value: Number, name: str, infinite: bool = True) -> float:
    if (result := real(value, name, infinite)).free_symbols:
        raise ParameterError(f"{name} is {result}, but a sample needs a number.")
    return float(result)


@dataclass(frozen=True)
class Observed:
    """Each column holds the observations of one path. Paths are independent, and the intervals rest on that alone."""

    levels: Floats
    lowest: float
    highest: float
    tail_index: float
    drifting: bool = False  # whether the law may still be on its slow way to the steady state
    barriers: tuple[float, ...] = ()  # near which it shows that small jumps were replaced
    cut: float = 0.0  # the size below which they were
    doubtful_atom: float | None = None  # a level whose mass the replacement has changed

    def average(self, values: Floats | Flags) -> Estimate:
        """The mean of a value for each observation."""
        means = values.mean(axis=0)
        value, half = float(means.mean()), half_width(means)
        if self.drifting:
            half += 6 * abs(float(values[: len(values) // 2].mean()) - value)  # thrice the move between the halves
        if values.dtype == bool:
            half += UNSEEN / (means.size * max(1, len(values) // 8))
            return Estimate(value, (max(0.0, value - half), min(1.0, value + half)))
        return Estimate(value, (value - half - ROUNDING * abs(value), value + half + ROUNDING * abs(value)))

    def power(self, k: int) -> Floats:
        if 1.5 * k > self.tail_index:
            raise PrecisionError(
                f"The level has a tail of index {self.tail_index:g}, "
                f"so no interval for its moment of order {k} can be trusted."
            )
        return self.levels**k

    def level(self, x: Number) -> float:
        if (level := number(x, "x")) == self.doubtful_atom:
            raise PrecisionError(
                f"x is {x}, but the simulation cannot tell the paths that stop on that level from those just beyond."
            )
        return level

    def at_most(self, x: Number) -> Flags:
        level, blur = self.level(x), RESOLVED * self.cut
        if self.lowest < level < self.highest and any(0 < abs(level - barrier) < blur for barrier in self.barriers):
            raise PrecisionError(
                f"x is {x}, but the simulation does not resolve distances below {blur:.3g} from the barrier."
            )
        return self.levels <= level * (1 + math.copysign(ROUNDING, level))

    def quantile(self, chance: float) -> float:
        if not 0 < chance < 1:
            return self.lowest if chance <= 0 else self.highest
        return float(np.quantile(self.levels, chance, method="inverted_cdf"))


class LevelSample:
    """The methods of a distribution, as estimates."""

    @property
    def observed(self) -> Observed:
        raise NotImplementedError

    def mean(self) -> Estimate:
        """An estimate of E Y, for the workload or level Y.

        >>> sample = ls.simulate(ls.Queue(ls.MG1(1, ls.Exponential(2))), seed=1, effort=0.1)
        >>> round(sample.mean().value, 1)
        0.5
        """
        return self.moment(1)

    def moment(self, k: Number) -> Estimate:
        """An estimate of E Yᵏ. Raises `PrecisionError` if the tail is too heavy for an interval.

        >>> sample = ls.simulate(ls.Queue(ls.MG1(1, ls.Exponential(2))), seed=1, effort=0.1)
        >>> round(sample.moment(2).value, 1)
        1.0
        """
        order = whole(k, "k", 0)
        return self.observed.average(self.observed.power(order))

    def var(self) -> Estimate:
        """An estimate of E Y² − (E Y)².

        >>> sample = ls.simulate(ls.Queue(ls.MG1(1, ls.Exponential(2))), seed=1, effort=0.1)
        >>> low, high = sample.var().interval
        >>> low < 3 / 4 < high
        True
        """
        seen = self.observed
        mean = seen.levels.mean()
        return seen.average(seen.power(2) - 2 * mean * seen.levels + mean**2)

    def lst(self, alpha: Number) -> Estimate:
        """An estimate of E exp(−α·Y).

        >>> sample = ls.simulate(ls.Queue(ls.MG1(1, ls.Exponential(2))), seed=1, effort=0.1)
        >>> round(sample.lst(4).value, 1)
        0.6
        """
        rate, seen = number(alpha, "alpha"), self.observed
        with np.errstate(over="ignore"):
            values = np.exp(-rate * seen.levels)
        if rate and math.isinf(seen.lowest if rate > 0 else seen.highest):
            require_light_tail(values, f"lst({alpha})")
        return seen.average(values)

    def cdf(self, x: Number) -> Estimate:
        """An estimate of P(Y ≤ x).

        >>> sample = ls.simulate(ls.Queue(ls.MG1(1, ls.Exponential(2))), seed=1, effort=0.1)
        >>> round(sample.cdf(1).value, 1)
        0.8
        """
        return self.observed.average(self.observed.at_most(x))

    def sf(self, x: Number) -> Estimate:
        """An estimate of P(Y > x).

        >>> sample = ls.simulate(ls.Queue(ls.MG1(1, ls.Exponential(2))), seed=1, effort=0.1)
        >>> round(sample.sf(1).value, 1)
        0.2
        """
        return self.observed.average(~self.observed.at_most(x))

    def atom(self, x: Number) -> Estimate:
        """An estimate of P(Y = x).

        >>> sample = ls.simulate(ls.Queue(ls.MG1(1, ls.Exponential(2))), seed=1, effort=0.1)
        >>> round(sample.atom(0).value, 1)
        0.5
        """
        return self.observed.average(np.isclose(self.observed.levels, self.observed.level(x), rtol=ROUNDING, atol=0))

    def ppf(self, p: Number) -> Estimate:
        """An estimate of the least x with P(Y ≤ x) ≥ p, for 0 < p < 1.

        >>> sample = ls.simulate(ls.Queue(ls.MG1(1, ls.Exponential(2))), seed=1, effort=0.1)
        >>> round(sample.ppf(0.75).value, 1)
        0.7
        """
        if not 0 < (chance := number(p, "p")) < 1:
            raise ParameterError(f"p is {p}, but a sample needs it strictly between 0 and 1.")
        seen = self.observed
        value = seen.quantile(chance)
        intervals = (seen.average(below).interval for below in (seen.levels <= value, seen.levels < value))
        half = max(high - low for low, high in intervals) / 2
        return Estimate(value, (seen.quantile(chance - half), seen.quantile(chance + half)))
