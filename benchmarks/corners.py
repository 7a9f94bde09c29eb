"""The time of each corner that is hard for the numerics, in a fresh process, so that nothing comes from a cache."""

import time

import numpy as np
import sympy as sp
from timing import in_fresh_process, table

import levysym as ls

x = sp.Symbol("x", positive=True)
GAMMA = ls.Queue(ls.GammaProcess(1, 2) + ls.Drift(-1))
STABLE = ls.Queue(ls.StableProcess(1.5) + ls.Drift(-1))
INVERSE_GAUSSIAN = ls.Queue(ls.InverseGaussianProcess(1, 2) + ls.Drift(-1))
MD1 = ls.Queue(ls.MG1(0.5, ls.Deterministic(1)))
UNIFORM = ls.Queue(ls.MG1(1, ls.Uniform(0, 1)))


def scaled(X, delta):
    return ls.CorrectedQueue(X, 2, ls.ScaleBy(delta)).stationary()


def restricted(rate, speed):
    return sp.N(ls.RestrictedQueue(rate, ls.Erlang(2, 2), speed=sp.Lambda(x, speed)).stationary().cdf(1))


def erlang_cdf(points):
    return ls.lambdify(x, ls.Erlang(1135, 1).cdf(x))(points)[len(points) // 2]


CORNERS = {
    "`Erlang(1135, 1).ppf`": lambda: sp.N(ls.Erlang(1135, 1).ppf(0.5)),
    "its `sf` far out": lambda: sp.N(ls.Erlang(1135, 1).sf(3000)),
    "its `cdf` by `lambdify`, at 100,000 points": lambda: erlang_cdf(np.linspace(0, 2000, 100_000)),
    "`Gamma(100_000, 1).ppf`": lambda: sp.N(ls.Gamma(100_000, 1).ppf(0.99)),
    "`Hypoexponential.ppf`, 200 rates": lambda: sp.N(ls.Hypoexponential(range(1, 201)).ppf(0.5)),
    "`ppf` under `ScaleBy(0.5)`, Brownian": lambda: sp.N(scaled(ls.BrownianMotion(-1, 1), 0.5).ppf(0.9)),
    "`ppf` under `ScaleBy(0.5)`, M/M/1": lambda: sp.N(scaled(ls.MG1(1, ls.Exponential(2)), 0.5).ppf(0.9)),
    "`ppf` under `ScaleBy(0.9)`, Brownian": lambda: sp.N(scaled(ls.BrownianMotion(-1, 1), 0.9).ppf(0.9)),
    "time 5, gamma: `mean`": lambda: sp.N(GAMMA.transient(5).mean()),
    "time 5, gamma: `lst`": lambda: sp.N(GAMMA.transient(5).lst(1)),
    "time 5, gamma: `cdf`": lambda: sp.N(GAMMA.transient(5).cdf(1)),
    "time 5, gamma: `cdf` from start 1": lambda: sp.N(GAMMA.transient(5, start=1).cdf(2)),
    "time 5, stable: `cdf`": lambda: sp.N(STABLE.transient(5).cdf(1)),
    "time 5, inverse Gaussian: `cdf`": lambda: sp.N(INVERSE_GAUSSIAN.transient(5).cdf(1)),
    "time 5, M/D/1: `cdf`": lambda: sp.N(MD1.transient(5).cdf(1)),
    "time 50, M/D/1: `mean`": lambda: sp.N(MD1.transient(50).mean()),
    "time 3, uniform jobs: `cdf`": lambda: sp.N(UNIFORM.transient(3).cdf(1)),
    "an unstable queue with the speed 1 + sin(x)/2": lambda: restricted(2, 1 + sp.sin(x) / 2),
    "an unstable queue whose load tends to 1": lambda: restricted(1, 1 - 1 / (2 + x)),
    "`list` of a tree of 60 epochs": lambda: list(
        ls.Queue(ls.BrownianMotion(-1, 1)).tree(range(1, 61), alphas=[sp.Rational(1, 7)] * 60)
    ),
}


def measure(name):
    """The processor's time, without that of the imports, and the value or the error."""
    start = time.process_time()
    try:
        result = f"{sp.Float(CORNERS[name]()):.12g}"
    except ls.LevySymError as error:
        result = f"`{type(error).__name__}`"
    return f"{time.process_time() - start:.2f} s", result


if __name__ == "__main__":
    table(["Corner", "Time", "Result"], ([name, *in_fresh_process(measure, name)] for name in CORNERS))
