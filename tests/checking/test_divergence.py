"""The transform of W has a value left of ψ(q), where its integral has none."""

import math

import pytest
import sympy as sp
from helpers import q, x

import levysym as ls
from levysym.calculus.closed_form import finished
from levysym.calculus.integral import with_our_nodes
from levysym.checking.comparison import Comparison, ball_of
from levysym.numerics.scope import Scope

beta, z = sp.symbols("beta z", positive=True)
HALF = sp.Rational(1, 2)
CUBIC = ls.MG1(1, ls.Erlang(2, 3), 3 * HALF)  # W is a sum over roots, and ψ(1) is 0.948…
GAMMA = ls.GammaProcess(1, 2) + ls.Drift(-1)


def discounted(f: sp.Expr, rate: sp.Expr) -> sp.Expr:
    return sp.Integral(sp.exp(-rate * z) * f, (z, 0, sp.oo))


@pytest.mark.parametrize("f", [CUBIC.W(z - 1, 1), CUBIC.Z(z + 1, 1), z * CUBIC.W_prime(z, 1)], ids=["W", "Z", "W'"])
def test_a_divergent_transform_has_no_number(f: sp.Expr) -> None:
    with pytest.raises(ls.PrecisionError):
        sp.N(finished(discounted(f, HALF)))
    with pytest.warns(RuntimeWarning):
        assert math.isnan(ls.lambdify(beta, discounted(f, beta))(0.5))
    assert ls.verify(discounted(f, HALF), sp.oo, repairs=False).status != "refuted"


@pytest.mark.parametrize(("rate", "killing"), [(sp.Rational(19, 20), 1), (beta, 1), (beta, q)])
def test_a_convergent_one_is_proved(rate: sp.Expr, killing: sp.Expr) -> None:
    given = [beta > CUBIC.right_inverse(killing)] if rate == beta else []
    verdict = ls.verify(discounted(CUBIC.W(z, killing), rate), 1 / (CUBIC.exponent(rate) - killing), given)
    assert verdict.status == "proved"


@pytest.mark.parametrize("X", [ls.BrownianMotion(-1, 1), CUBIC], ids=["Brownian", "cubic"])
def test_a_divergent_quadrature_is_not_finite(X: ls.LevyProcess) -> None:
    generic = ls.LevyProcess()
    integral = discounted(generic.W(z - 1, 2), generic.right_inverse(1)).xreplace({generic: X})
    assert not ball_of(with_our_nodes(integral), Scope(), 100).is_finite()
    assert Comparison(with_our_nodes(integral), sp.oo).at({}).kind != "differ"


def test_a_ball_with_no_digit_does_not_refute_infinity() -> None:
    assert Comparison(sp.exp(sp.pi * x), sp.oo).at({x: sp.Integer(10) ** 31}).kind == "unknown"
    assert Comparison(sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1, sp.oo).at({x: sp.S.One}).kind == "differ"


def test_a_convolution_keeps_the_poles_of_a_sum_over_roots() -> None:
    convolution = sp.Integral(CUBIC.W(z, 20) * GAMMA.W(x - z), (z, 0, x))
    by_transforms = sp.N(finished(convolution.subs(x, 4)), 10)
    by_quadrature = ball_of(with_our_nodes(convolution), Scope({x: sp.Integer(4)}), 50)
    assert float(by_transforms) == pytest.approx(float(by_quadrature.real), rel=1e-8)
