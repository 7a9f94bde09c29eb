"""The scanner and the edits of the benchmark that plants slips in manuscripts."""

import pytest
from helpers import script

SLIPS = script("benchmarks/slips.py")
links = SLIPS["links"]


def right_sides(text, is_markdown=False):
    return [text[link.start : link.end] for link in links(text, is_markdown)]


def edited(right, kind):
    text = f"$y = {right}$"
    return {edit.applied(text)[5:-1] for link in links(text) for edit in link.edits if edit.kind == kind}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"$y = a+b+c = d+e+f \leq g+h+i$", ["a+b+c", "d+e+f"]),
        (r"\[ y = a+b+c, \quad n > 0 \] and \(z = d+e+f.\)", ["a+b+c", "d+e+f"]),
        (r"\begin{align*} y &= a+b+c \\[2pt] &\overset{(1)}{=} d+e+f \end{align*}", ["a+b+c", "d+e+f"]),
        (r"$y \stackrel1= a+b+c \text{ for } n+1 > 0$", ["a+b+c"]),
        (r"$$\begin{split} y &= \sum_{k=0}^n k \; . \end{split}$$", [r"\sum_{k=0}^n k"]),
        (r"$P(X = a+b+c)$, $\left\{x = a+b+c\right\}$, $c=1$, $y := a+b+c$, $y \not= a+b+c$", []),
        ("% $y = a+b+c$\n5\\% or \\$1: $y = d+e+f$", ["d+e+f"]),
        (r"\begin{verbatim} $y = a+b+c$ \end{verbatim}", []),
    ],
)
def test_links(text, expected):
    assert right_sides(text) == expected


def test_markdown_has_its_own_comments():
    text = "`$y = a+b+c$` <!-- $y = a+b+c$ --> 5% of $y = d+e+f$"
    assert right_sides(text, is_markdown=True) == ["d+e+f"]


def test_a_link_knows_its_lines_and_those_of_the_next():
    (link,) = links("text\n$$\ny = a+b\n+c \\\\\n= 1\n$$")
    assert (list(link.lines), list(link.following), link.last_line) == ([3, 4], [5], 6)


@pytest.mark.parametrize(
    ("kind", "right", "expected"),
    [
        ("sign", "a + e^{-x}", {"a - e^{-x}", "a + e^{x}"}),
        ("index", "x_n p(k-1)", {"x_{n+1} p(k-1)", "x_n p(k)"}),
        ("index", r"f_X \sum_k a_{\mathrm{n}}", set()),
        ("factor", r"3 x \cdot y^2", {r"x \cdot y^2", "y^2", "3 x", r"2 \cdot 3 x \cdot y^2"}),
        ("factor", "x^2 + y", {"2 x^2 + y", "y x^2 + y", "x^2 + 2 y", "x^2 + x y"}),
        ("exponent", r"\rho^2x A^T", {r"\rho^3x A^T", r"\rho x A^T"}),
        ("exponent", "x^9 y^{n-1}", {"x^{10} y^{n-1}", "x y^{n-1}", "x^9 y^{n}", "x^9 y"}),
        ("limit", r"\sum_{k=1}^n k", {r"\sum_{k=0}^n k", r"\sum_{k=1}^{n-1} k"}),
        ("limit", r"\int_{-\infty}^\infty f", {r"\int_{0}^\infty f"}),
        ("lost term", r"a + \frac12 - c", {r"\frac12 - c", "a - c", r"a + \frac12"}),
        ("lost term", "|a + b|", set()),
    ],
)
def test_edits(kind, right, expected):
    assert edited(right, kind) == expected


def test_edits_keep_the_lines_and_the_brackets():
    text = "$$\ny = \\left( \\frac{a+1}{2 b} \\right)^{n}\n- \\int_0^t x_k \\, dx\n+ c\n$$"
    (link,) = links(text)
    assert {edit.kind for edit in link.edits} == set(SLIPS["KINDS"])
    for new in (edit.applied(text) for edit in link.edits):
        assert new != text and new.count("\n") == text.count("\n") and all(map(str.strip, new.splitlines()))
        assert new.count("{") == new.count("}") and new.count("\\left") == new.count("\\right")
