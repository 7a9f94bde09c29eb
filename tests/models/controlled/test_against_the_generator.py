"""Random problems, held against the generator equation solved as differential equations."""

from dataclasses import dataclass

import generator_equation
import mpmath as mp
import pytest
import sympy as sp
from helpers import R, assert_close
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import levysym as ls

u, gap, overshoot = sp.symbols("u gap overshoot", real=True)
LOW, CHECKS, NO_SOURCE = 0, 2, (0, 0, 0, 0)
one_of = st.sampled_from


@dataclass(frozen=True)
class Problem:
    """Stated for jumps that point down. With `sign` −1 the model is its mirror image."""

    variance: sp.Expr
    phases: tuple
    drifts: list
    levels: list
    bottom: str
    top: str
    high: int
    start: sp.Expr
    rates: tuple
    step: sp.Expr
    sign: int

    @property
    def model(self):
        jumps = ls.CompoundPoisson(1, ls.Hypoexponential(self.phases)) if self.phases else ls.Drift(0)
        inputs = [ls.BrownianMotion(-drift, self.variance) + jumps for drift in self.drifts]
        processes = [-X if self.sign > 0 else X for X in inputs][:: self.sign]
        layers = ls.Layers(processes, [self.sign * level for level in self.levels][:: self.sign])
        ends = self._boundary(self.bottom, LOW), self._boundary(self.top, self.high)
        return ls.ControlledProcess(layers, self.sign * self.start, *ends[:: self.sign])

    def _boundary(self, kind, level):
        level *= self.sign
        return {"stop": ls.Stop(level), "reflect": ls.Reflect(level), "checks": ls.Stop(level, CHECKS)}.get(kind)

    def side(self, end):
        return "lower" if (end == "bottom") == (self.sign > 0) else "upper"

    @property
    def q(self):
        return sp.Lambda(u, sp.Piecewise((self.rates[0], self.sign * u < self.step), (self.rates[1], True)))

    def assert_is(self, value, source=lambda y: NO_SOURCE, cuts=(), bottom_pay=None, top_pay=0):
        def killing(y):
            is_checked = (self.bottom == "checks" and y < LOW) or (self.top == "checks" and y > self.high)
            return float(self.rates[0 if y < self.step else 1]) + CHECKS * is_checked

        def drift(y):
            return float(self.drifts[sum(1 for level in self.levels if level < y)])

        bottom = {"stop": (LOW, "stop", bottom_pay), "reflect": (LOW, "reflect", bottom_pay or 0)}.get(self.bottom)
        top = (self.high, self.top, top_pay) if self.top in ("stop", "reflect") else None
        noise = generator_equation.Noise(float(self.variance), int(bool(self.phases)), self.phases)
        levels = [float(level) for level in (*self.levels, self.step, LOW, self.high, *cuts)]
        true = generator_equation.value(noise, float(self.start), levels, drift, killing, source, bottom, top)
        assert_close(value, sp.Float(true, 30), digits=12)


@st.composite
def problems(draw, bottoms=("stop", "reflect", "checks", "open"), tops=("stop", "reflect", "checks", "open")):
    phases = draw(one_of([(), (2,), (3, 3), (2, 4), (4, 4, 4)]))
    variance = draw(one_of([0, R(1, 2), 2] if phases else [1, 2]))
    levels = sorted(draw(st.sets(st.integers(-3, 7), max_size=3)))
    speeds = one_of([-1, 0, R(1, 2), 1] if variance else [R(1, 2), R(3, 4), 1, 2])
    return Problem(
        sp.S(variance),
        phases,
        [draw(speeds) for _ in range(len(levels) + 1)],
        [R(level, 2) for level in levels],
        draw(one_of(bottoms)),
        draw(one_of(tops)),
        draw(one_of([2, 3])),
        draw(one_of([R(1, 4), 1, R(3, 2)])),
        (draw(one_of([1, 2])), draw(one_of([1, 2]))),
        draw(one_of([R(-3, 4), R(1, 4), R(5, 4), R(15, 4)])),
        draw(one_of([1, -1])),
    )


@given(problems(bottoms=("stop", "checks")), one_of([0, R(1, 2), 1, 2]))
def test_the_exit_by_a_jump(problem, theta):
    def checks(y):
        return (0, 0, CHECKS, float(theta)) if problem.bottom == "checks" and y < LOW else NO_SOURCE

    problem.assert_is(problem.model.exit(problem.side("bottom"), problem.q, theta), checks, bottom_pay=float(theta))


@given(problems(tops=("stop", "checks")), one_of([0, 1]))
def test_the_exit_without_a_jump(problem, theta):
    def checks(y):
        is_beyond = problem.top == "checks" and y > problem.high
        return (0, 0, CHECKS * mp.exp(theta * problem.high), -theta) if is_beyond else NO_SOURCE

    problem.assert_is(problem.model.exit(problem.side("top"), problem.q, theta), checks, top_pay=1)


@given(problems(), one_of(["bottom", "top"]))
def test_the_push(problem, end):
    assume(getattr(problem, end) == "reflect")
    problem.assert_is(problem.model.regulator(problem.side(end), problem.q), **{f"{end}_pay": 1})


def reward_in_two_parts(problem, cut, disguise):
    level = problem.sign * u
    f = sp.Piecewise(((1 + 2 * level + sp.exp(level / 8)) * disguise, level <= cut), (3 * disguise, True))
    value = problem.model.reward(sp.Lambda(u, f), problem.q)
    problem.assert_is(value, lambda y: (1, 2, 1, 0.125) if y <= cut else (3, 0, 0, 0), [cut])


@given(problems(), one_of([-1, R(1, 2), 4]))
def test_a_reward(problem, cut):
    reward_in_two_parts(problem, cut, 1)


@settings(max_examples=5)
@given(problems())
def test_a_reward_that_is_integrated(problem):
    reward_in_two_parts(problem, R(1, 2), sp.cos(u) ** 2 + sp.sin(u) ** 2)


@given(problems(bottoms=("stop",), tops=("stop", "reflect")))
@pytest.mark.slow
def test_a_penalty_that_is_integrated(problem):
    w = sp.Lambda((gap, overshoot), sp.exp(-overshoot) * (sp.cos(gap) ** 2 + sp.sin(gap) ** 2))
    problem.assert_is(problem.model.penalty(problem.side("bottom"), w, problem.q), bottom_pay=1)
