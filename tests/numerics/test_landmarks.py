"""Integrals, series and limits whose mass or turn is far from where a plain estimate looks."""

import pytest
import sympy as sp
from sympy import Integral, Limit, Product, Rational, Sum, exp, factorial, log, oo, pi, sqrt

import levysym as ls
from levysym.calculus.integral import with_our_nodes
from levysym.checking.comparison import Comparison, ball_of
from levysym.numerics.precision import as_number, certain
from levysym.numerics.scope import Scope

u, m = sp.symbols("u m", real=True)
k = sp.Symbol("k", integer=True)


def normal(mean, deviation=1):
    return exp(-((u - mean) ** 2) / (2 * deviation**2)) / (deviation * sqrt(2 * pi))


@pytest.mark.parametrize(
    ("formula", "true"),
    [
        (Integral(exp(-u) + normal(5000), (u, 0, oo)), 2),
        (Integral(1 + normal(Rational(3, 10), Rational(1, 10**9)) / 1000, (u, 0, 1)), Rational(1001, 1000)),
        (Integral(exp(-u) * (1 + u**900 / factorial(900)), (u, 0, oo)), 2),
        (Integral(exp(-u) + exp(-u / 10**40) / 10**40, (u, 0, oo)), 2),
        (Integral(1 / sqrt(abs(u)), (u, -1, 4)), 6),
        (Integral(log(u) / (u - 1), (u, 0, 2)), pi**2 / 4),
        (Integral(u / (exp(u) - 1), (u, 0, oo)), pi**2 / 6),
        (Sum(2**-k + exp(-3000) * 3000**k / factorial(k), (k, 0, oo)), 3),
        (Sum(2**-k + sp.KroneckerDelta(k**2, 10**12), (k, 0, oo)), 3),
        (Sum(sp.binomial(k, 300) / 2**k, (k, 0, oo)), 2),
        (Sum(1 / factorial(k - 700), (k, 0, oo)), sp.E),
        (Sum(sp.KroneckerDelta(sp.Mod(k, 60), 59) / 2**k, (k, 0, oo)), Rational(2, 2**60 - 1)),
        (Sum(1 / (k**2 + 1), (k, -oo, oo)), pi / sp.tanh(pi)),
        (Sum((-1) ** k / k + 1 / (k * (k + 1)), (k, 1, oo)), 1 - log(2)),
        (Product(1 - 1 / (4 * k**2), (k, 1, oo)), 2 / pi),
        (Limit(1 + u / (u + 10**100), u, oo), 2),
    ],
    ids=str,
)
def test_the_value_is_found(formula, true):
    assert abs(as_number(certain(with_our_nodes(formula), 50), 50) / sp.N(true, 20) - 1) < 1e-14


@pytest.mark.parametrize(
    "formula",
    [
        Integral(1 / u**2, (u, -1, 1)),
        Integral(1 + 1 / (u**2 - 2) ** 2 / 10**40, (u, 0, 3)),
        Integral(exp(-u + u**2 / 10**6), (u, 0, oo)),
        Sum(2**-k + 1 / (k + 1) / 10**60, (k, 0, oo)),
        Sum((-1) ** k * k / (k + 1), (k, 0, oo)),
        Sum(factorial(k) / 10 ** (6 * k), (k, 0, oo)),
        Limit(1 + 1 / u + sp.sin(u) / 10**30, u, oo),
        Limit(1 + log(u) / (log(u) + 10**100), u, oo),
    ],
    ids=str,
)
def test_there_is_no_value_and_that_is_seen_quickly(formula):
    scope = Scope()
    assert not ball_of(with_our_nodes(formula), scope, 100).is_finite()
    assert scope.spent < 3000


def test_a_mixture_agrees_with_its_mass_and_differs_from_half_of_it():
    mass, point = with_our_nodes(Integral(exp(-u) + normal(m), (u, 0, oo))), {m: sp.Integer(700)}
    assert [Comparison(mass, sp.Integer(side)).at(point).kind for side in (2, 1)] == ["agree", "differ"]


def test_the_compiled_quadrature_leaves_a_narrow_peak_to_balls():
    mass = ls.lambdify(m, Integral(2 / pi / (1 + u**2) + normal(m, Rational(1, 100)), (u, 0, oo)))
    assert mass(300) == pytest.approx(2, rel=1e-11)


@pytest.mark.parametrize("function", [sp.binomial, sp.RisingFactorial, sp.FallingFactorial, sp.Mod, sp.Pow])
def test_whole_arguments_give_the_values_of_sympy(function):
    for a in map(sp.Integer, range(-3, 4)):
        for b in map(sp.Integer, (-2, 0, 1, 2, 5)):
            value = ball_of(function(u, m), Scope({u: a, m: b}), 64)
            true = sp.nan if function is sp.Mod and b == 0 else function(a, b)
            assert complex(value.mid()) == pytest.approx(complex(true)) if true.is_finite else not value.is_finite()


@pytest.mark.parametrize("order", ["1.000000001", "1.0000000000001"])
def test_a_rounded_order_keeps_its_digits(order):
    true = sp.lowergamma(Rational(order) - 1, Rational(1, 2), evaluate=False).evalf(20)
    assert ls.lambdify((m, u), sp.lowergamma(m - 1, u))(float(order), 0.5) == pytest.approx(float(true), rel=1e-11)


def test_a_second_mode_does_not_depend_on_the_depth_of_the_trough():
    def room(level, capacity):
        speed = sp.Lambda(u, sp.Piecewise((4, u < level), (Rational(1, 5), True)))
        return capacity - sp.N(ls.RestrictedQueue(1, ls.Erlang(2, 4), speed, capacity).stationary().mean(), 20)

    assert abs(room(25, 65) - room(1, 21)) < 1e-13
