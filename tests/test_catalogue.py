"""The closed forms are slow to derive and are cached, so the tests of one input stand next to each other."""

import pytest
from helpers import ROOT, article, needs_tex, script, typeset
from printing import is_same

import levysym as ls

CATALOGUE = script("docs/make_catalogue.py")
PAGE = (ROOT / "docs/catalogue.md").read_text(encoding="utf-8")
SLOW = ("M/D/1", "M/E₂/1", "Risk", "Stable")
INPUTS = [pytest.param(name, marks=[pytest.mark.slow] * name.startswith(SLOW)) for name in CATALOGUE["SECTIONS"]]


@pytest.fixture(scope="module", params=INPUTS)
def name(request):
    return request.param


@pytest.fixture
def short_forms(name):
    process, entries = CATALOGUE["SECTIONS"][name]
    found = [short for entry in entries if (short := CATALOGUE["short_form"](entry, process))]
    assert found
    return found


def test_the_catalogue_is_up_to_date_and_verified(name):
    assert CATALOGUE["section"](name) in PAGE


def test_every_formula_reads_back(short_forms):
    for short in short_forms:
        formula = CATALOGUE["written_out"](short)
        read = ls.parse_latex(ls.latex(short, width=60), symbols=formula.free_symbols)
        assert is_same(read, formula, short.conditions)


@needs_tex
def test_every_formula_fits_an_article(short_forms, tmp_path):
    body = "\n\n".join(f"\\[{ls.latex(short, width=60)}\\]" for short in short_forms)
    assert "Overfull \\hbox" not in typeset(article(body), tmp_path)


@pytest.mark.parametrize(
    "result", ["Cramér–Lundberg", "Gerber–Shiu", "Barrier dividends", "Threshold dividends", "Parisian ruin"]
)
def test_each_classical_result_is_given_for_each_risk_process(result):
    assert [f"\n{result}" in part for part in PAGE.split("\n## Risk: ")[1:]] == [True] * 3
