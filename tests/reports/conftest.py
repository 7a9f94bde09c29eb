"""Results that are made by hand, or quoted from a manuscript with no verdict sought, since reports need no more."""

from dataclasses import replace
from pathlib import Path

import pytest

from levysym.checking.result import Excerpt, Result, Row, Task
from levysym.runner import Run

LINE = r"  &= \frac{\rho}{\mu(1+\rho)}."


@pytest.fixture
def run_of():
    def made(*results, **fields):
        tasks = [Task(r.file, r.line, r.label, lambda r=r: r, None if r.title else Path(r.file)) for r in results]
        return Run(tasks, list(zip(tasks, results, strict=True)), **fields)

    return made


@pytest.fixture
def proved():
    row = Row(1, 0, r"\mathrm{E}[Q]", "=", r"\frac{\rho}{\mu-\lambda}", "(mean)", section=1)
    evidence = r"with $\rho$ from line 10: the two sides are the same formula"
    return Result("paper.tex", 25, r"(mean) \raw", "proved", evidence, has_formulas=True, row=row, section="Of $M/M/1$")


@pytest.fixture
def refuted(proved):
    repair = r"holds if the term $\rho$ changes sign"
    return replace(
        proved,
        line=26,
        status="refuted",
        failed=True,
        evidence=rf"with $\rho$ from line 10: at $\mu$ = 2 the left side is 0.5 and the right side is 0.1; {repair}",
        repair=repair,
        suggestion=r"\frac{\rho}{\mu(1-\rho)}",
        row=Row(1, 1, proved.row.right, "=", r"\frac{\rho}{\mu(1+\rho)}", "(mean)", section=1, after=r",\quad\rho<1"),
        excerpt=Excerpt(26, LINE, LINE.index("+"), LINE.index("+") + 1, "-"),
    )


@pytest.fixture
def suspect(refuted):
    row = replace(refuted.row, chain=2, index=0, tag="", left="x")
    evidence = f"it does not follow, but it {refuted.repair}"
    return replace(refuted, line=30, status="undecided", suspect=True, failed=False, evidence=evidence, row=row)
