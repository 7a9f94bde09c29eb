"""`tilted` and `levy_tail`, against exponents and against quadrature of the Lévy density."""

import pickle

import mpmath
import pytest
import sympy as sp
from helpers import FAMILIES, R, alpha, assert_close, every_family, q, x
from sympy import stats

import levysym as ls
from levysym.distributions.tilted import TiltedLaw
from levysym.processes.scale import ScaleW
from levysym.processes.tilted import TiltedProcess

G, B = ls.LevyProcess(), ls.Distribution("B")
c = sp.Symbol("c")
HEAVY = (FAMILIES["Lomax"], FAMILIES["stable"])
LAWS = [
    ls.Hypoexponential([2, 3, 3]),
    ls.Hyperexponential([R(1, 3), R(2, 3)], [2, 5]),
    ls.Coxian([3, 2, 4], [R(1, 2), R(1, 3)]),
    ls.PhaseType([R(1, 4), R(3, 4)], [[-4, 1], [2, -5]]),
    stats.Die("D", 3),
]
BY_EXPONENT = [
    alpha**2 + alpha,
    alpha + 2 / (2 + alpha) - 1,
    2 * alpha + sp.exp(-alpha) - 1,
    alpha - sp.log(1 + alpha / 2),
    alpha + 1 - sp.sqrt(1 + alpha),
]
OTHERS = [*(ls.MG1(1, law, 3) for law in LAWS), *(ls.LevyProcess.from_exponent(phi, alpha) for phi in BY_EXPONENT)]
every_process = pytest.mark.parametrize("X", [*FAMILIES.values(), *OTHERS], ids=[*FAMILIES, *map(str, OTHERS)])
DENSITIES = {
    "M/M/1": lambda y: 2 * mpmath.exp(-2 * y),
    "Erlang": lambda y: 32 * y**2 * mpmath.exp(-4 * y),
    "uniform": lambda y: y < 1,
    "gamma jumps": lambda y: mpmath.exp(-y) / mpmath.sqrt(mpmath.pi * y),
    "Lomax": lambda y: 3.5 * (1 + y) ** -4.5,
    "gamma process": lambda y: mpmath.exp(-2 * y) / y,
    "inverse Gaussian": lambda y: mpmath.exp(-2 * y) / mpmath.sqrt(2 * mpmath.pi * y**3),
    "stable": lambda y: y**-2.5 / mpmath.gamma(-1.5),
    "tempered stable": lambda y: mpmath.exp(-y) * y**-2.5 / mpmath.gamma(-1.5),
}


def tilts(X):
    return [R(3, 4)] if X in HEAVY else [R(3, 4), R(-1, 2)]


@every_process
def test_the_exponent_is_shifted(X):
    for tilt in tilts(X):
        Y = X.tilted(tilt)
        assert_close(Y.exponent(2), X.exponent(2 + tilt) - X.exponent(tilt))
        assert_close(Y.exponent(-tilt), -X.exponent(tilt))
        assert (-X).tilted(tilt) == -Y
        assert pickle.loads(pickle.dumps(Y)) == Y
        assert Y.conditions == ()


@every_process
def test_the_scale_function_is_damped(X):
    for tilt in tilts(X):
        assert_close(X.tilted(tilt).W(R(3, 2), 1 - X.exponent(tilt)), sp.exp(-tilt * R(3, 2)) * X.W(R(3, 2), 1))


@every_process
def test_a_symbolic_tilt_has_the_conditions_of_its_values(X):
    Y = X.tilted(c)
    assert_close(ls.specialize(Y, {c: R(3, 4)}).exponent(2), X.tilted(R(3, 4)).exponent(2))
    assert all(condition.subs(c, R(3, 4)) for condition in Y.conditions)
    is_finite = X.exponent(-7) != sp.oo
    assert all(condition.subs(c, -7) for condition in Y.conditions) == is_finite


@every_family
def test_named_processes_tilt_to_named_ones_and_back(X):
    assert not X.tilted(1).has(TiltedProcess)
    assert_close(X.tilted(1).tilted(-1).exponent(2), X.exponent(2))


