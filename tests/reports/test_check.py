import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from helpers import FAMILIES, ROOT, claims_of, needs_tex, run, typeset

import levysym as ls
from levysym import pictures

HOSTILE = r"<script>document.title='taken'</script> \input{x} 100% #_$"
HEAD = "import levysym as ls, sympy as sp\nx = sp.Symbol('x')\npaper = ls.Derivation('A note')\n"
MIXED = f"""{HEAD}paper.claim("(1)", x + x, 2 * x)
paper.erratum({HOSTILE!r}, sp.exp(2 * x), 2 * sp.exp(x), sp.exp(x) ** 2, note={HOSTILE!r})
paper.erratum("(3)", sp.Symbol({HOSTILE!r}), 2 * sp.Symbol({HOSTILE!r}))
paper.unchecked("(4)", "in words")
print("noise")
"""


@pytest.fixture
def mixed(tmp_path):
    (tmp_path / "mixed.py").write_text(MIXED)
    return tmp_path / "mixed.py"


def test_json_is_the_same_with_any_number_of_jobs(mixed):
    claims = claims_of(mixed)
    assert [(claim["line"], claim["status"]) for claim in claims] == [
        (4, "proved"),
        (5, "refuted"),
        (6, "refuted"),
        (7, "unchecked"),
    ]
    done = subprocess.run(
        [sys.executable, "-m", "levysym", "check", "--json", "-j", "2", mixed], capture_output=True, check=True
    )
    assert json.loads(done.stdout)["claims"] == claims


def test_a_failure_shows_both_values(tmp_path):
    (tmp_path / "wrong.py").write_text(f"{HEAD}paper.claim('(1)', x + x, 3 * x)")
    result = run("check", tmp_path / "wrong.py")
    assert result.exit_code == 1
    assert "wrong.py:4:27: refuted" in result.stdout
    assert "Counterexample: at x = 1 the left side is 2.00000 and the right side is 3.00000" in result.stdout


def test_a_file_that_raises_costs_only_itself(mixed):
    mixed.with_name("broken.py").write_text(f"{HEAD}paper.claim('(1)', x, x)\n1 / 0")
    mixed.with_name("other.py").write_text("raise SystemExit('this must not run')")
    result = run("check", "--json", "-j", 1, mixed.parent)
    assert result.exit_code == 2
    assert "broken.py:5: ZeroDivisionError" in result.stderr
    assert "must not run" not in result.stderr
    assert len(json.loads(result.stdout)["claims"]) == 5


def test_no_python_runs_none(mixed):
    result = run("check", "--no-python", mixed)
    assert "skipped" in result.stderr
    assert "noise" not in result.output


def test_a_failed_run_leaves_an_earlier_report_whole(mixed):
    report = mixed.with_name("report.html")
    report.write_text("earlier")
    assert run("check", mixed, mixed.with_name("absent.py"), "--html", report).exit_code == 2
    assert report.read_text() == "earlier"
    assert run("check", mixed, "--html", mixed).exit_code == 2
    assert mixed.read_text() == MIXED


@needs_tex
def test_the_errata_note_compiles(mixed, tmp_path):
    run("check", mixed, ROOT / "examples/note.tex", "-j", 1, "--latex", tmp_path / "note.tex")
    typeset((tmp_path / "note.tex").read_text(encoding="utf-8"), tmp_path)
    assert "Corrected" in (tmp_path / "note.tex").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_in_a_browser(mixed, tmp_path):
    """The test lifts the page's ban on scripts, so that its own can look. A user's script would then run too."""
    run("check", mixed, "-j", 1, "--html", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not re.search(r"""(src|href)=["']?(https?:)?//""", page)
    look = """<script>onload = () => {
        const shown = () => [...document.querySelectorAll("details")].filter(d => d.offsetHeight).length;
        const before = shown(), drawn = document.images[0].naturalWidth > 0;
        const typeset = document.querySelector("details[open] math").getBoundingClientRect().width > 10;
        document.getElementById("refuted").click();
        document.body.dataset.seen = [document.title, before, shown(), typeset, drawn];
    }</script>"""
    (tmp_path / "report.html").write_text(re.sub("<meta http-equiv[^>]*>", look, page), encoding="utf-8")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync"
    )
    command = [
        "chromium",
        *flags.split(),
        *["--no-sandbox"] * (os.getuid() == 0),
        f"--user-data-dir={tmp_path}/profile",
        "--dump-dom",
    ]
    done = subprocess.run([*command, (tmp_path / "report.html").as_uri()], capture_output=True, text=True, timeout=120)
    assert re.findall('data-seen="(.*?)"', done.stdout) == ["levysym report,4,2,true,true"]


def test_the_page_takes_no_unknown_function_for_the_symbol_of_a_plot(tmp_path):
    claim = "f = sp.Function('alpha')(1)\npaper.erratum('(1)', f, 2 * f, f)"
    (tmp_path / "paper.py").write_text(HEAD + claim)
    assert run("check", "-j", 1, tmp_path / "paper.py", "--html", tmp_path / "report.html").exit_code == 0


def test_pytest_collects_each_claim(pytester):
    pytester.makepyfile(paper=f"{MIXED}paper.claim('(5)', x, 2 * x)")
    pytester.runpytest_subprocess("--levysym", "paper.py").assert_outcomes(passed=3, skipped=1, failed=1)


def test_a_picture_marks_atoms_and_levels():
    model = ls.HystereticQueue(FAMILIES["M/M/1"], FAMILIES["M/M/1"], 2, 1)
    ax = model.stationary().plot(pictures.figure())
    assert [line.get_xydata().tolist() for line in ax.lines if line.get_marker() == "o"] == [[[0, 0.5]]]
    assert [line.get_xdata()[0] for line in ax.lines if line.get_linestyle() == ":"] == [1, 2]
    assert ls.simulate(model, 1, 5, effort=0.1).plot(pictures.figure()).lines[0].get_ydata().min() == 0


@pytest.mark.parametrize(
    "expression",
    [
        "Queue(BrownianMotion(-1, 1)).stationary()",
        "Queue(BrownianMotion(-1, 1)).tree([1, 2], alphas=[1, 1])",
        "Drift(-1).W(x, 1)",
    ],
)
def test_derive_draws(tmp_path, expression):
    assert run("derive", expression, "--plot", tmp_path / "picture.png").exit_code == 0
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_without_matplotlib_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ls.LevySymError, match=r"levysym\[plot\]"):
        ls.Exponential(1).plot()
