"""The catalogue's risk processes: their inputs, and the classical results for each."""

from typing import NamedTuple

import sympy as sp

import levysym as ls

x, b, q, r, theta, delta, lam, mu, c, sigma = sp.symbols("x b q r theta delta lambda mu c sigma", positive=True)
level, gap, deficit = sp.symbols("level gap deficit", real=True)
VALUES = {x: 1, b: 2, q: "1/5", r: "3/2", theta: "2/3", delta: "1/2", lam: "3/4", mu: "4/5", c: "5/4", sigma: "7/4"}
NUMBERS = {symbol: sp.Rational(value) for symbol, value in VALUES.items()}
GENERIC = ls.LevyProcess()
STAND_IN = ls.MG1(lam, ls.Erlang(2, 2 * mu), c)  # is simulated in place of the generic process
INPUTS = {
    "Risk: a generic process": GENERIC,
    "Risk: premium c, and Exp(μ) claims at rate λ": ls.MG1(lam, ls.Exponential(mu), c),
    "Risk: Brownian motion with drift c and variance σ²": ls.BrownianMotion(-c, sigma**2),
}


class Entry(NamedTuple):
    title: str
    model: object  # a function of X, where -X drives the surplus
    method: str
    arguments: tuple
    given: tuple = ()
    profitable: bool = False  # whether the surplus must drift upwards
    required: bool = True  # or else it is left out where it is long
    start: int = VALUES[x]  # of the simulation

    def applies(self, process):
        return True

    def conditions(self, process):
        """Not those of the model, which include a stability that no discounted quantity needs."""
        profit = ls.Queue(process).conditions if self.profitable else ()
        layers = self.model(process).process.conditions
        return [*self.given, *layers, *profit]

    def formula(self, process):
        return getattr(self.model(process), self.method)(*self.arguments)

    def general(self, process):
        """The formula for a generic process, with this one put in."""
        return self.formula(GENERIC).xreplace({GENERIC: process})

    def simulated(self, process, formula):
        """The formula's value at one point, and the estimate there."""
        if process == GENERIC:
            process, formula = STAND_IN, ls.specialize(formula, {GENERIC: STAND_IN})
        numbers = NUMBERS | {x: sp.S(self.start)}
        sample = ls.simulate(self.model(process).xreplace(numbers), 1, effort=0.25)
        arguments = [item if isinstance(item, str) else item.xreplace(numbers) for item in self.arguments]
        return formula.xreplace(numbers), getattr(sample, self.method)(*arguments)


def classical(process):
    return ls.ControlledProcess(-process, x, ls.Stop(0))


def barrier(process):
    return ls.ControlledProcess(-process, x, ls.Stop(0), ls.Reflect(b))


def threshold(process):
    return ls.ControlledProcess(ls.Layers([-process, -process + ls.Drift(-delta)], [b]), x, ls.Stop(0))


def parisian(process):
    return ls.ControlledProcess(-process, x, ls.Stop(0, checks=r))


def injected(process):
    return ls.ControlledProcess(-process, x, ls.Reflect(0))


def interval(process):
    return ls.ControlledProcess(-process, x, ls.Stop(0), ls.Stop(b))


ON_GAP = sp.Lambda((gap, deficit), sp.exp(-theta * gap))
ABOVE = sp.Lambda(level, sp.Piecewise((delta, level > b), (0, True)))
THRESHOLD = "Threshold dividends, paid at rate δ above b until ruin"
ENTRIES = [
    Entry("Cramér–Lundberg: the probability of ruin", classical, "exit", ("lower",), profitable=True),
    Entry("Gerber–Shiu, with the deficit: E[exp(−qT − θO); T < ∞]", classical, "exit", ("lower", q, theta)),
    Entry(
        "Gerber–Shiu, with the surplus before ruin: E[exp(−qT − θI); T < ∞]", classical, "penalty", ("lower", ON_GAP, q)
    ),
    Entry("Barrier dividends, paid at b until ruin, for x ≤ b", barrier, "regulator", ("upper", q), (x <= b,)),
    Entry(f"{THRESHOLD}, for x ≤ b", threshold, "reward", (ABOVE, q), (x <= b,)),
    Entry(f"{THRESHOLD}, for x > b", threshold, "reward", (ABOVE, q), (x > b,), required=False, start=3),
    Entry("Parisian ruin, with checks at rate r: its probability", parisian, "exit", ("lower",), profitable=True),
    Entry("Capital injections that keep the surplus from going below 0", injected, "regulator", ("lower", q)),
    Entry("Exit from [0, b] at b: E[exp(−qT); above], for x < b", interval, "exit", ("upper", q), (x < b,)),
    Entry("Exit from [0, b] at 0: E[exp(−qT); below], for x < b", interval, "exit", ("lower", q), (x < b,)),
]
