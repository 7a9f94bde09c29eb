import mpmath
import numpy as np
import pytest
import sympy as sp
from helpers import R, assert_close, fractions, x, y
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import levysym as ls

SHAPES = st.sampled_from([171, R(343, 2), 1135, R(11353, 10), 5000])
CHANCES = st.sampled_from([R(1, 10**200), R(1, 10**6), R(1, 2), R(9, 10), 1 - R(1, 10**30)])


def gamma_law(shape, rate):
    return (ls.Erlang if isinstance(shape, int) else ls.Gamma)(shape, rate)


def incomplete(shape, low, high):
    with mpmath.workdps(60):
        return sp.Float(mpmath.gammainc(*map(mpmath.mpmathify, (shape, low, high)), regularized=True), 60)


@settings(max_examples=40)
@given(SHAPES, fractions, st.sampled_from([R(1, 10**9), R(1, 3), R(49, 50), 1, R(1001, 1000), R(11, 10), 3, 1000]))
def test_a_gamma_law_of_high_order_has_all_digits_in_both_tails(shape, rate, share):
    law, z = gamma_law(shape, rate), shape * share
    assert_close(law.cdf(z / rate), incomplete(shape, 0, z), 30)
    assert_close(law.sf(z / rate), incomplete(shape, z, mpmath.inf), 30)
    assert_close(law.pdf(z / rate), rate * density(shape, z), 30)


def density(shape, z):
    with mpmath.workdps(60):
        a, z = mpmath.mpmathify(shape), mpmath.mpmathify(z)
        return sp.Float(z ** (a - 1) * mpmath.exp(-z) * mpmath.rgamma(a), 60)


@given(st.one_of(SHAPES, st.sampled_from([21, R(101, 2)])), CHANCES)
def test_the_quantile_of_a_high_order_inverts_the_smaller_tail(shape, p):
    z = 3 * sp.Rational(sp.N(gamma_law(shape, 3).ppf(p), 30))
    assert_close(*((incomplete(shape, 0, z), p) if 2 * p < 1 else (incomplete(shape, z, mpmath.inf), 1 - p)), 24)


def test_a_huge_shape_and_an_irrational_point():
    assert_close(ls.Gamma(10**6, 1).ppf(0.99), special.gammaincinv(1e6, 0.99))
    assert_close(ls.Erlang(1135, sp.pi).sf(400), incomplete(1135, sp.N(400 * sp.pi, 60), mpmath.inf), 30)


def test_high_orders_compile_and_differentiate():
    law, twin, points = ls.Erlang(1135, y), stats.gamma(1135, scale=0.5), np.linspace(400, 800, 300)
    for method in ("cdf", "sf", "pdf"):
        values = ls.lambdify((x, y), getattr(law, method)(x))(points, 2)
        np.testing.assert_allclose(values, getattr(twin, method)(points), rtol=1e-10)
    np.testing.assert_allclose(ls.lambdify((x, y), law.ppf(x))([0.01, 0.5], 2), twin.ppf([0.01, 0.5]), rtol=1e-11)
    at = {x: 550, y: 2}
    assert_close(law.sf(x).diff(x).subs(at), -law.pdf(x).subs(at))
    assert_close(law.pdf(x).diff(x).subs(at), 4 * density(1135, 1100) * (R(1134, 1100) - 1))
    assert (law.cdf(0), law.sf(0), sp.N(law.pdf(0).subs(at))) == (0, 1, 0)
    assert_close(ls.parse_latex(ls.latex(ls.Erlang(1135, 2).sf(550))), incomplete(1135, 1100, mpmath.inf))


def test_an_integral_finds_the_narrow_mass_of_a_high_order():
    body = ls.Gamma(10**5, 1).pdf(x) + sp.exp(-x)
    assert ls.lambdify(y, y * sp.Integral(body, (x, 0, sp.oo)))(1) == pytest.approx(2, rel=1e-11)


@given(st.integers(61, 120), st.sampled_from([R(1, 10**4), 1, 5, 300]))
def test_many_distinct_phases_are_the_largest_of_as_many_draws(n, point):
    """Rényi's representation of the order statistics."""
    law, below = ls.Hypoexponential(range(1, n + 1)), 1 - sp.exp(-sp.Float(point, 400))
    assert_close(law.cdf(point), below**n)
    assert_close(law.sf(point), 1 - below**n)
    assert_close(law.pdf(point), n * below ** (n - 1) * (1 - below))


@pytest.mark.parametrize("gap", [0, R(1, 10**30)])
def test_many_equal_or_nearly_equal_phases_are_an_erlang_law(gap):
    for rates in ([2 + k * gap for k in range(70)], [2] * 40 + [2 + gap] * 30):
        assert_close(ls.Hypoexponential(rates).sf(50), incomplete(70, 100, mpmath.inf), 20)
    assert_close(ls.Hypoexponential(rates).ppf(0.25), special.gammaincinv(70, 0.25) / 2)


def test_a_mixture_of_many_rates_is_a_geometric_sum():
    law = ls.Hyperexponential([R(1, 300)] * 300, range(1, 301))
    tail = (1 - sp.exp(-300 * x)) / (sp.exp(x) - 1) / 300
    assert_close(law.sf(R(1, 10)), tail.subs(x, R(1, 10)), 25)
    assert_close(law.pdf(40), -tail.diff(x).subs(x, 40), 25)
    assert_close(tail.subs(x, sp.Rational(sp.N(law.ppf(0.99), 25))), R(1, 100), 20)
