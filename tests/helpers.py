"""Strategies and comparisons that the tests share."""

import json
import runpy
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
import sympy as sp
from click.testing import CliRunner
from hypothesis import strategies as st

import levysym as ls
from levysym.cli import main

ROOT = Path(__file__).parent.parent
PAPERS = ("bekker2009", "starreveld2016", "pistorius2003", "hu_zazanis1993", "palmowski_vlasiou2011")
R = sp.Rational
x, y, q, alpha = sp.symbols("x y q alpha", positive=True)
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")

# One of each family, all with a negative mean drift.
FAMILIES = {
    "Brownian": ls.BrownianMotion(-1, 2),
    "M/M/1": ls.MG1(1, ls.Exponential(2)),
    "Erlang": ls.MG1(1, ls.Erlang(3, 4), R(3, 2)),
    "jump diffusion": ls.BrownianMotion(-1, R(1, 2)) + ls.CompoundPoisson(1, ls.Coxian([3, 4], [R(1, 2)])),
    "fixed size": ls.MG1(R(1, 2), ls.Deterministic(1)),
    "uniform": ls.MG1(1, ls.Uniform(0, 1)),
    "gamma jumps": ls.MG1(1, ls.Gamma(R(1, 2), 1)),
    "Lomax": ls.MG1(1, ls.Lomax(R(7, 2), 1)),
    "gamma process": ls.GammaProcess(1, 2) + ls.Drift(-1),
    "inverse Gaussian": ls.InverseGaussianProcess(R(1, 2), 1) + ls.Drift(-1),
    "stable": ls.StableProcess(R(3, 2)) + ls.Drift(-1),
    "tempered stable": ls.TemperedStableProcess(R(3, 2), 1) + ls.Drift(-1),
}
every_family = pytest.mark.parametrize("X", FAMILIES.values(), ids=FAMILIES)
fractions = st.integers(1, 24).map(lambda n: R(n, 8))


def rational_processes():
    """With any sign of the drift."""
    jumps = st.one_of(st.builds(ls.Exponential, fractions), st.builds(ls.Erlang, st.just(2), fractions))
    return st.one_of(
        st.builds(ls.BrownianMotion, fractions.map(lambda v: v - 2), fractions),
        st.builds(ls.MG1, fractions, jumps, fractions),
    )


def assert_close(value, true, digits=13):
    value, true = sp.N(value, digits + 2), sp.N(true, digits + 2)
    assert abs(value - true) <= abs(true) * 10.0**-digits, (value, true)


def assert_covers(estimate, exact, width=0.04):
    """Within one and a half times the 99% interval, which chance alone breaks once in 9,000 times."""
    low, high = estimate.interval
    assert abs(estimate.value - float(exact)) <= 0.75 * (high - low)
    assert high - low < width * abs(float(exact))


def run(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def claims_of(path, *options):
    return json.loads(run("check", "--json", "-j", 1, path, *options).stdout)["claims"]


@cache
def script(path):
    """The names that a script of the project defines."""
    sys.path.insert(0, str((ROOT / path).parent))
    try:
        return runpy.run_path(str(ROOT / path))
    finally:
        sys.path.pop(0)


def audit(paper):
    return script(f"derivations/{paper}.py")["paper"]


def typeset(document, folder):
    """The log of pdflatex, which must succeed."""
    (folder / "document.tex").write_text(document, encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "document.tex"], cwd=folder, capture_output=True
    )
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-1500:]
    return log


def article(body, packages="amsmath"):
    return f"\\documentclass{{article}}\\usepackage{{{packages}}}\\begin{{document}}\n{body}\n\\end{{document}}"
