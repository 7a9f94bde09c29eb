import multiprocessing
import operator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import sympy as sp
from helpers import FAMILIES, R
from hypothesis import given
from hypothesis import strategies as st

import levysym as ls

x, d = sp.symbols("x d")
MM1, DRIFTING = FAMILIES["M/M/1"], ls.BrownianMotion(d, 1)
FORMULAS = {
    "hysteretic": lambda: ls.HystereticQueue(DRIFTING, ls.BrownianMotion(-1, 2), 2, 1).stationary().cdf(x),
    "dam": lambda: ls.Queue(DRIFTING, 2).stationary().sf(x),
    "roots": lambda: ls.Queue(ls.MG1(3 + d, ls.Erlang(3, 9)), 3).stationary().pdf(x),
    "kinks": lambda: FAMILIES["fixed size"].W(x, d**2),
    "inversion": lambda: FAMILIES["gamma process"].W(x, d**2),
    "Mittag-Leffler": lambda: ls.StableProcess(1.5).Z(x, d),
    "right inverse": lambda: FAMILIES["Erlang"].right_inverse(x + d**2) + DRIFTING.right_inverse(x),
    "fixed time": lambda: ls.Queue(DRIFTING).transient(1, 1).cdf(x),
    "restricted": lambda: ls.RestrictedQueue(3 + d, ls.Exponential(3), balk_above=1).stationary().cdf(x),
    "corrected": lambda: ls.CorrectedQueue(DRIFTING, 1, ls.ResetTo(1)).stationary().sf(x),
    "integral": lambda: sp.Integral(sp.exp(d * sp.Symbol("u") ** 2), (sp.Symbol("u"), 0, x)),
}
offsets = st.sampled_from([0.0, 1e-13, 1e-9, 1e-5, 0.01, 0.37])


def true_value(formula, point):
    """A step to the right, far below the accuracy that is asked for, avoids each removable singularity."""
    exact = {symbol: R(str(value)) + R(int(symbol == d), 10**40) for symbol, value in point.items()}
    return complex(sp.N(formula.subs(exact), 30, maxn=600)).real


@pytest.mark.parametrize("name", FORMULAS)
def test_it_agrees_with_N_at_kinks_and_singular_points(name):
    formula = FORMULAS[name]()
    f = ls.lambdify((x, d), formula)

    @given(st.sampled_from([0, 1, 2]), offsets, st.sampled_from([1, -1]), offsets)
    def agrees(kink, beside, sign, drift):
        level = abs(kink + sign * beside)
        true = pytest.approx(true_value(formula, {x: level, d: sign * drift}), rel=1e-11, abs=1e-38)
        assert f(level, sign * drift) == true
        assert f(np.array([level, 1.5]), np.array([sign * drift, 1]))[0] == true

    agrees()


@pytest.mark.parametrize("name", ["Brownian", "Erlang", "fixed size", "gamma process", "stable"])
@pytest.mark.parametrize("method", ["cdf", "pdf"])
def test_tables_and_panels_agree_with_N(name, method):
    formula = getattr(ls.Queue(FAMILIES[name]).stationary(), method)(x)
    points = np.concatenate([[1, 2, 1 - 1e-9, 1e-8, -1], np.random.default_rng(0).uniform(0, 6, 3000)])
    values = ls.lambdify(x, formula)(points)
    assert values[:20] == pytest.approx([true_value(formula, {x: point}) for point in points[:20]], rel=1e-11, abs=0)


def test_a_numerical_solution_of_the_crossing_equation():
    cdf = ls.RestrictedQueue(1, ls.Erlang(2, 3), speed=sp.Lambda(x, 1 + x)).stationary().cdf(x)
    assert ls.lambdify(x, cdf)(np.linspace(0, 3, 301))[77] == pytest.approx(float(cdf.subs(x, R(77, 100))), rel=1e-11)


@pytest.mark.parametrize(
    ("formula", "point", "true"),
    [
        (1 + x**3 / (sp.sin(x) - x), 1e-10, -5),
        ((1 + sp.exp(x)) * sp.exp(-x - 50), 700, np.exp(-50)),
        (sp.exp(x - 10) / (1 + sp.exp(x)), 1e5, np.exp(-10)),
        (1 / (1 - x), 0.999999999, 1e9),
        (sp.sqrt(x**2 + 1) - x, 1e9, 5e-10),
        (sp.sin(x) / x, 0, 1),
        (1 - sp.exp(-x), np.inf, 1),
    ],
)
def test_cancellation_and_range(formula, point, true):
    f = ls.lambdify(x, formula)
    assert [f(point), f([point])[0]] == pytest.approx([true, true], rel=1e-11)


