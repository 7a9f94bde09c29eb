"""Write docs/catalogue.md. Each closed form is held against the general formula and, if it can be, a simulation."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import sympy as sp

import levysym as ls
from levysym.reports.output import replacing

x, s, q, a, lam, mu, c, sigma, m1, m2, b = sp.symbols("x s q a lambda mu c sigma m_1 m_2 b", positive=True)
VALUES = {x: "3/2", s: 1, q: 1, a: 2, lam: "3/4", mu: 3, c: 1, sigma: "3/2", m1: 2, m2: 1, b: 1}
NUMBERS = {symbol: sp.Rational(value) for symbol, value in VALUES.items()}
STABLE = ls.StableProcess(sp.Rational(3, 2))
INPUTS = {
    "Brownian motion with drift −c and variance σ²": ls.BrownianMotion(-c, sigma**2),
    "M/M/1 with rates λ and μ": ls.MG1(lam, ls.Exponential(mu)),
    "M/E₂/1, each phase with rate μ": ls.MG1(lam, ls.Erlang(2, mu)),
    "M/D/1 with jobs of size 1": ls.MG1(lam, ls.Deterministic(1)),
    "Stable input with index 3/2": STABLE,
    "Stable input with index 3/2 and drift −c": STABLE + ls.Drift(-c),
}
HEADING = """# Catalogue of exact special cases

`make docs` writes this page. Each formula is the library's output after `ls.simplify`, and holds where its model is
stable. As it is written, `ls.verify` holds it against the model's formula for a generic input, with the verdict
shown. A probability, mean or transform must also lie, at one point, within twice the 99% interval of `ls.simulate`.
A quantity with no closed form, or with a very long one, is left out.
"""
LONGEST = 700  # characters of LaTeX
OPEN_FORMS = (r"\operatorname{MG1}", r"\operatorname{Drift}", r"\operatorname{StableProcess}", r"\mathcal{L}")


class Entry(NamedTuple):
    title: str
    model: object  # a function of the input
    method: str  # of the model, or else of its law
    arguments: tuple = ()
    given: tuple = ()
    time: object = None

    def formula(self, process):
        owner = self.model(process)
        if not hasattr(owner, self.method):
            owner = owner.stationary() if self.time is None else owner.transient(self.time)
        return getattr(owner, self.method)(*self.arguments)


def dam(process):
    return ls.Queue(process, a)


def hysteretic(process):
    return ls.HystereticQueue(process, process + ls.Drift(-1), m1, m2)


def balking(process):
    return ls.RestrictedQueue(process.arrival_rate, process.service, balk_above=a)


def reset(process):
    return ls.CorrectedQueue(process, q, ls.ResetTo(b))


HYSTERETIC = "`HystereticQueue(X, X + Drift(-1), m1, m2)`"
ENTRIES = [
    Entry("`Queue(X)`: P(Q ≤ x)", ls.Queue, "cdf", (x,)),
    Entry("`Queue(X)`: E Q", ls.Queue, "mean"),
    Entry("`Queue(X)` from 0, at an Exp(q) time: E exp(−sQ)", ls.Queue, "lst", (s,), time=ls.Exponential(q)),
    Entry("`Queue(X, a)`: P(Q ≤ x) for x < a", dam, "cdf", (x,), (x < a,)),
    Entry("`Queue(X, a)`: the loss rate", dam, "loss_rate"),
    Entry(f"{HYSTERETIC}: the expected push at 0 in a cycle", hysteretic, "mean_regulator"),
    Entry(f"{HYSTERETIC}: the expected length of stage 1", hysteretic, "mean_stage_time", (1,)),
    Entry(f"{HYSTERETIC}: P(Q ≤ x) for m₂ ≤ x < m₁", hysteretic, "cdf", (x,), (m2 <= x, x < m1)),
    Entry("`RestrictedQueue` with balking above a: P(Q = 0)", balking, "atom", (0,)),
    Entry("`CorrectedQueue(X, q, ResetTo(b))`: E V", reset, "mean"),
]


@cache
def closed_form(entry, process):
    """The formula and its conditions, or None."""
    if entry.model is balking and not isinstance(process, ls.MG1):
        return None
    if entry.model is hysteretic and entry.method == "cdf" and process.has(STABLE):
        return None  # the simulation does not settle
    conditions = [*entry.given, *entry.model(process).conditions, *ls.Queue(process).conditions]
    given = [condition for condition in conditions if condition != sp.false]
    try:
        formula = ls.simplify(entry.formula(process), given)
    except ls.UnstableError:
        return None
    code = ls.latex(formula, where=True)
    is_open = any(name in code for name in OPEN_FORMS)
    return None if formula == sp.oo or len(code) > LONGEST or is_open else (formula, given)


def verified(entry, process, formula, given):
    generic = ls.MG1(lam, B := ls.Distribution("B")) if entry.model is balking else ls.LevyProcess()
    general = entry.formula(generic).xreplace({B: process.service} if entry.model is balking else {generic: process})
    verdict = ls.verify(general, formula, given, seconds=120)
    if not verdict:
        raise SystemExit(f"{entry.title} for {process} is {verdict!r}")
    if hasattr(ls.Distribution, entry.method):
        model, time = entry.model(process).xreplace(NUMBERS), entry.time and entry.time.xreplace(NUMBERS)
        sample = ls.simulate(model, 1, time, effort=0.25)
        estimate = getattr(sample, entry.method)(*sp.Tuple(*entry.arguments).xreplace(NUMBERS))
        if abs(float(formula.xreplace(NUMBERS)) - estimate.value) > estimate.interval[1] - estimate.interval[0]:
            raise SystemExit(f"{entry.title} for {process} is not what the simulation gives: {estimate}")
    return verdict.status


def section(name):
    blocks, process = [f"## {name}\n"], INPUTS[name]
    for entry in ENTRIES:
        if found := closed_form(entry, process):
            code = ls.latex(found[0], width=80, where=len(ls.latex(found[0])) > 150)
            blocks.append(f"{entry.title} ({verified(entry, process, *found)})\n\n```math\n{code}\n```\n")
    return "\n".join(blocks)


if __name__ == "__main__":
    text = "\n".join([HEADING, *map(section, INPUTS)])
    with replacing(Path(__file__).with_name("catalogue.md")) as file:
        file.write_text(text, encoding="utf-8")
