"""Paths of a controlled process against values that were computed without levysym."""

import math
from functools import partial

import helpers
import pytest
import sympy as sp
from helpers import R, x, y

import levysym as ls
from levysym import Layers, Reflect, Stop

u = sp.Symbol("u", real=True)
HYPER = ls.Hyperexponential([R(1, 3), R(2, 3)], [1, 4])
RISK, FALLING = -ls.MG1(2, HYPER, R(3, 2)), ls.MG1(1, HYPER)
RISING, ERLANG_RISK = ls.MG1(2, ls.Erlang(2, 3)), -ls.MG1(1, ls.Erlang(2, 2), R(5, 4))
PERTURBED = -(ls.MG1(1, ls.Erlang(2, 3)) + ls.BrownianMotion(0, R(1, 2)))
REFRACTED = Layers([RISK, RISK + ls.Drift(-R(1, 4))], [2])
SPEEDS = Layers([ls.MG1(1, ls.Exponential(1), speed) for speed in (R(1, 2), 1, 2)], [1, 2])
STABLE, BROWNIAN = ls.StableProcess(R(3, 2)), ls.BrownianMotion()
GAMMA_RISK = -(ls.GammaProcess(1, 1) + ls.Drift(-R(3, 2)))


def sample(*arguments, seed=1, time=None, effort=0.15):
    return ls.simulate(ls.ControlledProcess(*arguments), seed, time, effort=effort)


def step(value, condition, otherwise=0):
    return sp.Lambda(u, sp.Piecewise((value, condition), (otherwise, True)))


assert_covers = partial(helpers.assert_covers, width=0.1)
KNOWN = {
    "two-sided exit": (lambda: sample(RISK, 1, Stop(0), Stop(3)).exit("upper", 0.1), 0.58628801352),
    "overshoot": (lambda: sample(RISING, 1, Stop(0), Stop(3)).exit("upper", 0.2, 1), 0.23214307266),
    "escape with the jumps": (lambda: sample(RISING, 2, Stop(0)).exit("lower"), 0.27485746573),
    "escape from the jumps": (lambda: sample(ERLANG_RISK, 0, Stop(0)).exit("lower"), 0.8),
    "mean 0": (lambda: sample(-ls.MG1(1, ls.Erlang(2, 2)), 1, Stop(0)).exit("lower", 0, 1), 0.59074862710),
    "a slight discount": (lambda: sample(ERLANG_RISK, 0, Stop(0)).exit("lower", 1e-7), 0.8),
    "tilted": (lambda: sample(ERLANG_RISK.tilted(1), 1, Stop(0), effort=1).exit("lower"), 0.05079974972),
    "start on a level": (lambda: sample(RISING, 3, Stop(0), Stop(3)).exit("upper", 0.2), 0.82273047658),
    "start beyond a Reflect": (lambda: sample(RISK, -1, Reflect(0), Stop(2)).regulator("lower", 0.1, 2), 4.8184315225),
    "creeping": (lambda: sample(PERTURBED, 1, Stop(0)).creeping("lower", 0.1), 0.14777217747),
    "penalty": (
        lambda: sample(PERTURBED, 1, Stop(0), Reflect(2)).penalty("lower", sp.Lambda((x, y), 3 + y * sp.exp(-x)), 0.1),
        2.0705053962,
    ),
    "gap at a check": (
        lambda: sample(FALLING, 1, None, Stop(2, checks=1), effort=1).penalty(
            "upper", sp.Lambda((x, y), x + 3 * y), 0.1
        ),
        0.28034782739,
    ),
    "checks": (lambda: sample(BROWNIAN, 1, Stop(0, checks=2), Stop(3, checks=0.5)).mean_time(), 5),
    "Brownian dividends": (
        lambda: sample(ls.BrownianMotion(1, 4), 10 * sp.log(11) / 3, Stop(0), Reflect(10 * sp.log(11) / 3)).regulator(
            "upper", R(11, 200)
        ),
        R(200, 11),
    ),
    "injections for ever": (lambda: sample(RISK, 1, Reflect(0), effort=0.3).regulator("lower"), 0.98457071031),
    "refraction": (lambda: sample(REFRACTED, 1, Stop(0)).reward(step(R(1, 4), u > 2), 0.1), 1.2774853696),
    "the layer inside": (lambda: sample(SPEEDS, 2, Reflect(1), Stop(3)).regulator("lower", 0.2), 0.90128484528),
    "a step discount": (
        lambda: sample(REFRACTED, 1, Stop(0), Reflect(3)).regulator("upper", step(1, u < 1, R(1, 10)), 2),
        5.6695982625,
    ),
    "Brownian layers": (
        lambda: sample(
            Layers([ls.BrownianMotion(1, 1), ls.BrownianMotion(-1, 1)], [1]), 1, Stop(0), Stop(2), effort=0.25
        ).mean_time(),
        (math.e**2 - 3) / 2,
    ),
    "a Brownian step discount": (
        lambda: sample(BROWNIAN, 1, Stop(0), Stop(2)).exit("upper", step(2, u < 1)),
        1 / (1 + 2 / math.tanh(2)),
    ),
    "a Brownian reward": (lambda: sample(BROWNIAN, 1, Reflect(0), Stop(2)).reward(sp.Lambda(u, u**2)), R(15, 6)),
    "a jump onto the level": (
        lambda: sample(-ls.MG1(1, ls.Deterministic(0.1), 0.2), 0.3, Stop(0.2), Reflect(0.3)).regulator("upper", 0.2),
        0.30713079515,
    ),
    "gamma": (lambda: sample(GAMMA_RISK, 1, Stop(0), Reflect(2)).regulator("upper", 0.2), 1.7918854501),
    "stable": (lambda: sample(STABLE, 0.5, Reflect(0), Stop(2)).exit("upper", 0.5), 0.31735488438),
    "equal levels": (lambda: sample(RISK, 1, Stop(1), Reflect(1)).regulator("upper", 1), R(3, 2) / 3),
    "atom in steady state": (lambda: sample(SPEEDS, 0, Reflect(0), effort=0.5).stationary().atom(0), 0.10128503039),
    "negative levels": (lambda: sample(-ls.MG1(1, ls.Exponential(2)), 0, None, Reflect(-1)).mean(), -1.5),
    "a negative transform": (lambda: sample(ls.BrownianMotion(2, 1), 0, None, Reflect(0)).lst(1), R(4, 3)),
    "stopped by a time": (lambda: sample(BROWNIAN, 1, Stop(0), time=1).atom(0), math.erfc(0.5**0.5)),
    "stopped by an epoch": (lambda: sample(BROWNIAN, 1, Stop(0), time=ls.Exponential(2)).cdf(0), math.exp(-2)),
}


