import pytest
import sympy as sp
from helpers import FAMILIES, R, alpha, assert_covers, every_family, x
from sympy import stats

import levysym as ls
from levysym.models import identities

MM1, BROWNIAN, ERLANG = FAMILIES["M/M/1"], FAMILIES["Brownian"], FAMILIES["Erlang"]


@every_family
def test_each_process_at_a_random_time(X):
    sample = ls.simulate(ls.Queue(X), 1, ls.Exponential(2), 1, effort=0.2)
    assert_covers(sample.lst(1), ls.Queue(X).transient(ls.Exponential(2), 1).lst(1))


# Each identity that is taken on trust, with models whose laws rest on it.
RESTING_ON = {
    identities.SCALE: [ls.Queue(FAMILIES["jump diffusion"], 2), ls.Queue(-ERLANG, 2)],
    identities.DYNKIN: [
        ls.HystereticQueue(ls.MG1(1, ls.Deterministic(1)), BROWNIAN, 1, 0),
        ls.HystereticQueue(ls.MG1(3, ls.Erlang(2, 3)), MM1, 2, 1),
    ],
    identities.REGENERATION: [ls.HystereticQueue(ls.BrownianMotion(0.5, 1), BROWNIAN, 2, 1, 3)],
    identities.COMPENSATION: [ls.HystereticQueue(ls.CompoundPoisson(1, ls.Exponential(1)), MM1, 2, 1)],
    identities.CROSSING: [
        ls.RestrictedQueue(2, ls.Uniform(0, 1), speed=sp.Lambda(x, 1 + x), balk_above=1, join=sp.Lambda(x, sp.exp(-x)))
    ],
    identities.SUPREMUM: [ls.CorrectedQueue(MM1, 1, ls.Complement(ls.PhaseType([1, 0], [[-2, 1], [0, -1]])))],
    identities.MARKOV: [ls.CorrectedQueue(ls.BrownianMotion(1, 1), 1, ls.ScaleBy(0.5))],
    identities.KENDALL: [ls.Queue(FAMILIES["fixed size"])],
    identities.IN_TIME: [ls.Queue(FAMILIES["jump diffusion"])],
    identities.SINGULARITY: [ls.CorrectedQueue(BROWNIAN, 2, ls.ResetTo(R(1, 4)))],
}
AT_TIME = {identities.KENDALL: R(3, 2), identities.IN_TIME: 2}  # the others are about the steady state
IDENTITIES = {name: value for name, value in vars(identities).items() if isinstance(value, identities.Identity)}


@pytest.mark.parametrize("identity", IDENTITIES.values(), ids=IDENTITIES)
def test_the_trusted_identities(identity):
    time = AT_TIME.get(identity)
    for model in RESTING_ON[identity]:
        sample, law = ls.simulate(model, 2, time), model.stationary() if time is None else model.transient(time)
        assert_covers(sample.mean(), law.mean())
        assert_covers(sample.cdf(R(3, 2)), law.cdf(R(3, 2)))
        if identity == identities.SINGULARITY:
            assert_covers(sample.sf(1), model.tail_asymptote(1))


def test_vacations_give_the_known_values():
    def sample(rate, **options):
        return ls.simulate(ls.RestrictedQueue(rate, ls.Exponential(2), **options), 1)

    assert_covers(sample(1, vacations=1).mean(), 1)
    assert_covers(sample(1, vacations=ls.Exponential(3)).cdf(1), 0.71164365203)
    assert_covers(sample(3, capacity=2, vacations=1).cdf(R(3, 2)), 0.54101970959)


@pytest.mark.parametrize(
    "options",
    [
        {"speed": sp.Lambda(x, 1 + x), "capacity": 2, "vacations": ls.Exponential(1)},
        {"balk_above": 1, "vacations": 2},
        {"patience": ls.Exponential(1), "capacity": 2, "vacations": 3},
    ],
    ids=["speed", "balking", "patience"],
)
def test_vacations_with_other_restrictions(options):
    model = ls.RestrictedQueue(2, ls.Exponential(2), **options)
    sample = ls.simulate(model, 1)
    assert_covers(sample.cdf(1), model.stationary().cdf(1))
    assert sample.atom(0).value == 0


@pytest.mark.parametrize("patience", ["patience", "sojourn_patience"])
def test_patience(patience):
    model = ls.RestrictedQueue(2, ls.Erlang(2, 2), capacity=3, **{patience: ls.Exponential(1)})
    assert_covers(ls.simulate(model, 3).join_probability(), model.join_probability())


@pytest.mark.parametrize(("jumps", "tilt"), [(ls.Lomax(3, 1), 1), (ls.Uniform(0, 1), -2)], ids=str)
def test_a_tilted_law(jumps, tilt):
    """The mean of the tilted process is −φ′(tilt)."""
    X = ls.CompoundPoisson(2, jumps)
    sample = ls.simulate(ls.Queue(X.tilted(tilt)), 1, 1, effort=0.5)
    assert_covers(sample.mean(), -X.exponent(alpha).diff(alpha).subs(alpha, tilt))


def test_a_tilt_that_rejection_cannot_draw():
    with pytest.raises(ls.ParameterError, match="bounded"):
        ls.simulate(ls.Queue(ls.CompoundPoisson(1, stats.Rayleigh("V", 1)).tilted(-1)), 1, 1)
    with pytest.raises(ls.LimitError, match="nearer to 0"):
        ls.simulate(ls.Queue(ls.CompoundPoisson(1, ls.Uniform(0, 1)).tilted(1000)), 1, 1)


def test_stable_input_in_steady_state():
    queue = ls.Queue(FAMILIES["stable"])
    sample = ls.simulate(queue, 1, effort=0.2)
    assert_covers(sample.cdf(1), queue.stationary().cdf(1))
    with pytest.raises(ls.PrecisionError, match="tail"):
        sample.mean()


def test_a_fixed_time_with_a_capacity():
    assert_covers(ls.simulate(ls.Queue(BROWNIAN, 2), 4, 1, 2).mean(), ls.Queue(BROWNIAN, 2).transient(1, 2).mean())


def test_the_seed_decides():
    first, again, other = (ls.simulate(ls.Queue(BROWNIAN), seed).mean() for seed in (1, 1, 2))
    assert first == again != other


def test_a_claim_can_be_held_against_it():
    paper, estimate = ls.Derivation("A note"), ls.simulate(ls.Queue(MM1), 1).mean()
    paper.claim("right", R(1, 2), estimate)
    paper.claim("wrong", R(11, 20), estimate)
    assert [result.status for result in paper.check()] == ["supported", "refuted"]


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ((ls.Queue(ls.MG1(3, ls.Exponential(1))), 1), ls.UnstableError),
        ((ls.Queue(ls.LevyProcess()), 1), ls.ParameterError),
        ((ls.Queue(ls.BrownianMotion(-x)), 1), ls.ParameterError),
        ((ls.Queue(MM1), "1"), ls.ParameterError),
        ((ls.Queue(MM1), 1, -1), ls.ParameterError),
        ((ls.Queue(MM1), 1, 10**9), ls.LimitError),
        ((ls.RestrictedQueue(1, ls.Exponential(2), vacations=1e-6), 1), ls.LimitError),
        ((ls.Queue(MM1, 1), 1, 1, 2), ls.ParameterError),
        ((MM1, 1), ls.ParameterError),
    ],
)
def test_bad_input(arguments, error):
    with pytest.raises(error):
        ls.simulate(*arguments)
