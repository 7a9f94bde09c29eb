"""The coefficients of Starreveld, Bekker and Mandjes (2016) as printed. The audit holds them against the trees."""

from math import ceil

from sympy import Add, Mul, S, Symbol, exp

import levysym as ls

X = ls.LevyProcess()
phi, psi = X.exponent, X.right_inverse
q = {i: Symbol(f"q_{i}", positive=True) for i in range(1, 8)}
alpha = {i: Symbol(f"alpha_{i}", positive=True) for i in range(1, 8)}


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


# Section 3.


def c_positive(j):
    """Lemma 3.1.1."""
    return S.NegativeOne ** (j - 1).bit_count()


def d(i, label, n, divisor=lambda i: 2**i):
    """Definition 3.1.1. The proof varies the divisor."""
    if i == n:
        return S.Zero
    return alpha[i + 1] + d(i + 1, label, n, divisor) if ceil(label / divisor(i)) % 2 else psi(q[i + 1])


def growths(label, n, first=1, d=d):
    return product(lambda i: growth(i, alpha[i] + d(i, label, n)), first, n)


def quotients(label, n, first=1, d=d):
    return product(lambda i: (alpha[i] + d(i, label, n)) / d(i - 1, label, n), first, n)


def L_positive(label, n):
    """Definition 3.1.1."""
    return c_positive(label) * growths(label, n) * quotients(label, n)


def d_bar(i, label, n):
    return d(i, label, n, lambda i: 2 ** (i - 1))


# Section 4.


def c_negative(j, n):
    """Lemma 4.1.1."""
    return S.NegativeOne ** (2**n - j).bit_count()


def m(label):
    return next(k for k in range(1, 64) if ceil(label / 2**k) == 1)


def other_rates(label, n):
    return product(lambda i: 1 if i == m(label) else q[i], 1, n)


def printed_gaps(l, label, n):
    """The two products of Definition 4.1.1. Where m = n the first would need a rate n + 1, so it stops at n − 1."""
    first = product(lambda i: 1 / (q[i] - q[i + 1]), l, min(m(label), n - 1))
    return first * product(lambda i: 1 / (q[m(label)] - q[i + 1]), m(label) + 1, n - 1)


def true_gaps(l, label, n):
    """The product over k from l + 1 to n of 1/(q_p − q_k), with p the last right turn before k."""
    return product(lambda k: 1 / (q[((label - 1) % 2 ** (k - 1)).bit_length()] - q[k]), l + 1, n)


def wave(i, y):
    return psi(q[i]) * exp(-psi(q[i]) * y)


def L_negative(l, label, n, y, gaps):
    """Definition 4.1.1."""
    return c_negative(label, n) * wave(m(label), y) * other_rates(label, n) * gaps(l, label, n)
