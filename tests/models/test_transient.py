import pytest
import sympy as sp
from helpers import FAMILIES, R, alpha, assert_close, every_family, fractions, rational_processes, x, y
from hypothesis import given

import levysym as ls

GENERIC = ls.LevyProcess()
RATES, ALPHAS = sp.symbols("q1:5", positive=True), sp.symbols("a1:5", positive=True)


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_a_tree_sums_to_its_collected_form(n):
    for tree in (ls.Queue(GENERIC).tree(RATES[:n], x, alphas=ALPHAS[:n]), ls.Queue(-GENERIC).tree(RATES[:n], x, at=y)):
        assert len(tree) == 2**n
        assert ls.verify(tree.sum(), tree.collected()).status == "proved"


def test_a_large_tree_is_lazy():
    tree = ls.Queue(FAMILIES["Brownian"]).tree(range(1, 61), alphas=[R(1, 7)] * 60)
    assert tree[2**59].indices == (60, 1)
    with pytest.raises(ls.LimitError, match="collected"):
        tree.sum()


def test_equal_rates_have_a_transform_but_no_tree():
    queue = ls.Queue(FAMILIES["M/M/1"])
    assert_close(queue.joint_lst([0, 0, 1], [2, 2, 2], 1), queue.transient(ls.Erlang(3, 2), 1).lst(1))
    with pytest.raises(ls.ParameterError, match="joint_lst"):
        queue.tree([2, 2], alphas=[0, 1])


@given(rational_processes(), fractions)
def test_a_coxian_epoch_is_a_mixture(X, start):
    def mean(epoch):
        return ls.Queue(X).transient(epoch, start).mean()

    assert_close(
        mean(ls.Coxian([1, 3], [R(1, 4)])), R(3, 4) * mean(ls.Exponential(1)) + mean(ls.Hypoexponential([1, 3])) / 4
    )


@every_family
def test_the_transform_is_continuous_at_psi(X):
    law, root = ls.Queue(X).transient(ls.Exponential(X.exponent(1)), 1), 1
    assert abs(sp.N(law.lst(root) - law.lst(root + R(1, 10**12)))) < 1e-11


@pytest.mark.parametrize("name", ["Brownian", "M/M/1", "fixed size", "gamma process"])
def test_erlang_epochs_approach_the_fixed_time(name):
    """Richardson's extrapolation in the number of phases."""
    queue = ls.Queue(FAMILIES[name])
    coarse, fine = (sp.N(queue.transient(ls.Erlang(n, R(n, 2))).lst(1)) for n in (100, 200))
    assert abs(2 * fine - coarse - sp.N(queue.transient(2).lst(1), 8)) < 1e-4


def test_reflected_brownian_motion_has_harrisons_closed_form():
    t = sp.Symbol("t", positive=True)

    def normal(z):
        return sp.erfc(-z / sp.sqrt(2 * t)) / 2

    ours = ls.Queue(ls.BrownianMotion(-1, 1)).transient(t, x).cdf(y)
    assert ours.has(sp.erfc)
    assert ls.verify(ours, normal(y - x + t) - sp.exp(-2 * y) * normal(-y - x + t))


def test_before_it_can_empty_the_queue_is_the_free_process():
    law = ls.Queue(FAMILIES["M/M/1"]).transient(1, 3)
    assert_close(law.atom(2), sp.exp(-1))
    assert ls.verify(law.lst(alpha), sp.exp(-3 * alpha + FAMILIES["M/M/1"].exponent(alpha)))


def test_a_level_far_beyond_the_drift_keeps_its_digits():
    """The transform in time grows like exp(5·q) here. By duality the tail is a sum over the free process."""
    tail = ls.Queue(FAMILIES["M/M/1"]).transient(R(1, 2)).sf(5)
    assert 0.9 * ls.Queue(ls.CompoundPoisson(1, ls.Exponential(2))).transient(R(1, 2)).sf(R(11, 2)) < sp.N(tail) < 1e-4


def test_a_fixed_time_on_a_kink():
    """A path without jumps is at the level just then. Far from the capacity, the free paths give the same value."""
    X = FAMILIES["M/M/1"]
    assert_close(ls.Queue(X, 3).transient(1, 2).cdf(1), sp.exp(-1))
    assert_close(ls.Queue(X, 3).transient(2, 2).atom(0), sp.exp(-2))
    assert_close(ls.Queue(-X, 2).transient(1, 1).atom(2), sp.exp(-1))
    capped = ls.Queue(X, 60).transient(2, 1).cdf(1)
    assert_close(capped, ls.Queue(X).transient(2, 1).cdf(1))
    assert_close(ls.parse_latex(ls.latex(capped)), capped)


@pytest.mark.parametrize(
    "call",
    [
        lambda Q: Q.transient(-1),
        lambda Q: Q.transient(1, -1),
        lambda Q: Q.joint_lst([1], [1, 2]),
        lambda Q: Q.tree([1]),
    ],
)
def test_bad_arguments_are_refused(call):
    with pytest.raises(ls.ParameterError):
        call(ls.Queue(FAMILIES["Brownian"]))
