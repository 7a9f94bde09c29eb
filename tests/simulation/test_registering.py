"""A newcomer's own law, process and model, each the twin of a named one."""

import math

import numpy as np
import pytest

import levysym as ls
from levysym.models.model import Model
from levysym.simulation.description import Jumps, Noise, Sizes
from levysym.simulation.motion import motion
from levysym.simulation.reading.laws import sizes_of
from levysym.simulation.reading.models import dynamics_of
from levysym.simulation.reading.processes import noise_of
from levysym.simulation.regimes import Regime
from levysym.simulation.workload import Workload

MD1 = ls.MG1(1, ls.Deterministic(1))


def at_time_two(model):
    return ls.simulate(model, 1, 2, effort=0.05).mean()


def test_a_law():
    class One(ls.Distribution):
        pass

    with pytest.raises(ls.ParameterError, match="sizes_of"):
        sizes_of(One())
    sizes_of.register(One, lambda law: Sizes(lambda rng, n: np.ones(n)))
    assert at_time_two(ls.Queue(ls.MG1(1, One()))) == at_time_two(ls.Queue(MD1))


def test_a_process():
    class UnitJumps(ls.LevyProcess):
        pass

    with pytest.raises(ls.ParameterError, match="noise_of"):
        noise_of(UnitJumps())
    noise_of.register(UnitJumps, lambda X: Noise(drift=-1, jumps=(Jumps(1, sizes_of(ls.Deterministic(1))),)))
    assert at_time_two(ls.Queue(UnitJumps())) == at_time_two(ls.Queue(MD1))


def test_a_model():
    class Store(Model):
        pass

    @dynamics_of.register
    def _(model: Store, duration):
        return Workload([Regime(motion(noise_of(model.args[0])), 0, math.inf)])

    assert at_time_two(Store(MD1)) == at_time_two(ls.Queue(MD1))
