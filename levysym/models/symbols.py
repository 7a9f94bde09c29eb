"""The symbols of the steps of a derivation."""

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.quantity import Spelling, Words
from levysym.distributions.base import Distribution
from levysym.distributions.named import Deterministic
from levysym.distributions.phase_type import Exponential
from levysym.models.record import Letter, letter


def workload() -> Letter:
    return letter("Q")


def value_of(function: Basic, point: Basic, primes: int = 0) -> Spelling:
    marks = "'" * primes if primes < 3 else f"^{{({primes})}}"
    return Spelling(f"#1{marks}(#2)", function, point)


def constant(name: Letter) -> Spelling:
    return Spelling("#1", name)


def mean_of(variable: Basic, power: int = 1) -> Spelling:
    return Spelling(r"\mathrm{E}[#1]" if power == 1 else rf"\mathrm{{E}}[#1^{{{power}}}]", variable)


def chance_that(variable: Basic, relation: str, level: Basic) -> Spelling:
    return Spelling(rf"\mathrm{{P}}(#1{relation}#2)", variable, level)


def at_most(variable: Basic, level: Expr) -> Spelling:
    return chance_that(variable, r"\le ", level)


def transform_of(variable: Basic, alpha: Expr) -> Spelling:
    """E exp(−α·variable)."""
    is_plain = alpha.is_Symbol or (alpha.is_Integer and alpha > 0)
    return Spelling(r"\mathrm{E}[e^{-#1 #2}]" if is_plain else r"\mathrm{E}[e^{-(#1)#2}]", alpha, variable)


def with_indicators(formula: Expr) -> Expr:
    """With an indicator for each case, so that it fits into a sentence."""

    def in_indicators(cases: sp.Piecewise) -> Expr:
        (value, condition), *others = cases.args
        rest = sp.Piecewise(*others) if others else sp.S.Zero
        is_single = not isinstance(rest, sp.Piecewise)
        return rest + (value - rest) * Spelling(r"1_{\{#1\}}", condition) if is_single else cases

    return formula.replace(lambda part: isinstance(part, sp.Piecewise), in_indicators)


def a_draw_of(law: Distribution) -> Words:
    if isinstance(law, Deterministic):
        return Words("#1", law.value)
    if isinstance(law, Exponential):
        return Words("a fresh exponential draw with rate #1", law.rate)
    return Words("a fresh copy of #1" if law.is_generic else "a fresh draw from #1", law)


def unused_symbol(name: str, owner: Basic) -> sp.Symbol:
    """A positive symbol with this name, or with an index if the owner has taken the name."""
    taken = {symbol.name for symbol in owner.free_symbols}
    names = (name, *(f"{name}_{i}" for i in range(len(taken))))
    return sp.Symbol(next(n for n in names if n not in taken), positive=True)
