import pytest
import sympy as sp
from helpers import FAMILIES, R, assert_close, audit, every_family, fractions, rational_processes, x
from hypothesis import given

import levysym as ls

EXPONENTIAL = ls.Exponential(2)


@given(rational_processes(), fractions, fractions)
def test_equal_stages_give_the_plain_dam(X, lower, gap):
    capacity = lower + gap + 1
    hysteretic, plain = (
        ls.HystereticQueue(X, X, lower + gap, lower, capacity).stationary(),
        ls.Queue(X, capacity).stationary(),
    )
    for level in (lower / 2, lower + gap / 2, capacity - R(1, 2)):
        assert_close(hysteretic.cdf(level), plain.cdf(level))


@pytest.mark.parametrize("name", ["Erlang", "fixed size", "gamma process", "tempered stable"])
def test_equal_stages_give_the_plain_queue(name):
    X = FAMILIES[name]
    assert_close(
        ls.HystereticQueue(X, X, R(3, 2), R(1, 2)).stationary().cdf(R(5, 2)), ls.Queue(X).stationary().cdf(R(5, 2))
    )


@given(rational_processes(), fractions)
def test_work_is_conserved_in_a_dam(X, capacity):
    dam, dual = ls.Queue(X, capacity), ls.Queue(-X, capacity)
    assert_close(dam.stationary().mean() + dual.stationary().mean(), capacity)
    assert abs(sp.N(dam.loss_rate() - dual.loss_rate() + X.exponent(x).diff(x).subs(x, 0), chop=True)) < 1e-13


@every_family
def test_a_reset_to_0_gives_the_queue_at_an_exponential_time(X):
    assert_close(
        ls.CorrectedQueue(X, 2, ls.ResetTo(0)).stationary().cdf(R(1, 2)),
        ls.Queue(X).transient(ls.Exponential(2)).cdf(R(1, 2)),
    )


def test_a_speed_equal_to_the_workload_gives_shot_noise():
    """Campbell's theorem: the mean is λ·E B and the variance λ·E B²/2."""
    law = ls.RestrictedQueue(1, ls.Erlang(2, 3), speed=sp.Lambda(x, x)).stationary()
    assert_close(law.mean(), R(2, 3))
    assert_close(law.var(), R(1, 3))
    assert law.atom(0) == 0


def test_the_crossing_solver_agrees_with_the_closed_form():
    """A Coxian law that is exponential in disguise is not recognised, and so is solved numerically."""
    restrictions = {"speed": sp.Lambda(x, 1 + x), "join": sp.Lambda(x, 1 / (1 + x)), "capacity": 3}
    closed, solved = (ls.RestrictedQueue(3, B, **restrictions) for B in (EXPONENTIAL, ls.Coxian([3, 2], [R(1, 3)])))
    assert_close(solved.stationary().cdf(1), closed.stationary().cdf(1))
    assert_close(solved.join_probability(), closed.join_probability())


@pytest.mark.parametrize(
    ("X", "correction", "level", "tolerance"),
    [
        (FAMILIES["M/M/1"], ls.ResetTo(1), 40, 1e-9),
        (FAMILIES["Brownian"], ls.ResetTo(ls.Exponential(R(1, 2))), 60, 1e-9),
        (FAMILIES["Brownian"], ls.Complement(ls.Erlang(2, 4)), 30, 1e-9),
        (FAMILIES["tempered stable"], ls.ResetTo(0), 300, 0.03),
        (FAMILIES["Lomax"], ls.ResetTo(0), 2000, 0.01),
    ],
    ids=["Cramér", "B dominates", "complement", "convolution equivalent", "subexponential"],
)
def test_the_tail_approaches_its_asymptote(X, correction, level, tolerance):
    model = ls.CorrectedQueue(X, 2, correction)
    assert (
        abs(sp.N(model.stationary().sf(level), 5 if tolerance > 1e-3 else 15) / sp.N(model.tail_asymptote(level)) - 1)
        < tolerance
    )


@pytest.mark.parametrize("label", ["E T(m_2)", "F_1 below m_2", "F_1 above m_2", "F_2 below m_1", "F_2 above m_1"])
def test_our_brownian_formulas_are_about_as_short_as_bekkers(label):
    (claim,) = (claim for claim in audit("bekker2009") if claim.label == f"Section 4: Brownian {label}")
    ours, printed = claim.sides
    assert sp.count_ops(ls.simplify(ours, claim.given)) <= 1.5 * sp.count_ops(printed)


@pytest.mark.parametrize(
    "model",
    [
        ls.Queue(ls.LevyProcess()),
        ls.Queue(-FAMILIES["Brownian"], 2),
        ls.HystereticQueue(ls.BrownianMotion(1, 1), FAMILIES["M/M/1"], 2, 1),
        ls.RestrictedQueue(1, EXPONENTIAL, balk_above=1),
        ls.CorrectedQueue(FAMILIES["M/M/1"], 1, ls.ResetTo(1)),
    ],
    ids=lambda model: type(model).__name__,
)
def test_the_steps_of_a_derivation_hold_and_have_reasons(model):
    steps = model.derivation()
    assert len(steps) > 1
    assert all(step.note for step in steps)
    assert {result.status for result in steps.check()} <= {"proved", "supported"}


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: ls.HystereticQueue(FAMILIES["M/M/1"], FAMILIES["M/M/1"], 1, 1), ls.ParameterError, "below upper"),
        (
            lambda: ls.HystereticQueue(FAMILIES["M/M/1"], ls.BrownianMotion(R(1, 3)), 2, 1).stationary(),
            ls.UnstableError,
            "1/3",
        ),
        (lambda: ls.Queue(ls.MG1(2, EXPONENTIAL)).stationary(), ls.UnstableError, "capacity"),
        (lambda: ls.Queue(FAMILIES["M/M/1"]).loss_rate(), ls.ParameterError, "capacity"),
        (lambda: ls.Queue(FAMILIES["Brownian"], 1).loss_probability(), ls.ParameterError, "compound Poisson"),
        (lambda: ls.RestrictedQueue(1, EXPONENTIAL, join=sp.Lambda(x, x)), ls.ParameterError, "between 0 and 1"),
        (lambda: ls.RestrictedQueue(1, EXPONENTIAL, speed=sp.Lambda(x, 1 - x)), ls.ParameterError, "positive"),
        (lambda: ls.ScaleBy(2), ls.ParameterError, "between 0 and 1"),
        (lambda: ls.CorrectedQueue(FAMILIES["M/M/1"], 1, ls.Affine(2, 0)).stationary(), ls.UnstableError, "below 1"),
    ],
)
def test_errors_say_what_to_change(make, error, words):
    with pytest.raises(error, match=words):
        make()


