import codecs

import pytest
from helpers import ROOT, claims_of, run
from hypothesis import given, settings
from hypothesis import strategies as st

import levysym as ls
from levysym import runner
from levysym.manuscripts.claims import manuscript
from levysym.manuscripts.sources.projects import Project

NOTATION = "% levysym: notation queueing\n"
SLIP = "Let $ρ=\\lambda/\\mu$ (café).\n\\[ x = \\frac{\\rho}{1-\\rho}\n = \\frac{λ}{\\mu+\\lambda} \\]\n"
WORDS = (
    r"""
    $ $$ \[ \] x y 1 0.5 = + - < { } ( ) & \\ , ^ _ \frac \sum \def \let \a #1 \newcommand \begin{align}
    \end{align} \begin{cases} \end{cases} \text{ \quad \input \label % \section \iffalse \else \fi \ifnum
    \newif \ifthenelse \sout \textcolor \dots \pm | \pmod \intertext \underbrace \footnote
    \begin{empheq} \begin{comment} \implies if for ?
    """.split()
    + ["\n", "\n\n", "% levysym: ", "skip\n", "expect refuted\n", "given ", "let "]
)


@pytest.fixture
def check(tmp_path):
    def statuses(text, name="paper.tex"):
        """Of the claims that a report shows."""
        (tmp_path / name).write_text(text, encoding="utf-8")
        return [result.status for result in runner.check(runner.collect([tmp_path / name])).results]

    return statuses


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\[ (a+b)^2 = a^2+2ab+b^2 = a^2+ab+b^2 \]", "proved refuted"),
        (r"\[ 1/12 = 8\%, \qquad 1/6 = 15\% \]", "supported refuted"),
        (r"\[ \sum_{k=1}^\infty k(1-p)^{k-1}p = \frac1p \]", "supported"),
        (r"\[ \frac{d}{ds}\frac{a}{a+s}\Big|_{s=0} = -\frac1a \]", "proved"),
        (r"\[ \frac{d}{ds}\left(\frac{a}{a+s}\right)^k = -\frac{ka^k}{(a+s)^k} \]", "refuted"),
        pytest.param(
            NOTATION + r"\[ q\int_0^x W^{(q)}(x-y)W(y)dy = W^{(q)}(x) + W(x) \]", "refuted", marks=pytest.mark.slow
        ),
        (r"\[ \sum_{k=1}^n k = \frac{n(n-1)}{2} \]", "refuted"),
        (r"\[ \int_0^\infty \lambda e^{-\lambda x} dx = 2 \]", "refuted"),
        (r"$\mu>\lambda$ \[ \sqrt{(\mu-\lambda)^2} = \mu-\lambda \]", "proved"),
        (r"$\rho=a/b$ $\rho=a/(2b)$ \[ 2b\rho = a = b\rho \]", "proved refuted"),
        (r"$\rho=a/b$, $a=2$, $b=3$: \[ \rho = 0.667, \qquad \rho^2 = 0.45 \]", "supported refuted"),
        (r"\[ f(x) = x^2e^{-x} \] so \[ f'(x) = (2x+x^2)e^{-x} \]", "unchecked refuted"),
        (
            r"\def\be{\begin{eqnarray}}\def\ee{\end{eqnarray}}\newcommand{\p}[2][2]{#2^{#1}} \be \p{x}x &=& \p[3]{x} "
            r"\\ &=& x^4/x \ee",
            "proved proved",
        ),
        (r"\begin{multline} (1+x)^3 = 1+3x \\ +3x^2+x^3. \label{a} \end{multline}", "proved"),
        (r"\begin{align} 1+1 &= 2, & 2+2 &= 5 \end{align}", "proved refuted"),
        (
            r"\begin{align} 1+1 &= 2 & 2+2 &= 4 \\ &= 6/3 & &= 8/2 \\ &= 8/4 && = 9/3 \end{align}",
            "proved " * 5 + "refuted",
        ),
        (r"\begin{align} x+x &= 2x, \quad x>0 \\ &= 3x \end{align}", "proved refuted"),
        (r"\[ e^{-10} = 4.5\times10^{-5}, \qquad e^{-9} = 1.3\cdot10^{-4} \]", "supported refuted"),
        (r"$\rho=a/b$ \[ 2b(1-\rho) = 2b-a, \] where now $\rho=a/(2b)$.", "proved"),
        (r"Let $\pi=0.2$, so $5(1-\pi)=4$.", "proved"),
        (r"$\rho=a/b$ \section{Next} \[ \frac{\rho}{1-\rho} = \frac{a}{b+a} \]", "refuted"),
        ("% \\[ 1=2 \\]\n\\begin{verbatim}\\[ 1=2 \\]\\end{verbatim}\\iffalse \\[1=2\\] \\fi \\[ 1=1 \\]", "proved"),
        (
            "% levysym: skip\n\\[ 1=2 \\] \\[ x - = 1 \\] \\input{absent} \\[ 2=2 \\]",
            "unchecked unchecked unchecked proved",
        ),
    ],
)
def test_meaning_with_no_annotation(check, text, expected):
    assert check(text) == expected.split()


