"""The symbols of Starreveld, Bekker and Mandjes (2016), and the terms and cases that its claims run over."""

from itertools import combinations

from sympy import Add, Mul, Ne, Symbol, exp, symbols

import levysym as ls

X = ls.LevyProcess()
phi, psi = X.exponent, X.right_inverse
q = {i: Symbol(f"q_{i}", positive=True) for i in range(1, 8)}
alpha = {i: Symbol(f"alpha_{i}", positive=True) for i in range(1, 8)}
a, beta, rate, x, y, z = symbols("alpha beta q x y z", positive=True)
W, Z, up, down = X.W, X.Z, ls.Queue(X), ls.Queue(-X)
MARKOV = "the Markov property"


def product(factor, low, high):
    return Mul(*(factor(i) for i in range(low, high + 1)))


def alphas(low, high):
    return Add(*(alpha[i] for i in range(low, high + 1)))


def position(l, j):
    return 2**l * j - 2 ** (l - 1) + 1


def indices(n, first=1):
    """All pairs (l, j) of row n, from l = first on."""
    return [(l, j) for l in range(first, n + 1) for j in range(1, 2 ** (n - l) + 1)]


def growth(i, exponent):
    return q[i] / (q[i] - phi(exponent))


def upto(last, first=1):
    return {"n": range(first, last + 1)}


def rates(n, first=1):
    return [q[i] for i in range(first, n + 1)]


def each(formula, first=1, row=0):
    """The formula(n, l, j) for all terms of row n + row."""
    return lambda n: [formula(n, l, j) for l, j in indices(n + row, first)]


def distinct(n):
    return [Ne(*pair) for pair in combinations(rates(n), 2)]


def name_of_L(n, l, label, mark="L"):
    return f"{mark}^{{({n})}}_{{({label},{l})}}"


def one_epoch(r, exponent, start):
    return r / (r - phi(exponent)) * (exp(-exponent * start) - exponent / psi(r) * exp(-psi(r) * start))


def one_density(r, start, level):
    return exp(-psi(r) * level) * psi(r) * Z(start, r) - r * W(start - level, r)
