"""Short forms in LaTeX, on the command line and in Jupyter."""

import pytest
import sympy as sp
from helpers import article, needs_tex, run, typeset

import levysym as ls

x, q, lam, mu = sp.symbols("x q lam mu", positive=True)
MM1 = ls.Queue(ls.MG1(lam, ls.Exponential(mu)))
TAIL = MM1.stationary().sf(x)
PRINTED = r"\rho e^{-(\mu-\lambda)x}, \quad \text{where }\rho=\frac{\lambda}{\mu}"
LAW = "Queue(MG1(lambda, Exponential(mu))).stationary()"


def test_latex_prints_the_short_form():
    assert ls.latex(TAIL, where=True) == ls.latex(ls.abbreviate(TAIL)) == PRINTED


def test_names_share_a_line_where_they_fit():
    short = ls.abbreviate(ls.BrownianMotion(-mu, lam**2).W(x, q))
    assert [ls.latex(short, width=width).count(r"\\") for width in (120, 65, 30)] == [0, 1, 3]


def test_latex_uses_the_conditions_and_shortens_a_relation():
    assert ls.latex(sp.Eq(q, sp.Piecewise((TAIL, x < 1), (0, True))), where=True, given=x < 1) == f"q={PRINTED}"


def test_no_name_is_a_letter_of_the_notation():
    assert r"\rho" not in ls.latex(TAIL, ls.Notation(exponent=r"\rho"), where=True)


@pytest.mark.parametrize("options", [{"given": x < 1}, {"where": {"a": lam}}])
def test_latex_refuses_what_it_cannot_use(options):
    with pytest.raises(ls.ParameterError, match="where"):
        ls.latex(ls.abbreviate(TAIL), **options)


def test_derive_prints_the_names_after_the_form():
    result = run("derive", f"[{LAW}.mean(), {LAW}.atom(0)]")
    assert result.stdout == "rho/(mu - lambda), 1 - rho\nwhere rho = lambda/mu\n"
    assert result.stderr.startswith("given mu > 0")


def test_derive_can_write_them_out():
    assert run("derive", f"{LAW}.atom(0)", "--written-out").stdout == "(-lambda + mu)/mu\n"


def test_jupyter_shows_the_names_and_the_conditions():
    stable = r"\text{given }\frac{\lambda}{\mu}<1"
    assert PRINTED in ls.abbreviate(TAIL, MM1)._repr_latex_()
    assert all(stable in thing._repr_latex_() for thing in (ls.abbreviate(TAIL, MM1), MM1, MM1.stationary()))
    law = ls.Queue(ls.BrownianMotion(-mu, 2)).transient(ls.Exponential(q))
    assert r"e^{-\alpha V}=\frac{\gamma}{\gamma+\alpha}" in law._repr_latex_()


@needs_tex
def test_what_jupyter_shows_is_valid_latex(tmp_path):
    things = (ls.abbreviate(TAIL, MM1), MM1.stationary(), ls.Exponential(sp.Symbol("a")), ls.Queue(ls.LevyProcess()))
    assert "Output written" in typeset(article("\n\n".join(thing._repr_latex_() for thing in things)), tmp_path)


def test_a_pair_that_was_taken_apart_prints_as_before():
    lam, mu, x = sp.symbols("lam mu x", positive=True)
    short = ls.abbreviate(ls.Queue(ls.MG1(lam, ls.Exponential(mu))).stationary().cdf(x))
    assert ls.latex(tuple(short)) == ls.latex(short)
