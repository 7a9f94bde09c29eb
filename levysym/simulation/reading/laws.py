"""How to draw from each distribution, by the meaning of its parameters."""

import math
from collections.abc import Iterable
from functools import singledispatch
from typing import TypeAlias

import numpy as np
import sympy as sp

from levysym.algebra.inputs import Number, nonnegative
from levysym.distributions.base import Distribution
from levysym.distributions.foreign import Finite, WithDensity
from levysym.distributions.named import Deterministic, Gamma, Lomax, Uniform
from levysym.distributions.phase_type import Coxian, Erlang, Exponential, Hyperexponential, Hypoexponential, PhaseType
from levysym.distributions.tilted import TiltedLaw
from levysym.errors import LimitError, ParameterError
from levysym.simulation import draws
from levysym.simulation.description import Draw, Floats, Sizes
from levysym.simulation.reading.functions import compiled

Time: TypeAlias = Number | Distribution
MOST_OFFERS = 100  # for each draw that is kept


def floats(values: Iterable[sp.Expr]) -> Floats:
    return np.array([float(value) for value in values])


def time_of(time: Time) -> Draw:
    if isinstance(time, Distribution):
        return sizes_of(time).draw
    return draws.constant(float(nonnegative(time, "time")))


@singledispatch
def sizes_of(law: Distribution) -> Sizes:
    """The draws of a law."""
    raise ParameterError(
        f"{law} cannot be simulated: only a named distribution can, or one that is registered with sizes_of."
    )


@sizes_of.register
def _exponential(law: Exponential) -> Sizes:
    mean = float(1 / law.rate)
    return Sizes(lambda rng, n: mean * rng.standard_exponential(n))


@sizes_of.register
def _erlang(law: Erlang) -> Sizes:
    return Sizes(draws.gamma(float(law.k), float(1 / law.rate)))


@sizes_of.register
def _gamma(law: Gamma) -> Sizes:
    return Sizes(draws.gamma(float(law.shape), float(1 / law.rate)))


@sizes_of.register
def _lomax(law: Lomax) -> Sizes:
    shape, scale = float(law.shape), float(law.scale)
    return Sizes(lambda rng, n: scale * rng.pareto(shape, n), tail_index=shape)


@sizes_of.register
def _hypoexponential(law: Hypoexponential) -> Sizes:
    return Sizes(draws.in_series(floats(law.rates), np.ones(len(law.rates) - 1)))


@sizes_of.register
def _coxian(law: Coxian) -> Sizes:
    return Sizes(draws.in_series(floats(law.rates), floats(law.continue_probabilities)))


@sizes_of.register
def _hyperexponential(law: Hyperexponential) -> Sizes:
    mean = draws.one_of(1 / floats(law.rates), floats(law.probabilities))
    return Sizes(lambda rng, n: mean(rng, n) * rng.standard_exponential(n))


@sizes_of.register
def _phase_type(law: PhaseType) -> Sizes:
    return Sizes(draws.until_absorbed(floats(law.initial), np.array([floats(row) for row in law.generator])))


@sizes_of.register
def _deterministic(law: Deterministic) -> Sizes:
    return Sizes(draws.constant(float(law.value)))


@sizes_of.register
def _uniform(law: Uniform) -> Sizes:
    low, high = float(law.low), float(law.high)
    return Sizes(lambda rng, n: rng.uniform(low, high, n))


@sizes_of.register
def _finite(law: Finite) -> Sizes:
    return Sizes(draws.one_of(floats(law.values), floats(law.probabilities)))


@sizes_of.register
def _with_density(law: WithDensity) -> Sizes:
    y = sp.Dummy("y")
    draw = draws.by_inversion(compiled(sp.Lambda(y, law.open_pdf(y))), float(law.lowest), float(law.highest))
    if draw is None:
        raise ParameterError(f"The density of {law} is too sharp to be simulated.")
    return Sizes(draw)


@sizes_of.register
def _tilted(law: TiltedLaw) -> Sizes:
    """Draws of the law itself, kept with a chance in proportion to exp(−tilt·y)."""
    tilt, proposal = float(law.tilt), sizes_of(law.law).draw
    likeliest = float(law.lowest if tilt > 0 else law.highest)
    if math.isinf(likeliest):
        raise ParameterError(
            f"{law} cannot be simulated: a negative tilt needs a bounded law, or one whose tilt is a named law."
        )

    def chance(y: Floats) -> Floats:
        return np.exp(-tilt * (y - likeliest))

    if chance(proposal(np.random.default_rng(0), 10_000)).mean() < 1 / MOST_OFFERS:
        raise LimitError(f"{law} keeps less than one draw in {MOST_OFFERS} of {law.law}. Take a tilt nearer to 0.")
    return Sizes(draws.by_rejection(proposal, chance))
