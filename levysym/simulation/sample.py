"""What a simulation observed, and the estimates from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp

from levysym import hooks
from levysym.algebra.inputs import real, whole
from levysym.errors import ParameterError, PrecisionError
from levysym.simulation.paths import ROUNDING, Corrected, Paths, Regime, Restricted

QUANTILE = 2.58  # of the normal law, for 99%; there are always thousands of paths
UNSEEN = 5.3  # an event with this many expected occurrences shows at least once, 199 times in 200
RESOLVED = 4  # multiples of the size below which jumps are replaced
PATH_POINTS = 600


@dataclass(frozen=True)
class Estimate:
    """A value with its 99% confidence interval."""

    value: float
    interval: tuple[float, float]

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        return f"{self.value:.6g}, with 99% interval ({self.interval[0]:.6g}, {self.interval[1]:.6g})"


def _number(value: Any, name: str) -> float:
    if (number := real(value, name, infinite=True)).free_symbols:
        raise ParameterError(f"{name} is {number}, but a sample needs a number.")
    return float(number)


@dataclass(frozen=True, repr=False)
class Sample:
    """Each column holds the observations of one path. Paths are independent, and the intervals rest on that alone."""

    _levels: Any
    _stage: Any
    _regimes: list[Regime]
    _seed: int
    _start: float
    _duration: float  # of a path in a picture
    _tail_index: float
    _drifting: bool  # whether the law may still be on its slow way to the steady state

    def __repr__(self) -> str:
        return f"<sample of {self._levels.shape[1]} paths with {self._levels.shape[0]} observations each>"

    def _estimate(self, values: Any) -> Estimate:
        means = values.mean(axis=0)
        value, half = float(means.mean()), QUANTILE * float(means.std(ddof=1)) / math.sqrt(means.size)
        if self._drifting:
            half += 6 * abs(float(values[: len(values) // 2].mean()) - value)  # thrice the move between the halves
        if values.dtype == bool:
            half += UNSEEN / (means.size * max(1, len(values) // 8))
            return Estimate(value, (max(0.0, value - half), min(1.0, value + half)))
        return Estimate(value, (value - half - ROUNDING * abs(value), value + half + ROUNDING * abs(value)))

    def _power(self, k: int) -> Any:
        if 1.5 * k > self._tail_index:
            raise PrecisionError(
                f"The workload has a tail of index {self._tail_index:g}, "
                f"so no interval for its moment of order {k} can be trusted."
            )
        return self._levels**k

    def mean(self) -> Estimate:
        return self.moment(1)

    def moment(self, k: Any) -> Estimate:
        return self._estimate(self._power(whole(k, "k", 0)))

    def var(self) -> Estimate:
        mean = self._levels.mean()
        return self._estimate(self._power(2) - 2 * mean * self._levels + mean**2)

    def lst(self, alpha: Any) -> Estimate:
        if (rate := _number(alpha, "alpha")) < 0 and self._regimes[-1].high == math.inf:
            raise ParameterError(f"alpha is {alpha}, but without a capacity a sample needs it to be at least 0.")
        return self._estimate(np.exp(-rate * self._levels))

    def cdf(self, x: Any) -> Estimate:
        return self._estimate(self._levels <= self._level(x) * (1 + ROUNDING))

    def sf(self, x: Any) -> Estimate:
        return self._estimate(self._levels > self._level(x) * (1 + ROUNDING))

    def atom(self, x: Any) -> Estimate:
        return self._estimate(np.isclose(self._levels, _number(x, "x"), rtol=ROUNDING, atol=0))

    def _level(self, x: Any) -> float:
        regime, level = self._regimes[0], _number(x, "x")
        if 0 < (level if regime.sign > 0 else regime.high - level) < RESOLVED * regime.moves.cut:
            raise PrecisionError(
                f"x is {x}, but the simulation does not resolve distances below {RESOLVED * regime.moves.cut:.3g} "
                "from the barrier."
            )
        return level

    def ppf(self, p: Any) -> Estimate:
        if not 0 < (chance := _number(p, "p")) < 1:
            raise ParameterError(f"p is {p}, but a sample needs it strictly between 0 and 1.")
        value = float(np.quantile(self._levels, chance, method="inverted_cdf"))
        half = (
            max(np.diff(self._estimate(below).interval)[0] for below in (self._levels <= value, self._levels < value))
            / 2
        )
        low, high = (
            float(np.quantile(self._levels, q, method="inverted_cdf")) if 0 < q < 1 else 0.0 if q <= 0 else math.inf
            for q in (chance - half, chance + half)
        )
        return Estimate(value, (low, high))

    def stage_probability(self, stage: Any) -> Estimate:
        """For a hysteretic queue."""
        if len(self._regimes) < 2 or stage not in (1, 2):
            raise ParameterError("stage_probability needs a HystereticQueue, and the stage 1 or 2.")
        return self._estimate(self._stage == (stage == 2))

    def join_probability(self) -> Estimate:
        """For a restricted queue: the share of test jobs, offered at the observations, that would join."""
        return self._estimate(
            self._offered(Restricted, "join_probability", lambda regime, rng, z: regime.admitted(rng, z)[0])
        )

    def after_correction(self) -> "Sample":
        """For a corrected queue: the sample with a correction applied to each observation."""
        return replace(self, _levels=self._offered(Corrected, "after_correction", Corrected.corrected))

    def _offered(self, kind: type, method: str, event: Callable[..., Any]) -> Any:
        if not isinstance(self._regimes[0], kind):
            raise ParameterError(f"{method} needs a {kind.__name__}Queue.")
        return event(self._regimes[0], np.random.default_rng([self._seed, 1]), self._levels.ravel()).reshape(
            self._levels.shape
        )

    def plot(self, ax: Any = None, upto: Any = None) -> Any:
        """Draw one fresh path up to this time on a Matplotlib `ax`, and return that."""
        end = self._duration if upto is None else _number(upto, "upto")
        if not 0 < end <= 1000 * self._duration:
            raise ParameterError(
                f"upto is {sp.N(end, 4)}, but it must be positive and at most {1000 * self._duration:.4g}."
            )
        path, times, points = (
            Paths(self._regimes, np.random.default_rng([self._seed, 2]), 1, self._start),
            np.linspace(0, end, PATH_POINTS),
            [],
        )
        for _ in times:
            points.append((path.z[0], path.stage[0]))
            path.advance(times[1])
        marks = sorted({level for regime in self._regimes for level in (regime.low, regime.high)} - {0, math.inf})
        levels, stages = map(np.array, zip(*points, strict=True))
        return hooks.plot_path(times, levels, stages, marks, ax)
