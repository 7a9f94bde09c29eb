"""The workload after n exponential epochs, beside the 2ⁿ recursion of Starreveld, Bekker and Mandjes."""

import math
import sys
import tracemalloc
from pathlib import Path

import mpmath
import sympy as sp
from timing import race, table, timed

import levysym as ls

sys.path.insert(0, str(Path(__file__).parent.parent / "derivations"))
from starreveld_tables import ALPHAS, perturbed_rates  # noqa: E402

QUEUE = ls.Queue(ls.BrownianMotion(-1, 1))


def recursion(rates, alpha, sqrt=math.sqrt, merges=False):
    """Their (3.5) and (3.6), from start 0. With `merges`, terms of equal exponent are added."""
    terms = [(1, alpha)]
    for q in reversed(rates):
        root = sqrt(1 + 2 * q) - 1
        left = [(c * q / (q - a - a * a / 2), a) for c, a in terms]
        right = [(-c * a / root, root) for c, a in left]
        terms = left + ([(sum(c for c, _ in right), root)] if merges else right)
    return sum(c for c, _ in terms)


def reference(rates, alpha):
    with mpmath.workdps(400):
        return recursion(
            [mpmath.mpf(q.p) / q.q for q in rates], mpmath.mpf(alpha.p) / alpha.q, mpmath.sqrt, merges=True
        )


def ours(rates, alpha):
    return sp.N(QUEUE.joint_lst([0] * (len(rates) - 1) + [alpha], rates))


def error(value, true):
    return f"{float(abs(sp.Rational(value) / sp.Float(true, 40) - 1)):.0e}"


def fixed_time(alpha):
    """Harrison's distribution function, integrated."""
    with mpmath.workdps(30):
        return 1 - alpha * mpmath.quad(
            lambda y: mpmath.exp(-alpha * y) * (mpmath.ncdf(-y - 1) + mpmath.exp(-2 * y) * mpmath.ncdf(1 - y)),
            [0, 5, 30],
        )


def peak(n):
    tracemalloc.start()
    ours(perturbed_rates(n), sp.Rational(1, 7))
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{most / 1e3:.0f} kB"


def rows():
    alpha = sp.S.One
    # Each turn has other rates, so that no value comes from a cache.
    turns = [[q + sp.Rational(turn, 7) for q in perturbed_rates(20)] for turn in range(5)]
    floats, exact = iter([[*map(float, rates)] for rates in turns]), iter(turns)
    jobs = [lambda: recursion(next(floats), 1.0), lambda: ours(next(exact), alpha)]
    (theirs, rough), (mine, value) = race(jobs, len(turns))
    true = reference(turns[-1], alpha)
    yield (
        "n = 20, against the recursion in floats",
        f"{theirs / mine:.0f} times as fast; errors {error(value, true)} and {error(rough, true)}",
    )
    hundred = [100 / (1 + sp.Rational(i if i <= 50 else -i, 100)) for i in range(1, 100)] + [sp.Integer(20_000)]
    yield "n = 100, perturbed rates", f"error {error(ours(hundred, alpha), reference(hundred, alpha))}"
    small, large = (timed(lambda n=n: sp.N(QUEUE.transient(ls.Erlang(n, n)).lst(1)))[0] for n in (100, 1000))
    yield "Erlang-1000 against Erlang-100", f"{large / small:.1f} times the cost"
    yield (
        "Table 1's exact column",
        f"largest error {max((error(sp.N(QUEUE.transient(1).lst(a)), fixed_time(a)) for a in ALPHAS), key=float)}",
    )
    yield "peak memory at n = 10, 20, 40, 80", ", ".join(map(peak, (10, 20, 40, 80)))


if __name__ == "__main__":
    table(["Job", "Result"], rows())
