import pytest
import sympy as sp
from helpers import FAMILIES, R, assert_close, every_family, q, x

import levysym as ls
from levysym import ControlledProcess, Layers, Reflect, Stop

u, gap, overshoot = sp.symbols("u gap overshoot", real=True)
RISK, BROWNIAN, STABLE = -ls.MG1(1, ls.Exponential(1), R(3, 2)), ls.BrownianMotion(), -ls.StableProcess(R(3, 2))
HEAVY = -ls.MG1(1, ls.Lomax(R(5, 2), 1), 2)


def on(condition):
    return sp.Lambda(u, sp.Piecewise((1, condition), (0, True)))


def penalty(w):
    return sp.Lambda((gap, overshoot), w)


@every_family
def test_the_exits_add_up_to_the_discount(X):
    model = ControlledProcess(-X, 1, Stop(0, checks=2), Stop(2))
    assert_close(model.exit("lower", 1) + model.exit("upper", 1), 1 - model.reward(1, 1))


@every_family
def test_the_level_balances_its_input_and_its_pushes(X):
    """Itô's formula for exp(−t)·U(t)."""
    model = ControlledProcess(X, 1, Reflect(0), Reflect(2))
    drift, mean = (
        ControlledProcess(X, 0).reward(sp.Lambda(u, u), 1),
        ls.Queue(X, 2).transient(ls.Exponential(1), 1).mean(),
    )
    assert_close(1 + drift + model.regulator("lower", 1) - model.regulator("upper", 1), mean)


@pytest.mark.parametrize("name", ["Erlang", "gamma process", "stable"])
def test_threshold_dividends_balance(name):
    """The same formula, with the drift that the upper layer takes away."""
    X = -FAMILIES[name]
    model = ControlledProcess(Layers([X, X + ls.Drift(-R(1, 4))], [1]), R(3, 2), Reflect(0), Reflect(2))
    drift = ControlledProcess(X, 0).reward(sp.Lambda(u, u), 1)
    pushes = model.regulator("lower", 1) - model.regulator("upper", 1)
    assert_close(R(3, 2) + drift - model.reward(on(u > 1), 1) / 4 + pushes, model.reward(sp.Lambda(u, u), 1))


@pytest.mark.slow
def test_irrational_levels():
    X = -FAMILIES["gamma process"]

    def dividends(level, barrier):
        layers = Layers([X, X + ls.Drift(-R(1, 4))], [level])
        return ControlledProcess(layers, 2, Stop(0), Reflect(barrier)).regulator("upper", 1)

    assert_close(dividends(sp.sqrt(2), sp.pi), dividends(sp.N(sp.sqrt(2), 20), sp.N(sp.pi, 20)))


def test_a_penalty_with_a_jump_in_the_overshoot():
    """The deficit of exponential claims is exponential."""
    model = ControlledProcess(RISK, x, Stop(0))
    within = model.penalty("lower", penalty(sp.Piecewise((1, overshoot <= 2), (0, True))), q)
    assert ls.verify(within, (1 - sp.exp(-2)) * model.exit("lower", q)).status == "proved"


def test_a_claim_of_a_fixed_size_counts_at_its_size():
    model = ControlledProcess(-FAMILIES["fixed size"], R(1, 2), Stop(0))
    at_least, above = (
        model.penalty("lower", penalty(sp.Piecewise((1, condition), (0, True))))
        for condition in (gap + overshoot >= 1, gap + overshoot > 1)
    )
    assert_close(at_least, model.exit("lower"))
    assert above == 0


def test_the_two_routes_of_a_penalty_agree():
    model = ControlledProcess(-FAMILIES["gamma process"], 1, Stop(0), Stop(2))
    disguised = model.penalty("lower", penalty(overshoot * (sp.cos(gap) ** 2 + sp.sin(gap) ** 2)), 1)
    assert_close(disguised, model.penalty("lower", penalty(overshoot), 1))


