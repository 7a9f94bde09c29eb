"""Nested integrals share tables of their inner functions, and the balls still hold the true values."""

from collections.abc import Callable

import pytest
import sympy as sp
from flint import acb, arb, fmpq

import levysym as ls
from levysym.calculus.causal import S, inverse
from levysym.calculus.integral import Integral
from levysym.numerics.precision import attempt, certain, working
from levysym.numerics.scope import Scope
from levysym.numerics.tabulation import Table

R = sp.Rational
x, y, z = sp.symbols("x y z", real=True)
BITS = 96
POINTS = [fmpq(k, 37) for k in range(1, 200)] + [fmpq(3, 2) ** -k for k in range(1, 250)]

FUNCTIONS: dict[str, Callable[[arb], arb]] = {
    "analytic": lambda d: d.sin() / (1 + d),
    "singular": lambda d: 1 / d.sqrt() + d.log(),
    "mildly singular": lambda d: 1 + d**7 * d.sqrt(),
    "steep": lambda d: (30 * d).exp(),
    "a thin layer at the kink": lambda d: 1 + d * (-d * 10**6).exp(),
    "a kink that is not listed": lambda d: 1 + abs(d - fmpq(7, 10)) ** 3,
    "a jump that is not listed": lambda d: arb(1 + (d > fmpq(17, 10))),
}


def looked_up(f: Callable[[arb], arb], repeats: int) -> tuple[list[acb], int]:
    """The values at the points in the last of these rounds, and how often f was computed in it."""
    owner, calls = Scope(), []

    def counted(point: fmpq, scope: Scope) -> acb:
        calls.append(point)
        return acb(f(arb(point)))

    table, inner = Table(counted, [fmpq(0)], owner), owner.sweeping(None).sweeping(None)
    for _ in range(repeats):
        calls.clear()
        values = [acb(table.value(p, inner, lambda p=p: counted(p, inner))) for p in POINTS]
    return values, len(calls)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_table_holds_the_function_in_narrow_balls(name):
    f = FUNCTIONS[name]
    with working(BITS):
        values, _ = looked_up(f, repeats=3)
    with working(4 * BITS):
        for point, value in zip(POINTS, values, strict=True):
            true = f(arb(point))
            assert value.real.contains(true), point
            assert value.rad() < (1 + abs(true)) * 2.0**-72, point


@pytest.mark.parametrize("name", ["analytic", "singular"])
def test_a_function_that_is_asked_for_often_is_computed_no_more(name):
    with working(BITS):
        assert looked_up(FUNCTIONS[name], repeats=4)[1] == 0


def power(point: sp.Expr, order: sp.Expr) -> sp.Expr:
    """point**(order − 1)·exp(−point)/Γ(order), known only by its transform. Convolution adds the orders."""
    return inverse((S + 1) ** -order, point)


def test_three_nested_convolutions_add_the_orders_within_a_small_budget():
    half = R(1, 2)
    first = Integral(power(y - z, half) * power(z, half), z, 0, y)
    second = Integral(power(x - y, half) * first, y, 0, x)
    third = Integral(power(3 - x, half) * second, x, 1, 3)
    direct = Integral((3 - x) ** -half * sp.sqrt(x) * 2 * sp.exp(-3) / sp.pi, x, 1, 3)
    ball = certain(third, 24, Scope(budget=250_000))
    assert certain(direct, 100) in ball


def test_a_narrow_peak_of_an_inner_integral_is_not_smoothed_away():
    inner = Integral(1 + sp.exp(-(10**8) * (y - R(17, 10)) ** 2), z, 0, sp.Max(y, 0))
    value = certain(Integral(inner, y, 1, 2), 30)
    assert certain(R(3, 2) + R(17, 10) * sp.sqrt(sp.pi) / 10**4, 100) in value


def test_the_value_at_a_point_does_not_depend_on_the_points_before_it():
    formula, shared = Integral(power(y, R(3, 2)), y, 1, x), Scope()
    attempt(lambda: shared.at({x: fmpq(3)})(formula), 64)
    later = attempt(lambda: shared.at({x: fmpq(2)})(formula), 64)
    alone = attempt(lambda: Scope().at({x: fmpq(2)})(formula), 64)
    assert (later.mid(), later.rad()) == (alone.mid(), alone.rad())


def test_work_beyond_the_budget_is_refused():
    nested = Integral(Integral(power(y - z, R(1, 2)) * power(z, R(1, 3)), z, 0, y), y, 1, 2)
    with pytest.raises(ls.PrecisionError, match="budget"):
        certain(nested, 53, Scope(budget=5000))


def test_with_three_layers_the_exits_and_the_discounted_time_add_up_to_one():
    """1 − q·E∫exp(−qt)dt is E exp(−q·T), and that is the sum over the two exits."""
    X, q = -ls.StableProcess(R(3, 2)) + ls.Drift(1), R(1, 5)
    layers = ls.Layers([X, X + ls.Drift(-R(1, 4)), X + ls.Drift(-R(1, 2))], [1, 2])
    path = ls.ControlledProcess(layers, R(5, 2), ls.Stop(0), ls.Stop(3))
    total = path.reward(q, q) + path.exit("lower", q) + path.exit("upper", q)
    assert certain(total, 30).contains(1)