@pytest.mark.parametrize(("estimate", "exact"), KNOWN.values(), ids=KNOWN)
def test_known_values(estimate, exact):
    assert_covers(estimate(), exact)


def test_functions_count_at_the_level_where_the_path_rests():
    """Until the first arrival, at the rate 1, the path rests on the level. Then it stops."""
    level = sp.sqrt(2) / 3
    resting = sample(FALLING, level, Reflect(level), Stop(level))
    assert resting.exit("upper", step(1, u < level)).value == 1
    assert_covers(resting.exit("upper", step(1, u <= level)), 0.5)
    assert_covers(resting.reward(step(3, u <= level, 1)), 3)
    assert_covers(resting.reward(step(3, u < level, 1)), 1)


def test_what_is_not_discounted_away_is_what_stops():
    q, paths = step(1, u < 1, R(1, 5)), sample(REFRACTED, 1, Stop(0), Reflect(3))
    reward, stopped = paths.reward(q, q), paths.exit("lower", q)
    assert reward.interval[0] + stopped.interval[0] < 1 < reward.interval[1] + stopped.interval[1]
    assert reward.interval[1] - reward.interval[0] < 0.05


def test_a_start_on_or_beyond_a_stop():
    assert sample(RISK, 4, Stop(0), Stop(3)).exit("upper", 1, 3).value == pytest.approx(math.exp(-3))
    assert sample(RISK, -2, Stop(0)).penalty("lower", sp.Lambda((x, y), x + 3 * y)).value == 4
    assert sample(RISK, 3, Stop(0), Stop(3)).creeping("upper", 1).value == 1
    assert sample(PERTURBED, 0, Stop(0)).mean_time().interval == (0, 0)
    assert sample(GAMMA_RISK, 3, Stop(1), Reflect(1)).regulator("upper").value == 2
    assert sample(RISK, -2, Stop(0), time=1).mean().value == -2


def test_infinite_expectations():
    assert sample(RISK, 1, Stop(0)).mean_time().interval == (math.inf, math.inf)
    assert sample(BROWNIAN, 1, Stop(0)).mean_time().value == math.inf
    assert sample(RISK, 1, Reflect(0), Reflect(2)).regulator("upper").value == math.inf
    assert sample(RISK, 1, Reflect(0), Reflect(2)).reward(step(-1, u >= 2)).value == -math.inf
    assert sample(RISK, 1, Stop(0)).reward(sp.Lambda(u, 1 / (1 + u))).value == math.inf