def test_theta_may_be_the_right_inverse():
    X, G = ls.MG1(1, ls.Erlang(3, 1), 4), ls.LevyProcess()
    model, rate = ControlledProcess(-X, 1, Stop(0)), X.exponent(1)
    nearby = model.exit("lower", rate, 1 + R(1, 10**20))
    assert_close(model.exit("lower", rate, 1), nearby)
    assert_close(ls.specialize(ControlledProcess(-G, 1, Stop(0)).exit("lower", rate, 1), {G: X}), nearby)


@pytest.mark.parametrize(
    ("value", "true"),
    [
        (lambda: ControlledProcess(RISK, 1).reward(-1), -sp.oo),
        (lambda: ControlledProcess(RISK, 1).reward(0), 0),
        (lambda: ControlledProcess(RISK, 1).reward(sp.Lambda(u, sp.exp(2 * u)), 1), sp.oo),
        (lambda: ControlledProcess(RISK, 1).reward(sp.Lambda(u, -sp.exp(-u)), 1), -sp.oo),
        (lambda: ControlledProcess(RISK, 1).reward(sp.Lambda(u, 1 / (1 + abs(u)))), sp.oo),
        (lambda: ControlledProcess(BROWNIAN, 1).reward(sp.Lambda(u, sp.exp(-(u**2)))), sp.oo),
        (lambda: ControlledProcess(BROWNIAN, 1, Reflect(0), Reflect(2)).reward(sp.Lambda(u, u - R(3, 2))), -sp.oo),
        (lambda: ControlledProcess(BROWNIAN, 1, Stop(0)).mean_time(), sp.oo),
        (lambda: ControlledProcess(BROWNIAN, 0, Stop(0)).mean_time(), 0),
        (lambda: ControlledProcess(RISK, 1, Reflect(0), Reflect(2)).reward(on(u >= 2)), sp.oo),
        (lambda: ControlledProcess(RISK, 1, Reflect(0), Reflect(2)).reward(on(u > 2)), 0),
        (lambda: ControlledProcess(RISK, 1, Reflect(0), Reflect(2)).reward(on(u >= 2), on(u >= 2)), 1),
        (lambda: ControlledProcess(RISK, 1, Stop(0)).penalty("lower", penalty(gap * sp.exp(overshoot))), sp.oo),
        (lambda: ControlledProcess(HEAVY, 1, Stop(0)).penalty("lower", penalty(overshoot**2)), sp.oo),
        (lambda: ControlledProcess(HEAVY, 1, Stop(0)).penalty("lower", penalty(gap * overshoot)), sp.oo),
        (lambda: ControlledProcess(STABLE, 1, Reflect(0), Reflect(2)).regulator("lower", 1, 2), sp.oo),
        (lambda: ControlledProcess(STABLE, 1, Stop(0)).exit("lower"), 1),
        (lambda: ControlledProcess(STABLE, 0, Stop(0)).creeping("lower", 1), 1),
        (lambda: ControlledProcess(STABLE, 1, Stop(0), Reflect(0)).regulator("upper", 1), 1),
        (lambda: ControlledProcess(STABLE, -3, Reflect(0), Stop(0)).regulator("lower", 1, 2), 9),
        (lambda: ControlledProcess(BROWNIAN, 0, Reflect(-1), Reflect(1)).stationary().ppf(0.5), 0),
        (lambda: ControlledProcess(RISK, 0, None, Reflect(0)).stationary().ppf(R(2, 3)), 0),
        (
            lambda: (
                ControlledProcess(ls.BrownianMotion(x - 2, 2), 1, Reflect(0)).reward(sp.Lambda(u, u - 1)).subs(x, 3)
            ),
            sp.oo,
        ),
        # It rests at 0 and is paid 3/2 a unit of time, until the first claim or the discount ends that.
        (lambda: ControlledProcess(RISK, 1, Stop(0), Reflect(0)).regulator("upper", 1), 1 + R(3, 2) / 2),
        (lambda: ControlledProcess(RISK, -1, Stop(0)).penalty("lower", penalty(gap + 3 * overshoot)), 2),
        (lambda: ControlledProcess(RISK, 1, Stop(0, checks=1)).creeping("lower"), 0),
        (lambda: ControlledProcess(RISK, 3, None, Stop(2)).creeping("upper"), 0),
    ],
)
def test_by_definition(value, true):
    assert value() == true


