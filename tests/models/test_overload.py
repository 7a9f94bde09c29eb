import pytest
import sympy as sp
from helpers import R, assert_close, fractions, x
from hypothesis import given
from hypothesis import strategies as st
from sympy import Lambda, cos, exp, sin

import levysym as ls

ERLANG, WAVE = ls.Erlang(2, 2), Lambda(x, 1 + sin(x) / 2)
SIDES = st.sampled_from([-R(1, 3), -R(1, 10**9), R(1, 10**9), R(1, 3)])


def is_refused(*args, **named):
    try:
        ls.RestrictedQueue(*args, **named).require_stability()
    except ls.UnstableError:
        return True
    return False


@pytest.mark.parametrize(
    ("rate", "service", "named", "reason"),
    [
        (2, ERLANG, {"speed": WAVE}, "stays above 1"),
        (1, ERLANG, {"speed": WAVE}, "above 1 on average"),
        (4, ERLANG, {"join": Lambda(x, (2 + cos(x**2)) / 3)}, "stays above 1"),
        (R(8, 5), ERLANG, {"speed": Lambda(x, 1 + sp.Mod(x, 2) / 2 + exp(-x))}, "on average"),
        (2, ERLANG, {"speed": Lambda(x, sp.Min(1 + x, R(3, 2)))}, "is 4/3"),
        (2, ls.Deterministic(1), {"join": Lambda(x, (1 + exp(-x)) / 2)}, "tends to 1"),
        (1, ERLANG, {"speed": Lambda(x, 1 + sin(x) / (1 + x) ** 2)}, "tends to 1"),
        (2, ls.Lomax(R(1, 2), 1), {"speed": Lambda(x, sp.sqrt(1 + x)), "balk_above": 2}, "infinite mean time"),
        (2, ls.Lomax(R(1, 2), 1), {"join": Lambda(x, exp(-x))}, "infinite mean time"),
    ],
)
def test_an_unstable_queue_is_refused_with_its_reason(rate, service, named, reason):
    with pytest.raises(ls.UnstableError, match=reason):
        ls.RestrictedQueue(rate, service, **named).stationary()


@pytest.mark.parametrize(
    ("rate", "service", "named"),
    [
        (R(2, 5), ERLANG, {"speed": WAVE}),
        (2, ERLANG, {"speed": WAVE, "capacity": 9}),
        (2, ERLANG, {"speed": WAVE, "balk_above": 9}),
        (2, ERLANG, {"speed": WAVE, "patience": ls.Exponential(1)}),
        (2, ERLANG, {"speed": Lambda(x, 1 + x * sin(x) ** 2 + x / 9)}),
        (R(1, 9), ls.Deterministic(20), {"speed": Lambda(x, sp.Piecewise((100, sin(x) > -R(9, 10)), (1, True)))}),
        (2, ERLANG, {"speed": Lambda(x, sp.Max(1, x / 1000))}),
        (2, ls.Lomax(R(1, 2), 1), {"speed": Lambda(x, 1 + x)}),
        (2, ls.Deterministic(1), {"speed": WAVE, "join": Lambda(x, sp.Piecewise((0, (x > 1) & (x < 5)), (1, True)))}),
    ],
)
def test_a_stable_queue_is_not_refused(rate, service, named):
    assert not is_refused(rate, service, **named)


@given(fractions, st.sampled_from([R(3, 5), R(5, 13)]), SIDES)
def test_a_periodic_speed_counts_by_its_harmonic_mean_for_exponential_service(mu, depth, side):
    """The density is exp(∫ λ/speed − μ·x)/speed, and 1/(1 + a·sin) has the mean 1/√(1 − a²)."""
    rate, speed = mu * sp.sqrt(1 - depth**2) * (1 + side), Lambda(x, 1 + depth * sin(3 * x))
    assert is_refused(rate, ls.Exponential(mu), speed=speed) == (side > 0)


@given(fractions, SIDES, st.booleans())
def test_at_the_load_one_the_power_of_the_density_decides(mu, side, is_thinned):
    """By the same formula the density is about x to the power −1 − side."""
    thinning = 1 / sp.sqrt(1 + x) if is_thinned else sp.S.One
    speed = thinning * (1 + (1 + side + R(int(is_thinned), 2)) / (mu * (1 + x)))
    assert is_refused(mu, ls.Exponential(mu), speed=Lambda(x, speed), join=Lambda(x, thinning)) == (side < 0)


def test_a_stable_wave_has_the_law_that_a_far_capacity_gives():
    free, dam = (ls.RestrictedQueue(R(3, 10), ERLANG, WAVE, capacity).stationary() for capacity in (sp.oo, 60))
    assert_close(free.cdf(1), dam.cdf(1))


def test_a_wave_that_is_not_decided_gets_no_number():
    with pytest.raises(ls.PrecisionError, match="keeps coming back"):
        sp.N(ls.RestrictedQueue(4, ERLANG, join=Lambda(x, (1 + cos(x)) / 2)).stationary().cdf(1))


@pytest.mark.parametrize("condition", [2 * x > x + 3, x**2 - x > 6], ids=str)
def test_a_case_is_chosen_by_the_difference_of_its_sides(condition):
    def empty(fast):
        speed = sp.Lambda(x, sp.Piecewise((3, fast), (1, True)))
        return sp.N(ls.RestrictedQueue(2, ls.Exponential(1), speed=speed).stationary().atom(0))

    assert empty(condition) == pytest.approx(float(empty(x > 3)), rel=1e-13)


def test_a_queue_that_nobody_joins_while_it_is_empty_stays_empty():
    law = ls.RestrictedQueue(3, ls.Exponential(1), join=sp.Lambda(x, sp.Min(1, x))).stationary()
    assert sp.N(law.atom(0)) == pytest.approx(1)
