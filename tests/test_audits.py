from dataclasses import replace

import pytest
from helpers import PAPERS, ROOT, audit

from levysym.checking.claims import check_claim
from levysym.checking.timing import isolated
from levysym.reports.note import _plain
from levysym.reports.summary import remark

SHARES = 4


def without_its_largest_case(claim):
    """The cost doubles with n. `make audit` checks every case."""
    if claim.cases is None or len(claim.cases[1]) < 4 or claim.cases[1][-1] != 5:
        return claim
    return replace(claim, cases=(claim.cases[0], claim.cases[1][:-1]))


@pytest.mark.parametrize(
    ("paper", "share"),
    [
        pytest.param(paper, share, marks=[pytest.mark.slow] * (paper == "starreveld2016" and share in (1, 2)))
        for paper in PAPERS
        for share in range(SHARES)
    ],
)
def test_every_claim_comes_out_as_expected(paper, share):
    claims = [without_its_largest_case(claim) for claim in audit(paper).claims[share::SHARES]]
    results = isolated(lambda: [check_claim(claim) for claim in claims])
    assert [f"{r.label}: {r.evidence}" for r in results if r.failed or r.status == "undecided"] == []
    true = [r.status for r in results if r.status in ("proved", "supported") and not r.label.startswith("Table")]
    assert true.count("proved") >= 0.6 * len(true)


def test_the_list_of_errata_is_up_to_date():
    page = (ROOT / "docs/errata.md").read_text(encoding="utf-8")
    errata = [claim for paper in PAPERS for claim in audit(paper) if claim.is_erratum]
    assert [
        claim.label for claim in errata if f"**{_plain(claim.label)}.** {_plain(remark(claim))}".rstrip() not in page
    ] == []
    assert page.count("\nEvidence: ") == len(errata)
