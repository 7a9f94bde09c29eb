import pickle

import pytest
from helpers import article, claims_of, run

import levysym as ls
from levysym.checking.result import Excerpt
from levysym.reports.listing import marked_lines, repaired_lines
from levysym.reports.unicode import formula_in_unicode

RIGHT = r"Put $\rho=\lambda/\mu$. Then \[ \frac{\rho}{1-\rho} = \frac{\lambda}{\mu-\lambda}. \]"
WRONG = RIGHT.replace(r"\mu-\lambda", r"\mu+\lambda")
OPEN = r"\[ a+b = c+d. \]"


@pytest.fixture
def paper(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(body):
        (tmp_path / "paper.tex").write_text(article(body), encoding="utf-8")
        return "paper.tex"

    return write


def test_a_finding_has_its_place_its_line_its_counterexample_and_its_repair(paper):
    result = run("check", paper(WRONG))
    assert result.exit_code == 1
    assert result.stdout.splitlines()[:8] == [
        "paper.tex:2:73: refuted: ρ/(1−ρ) = λ/(μ+λ)",
        f"  2 | {WRONG}",
        f"    | {' ' * 72}^^^^^^^^",
        "  Counterexample: at λ = 1, μ = 2 the left side is 1.00000 and the right side is 0.333333",
        "  Rests on: ρ from line 2",
        "  Suggestion: it holds if the term λ changes sign",
        f"  2 - {WRONG}",
        f"  2 + {RIGHT}",
    ]


def test_a_clean_manuscript_prints_at_most_five_lines(paper, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    result = run("check", paper(rf"{RIGHT} {OPEN} \[ \{{1\}} = x \] \input{{gone}} \input{{lost}}"))
    assert (result.exit_code, result.output.startswith("No findings.")) == (0, True)
    assert len(result.output.splitlines()) <= 5
    assert r"\input{gone} is left out" in result.output


def test_verbose_says_why_a_link_is_undecided(paper):
    path = paper(f"{RIGHT}\n{OPEN}")
    assert "paper.tex:3" not in run("check", path).stdout
    listed = run("check", "--verbose", path).stdout
    assert "paper.tex:3:8: undecided: a + b = c + d\n    it rests on a relation for a, b, c, d" in listed
    assert "$" not in listed


def test_lines_wrap_and_control_characters_go(paper, monkeypatch):
    monkeypatch.setenv("COLUMNS", "50")
    printed = run("check", paper(f"{'word ' * 90}\x1b[2J{WRONG}{' word' * 90}")).stdout
    assert max(map(len, printed.splitlines())) <= 50
    assert "\x1b" not in printed


def test_a_supported_link_is_not_called_proved(paper):
    [claim] = claims_of(paper(r"\[ \sqrt{x^2} + 1 = 1 + x \]"))
    assert claim["status"] == "supported"
    assert "proved" not in claim["evidence"]


@pytest.mark.parametrize("width", [20, 31, 80])
@pytest.mark.parametrize("start", [0, 40, 150])
def test_the_marks_stand_under_the_part(width, start):
    text = "." * start + "faulty\npart" + "," * 100
    excerpt = Excerpt(9, text, start, start + 11, "new")
    rows = [line.plain for line in marked_lines(excerpt, width)]
    marked = (
        a for row, under in zip(rows, rows[1:], strict=False) for a, b in zip(row, under, strict=False) if b == "^"
    )
    assert "".join(marked) == "faultypart"
    assert max(len(line.plain) for line in repaired_lines(excerpt, width)) <= width


@pytest.mark.parametrize(
    ("latex", "line"),
    [
        (r"\frac{a+b}{2c}", "(a+b)/(2c)"),
        (r"2\frac13 x", "2(1/3)x"),
        (r"\left(\frac{a}{b}\right)^2-\frac{1}{\frac{a}{b}}", "(a/b)² − 1/(a/b)"),
        (r"e^{-\alpha x}y", "e^(−αx)y"),
        (r"e^\alpha x", "e^α x"),
        (r"x^23", "x²3"),
        (r"\int_0^\infty\sqrt{1+y}\,\mathrm{d}y\le\sum_{k=1}^{n}p_k", "∫₀^∞ √(1+y) dy ≤ ∑ₖ₌₁ⁿpₖ"),
        (r"\mathbb{E}[X\mid Y]\log x", "𝔼[X ∣ Y] log x"),
        (r"\binom{n}{k}\unknown", r"C(n, k) \unknown"),
        (r"{a+b \over c}+{n \choose k}", "(a+b)/c + C(n, k)"),
        (r"\sqrt{(1+x)^2}+{x^a}^b", "√((1+x)²) + (x^a)^b"),
        ("{" * 5000 + "x", "x"),
    ],
    ids=range(12),
)
def test_a_formula_in_unicode_keeps_its_meaning(latex, line):
    assert formula_in_unicode(latex).replace("{", "") == line


def test_a_derivation_file_has_its_printed_side_marked(tmp_path):
    program = "import levysym as ls\nls.Derivation('é').claim('(1)', 2, 1 + 2)"
    (tmp_path / "paper.py").write_text(program, encoding="utf-8")
    place, line, marks, *_ = run("check", tmp_path / "paper.py").stdout.replace("refuted\n", "refuted:").splitlines()
    assert "paper.py:2:36: refuted" in place
    assert line[marks.index("^") :][: marks.count("^")] == "1 + 2"


class TestInPython:
    def test_it_returns_the_findings_and_displays_the_report(self, paper):
        findings = ls.check(path := paper(f"{WRONG}\n{OPEN}"))
        assert [(own.line, own.column, own.status) for own in findings] == [(2, 73, "refuted")]
        assert [own.evidence for own in findings.claims] == [own["evidence"] for own in claims_of(path)]
        assert (repr(findings), findings.failed) == (run("check", path).stdout.rstrip(), True)
        assert findings._repr_html_().count("<") == 2
        assert "&lt;math" in pickle.loads(pickle.dumps(findings))._repr_html_()

    @pytest.mark.parametrize(("path", "cause"), [("absent.tex", "no such file"), (3, "A path"), ("$x$\n", "A path")])
    def test_bad_input_is_an_error(self, path, cause):
        with pytest.raises(ls.ParameterError, match=cause):
            ls.check(path)
