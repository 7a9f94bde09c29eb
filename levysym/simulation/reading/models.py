"""The rules of motion of each model."""

import math
from functools import singledispatch

from levysym.distributions.base import Distribution
from levysym.errors import ParameterError
from levysym.models.controlled.boundaries import Boundary, Stop
from levysym.models.controlled.model import ControlledProcess
from levysym.models.corrected.corrections import Affine, Complement, Correction
from levysym.models.corrected.model import CorrectedQueue
from levysym.models.hysteretic.model import HystereticQueue
from levysym.models.model import Model, slope
from levysym.models.queue.model import Queue
from levysym.models.restricted.model import RestrictedQueue
from levysym.simulation.controlled.control import Control, Side
from levysym.simulation.description import Jumps, Sizes
from levysym.simulation.motion import motion
from levysym.simulation.reading.functions import compiled
from levysym.simulation.reading.laws import floats, sizes_of
from levysym.simulation.reading.processes import noise_of
from levysym.simulation.regimes import Admission, Corrected, Regime, Restricted
from levysym.simulation.workload import Workload


@singledispatch
def dynamics_of(model: Model, duration: float) -> Workload | Control:
    """How the paths of a model move. They are observed after about `duration`, which is infinite in steady state."""
    raise ParameterError(
        f"simulate needs a model such as Queue(X), or one that is registered with dynamics_of, not {model!r:.60}."
    )


@dynamics_of.register
def _queue(model: Queue, duration: float) -> Workload:
    noise, capacity = noise_of(model.upright), float(model.capacity)
    regime = Regime(motion(noise, capacity, duration), 0, capacity, sign=-1 if model.is_mirrored else 1)
    return Workload([regime], free_input=None if model.is_mirrored or capacity < math.inf else noise)


@dynamics_of.register
def _hysteretic(model: HystereticQueue, duration: float) -> Workload:
    upper, lower = float(model.upper), float(model.lower)
    first, second = (motion(noise_of(stage), upper - lower, duration) for stage in (model.stage1, model.stage2))
    return Workload([Regime(first, 0, upper, "high"), Regime(second, lower, float(model.capacity), "low")])


@dynamics_of.register
def _restricted(model: RestrictedQueue, duration: float) -> Workload:
    jobs = Jumps(float(model.arrival_rate), sizes_of(model.service))
    speed = compiled(model.speed) if model.speed.expr.free_symbols else float(model.speed.expr)
    admission = Admission(
        compiled(model.join), float(model.balk_above), _if_any(model.patience), _if_any(model.sojourn_patience)
    )
    return Workload([Restricted(jobs, speed, float(model.capacity), admission, _if_any(model.vacations))])


def _if_any(law: Distribution | None) -> Sizes | None:
    return None if law is None else sizes_of(law)


@dynamics_of.register
def _corrected(model: CorrectedQueue, duration: float) -> Workload:
    rate = float(model.rate)
    moves = motion(noise_of(model.process), duration=min(duration, 1 / rate))
    return Workload([Corrected(moves, rate, _factor(model.correction), sizes_of(model.correction.B))])


def _factor(correction: Correction) -> float:
    if isinstance(correction, Affine):
        return float(correction.A)
    if isinstance(correction, Complement):
        return -1.0
    raise ParameterError(f"{correction} cannot be simulated: only ResetTo, ScaleBy, Affine and Complement can.")


@dynamics_of.register
def _controlled(model: ControlledProcess, duration: float) -> Control:
    layers = model.layers
    sign = -1 if layers.jumps_down else 1
    noises = [noise_of(part) for part in layers.upright]
    return Control(
        noise=noises[0],
        sign=sign,
        edges=floats(layers.levels),
        drifts=sign * floats(noise.drift for noise in noises),
        means=sign * floats(-slope(part) for part in layers.upright),
        start=float(model.start),
        lower=_side(model.lower, outward=-1),
        upper=_side(model.upper, outward=1),
    ).within_reach()


def _side(boundary: Boundary | None, outward: int) -> Side:
    if boundary is None:
        return Side(outward, outward * math.inf)
    if isinstance(boundary, Stop):
        return Side(outward, float(boundary.level), checks=float(boundary.checks))
    return Side(outward, float(boundary.level), reflects=True)
