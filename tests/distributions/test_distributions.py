import pytest
import sympy as sp
from helpers import R, assert_close, x
from scipy import stats
from sympy import stats as symbolic

import levysym as ls

TWINS = [
    (ls.Exponential(2), stats.expon(scale=0.5)),
    (ls.Erlang(3, 2), stats.gamma(3, scale=0.5)),
    (ls.Hypoexponential([2, 2]), stats.gamma(2, scale=0.5)),
    (ls.Coxian([2, 2], [1]), stats.gamma(2, scale=0.5)),
    (ls.Hyperexponential([0.25, 0.75], [2, 2]), stats.expon(scale=0.5)),
    (ls.PhaseType([1, 0], [[-2, 2], [0, -2]]), stats.gamma(2, scale=0.5)),
    (ls.Gamma(0.5, 2), stats.gamma(0.5, scale=0.5)),
    (ls.Uniform(0.5, 2), stats.uniform(0.5, 1.5)),
    (ls.Lomax(3.5, 2), stats.lomax(3.5, scale=2)),
]


@pytest.mark.parametrize(("law", "twin"), TWINS, ids=[type(law).__name__ for law, _ in TWINS])
def test_every_method_agrees_with_scipy(law, twin):
    for method, args in [
        ("cdf", [0.75]),
        ("sf", [0.75]),
        ("pdf", [0.75]),
        ("ppf", [0.3]),
        ("mean", []),
        ("var", []),
        ("moment", [3]),
    ]:
        assert_close(getattr(law, method)(*args), getattr(twin, method)(*args), 7)
    assert_close(law.lst(1), twin.expect(lambda y: 2.718281828459045**-y), 7)


def test_a_divergent_quantity_is_infinite():
    assert (
        ls.Lomax(2, 1).moment(2)
        == ls.Exponential(1).lst(-2)
        == ls.Queue(ls.MG1(0.5, ls.Lomax(2, 1))).stationary().mean()
        == sp.oo
    )


def test_a_random_variable_of_sympy_serves_as_jumps():
    assert ls.MG1(1, symbolic.Exponential("B", 2)).W(x) == ls.MG1(1, ls.Exponential(2)).W(x)
    assert ls.Queue(ls.MG1(R(1, 7), symbolic.Die("D"))).stationary().mean() == R(13, 6)
    assert_close(ls.Queue(ls.MG1(1, symbolic.Beta("B", 1, 2))).stationary().mean(), R(1, 8))


def test_a_density_on_the_half_line_serves_as_jumps():
    mean = ls.Queue(ls.MG1(R(1, 5), symbolic.LogNormal("B", 0, 1))).stationary().mean()
    assert_close(mean, sp.exp(2) / (2 * (5 - sp.exp(R(1, 2)))))
    X = ls.MG1(R(1, 2), symbolic.Weibull("B", 1, 2))
    assert_close(X.exponent(X.right_inverse(1)), 1)


def test_a_quantile_inside_an_atom():
    law = ls.Queue(ls.MG1(0.5, ls.Deterministic(1))).stationary()
    assert sp.N(law.ppf(0.3)) == 0
    assert_close(law.cdf(sp.Rational(sp.N(law.ppf(0.9), 20))), R(9, 10))


@pytest.mark.parametrize(
    "make",
    [
        lambda: ls.Exponential(-1),
        lambda: ls.Hyperexponential([0.5, 0.6], [1, 2]),
        lambda: ls.PhaseType([1, 0], [[-1, 2], [0, -1]]),
        lambda: ls.Coxian([1, 2], []),
        lambda: ls.Uniform(2, 1),
    ],
)
def test_bad_parameters_are_refused(make):
    with pytest.raises(ls.ParameterError):
        make()
