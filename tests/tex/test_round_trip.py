"""A formula that is printed and read back must have its value, whatever signs and roots were moved."""

import pytest
import sympy as sp
from helpers import R
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import levysym as ls

POSITIVE = sp.symbols("lam mu t x", positive=True)
PLAIN = sp.symbols("rho a b f K")
# The plain symbols are negative at the second point, where roots must not have been merged.
POINTS = [
    dict(zip((*POSITIVE, *PLAIN), map(R, values.split()), strict=True))
    for values in ("3/7 11/9 5/4 2/3 4/5 13/8 3/11 7/5 9/4", "17/9 2/7 3/5 9/7 -6/5 -3/8 -13/11 -2/9 -5/3")
]
leaves = st.sampled_from([*POSITIVE, *PLAIN, sp.pi, *map(R, "1 2 3 -1 -2 1/2 -3/4".split())])


def larger(parts):
    powers = st.sampled_from([*map(R, "-1 -1 2 -2 3 1/2 1/2 -1/2 3/2".split()), PLAIN[1]])
    return st.one_of(
        st.builds(lambda a, b: a - b, parts, parts),
        st.builds(sp.Add, parts, parts, parts),
        st.builds(sp.Mul, parts, parts, parts),
        st.builds(lambda a, b, c, d: -a * (b - c) / (d - 1), parts, parts, parts, parts),
        st.builds(sp.Pow, parts, powers),
        st.builds(lambda a, b, c: sp.sqrt(a) * sp.sqrt(b) / sp.sqrt(c), parts, parts, parts),
        st.builds(lambda a, b: a * sp.exp(-b), parts, leaves | st.builds(lambda a, b, c: a * (b - c), *[leaves] * 3)),
        st.builds(
            lambda f, a, b: f((a - b) / sp.sqrt(2 * POSITIVE[2])), st.sampled_from([sp.erf, sp.erfc]), *[leaves] * 2
        ),
    )


def value(formula, point):
    return sp.N(formula.xreplace(point), 30)


@pytest.mark.parametrize("width", [None, 30])
@settings(max_examples=40)
@given(formula=st.recursive(leaves, larger, max_leaves=14))
def test_a_formula_keeps_its_value(formula, width):
    assume(not formula.has(sp.zoo, sp.nan))
    code = ls.latex(formula, width=width)
    read = ls.parse_latex(code, symbols=formula.free_symbols)
    for point in POINTS:
        if (true := value(formula, point)).is_finite:
            assert abs(value(read, point) - true) <= 1e-20 * (1 + abs(true)), code
