"""A restricted queue whose server takes vacations."""

import pickle

import numpy as np
import pytest
import sympy as sp
from helpers import R, alpha, assert_close, x
from sympy import stats

import levysym as ls
from levysym.models.restricted.laws import Numerical

JOBS = ls.Exponential(2)
GROWING = sp.Lambda(x, 1 + x)


def workload(rate=1, service=JOBS, **restrictions):
    return ls.RestrictedQueue(rate, service, **restrictions).stationary()


@pytest.mark.parametrize(
    "V", [ls.Deterministic(1), ls.Erlang(2, 3), ls.Uniform(1, 2), ls.Lomax(R(7, 2), 1)], ids=lambda V: type(V).__name__
)
def test_the_workload_is_that_without_vacations_plus_the_rest_of_one(V):
    """The Fuhrmann–Cooper decomposition."""
    law, plain = workload(vacations=V), workload()
    rest_mean = V.moment(2) / (2 * V.mean())
    assert_close(law.mean(), plain.mean() + rest_mean)
    assert_close(law.var(), plain.var() + V.moment(3) / (3 * V.mean()) - rest_mean**2)
    assert_close(law.lst(2), plain.lst(2) * (1 - V.lst(2)) / (2 * V.mean()))
    nodes, weights = np.polynomial.legendre.leggauss(20)
    levels = [R(str((node + 1) * 3 / 8)) for node in nodes]
    values = [float(plain.cdf(R(3, 4) - level) * V.sf(level) / V.mean()) for level in levels]
    assert_close(law.cdf(R(3, 4)), np.dot(weights, values) * 3 / 8, digits=12)
    assert law.atom(0) == 0


def test_a_capacity_only_rescales_the_law():
    free, dam = (workload(speed=GROWING, vacations=3, capacity=capacity) for capacity in (sp.oo, 2))
    assert_close(dam.cdf(1), free.cdf(1) / free.cdf(2))


@pytest.mark.parametrize(
    "restrictions",
    [
        {"capacity": 2, "vacations": 1},
        {"balk_above": 1, "speed": 2, "join": R(1, 2), "vacations": ls.Uniform(0, 3)},
        {"patience": 1, "capacity": 3, "vacations": ls.Lomax(R(1, 2), 1)},
    ],
    ids=["dam", "balking", "infinite mean"],
)
def test_the_solver_agrees_with_the_formulas_in_scale_functions(restrictions):
    model = ls.RestrictedQueue(3, JOBS, **restrictions)
    closed, solved = model.stationary(), Numerical(model)
    for method, point in [("cdf", R(1, 2)), ("sf", R(3, 2)), ("pdf", R(7, 4)), ("lst", 1), ("moment", 1)]:
        assert_close(getattr(solved, method)(point), getattr(closed, method)(point))


def test_the_solver_follows_a_heavy_tail_far_past_the_kinks_of_fixed_jobs():
    model = ls.RestrictedQueue(1, ls.Deterministic(R(1, 2)), vacations=ls.Lomax(6, 3))
    assert_close(Numerical(model).cdf(2), model.stationary().cdf(2))


def test_vacations_that_are_known_by_their_density_alone():
    by_density, by_transform = workload(vacations=stats.Beta("V", 1, 1)), workload(vacations=ls.Uniform(0, 1))
    assert_close(by_density.cdf(R(1, 2)), by_transform.cdf(R(1, 2)))
    assert_close(by_density.pdf(2), by_transform.pdf(2))


def test_a_path_agrees_where_a_vacation_passes_the_patience():
    """Arrivals see time averages. At the speed 1 + x, log(1 + x) falls at the rate 1."""
    model = ls.RestrictedQueue(2, JOBS, GROWING, capacity=3, sojourn_patience=1, vacations=ls.Uniform(0, 4))
    rng, level, seen, joined = np.random.default_rng(1), 1.0, [], []
    for gap, size in rng.exponential(1 / 2, (100_000, 2)).tolist():
        left = np.log1p(level) - gap
        while left <= 0:
            left += np.log1p(min(rng.uniform(0, 4), 3))
        level = np.expm1(left)
        seen.append(level)
        joined.append(level + size <= 1)
        level += size * joined[-1]
    assert float(model.stationary().mean()) == pytest.approx(np.mean(seen), abs=0.01)
    assert float(model.stationary().sf(2)) == pytest.approx(np.mean(np.array(seen) > 2), abs=0.004)
    assert float(model.join_probability()) == pytest.approx(np.mean(joined), abs=0.007)


