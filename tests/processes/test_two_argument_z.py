"""Z⁽q⁾(x, θ) against its definition."""

import pickle

import numpy as np
import pytest
import sympy as sp
from helpers import FAMILIES, R, article, assert_close, claims_of, every_family, q, x

import levysym as ls

G = ls.LevyProcess()
theta = sp.Symbol("theta", positive=True)
POINT = R(3, 2)


def by_definition(X, rate, tilt):
    """At x = 3/2 by Gauss's rule, cut at the kink at 1, in a variable that smooths the origin."""
    nodes, weights = np.polynomial.legendre.leggauss(20)
    u = (nodes + 1) / 2
    points, lengths = np.concatenate([u**6, 1 + u / 2]), np.concatenate([6 * u**5 * weights, weights / 2]) / 2
    integral = lengths @ (np.exp(-float(tilt) * points) * ls.lambdify(x, X.W(x, rate))(points))
    return sp.exp(tilt * POINT) * (1 + (rate - X.exponent(tilt)) * integral)


@every_family
def test_the_definition(X):
    for rate, tilt in [(1, R(1, 4)), (0, 1), (1, X.right_inverse(R(3, 2)))]:
        assert_close(X.Z(POINT, rate, tilt), by_definition(X, rate, tilt), 7)


@every_family
def test_where_it_is_an_exponential(X):
    level, psi = sp.Symbol("level", real=True), X.right_inverse(1)
    assert (X.Z(-2, 1, 3), X.Z(0, 1, 3), X.Z(-x, q, theta)) == (sp.exp(-6), 1, sp.exp(-theta * x))
    assert_close(X.Z(level, 1, 3).subs(level, -2), sp.exp(-6))
    assert_close(ls.lambdify(level, X.Z(level, 1, 3))(-2.0), sp.exp(-6))
    assert_close(X.Z(POINT, 1, psi), sp.exp(psi * POINT))
    assert_close(X.Z(POINT, q, X.right_inverse(q)).subs(q, 1), sp.exp(psi * POINT))
    assert_close(ls.specialize(X.Z(POINT, 1, theta), {theta: psi}), sp.exp(psi * POINT))
    assert_close(ls.specialize(X.Z(POINT, 1, theta), {theta: 0}), X.Z(POINT, 1))


@every_family
def test_the_tools_agree_on_it(X):
    formula, case, true = X.Z(x, q, theta), {x: POINT, q: 1, theta: 2}, X.Z(POINT, 1, 2)
    assert pickle.loads(pickle.dumps(formula)) == formula == (-X).Z(x, q, theta)
    assert_close(formula.subs(case), true)
    assert_close(ls.simplify(formula).subs(case), true)
    assert_close(ls.specialize(G.Z(x, q, theta), {G: X, **case}), true)
    assert_close(ls.lambdify((x, q, theta), formula)(1.5, 1, 2), true, 10)
    assert_close(ls.specialize(ls.parse_latex(ls.latex(true)), {}), true)


@every_family
@pytest.mark.parametrize("symbol", [x, q, theta])
def test_its_derivatives(X, symbol):
    formula, case, step = X.Z(x, q, theta), {x: POINT, q: 1, theta: 2}, R(1, 10**6)
    above, below = (sp.N(formula.subs({**case, symbol: case[symbol] + h}), 22) for h in (step, -step))
    assert_close(formula.diff(symbol).subs(case), (above - below) / (2 * step), 9)
    assert_close(ls.specialize(G.Z(x, q, theta).diff(symbol), {G: X, **case}), (above - below) / (2 * step), 9)


@every_family
def test_a_large_theta_cancels_without_loss(X):
    """Z(x, θ) = (φ(θ) − q)·∫₀^∞ exp(−θy)·W(x + y) dy, which is a sum of positive terms."""
    nodes, weights = np.polynomial.laguerre.laggauss(8)
    true = (X.exponent(60) - 1) / 60 * (weights @ ls.lambdify(x, X.W(x, 1))(1.5 + nodes / 60))
    assert_close(X.Z(POINT, 1, 60), true, 8)
    assert_close(ls.lambdify(x, X.Z(x, 1, 60))(1.5), true, 8)


def test_theta_must_be_where_the_exponent_is_finite():
    X = FAMILIES["M/M/1"]
    assert_close(X.Z(POINT, 1, R(-1, 2)), by_definition(X, 1, R(-1, 2)), 7)
    with pytest.raises(ls.ParameterError, match="theta is -2"):
        X.Z(1, 1, -2)


def test_proofs():
    y = sp.Symbol("y", positive=True)
    integral = sp.Integral(sp.exp(-theta * y) * G.W(y, q), (y, 0, x))
    definition = sp.exp(theta * x) * (1 + (q - G.exponent(theta)) * integral)
    assert ls.verify(G.Z(x, q, theta), definition).status == "proved"
    assert ls.verify(G.Z(x, q, theta), G.Z(x, q)).status == "refuted"
    assert ls.simplify(sp.Abs(G.Z(x, q, theta))) == G.Z(x, q, theta)


def test_it_prints_and_reads_back():
    formula = ls.LevyProcess("1").Z(x, q, theta)
    assert ls.latex(G.Z(x, q, theta)) == r"Z^{(q)}(x, \theta)"
    for thing in (formula, formula**2, G.Z(x, 0, theta), G.Z(x, q, G.right_inverse(q + 1))):
        plain = {s: sp.Symbol(s.name) for s in thing.free_symbols}
        read = ls.parse_latex(ls.latex(thing))
        assert read.xreplace({s: sp.Symbol(s.name) for s in read.free_symbols}) == thing.xreplace(plain)
    assert ls.parse_latex(r"Z^{(1)}(2,0)") == G.Z(2, 1)
    assert ls.parse_latex(r"Z^{(1)\prime}(2,3)") == G.Z(x, 1, 3).diff(x).subs(x, 2)


def test_in_a_manuscript(tmp_path):
    claim = r"\[ Z^{(q)\prime}(x,\theta) = \theta Z^{(q)}(x,\theta) + (q SIGN \varphi(\theta)) W^{(q)}(x) \]"
    definition = (
        r"\[ Z^{(q)}(x,\theta) = e^{\theta x}\Bigl(1 + (q-\varphi(\theta))\int_0^x e^{-\theta y}W^{(q)}(y)\,dy\Bigr) \]"
    )
    lines = ["% levysym: notation queueing", "% levysym: given x > 0, q > 0, theta > 0", definition]
    (path := tmp_path / "note.tex").write_text(article("\n".join([*lines, *(claim.replace("SIGN", s) for s in "-+")])))
    assert [found["status"] for found in claims_of(path)] == ["proved", "proved", "refuted"]