def test_a_chance_too_small_to_be_seen_is_inside_its_interval():
    low, high = sample(PERTURBED, 150, Stop(0)).exit("lower").interval
    assert low <= 5.9e-33 <= high < 1e-3


def test_the_interval_allows_for_what_escaping_paths_would_still_earn():
    """By Dynkin's formula: f is minus the generator of 1/(2 + u), whose slope −1/4 at 0 meets a mean push of 1/2."""
    paths = sample(ls.BrownianMotion(1, 1), 0, Reflect(0))
    low, high = paths.reward(sp.Lambda(u, (1 + u) / (2 + u) ** 3)).interval
    assert 0 < low < 1 / 2 - 1 / 8 < high < 1 / 2


def test_the_seed_and_the_call_decide():
    paths, other = (sample(RISK, 1, Stop(0), Stop(3), seed=seed) for seed in (1, 2))
    assert paths.exit("upper") == paths.exit("upper") != other.exit("upper")


RUIN = (RISK, 1, Stop(0), Reflect(2))
REFUSED = [
    (lambda: sample(*RUIN).exit("upper"), ls.ParameterError, "needs a Stop"),
    (lambda: sample(*RUIN).exit("left"), ls.ParameterError, "side is 'left'"),
    (lambda: sample(*RUIN).regulator("lower"), ls.ParameterError, "needs a Reflect"),
    (lambda: sample(*RUIN).regulator("upper", 0, 0.5), ls.ParameterError, "moment"),
    (lambda: sample(*RUIN).exit("lower", -1), ls.ParameterError, "q is -1"),
    (lambda: sample(*RUIN).exit("lower", step(-1, u < 1)), ls.ParameterError, "q is -1"),
    (lambda: sample(*RUIN).exit("lower", 0, -1), ls.ParameterError, "theta is -1"),
    (lambda: sample(*RUIN).exit("lower", sp.Lambda(u, u**2)), ls.ParameterError, "step function"),
    (lambda: sample(*RUIN).exit("lower", x), ls.ParameterError, "x in q has no value"),
    (lambda: sample(*RUIN).penalty("lower", sp.Lambda(x, x)), ls.ParameterError, "two variables"),
    (lambda: sample(*RUIN).reward(abs), ls.ParameterError, "sympy.Lambda"),
    (lambda: sample(*RUIN).reward(sp.Lambda(u, sp.I * u)), ls.ParameterError, "complex"),
    (lambda: sample(*RUIN).reward("u"), ls.ParameterError, "f must be"),
    (lambda: sample(*RUIN).reward(sp.Lambda(u, ls.LevyProcess().W(u))), ls.ParameterError, "elementary"),
    (lambda: sample(*RUIN).mean(), ls.ParameterError, "no steady state"),
    (lambda: sample(*RUIN, time=1).exit("lower"), ls.ParameterError, "Leave time out"),
    (lambda: ls.simulate(ls.ControlledProcess(*RUIN), 1, start=1), ls.ParameterError, "start of its own"),
    (lambda: sample(REFRACTED, 1).stationary(), ls.UnstableError, "upper side"),
    (lambda: sample(*RUIN).reward(sp.Lambda(u, sp.log(u - 1))), ls.PrecisionError, "no finite value"),
    (lambda: sample(STABLE, 1, Stop(0), Stop(2)).creeping("upper"), ls.PrecisionError, "creeps"),
    (lambda: sample(STABLE, 1, Stop(0), Stop(2)).exit("upper", 0, 1000), ls.PrecisionError, "overshoots below"),
    (lambda: sample(STABLE, 1, Stop(0), Stop(2)).penalty("upper", sp.Lambda((x, y), y**2)), ls.PrecisionError, "heavy"),
    (lambda: sample(STABLE, 1, Stop(0), Reflect(2)).regulator("upper", 1, 2), ls.PrecisionError, "tail of index"),
    (lambda: sample(-STABLE + ls.Drift(1), 1, Stop(0)).exit("lower"), ls.PrecisionError, "too far"),
    (lambda: sample(RISK, 100, Stop(0)).penalty("lower", 2), ls.PrecisionError, "too few"),
    (lambda: sample(RISK, 1, Reflect(0), Reflect(2)).reward(sp.Lambda(u, u - 1)), ls.PrecisionError, "without end"),
    (lambda: sample(RISK, 1, Reflect(0), Reflect(2)).regulator("upper", 1e-9), ls.PrecisionError, "under way"),
]


@pytest.mark.parametrize(("call", "error", "words"), REFUSED)
def test_what_is_refused(call, error, words):
    with pytest.raises(error, match=words):
        call()
