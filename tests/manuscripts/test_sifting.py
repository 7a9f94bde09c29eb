"""What spares the judge work. None of it may cost a proof or an excuse."""

import math

import pytest
import sympy as sp
from helpers import claims_of

from levysym.calculus.integral import Integral, Sum
from levysym.calculus.limit import Limit
from levysym.chance.binders import in_usual_form, set_apart
from levysym.chance.notes import Notes
from levysym.chance.randomness import Randomness
from levysym.checking.statement import Statement
from levysym.manuscripts.assumptions import fails_under
from levysym.manuscripts.grounds import Grounds, Held, Premise
from levysym.manuscripts.reasoning.floats import NoFloatError
from levysym.manuscripts.reasoning.rulebook import Rulebook
from levysym.manuscripts.reasoning.rules import Rule, Step
from levysym.manuscripts.reasoning.search import MOST_BOUND_TURNS, Search, State
from levysym.manuscripts.reasoning.sifting import plainly_fails
from levysym.manuscripts.reasoning.trials import trial
from levysym.manuscripts.reasoning.world import World
from levysym.proving.unknowns import with_unknowns

x, y, p, q = sp.symbols("x y p q", positive=True)
n = sp.Symbol("n", positive=True, integer=True)
j, k = sp.symbols("j k")
f = sp.Function("f")
KINKED = Integral.of(sp.Abs(y - sp.Rational(1, 3)), y, 0, 1)  # it is 5/18


@pytest.fixture
def world():
    return World(Randomness(frozenset()))


@pytest.mark.parametrize(
    ("lhs", "sign", "rhs", "given", "fails"),
    [
        (Sum.of(k, k, 1, n), "==", n * (n - 1) / 2, [], True),
        (Sum.of(k, k, 1, n), "==", n * (n + 1) / 2, [], False),
        (Sum.of(f(k), k, 0, sp.oo), "==", Sum.of(f(k), k, 1, sp.oo), [], True),
        (Sum.of(f(k), k, 0, sp.oo), "==", f(0) + Sum.of(f(k), k, 1, sp.oo), [], False),
        (Sum.of(f(k), k, 0, sp.oo), "==", 1, [sp.Eq(Sum.of(f(k), k, 0, sp.oo), 1)], False),
        (Sum.of(p**k, k, 0, sp.oo), "==", 1 / q, [sp.Eq(p + q, 1)], False),
        (Sum.of(1 / k**2, k, 1, sp.oo), "==", sp.pi**2 / 6, [], False),  # the grid ends too soon
        (Sum.of(Sum.of(1 / k**2, k, 1, sp.oo) / 2**j, j, 1, sp.oo), "==", sp.pi**2 / 6, [], False),
        (KINKED, "==", sp.Rational(5, 18), [], False),
        (KINKED, "==", sp.Rational(1, 2), [], True),
        (x**2, ">=", x, [], True),
        (x**2, ">=", x, [x > 1], False),
        (x**2, "<=", x, [x < 1], False),
    ],
    ids=str,
)
def test_only_what_is_false_under_its_conditions_is_kept_from_the_prover(lhs, sign, rhs, given, fails):
    assert plainly_fails(Statement.of(lhs, rhs, given, sign)) is fails


def test_an_integral_with_a_kink_may_equal_only_what_is_near_it(world):
    assert math.isnan(world.in_doubles(KINKED, {}))
    assert world.may_equal(KINKED, {}, 5 / 18)
    assert not world.may_equal(KINKED, {}, 1 / 3)
    assert world.may_equal(1000 * KINKED - 277, {}, 1000 * 5 / 18 - 277)  # the error grows with the cancellation


def test_a_trial_function_has_the_same_value_in_doubles_and_as_a_formula():
    function = trial("f", 2)
    assert function(0.5, 3.0) == pytest.approx(float(function.formula([sp.S.Half, sp.S(3)])), rel=1e-13)


def test_doubles_give_a_limit_only_where_it_has_settled(world):
    assert world.in_doubles(Limit(with_unknowns(2 + f(x) / x), x, sp.oo, -1), {}) == 2
    for body in (f(1 / x), f(1) * sp.sin(x), (1 + 1 / x) ** x):
        with pytest.raises(NoFloatError):
            world.in_doubles(Limit(with_unknowns(body), x, sp.oo, -1), {})


def test_doubles_give_a_deep_nest_of_finite_sums(world):
    nest = sp.S.One
    for _ in range(5):
        nest = Sum.of(nest.xreplace({n: k}), k, 1, n)
    assert world.in_doubles(nest, {n: sp.S(4)}) == math.comb(8, 5)


def test_a_relation_that_would_excuse_a_link_is_not_sifted_out():
    gap = (p + q) ** n - 1
    assert not fails_under({q: 1 - p}, gap)
    assert fails_under({q: 1 / p}, gap)
    assert not fails_under({q: p - 1}, gap)  # no point with a positive q is at hand


def test_equal_nests_have_one_usual_form():
    nest = Sum.of(Sum.of(f(j, k), j, 0, k) + Sum.of(f(j), j, k, n), k, 0, n)
    apart = set_apart(nest)
    assert apart != nest
    assert in_usual_form(apart) == in_usual_form(nest) == nest


def test_the_usual_form_captures_no_free_variable():
    inner = Sum.of(f(k), k, 0, n)
    usual = in_usual_form(set_apart(Sum.of(f(k, x), k, 0, n)).xreplace({x: inner.variable}))
    assert usual.free_symbols == {n, inner.variable}


def test_a_remembered_replacement_brings_its_notes_each_time():
    class Doubling(Rule):
        calls = 0

        def replacement(self, unknown, site, notes):
            if unknown != p:
                return None
            self.calls += 1
            notes.suppose(p < 1)
            return 2 * q

    step = Step(rule := Doubling(), p)
    for other in (x, y):
        assert step.applied(sp.exp(p) + other, notes := Notes()) == sp.exp(2 * q) + other
        assert list(notes.supposed) == [p < 1]
    assert rule.calls == 1


@pytest.mark.parametrize(
    "text",
    [
        r"Let \[ a_n = 2a_{n-1} + 1, \quad n \ge 1, \] and \[ b_n = a_n + 1. \] Hence \[ b_{n+5} = 32b_n. \]",
        r"We have \[ G(x+1) = x G(x), \] and \[ G(1/2) = c. \] Hence \[ G(9/2) = 105c/16. \]",
    ],
)
def test_a_recursion_on_a_free_index_is_followed_as_far_as_it_takes(tmp_path, text):
    (tmp_path / "paper.tex").write_text(text)
    assert claims_of(tmp_path / "paper.tex")[-1]["status"] in ("proved", "supported")


def test_a_recursion_under_a_sum_stops_and_leaves_the_search_incomplete():
    lhs, rhs, total = with_unknowns(sp.Tuple(f(n), 1 + Sum.of(f(k) / (k + n), k, 1, q), Sum.of(f(k), k, 1, q)))
    premise = Premise(lhs, rhs, "line 1", quantified=frozenset({n}))
    grounds = Grounds(total, x, (Held(premise, 0),), (), (), (), ())
    states = list(search := Search(State.of(Rulebook(grounds), grounds.lhs, grounds.rhs)))
    assert max(len(state.steps) for state in states) == MOST_BOUND_TURNS
    assert not search.is_complete
    assert not search.ends
