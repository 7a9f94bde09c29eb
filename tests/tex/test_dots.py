import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import levysym as ls

k, n, m, x = sp.symbols("k n m x")
a = sp.Function("a_")


def written_out(formula, values):
    """An endless sum is cut off after six terms."""
    cut = formula.replace(
        lambda e: isinstance(e, sp.Sum) and e.limits[0][2] == sp.oo, lambda e: e.subs(sp.oo, e.limits[0][1] + 5)
    )
    return sp.expand(cut.subs(values).doit())


@pytest.mark.parametrize(
    ("code", "terms"),
    [
        (r"1+\dots+n", range(1, 8)),
        (r"1+3+\dots+(2n-1)", range(1, 14, 2)),
        (r"2+4+\dots+100", range(2, 101, 2)),
        (r"1+2+4+\dots+64", [2**i for i in range(7)]),
        (r"(n+1)+\dots+2n", range(8, 15)),
        (r"1+x+x^2+\dots+x^{n-1}", [x**i for i in range(7)]),
        (r"1-x+x^2-\cdots", [(-x) ** i for i in range(6)]),
        (r"1+2x+3x^2+\ldots", [(i + 1) * x**i for i in range(6)]),
        (r"1+\frac14+\frac19+...", [sp.Rational(1, i**2) for i in range(1, 7)]),
        (r"x-\frac{x^3}{3!}+\frac{x^5}{5!}-\dots", [sp.sin(x).series(x, 0, 12).removeO()]),
        (r"\binom n0+\binom n1+\dots+\binom nn", [2**7]),
        (r"a_n+\dots+a_m-x", [*map(a, range(7, 10)), -x]),
        (r"(a_1-x)+\dots+(a_n-x)", [a(i) - x for i in range(1, 8)]),
        (r"n(n-1)\cdots(n-k+1)", [7 * 6 * 5]),
        (r"1\cdot3\cdots(2n-1)", [sp.factorial2(13)]),
        (r"a_1x^1\cdots a_nx^n", [sp.Mul(*(a(i) * x**i for i in range(1, 8)))]),
        (r"\max\{1,2,\dots,n\}", [7]),
    ],
)
def test_clear_patterns(code, terms):
    assert written_out(ls.parse_latex(code), {n: 7, k: 3, m: 9}) == sp.expand(sum(terms))


@pytest.mark.parametrize(
    "code",
    [
        r"1+\dots+n^2",
        r"1+3+\dots+n",
        r"1+x+\frac{x^2}{2}+\dots",
        r"1+\dots",
        r"x+\dots+x",
        r"a_1-\dots+a_n",
        r"\dots+n",
    ],
)
def test_unclear_patterns_are_refused(code):
    with pytest.raises(ls.ParseError):
        ls.parse_latex(code)


@settings(max_examples=40)
@given(
    st.sampled_from([r"\frac{1}{K}", "x^{K}", "a_{K}", r"\frac{x^{K}}{K!}", "K^2", r"K\cdot a_{K}", r"\binom{m}{K}"]),
    st.integers(1, 4),
    st.integers(2, 3),
    st.sampled_from([("+", sp.Add), (r"\cdot ", sp.Mul)]),
)
def test_dots_stand_for_the_terms_between(term, first, shown, operator):
    sign, combined = operator
    terms = [f"({term.replace('K', str(i))})" for i in (*range(first, first + shown), "n")]
    read = ls.parse_latex(sign.join([*terms[:-1], r"\cdots ", terms[-1]]))
    with_index = ls.parse_latex(rf"\sum_{{k=0}}^1 {term.replace('K', 'k')}").function
    assert sp.expand(read.subs(n, 9).doit() - combined(*(with_index.subs(k, i) for i in range(first, 10)))) == 0
