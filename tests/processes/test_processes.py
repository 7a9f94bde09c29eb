import pickle

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from helpers import FAMILIES, R, alpha, assert_close, every_family, fractions, q, x
from hypothesis import given, settings

import levysym as ls

few = settings(max_examples=3)


@every_family
@few
@given(rate=fractions)
def test_psi_inverts_phi(X, rate):
    assert_close(X.exponent(sp.Rational(sp.N(X.right_inverse(rate), 30))), rate, 20)


@every_family
def test_the_transform_of_W(X):
    """By Gauss's rule between whole numbers, where the kinks are, in a variable that smooths the origin."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    u, rate = (nodes + 1) / 2, float(X.right_inverse(1)) + 6
    points = np.concatenate([u**3 / 8, 0.125 + u * 0.875, *(k + u for k in range(1, 4))])
    lengths = np.concatenate([3 * u**2 / 8, 0.875 + 0 * u, *(1 + 0 * u for _ in range(3))]) * np.tile(weights, 5) / 2
    total = lengths @ (np.exp(-rate * points) * ls.lambdify(x, X.W(x, 1))(points))
    assert total == pytest.approx(float(1 / (X.exponent(rate) - 1)), rel=1e-6)


@every_family
def test_W_starts_at_the_limit_of_alpha_over_phi(X):
    assert abs(sp.N(X.W(0, 2) - 10**40 / X.exponent(10**40))) < 1e-15


@every_family
@few
@given(point=fractions, rate=fractions)
def test_15_digits_agree_with_40(X, point, rate):
    value = X.W(point, rate)
    assert abs(sp.N(value, 15) / sp.N(value, 40) - 1) < 1e-14


@every_family
def test_the_total_mass_is_1(X):
    law = ls.Queue(X).stationary()
    assert_close(law.cdf(R(3, 2)) + law.sf(R(3, 2)), 1)
    assert abs(sp.N(law.lst(R(1, 10**30))) - 1) < 1e-13


@pytest.mark.parametrize("name", ["Erlang", "fixed size", "gamma process", "stable"])
def test_derivatives_match_difference_quotients(name):
    W, step = FAMILIES[name].W(x, q), R(1, 10**10)
    at = {x: R(3, 2), q: R(1, 2)}
    for symbol in at:
        ahead, behind = (sp.N(W.subs(at | {symbol: at[symbol] + sign * step}), 30) for sign in (1, -1))
        assert_close(W.diff(symbol).subs(at), (ahead - behind) / (2 * step))


def test_the_derivative_in_a_parameter():
    W, step = (ls.GammaProcess(q, 2) + ls.Drift(-1)).W(1), R(1, 10**10)
    assert_close(W.diff(q).subs(q, 1), (sp.N(W.subs(q, 1 + step), 30) - sp.N(W.subs(q, 1 - step), 30)) / (2 * step))


def test_a_far_tail_has_all_its_digits():
    law, decay = ls.Queue(FAMILIES["fixed size"]).stationary(), sp.nsolve(-x + (sp.exp(x) - 1) / 2, x, 1.3, prec=40)
    assert_close(law.sf(75), sp.exp(-75 * decay) / (sp.exp(decay) - 2))


@every_family
def test_the_general_formula_specialises_and_pickles(X):
    generic = ls.LevyProcess("1")
    special = pickle.loads(pickle.dumps(ls.specialize(generic.Z(x, 1) + generic.right_inverse(1), {generic: X})))
    assert_close(special.subs(x, 1), X.Z(1, 1) + X.right_inverse(1))


@pytest.mark.parametrize(
    ("formula", "case", "words"),
    [
        (lambda X: X.right_inverse(1), ls.CompoundPoisson(1, ls.Exponential(1)), "never decreases"),
        (lambda X: ls.CorrectedQueue(X, 1, ls.ResetTo(0)).tail_asymptote(5), ls.MG1(1, ls.Lomax(3, 1)), "no root"),
        (lambda X: ls.Queue(X).stationary().mean(), ls.BrownianMotion(0, 1), "divides by 0"),
    ],
)
def test_a_case_that_the_general_formula_does_not_cover_is_refused(formula, case, words):
    X = ls.LevyProcess()
    with pytest.raises(ls.ParameterError, match=words):
        ls.specialize(formula(X), {X: case})


def test_a_case_is_held_against_the_given_conditions():
    model = ls.Queue(X := ls.LevyProcess())
    with pytest.raises(ls.ParameterError, match=r"needs phi'\(0\) > 0"):
        ls.specialize(model.stationary().mean(), {X: ls.BrownianMotion(1, 1)}, given=model.conditions)


def test_closed_forms_that_are_not_exponential():
    assert FAMILIES["gamma process"].right_inverse(q).has(sp.LambertW)
    assert r"E_{3/2,3/2}" in ls.latex(ls.StableProcess(1.5).W(x, q))
    finite_sum = ls.simplify(FAMILIES["fixed size"].W(x))
    assert r"\lfloor" in ls.latex(finite_sum)
    assert_close(finite_sum.subs(x, R(7, 2)), FAMILIES["fixed size"].W(R(7, 2)))
    B = ls.Distribution("B")
    assert_close(
        ls.specialize(ls.simplify(ls.MG1(1, B).W(x)), {B: ls.Exponential(2)}).subs(x, 1), FAMILIES["M/M/1"].W(1), 10
    )


@pytest.mark.parametrize("name", ["M/M/1", "fixed size", "jump diffusion"])
def test_an_exponent_is_recognised_in_any_arrangement(name):
    X = FAMILIES[name]
    for form in (sp.together(X.exponent(alpha)), sp.expand(X.exponent(alpha))):
        assert_close(ls.LevyProcess.from_exponent(form, alpha).W(2, 1), X.W(2, 1))


@pytest.mark.parametrize("exponent", [alpha + 1, alpha - alpha**2, alpha**3, sp.sqrt(alpha)])
def test_what_is_no_exponent_is_refused(exponent):
    with pytest.raises(ls.ParameterError):
        ls.LevyProcess.from_exponent(exponent, alpha)


@pytest.mark.parametrize(
    "make",
    [
        lambda: ls.BrownianMotion(0, -1),
        lambda: ls.Drift(float("nan")),
        lambda: ls.MG1(-1, ls.Exponential(1)),
        lambda: ls.StableProcess(3),
        lambda: ls.Drift("1"),
    ],
)
def test_bad_parameters_name_their_rule(make):
    with pytest.raises(ls.ParameterError, match="must be"):
        make()


def test_global_precision_survives_an_error():
    before = mpmath.mp.prec, flint.ctx.prec
    with pytest.raises(ls.PrecisionError):
        sp.N(FAMILIES["gamma process"].W(1), 2000)
    assert (mpmath.mp.prec, flint.ctx.prec) == before


@pytest.mark.parametrize("point", [R(-1), R(1, 3), R(3, 2), R(3), R(22, 7)])
def test_the_finite_sums_for_jumps_of_one_size(point):
    X, level = ls.MG1(R(2, 3), ls.Deterministic(R(3, 2)), 2), sp.Symbol("level")
    for formula in (X.W(level, 1), X.W_prime(level, 1), X.W_prime(level, 1, left=True), X.Z(level, 1)):
        sums = ls.simplify(formula)
        assert not sums.has(X)
        assert_close(sums.subs(level, point), formula.subs(level, point))
