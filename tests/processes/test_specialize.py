"""A special case of a formula is what the model gives when it is built with those values, or an error."""

import pytest
import sympy as sp
from sympy import Rational as R
from sympy import oo

import levysym as ls

x, y, q, lam, mu, K = sp.symbols("x y q lam mu K", positive=True)
a, b = sp.symbols("a b")


def mm1(lam=lam, mu=mu):
    return ls.MG1(lam, ls.Exponential(mu))


def same(first, second):
    return abs(sp.N(first) - sp.N(second)) <= 1e-13 * abs(sp.N(second))


@pytest.mark.parametrize(
    ("quantity", "case"),
    [
        (lambda lam, mu, K: ls.Queue(mm1(lam, mu), K).stationary().mean(), {lam: 2, mu: 2, K: 3}),
        (lambda lam, mu, K: ls.Queue(mm1(lam, mu), K).stationary().mean(), {lam: 1, mu: 2, K: oo}),
        (lambda K: ls.Queue(ls.MG1(0.5, ls.Deterministic(1)), K).stationary().mean(), {K: oo}),
        (lambda a, x: ls.Queue(ls.BrownianMotion(a, 1), 2).stationary().cdf(x), {a: 0.0, x: 0.1}),
        (lambda a, b: ls.Hypoexponential([a, b, 2]).cdf(1), {a: 2, b: 2}),
        (lambda lam: ls.Queue(ls.MG1(lam, ls.Erlang(4, 4)), 2).loss_probability(), {lam: 1}),
        (lambda a: ls.CorrectedQueue(ls.BrownianMotion(-1, 2), 2, ls.ScaleBy(a)).stationary().mean(), {a: 1}),
        (lambda y: ls.RestrictedQueue(1, ls.Exponential(3), sp.Lambda(x, 1 + y * x)).stationary().mean(), {y: 0}),
    ],
)
def test_a_case_is_the_model_with_those_values(quantity, case):
    assert same(ls.specialize(quantity(*case), case), quantity(*case.values()))


@pytest.mark.parametrize(
    ("formula", "case"),
    [
        (1 / a**2, {a: 0}),
        (abs(a) / a, {a: 0}),
        (b / a, {a: 0}),
        (a**2 / (a - b), {a: 0, b: 0}),
        (a**2 * b / (a**4 + b**2), {a: 0, b: 0}),
        (x / y, {x: oo, y: oo}),
        (sp.sin(x), {x: oo}),
        (sp.exp(a * x), {x: oo}),
        (mm1(1, 2).W(x), {x: -1}),
    ],
)
def test_what_has_no_limit_is_refused(formula, case):
    with pytest.raises(ls.ParameterError):
        ls.specialize(formula, case)


def test_given_says_from_where_a_point_is_approached():
    assert ls.specialize(abs(a) / a, {a: 0}, given=a >= 0) == 1
    assert ls.specialize(sp.exp(a * x), {x: oo}, given=a < 0) == 0


def test_mass_that_escapes_is_not_lost():
    assert ls.specialize(sp.Integral(x * sp.exp(-x * y), (y, 0, oo)), {x: 0}) == 1


@pytest.mark.parametrize(
    ("case", "error"),
    [({a: 3, b: 2}, ls.UnstableError), ({a: oo}, ls.UnstableError), ({a: -1}, ls.ParameterError)],
)
def test_a_case_that_breaks_a_law_raises_its_error(case, error):
    law = ls.Queue(mm1(a, b)).stationary()
    with pytest.raises(error):
        ls.specialize(law.mean(), case, given=law)


def test_models_and_laws_are_built_anew():
    X = ls.LevyProcess()
    assert ls.specialize(ls.Queue(X, K).stationary(), {X: -mm1(3, 2), K: oo}) == ls.Queue(-mm1(3, 2)).stationary()
    assert ls.specialize(ls.Queue(mm1(a, 2)), {a: 3}) == ls.Queue(mm1(3, 2))
    with pytest.raises(ls.UnstableError):
        ls.specialize(ls.Queue(mm1(a, 2)).stationary(), {a: 3})


def test_a_process_may_make_the_singularity():
    X, brownian = ls.LevyProcess(), ls.BrownianMotion(-1, 2)
    general, special = (ls.Queue(process).transient(ls.Exponential(2), 1).lst(1) for process in (X, brownian))
    assert same(ls.specialize(general, {X: brownian}), special)


def test_sympy_gets_the_limits_of_nodes():
    critical, stable = ls.MG1(1, ls.Uniform(0, 2)), ls.MG1(1, ls.Uniform(0, 1))
    assert sp.limit(critical.right_inverse(q) / sp.sqrt(q), q, 0) == sp.sqrt(6) / 2
    assert sp.series(stable.right_inverse(q), q, 0, 3) == 2 * q - R(4, 3) * q**2 + sp.O(q**3)
    assert (sp.limit(stable.W(a), a, 0, "-"), sp.limit(stable.W(a), a, 0), sp.limit(stable.W(a), a, oo)) == (0, 1, 2)
    assert same(sp.limit(sp.log(stable.W(x) / stable.W(2)) / (x - 2), x, 2, "-"), stable.W_prime(2) / stable.W(2))
    with pytest.raises(ls.PrecisionError):
        sp.series(ls.LevyProcess().W(x), x, 0, 2)


def test_a_hidden_zero_over_zero_is_not_zero():
    X = ls.MG1(1, ls.Uniform(0, 1))
    law = ls.Queue(X).transient(ls.Exponential(1), 1)
    assert abs(sp.N(law.lst(x).subs(x, X.right_inverse(1))) - 0.477670062263216) < 1e-13
