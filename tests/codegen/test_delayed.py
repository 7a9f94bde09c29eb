"""Transforms with delays, from kink to kink, against `N`, which adds one term for each kink."""

import numpy as np
import pytest
import sympy as sp
from helpers import FAMILIES, R
from hypothesis import given
from hypothesis import strategies as st

import levysym as ls
from levysym.codegen.evaluation import TOLERANCE
from levysym.codegen.program import program

x, p = sp.symbols("x p", positive=True)
FIXED = FAMILIES["fixed size"]
FORMULAS = {
    "W": lambda: FIXED.W(x, p),
    "Z": lambda: FIXED.Z(x, p),
    "slope": lambda: FIXED.W(x, p).diff(x),
    "tail": lambda: ls.Queue(ls.MG1(p / 2, ls.Deterministic(1))).stationary().sf(x),
    "a symbolic size": lambda: ls.MG1(R(1, 2), ls.Deterministic(p)).W(x),
    "two delays": lambda: ls.MG1(p, ls.Uniform(R(1, 2), R(4, 3))).W(x),
    "with diffusion": lambda: (FIXED + ls.BrownianMotion(0, p)).W(x, 1),
    "with phases": lambda: (FIXED + ls.CompoundPoisson(p, ls.Erlang(3, 5))).W(x),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_it_agrees_with_N_at_kinks_and_far_out(name):
    formula = FORMULAS[name]()
    f = ls.lambdify((x, p), formula)

    @given(st.sampled_from([1, 2, 3, 14]), st.sampled_from([0, 1e-15, -1e-15, -1e-9, 0.3]), st.sampled_from([0.5, 1.5]))
    def agrees(kink, beside, parameter):
        true = sp.N(formula.subs({x: R(str(kink + beside)), p: R(str(parameter))}), 30)
        assert f(kink + beside, parameter) == pytest.approx(float(true), rel=1e-11, abs=0)

    agrees()


@pytest.mark.parametrize("name", [name for name in FORMULAS if name != "tail"])  # which cancels outside the kernel
def test_the_kernel_itself_answers(name):
    value, error = program((x, p), FORMULAS[name](), np.float64)(np.array([0.2, 1.7, 12.9]), np.float64(1.5))
    assert (error * 2.0**-53 < TOLERANCE * abs(value)).all()


def test_a_jump_is_not_decided_by_rounding():
    formula = ls.MG1(1, ls.Deterministic(R(1, 10))).W(3 * x).diff(x)
    points = [0.03333333333333333, 0.03333333333333334]
    true = [float(sp.N(formula.subs(x, R(str(point))), 30)) for point in points]
    assert true[0] > 2 * true[1]
    assert ls.lambdify(x, formula)(points) == pytest.approx(true, rel=1e-11)


def test_an_irrational_delay_and_a_point_past_all_kinks_go_to_balls():
    for process, level in ((ls.MG1(R(1, 2), ls.Deterministic(sp.sqrt(2))), 3), (FIXED, 150)):
        assert ls.lambdify(x, process.W(x))(level) == pytest.approx(float(sp.N(process.W(level))), rel=1e-11)
