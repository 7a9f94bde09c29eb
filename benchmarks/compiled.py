"""Compiled formulas beside their peers. An error is the largest relative one at the first 24 points."""

import tracemalloc

import mpmath
import nilt
import numpy as np
import sympy as sp
from line_solver.api.qsys.mapphc import qsys_mapphc
from timing import race, table, timed

import levysym as ls

x, d, s = sp.symbols("x d s")
rng = np.random.default_rng(0)
FEW = 24  # points for a peer that takes milliseconds for each


def points(low, high, count, *special):
    return np.concatenate([special, rng.uniform(low, high, count - len(special))])


def checked(expr, *columns):
    """The true values at the first points."""
    symbols = (x, d)[: len(columns)]
    return np.array(
        [
            float(
                sp.N(
                    expr.subs(dict(zip(symbols, (sp.Rational(str(c[i])) for c in columns), strict=True))), 30, maxn=500
                )
            )
            for i in range(FEW)
        ]
    )


def row(job, peer, ours, theirs, true, first=None):
    """`ours` and `theirs` are a time and the values. The ratio is for a point."""
    errors = [f"{np.max(abs(np.asarray(values[:FEW], float) / true - 1)):.0e}" for _, values in (ours, theirs)]
    pace = [seconds / len(values) for seconds, values in (ours, theirs)]
    cold = "" if first is None else f" (first call: {_rounded(pace[1] / first * len(ours[1]))})"
    return [job, peer, _rounded(pace[1] / pace[0]) + cold, *errors]


def _rounded(ratio):
    return f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.1f}"


def hysteretic(drift):
    return ls.HystereticQueue(ls.BrownianMotion(drift, 1), ls.BrownianMotion(-1, 2), 2, 1).stationary().cdf(x)


def closed_forms():
    levels, drifts, cdf = points(0, 6, 10**6, 1e-9, 1, 2), points(-2, 2, 10**6, 1e-9, 1e-5, -400), hysteretic(0.5)
    ours, theirs, true = ls.lambdify(x, cdf), sp.lambdify(x, cdf, "numpy", cse=True), checked(cdf, levels)
    mine, peer, exponential = race([lambda: ours(levels), lambda: theirs(levels), lambda: np.exp(levels)], 15)
    yield row("Brownian hysteretic cdf, 10⁶ unsorted points", "`sympy.lambdify(cse=True)`", mine, peer, true)
    yield ["the same", "one `numpy.exp`", f"1/{mine[0] / exponential[0]:.1f}", "", ""]
    some = levels[3:2003].tolist()
    mine, peer = race([lambda: [ours(v) for v in some], lambda: [theirs(v) for v in some]], 5)
    yield row("one scalar call of it", "`sympy.lambdify`", mine, peer, checked(cdf, some))
    cdf = hysteretic(d)
    ours, theirs = ls.lambdify((x, d), cdf), sp.lambdify((x, d), cdf, "numpy", cse=True)
    levels[0] = 1.5
    with np.errstate(all="ignore"):
        mine, peer = race([lambda: ours(levels, drifts), lambda: theirs(levels, drifts)], 9)
    yield row(
        "the same with the drift as an array", "`sympy.lambdify(cse=True)`", mine, peer, checked(cdf, levels, drifts)
    )


def against_inversion(job, expr, transform, levels):
    ours, true, fresh = (
        ls.lambdify(x, expr),
        checked(expr, levels),
        np.concatenate([levels[:FEW], rng.uniform(0, 10, len(levels) - FEW)]),
    )
    first, mine = timed(lambda: ours(levels))[0], timed(lambda: ours(fresh))
    slow, quick = sp.lambdify(s, transform, "mpmath"), sp.lambdify(s, transform, "numpy")
    yield row(
        job,
        "`mpmath.invertlaplace`",
        mine,
        timed(lambda: [mpmath.invertlaplace(slow, v) for v in levels[:FEW]]),
        true,
        first,
    )
    with np.errstate(all="ignore"):
        yield row(
            "the same",
            "`nilt-python`, Talbot",
            mine,
            timed(lambda: nilt.invert(quick, levels, method="Talbot"), 3),
            true,
            first,
        )


def nodes():
    gamma = ls.GammaProcess(1, 2) + ls.Drift(-1)
    yield from against_inversion(
        "W of a Gamma process, 10⁴ points", gamma.W(x), 1 / gamma.exponent(s), points(0, 10, 10**4)
    )
    fixed = ls.MG1(0.9, ls.Deterministic(1))
    levels = points(0, 10, 10**4, 1, 2, 3, 1.001)
    yield from against_inversion(
        "M/D/1 cdf, 10⁴ points with kinks", ls.Queue(fixed).stationary().cdf(x), 1 / (10 * fixed.exponent(s)), levels
    )
    cdf, levels = (
        ls.Queue(ls.MG1(0.5, ls.Hyperexponential([0.25, 0.75], [1, 3]))).stationary().cdf(x),
        points(0, 10, 10**4),
    )
    ours = ls.lambdify(x, cdf)
    peer = timed(
        lambda: (
            1
            - np.ravel(
                qsys_mapphc([[-0.5]], [[0.5]], [0.25, 0.75], np.diag([-1.0, -3.0]), 1, w_points=levels).waitingTimeCCDF
            )
        )
    )
    yield row(
        "M/H₂/1 cdf, 10⁴ points",
        "`line-solver`, `qsys_mapphc`",
        timed(lambda: ours(levels), 9),
        peer,
        checked(cdf, levels),
    )


def scaling():
    ours = ls.lambdify(x, hysteretic(0.5))
    for count in (10**6, 10**7):
        levels = points(0, 6, count)
        seconds = timed(lambda levels=levels: ours(levels), 3)[0]
        tracemalloc.start()
        extra = -ours(levels).nbytes + tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield [f"{count:,}", f"{seconds / count * 1e9:.0f} ns", f"{extra / 1e6:.1f} MB"]


if __name__ == "__main__":
    table(["Job", "Peer", "Times as fast", "Our error", "Its error"], (*closed_forms(), *nodes()))
    table(["Points", "Time for a point", "Memory beyond input and output"], scaling())
