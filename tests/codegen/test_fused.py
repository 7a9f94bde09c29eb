"""The loops from the compiler, against `N`, against mpmath, and against NumPy alone."""

import pickle
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
import sympy as sp
from helpers import FAMILIES, R
from hypothesis import given
from hypothesis import strategies as st

import levysym as ls
from levysym.codegen import bromwich
from levysym.codegen.evaluation import FEWEST_FUSED
from levysym.codegen.fused import complex_lanes, elementary, loop
from levysym.codegen.fused.lanes import Level

x, d = sp.symbols("x d")
DRIFTING = ls.BrownianMotion(d, 1)
FORMULAS = {
    "hysteretic cdf": lambda: ls.HystereticQueue(DRIFTING, ls.BrownianMotion(-1, 2), 2, 1).stationary().cdf(x),
    "hysteretic tail": lambda: ls.HystereticQueue(DRIFTING, ls.BrownianMotion(-1, 2), 2, 1).stationary().sf(x),
    "dam": lambda: ls.Queue(DRIFTING, 2).stationary().sf(x),
    "dividends": lambda: ls.ControlledProcess(-DRIFTING, x, ls.Stop(0), ls.Reflect(2)).regulator("upper", R(1, 10)),
    "fixed time": lambda: ls.Queue(DRIFTING).transient(1, 1).cdf(x),
    "complex roots": lambda: ls.Queue(FAMILIES["Erlang"]).stationary().sf(x) * sp.exp(d),
    "powers": lambda: (1 + x) ** d - sp.log(1 + x * d**2) * sp.Max(x, 1) ** R(2, 3) + sp.tanh(d) * sp.atan(x),
}
offsets = st.sampled_from([0.0, 1e-13, 1e-9, 1e-5, 0.01, 0.37])
signs = st.sampled_from([1, -1])
levels = st.one_of(
    st.builds(lambda kink, sign, beside: abs(kink + sign * beside), st.sampled_from([0, 1, 2]), signs, offsets),
    st.sampled_from([40.0, 300.5, 630.0, 700.0]),
)
drifts = st.builds(lambda sign, size: sign * size, signs, offsets | st.sampled_from([1.5, 20.0]))


def true_value(formula, point):
    """A step to the right, far below the accuracy that is asked for, avoids each removable singularity."""
    exact = {symbol: R(str(value)) + R(int(symbol == d), 10**40) for symbol, value in point.items()}
    return complex(sp.N(formula.subs(exact), 30, maxn=2000)).real


def usual_points(size=FEWEST_FUSED + 3):
    random = np.random.default_rng(0)
    return random.uniform(0.1, 1.9, size), random.uniform(0.3, 2, size)


@pytest.fixture
def answered(monkeypatch):
    """For each run of a loop, the share of the points that it gave a number."""
    shares, run = [], loop.Loop.__call__

    def watched(self, arguments, outs, **options):
        run(self, arguments, outs, **options)
        shares.append(np.isfinite(outs[0]).mean())

    monkeypatch.setattr(loop.Loop, "__call__", watched)
    return shares


@pytest.mark.parametrize("name", FORMULAS)
def test_it_agrees_with_N_at_kinks_near_zero_drift_and_in_far_tails(name, answered):
    formula = FORMULAS[name]()
    f, (many_levels, many_drifts) = ls.lambdify((x, d), formula), usual_points()

    @given(st.lists(st.tuples(levels, drifts), min_size=4, max_size=4))
    def agrees(points):
        many_levels[-4:], many_drifts[-4:] = np.transpose(points)
        true = [true_value(formula, {x: level, d: drift}) for level, drift in points]
        assert f(many_levels, many_drifts)[-4:] == pytest.approx(true, rel=1e-11, abs=1e-300)

    agrees()
    assert min(answered) > 0.99


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize("drift", ["array", "number", "in the formula"])
def test_numpy_alone_gives_the_same_digits(name, drift, answered, monkeypatch):
    many_levels, many_drifts = usual_points()
    formula, args, values = FORMULAS[name](), (x, d), (many_levels, many_drifts if drift == "array" else 0.75)
    if drift == "in the formula":
        formula, args, values = formula.subs(d, R(3, 4)), (x,), values[:1]
    fused = ls.lambdify(args, formula)(*values)
    assert len(answered) == 1
    monkeypatch.setattr(loop, "has_compiler", lambda: False)
    np.testing.assert_allclose(ls.lambdify(args, formula)(*values), fused, rtol=1e-11)
    assert len(answered) == 1


@pytest.mark.parametrize(
    ("formula", "point", "true"),
    [
        (1 + x**3 / (sp.sin(x) - x), 1e-10, -5),
        ((1 + sp.exp(x)) * sp.exp(-x - 50), 700, np.exp(-50)),
        (sp.exp(x - 10) / (1 + sp.exp(x)), 1e5, np.exp(-10)),
        (sp.exp(-x) * (x + 1) ** 90, 800, float(mpmath.exp(-800) * mpmath.mpf(801) ** 90)),
        (sp.sin(x) / (x + 1), 1e7, float(mpmath.sin(10**7) / (10**7 + 1))),
        (1 / (1 - x), 0.999999999, 1e9),
        (sp.sqrt(x**2 + 1) - x, 1e9, 5e-10),
        (sp.sin(x) / x, 0, 1),
        (1 - sp.exp(-(x**2)), np.inf, 1),
        (sp.Piecewise((1, x < 1), (2, True)), np.nan, np.nan),
    ],
)
def test_what_lanes_cannot_do_is_left_to_the_next_method(formula, point, true):
    points = np.append(usual_points()[0] + 2, point)
    assert ls.lambdify(x, formula)(points)[-1] == pytest.approx(true, rel=1e-11, abs=0, nan_ok=True)


