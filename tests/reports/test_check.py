import json
import subprocess
import sys

import pytest
from helpers import FAMILIES, claims_of, run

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
