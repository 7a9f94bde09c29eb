import mpmath
import pytest
import sympy as sp
from helpers import FAMILIES, R, assert_close, fractions, x
from hypothesis import given, settings
from hypothesis import strategies as st

import levysym as ls

# The mean of the last one is infinite, so that its transform is not even differentiable at 0.
EXPONENTS = {
    ls.BrownianMotion(-1, 2): lambda s: s + s * s,
    ls.BrownianMotion(R(1, 10**9), 2): lambda s: s * s - s / 10**9,
    ls.MG1(3, ls.Hyperexponential([1 - R(1, 10**12), R(1, 10**12)], [2, R(1, 10**15)])): lambda s: (
        s - 3 * s * ((10**12 - 1) / (2 + s) + 10**15 / (1 + 10**15 * s)) / 10**12
    ),
    FAMILIES["stable"]: lambda s: s + s**1.5,
    ls.MG1(1, ls.Lomax(R(1, 2), 1)): lambda s: s - mpmath.sqrt(mpmath.pi * s) * mpmath.exp(s) * mpmath.erfc(s**0.5),
}


def by_iteration(phi, q, delta):
    """v(s) = q/(q − φ(s))·(v(δ·s) − s·push), followed in mpmath until the argument is negligible."""

    def parts(s):
        product, series = 1, 0
        while abs(s) > 1e-75:
            product *= q / (q - phi(s))
            series, s = series + s * product, delta * s
        return product, series

    psi = mpmath.findroot(lambda s: phi(s) - q, 10 + 2 * q)
    product, series = parts(delta * psi)
    push = product / (psi + series)
    return lambda s: (lambda product, series: product - push * series)(*parts(s))


@settings(max_examples=15)
@given(
    st.sampled_from(list(EXPONENTS)),
    fractions,
    st.sampled_from([R(1, 1000), R(1, 3), R(4, 5)]),
    st.sampled_from([R(1, 10**8), R(5, 7), 33, 10**9]),
)
def test_the_transform_solves_its_equation(X, q, delta, alpha):
    with mpmath.workdps(60):
        true = by_iteration(EXPONENTS[X], *map(mpmath.mpmathify, (q, delta)))(mpmath.mpmathify(alpha))
    law = ls.CorrectedQueue(X, q, ls.ScaleBy(delta)).stationary()
    assert_close(law.lst(x).xreplace({x: sp.S(alpha)}), sp.Float(true, 60), 22)


def test_the_transform_is_continuous_where_a_term_has_a_pole():
    """ψ(2) is 1, and the iteration from 4 passes through it."""
    law = ls.CorrectedQueue(ls.BrownianMotion(-1, 2), 2, ls.ScaleBy(R(1, 2))).stationary()
    assert_close(law.lst(4), law.lst(4 + R(1, 10**20)), 17)


@pytest.mark.parametrize("p", [R(1, 10**6), R(9, 10), 1 - R(1, 10**12)])
def test_a_quantile_agrees_with_talbots_inversion(p):
    X = ls.BrownianMotion(-1, 2)
    level = sp.N(ls.CorrectedQueue(X, 1, ls.ScaleBy(R(1, 4))).stationary().ppf(p), 18)
    with mpmath.workdps(45):
        lst = by_iteration(EXPONENTS[X], 1, mpmath.mpf(0.25))
        below = sp.Float(mpmath.invertlaplace(lambda s: lst(s) / s, mpmath.mpmathify(level)), 45)
    assert_close(below * (1 - below), p * (1 - p), 15)


def test_shot_noise_with_a_drift_has_a_product_of_exponential_transforms():
    law = ls.CorrectedQueue(ls.Drift(1), 1, ls.ScaleBy(R(9, 10))).stationary()
    with mpmath.workdps(40):
        assert_close(law.lst(2), sp.Float(1 / mpmath.qp(-2, mpmath.mpf(9) / 10), 40), 30)
