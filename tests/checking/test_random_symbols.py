import pytest
import sympy as sp
from sympy import stats
from sympy.stats import Covariance as Cov
from sympy.stats import Expectation as E
from sympy.stats import Probability as P
from sympy.stats import Variance as Var
from sympy.stats.rv import RandomSymbol

import levysym as ls

X, Y = (RandomSymbol(sp.Symbol(name)) for name in "XY")
a, b = sp.symbols("a b")
lam, s = sp.symbols("lam s", positive=True)
T, N, Z = stats.Exponential("T", lam), stats.Poisson("N", lam), stats.Normal("Z", a, s)


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        ((E(X * (X + 1) / 2), (E(X**2) + E(X)) / 2), "proved"),
        ((Var(a * X + b), a**2 * Var(X)), "proved"),
        ((Var(a * X + b), a * Var(X)), "refuted"),
        ((Var(X + Y), Var(X) + Var(Y)), "refuted"),
        ((Var(X + Y), Var(X) + Var(Y), [sp.Eq(Cov(X, Y), 0)]), "proved"),
        ((P(a < X), 1 - P(a >= X)), "proved"),
        ((P(a <= X), 1 - P(a >= X)), "refuted"),
        ((P(a * X > 0), P(X > 0)), "refuted"),
        ((E(sp.Max(X, a)), a + E(sp.Max(X - a, 0))), "proved"),
        ((E(X, Y > 0) * P(Y > 0) + E(X, Y <= 0) * P(Y <= 0), E(X)), "proved"),
        ((Var(X) >= 0,), "proved"),
        ((E(X**2) >= E(X),), "refuted"),
        ((E(T**3), 6 / lam**3), "proved"),
        ((E(T, s < T), s + 1 / lam), "proved"),
        ((P(a < T), sp.exp(-lam * a)), "refuted"),
        ((Var(Z + T + N), s**2 + 1 / lam**2 + lam), "proved"),
        ((E(stats.Die("D", 6)), sp.Rational(7, 2)), "proved"),
        ((E(stats.Weibull("W", 1, 2) ** 2), 1), "proved"),
        ((E(T * X), E(X) / lam), "undecided"),  # nothing says that X is independent of T
    ],
    ids=str,
)
def test_verdicts(claim, status):
    assert ls.verify(*claim).status == status


def test_a_counterexample_is_a_law():
    assert "with probability 1/" in ls.verify(E(X * Y), E(X) * E(Y)).evidence


def test_a_proof_says_where_the_expectation_is_finite():
    assert "for s < lam" in ls.verify(E(sp.exp(s * T)), lam / (lam - s)).evidence
    assert not ls.verify(E(sp.exp(s * T)), lam / (lam - s), given=[s > lam])


def test_a_symbol_may_have_the_name_of_a_random_one():
    assert ls.verify(E(sp.Symbol("X") * X), sp.Symbol("X") * E(X)).status == "proved"


def test_a_mixed_law_is_refused():
    with pytest.raises(ls.ParameterError, match="mixed"):
        ls.verify(E(stats.Poisson("M", T)), 1 / lam)
