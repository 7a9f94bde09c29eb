"""What the reports say of errata that repeat, of trusted identities and of claims with no verdict."""

import pytest
import sympy as sp
from helpers import claims_of, run

import levysym as ls

PAPER = r"""import levysym as ls, sympy as sp
x = sp.Symbol("x")
paper = ls.Derivation("A note")
paper.trusted("Definition 1", "the <law> of 100%")
paper.erratum("(2)", paper.named(r"\mathrm{E}T", 2 * x), 3 * x, x + x, kind="proof")
paper.erratum("(3)", 4 * x, 6 * x, repeats="(2)")
paper.erratum("(4)", x, -x, kind="proof")
paper.unchecked("Lemma <5>", "in words")
"""


@pytest.fixture
def paper(tmp_path):
    (tmp_path / "paper.py").write_text(PAPER)
    return tmp_path / "paper.py"


def test_json_keeps_its_statuses(paper):
    assert [(claim["status"], claim.get("trusted"), claim.get("repeats")) for claim in claims_of(paper)] == [
        ("unchecked", "the <law> of 100%", None),
        ("refuted", None, None),
        ("refuted", None, "(2)"),
        ("refuted", None, None),
        ("unchecked", None, None),
    ]


def test_every_report_counts_an_error_once_and_names_what_has_no_verdict(paper):
    page, note = paper.with_suffix(".html"), paper.with_suffix(".tex")
    shown = run("check", "-j", 1, paper, "--html", page, "--latex", note).stdout
    page, note = page.read_text(encoding="utf-8"), note.read_text(encoding="utf-8")
    for report, lemma in ((shown, "<5>"), (page, "&lt;5&gt;"), (note, r"\textless{}5\textgreater{}")):
        assert "Distinct errors: 2 (1 in stated results, 1 in proofs)." in report
        assert "Restating a trusted identity: Definition 1." in report
        assert f"Not checked: Lemma {lemma}." in report
        assert "same error as in (2)" in report
    assert "A note 0 0 3 0 1 1 2 0" in " ".join(shown.split())
    assert "<b>trusted</b>" in page and "<law>" not in page
    assert r"\mathrm{E}T = 3" in note


def test_an_erratum_that_repeats_is_still_checked():
    paper, x = ls.Derivation("A note"), sp.Symbol("x")
    paper.erratum("(1)", x, 2 * x)
    paper.erratum("(2)", x, x, repeats="(1)")
    assert [result.failed for result in paper.check()] == [False, True]


@pytest.mark.parametrize("label", ["(1)", "(2)", "(3)", 1])
def test_only_an_earlier_erratum_can_be_repeated(label):
    paper = ls.Derivation("A note")
    paper.claim("(1)", 1, 1)
    with pytest.raises(ls.ParameterError, match="repeats"):
        paper.erratum("(2)", 1, 2, repeats=label)


def test_a_trusted_claim_names_its_identity():
    with pytest.raises(ls.ParameterError, match="identity"):
        ls.Derivation("A note").trusted("(1)", " ")
