"""A repair is a change to the author's own LaTeX, after which the link holds."""

import json

import pytest
from helpers import article

from levysym import runner

MACROS = r"\newcommand{\E}[1]{\mathbb{E}\left[#1\right]}\newcommand{\load}{\rho}"
LINKS = {
    "a sign": (r"(a+b)^2 = a^2 - 2ab + b^2", r"(a+b)^2 = a^2 + 2ab + b^2"),
    "a first sign": (r"(a-b)(a+b) = b^2 + a^2", r"(a-b)(a+b) = -b^2 + a^2"),
    "a bare exponent": (r"\frac{1}{e^x}+1 = 1+e^x", r"\frac{1}{e^x}+1 = 1+e^{-x}"),
    "a number": (r"(1+\load)^2 = 1+2\load+\load^3", r"(1+\load)^2 = 1+2\load+\load^2"),
    "a letter": (r"(p+q)^2 = p^2+2pq+q^2 = p(p+2q)+qp", r"(p+q)^2 = p^2+2pq+q^2 = p(p+2q)+qq"),
    "a factor": (
        r"\int_0^\infty \mu x e^{-\mu x}\,dx = \tfrac{1}{\mu^2}",
        r"\int_0^\infty \mu x e^{-\mu x}\,dx = \tfrac{1}{\mu}",
    ),
    "a missing factor": (r"\load(1+x)+y = y + \load + x", r"\load(1+x)+y = y + \load + \load x"),
    "braces": (r"1-2r+r^2 = {1-r}^2", r"1-2r+r^2 = (1-r)^2"),
    "a decimal": (r"\frac{1}{3} = 0{,}45", r"\frac{1}{3} = 0{,}33"),
    "a percentage": (r"\frac{1}{4} = 30\%", r"\frac{1}{4} = 25\%"),
    "an expectation": (r"\E{(X+1)^2} = \E{X^2} - 2\E{X} + 1", r"\E{(X+1)^2} = \E{X^2} + 2\E{X} + 1"),
    "two rows": (
        "(u+v)^2 = u^2 % first\n \\\\ & \\quad - v^2 + 2uv",
        "(u+v)^2 = u^2 % first\n \\\\ & \\quad + v^2 + 2uv",
    ),
}


def findings(path, text):
    path.write_text(text, encoding="utf-8")
    return [result for result in runner.check(runner.collect([path])).results if result.is_finding]


def document(links):
    return article(MACROS + "".join(f"\\section{{}}\n\\begin{{align}} {link} \\end{{align}}\n" for link in links))


def test_each_kind_of_slip_is_mended_where_it_stands(tmp_path):
    found = findings(tmp_path / "paper.tex", document(wrong for wrong, _ in LINKS.values()))
    mended = []
    for (wrong, right), result in zip(LINKS.values(), found, strict=True):
        excerpt = result.excerpt
        old, new = (
            own.text.removeprefix(r"\begin{align} ").removesuffix(r" \end{align}") for own in (excerpt, excerpt.mended)
        )
        mended.append(wrong.replace(old, new))
        assert mended[-1] == right
    assert findings(tmp_path / "paper.tex", document(mended)) == []


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("paper.md", "See `code` and $`(a+b)^2 = a^2 - 2ab + b^2`$."),
        ("paper.tex", r"\lstMakeShortInline| See |some code| and $(a+b)^2 = a^2 - 2ab + b^2$."),
        ("paper.ipynb", "See `code` and $(a+b)^2 = a^2 - 2ab + b^2$."),
    ],
    ids=["Markdown", "short verbatim", "notebook"],
)
def test_the_line_is_shown_as_it_was_typed(tmp_path, name, text):
    notebook = json.dumps({"cells": [{"cell_type": "markdown", "source": text}]})
    [result] = findings(tmp_path / name, notebook if name.endswith("ipynb") else text)
    assert (result.excerpt.text, result.excerpt.mended.text) == (text, text.replace("- 2ab", "+ 2ab"))
    assert result.column == text.index("- 2ab") + 1


def test_a_slip_between_two_links_is_mended_once_and_in_the_authors_letters(tmp_path):
    chain = r"\[ \int_0^1 x^2\,dx = \underbrace{\int_0^1 x\cdot x^2\,dx}_{\text{a cube}} = \frac13 \]"
    first, second = findings(tmp_path / "paper.tex", chain)
    assert "y" not in first.suggestion + first.repair
    assert findings(tmp_path / "paper.tex", first.excerpt.mended.text) == []
    assert (second.excerpt.mended, second.repair, "Mend that first" in second.note) == (None, "", True)