@pytest.mark.parametrize("name", DENSITIES)
def test_tails_are_integrals_of_the_levy_density(name):
    X = FAMILIES[name]
    for tilt in [0, *tilts(X)]:
        with mpmath.workdps(30):
            true = mpmath.quad(lambda y, c=float(tilt): mpmath.exp(-c * y) * DENSITIES[name](y), [0.25, 1, mpmath.inf])
        assert_close(X.tilted(tilt).levy_tail(R(1, 4)), true)
        assert_close((-X).tilted(tilt).levy_tail(x).subs(x, R(1, 4)), true)


@every_family
def test_a_process_from_its_exponent_has_the_same_tail(X):
    twin = ls.LevyProcess.from_exponent(X.exponent(alpha), alpha)
    for tilt in (0, 1):
        true = X.tilted(tilt).levy_tail(R(1, 4))
        assert_close(twin.tilted(tilt).levy_tail(R(1, 4)), true)
        assert_close(ls.specialize(G.tilted(tilt).levy_tail(R(1, 4)), {G: X}), true)


def test_the_tail_is_strict():
    X = FAMILIES["fixed size"]
    for Y in (X, ls.LevyProcess.from_exponent(X.exponent(alpha), alpha)):
        assert [Y.levy_tail(size) for size in (R(99, 100), 1, sp.oo)] == [R(1, 2), 0, 0]


@pytest.mark.parametrize(
    ("X", "tilt"),
    [
        (FAMILIES["M/M/1"], -2),
        (-FAMILIES["M/M/1"], -3),
        (FAMILIES["gamma process"], -2),
        (FAMILIES["gamma jumps"], -1),
        (FAMILIES["Lomax"], R(-1, 100)),
        (FAMILIES["stable"], -alpha),
        (FAMILIES["inverse Gaussian"], -3),
        (ls.MG1(1, ls.Exponential(q)), -q),
        (OTHERS[-1], -2),
    ],
)
def test_no_tilt_where_the_exponent_is_infinite(X, tilt):
    with pytest.raises(ls.ParameterError, match="infinite there"):
        X.tilted(tilt)
    with pytest.raises(ls.ParameterError, match="infinite"):
        ls.specialize(G.tilted(tilt).W(x), {G: X})


@every_family
def test_the_tilt_by_psi_takes_the_discount_away(X):
    true = sp.exp(-2 * X.right_inverse(3)) * X.W(2, 3)
    assert_close(X.tilted(X.right_inverse(3)).W(2), true)
    assert_close(X.tilted(X.right_inverse(q)).W(2).subs(q, 3), true)


def test_a_density_says_how_far_it_can_be_tilted():
    X = ls.CompoundPoisson(1, stats.Rayleigh("r", 1))
    assert_close(X.tilted(-1).levy_tail(1), mpmath.quad(lambda y: y * mpmath.exp(y - y**2 / 2), [1, 4, 20]))
    with pytest.raises(ls.ParameterError, match="infinite there"):
        ls.CompoundPoisson(1, stats.Pareto("p", 1, 3)).tilted(-1)


def test_bad_arguments():
    for call in (lambda: G.levy_tail(0), lambda: G.levy_tail(-1), lambda: G.tilted(sp.I), lambda: G.tilted("1")):
        with pytest.raises(ls.ParameterError):
            call()


def test_tilts_at_the_edge():
    assert ls.TemperedStableProcess(R(3, 2), 4).tilted(-4) == ls.StableProcess(R(3, 2)) + ls.Drift(3)
    assert ls.StableProcess(2).tilted(-3).exponent(alpha) == alpha**2 - 6 * alpha
    half = FAMILIES["inverse Gaussian"].tilted(-2)
    assert_close(half.exponent(8), 8 - sp.sqrt(2 * 8))
    assert_close(half.levy_tail(2), 1 / sp.sqrt(sp.pi))
    assert ls.Queue(-half).stationary().mean() == R(1, 2)
    unused = ls.MG1(1, ls.Hyperexponential([0, 1], [1, 4]))
    assert unused.tilted(-2).exponent(1) == ls.MG1(2, ls.Exponential(2)).exponent(1)