def test_growing_exponentials_cancel_within_a_case():
    formula = ls.Queue(MM1).transient(ls.Exponential(d), 1).pdf(x)
    true = sp.N(ls.Queue(MM1).transient(ls.Exponential(100), 1).pdf(60))
    assert ls.lambdify((x, d), formula)(60, 100) == pytest.approx(float(true), rel=1e-11, abs=0)


def test_a_ripple_in_time_is_not_passed_over():
    with pytest.warns(RuntimeWarning, match="11 digits cannot be had"):
        assert np.isnan(ls.lambdify(x, ls.Queue(-ls.MG1(1, ls.Deterministic(1))).transient(x).mean())(100))


def test_an_inversion_near_what_is_almost_a_kink():
    """Here the real parts of a short and a long sum agree by chance."""
    W = (ls.MG1(0.1, ls.Gamma(2000.5, 2000.5)) + ls.BrownianMotion(0, 1)).W(x)
    assert ls.lambdify(x, W)(1.213381) == pytest.approx(true_value(W, {x: 1.213381}), rel=1e-11)


def test_an_infinite_variance():
    assert ls.lambdify(d, ls.Lomax(d, 1).var())([0.5, 2, 3]).tolist() == [np.inf, np.inf, 0.75]


def test_a_symbolic_capacity_and_balking_level():
    law = ls.RestrictedQueue(2, ls.Exponential(1), capacity=x, balk_above=d).stationary()
    assert ls.lambdify((x, d), law.cdf(3))(3, 1) == 1


def test_types_and_shapes():
    f = ls.lambdify((x, d), ls.Queue(MM1).stationary().lst(x) * d)
    assert f(np.ones((3, 1)), np.arange(4)).shape == (3, 4)
    assert f(1, 2).dtype == np.float64
    assert f(1j, 1) == pytest.approx((2 + 1j) / (2 + 2j))
    assert f([], 1).shape == (0,)


def test_nan_passes_in_silence_and_a_pole_warns():
    assert np.isnan(ls.lambdify(x, ls.Queue(MM1).stationary().cdf(x))([np.nan, 1])).tolist() == [True, False]
    with pytest.warns(RuntimeWarning, match="x = 1.0"):
        ls.lambdify(x, 1 / (x - 1))([0, 1])


def test_any_name_is_safe_and_the_source_stands_alone():
    names = sp.symbols("lambda W'") + (sp.Symbol("a b"), sp.Symbol("numpy"), sp.Symbol("__import__('os').abort()"))
    f, space = ls.lambdify(names, sp.exp(names[0]) / (1 + sp.exp(names[0])) * sp.Add(*names[1:])), {}
    exec(f.source, space)
    assert f(800, 1, 2, 3, 4) == space["f"](800, 1, 2, 3, 4) == 10


@pytest.mark.parametrize("name", ["hysteretic", "fixed time", "restricted", "corrected"])
def test_the_source_of_a_closed_form(name):
    f, space = ls.lambdify((x, d), FORMULAS[name]()), {}
    exec(f.source, space)
    assert space["f"]([0.5, 1.5, 2.5], 0.7) == pytest.approx(f([0.5, 1.5, 2.5], 0.7), rel=1e-11)


def test_it_pickles_to_another_process():
    f = ls.lambdify(x, FAMILIES["gamma process"].W(x))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(operator.call, f, 1.0).result() == f(1.0)


@pytest.mark.parametrize(
    ("formula", "words"),
    [(x + d, "depends on d"), (ls.LevyProcess("1").W(x), "LevyProcess"), (sp.Function("g")(x), "g is generic")],
)
def test_what_has_no_value_is_named(formula, words):
    with pytest.raises(ls.ParameterError, match=words):
        ls.lambdify(x, formula)


@pytest.mark.parametrize(
    "formula",
    [
        ls.HystereticQueue(ls.BrownianMotion(0.5, 1), FAMILIES["M/M/1"], 2, R(1, 3)).stationary().pdf(x),
        ls.Queue(FAMILIES["Erlang"]).stationary().sf(x),
        (x - 1) ** 3 * sp.exp(-x) + sp.sin(2 * x) / 1000,
    ],
    ids=["kinks", "complex roots", "zeros"],
)
def test_a_grid_for_many_points_agrees_with_few_at_a_time(formula):
    f, points = ls.lambdify(x, formula), np.random.default_rng(1).uniform(0, 3, 400_000)
    points[:4] = 2, 1 / 3, 0, 1
    few = np.concatenate([f(part) for part in np.split(points, 40)])
    assert (abs(f(points) - few) <= 1e-11 * abs(few)).all()
    assert (f(points) != few).any()
