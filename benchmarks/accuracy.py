"""What the benchmarks of compiled formulas share: their points, and the errors at the first of them."""

import numpy as np
import sympy as sp

FEW = 24  # points for `N`, and for a peer that takes milliseconds for each
rng = np.random.default_rng(0)


def points(low, high, count, *special):
    return np.concatenate([special, rng.uniform(low, high, count - len(special))])


def true_values(expr, symbols, columns):
    exact = [[sp.Rational(str(value)) for value in column[:FEW]] for column in columns]
    places = (dict(zip(symbols, point, strict=True)) for point in zip(*exact, strict=True))
    return np.array([float(sp.N(expr.subs(place), 30, maxn=500)) for place in places])


def error(values, true):
    """The largest relative one."""
    largest = np.max(abs(np.asarray(values[:FEW], float) / true - 1))
    return "NaN" if np.isnan(largest) else f"{largest:.0e}" if largest else "0"


def rounded(ratio):
    return f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.1f}"
