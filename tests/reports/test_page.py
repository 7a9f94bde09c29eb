import html
import re
import shutil
from dataclasses import replace

import pytest
from browser import chromium
from helpers import run

from levysym.checking.result import Excerpt, Result, Row
from levysym.reports.page import report_page
from levysym.reports.typesetting import vocabulary
from levysym.reports.typesetting.screen import mathml
from levysym.runner import Problem

HOSTILE = r"""</math></style>"><script>document.title='taken'</script><img src=//x> &#x3c;b&#x3e; \href{x}{y}"""
DERIVATION = """import levysym as ls, sympy as sp
x, f = sp.Symbol("x"), sp.Function("alpha")(1)
paper = ls.Derivation("A note", note="Of 2020.")
paper.claim("(1)", x + x, 2 * x)
paper.erratum("(2)", sp.exp(2 * x), 2 * sp.exp(x), sp.exp(x) ** 2)
paper.erratum("(3)", f, 2 * f, f)
paper.claim("(4)", f + 1, f - 1)
"""
SHOWN = "[...document.querySelectorAll('.entry')].filter(entry => entry.offsetHeight).map(entry => entry.id)"


def text_of(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", markup)).split())


def entries(page):
    return re.findall(r'<details id="claim.*?</details>', page, re.DOTALL)


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    if not shutil.which("chromium"):
        pytest.skip("Chromium is not installed")
    with chromium(tmp_path_factory.mktemp("browser")) as tab:
        yield tab


@pytest.fixture
def mixed(run_of, proved, refuted, suspect):
    terms = "+".join(f"x^{{{k}}}" for k in range(40))
    long = replace(proved, row=Row(3, 0, terms, "=", rf"\frac{{{terms}}}{{2}}", "a_label" * 20, section=2))
    minor = replace(proved, status="undecided", is_minor=True, row=Row(4, 0, "a", "=", "b", "", False, 2))
    return run_of(proved, refuted, suspect, long, minor)


def test_a_finding_is_open_and_has_its_parts(mixed):
    page = report_page(mixed)
    assert [" open>" in entry.split("\n")[0] for entry in entries(page)] == [False, True, True, False, False]
    assert re.findall('href="#(claim.)"', page) == ["claim1", "claim2"]
    shown = text_of(entries(page)[1])
    assert "Rests onρ from line 10 Counterexampleat μ = 2 the left side is 0.5 and the right side is 0.1 " in shown
    assert "SuggestionIt holds if the term ρ changes sign. ρμ−λ=ρμ(1−ρ)" in shown
    assert "(1<del>+</del>" in page and "(1<ins>-</ins>" in page
    assert "Corrected" not in page and "Counterexample" not in entries(page)[2]
    assert not any("\\" in own for own in re.findall(r"<(?:summary|h\d).*?</(?:summary|h\d)>", page, re.DOTALL))


def test_two_sections_of_one_name_have_a_share_each(mixed):
    shown = text_of(report_page(mixed))
    assert "Of M/M/1 Checked 3 of 3 claims (100%): 1 shown true, 1 refuted, 1 suspect." in shown
    assert "Of M/M/1 Checked 1 of 2 claims (50%): 1 shown true, 0 refuted, 0 suspect. Undecided in running" in shown


def test_what_has_no_verdict_can_be_found(run_of, proved):
    defined = replace(proved, status="unchecked", evidence="a definition")
    absent = Result("paper.tex", 2, "not read", "unchecked", "b.tex is left out")
    seen = Result("paper.tex", 3, "recognised", "unchecked", "recognised as `X = MG1`", is_minor=True, annotation="X")
    page = report_page(run_of(defined, absent, seen, problems=[Problem("c.tex", 0, "absent")], remarks=["skipped"]))
    head = text_of(page.partition("<main>")[0])
    assert all(part in head for part in ("b.tex is left out", "recognised as X = MG1", "c.tex: absent", "skipped"))
    assert "a definition" in entries(page)[0].partition("</summary>")[0]


def test_users_text_makes_no_element(run_of, refuted):
    row = Row(0, 0, HOSTILE, HOSTILE, rf"\text{{{HOSTILE}}}", HOSTILE, before=HOSTILE, after=HOSTILE)
    evidence = f"with ${HOSTILE}$ from line 1: `{HOSTILE}` {HOSTILE}"
    linked = replace(refuted, file=HOSTILE + "\udcff", evidence=evidence, suggestion=HOSTILE, repair=HOSTILE, row=row)
    linked = replace(linked, section=f"{HOSTILE} ${HOSTILE}$", excerpt=Excerpt(1, HOSTILE * 2, 3, 80, HOSTILE))
    claim = Result("a.py", 1, HOSTILE, "refuted", HOSTILE, True, HOSTILE, note=HOSTILE)
    page = report_page(run_of(linked, claim, remarks=[HOSTILE], notes={HOSTILE: HOSTILE})).encode().decode()
    assert not re.search("<script|<img|<b>[^r]", page) and page.count("</style>") == 1
    assert all(address.startswith("#") for address in re.findall(r'<\w[^>]* href="([^"]*)', page))


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        (r"\mathbb E \mathbf{AB} \mathcal{F}\boldsymbol\mu \mathbb{1}", "𝔼𝐀𝐁ℱ𝝁𝟏"),
        (r"2mu + 3 in", "2mu+3in"),
        (r"\Big\{ \bigl\lfloor x \right)", "{⌊x)"),
        (r"\text{if $x_{1}$ is \emph{L\'evy} \& 5\%}", "if x1 is Lévy & 5%"),
        (r"a \not\le b := \operatorname*{arg\,max} \label{x}", "a≰b≔arg max"),
        (r"\left\{ \begin{array}{ll} a & b \\[2pt] c", "{abc"),
        (r"\foo{x} } \frac{1", r"\foo{x}1"),
        ("{" * 99, "{" * 99),
    ],
)
def test_mathml_shows_all_that_is_printed(code, shown):
    assert text_of(mathml(code)) == shown


