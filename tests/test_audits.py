import ast
import re
from dataclasses import replace

import pytest
from helpers import PAPERS, ROOT, audit

import levysym as ls
from levysym.checking.claims import check_claim
from levysym.checking.timing import isolated
from levysym.reports.errata_list import plain
from levysym.reports.illustrations import formulas
from levysym.reports.summary import remark

SHARES = 4
QUICK = {"bekker2009": (1, 2), "hu_zazanis1993": (0, 3), "palmowski_vlasiou2011": (2, 3), "pistorius2003": (1, 2)}


def without_its_largest_case(claim):
    """The cost doubles with n. `make audit` checks every case."""
    if claim.cases is None or len(claim.cases[1]) < 4 or claim.cases[1][-1] != 5:
        return claim
    return replace(claim, cases=(claim.cases[0], claim.cases[1][:-1]))


def shows_its_formula(result):
    """Only a table prints a bare number. A name that is no LaTeX of ours would be shown as its source."""
    printed = dict(formulas(result, 80)).get("As printed", "")
    is_formula = re.search("[A-Za-z]", printed.replace(r"\frac", "")) and "textbackslash" not in printed
    return bool(is_formula) or result.label.startswith("Table")


@pytest.mark.parametrize(
    ("paper", "share"),
    [
        pytest.param(paper, share, marks=[pytest.mark.slow] * (share not in QUICK.get(paper, [0])))
        for paper in PAPERS
        for share in range(SHARES)
    ],
)
def test_every_claim_comes_out_as_expected(paper, share):
    claims = [without_its_largest_case(claim) for claim in audit(paper).claims[share::SHARES]]
    results = isolated(lambda: [check_claim(claim) for claim in claims])
    assert [f"{r.label}: {r.evidence}" for r in results if r.failed or r.status == "undecided"] == []
    assert [r.label for r in results if r.erratum and not shows_its_formula(r)] == []
    true = [r.status for r in results if r.status in ("proved", "supported") and not r.label.startswith("Table")]
    assert true.count("proved") >= 0.6 * len(true)


@pytest.mark.parametrize("file", sorted((ROOT / "derivations").glob("*.py")), ids=lambda file: file.name)
def test_the_audits_use_exported_names_only(file):
    nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [ast.unparse(name) for node in nodes if isinstance(node, ast.Import) for name in node.names]
    assert {module for module in modules if module.startswith("levysym")} <= {"levysym as ls"}
    members = [node for node in nodes if isinstance(node, ast.Attribute)]
    assert {node.attr for node in members if ast.unparse(node.value) == "ls"} <= set(ls.__all__)
    assert [node.attr for node in members if node.attr.startswith(("_", "open_"))] == []


def test_the_list_of_errata_is_up_to_date():
    page = (ROOT / "docs/errata.md").read_text(encoding="utf-8")
    errata = [claim for paper in PAPERS for claim in audit(paper) if claim.is_erratum]
    assert [
        claim.label for claim in errata if f"**{plain(claim.label)}.** {plain(remark(claim))}".rstrip() not in page
    ] == []
    assert page.count("\nEvidence: ") == len(errata)