@pytest.mark.parametrize("law", [ls.Uniform(1, 3), ls.Lomax(R(1, 2), 1), stats.Beta("b", 2, 3)], ids=str)
def test_a_tilted_law_is_a_full_distribution(law):
    plain = ls.CompoundPoisson(1, law).jumps
    tilted, density = TiltedLaw(law, 2), ls.lambdify(x, plain.pdf(x))
    low, high = float(plain.lowest), float(min(plain.highest, 40))
    point = plain.lowest + R(1, 2)

    def integral(weight, upto=high):
        grid = mpmath.linspace(low, upto, 12)
        return mpmath.quad(lambda y: weight(y) * mpmath.exp(-2 * y) * density(float(y)), grid, method="gauss-legendre")

    total = integral(lambda y: 1)
    assert (tilted.law, tilted.tilt, tilted.atom(point)) == (plain, 2, 0)
    assert_close(tilted.cdf(point), integral(lambda y: 1, float(point)) / total, 11)
    assert_close(tilted.sf(point), 1 - tilted.cdf(point))
    assert_close(tilted.pdf(point), sp.exp(-2 * point) * plain.pdf(point) / total, 11)
    assert_close(tilted.moment(2), integral(lambda y: y**2) / total, 11)
    assert_close(tilted.lst(-2), 1 / total, 11)
    assert_close(tilted.cdf(sp.Rational(sp.N(tilted.ppf(R(1, 3)), 18))), R(1, 3))


def test_generic_jumps_specialise_to_the_named_tilt():
    X, law = ls.MG1(1, B).tilted(1), ls.Erlang(2, 3)
    assert ls.specialize(X, {B: law}) == ls.MG1(1, law).tilted(1)
    for quantity in (lambda Y: Y.levy_tail(2), lambda Y: Y.W(2, 1), lambda Y: Y.service.var()):
        assert_close(ls.specialize(quantity(X), {B: law}), quantity(ls.MG1(1, law).tilted(1)))


def test_a_generic_tilt_is_written_in_the_functions_of_its_base():
    Y, rate = G.tilted(c), q + G.exponent(c)
    assert Y.exponent(alpha) == G.exponent(alpha + c) - G.exponent(c)
    assert Y.right_inverse(q) == G.right_inverse(rate) - c
    assert Y.W(x, q) == sp.exp(-c * x) * G.W(x, rate)
    assert Y.Z(x, q) == sp.exp(-c * x) * G.Z(x, rate, c)
    assert Y.tilted(-c) == G
    assert not ls.Queue(Y, 2).stationary().cdf(1).has(TiltedProcess)
    assert not (G + ls.Drift(-1)).tilted(c).W(x).has(TiltedProcess)


@pytest.mark.parametrize("X", [FAMILIES["Brownian"], FAMILIES["Erlang"], FAMILIES["gamma process"]], ids=str)
@pytest.mark.parametrize("tilt", [1, R(-1, 8)])
def test_a_generic_tilt_specialises_to_the_concrete_one(X, tilt):
    """The negative tilt has φ(c) < 0, so the functions of the base are needed at a negative rate."""
    assert ls.specialize(G.tilted(tilt), {G: X}) == X.tilted(tilt)
    for quantity in (
        lambda Y: Y.right_inverse(R(1, 100)),
        lambda Y: Y.W(2),
        lambda Y: Y.W_prime(2, 1),
        lambda Y: Y.Z(2, 1),
        lambda Y: Y.Z(2, 1, 3),
        lambda Y: ls.simplify(ScaleW(sp.S(2), -2, False, Y, sp.S.Zero)),
        lambda Y: ls.Queue(Y, 2).stationary().mean(),
        lambda Y: ls.Queue(Y).stationary().mean(),
    ):
        assert_close(ls.specialize(quantity(G.tilted(tilt)), {G: X}), quantity(X.tilted(tilt)))


def test_the_exit_of_the_reflected_process_in_both_notations():
    """Avram, Kyprianou and Pistorius write it with a tilt, and later authors with Z(x, θ)."""
    K = sp.Symbol("K", positive=True)
    Y, p = G.tilted(alpha), q - G.exponent(alpha)
    ratio = (p * Y.W(K, p) + alpha * Y.Z(K, p)) / (Y.W(K, p).diff(K) + alpha * Y.W(K, p))
    tilted = sp.exp(-alpha * x) * (Y.Z(K - x, p) - Y.W(K - x, p) * ratio)
    plain = G.Z(K - x, q, alpha) - G.W(K - x, q) * G.Z(K, q, alpha).diff(K) / G.W(K, q).diff(K)
    assert ls.verify(sp.exp(-alpha * K) * plain, tilted, given=[x < K, G.exponent(alpha) < q]).status == "proved"