def test_symbolic_levels_may_come_in_any_order():
    start, step, barrier = sp.symbols("x a b")

    def dividends(start, step, barrier):
        rate = sp.Lambda(u, sp.Piecewise((1, u < step), (R(1, 2), True)))
        layers = Layers([RISK, RISK + ls.Drift(-R(1, 4))], [1])
        return ControlledProcess(layers, start, Stop(0), Reflect(barrier)).regulator("upper", rate)

    general = dividends(start, step, barrier)
    for point in [(-1, 1, 2), (3, -1, 2), (1, 1, 1), (R(1, 2), 2, 2), (2, 3, 2), (1, R(1, 2), 3), (0, 1, R(1, 2))]:
        assert_close(general.subs(dict(zip((start, step, barrier), point, strict=True))), dividends(*point))


def test_one_level_written_in_two_ways():
    def value(level, step):
        layers = Layers([RISK, RISK + ls.Drift(-R(1, 4))], [level])
        return ControlledProcess(layers, 1).reward(on(u < step), 1)

    assert_close(value((x + 1) ** 2, x**2 + 2 * x + 1).subs(x, 1), value(4, 4))
    assert_close(value(x**2 + 2 * x + 1, (x + 1) ** 2).subs(x, 1), value(4, 4))


def test_many_layers_stay_short_and_keep_their_derivative():
    def ruin(count, rate):
        layers = Layers([RISK + ls.Drift(-R(i % 3, 10)) for i in range(count)], [R(i, 4) for i in range(1, count)])
        return ControlledProcess(layers, 1, Stop(0)).exit("lower", rate)

    assert len(str(ruin(40, q))) < 2.5 * len(str(ruin(20, q)))
    step = R(1, 10**20)
    assert_close(ruin(8, q).diff(q).subs(q, 1), (sp.N(ruin(8, 1 + step), 50) - sp.N(ruin(8, 1), 50)) / step)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_steady_law_agrees_with_itself(sign):
    X = -FAMILIES["Erlang"] if sign > 0 else FAMILIES["Erlang"]
    layers = Layers([X, X + ls.Drift(-R(1, 4))], [0])
    law = ControlledProcess(layers, 0, *(None, Reflect(sign))[::sign]).stationary()
    for point in (-R(1, 2), R(1, 2)):
        assert_close(law.pdf(point), law.cdf(u).diff(u).subs(u, point))
        assert_close(law.cdf(point) + law.sf(point), 1)
    assert_close(law.atom(sign), law.cdf(sign) - law.cdf(sign - R(1, 10**30)))
    inside, in_the_atom = (R(1, 100), R(99, 100))[::sign]
    assert_close(law.cdf(law.ppf(inside)), inside)
    assert law.ppf(in_the_atom) == sign
    assert_close(law.mean(), (1 - law.lst(R(1, 10**20))) * 10**20)
    assert law.lst(10 * sign) == sp.oo


def test_the_hysteretic_loss_rate_balances_the_work():
    """With a constant speed of 1 the work that is done is the time that the server is busy."""
    queue = ls.HystereticQueue(ls.MG1(2, ls.Erlang(2, 3)), ls.MG1(1, ls.Uniform(0, 1)), 2, 1, 3)
    offered = queue.stage_probability(1) * R(4, 3) + queue.stage_probability(2) * R(1, 2)
    assert_close(queue.loss_rate(), offered - (1 - queue.stationary().atom(0)))
    X = FAMILIES["jump diffusion"]
    assert_close(ls.HystereticQueue(X, X, 2, 1, 3).loss_rate(), ls.Queue(X, 3).loss_rate())
    with pytest.raises(ls.ParameterError, match="finite capacity"):
        ls.HystereticQueue(X, X, 2, 1).loss_rate()


