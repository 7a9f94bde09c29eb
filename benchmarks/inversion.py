"""Scale functions to 15 digits, beside mpmath.invertlaplace. The true values come from routes without inversion."""

import mpmath
import sympy as sp
from timing import table, timed

import levysym as ls

s = sp.Symbol("s")
LOAD = sp.Rational(9, 10)


def erlang_series(x):
    """Erlang's finite sum for M/D/1."""
    return sum((LOAD * (k - x)) ** k / sp.factorial(k) * sp.exp(LOAD * (x - k)) for k in range(int(x) + 1))


def stable_series(x, q):
    return sum(
        q**k * sp.S(x) ** (sp.Rational(3, 2) * k + sp.S.Half) / sp.gamma(sp.Rational(3, 2) * (k + 1))
        for k in range(200)
    )


def tempered(x, q):
    """Tempering by 1 tilts the stable process with the drift 3/2, whose scale function is a double series."""
    rate, power = q - sp.S.Half, sp.Rational(3, 2)
    terms = (
        sp.binomial(n, k)
        * power**k
        * rate ** (n - k)
        * mpmath.power(x, 1.5 * n - k + 0.5)
        * mpmath.rgamma(1.5 * (n + 1) - k)
        for n in range(190)
        for k in range(n + 1)
    )
    with mpmath.workdps(60):
        return sp.exp(-x) * sum(sp.N(term, 50) for term in terms)


CASES = {
    "M/D/1 at its kink, x = 1": (ls.MG1(LOAD, ls.Deterministic(1)), 1, 0, lambda: erlang_series(1)),
    "M/D/1, x = 40": (ls.MG1(LOAD, ls.Deterministic(1)), 40, 0, lambda: erlang_series(40)),
    "stable, growing: q = 8, x = 12": (ls.StableProcess(1.5), 12, 8, lambda: stable_series(12, 8)),
    "tempered stable: q = 1, x = 2": (ls.TemperedStableProcess(1.5, 1), 2, 1, lambda: tempered(2, 1)),
}


def row(name):
    process, x, q, truth = CASES[name]
    true, transform = sp.N(truth(), 30, maxn=400), sp.lambdify(s, 1 / (process.exponent(s) - q), "mpmath")
    jobs = [lambda: sp.N(process.W(x, q))] + [
        lambda m=m: mpmath.invertlaplace(transform, x, method=m) for m in ("talbot", "dehoog")
    ]
    return [
        name,
        *(
            f"{float(abs(sp.Float(value, 30) / true - 1)):.0e} in {1000 * seconds:.0f} ms"
            for seconds, value in map(timed, jobs)
        ),
    ]


if __name__ == "__main__":
    sp.N(ls.MG1(1, ls.Deterministic(2)).W(1))  # the first call imports the package
    table(["Relative error and time", "levysym", "Talbot", "de Hoog"], map(row, CASES))
