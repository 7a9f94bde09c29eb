import pytest
import sympy as sp
from helpers import R, fractions
from hypothesis import given
from hypothesis import strategies as st

import levysym as ls
from levysym.algebra.facts import Facts
from levysym.algebra.normal import is_zero
from levysym.algebra.tidy import tidy

a, b = sp.symbols("a b")
formulas = st.recursive(
    st.sampled_from([a, b, R(1, 2), R(2), sp.exp(a), sp.exp(-2 * a), sp.sqrt(a**2 + 1), sp.exp(a * b)]),
    lambda inner: st.one_of(
        *(st.builds(f, inner, inner) for f in (sp.Add, sp.Mul, lambda u, v: u - v, lambda u, v: u / (1 + v**2)))
    ),
    max_leaves=7,
)


@given(formulas, fractions, fractions)
def test_short_forms_keep_the_value(formula, u, v):
    for form in (tidy(formula), ls.simplify(formula)):
        assert abs(sp.N((form - formula).subs({a: u, b: -v}), 30, chop=True)) < 1e-20


@given(formulas)
def test_the_zero_test_sees_expansion_and_tiny_differences(formula):
    assert is_zero(sp.expand(formula) - formula)
    assert not is_zero(sp.expand(formula) - formula + sp.exp(-500))


@given(formulas, fractions, fractions)
def test_a_sign_that_is_ruled_out_does_not_occur(formula, u, v):
    value = sp.N(formula.subs({a: u, b: u + v}), 30, chop=True)
    assert int(sp.sign(value)) in Facts([a > 0, b > a]).signs(formula)


def test_a_root_outweighs_what_it_holds():
    facts = Facts([b > 0])
    assert facts.negative(a - sp.sqrt(a**2 + b))
    assert not facts.negative(2 * a - sp.sqrt(a**2 + b))


def test_contradictory_conditions_are_refused():
    with pytest.raises(ls.ParameterError, match="contradict"):
        ls.simplify(a, given=[a < b, b < a])


def test_nearly_equal_exponents_and_fine_roots_stay_cheap():
    near = 1 + sp.Rational(1, 10**20)
    u, v = sp.exp(-a), sp.exp(-near * a)
    assert is_zero((u**2 - v**2) / (u - v) - u - v)
    assert not is_zero((u + 1) / (v + 1) - 1)
    assert not is_zero((a + 1) / (a**near + 1) - 1)
