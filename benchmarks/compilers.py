"""Closed forms on a million points, beside SymEngine's LLVM back end, Numba and `sympy.lambdify`."""

import os
import tracemalloc
from unittest import mock

import numba
import numpy as np
import symengine
import sympy as sp
from accuracy import error, points, rounded, true_values
from timing import race, table, timed

import levysym as ls
from levysym.codegen.fused import loop

COUNT = 10**6
x, barrier = sp.symbols("x b", positive=True)
drift = sp.Symbol("d", real=True)


def hysteretic(first_drift):
    stages = ls.BrownianMotion(first_drift, 1), ls.BrownianMotion(-1, 2)
    return ls.HystereticQueue(*stages, 2, 1).stationary().cdf(x)


def dividends(claims):
    """Our formula, and the shorter one in W that the peers get."""
    q, y = sp.Rational(1, 10), sp.Symbol("y", positive=True)
    W = claims.W(y, q)
    slope = W.diff(y).subs(y, barrier)
    short = sp.Piecewise((W.subs(y, x) / slope, x <= barrier), (x - barrier + W.subs(y, barrier) / slope, True))
    return ls.ControlledProcess(-claims, x, ls.Stop(0), ls.Reflect(barrier)).regulator("upper", q), short


def jobs():
    """The first points are hard, and are taken for the errors. The time is that of ordinary points."""
    levels = points(0.01, 7, COUNT, 1e-9, 1, 2)
    fixed, swept = hysteretic(sp.Rational(1, 3)), hysteretic(drift)
    yield "hysteretic cdf, fixed drift", [x], fixed, fixed, [levels]
    yield "the drift as an array", [x, drift], swept, swept, [levels, points(0.1, 2, COUNT, 1, 1e-9, 1e-5)]
    claims = {"Brownian": ls.BrownianMotion(-1, 2), "exponential claims": ls.MG1(1, ls.Exponential(2))}
    for name, process in claims.items():
        columns = [levels, points(0.5, 7, COUNT, 1, 1, 300)]
        yield f"dividends in start and barrier, {name}", [x, barrier], *dividends(process), columns


def peers(symbols, formula):
    signature = f"f8({', '.join(['f8'] * len(symbols))})"
    jitted = numba.vectorize([signature])(sp.lambdify(symbols, formula, "math", cse=True))
    compiled = symengine.Lambdify(symbols, [formula], backend="llvm", cse=True)
    plain = sp.lambdify(symbols, formula, "numpy", cse=True)
    return {
        "SymEngine": lambda columns, stacked: compiled(stacked).ravel(),
        "Numba": lambda columns, stacked: jitted(*columns),
        "`sympy.lambdify`": lambda columns, stacked: plain(*columns),
    }


def ways(symbols, formula):
    ours, plain = ls.lambdify(symbols, formula), ls.lambdify(symbols, formula)

    def on_one_core(columns, stacked):
        with mock.patch.dict(os.environ, OMP_NUM_THREADS="1"):
            return ours(*columns)

    def without_compiler(columns, stacked):
        with mock.patch.object(loop, "has_compiler", lambda: False):
            return plain(*columns)

    return {"ours": lambda columns, stacked: ours(*columns), "one core": on_one_core, "NumPy": without_compiler}


def compared(name, symbols, ours, theirs, columns):
    mine, others = ways(symbols, ours), peers(symbols, theirs)
    runs, true = mine | others, true_values(ours, symbols, columns)
    ordinary = [np.concatenate([column[3:6], column[3:]]) for column in columns]
    stacked = np.stack(ordinary, axis=1)
    first = timed(lambda: runs["ours"](ordinary, stacked))[0]
    results = race([lambda run=run: run(ordinary, stacked) for run in runs.values()], 11)
    seconds = {way: time for way, (time, _) in zip(runs, results, strict=True)}
    errors = {way: error(run(columns, np.stack(columns, axis=1)), true) for way, run in runs.items()}
    best = min(seconds[peer] for peer in others)
    speed = [name, *(rounded(best / seconds[way]) for way in mine), f"{first * 1e3:.0f} ms"]
    return speed, [name, *(f"{seconds[way] * 1e3:.1f} ms; {errors[way]}" for way in ("ours", *others))]


def scaling():
    ours = ls.lambdify(x, hysteretic(0.5))
    for count in (COUNT, 10 * COUNT):
        levels = points(0, 6, count)
        seconds = timed(lambda levels=levels: ours(levels), 3)[0]
        tracemalloc.start()
        extra = -ours(levels).nbytes + tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield [f"{count:,}", f"{seconds / count * 1e9:.1f} ns", f"{extra / 1e6:.1f} MB"]


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        speeds, details = zip(*(compared(*job) for job in jobs()), strict=True)
    table(["Times as fast as the fastest peer", "With `fast`", "On one core", "Without `fast`", "First call"], speeds)
    table(["Time and error", "levysym", "SymEngine", "Numba", "`sympy.lambdify`"], details)
    table(["Points", "Time for a point", "Memory beyond input and output"], scaling())
