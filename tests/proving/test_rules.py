import pytest
import sympy as sp
from proofs import B, X, a, b, f, g, h, is_proved, j, k, lam, m, mu, n, q, rho, s, t, u, v, w, x, y
from sympy import Integral, Limit, Product, Sum, binomial, erfc, exp, factorial, gamma, log, oo, pi, sqrt

import levysym as ls
from levysym.checking.refuter import Refuter
from levysym.checking.statement import Statement

EXPLICIT = {
    "Vandermonde": (Sum(binomial(m, k) * binomial(n, j - k), (k, 0, j)), binomial(m + n, j), j >= 0),
    "Gosper": (Sum(binomial(2 * k, k) / 4**k, (k, 0, n)), (2 * n + 1) * binomial(2 * n, n) / 4**n),
    "Zeilberger": (Sum(binomial(n, k) * sp.beta(k + a, n - k + b), (k, 0, n)), sp.beta(a, b)),
    "harmonic": (Sum((-1) ** (k + 1) * binomial(n, k) / k, (k, 1, n)), sp.harmonic(n)),
    "Catalan": (Sum(binomial(2 * k, k) / (k + 1) * x**k, (k, 0, oo)), (1 - sqrt(1 - 4 * x)) / (2 * x), 4 * x < 1),
    "even terms": (Sum(lam ** (2 * k) / factorial(2 * k), (k, 0, oo)), sp.cosh(lam)),
    "Poisson tail": (Sum((k - lam) * lam**k / factorial(k), (k, n, oo)), lam**n / factorial(n - 1)),
    "alternating": (Sum((-1) ** (k + 1) / k, (k, 1, oo)), log(2)),
    "a case": (Sum(sp.Min(k, n) * (1 - rho) * rho**k, (k, 0, oo)), rho * (1 - rho**n) / (1 - rho), rho < 1),
    "two-sided": (Sum(rho ** abs(k), (k, -oo, oo)), (1 + rho) / (1 - rho), rho < 1),
    "telescope": (Sum(log(1 + 1 / k), (k, 1, n)), log(n + 1)),
    "product": (Product(2 * k - 1, (k, 1, n)), factorial(2 * n) / (2**n * factorial(n))),
    "Weibull": (Integral(exp(-((y / b) ** a)), (y, 0, oo)), b * gamma(1 + 1 / a)),
    "normal moments": (Integral(abs(u) ** a * exp(-(u**2) / 2), (u, -oo, oo)), 2 ** ((a + 1) / 2) * gamma((a + 1) / 2)),
    "Fourier": (Integral(exp(sp.I * v * u - u**2 / 2), (u, -oo, oo)), sqrt(2 * pi) * exp(-(v**2) / 2)),
    "first passage": (Integral(x / sqrt(2 * pi * y**3) * exp(-(x**2) / (2 * y)), (y, 0, t)), erfc(x / sqrt(2 * t))),
    "Bessel": (Integral(exp(-s * y) * sp.besseli(0, a * y), (y, 0, oo)), 1 / sqrt(s**2 - a**2), s > a),
    "Lomax": (Integral(y * a * b**a / (y + b) ** (a + 1), (y, 0, oo)), b / (a - 1), a > 1),
    "logarithm": (Integral(log(y) * y ** (a - 1) * exp(-y), (y, 0, oo)), gamma(a) * sp.polygamma(0, a)),
    "Frullani": (Integral((1 - exp(-s * y)) * exp(-b * y) / y, (y, 0, oo)), log(1 + s / b)),
    "Gumbel": (Integral(exp(-u - exp(-u)), (u, -oo, oo)), 1),
    "Stirling": (Limit(sqrt(n) * binomial(2 * n, n) / 4**n, n, oo), 1 / sqrt(pi)),
    "Mills": (Limit(x * exp(x**2 / 2) * erfc(x / sqrt(2)), x, oo), sqrt(2 / pi)),
    "critical load": (Limit(s / (s + mu - lam), s, 0), sp.Piecewise((1, sp.Eq(lam, mu)), (0, True))),
}
GENERIC = {
    "indicator": (
        Integral(sp.Piecewise((exp(-x - y), x + y <= t), (0, True)), (x, 0, oo), (y, 0, oo)),
        1 - (1 + t) * exp(-t),
    ),
    "substitution": (Integral(2 * y * f(y**2), (y, 0, x)), Integral(f(y), (y, 0, x**2))),
    "Taylor": (Integral((x - y) * f(y).diff(y, 2), (y, 0, x)), f(x) - f(0) - x * f(y).diff(y).subs(y, 0)),
    "Laplace": (Integral(exp(-s * y) * f(y).diff(y), (y, 0, oo)), s * Integral(exp(-s * y) * f(y), (y, 0, oo)) - f(0)),
    "Fubini": (Integral(f(x, y), (y, 0, x), (x, 0, t)), Integral(f(x, y), (x, y, t), (y, 0, t))),
    "Tonelli": (Sum(h(j), (j, k + 1, oo), (k, 0, oo)), Sum(k * h(k), (k, 0, oo))),
    "hazard": (Integral(f(y) * exp(-Integral(f(u), (u, 0, y))), (y, 0, x)), 1 - exp(-Integral(f(y), (y, 0, x)))),
    "Abel": (Sum(k * (f(k) - f(k + 1)), (k, 1, n)), Sum(f(k), (k, 1, n)) - n * f(n + 1)),
    "mirror": (Sum(f(k) * g(n - k), (k, 0, n)), Sum(g(k) * f(n - k), (k, 0, n))),
    "moment": (Integral(2 * y * B.sf(y), (y, 0, oo)), B.moment(2)),
    "large numbers": (Limit(B.lst(s / n) ** n, n, oo), exp(-s * B.mean())),
    "growth of W": (Limit(X.W(x + y, q) / X.W(x, q), x, oo), exp(X.right_inverse(q) * y)),
    "W over Z": (Integral(X.W(y, q) / X.Z(y, q), (y, 0, x)), log(X.Z(x, q)) / q),
}
FALSE = {
    "reversed range": (Sum(1, (k, m, n)), n - m + 1),
    "empty range": (Sum(binomial(j - 1, k), (k, 0, j - 1)), 2 ** (j - 1), j >= 0),
    "empty inner range": (Sum(binomial(k - 1, j), (j, 0, k - 1), (k, 0, n)), 2**n - sp.S.Half),
    "range of no length": (Integral(sp.Piecewise((1 / w, w > 0), (0, True)), (y, 0, w)), 1),
    "negative top": (binomial(j, k), binomial(j, j - k)),
    "no mass at rate 0": (Integral(w / (w**2 + y**2), (y, 0, oo)), pi / 2),
    "a pole inside": (Integral(1 / (y - a) ** 2, (y, 0, b)), -1 / (b - a) - 1 / a),
    "a zero of f": (Integral(f(y).diff(y) / f(y) ** 2, (y, 0, x)), 1 / f(0) - 1 / f(x)),
    "Frullani": (Integral((f(a * y) - f(b * y)) / y, (y, 0, oo)), 0),
    "f at infinity": (Integral(f(y + a) - f(y), (y, 0, oo)), -Integral(f(y), (y, 0, a))),
    "divergent terms": (Sum(1 / (2 * k - 1) - 1 / (2 * k), (k, 1, oo)), 0),
    "the jump of W": (Integral(X.W(u, q) * X.W(u, q).diff(u), (u, -1, x)), X.W(x, q) ** 2 / 2),
    "atoms": (Integral(exp(-s * y) * B.pdf(y), (y, 0, oo)), B.lst(s)),
    "an upward drift": (Limit(X.right_inverse(q), q, 0), 0),
    "no second moment": (Limit((B.lst(s) - 1 + s * B.mean()) / s ** sp.Rational(3, 2), s, 0), 0),
    "a wave": (Limit((-1) ** n, n, oo), 1),
    "a branch": (sp.atan(u) + sp.atan(1 / u), pi / 2),
}


@pytest.mark.parametrize("name", EXPLICIT | GENERIC)
def test_an_identity_is_proved(name):
    assert is_proved(*(EXPLICIT | GENERIC)[name])


@pytest.mark.parametrize("name", EXPLICIT)
def test_the_numbers_do_not_contradict_it_and_its_twin_is_not_proved(name):
    lhs, rhs, *given = EXPLICIT[name]
    assert Refuter(Statement.of(lhs, rhs, given)).quick() is None
    assert not is_proved(lhs, rhs * sp.Rational(8, 7), *given, work=500)


@pytest.mark.parametrize("name", FALSE)
def test_a_side_condition_is_not_skipped(name):
    assert not is_proved(*FALSE[name], work=1500)


def test_a_plain_symbol_that_ends_a_sum_is_whole():
    count = sp.Symbol("N")
    true, false = (ls.verify(Sum(k, (k, 1, count)), count * (count + step) / 2, repairs=False) for step in (1, -1))
    assert (true.status, "N whole" in true.evidence) == ("proved", True)
    assert false.counterexample == {count: 1}