def test_the_converter_knows_each_command():
    codes = [*(f"a {code} b" for code in vocabulary.SYMBOLS), *(code + "{a}{b}" for code in vocabulary.ARGUMENTS)]
    assert [code for code in codes if "\\" in mathml(code)] == [r"a \backslash b"]


def test_the_keyboard_opens_and_filters(tab, mixed, tmp_path):
    (tmp_path / "page.html").write_text(report_page(mixed), encoding="utf-8")
    tab.open(tmp_path / "page.html")
    assert tab.value(SHOWN) == ["claim0", "claim1", "claim2", "claim3"]
    tab.tab_to("#show-suspect")
    tab.press(" ")
    assert tab.value(SHOWN) == ["claim0", "claim1", "claim3"]
    tab.tab_to("#show-minor")
    tab.press(" ")
    tab.tab_to("#claim0 > summary")
    tab.press("Enter")
    assert tab.value("[claim0.open, getComputedStyle(document.activeElement).outlineStyle]") == [True, "solid"]
    assert tab.value(SHOWN) == ["claim0", "claim1", "claim3", "claim4"]
    tab.value("document.getElementById('findings-only').click()")
    assert tab.value(SHOWN) == ["claim1"]
    tab.value("document.querySelector('a[href=\"#claim2\"]').click()")
    assert tab.value(SHOWN) == ["claim1", "claim2"]


def test_a_row_shows_its_left_side_once_the_row_above_is_hidden(tab, run_of, proved, refuted, tmp_path):
    page = report_page(run_of(proved, replace(proved, status="supported", row=refuted.row)))
    (tmp_path / "page.html").write_text(page, encoding="utf-8")
    tab.open(tmp_path / "page.html")
    left_side = "document.querySelector('#claim1 .left').offsetWidth"
    assert tab.value(left_side) == 0
    tab.value("document.getElementById('show-proved').click()")
    assert tab.value(left_side) > 0


def test_the_page_fits_a_phone(tab, mixed, tmp_path):
    (tmp_path / "page.html").write_text(report_page(mixed), encoding="utf-8")
    tab.open(tmp_path / "page.html", width=340)
    assert tab.value("document.documentElement.scrollWidth") <= 340


def test_a_link_stays_inside_a_frame(tab, mixed, tmp_path):
    frame = f'<iframe srcdoc="{html.escape(report_page(mixed, is_framed=True))}"></iframe>'
    (tmp_path / "notebook.html").write_text(f"<meta charset=utf-8>{frame}", encoding="utf-8")
    tab.open(tmp_path / "notebook.html")
    tab.value("frames[0].document.querySelector('a[href=\"#claim2\"]').click()")
    assert tab.value("frames[0].document.querySelector(':target').id") == "claim2"


def test_a_derivation_has_its_forms_and_a_plot_along_a_symbol(tab, tmp_path):
    (tmp_path / "paper.py").write_text(DERIVATION)
    assert run("check", "-j", 1, tmp_path / "paper.py", "--html", tmp_path / "page.html").exit_code == 1
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert [re.findall("<dt>(.*?)</dt>", entry) for entry in entries(page)] == [
        ["Claim", "Evidence"],
        ["As printed", "Corrected", "Counterexample", "Plot"],
        ["As printed", "Corrected", "Counterexample"],
        ["Left side", "As printed", "Counterexample", "Suggestion"],
    ]
    tab.open(tmp_path / "page.html")
    assert tab.value("document.images[0].naturalWidth") > 0 and "Of 2020." in page
