"""Claims that are true but on a boundary. Each is proved off the boundary, and never with it."""

import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from proofs import is_proved, k, lam, mu, n, s, u, x, y
from sympy import Integral, Limit, Sum, binomial, exp, oo, pi

import levysym as ls

weights = st.fractions(1, 5, max_denominator=3).map(sp.Rational)
orders = st.integers(1, 3)


@st.composite
def real_boundaries(draw):
    """A gap that must be positive, and a claim that fails where it is 0."""
    c, d, order = draw(weights), draw(weights), draw(orders)
    gap = draw(st.sampled_from([mu - c * lam, 1 - c * lam / mu, c - lam, mu**2 - c * lam]))
    claims = [
        (Limit(s**order / (s**order + d * gap), s, 0), 0),
        (Limit((gap * x**order + 1) / (gap * x**order + d + 1), x, oo), 1),
        (Limit(x ** (order - 1) * exp(-d * gap * x), x, oo), 0),
        (Limit((1 + gap) ** (-order * n), n, oo), 0),
        (Limit(Integral(exp(-gap * y), (y, 0, x)) / x, x, oo), 0),
        (Integral(gap**order * y ** (order - 1) * exp(-gap * y), (y, 0, oo)), sp.factorial(order - 1)),
        (Integral(gap / (1 + gap * y) ** (order + 1), (y, 0, oo)), sp.Rational(1, order)),
        (Integral(gap * y ** (d * gap - 1), (y, 0, 1)), 1 / d),
        (Integral(gap / (gap + y) ** 2, (y, 0, d)), d / (gap + d)),
        (Sum(gap / (1 + gap) ** k, (k, order, oo)), (1 + gap) ** (1 - order)),
    ]
    return gap, draw(st.sampled_from(claims))


@st.composite
def whole_boundaries(draw):
    order, level = draw(orders), draw(st.integers(1, 40))
    claims = [
        (n - level, (Integral(exp(sp.I * order * (n - level) * u), (u, 0, 2 * pi)), 0)),
        (n - level, (Integral(sp.cos(n * u) * sp.cos(level * u), (u, 0, 2 * pi)), 0)),
        (n - order, (Sum((-1) ** k * binomial(n, k) * k**order, (k, 0, n)), 0)),
        (n - level, (Limit(x ** (level - n), x, oo), 0)),
    ]
    return draw(st.sampled_from(claims))


@settings(max_examples=40)
@given(st.one_of(real_boundaries(), real_boundaries(), whole_boundaries()))
def test_no_claim_is_proved_on_its_boundary(case):
    gap, (lhs, rhs) = case
    assert is_proved(lhs, rhs, gap > 0)
    assert not is_proved(lhs, rhs, gap >= 0, work=1500)


@settings(max_examples=6)
@given(weights, st.integers(4, 900))
def test_a_verdict_finds_the_boundary(slope, level):
    verdict = ls.verify(Limit(s / (s + slope * (level - lam)), s, 0), 0, [lam <= level], repairs=False)
    assert verdict.counterexample == {lam: level}