@pytest.mark.parametrize("name", ["gamma process", "inverse Gaussian", "tempered stable", "gamma jumps"])
def test_an_inversion_with_q_as_an_array(name, answered):
    formula = FAMILIES[name].W(x, d)
    many_levels, rates = usual_points(bromwich.FEWEST_FUSED)
    many_levels[:4], rates[:4] = (1e-6, 1, 30, 12), (1, 0, 1e-9, 8)
    true = [float(sp.N(formula.subs({x: R(str(many_levels[i])), d: R(str(rates[i]))}), 30)) for i in range(5)]
    assert ls.lambdify((x, d), formula)(many_levels, rates)[:5] == pytest.approx(true, rel=1e-11, abs=0)
    assert answered == [1]


def test_an_inversion_with_a_shape_on_both_sides_of_zero_drift(answered):
    formula = (ls.GammaProcess(d, 2) + ls.Drift(-1)).W(x)
    many_levels, shapes = usual_points(bromwich.FEWEST_FUSED)
    shapes[:4] = 2, 2 - 1e-9, 2 + 1e-9, 5
    true = [float(sp.N(formula.subs({x: R(str(many_levels[i])), d: R(str(shapes[i]))}), 30)) for i in range(5)]
    assert ls.lambdify((x, d), formula)(many_levels, shapes)[:5] == pytest.approx(true, rel=1e-11, abs=0)
    assert answered == [1]


def spread(low, high, size=400):
    random = np.random.default_rng(2)
    return np.concatenate([np.exp(random.uniform(np.log(low), np.log(high), size)), random.uniform(0.2, 3, size)])


def units_off(values, true):
    return max(float(abs(value / exact - 1)) for value, exact in zip(values, true, strict=True)) * 2**53


@pytest.mark.parametrize(
    ("name", "points"),
    [
        *((name, [spread(1e-20, 700), -spread(1e-20, 700)]) for name in ("exp", "expm1", "sinh", "cosh", "tanh")),
        *((name, [spread(1e-20, 9e5), -np.pi / 2 * np.arange(1, 400)]) for name in ("sin", "cos", "tan")),
        ("log", [spread(1e-300, 1e300), 1 + spread(1e-15, 1), 1 / (1 + spread(1e-15, 1))]),
        ("log1p", [spread(1e-300, 1e300), -spread(1e-20, 1) / 3.001]),
        ("erf", [spread(1e-100, 30), -spread(0.1, 10)]),
        ("erfc", [spread(1e-10, 26), spread(3, 26), -spread(0.1, 100)]),
        ("arctan", [spread(1e-100, 1e100), -spread(0.1, 10)]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_function_keeps_the_error_that_is_counted_for_it(name, points):
    points = np.concatenate(points)
    values = np.empty(points.size)
    loop.Loop(lambda lanes: [getattr(elementary, name)(lanes)], [Level.POINT])([points], [values])
    with mpmath.workprec(120):
        assert units_off(values, map(getattr(mpmath, name.replace("arc", "a")), points)) < elementary.ERROR


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "sqrt"])
def test_each_complex_function_does_too(name):
    sizes = spread(1e-10, 500)
    points = sizes * np.exp(1j * np.random.default_rng(3).uniform(-np.pi, np.pi, sizes.size))
    points[:3] = -3, complex(-3, -0.0), 5j
    points = points[abs(np.log(points)) > 0.5]

    def function(real, imag):
        return getattr(complex_lanes, name)(complex_lanes.Complex(real, imag)).parts()

    loop.Loop(function, [Level.POINT] * 2)([points.real, points.imag], parts := list(np.empty((2, points.size))))
    with mpmath.workprec(120):
        assert units_off(parts[0] + 1j * parts[1], map(getattr(mpmath, name), points)) < complex_lanes.ERROR


def test_a_loop_refuses_arrays_that_it_would_overrun():
    with pytest.raises(ValueError, match="do not fit"):
        loop.Loop(lambda lanes: [lanes], [Level.POINT])([np.ones(9)], [np.empty(10)])


def test_threads_share_one_function_and_it_pickles_after_use():
    f, points = ls.lambdify((x, d), FORMULAS["dam"]()), usual_points()
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: f(*points), range(8)))
    again = pickle.loads(pickle.dumps(f))(*points)
    assert all((result == again).all() for result in results)


def test_strided_and_broadcast_arguments():
    f, (many_levels, many_drifts) = ls.lambdify((x, d), FORMULAS["dam"]()), usual_points(1200)
    table = f(many_levels[::-2, None], many_drifts[::3].astype(np.float32))
    np.testing.assert_allclose(table[7], f(many_levels[-15], many_drifts[::3].astype(np.float32)), rtol=1e-11)


def test_memory_does_not_grow_with_the_points():
    f, extra = ls.lambdify((x, d), FORMULAS["hysteretic cdf"]()), []
    for size in (2**20, 2**20, 2**22):
        points = usual_points(size)
        tracemalloc.start()
        extra.append(-f(*points).nbytes + tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert extra[2] < 1.1 * extra[1] < 2e6


def test_a_small_call_does_not_load_the_compiler():
    program = (
        "import sys, numpy, sympy, levysym as ls; x = sympy.Symbol('x');"
        "f, W = ls.lambdify(x, sympy.exp(-x**2)), ls.lambdify(x, (ls.GammaProcess(1, 2) + ls.Drift(-1)).W(x));"
        "f(numpy.ones(10**5)), W(numpy.linspace(0.1, 9, 10**5)); print('llvmlite' in sys.modules);"
        "f(numpy.ones(10**6)); print('llvmlite' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["False", "True"]