RUIN = ControlledProcess(RISK, 1, Stop(0))


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: ControlledProcess(RISK, 1, Stop(2), Stop(1)), ls.ParameterError, "at most upper"),
        (lambda: ControlledProcess(RISK, 1, 0), ls.ParameterError, "None, Stop"),
        (lambda: ControlledProcess(ls.GammaProcess(1, 1), 1), ls.ParameterError, "monotone"),
        (lambda: Layers([RISK] * 3, [2, 1]), ls.ParameterError, "Sort the levels"),
        (lambda: Layers([RISK] * 2, [1, 2]), ls.ParameterError, "2 layers need 1"),
        (lambda: Layers([RISK, -RISK], [1]), ls.ParameterError, "the other way"),
        (lambda: Layers([RISK, RISK + BROWNIAN], [1]), ls.ParameterError, "drift only"),
        (lambda: Layers([RISK] * 101, range(100)), ls.LimitError, "limit is 100"),
        (lambda: Stop(0, checks=0), ls.ParameterError, "checks is 0"),
        (lambda: RUIN.exit("left"), ls.ParameterError, '"lower" or "upper"'),
        (lambda: RUIN.exit("lower", -1), ls.ParameterError, "q is -1"),
        (lambda: RUIN.exit("lower", 0, -1), ls.ParameterError, "theta is -1"),
        (lambda: RUIN.exit("lower", sp.Lambda(u, sp.Piecewise((1, u < 1)))), ls.ParameterError, "no value"),
        (lambda: RUIN.creeping("upper"), ls.ParameterError, "needs a Stop"),
        (lambda: RUIN.regulator("lower"), ls.ParameterError, "needs a Reflect"),
        (lambda: RUIN.penalty("lower", sp.Lambda(u, u)), ls.ParameterError, "gap, overshoot"),
        (
            lambda: ControlledProcess(BROWNIAN, 1, Stop(0)).penalty("lower", penalty(1 / gap)),
            ls.ParameterError,
            "creep",
        ),
        (
            lambda: RUIN.exit("lower", sp.Lambda(u, sp.Piecewise((sp.oo, u < 1), (0, True)))),
            ls.ParameterError,
            "finite",
        ),
        (lambda: RUIN.reward(abs), ls.ParameterError, "Python function"),
        (lambda: RUIN.reward(sp.Lambda(u, sum(abs(u - i) for i in range(101)))), ls.LimitError, "100 steps"),
        (lambda: RUIN.stationary(), ls.ParameterError, "no steady state"),
        (lambda: RUIN.derivation("ruin"), ls.ParameterError, "one of exit"),
        (lambda: ControlledProcess(RISK, 1, Reflect(0)).stationary(), ls.UnstableError, "1/2"),
        (lambda: ControlledProcess(RISK, 1, Reflect(0)).regulator("lower", 1, 0), ls.ParameterError, "moment is 0"),
        (lambda: ControlledProcess(BROWNIAN, 1).reward(sp.Lambda(u, u)), ls.ParameterError, "does not exist"),
        (lambda: ls.MG1(1, ControlledProcess(RISK, 0, None, Reflect(1)).stationary()), ls.ParameterError, "at least 0"),
        (
            lambda: ControlledProcess(Layers([STABLE + ls.Drift(i) for i in range(9)], range(8)), 1).reward(1, 1),
            ls.LimitError,
            "nests",
        ),
    ],
)
def test_bad_input(make, error, words):
    with pytest.raises(error, match=words):
        make()
