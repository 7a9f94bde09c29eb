"""The catalogue's queues: their inputs, and what is asked of each."""

from typing import NamedTuple

import sympy as sp

import levysym as ls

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


class Entry(NamedTuple):
    title: str
    model: object  # a function of the input
    method: str  # of the model, or else of its law
    arguments: tuple = ()
    given: tuple = ()
    time: object = None
    required: bool = False

    def applies(self, process):
        if self.model is balking:
            return isinstance(process, ls.MG1)
        unsettled = self.model is hysteretic and self.method == "cdf" and process.has(STABLE)  # in simulation
        return not unsettled

    def conditions(self, process):
        conditions = [*self.given, *self.model(process).conditions, *ls.Queue(process).conditions]
        return [condition for condition in conditions if condition != sp.false]

    def formula(self, process):
        owner = self.model(process)
        if not hasattr(owner, self.method):
            owner = owner.stationary() if self.time is None else owner.transient(self.time)
        return getattr(owner, self.method)(*self.arguments)

    def general(self, process):
        """The formula for a generic input, with this one put in."""
        if self.model is balking:
            return self.formula(ls.MG1(lam, B := ls.Distribution("B"))).xreplace({B: process.service})
        return self.formula(generic := ls.LevyProcess()).xreplace({generic: process})

    def simulated(self, process, formula):
        """The formula's value at one point and the estimate there, or None if the simulator has none."""
        if not hasattr(ls.Distribution, self.method):
            return None
        model, time = self.model(process).xreplace(NUMBERS), self.time and self.time.xreplace(NUMBERS)
        sample = ls.simulate(model, 1, time, effort=0.25)
        value = ls.specialize(formula, {symbol: NUMBERS[symbol] for symbol in formula.free_symbols})  # it may be 0/0
        return value, getattr(sample, self.method)(*sp.Tuple(*self.arguments).xreplace(NUMBERS))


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