@pytest.mark.parametrize(
    "text",
    [
        r"The roots satisfy \[ x^2-3x+2=0 \] and \[ z(\lambda+\mu) = \lambda z^2+\mu \]",
        r"$p(n)$ \[ (\lambda+\mu)p(n) = \lambda p(n-1)+\mu p(n+1) \]",
        r"\[ V = 1/\mu + \rho V \]",
        NOTATION + r"\[ \lim_{q\downarrow 0} \frac{q}{\psi(q)} = \phi'(0) \]",
        r"\[ y = e^{i\theta} = \cos\theta + i\sin\theta \]",
        r"We write $f \sim g$ for \[ \lim_{x\to\infty} f(x)/g(x) = 1 \]",
        r"For a stable queue, \[ y = \int_0^\infty e^{(\lambda-\mu)x}dx = \frac{1}{\mu-\lambda} \]",
        r"\[ x = \frac{pq}{1-q} = q+p+q-1 \]",
        r"With one server, \[ y = (c\rho)^n = \rho^n \]",
        r"\[ y = \sqrt{(a-b)^2} = a-b \]",
        r"For $n=1$ we have \[ S = \frac{n(n+1)}{2} = n^2. \]",
        r"Suppose that $\rho=1$. Then \[ G = \sum_{k=0}^K\rho^k = (K+1)\rho. \]",
        r"\[ G = \frac1a+\frac1b = \frac{4}{a+b} \quad\text{if } a=b. \]",
        r"\[ G = \frac1a+\frac1b = \frac{4}{a+b} \] if $a=b$.",
        r"\begin{eqnarray} F(x) &=& x^2, \quad 0\le x\le 1, \\ &=& 2x-1, \quad x>1. \end{eqnarray}",
        r"\begin{eqnarray} F(x) &=& x^2 \quad\mbox{if } x\le 1 \\ &=& 2x-1 \quad\text{otherwise} \end{eqnarray}",
        r"\[ L=\frac{\rho}{1-\rho}. \] \section{M/D/1} Here \[ L-\rho=\frac{\rho^2}{2(1-\rho)}. \]",
        r"$\rho=a/b$. Now let $a/(cb)=\rho$. \[ y = \frac{1}{cb(1-\rho)} = \frac{1}{d-a} \]",
        r"\[ C = 1000\cdot\frac23 = 667 \]",
        r"\[ U = \frac23\times100 = 66.7\% \]",
        r"\[ A = (I-R)^{-1}R = (I-R)^{-1}-I, \qquad D = (A+C)^T = A^T+C^T \]",
        r"\[ y = \frac{d}{dx}(x^2) e^x + x^2e^x = (2x+x^2)e^x \]",
        r"\[ y = \left(e^{-\mu x}\right)^{(n)} = (-\mu)^n e^{-\mu x} \]",
        r"\[ t = 3 \text{ hours} = 180 \text{ minutes} \]",
        r"\[ y = 1/3+1/3 = 0.33+0.33 \]",
        r"\[ y = \lceil j + 2^{-i} \rceil = j+1+i-i \]",
        r"\[ y = \sum_{n=0}^\infty (n+1)p(n) = 1+\sum_{n=0}^\infty np(n) \]",
        r"\[ X+Y \stackrel{d}{=} 2X+Y \]",
        "% levysym: notation queueing\n\\[ \\phi(\\alpha) = \\alpha^2 \\]",
    ],
)
def test_no_false_alarm(check, text):
    found = check(text)
    assert found
    assert set(found) <= {"undecided", "unchecked"}


def test_annotations_tie_a_theorem_to_a_model(check):
    head = "<!-- levysym: notation queueing -->\n<!-- levysym: given 0 < m_2 < m_1 -->\n"
    head += "<!-- levysym: let $\\mathbb{E}T$ = HystereticQueue(X_1, X_2, m_1, m_2).mean_stage_time(1) -->\n"
    theorem = r"$$\mathbb{E}T = \frac{W_1(m_1)W_1(m_1-m_2)}{W_1'(m_1-)} SIGN \int_0^{m_1-m_2}W_1(y)dy$$" + "\n\n"
    assert check(head + theorem.replace("SIGN", "-") + theorem.replace("SIGN", "+"), "paper.md") == [
        "proved",
        "refuted",
    ]


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("expect refuted\n\\[1+1=3\\]", 0),
        ("expect refuted\n\\[1+1=2\\]", 1),
        ("X = __import__('os')", 2),
        ("frobnicate", 2),
        ("given a < b < a", 2),
    ],
)
def test_the_exit_status_of_annotations(tmp_path, text, status):
    (tmp_path / "paper.tex").write_text(f"% levysym: {text}")
    assert run("check", tmp_path / "paper.tex").exit_code == status


