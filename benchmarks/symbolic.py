"""Nine symbolic jobs, by SymPy alone and by levysym. Each runs in a fresh process, so nothing is cached."""

import multiprocessing

import sympy as sp
from timing import table, timed

import levysym as ls

PATIENCE = 40  # seconds
s, x, q, lam, mu, r, m1, m2, c1, c2 = sp.symbols("s x q lam mu r m1 m2 c1 c2", positive=True)
HALF = sp.S.Half


def inverted(process, rate=0):
    return sp.inverse_laplace_transform(1 / (process.exponent(s) - rate), s, x)


def mean_by_sympy(first, second):
    """Bekker's (5), (16) and (20), and a limit."""
    W, phi1, phi2 = inverted(first), first.exponent(s), second.exponent(s)
    push = W.subs(x, m1 - m2) / W.diff(x).subs(x, m1)
    from_zero = W.subs(x, 0) + sp.integrate(sp.exp(-s * x) * W.diff(x), (x, 0, m1))
    one = push * from_zero - sp.integrate(sp.exp(-s * (x + m2)) * W, (x, 0, m1 - m2))
    both = one + (s * push - phi1 * one) / phi2
    return sp.simplify(-sp.limit(both.diff(s), s, 0) / sp.limit(both, s, 0))


def erlang_by_sympy(n):
    root = sp.sqrt(1 + 2 * q) - 1
    slope = ((1 - s / root) / (q - s - s**2 / 2)).diff(q, n - 1)
    return ((-1) ** (n - 1) * q**n / sp.factorial(n - 1) * slope).subs({q: n, s: 1}).evalf(15)


def scale_job(process, rate):
    return lambda: inverted(process, rate), lambda: process.W(x, rate)


def mean_job(*stages):
    return lambda: mean_by_sympy(*stages), lambda: ls.HystereticQueue(*stages, m1, m2).stationary().mean()


def erlang_job(n):
    return lambda: erlang_by_sympy(n), lambda: sp.N(
        ls.Queue(ls.BrownianMotion(-1, 1)).transient(ls.Erlang(n, n)).lst(1)
    )


JOBS = {
    "W of M/M/1, all symbolic": scale_job(ls.MG1(lam, ls.Exponential(mu), r), q),
    "W of M/E₃/1": scale_job(ls.MG1(1, ls.Erlang(3, 4)), HALF),
    "W of M/E₅/1": scale_job(ls.MG1(1, ls.Erlang(5, 8)), HALF),
    "W of M/D/1": (
        lambda: inverted(ls.MG1(1, ls.Deterministic(1), 2)),
        lambda: ls.simplify(ls.MG1(1, ls.Deterministic(1), 2).W(x)),
    ),
    "W of a stable process": scale_job(ls.StableProcess(3 * HALF), q),
    "hysteretic mean, Brownian": mean_job(ls.BrownianMotion(mu, c1), ls.BrownianMotion(-r, c2)),
    "hysteretic mean, M/M/1": mean_job(ls.MG1(lam, ls.Exponential(mu), c1), ls.MG1(lam, ls.Exponential(mu), c2)),
    "Erlang epoch, 8 phases": erlang_job(8),
    "Erlang epoch, 50 phases": erlang_job(50),
}


def described(name, side):
    try:
        seconds, result = timed(JOBS[name][side])
    except (ArithmeticError, AttributeError, RuntimeError, TypeError, ValueError, sp.PolynomialError) as error:
        return f"raises {type(error).__name__}"
    if result.has(sp.nan):
        return "NaN"
    return "left unevaluated" if result.has(sp.InverseLaplaceTransform, sp.Integral, sp.Limit) else f"{seconds:.2f} s"


def in_time(name, side):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(described, (name, side)).get(PATIENCE)
        except multiprocessing.TimeoutError:
            return f"no answer in {PATIENCE} s"


if __name__ == "__main__":
    table(["Job", "SymPy alone", "levysym"], ([name, in_time(name, 0), in_time(name, 1)] for name in JOBS))
