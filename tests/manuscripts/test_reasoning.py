"""What a user is told of the reasoning. `marked/` has the verdicts themselves."""

import math
import re

import pytest
import sympy as sp
from helpers import claims_of, needs_tex, run, typeset

from levysym.calculus.integral import Integral, Sum
from levysym.manuscripts.reasoning.floats import Floats

SUSPECT = r"""Let $A$ and $B$ be events, and put $c=2$. Then
\[ \mathbb{P}(A\cup B) = \mathbb{P}(A)+\mathbb{P}(B)+\mathbb{P}(A\cap B). \]
Let $T$ be exponential with rate $\nu$, so that
\[ \mathbb{E}[T^2] = 2/\nu^2 \]
and, by a theorem,
\[ \mathbb{E}[W] = \nu. \]
"""


@pytest.fixture
def paper(tmp_path):
    (tmp_path / "paper.tex").write_text(SUSPECT, encoding="utf-8")
    return tmp_path / "paper.tex"


def test_a_suspect_is_undecided_and_has_its_edit_in_the_authors_notation(paper):
    (suspect,) = (claim for claim in claims_of(paper) if claim["suspect"])
    assert (suspect["line"], suspect["status"], suspect["failed"]) == (2, "undecided", False)
    assert suspect["evidence"].endswith(r"holds if the term $\mathrm{P}(A\cap B)$ changes sign")


def test_a_proof_names_its_premises_by_line(paper):
    (proved,) = (claim for claim in claims_of(paper) if claim["status"] == "proved")
    assert proved["evidence"].startswith("with the law of $T$ from line 3: ")


def test_a_suspect_fails_only_a_strict_run(paper):
    usual, strict = run("check", paper), run("check", "--strict", paper)
    assert (usual.exit_code, strict.exit_code) == (0, 1)
    assert "paper.tex:2:" in usual.stdout
    assert ": suspect" in usual.stdout


def test_the_share_checked_leaves_out_definitions(paper):
    assert "Checked 2 of 3 claims (66%): 1 shown true, 0 refuted, 1 suspect." in run("check", paper).stdout


@needs_tex
def test_both_reports_warn(paper, tmp_path):
    run("check", paper, "--html", tmp_path / "page.html", "--latex", tmp_path / "note.tex")
    assert re.search(r"<details [^>]*suspect[^>]* open", (tmp_path / "page.html").read_text(encoding="utf-8"))
    assert "Suggestion" in (note := (tmp_path / "note.tex").read_text(encoding="utf-8"))
    typeset(note, tmp_path)


x, k, n = sp.symbols("x k n")


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        (Integral.of(sp.exp(-x) / sp.sqrt(x), x, 0, sp.oo), math.sqrt(math.pi)),
        (Integral.of(sp.exp(-(x**2)), x, -sp.oo, sp.oo), math.sqrt(math.pi)),
        (Integral.of(Integral.of(k * x, k, 0, x), x, 0, 2), 2),
        (Sum.of(Sum.of(1 / sp.factorial(n), k, 1, n), n, 0, sp.oo), math.e),
        (Sum.of(1 / n**2, n, 1, sp.oo), math.nan),  # too slow for the grid
        (Integral.of(1 / (1 + x), x, 0, sp.oo), math.nan),
    ],
    ids=str,
)
def test_a_rough_value_is_right_or_missing(formula, value):
    assert Floats(lambda part: None).value(formula, {}) == pytest.approx(value, rel=1e-8, nan_ok=True)


def test_a_function_at_infinity_is_its_limit_where_the_variable_is_under_an_integral(tmp_path):
    text = r"Let \[ G(x) = \int_0^x (2-e^{-y}) e^{-(x-y)}\,dy. \] Hence \[ G(\infty) = %s. \]"
    for value, status in ((2, "proved"), (0, "refuted")):
        (tmp_path / "paper.tex").write_text(text % value)
        assert claims_of(tmp_path / "paper.tex")[-1]["status"] == status


def test_two_infinite_integrals_do_not_cancel_at_infinity(tmp_path):
    text = r"Let \[ G(x) = \int_0^x (1-e^{-y})\,dy - \int_0^{x-2} (1-e^{-y})\,dy. \] Hence \[ G(\infty) = 2. \]"
    (tmp_path / "paper.tex").write_text(text)
    assert claims_of(tmp_path / "paper.tex")[-1]["status"] in ("proved", "supported")


def test_an_inequality_is_not_reversed_by_the_case_of_another_row(tmp_path):
    (tmp_path / "paper.tex").write_text(
        r"""Note that we have \begin{align*}
        a-b &< 0, \quad \text{if} \quad a < 1 \quad \text{and} \quad b > 2 - a \\
        a-b &> 0, \quad \text{if} \quad b < 1 \quad \text{and} \quad a > 2 - b.
        \end{align*}"""
    )
    assert not any(claim["suspect"] or claim["failed"] for claim in claims_of(tmp_path / "paper.tex"))


def test_a_formula_for_another_range_is_a_further_case_of_a_definition(tmp_path):
    (tmp_path / "paper.tex").write_text(
        r"\begin{align*} G(x) &= x^2, \quad x\le 1, \\ G(x) &= 2x-1, \quad 1<x. \end{align*}"
    )
    assert {claim["status"] for claim in claims_of(tmp_path / "paper.tex")} == {"unchecked"}
