"""The stages before the verdicts, each by itself."""

from pathlib import Path

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from levysym.manuscripts.premises import claims
from levysym.manuscripts.printed.scanner import printed_text
from levysym.manuscripts.printed.text import Boundary, Formula, Prose
from levysym.manuscripts.sources.projects import Files, Project
from levysym.manuscripts.statements import conventions, cues
from levysym.manuscripts.statements.document import Draft, document
from levysym.manuscripts.statements.sentences import sentences
from levysym.manuscripts.statements.statement import Role

n, x, K = sp.symbols("n x K")


def printed(text):
    return printed_text(Project(Path("a.tex"), Files({Path("a.tex"): text.encode()})))


def statements(text):
    return document(Draft.of(printed(text))).statements


def test_the_printed_text_has_words_formulas_and_their_places():
    words, formula, _ = printed(
        "\\def\\a{\\alpha}By \\eqref{one}\\sout{ no},\n\\[ \\a = \\iffalse 1\\else\n2\\fi \\]"
    ).blocks
    assert words == Prose("By  ref , ", ("one",))
    assert (str(formula), formula.is_displayed, formula.place.line) == (r"\alpha = 2", True, 2)
    assert [piece.place.line for piece in formula.pieces if piece.text == "2"] == [3]


def test_a_footnote_and_a_title_stand_outside_the_sentence():
    blocks = printed(
        r"\section{If so} We get\footnote{See Eq. 2. Or not.} that \[x=1.\] Then, i.e. now, $y$ is 2.5"
    ).blocks
    assert Boundary("section") in blocks
    assert [" ".join(sentence.text.split()) for sentence in sentences(blocks)] == [
        "if so",
        "we get that §.",
        "see eq. 2.",
        "or not.",
        "then, i.e. now, § is 2.5",
    ]


@pytest.mark.parametrize("cue", cues.CUES, ids=lambda cue: cue.name)
def test_each_cue_decides_its_example(cue):
    text = printed(cue.example)
    sentence, formula, offset = next(
        (sentence, text.blocks[number], offset)
        for sentence in sentences(text.blocks)
        for number, offset in sentence.formulas
        if str(text.blocks[number]).startswith("a")
    )
    assert cues.cue_for(sentence.before(offset), formula, sentence.after(offset)) is cue
    assert [s.role for s in document(Draft.of(text)).statements if s.label == str(formula)] == [cue.role]


@pytest.mark.parametrize("declaration", conventions.DECLARATIONS, ids=lambda declaration: declaration.example)
def test_each_declaration_is_found_in_its_example(declaration):
    blocks = printed(declaration.example).blocks
    (sentence,) = sentences(blocks)
    assert declaration.value_in(conventions.spoken(sentence, blocks)) in ("2", "12", True)


@pytest.mark.parametrize(
    "text",
    [
        "Show that $a=b$.",
        "If we add these, we get $a=b$.",
        "If $c>0$, then $a=b$.",
        "It is not true that $c=d$, but $a=b$.",
        "What is the mean? We have $a=b$.",
        r"\begin{truefalse}Is it?\begin{solution}No, $a=b$.\end{solution}\end{truefalse}",
        "To check whether it is stable, note that $a=b$.",
        "We get $a=b$ and so the old claim is false.",
        "The [mean] of a Gaussian is $a=b$.",
    ],
)
def test_claims_stay_claims(text):
    assert [s.role for s in statements(text) if s.label == "a=b"] == [Role.CLAIMED]


@pytest.mark.parametrize(
    ("text", "conditions"),
    [
        (r"$p(n)=0$ for $n\ge1$, and $q(n)=1$ for $n<0$.", {n >= 1}),
        (r"For all $n>2$ we have \[ p(n)=0 \]", {n > 2}),
        (r"\[ p(n)=0, \quad n=1,2,\dots,K \]", {n >= 1, n <= K}),
        (r"\[ p(x)=0 \qquad (x\in[1,\infty)) \]", {x >= 1}),
        (r"\[ p(x)=0 \quad\text{if $x<1$} \]", {x < 1}),
    ],
)
def test_ranges(text, conditions):
    assert [set(s.range.conditions) for s in statements(text) if s.label.startswith("p(")] == [conditions]


def test_a_statement_has_its_label_and_its_citations():
    (statement,) = statements(r"By \cref{a,b}, \begin{equation} x \overset{\eqref{c}}{=} 2y \label{d} \end{equation}")
    assert (statement.signs[0].label[:5], statement.cites) == ("(d) x", ("a", "b", "c"))


PARTS = r"""
    x=1 1+1=2 a=b=c f(x)=x^2 n=1,2,\dots y:=2 \text{if~}x=0 \text{for~$z=3$} \rev{u=v} \underbrace{a+b}_{=1} x\unknown=
    =4 \dots=5 a\pm b=c \loopy=1 (k=0) P(X=1) \sum_{k=0}^nk \frac{1}{0}=2 x\overset{d}{=}y 0,5=1 \{a=b x>0
    """.split()


@settings(max_examples=300)
@given(
    st.sampled_from(
        ["", "Prove or disprove: ", "If ", "% levysym: skip\n", "% levysym: expect refuted\n", r"\ifmystery "]
    ),
    st.sampled_from([("$", "$"), (r"\[", r"\]"), (r"\begin{align}", r"\end{align}"), (r"\[", "")]),
    st.lists(st.sampled_from(PARTS), min_size=1, max_size=4),
    st.sampled_from([r" \\", r",\quad", ";"]),
)
def test_no_equals_sign_is_dropped(lead, marks, parts, gap):
    text = r"\def\rev#1{{#1}}\def\loopy{\loopy}" + "\n" + lead + marks[0] + f"{gap}\n".join(parts) + marks[1]
    blocks = printed(text).blocks
    lines = {p.place.line for block in blocks if isinstance(block, Formula) for p in block.pieces if p.text == "="}
    listed = [
        claim for own in claims(document(Draft.of(printed(text)))) for claim in own if claim.link or claim.evidence
    ]
    assert lines <= {claim.place.line for claim in listed}