def test_the_annotated_example_has_one_slip():
    (slip,) = (claim for claim in claims_of(ROOT / "examples/note.tex") if claim["failed"])
    assert slip["line"] == 26
    assert slip["evidence"].endswith(r"0.500000 and the right side is 0.166667; holds if the term $\rho$ changes sign")


@pytest.mark.parametrize(
    "data",
    [
        SLIP.encode(),
        codecs.BOM_UTF8 + SLIP.encode(),
        SLIP.encode("utf-16"),
        SLIP.encode("utf-16-be"),
        SLIP.replace("\n", "\r\n").encode(),
        SLIP.replace("ρ", r"\rho").replace("λ", r"\lambda").encode("latin-1"),
    ],
    ids=["utf-8", "bom", "utf-16", "utf-16 without a mark", "crlf", "latin-1"],
)
def test_encodings_give_the_same_finding(tmp_path, data):
    (tmp_path / "my paper.tex").write_bytes(data)
    assert [(claim["line"], claim["status"]) for claim in claims_of(tmp_path / "my paper.tex")] == [
        (1, "unchecked"),
        (2, "unchecked"),
        (3, "refuted"),
    ]


def test_other_files_keep_their_own_lines_and_are_checked_once(tmp_path):
    (tmp_path / "style.sty").write_text(r"\newcommand{\two}{2}")
    (tmp_path / "part.tex").write_text("\n\n\\[ 1+1 = \\two \\]")
    (tmp_path / "whole.tex").write_text("\\usepackage{style}\\input{part}")
    assert [(claim["file"][-8:], claim["line"], claim["status"]) for claim in claims_of(tmp_path)] == [
        ("part.tex", 3, "proved")
    ]


def test_a_file_that_reads_itself_in_is_refused(tmp_path):
    (tmp_path / "paper.tex").write_text(r"\input{paper}")
    with pytest.raises(ls.LimitError):
        manuscript(Project(tmp_path / "paper.tex"))


@pytest.mark.parametrize(
    "macros",
    [
        r"\def\g{\g x}",
        r"\def\a{xx}" + "".join(rf"\def\{b}{{{(chr(92) + a) * 8}}}" for a, b in zip("abcdef", "bcdefg", strict=True)),
    ],
    ids=["recursion", "growth"],
)
def test_a_macro_that_never_ends_costs_its_formula(tmp_path, macros):
    (tmp_path / "paper.tex").write_text(macros + r"\[ \g = 1 \] \[ 1+1 = 2 \]")
    lost, kept = claims_of(tmp_path / "paper.tex")
    assert (lost["evidence"], kept["status"]) == (r"not read: the macro \g is recursive, or expands too far", "proved")


@pytest.mark.parametrize("formula", ["2{a+b} = 2a+2b", r"\def\sq#1{#1^2}\sq{a+b} = (a+b)^2", r"y = {2a}^2 = 4a^2"])
def test_a_finding_says_where_braces_look_meant_as_brackets(tmp_path, formula):
    (tmp_path / "paper.tex").write_text(rf"\[ {formula} \]")
    claim = claims_of(tmp_path / "paper.tex")[-1]
    assert claim["status"] == "refuted"
    assert "braces or macros in it stand for brackets" in claim["evidence"]


@pytest.mark.parametrize("text", ["", "Only words.", r"\[ x = y \]"])
def test_a_file_with_nothing_to_check_says_so(tmp_path, text):
    (tmp_path / "paper.tex").write_text(text)
    assert "nothing could be checked" in run("check", tmp_path / "paper.tex").stderr


def test_only_our_errors_come_out(tmp_path):
    @settings(max_examples=1000)
    @given(st.sampled_from(["", "$$", r"\begin{align}"]), st.lists(st.sampled_from(WORDS), max_size=16))
    def read(opening, words):
        (tmp_path / "paper.tex").write_text(f"{opening} {' '.join(words)} {opening.replace('begin', 'end')}")
        try:
            statuses = [task.check().status for task in manuscript(Project(tmp_path / "paper.tex")).tasks]
        except ls.LevySymError:
            return
        assert all(statuses)

    read()
