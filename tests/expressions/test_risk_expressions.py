"""The inputs of risk models in `levysym derive`, in annotations and in LaTeX."""

import pytest
import sympy as sp
from helpers import article, claims_of, run

import levysym as ls
from levysym.expressions.parser import evaluate

G, B, RISK = ls.LevyProcess(), ls.Distribution("B"), -ls.MG1(1, ls.Exponential(2), speed=3)
b, c, r = sp.symbols("b c r")
x, y = sp.symbols("x y", real=True)
TEXT = "-MG1(1, Exponential(2), speed=3)"
LAYERS = ls.Layers([RISK, RISK + ls.Drift(-1)], [b])
THINGS = {
    "Stop(0)": ls.Stop(0),
    "Stop(-1, checks=r)": ls.Stop(-1, checks=r),
    "Reflect(b)": ls.Reflect(b),
    f"Layers([{TEXT}], [])": ls.Layers([RISK], []),
    f"Layers([{TEXT}, {TEXT} - Drift(1)], [b])": LAYERS,
    f"ControlledProcess({TEXT}, 1, None, Reflect(b))": ls.ControlledProcess(RISK, 1, upper=ls.Reflect(b)),
    f"ControlledProcess(Layers([{TEXT}, {TEXT} + Drift(-1)], [b]), 1, lower=Stop(0, checks=r))": ls.ControlledProcess(
        LAYERS, 1, ls.Stop(0, r)
    ),
    "ControlledProcess(-LevyProcess().tilted(c), 1)": ls.ControlledProcess(-G.tilted(c), 1),
    "(LevyProcess() + Drift(-1)).tilted(c)": (G + ls.Drift(-1)).tilted(c),
    "MG1(1, Distribution('B')).tilted(c)": ls.MG1(1, B).tilted(c),
    "MG1(1, Uniform(0, 1)).tilted(2)": ls.MG1(1, ls.Uniform(0, 1)).tilted(2),
    "StableProcess(3/2).tilted(4)": ls.StableProcess(1.5).tilted(4),
    "LevyProcess.from_exponent(a^2, a).tilted(c)": ls.LevyProcess.from_exponent(x**2, x).tilted(c),
    "LevyProcess().Z(b, r, theta=c)": G.Z(b, r, c),
}


@pytest.mark.parametrize("text", THINGS)
def test_an_expression_builds_it(text):
    assert evaluate(text) == THINGS[text]
    assert run("derive", text).exit_code == 0


@pytest.mark.parametrize("width", [None, 60])
@pytest.mark.parametrize("text", THINGS)
def test_its_latex_reads_back(text, width):
    assert ls.parse_latex(ls.latex(THINGS[text], width=width)) == THINGS[text]


def test_the_variables_of_a_lambda_are_real_whatever_they_are_outside():
    outer = sp.Symbol("x", positive=True)
    step, after = evaluate("[Lambda(x, Piecewise((1, x < 0), (0, True))), x]", {"x": outer})
    assert (step(-1), step(1), after) == (1, 0, outer)
    assert evaluate("ls.Lambda((x, y), x + 3*y*b)") == sp.Lambda((x, y), x + 3 * y * b)


@pytest.mark.parametrize("text", ["Lambda((x, x), x)", "Lambda((), 1)", "Lambda(1, 1)", "Lambda(x)", "Stop('lower')"])
def test_refusals(text):
    assert run("derive", text).exit_code == 2


def test_annotations(tmp_path):
    lines = [
        "% levysym: notation queueing",
        "% levysym: given x > 0",
        "% levysym: X = -MG1(1, Exponential(1)).tilted(1)",
        r"% levysym: let $\nu(x)$ = X.levy_tail(x)",
        "% levysym: let $z$ = X.Z(1, 0, theta=2)",
        "% levysym: U = ControlledProcess(Layers([X, X + Drift(-1/2)], [2]), 1, Stop(0, checks=3), None)",
        "% levysym: let $r$ = U.lower.checks",
        r"\[ \nu(x) = e^{-2x}/2 \] \[ z = Z^{(0)}(1, 2) \] \[ r^2 = 9 \] \[ \nu(x) = e^{-x}/2 \]",
    ]
    (path := tmp_path / "note.tex").write_text(article("\n".join(lines)))
    assert [found["status"] for found in claims_of(path)] == ["proved", "proved", "proved", "refuted"]
