"""The closed forms are slow to derive and are cached, so the tests of one input stand next to each other."""

import pytest
from helpers import ROOT, needs_tex, script
from printing import fit_an_article, misread

CATALOGUE = script("docs/make_catalogue.py")
PAGE = (ROOT / "docs/catalogue.md").read_text(encoding="utf-8")
INPUTS = [pytest.param(name, marks=[pytest.mark.slow] * name.startswith("M/D/1")) for name in CATALOGUE["SECTIONS"]]


@pytest.fixture(scope="module", params=INPUTS)
def name(request):
    return request.param


@pytest.fixture
def formulas(name):
    process, entries = CATALOGUE["SECTIONS"][name]
    found = [pair for entry in entries if (pair := CATALOGUE["closed_form"](entry, process))]
    assert found
    return found


def test_the_catalogue_is_up_to_date_and_verified(name):
    assert CATALOGUE["section"](name) in PAGE


def test_every_formula_reads_back(formulas):
    assert misread(formulas) == []


@needs_tex
def test_every_formula_fits_an_article(formulas, tmp_path):
    assert fit_an_article(formulas, tmp_path)


@pytest.mark.parametrize(
    "result", ["Cramér–Lundberg", "Gerber–Shiu", "Barrier dividends", "Threshold dividends", "Parisian ruin"]
)
def test_each_classical_result_is_given_for_each_risk_process(result):
    assert [f"\n{result}" in part for part in PAGE.split("\n## Risk: ")[1:]] == [True] * 3
