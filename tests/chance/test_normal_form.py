"""The normal form against the definitions, under small joint laws."""

import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from levysym.calculus.expectation import NOTHING, ChanceOf, CovarianceOf, IndicatorOf, MeanOf, VarianceOf
from levysym.chance.closing import closed
from levysym.chance.finite import FiniteLaw
from levysym.chance.normal_form import NormalForm
from levysym.chance.notes import Notes
from levysym.chance.randomness import Randomness

X, Y, Z, a, s = sp.symbols("X Y Z a s")
RANDOMNESS = Randomness(frozenset("XYZ"))
POINTS = [(0, 1, 1), (1, 1, 2), (2, 0, 1), (1, 2, 0), (-1, 1, 1), (2, 2, 0), (1, 0, 2), (0, 0, 0), (1, 1, 1), (3, 1, 0)]
LAW = FiniteLaw(tuple(dict(zip((X, Y, Z), map(sp.S, point), strict=True)) for point in POINTS))

letters = st.sampled_from([X, Y, Z, X + Y, 2 * X - Z, -Y])
relations = st.builds(sp.Rel, letters, st.sampled_from([0, 1, 2]), st.sampled_from(["<", "<=", ">", ">=", "==", "!="]))
events = relations | st.builds(sp.And, relations, relations) | st.builds(sp.Or, relations, relations)
conditions = st.sampled_from([(), (), (Z,), (Y, Z), (Y > 0,), (sp.Eq(Z, 1),)]).map(lambda parts: sp.Tuple(*parts))


def averages(bodies):
    return (
        st.builds(MeanOf, bodies, conditions, st.just(NOTHING))
        | st.builds(VarianceOf, bodies, conditions, st.just(NOTHING))
        | st.builds(CovarianceOf, bodies, letters, conditions, st.just(NOTHING))
        | st.builds(ChanceOf, events, conditions, st.just(NOTHING))
    )


bodies = st.recursive(
    letters | st.sampled_from([a, 2**X, sp.Max(X, Y)]) | st.builds(IndicatorOf, events),
    lambda inner: st.builds(sp.Add, inner, inner) | st.builds(sp.Mul, inner, inner) | averages(inner),
    max_leaves=3,
)


def normal(expr):
    return NormalForm(RANDOMNESS, Notes())(expr)


def mean(body):
    return MeanOf(body, NOTHING, NOTHING)


@settings(max_examples=60)
@given(averages(bodies))
def test_the_normal_form_keeps_the_value(expr):
    before, after = (LAW.value(own, LAW.outcomes[0]) for own in (expr, normal(expr)))
    assume(not sp.Tuple(before, after).has(sp.nan, sp.zoo))  # a condition of probability 0
    assert sp.expand(before - after) == 0


def test_two_spellings_of_one_expectation_close_to_one_symbol():
    first, second = mean(sp.exp(-s * X) * sp.exp(-a * X)), mean(sp.exp(-(s + a) * X + 1))
    left, right = closed(normal(sp.Tuple(first, second)), RANDOMNESS, str)
    assert right == sp.E * left


def test_different_expectations_stay_apart():
    bodies = [X * Y, X**2 * Y, X * Y**2, sp.exp(s * X), sp.exp(s * Y), s**X, X**s, sp.Max(X, s), sp.Min(X, s)]
    assert len(set(closed(normal(sp.Tuple(*map(mean, bodies))), RANDOMNESS, str))) == len(bodies)
