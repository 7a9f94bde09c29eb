import mpmath
import pytest
import sympy as sp

from levysym.calculus.special import TricomiU


@pytest.mark.parametrize("b", [sp.Rational(-3, 2), sp.Rational(1, 3), sp.Integer(-2), sp.Integer(0)])
@pytest.mark.parametrize("z", [sp.Rational(1, 10**6), sp.Integer(3), 20 + 60 * sp.I, 20 - 130 * sp.I, sp.Integer(900)])
def test_the_transform_of_a_lomax_law_has_its_digits_near_0_far_out_and_in_between(b, z):
    with mpmath.workdps(60):
        ours, b_, z_ = (mpmath.mpmathify(sp.N(value, 50)) for value in (TricomiU(sp.S.One, b, z), b, z))
        assert abs(ours / mpmath.hyperu(1, b_, z_) - 1) < 1e-45
