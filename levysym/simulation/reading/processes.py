"""The drift, variance and jumps of each process."""

import math
from functools import singledispatch

from levysym.errors import ParameterError
from levysym.processes.base import Combined, LevyProcess
from levysym.processes.named import (
    BrownianMotion,
    CompoundPoisson,
    GammaProcess,
    InverseGaussianProcess,
    TemperedStableProcess,
)
from levysym.simulation.description import DenseJumps, Jumps, Noise
from levysym.simulation.reading.laws import sizes_of


@singledispatch
def noise_of(process: LevyProcess) -> Noise:
    """The parts of a process with no negative jumps."""
    raise ParameterError(
        f"{process} cannot be simulated: only named processes and their sums can, "
        "or one that is registered with noise_of."
    )


@noise_of.register
def _sum(process: Combined) -> Noise:
    return sum(map(noise_of, process.parts), Noise())


@noise_of.register
def _brownian(process: BrownianMotion) -> Noise:
    return Noise(float(process.drift), float(process.variance))


@noise_of.register
def _compound_poisson(process: CompoundPoisson) -> Noise:
    return Noise(jumps=(Jumps(float(process.rate), sizes_of(process.jumps)),))


@noise_of.register
def _gamma(process: GammaProcess) -> Noise:
    return Noise(dense=(DenseJumps(float(process.shape), 0.0, float(process.rate)),))


@noise_of.register
def _inverse_gaussian(process: InverseGaussianProcess) -> Noise:
    weight = math.sqrt(float(process.shape) / (2 * math.pi))
    return Noise(dense=(DenseJumps(weight, 0.5, float(process.shape / (2 * process.mean**2))),))


@noise_of.register
def _tempered_stable(process: TemperedStableProcess) -> Noise:
    index, scale = float(process.index), float(process.scale)
    if index == 2:
        return Noise(variance=2 * scale)
    return Noise(dense=(DenseJumps(scale / math.gamma(-index), index, float(process.tempering)),))
