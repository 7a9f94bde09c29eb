import json
from pathlib import Path

import pytest

from levysym.manuscripts.printed.scanner import printed_text
from levysym.manuscripts.quoting import Quoter
from levysym.manuscripts.sources.projects import Files, Project
from levysym.manuscripts.statements.document import Draft, document


def quoted(source, name="paper.tex"):
    """The heading and the row of each link."""
    text = printed_text(Project(Path(name), Files({Path(name): source.encode()})))
    statements = document(Draft.of(text))
    quoter = Quoter(text, statements)
    return [(quoter.section(own), quoter.row(own, i)) for own in statements.statements for i in range(len(own.signs))]


@pytest.mark.parametrize(
    ("left", "sign", "right"),
    [
        (r"\left( a+b \right)^2", r"\leqslant", r"\big(a\big)"),
        (r"\left. f \right|_0^1", r"\overset{(i)}{=}", r"\underbrace{a+b}_{\text{twice}}"),
        (r"\underbrace{a+b}_{c} d", r"\stackrel2=", r"1+2+..."),
        (r"\mathbf{x}", ":=", r"\begin{cases} 1 & x>0 \\ 0 & \text{else} \end{cases}"),
        (r"\text{rate out}", r"\not=", r"\sum_{\substack{i \\ j}} a"),
        ("a", r"\xrightarrow{d}", "+".join(["x"] * 300)),
    ],
)
def test_sides_and_signs_are_quoted_whole(left, sign, right):
    ((_, row),) = quoted(rf"\begin{{align}} {left} &{sign} {right} \label{{a}}. \end{{align}}")
    assert (row.before, row.left, row.sign, row.right, row.after, row.tag) == ("", left, sign, right, "", "(a)")


def test_a_side_over_two_rows_comes_on_one_line():
    source = r"\begin{align} a &= \left( b \right. \nonumber \\[2pt] &\quad \left. + c \right) \\ &= d \end{align}"
    (_, first), (_, second) = quoted(source)
    assert first.right == second.left == r"\left( b \right. \left. + c \right)"
    assert (first.chain, first.index + 1) == (second.chain, second.index)


def test_a_range_stays_beside_its_formula_and_another_equation_does_not():
    rows = [row for _, row in quoted(r"\[ a+a = 2a, \qquad b_n+b_n = 2b_n \quad \text{for } n \ge 1. \]")]
    assert [(row.before, row.after) for row in rows[:2]] == [("", ""), ("", r"\quad \text{for } n \ge 1")]


def test_units_are_kept_and_dots_are_no_side():
    ((_, row),) = quoted(r"\[ 1 \text{ hour} = 60 \text{ minutes} \]")
    assert (row.left, row.right, row.after) == (r"1 \text{ hour}", "60", r"\text{ minutes}")
    assert quoted(r"\[ a+a = \cdots = 2a \]")[1][1].left == "a+a"


@pytest.mark.parametrize(
    ("name", "source", "heading"),
    [
        ("a.tex", r"\section*[a $x$]{The $M/G/\infty$ of L\'evy\label{s}} Then", r"The $M/G/\infty$ of Lévy"),
        ("a.tex", r"\def\r{\rho}\subsection {On \(\r\) and \emph{5\$}\footnote{no}}", r"On $\rho$ and 5$\$$"),
        ("a.md", "## The *mean* of $X_1$ {#sec-a}\nThen", "The mean of $X_1$"),
        ("a.md", "# See [this](http://a.b) #\n\nThen", "See this"),
    ],
)
def test_a_heading_is_words_and_formulas(name, source, heading):
    assert quoted(source + " $$a+a=2a$$", name)[0][0] == heading


def test_two_sections_of_one_name_stay_two():
    cells = [{"cell_type": "markdown", "source": source} for source in ("$$1=1$$", "# A", "$$2=2$$", "# A\n$$3=3$$")]
    found = quoted(json.dumps({"cells": cells}), "a.ipynb")
    assert [(heading, row.section) for heading, row in found] == [("", 0), ("A", 1), ("A", 2)]
