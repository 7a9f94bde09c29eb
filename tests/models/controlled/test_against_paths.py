"""Each pair of boundaries, held against the simulator."""

import itertools

import pytest
import sympy as sp
from helpers import FAMILIES, R, assert_covers

import levysym as ls

u, gap, overshoot = sp.symbols("u gap overshoot", real=True)
KINDS = {
    "open": lambda level: None,
    "stop": ls.Stop,
    "checks": lambda level: ls.Stop(level, checks=2),
    "reflect": ls.Reflect,
}
X = ls.MG1(2, ls.Erlang(2, 3), R(3, 2))
PROCESSES = {
    "risk": ls.Layers([-X, -X + ls.Drift(-R(1, 2))], [R(3, 2)]),
    "queue with noise": X + ls.BrownianMotion(0, R(1, 2)),
}
Q = sp.Lambda(u, sp.Piecewise((1, u < R(1, 2)), (R(1, 2), True)))


def questions(model):
    yield "reward", sp.Lambda(u, sp.Piecewise((1, u < R(1, 2)), (u, u < 3), (3, True))), Q
    for side, boundary in (("lower", model.lower), ("upper", model.upper)):
        if isinstance(boundary, ls.Stop):
            yield "penalty", side, sp.Lambda((gap, overshoot), 1 + gap**2 + overshoot), Q
        if isinstance(boundary, ls.Reflect):
            yield "regulator", side, Q


# With noise a simulation takes seconds, so a quick run takes each kind once on each side.
QUICK = {("open", "reflect"), ("stop", "checks"), ("checks", "open"), ("reflect", "stop")}
PAIRS = [
    pytest.param(name, *pair, marks=[pytest.mark.slow] * (name != "risk" and pair not in QUICK))
    for name in PROCESSES
    for pair in itertools.product(KINDS, KINDS)
]


@pytest.mark.parametrize(("name", "lower", "upper"), PAIRS)
def test_each_pair(name, lower, upper):
    model = ls.ControlledProcess(PROCESSES[name], 1, KINDS[lower](0), KINDS[upper](2))
    sample = ls.simulate(model, 1, effort=0.5 if lower == "reflect" else 0.25)  # the push there varies most
    for method, *arguments in questions(model):
        assert_covers(getattr(sample, method)(*arguments), getattr(model, method)(*arguments), width=0.1)


@pytest.mark.parametrize("name", ["fixed size", "gamma process", "tempered stable"])
def test_other_exponents(name):
    layers = ls.Layers([-FAMILIES[name], -FAMILIES[name] + ls.Drift(-R(1, 4))], [1])
    model = ls.ControlledProcess(layers, R(3, 2), ls.Stop(0, checks=1), ls.Reflect(2))
    assert_covers(ls.simulate(model, 1, effort=0.6).regulator("upper", 1), model.regulator("upper", 1), width=0.1)


def test_a_steady_state_on_the_whole_line():
    model = ls.ControlledProcess(ls.Layers([-X + ls.Drift(1), -X + ls.Drift(-1)], [0]), 0)
    sample, law = ls.simulate(model, 1), model.stationary()
    assert_covers(sample.cdf(-1), law.cdf(-1), width=0.1)
    assert_covers(sample.moment(2), law.moment(2), width=0.1)
