import random
import re
from dataclasses import replace

import pytest
from helpers import needs_tex, typeset

from levysym.checking.result import Excerpt, Illustration, Result, Row
from levysym.reports.errata_list import errata_markdown
from levysym.reports.note import errata_note
from levysym.reports.typesetting import vocabulary
from levysym.reports.typesetting.paper import formula
from levysym.runner import Problem

HOSTILE = [
    r"\input{x} \write18{x} \def\a{\a}\a \csname input\endcsname \catcode`\%=1",
    r"^^5cinput x 100% # & ~ $ $$ \] \) \par",
    r"}} \end{formula} \end{document} \right) \left( \begin{cases} {{",
    r"\text{\input{x} $\input{x}$ 100% é 中} \operatorname{é\input} \frac",
    r"x^a^b_c_d'' \\[x] \hat{\hat{x}_1}_2 \sqrt[{]}]{x} \dots\boldsymbol{\left\{x\right.} \not",
    "{" * 500 + "\\",
    r"\boldsymbol{" * 30 + "x\0\ud800",
    r"W\qquad " * 2000,
]
TERMS = "+".join(f"{k}x^{{{k}}}" for k in range(1, 36))
LONG = [
    TERMS,
    rf"\frac{{{TERMS}}}{{2}} + \left({TERMS}\right)^2 + \sqrt{{{TERMS}}} + e^{{{TERMS}}}",
    rf"\begin{{cases}} {TERMS} & \text{{if the queue is empty, and has been so for long}} \\ [0] & x>0 \end{{cases}}",
    r"\frac{\lambda}{\mu+\alpha}" * 30 + "(1-x)" * 40,
]


def saying(result, code):
    """With that text wherever a user's can stand."""
    return replace(
        result,
        file=f"{code[:200]}.tex",
        evidence=f"with ${code}$ from line 1: at `{code[:200]}` the left side; {code[:200]}",
        suggestion=code,
        section=f"{code[:200]} ${code}$",
        row=Row(0, 0, code, "=", code, code[:200], after=code),
        excerpt=Excerpt(1, code[:99], 0, 99, code[:99]),
    )


def test_a_finding_has_its_place_its_formula_its_grounds_and_a_suggestion(run_of, proved, refuted, suspect):
    note = errata_note(run_of(proved, refuted, suspect))
    assert re.findall(r"section\*\{(.*)\}", note) == [
        "Notes on the formulas of paper.tex",
        "1. Refuted: equation (mean), paper.tex, line 26",
        "2. Suspect: paper.tex, line 30",
    ]
    for part in (
        r"\frac{\rho}{\mu-\lambda}=\frac{\rho}{\mu(1+\rho)},\quad\rho<1",
        r"\emph{Rests on:} \(\rho\) from line 10.",
        r"\emph{Counterexample:} at \(\mu\) = 2 the left side is 0.5 and the right side is 0.1.",
        r"\emph{Suggestion:} it holds if the term \(\rho\) changes sign.",
        r"\frac{\rho}{\mu-\lambda}=\frac{\rho}{\mu(1-\rho)}",
        r"\emph{Suspect:} a question, and no disproof.",
    ):
        assert part in note
    assert "Corrected" not in note and "raw" not in note and note.count("Counterexample") == 1


def test_a_repair_of_the_left_side_keeps_the_right_one(run_of, refuted):
    assert r"y=\frac{\rho}{\mu(1+\rho)}" in errata_note(run_of(replace(refuted, suggestion="y", is_left_repaired=True)))


def test_only_a_manuscript_that_was_checked_is_called_clean(run_of, proved):
    assert "No step was refuted" in errata_note(run_of(proved))
    undecided = errata_note(run_of(replace(proved, status="undecided"), problems=[Problem("b.tex", 0, "it is absent")]))
    assert "No step was refuted" not in undecided
    assert "Checked 0 of 1 claim" in undecided and "Could not be checked: b.tex: it is absent" in undecided


def test_a_derivation_has_the_captions_of_its_illustration(run_of):
    shown = (("As printed", "2x"), ("Suggestion", "3x"))
    wrong = Result("a.py", 4, "(1)", "refuted", "it fails; holds if 2 is 3", True, "A note", repair="holds if 2 is 3")
    run = run_of(replace(wrong, illustration=Illustration((), shown, shown)))
    assert "\\emph{Suggestion:} it holds if 2 is 3.\n\\begin{formula}\n3x\n" in errata_note(run)
    assert "Suggestion:\n\n```math\n3x\n```\n\nEvidence: it fails; holds if 2 is 3." in errata_markdown(run)


@pytest.mark.parametrize(
    ("code", "written"),
    [
        (r"\frac12 \mathbb E x'", r"\frac{1}{2}\mathbb{E}x^{\prime}"),
        (r"\left( a", r"\left(a\right."),
        (r"{a \over b} \label{x} α²", r"{\frac{a}{b}}\alpha^{2}"),
        (r"\text{for $n$ of L\'evy}", r"\text{for }n\text{ of L\'evy}"),
        (r"\input x", r"\texttt{\symbol{92}input}x"),
    ],
)
def test_a_formula_is_written_anew(code, written):
    assert formula(code) == written


@needs_tex
def test_the_note_compiles_whatever_the_manuscript_holds(run_of, refuted, tmp_path):
    tokens = [*sorted(vocabulary.ARGUMENTS), *"{{{}}}^^__'&xx1([|", r"\left", r"\right", "\\\\", r"\begin{cases}"]
    draw = random.Random(1)
    soups = [" ".join(draw.choices(tokens, k=12)) for _ in range(60)]
    known = [rf"a {code} b" for code in sorted({*vocabulary.SYMBOLS, *vocabulary.SAME})]
    rows = [replace(refuted, row=Row(0, 0, " ".join(known[i : i + 50]), "", "")) for i in range(0, len(known), 50)]
    note = errata_note(run_of(*rows, *(saying(refuted, code) for code in (*HOSTILE, *soups))))
    assert not re.search(r"\\(?:input|write|def|csname|catcode)\b|\^\^|(?<!\\)%", note) and note.isascii()
    assert "Output written" in typeset(note, tmp_path)


@needs_tex
def test_long_formulas_labels_and_paths_stay_inside_the_page(run_of, refuted, tmp_path):
    long = (replace(refuted, row=Row(0, 0, code, "=", code, "a_label" * 20), suggestion=code) for code in LONG)
    note = errata_note(run_of(*(replace(result, file="a_long_name_" * 12) for result in long)))
    assert "Overfull \\hbox" not in typeset(note, tmp_path)
