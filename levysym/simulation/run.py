"""`simulate`: from a model to its sample."""

from __future__ import annotations

import math
import numbers
from functools import partial

import numpy as np
import sympy as sp

from levysym.algebra.inputs import Number, nonnegative, positive, real, require
from levysym.errors import ParameterError
from levysym.simulation import observing
from levysym.simulation.controlled.control import Control
from levysym.simulation.controlled.sample import ControlledSample
from levysym.simulation.description import Draw, Flags, Floats, Rng
from levysym.simulation.levels import Observed
from levysym.simulation.reading.laws import Time, time_of
from levysym.simulation.reading.models import Model, dynamics_of
from levysym.simulation.sample import Sample
from levysym.simulation.supremum import supremum
from levysym.simulation.workload import Paths, Workload

MOST_EFFORT = 100


def simulate(
    model: Model, seed: int, time: Time | None = None, start: Number = 0, *, effort: Number = 1
) -> Sample | ControlledSample:
    """A sample of the workload or level in steady state, or at a fixed or random time, from paths alone.

    The sample has the methods of a distribution, and for a `ControlledProcess` those of the model. Each gives an
    estimate with a `value` and a 99% `interval`. The work is proportional to `effort`.

    >>> low, high = ls.simulate(ls.Queue(ls.MG1(1, ls.Exponential(2))), seed=1, effort=0.1).mean().interval
    >>> low < 0.5 < high
    True
    """
    if isinstance(seed, bool) or not isinstance(seed, (numbers.Integral, sp.Integer)) or seed < 0:
        raise ParameterError(f"seed is {seed!r:.40}, but it must be a whole number, at least 0.")
    start, effort = real(start, "start"), positive(effort, "effort")
    if symbols := sorted(
        str(s) for part in (model, time, start, effort) if isinstance(part, sp.Basic) for s in part.free_symbols
    ):
        raise ParameterError(f"A simulation needs numbers, but {', '.join(symbols)} has no value.")
    require(effort <= MOST_EFFORT, "effort", effort, f"at most {MOST_EFFORT}")
    rng = np.random.default_rng(int(seed))
    epoch = None if time is None else time_of(time)
    duration = math.inf if epoch is None else float(epoch(rng, 1000).mean())
    dynamics = dynamics_of(model, duration or 1)
    if isinstance(dynamics, Control):
        require(start == 0, "start", start, "left out: a ControlledProcess has a start of its own. Give it there")
        return ControlledSample(dynamics, int(seed), float(effort), epoch, duration)
    require(float(nonnegative(start, "start")) <= dynamics.capacity, "start", start, "at most the capacity")
    if epoch is None:
        model.require_stability()
        observed, stage, duration = _in_steady_state(dynamics, float(start), rng, float(effort))
    else:
        observed, stage = _at_a_time(dynamics, float(start), rng, float(effort), epoch, duration)
    return Sample(observed, stage, dynamics, int(seed), float(start), duration)


def _at_a_time(
    workload: Workload, start: float, rng: Rng, effort: float, epoch: Draw, duration: float
) -> tuple[Observed, Flags]:
    steps = 1 + duration * workload.pace
    levels, stage = observing.at_a_time(partial(Paths, workload, start), rng, epoch, steps, effort)
    return _observed(workload, levels, workload.tail_index), stage


def _in_steady_state(workload: Workload, start: float, rng: Rng, effort: float) -> tuple[Observed, Flags, float]:
    """What was observed, the stages, and a time over which a path shows its habits."""
    tail = workload.tail_index
    if workload.free_input is not None and tail < math.inf:
        peaks = supremum(workload.free_input, rng, int(observing.PATHS_AT_A_TIME * effort))
        if peaks is not None:
            return _observed(workload, peaks[None], tail - 1), peaks[None] < 0, 1000 / workload.pace
    drains = workload.regimes[0].drains
    launch = partial(Paths, workload, start)
    levels, stage, length = observing.in_steady_state(launch, rng, workload.short_time, effort)
    return _observed(workload, levels, tail - drains, drifting=drains and tail < 3.5), stage, 4 * length


def _observed(workload: Workload, levels: Floats, tail_index: float, drifting: bool = False) -> Observed:
    first = workload.regimes[0]
    barrier = 0.0 if first.sign > 0 else first.high
    return Observed(levels, 0.0, workload.capacity, tail_index, drifting, (barrier,), first.moves.cut)
