"""Compiled formulas that have no elementary form, and single calls, beside their peers."""

import statistics
from functools import partial
from unittest import mock

import mpmath
import nilt
import numpy as np
import sympy as sp
from accuracy import FEW, error, points, rounded, true_values
from line_solver.api.qsys.mapphc import qsys_mapphc
from timing import in_fresh_process, race, table, timed

import levysym as ls
from levysym.codegen.fused import loop

COUNT = 10**4
x, p, s = sp.symbols("x p s")


def gamma(shape=1):
    return ls.GammaProcess(shape, 2) + ls.Drift(-1)


def gamma_W():
    return gamma().W(x), 1 / gamma().exponent(s), points(0, 10, COUNT)


def fixed_size_cdf():
    process = ls.MG1(0.9, ls.Deterministic(1))
    return ls.Queue(process).stationary().cdf(x), 1 / (10 * process.exponent(s)), points(0, 10, COUNT, 1, 2, 3, 1.001)


ONE_ARRAY = {"W of a Gamma process": gamma_W, "M/D/1 cdf, with kinks": fixed_size_cdf}


def talbot(transform, levels):
    with np.errstate(all="ignore"):
        return nilt.invert(transform, levels, method="Talbot")


def first_call(job):
    """The seconds of `lambdify`, of the first call and of the peer, before anything else has been computed."""
    formula, transform, levels = job()
    building, ours = timed(partial(ls.lambdify, x, formula))  # without the import that the name `lambdify` sets off
    peer = sp.lambdify(s, transform, "numpy")
    return building, timed(lambda: ours(levels))[0], timed(lambda: talbot(peer, levels), 3)[0]


def with_one_array(name, job):
    building, first, peer = map(
        statistics.median, zip(*(in_fresh_process(first_call, job) for _ in range(5)), strict=True)
    )
    formula, transform, levels = job()
    ours, true = ls.lambdify(x, formula), true_values(formula, [x], [levels])
    values, fresh = ours(levels), points(0, 10, COUNT)
    later = timed(lambda: ours(fresh))[0]
    in_mpmath = sp.lambdify(s, transform, "mpmath")
    slow, slow_values = timed(lambda: [mpmath.invertlaplace(in_mpmath, v) for v in levels[:FEW]])
    ratios = (rounded(peer / seconds) for seconds in (first, building + first, later))
    peer_error = error(talbot(sp.lambdify(s, transform, "numpy"), levels), true)
    by_mpmath = f"{rounded(slow / FEW * COUNT / first)}; {error(slow_values, true)}"
    return [name, *ratios, error(values, true), peer_error, by_mpmath]


def with_two_arrays(name, formula, transform, parameters):
    """The peer takes no parameter for each point, so it is timed with one value. Its error is found point by point."""
    levels, peer = points(0, 10, COUNT), sp.lambdify((s, p), transform, "numpy")
    ours, plain = ls.lambdify((x, p), formula), ls.lambdify((x, p), formula)
    true = true_values(formula, [x, p], [levels, parameters])

    def without_compiler():
        with mock.patch.object(loop, "has_compiler", lambda: False):
            return plain(levels, parameters)

    first = timed(lambda: ours(levels, parameters))[0]
    runs = [lambda: ours(levels, parameters), without_compiler, lambda: talbot(lambda z: peer(z, 1.0), levels)]
    (mine, values), (in_numpy, _), (theirs, _) = race(runs, 7)
    by_peer = [talbot(lambda z, i=i: peer(z, parameters[i]), levels[i]) for i in range(FEW)]
    return [name, *(rounded(theirs / t) for t in (mine, first, in_numpy)), error(values, true), error(by_peer, true)]


def single_calls():
    cdf = ls.HystereticQueue(ls.BrownianMotion(0.5, 1), ls.BrownianMotion(-1, 2), 2, 1).stationary().cdf(x)
    ours, theirs, levels = ls.lambdify(x, cdf), sp.lambdify(x, cdf, "numpy", cse=True), points(0, 6, 2000).tolist()
    results = race([lambda: [ours(v) for v in levels], lambda: [theirs(v) for v in levels]], 5)
    return "one scalar call of the hysteretic cdf", "`sympy.lambdify`", results, true_values(cdf, [x], [levels])


def phases():
    cdf = ls.Queue(ls.MG1(0.5, ls.Hyperexponential([0.25, 0.75], [1, 3]))).stationary().cdf(x)
    ours, levels, model = (
        ls.lambdify(x, cdf),
        points(0, 10, COUNT),
        ([[-0.5]], [[0.5]], [0.25, 0.75], np.diag([-1.0, -3])),
    )
    peer = timed(lambda: 1 - np.ravel(qsys_mapphc(*model, 1, w_points=levels).waitingTimeCCDF))
    results = [timed(lambda: ours(levels), 9), peer]
    return "M/H₂/1 cdf, 10⁴ points", "`line-solver`, `qsys_mapphc`", results, true_values(cdf, [x], [levels])


def row(name, peer, results, true):
    (mine, values), (theirs, peer_values) = results
    return [name, peer, rounded(theirs / mine), error(values, true), error(peer_values, true)]


if __name__ == "__main__":
    errors = ["Our error", "Its error"]
    table(
        [
            "Times as fast as nilt",
            "First call",
            "With `lambdify`",
            "Later call",
            *errors,
            "First call against mpmath; its error",
        ],
        (with_one_array(*job) for job in ONE_ARRAY.items()),
    )
    sweeps = [
        ("W of a Gamma process, in x and q", gamma().W(x, p), 1 / (gamma().exponent(s) - p), points(0.01, 2, COUNT)),
        ("the same in x and the shape", gamma(p).W(x), 1 / gamma(p).exponent(s), points(0.2, 1.9, COUNT)),
    ]
    table(
        ["Times as fast as nilt", "With `fast`", "Its first call", "Without `fast`", *errors],
        (with_two_arrays(*job) for job in sweeps),
    )
    table(["Job", "Peer", "Times as fast", *errors], (row(*job()) for job in (single_calls, phases)))