@pytest.mark.parametrize("restrictions", [{}, {"balk_above": 1}, {"speed": GROWING, "capacity": 2}], ids=str)
def test_generic_vacations_specialise_to_the_direct_result(restrictions):
    V = ls.Distribution("V")
    general = workload(vacations=V, **restrictions).cdf(R(3, 2))
    direct = workload(vacations=ls.Exponential(3), **restrictions).cdf(R(3, 2))
    assert_close(ls.specialize(general, {V: ls.Exponential(3)}), direct)


def test_the_mean_for_generic_laws():
    B, V, lam = ls.Distribution("B"), ls.Distribution("V"), sp.Symbol("lam")
    law = workload(lam, B, vacations=V)
    true = lam * B.moment(2) / (2 * (1 - lam * B.mean())) + V.moment(2) / (2 * V.mean())
    assert ls.verify(law.mean(), true, given=law).status == "proved"


def test_vacations_of_no_length_do_not_count():
    sometimes = stats.FiniteRV("V", {0: R(1, 3), 2: R(2, 3)})
    assert_close(
        workload(balk_above=1, vacations=sometimes).cdf(R(3, 2)), workload(balk_above=1, vacations=2).cdf(R(3, 2))
    )
    assert ls.RestrictedQueue(1, JOBS, vacations=0) == ls.RestrictedQueue(1, JOBS)
    v = sp.Symbol("v")
    assert ls.specialize(workload(vacations=v).lst(alpha), {v: 0}).equals(workload().lst(alpha))


@pytest.mark.parametrize("restrictions", [{"join": 0}, {"balk_above": 0}], ids=str)
def test_with_no_jobs_the_workload_is_the_rest_of_a_vacation(restrictions):
    model = ls.RestrictedQueue(5, ls.Lomax(R(1, 2), 1), vacations=2, **restrictions)
    law = model.stationary()
    assert (law.cdf(R(1, 2)), law.mean(), law.ppf(1), model.join_probability()) == (R(1, 4), 1, 2, 0)
    assert_close(workload(speed=GROWING, vacations=2, **restrictions).cdf(1), sp.log(2) / sp.log(3))


def test_the_formula_for_exponential_jobs_agrees_with_the_solver():
    model = ls.RestrictedQueue(1, JOBS, join=sp.Lambda(x, x / (1 + x)), vacations=2)
    assert not isinstance(model.stationary(), Numerical)
    assert_close(model.stationary().sf(x).subs(x, 1), Numerical(model).sf(1))


def test_a_server_that_is_never_idle_takes_no_vacation():
    law = workload(speed=sp.Lambda(x, x), vacations=ls.Lomax(R(1, 2), 1))
    assert law.pdf(x) == workload(speed=sp.Lambda(x, x)).pdf(x)


def test_heavy_vacations_make_moments_infinite():
    assert workload(vacations=ls.Lomax(2, 1)).mean() == sp.oo
    assert workload(balk_above=1, vacations=ls.Lomax(2, 1)).mean() == sp.oo
    assert workload(speed=GROWING, vacations=ls.Lomax(R(1, 2), 1)).mean() == sp.oo
    shape = sp.Symbol("shape")
    assert (shape > 1) in ls.RestrictedQueue(1, JOBS, vacations=ls.Lomax(shape, 1)).conditions


def test_the_transform_diverges_with_the_heavier_of_both_tails():
    assert workload(vacations=ls.Exponential(3)).lst(-R(1, 2)) == R(9, 5)
    assert workload(vacations=ls.Exponential(3)).lst(-2) == sp.oo
    assert workload(vacations=ls.Exponential(R(1, 4))).lst(-R(1, 2)) == sp.oo


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: workload(vacations=-1), ls.ParameterError, "vacations is -1"),
        (lambda: workload(vacations="long"), ls.ParameterError, "vacations must be"),
        (lambda: workload(3, vacations=1), ls.UnstableError, "load at high workloads is 3/2"),
        (lambda: workload(balk_above=1, vacations=ls.Lomax(1, 1)), ls.UnstableError, "infinite mean"),
        (lambda: ls.RestrictedQueue(1, JOBS, vacations=1).transient(1), ls.ParameterError, "simulate"),
    ],
)
def test_errors_name_the_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_a_formula_survives_pickling_and_latex():
    formula = workload(service=ls.Erlang(2, 3), speed=GROWING, capacity=2, vacations=1).cdf(x)
    assert pickle.loads(pickle.dumps(formula)) == formula
    assert_close(ls.parse_latex(ls.latex(formula)).subs(sp.Symbol("x"), 1).subs(x, 1), formula.subs(x, 1))


def test_a_symbolic_vacation_is_not_0():
    length = sp.Symbol("a")
    queue = ls.RestrictedQueue(1, ls.Exponential(2), balk_above=0, vacations=length)
    with pytest.raises(ls.ParameterError, match="needs Ne"):
        ls.specialize(queue.join_probability(), {length: 0}, given=queue)
