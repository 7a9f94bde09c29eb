import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from helpers import FAMILIES, R, assert_close, fractions
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import levysym as ls

LOADS = st.sampled_from([R(1, 2), 1 - R(1, 10**9), 1, R(3, 2)])
mp = mpmath.mpmathify


def poisson(n, mean):
    return mpmath.exp(-mean) * mean**n / mpmath.factorial(n)


def empty(load, t):
    """The ballot theorem, for jobs of the size 1 and a queue that starts empty."""
    return sum((1 - n / t) * poisson(n, load * t) for n in range(int(t) + 1)) if t else 1


@settings(max_examples=20)
@given(LOADS, st.sampled_from([R(1, 3), 3, R(47, 4), 100, R(1401, 2)]))
def test_the_chance_of_an_empty_md1_queue_keeps_its_ripple(load, t):
    with mpmath.workdps(40):
        true = sp.Float(empty(mp(load), mp(t)), 40)
    assert_close(ls.Queue(ls.MG1(load, ls.Deterministic(1))).transient(t).atom(0), true, 25)


@settings(max_examples=8)
@given(LOADS, st.sampled_from([R(5, 2), 12, 60]))
def test_the_mean_of_md1_is_the_drift_plus_the_idle_time(load, t):
    with mpmath.workdps(40):
        rho, end = mp(load), mp(t)

        def arrivals(n, power):
            return mpmath.gammainc(n + power, rho * n, rho * end) / mpmath.factorial(n) / rho**power

        idle = sum(arrivals(n, 1) - (n * arrivals(n, 0) if n else 0) for n in range(int(end) + 1))
        true = sp.Float((rho - 1) * end + idle, 40)
    assert_close(ls.Queue(ls.MG1(load, ls.Deterministic(1))).transient(t).mean(), true, 20)


@settings(max_examples=8)
@given(LOADS, st.sampled_from([R(5, 2), 4]), st.sampled_from([R(1, 3), 1, R(3, 2), 25]))
def test_the_law_of_md1_is_that_of_takacs(load, t, level):
    with mpmath.workdps(80):
        rho, end, y = mp(load), mp(t), mp(level)

        def cdf(y):
            passed = range(int(y) + 1, int(end + y) + 1)
            free = sum(poisson(n, rho * end) for n in range(int(end + y) + 1))
            return free - sum(poisson(n, rho * (n - y)) * empty(rho, end + y - n) for n in passed)

        step = mpmath.mpf(10) ** -25
        tail, density = sp.Float(1 - cdf(y), 60), sp.Float((cdf(y + step) - cdf(y)) / step, 60)
    law = ls.Queue(ls.MG1(load, ls.Deterministic(1))).transient(t)
    assert_close(law.sf(level), tail)
    if t < 3 and level < 3:
        assert_close(law.pdf(level), density)


@given(fractions, st.sampled_from([0, R(1, 2)]), st.sampled_from([R(1, 5), 1, R(7, 3), 11, sp.pi]))
def test_a_total_of_uniform_jumps_is_a_mixture_of_irwin_hall_laws(t, low, level):
    def below(n, z, power):
        terms = ((-1) ** k * math.comb(n, k) * (z - k) ** power for k in range(n + 1) if k < z)
        return sum(terms) / mpmath.factorial(power)

    with mpmath.workdps(90):
        z, mean = mp(sp.N(level, 90)), 2 * mp(t)
        cdf = sum(poisson(n, mean) * below(n, z - n * mp(low), n) for n in range(90))
        pdf = sum(poisson(n, mean) * below(n, z - n * mp(low), n - 1) for n in range(1, 90))
    law = ls.Queue(ls.CompoundPoisson(2, ls.Uniform(low, low + 1))).transient(t)
    assert_close(law.sf(level), 1 - sp.Float(cdf, 90))
    if level != 1 and level > low:
        assert_close(law.pdf(level), sp.Float(pdf, 90))


def test_a_total_of_two_sizes():
    X = ls.CompoundPoisson(1, ls.Deterministic(1)) + ls.CompoundPoisson(2, ls.Deterministic(R(3, 2)))
    with mpmath.workdps(30):
        pairs = ((m, n) for m in range(61) for n in range(41) if 2 * m + 3 * n <= 120)
        true = sp.Float(sum(poisson(m, 15) * poisson(n, 30) for m, n in pairs), 30)
    assert_close(ls.Queue(X).transient(15).cdf(60), true, 20)


