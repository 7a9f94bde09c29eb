"""The coefficients of Starreveld, Bekker and Mandjes (2016) as printed. The audit holds them against the trees."""

from math import ceil

from starreveld_notation import alpha, growth, product, psi, q
from sympy import S, exp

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
    """The two products of Definition 4.1.1."""
    first = product(lambda i: 1 / (q[i] - q[i + 1]), l, m(label))
    return first * product(lambda i: 1 / (q[m(label)] - q[i + 1]), m(label) + 1, n - 1)


def trimmed_gaps(l, label, n):
    """The same without the factor that holds the rate n + 1, so that only their other error is left."""
    return printed_gaps(l, label, n) * (q[n] - q[n + 1] if m(label) == n else 1)


def true_gaps(l, label, n):
    """The product over k from l + 1 to n of 1/(q_p − q_k), with p the last right turn before k."""
    return product(lambda k: 1 / (q[((label - 1) % 2 ** (k - 1)).bit_length()] - q[k]), l + 1, n)


def wave(i, y):
    return psi(q[i]) * exp(-psi(q[i]) * y)


def L_negative(l, label, n, y, gaps):
    """Definition 4.1.1."""
    return c_negative(label, n) * wave(m(label), y) * other_rates(label, n) * gaps(l, label, n)
