import pytest
from helpers import article, claims_of, run

PAPER = article(
    r"""The mean workload is
\[ \mathrm{E}Q = \frac{\lambda}{\mu(\mu+\lambda)}. \]
\begin{align} (a+b)^2 &= (b+a)^2 \\
  &= a^2 + b^2 \end{align}"""
)
LET = r"let $\mathrm{E}Q$ = Queue(MG1(lambda, Exponential(mu))).stationary().mean()"


@pytest.fixture
def checked(tmp_path):
    (tmp_path / "paper.tex").write_text(PAPER)

    def arguments(annotations):
        (tmp_path / "notes.txt").write_text(annotations, encoding="utf-8")
        return tmp_path / "paper.tex", "--with", tmp_path / "notes.txt"

    return arguments


@pytest.mark.parametrize("form", ["{}", "% levysym: {}", "<!-- levysym: {} -->", "paper.tex:3: {}"])
def test_an_annotation_works_as_it_would_in_the_source(checked, form):
    first, *_ = claims_of(*checked(f"# of the referee\n{form.format(LET)}\n"))
    assert (first["line"], first["status"]) == (3, "refuted")
    assert "from line 2 of notes.txt" in first["evidence"]


def test_a_line_names_the_formula_that_reaches_it(checked):
    assert [run("check", *checked(notes)).exit_code for notes in ("", "5: skip", "paper.tex:4: expect refuted")] == [
        1,
        0,
        0,
    ]


@pytest.mark.parametrize(
    ("annotations", "message"),
    [
        ("skip", "notes.txt:1: this needs the line of its formula"),
        ("\npaper.tex:99: skip", "notes.txt:2: no formula stands at or after paper.tex:99"),
        ("other.tex:3: skip", "no formula stands at or after other.tex:3"),
        ("hello", "notes.txt:1: ParameterError: The annotation 'hello' is none of"),
        ("given x > 0\0", "not a text file"),
    ],
)
def test_a_bad_annotation_is_named_by_its_line(checked, annotations, message):
    result = run("check", *checked(annotations))
    assert result.exit_code == 2
    assert message in result.stderr