def test_jumps_of_nearly_one_size_keep_their_ripple():
    shape, t = 2000.5, 100
    chances = {n: float(poisson(n, mpmath.mpf(t))) for n in range(1, 200)}

    def below(n, level, more=0):
        return special.gammainc(n * shape + more, shape * level)

    jumps = ls.Gamma(shape, shape)
    idle = sum(chance * (below(n, t) - n / t * below(n, t, 1)) for n, chance in chances.items())
    assert_close(ls.Queue(ls.MG1(1, jumps)).transient(t).atom(0), idle, 11)
    total = sum(chance * below(n, 100.25) for n, chance in chances.items())
    assert_close(ls.Queue(ls.CompoundPoisson(1, jumps)).transient(t).cdf(100.25), total, 11)


def test_a_ripple_that_cannot_be_resolved_is_refused_until_it_has_died():
    with pytest.raises(ls.PrecisionError, match="ripple"):
        sp.N(ls.Queue(-ls.MG1(1, ls.Deterministic(1))).transient(100).mean())
    X = FAMILIES["fixed size"]
    assert_close(ls.Queue(-X).transient(1000).mean(), 500 + ls.Queue(X).stationary().mean())


@pytest.mark.parametrize(("start", "level"), [(0, R(1, 2)), (1, 2)])
def test_the_double_inversion_agrees_with_kendalls_identity_for_gamma_input(start, level):
    """With the densities of the gamma law, in mpmath."""
    t = 4

    def push(u):
        room = u - start
        below = mpmath.gammainc(u, 0, 2 * room, regularized=True)
        return below - mpmath.gammainc(u + 1, 0, 2 * room, regularized=True) / 2

    def density(v):
        z = mp(level) + v
        return 2**v * z ** (v - 1) * mpmath.exp(-2 * z) * mpmath.rgamma(v)

    with mpmath.workdps(22):
        free = mpmath.gammainc(t, 0, 2 * (mp(level) - start + t), regularized=True)
        true = sp.Float(free - mpmath.quad(lambda u: density(t - u) * push(u), [start, 2, t]), 22)
    assert_close(ls.Queue(FAMILIES["gamma process"]).transient(t, start).cdf(level), true, 16)


def test_a_stable_queue_from_empty_is_self_similar():
    queue = ls.Queue(ls.StableProcess(R(3, 2)))
    assert_close(queue.transient(8).cdf(2), queue.transient(1).cdf(R(1, 2)))


def two_sizes(first, second):
    return ls.CompoundPoisson(R(1, 2), first) + ls.CompoundPoisson(R(2, 5), second)


@pytest.mark.parametrize(("size", "t"), [(R(11, 10), R(8033, 100)), (R(101, 100), R(603, 10))])
def test_two_sizes_that_come_into_step_again(size, t):
    X = two_sizes(ls.Deterministic(1), ls.Deterministic(size)) + ls.Drift(-1)
    counts = range(int(t) + 1)
    with mpmath.workdps(30):
        first, second = ([poisson(n, mp(rate * t)) for n in counts] for rate in (R(1, 2), R(2, 5)))
        true = sum(first[m] * second[n] * max(0, 1 - (m + n * mp(size)) / mp(t)) for m in counts for n in counts)
    assert_close(ls.Queue(X).transient(t).atom(0), sp.Float(true, 30))


def test_two_narrow_laws_that_come_into_step_again():
    rate, t, level = 20_000, 80, 75.33
    shapes = 20_000.5, 22_000.5
    counts = np.arange(1, 120)
    chances = np.outer(stats.poisson.pmf(counts, t / 2), stats.poisson.pmf(counts, 0.4 * t))
    true = (chances * special.gammainc(np.add.outer(counts * shapes[0], counts * shapes[1]), rate * level)).sum()
    X = two_sizes(*(ls.Gamma(shape, rate) for shape in shapes))
    assert_close(ls.Queue(X).transient(t).cdf(level), true, 11)