@pytest.mark.parametrize("generic", [False, True])
def test_a_jump_onto_the_upper_level_switches(generic):
    """A cycle rests at 0 and at 1 for a unit of time each, and then runs down from 2."""
    B, one = ls.Distribution("B"), ls.Deterministic(1)
    model = ls.HystereticQueue(ls.CompoundPoisson(1, B if generic else one), ls.Drift(-1), 2, 0)
    found = [model.switch_position().mean(), *(model.stationary(stage).mean() for stage in (1, 2, None))]
    assert [ls.specialize(mean, {B: one}) for mean in found] == [2, R(1, 2), 1, R(3, 4)]


def test_a_general_exit_position_counts_jumps_of_a_fixed_size():
    X, B, one = ls.LevyProcess(), ls.Distribution("B"), ls.Deterministic(1)
    for general, case in ((X, {X: ls.MG1(1, one)}), (ls.MG1(1, B), {B: one})):
        assert ls.specialize(ls.Queue(general).exit_position(1).atom(1), case) == 1
    with pytest.raises(ls.ParameterError, match="depends on their atoms"):
        ls.Queue(ls.CompoundPoisson(1, B)).exit_position(1).cdf(2)


@pytest.mark.parametrize(("X", "rate"), [(ls.BrownianMotion(-1, 2), 2), (ls.MG1(1, EXPONENTIAL), R(2, 3))])
def test_a_complement_whose_rate_is_psi(X, rate):
    model = ls.CorrectedQueue(X, rate, ls.Complement(ls.Exponential(1)))
    assert X.right_inverse(rate) == 1
    assert_close(model.tail_asymptote(200), model.stationary().sf(200))


@pytest.mark.slow
def test_a_rising_input_under_scaling():
    """The product of the transforms telescopes to that of an exponential law."""
    law = ls.CorrectedQueue(ls.CompoundPoisson(1, ls.Exponential(1)), 1, ls.ScaleBy(R(1, 2))).stationary()
    assert_close(law.ppf(R(7, 10)), 2 * sp.log(R(10, 3)), 10)


def test_a_rising_input_stays_above_the_fixed_point_of_its_correction():
    model = ls.CorrectedQueue(ls.Drift(1), 1, ls.Affine(R(1, 2), 1))
    assert (model.stationary().ppf(0), model.after_correction().ppf(0), model.stationary().cdf(2)) == (2, 2, 0)


def test_with_no_input_the_workload_ends_at_that_fixed_point():
    model = ls.CorrectedQueue(ls.Drift(0), 1, ls.Affine(R(1, 2), 1))
    assert model.stationary().atom(2) == model.after_correction().atom(2) == 1


def test_a_speed_in_steps_has_a_closed_form():
    speed = sp.Lambda(x, sp.Piecewise((1, x < 1), (2, True)))
    empty = ls.RestrictedQueue(1, EXPONENTIAL, speed).stationary().atom(0)
    assert sp.simplify(1 / empty - (1 + (1 - sp.exp(-1)) + sp.exp(-1) / 3)) == 0


def test_a_constant_input_has_no_steady_state():
    with pytest.raises(ls.UnstableError, match="stays where it starts"):
        ls.Queue(ls.Drift(0), 2).stationary()


def test_powers_integrate_to_gamma_functions():
    rate = sp.Symbol("rate", positive=True)
    shot_noise = ls.RestrictedQueue(rate, ls.Exponential(2), speed=sp.Lambda(x, x)).stationary()
    assert not shot_noise.pdf(x).atoms(sp.Dummy)
    assert ls.verify(shot_noise.pdf(x), ls.Gamma(rate, 2).pdf(x)).status == "proved"
    variance = ls.Queue(ls.StableProcess(R(3, 2)), 1).time_average_variance(sp.Lambda(x, x))
    future = (2 * (1 - x) ** R(5, 2) / 5 + (x - R(1, 3)) * 2 * (1 - x) ** R(3, 2) / 3) / sp.gamma(R(3, 2))
    assert not variance.atoms(sp.Dummy)
    assert_close(variance, sp.Integral((R(1, 3) - x) * future / sp.sqrt(x), (x, 0, 1)))


def test_a_symbol_that_decides_whether_the_queue_empties_is_a_condition():
    p = sp.Symbol("p", positive=True)

    def law(power):
        return ls.RestrictedQueue(1, EXPONENTIAL, speed=sp.Lambda(x, x**power), capacity=3).stationary()

    assert_close(ls.specialize(law(p).cdf(1), {p: 2}, given=law(p)), law(2).cdf(1))
    with pytest.raises(ls.ParameterError, match="p >= 1"):
        ls.specialize(law(p).cdf(1), {p: R(1, 2)}, given=law(p))
