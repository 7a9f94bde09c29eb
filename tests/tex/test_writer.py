import re

import pytest
import sympy as sp
from helpers import FAMILIES, PAPERS, alpha, article, audit, needs_tex, q, typeset, x
from printing import fit_an_article, misread

import levysym as ls
from levysym.calculus.node import unguarded
from levysym.tex.blocks import shown_side

X = ls.LevyProcess("1")
lam, mu, rho = sp.symbols("lam mu rho")


@pytest.mark.parametrize(
    ("formula", "code"),
    [
        (sp.exp(-alpha * x), r"e^{-\alpha x}"),
        (X.W(x, q).diff(x), r"W_1^{(q)\prime}(x)"),
        (sp.exp(x * (-alpha - q)), r"e^{-(q+\alpha)x}"),
        (1 - rho, r"1-\rho"),
        (lam / (mu - lam), r"\frac{\lambda}{\mu-\lambda}"),
        (sp.Integral(X.W(q), (q, 0, x)), r"\int_0^x W_1(q)\,\mathrm{d}q"),
    ],
)
def test_it_writes_as_an_author_would(formula, code):
    assert ls.latex(formula) == code


def test_notations():
    formula = X.exponent(alpha) * X.right_inverse(q)
    assert set(re.findall(r"\\(\w+)_1", ls.latex(formula, "fluctuation"))) == {"psi", "Phi"}
    assert r"\kappa_1(\alpha)" in ls.latex(formula, ls.Notation(exponent=r"\kappa"))


def test_a_where_clause_reads_back():
    formula = ls.simplify(ls.Queue(ls.MG1(lam, ls.Exponential(mu))).stationary().atom(0))
    code = ls.latex(formula, where=True)
    assert r"\text{where }\rho=" in code
    assert ls.verify(ls.parse_latex(code, symbols=[lam, mu]), formula).status == "proved"


def test_a_dummy_of_integration_gets_a_letter_of_its_own():
    bound, y = sp.Dummy("y"), sp.Symbol("y")
    assert ls.latex(sp.Integral(y * bound, (bound, 0, 1))) == r"\int_0^1 y z\,\mathrm{d}z"


def formulas_of(paper):
    sides = ((side, claim) for claim in audit(paper) for side in (*claim.sides, claim.corrected) if side is not None)
    return list(dict.fromkeys((unguarded(sp.S(shown_side(side, claim))), claim.given) for side, claim in sides))


every_paper = pytest.mark.parametrize(
    "paper", [pytest.param(paper, marks=[pytest.mark.slow] * (paper != "starreveld2016")) for paper in PAPERS]
)


@every_paper
def test_every_formula_reads_back(paper):
    assert misread(formulas_of(paper)) == []


@needs_tex
@every_paper
def test_every_formula_fits_an_article(paper, tmp_path):
    assert fit_an_article(formulas_of(paper), tmp_path)


@needs_tex
def test_derivations_trees_and_hostile_names_compile(tmp_path):
    names = [r"\input{x}", "a_b_c", "50%", "#&$", "}{", "λ₁", "数", "W'", r"\frac"]
    paper = ls.Derivation(names[0])
    paper.claim(" ".join(names), sp.Add(*map(sp.Symbol, names)), 0, note=" ".join(names))
    steps = ls.HystereticQueue(X, ls.LevyProcess("2"), 2, 1).derivation().latex(width=60)
    tree = ls.Queue(FAMILIES["M/M/1"]).tree([1, 2, 3], alphas=[1, 1, 1]).tikz()
    assert "Overfull \\hbox" not in typeset(
        article("\n\n".join([paper.latex(width=60), steps, tree]), "amsmath,tikz"), tmp_path
    )


def test_jupyter_shows_mathematics():
    queue = ls.Queue(FAMILIES["M/M/1"])
    for thing in (queue, queue.stationary().cdf(x), X.W(x), ls.verify(x, 2 * x), queue.tree([1, 2], alphas=[1, 1])):
        assert thing._repr_latex_().startswith("$")
