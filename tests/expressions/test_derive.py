import contextlib
import subprocess
import sys

import pytest
from helpers import run
from hypothesis import given, settings
from hypothesis import strategies as st

import levysym as ls
from levysym.expressions.parser import evaluate

MM1 = "Queue(MG1(lambda, Exponential(mu))).stationary()"
WORDS = [
    "x",
    "λ",
    "0",
    "1",
    "2.5",
    "+",
    "-",
    "*",
    "/",
    "^",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ",",
    ":",
    ".",
    "<",
    "==",
    "&",
    "=",
    "'a'",
    "exp",
    "Min",
    "Queue",
    "MG1",
    "Erlang",
    "Drift",
    "LevyProcess",
    "stationary",
    "mean",
    "cdf",
    "W",
    "oo",
    "Lambda",
    "diff",
    "subs",
    "None",
    "tilted",
    "levy_tail",
    "Z",
    "Stop",
    "Layers",
    "ControlledProcess",
]


@pytest.mark.parametrize(
    ("arguments", "output"),
    [
        ([f"{MM1}.atom(0) * mu + λ"], "mu"),
        (["-2^2"], "-4"),
        ([f"{MM1}.mean()", "--latex"], r"\frac{\lambda}{\mu(\mu-\lambda)}"),
        (["StableProcess(3/2).W(1, q=1)", "--digits", 20], "1.7232443570326095"),
        ([f"{MM1}.cdf(x)", "--code"], "import numpy"),
    ],
)
def test_outputs(arguments, output):
    assert run("derive", *arguments).stdout.startswith(output)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "Queue.__class__",
        "Drift(1).func",
        "Drift(1).args",
        "x.evalf()",
        "9**9**9",
        "(" * 5000,
        "factorial(10^9)",
        "(x^x).subs(x, 10^9)",
        "Queue()",
        "1/0",
        "2x",
        "",
        "Exponential(-1)",
        "Queue(Drift(-1)).stationary",
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text):
    result = run("derive", text)
    assert result.exit_code == 2
    assert "Error: " in result.stderr


@settings(max_examples=2500)
@given(st.lists(st.sampled_from(WORDS), max_size=10))
def test_only_our_errors_come_out(words):
    with contextlib.suppress(ls.LevySymError):
        evaluate(" ".join(words))


def test_help_and_import_do_not_load_sympy():
    code = (
        "import sys, levysym.cli; levysym.cli.main(['--help'], standalone_mode=False); "
        "assert 'sympy' not in sys.modules"
    )
    assert b"derive" in subprocess.run([sys.executable, "-c", code], check=True, capture_output=True).stdout
