import itertools
import pickle

import mpmath
import pytest
import sympy as sp
from helpers import FAMILIES, R, assert_close, fractions, x
from hypothesis import given, settings
from hypothesis import strategies as st

import levysym as ls

DRIFTS = st.sampled_from([-3, -1, -R(1, 10**12), 0, R(1, 10**12), 2])
ALPHAS = st.sampled_from([R(1, 10**20), R(1, 7), 1, 40, 10**6, 10**30])


@st.composite
def rate_lists(draw):
    """Far apart, close, nearly equal or equal."""
    first = draw(fractions) * draw(st.sampled_from([R(1, 10**9), 1, 10**9]))
    gap = draw(st.sampled_from([3, R(1, 100), R(1, 10**15), 0]))
    return [first * (1 + k * gap) for k in draw(st.permutations(range(draw(st.integers(4, 9)))))]


def by_all_terms(phi, psi, alphas, rates, start):
    """The 2ⁿ terms in mpmath. The rates move by 10⁻⁶⁰ of their size, which parts those that are equal."""
    with mpmath.workdps(900):
        terms = [(mpmath.mpf(1), mpmath.mpf(0))]
        for i, (alpha, q) in reversed(list(enumerate(zip(alphas, rates, strict=True), 1))):
            q = mpmath.mpmathify(q) * (1 + i * mpmath.mpf(10) ** -60)
            moved, root = [(weight, d + mpmath.mpmathify(alpha)) for weight, d in terms], psi(q)
            left = [(weight * q / (q - phi(d)), d) for weight, d in moved]
            terms = left + [(-weight * d / root, root) for weight, d in left]
        return sp.Float(sum(weight * mpmath.exp(-d * mpmath.mpmathify(start)) for weight, d in terms), 50)


def brownian(drift):
    def psi(q):
        return drift + mpmath.sqrt(mpmath.mpmathify(drift**2) + 2 * q)

    return ls.BrownianMotion(drift, 1), lambda a: a * a / 2 - a * mpmath.mpmathify(drift), lambda q: mpmath.mpf(psi(q))


def markovian(drift):
    """M/M/1 with this mean drift."""

    def psi(q):
        middle = mpmath.mpmathify(drift) + q
        return (middle + mpmath.sqrt(middle**2 + 16 * q)) / 8

    return ls.MG1(4 + drift, ls.Exponential(1), 4), lambda a: 4 * a - mpmath.mpmathify(4 + drift) * a / (1 + a), psi


@settings(max_examples=40)
@given(st.sampled_from([brownian, markovian]), DRIFTS, ALPHAS, rate_lists(), st.sampled_from([15, 40]))
def test_the_last_epoch_from_an_empty_queue(family, drift, alpha, rates, digits):
    (X, phi, psi), alphas = family(sp.S(drift)), [0] * (len(rates) - 1) + [alpha]
    value, true = ls.Queue(X).joint_lst(alphas, rates), by_all_terms(phi, psi, alphas, rates, 0)
    assert abs(sp.N(value, digits) / true - 1) < 10.0**-digits
    assert_close(2 * value, 2 * true)


@settings(max_examples=25)
@given(st.sampled_from([brownian, markovian]), DRIFTS, rate_lists(), fractions, st.data())
def test_any_alphas_from_any_start(family, drift, rates, start, data):
    X, phi, psi = family(sp.S(drift))
    alphas = [data.draw(st.sampled_from([0, 0, R(1, 3), 25])) for _ in rates]
    assert_close(ls.Queue(X).joint_lst(alphas, rates, start), by_all_terms(phi, psi, alphas, rates, start), 14)


def test_a_root_that_has_no_elementary_form():
    def psi(q):
        return -2 - mpmath.lambertw(-2 * mpmath.exp(-2 - q), -1).real

    alphas, rates = [1, 0, R(1, 2), 0, 0, 2], [1, R(11, 10), 30, R(1, 1000), R(1001, 1000), 2]
    true = by_all_terms(lambda a: a - mpmath.log(1 + a / 2), psi, alphas, rates, 1)
    assert_close(ls.Queue(FAMILIES["gamma process"]).joint_lst(alphas, rates, 1), true, 25)


def test_a_rate_may_be_the_exponent_at_alpha():
    (X, phi, psi), alphas, rates = brownian(sp.S(-1)), [0, 0, 0, 2], [1, 4, 2, 3]
    assert_close(ls.Queue(X).joint_lst(alphas, rates), by_all_terms(phi, psi, alphas, rates, 0))


def test_symbols_and_irrational_rates_take_the_same_values():
    queue, rates = ls.Queue(FAMILIES["M/M/1"]), [1, 2, 3, sp.sqrt(2)]
    formula = queue.joint_lst([0, 0, 0, x], rates)
    assert_close(formula.subs(x, 2), queue.transient(ls.Hypoexponential(rates)).lst(2))
    assert ls.lambdify(x, formula)([0, 2]) == pytest.approx([1, float(formula.subs(x, 2))], rel=1e-12)


@pytest.mark.parametrize("bad", [[1, 2, 3, 0], [1, 2, 3, -R(1, 3)], [1, 2, 3, True], []])
def test_many_rates_are_checked_like_few(bad):
    with pytest.raises(ls.ParameterError, match="rate"):
        ls.Queue(FAMILIES["Brownian"]).joint_lst([1] * len(bad), bad)


def tree_of(epochs):
    return ls.Queue(FAMILIES["Brownian"]).tree(range(1, epochs + 1), alphas=[R(1, 97)] * epochs)


@pytest.mark.parametrize("epochs", [13, 60, 64])
def test_a_large_tree_is_not_written_out(epochs, monkeypatch):
    tree = tree_of(epochs)
    monkeypatch.setattr(tree, "_term", lambda index: pytest.fail("a term was made"))
    ways = [list, tuple, sorted, lambda t: [*t], lambda t: sp.Add(*t), lambda t: [].extend(t)]
    for way in [*ways, lambda t: t[:], lambda t: list(iter(t)), lambda t: list(reversed(t)), lambda t: t.sum()]:
        with pytest.raises(ls.LimitError, match=r"at most 4096.*collected"):
            way(tree)


def test_a_large_tree_can_be_walked_and_counted():
    tree = tree_of(60)
    walk = enumerate(tree)
    assert len(tree) == 2**60
    assert next(walk) == (0, tree[0])
    assert list(itertools.islice(tree, 2)) == tree[:2] == pickle.loads(pickle.dumps(tree))[:2]
    assert next(reversed(tree)).label == 2**60
