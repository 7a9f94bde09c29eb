"""The leading terms of tails."""

from typing import Any

import sympy as sp
from sympy import Expr

from levysym.algebra.fractions import is_rational, pole_factors
from levysym.algebra.normal import is_zero
from levysym.algebra.series import coefficient
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import Node
from levysym.distributions.named import Gamma


def leading_tail(law: Any, x: Expr) -> tuple[Expr, Expr]:
    """The leading term of P(B > x) for an unbounded B, and one more than its power of x if it is exponential."""
    decay = closed_form(law.decay, law.facts)
    if isinstance(law, Gamma):
        return (decay * x) ** (law.shape - 1) * sp.exp(-decay * x) / sp.gamma(law.shape), law.shape
    if is_rational(law.transform, S) and not decay.has(Node, sp.Min):
        for factor, order in pole_factors(law.transform, S):
            if is_zero(sp.Add(*(c * (-decay) ** k for k, c in enumerate(factor)))):
                weight = coefficient(law.transform, S, -decay, -order) / decay
                return weight * x ** (order - 1) * sp.exp(-decay * x) / sp.factorial(order - 1), sp.Integer(order)
    return law.open_sf(x), sp.S.One


def power_terms(tail: Expr, x: sp.Symbol) -> list[tuple[Expr, Expr]]:
    """The terms of a tail that fall like a power of x and may be the heaviest, with their indices."""
    terms = ((term, sp.limit(-x * term.diff(x) / term, x, sp.oo)) for term in sp.Add.make_args(tail) if term != 0)
    powers = [(term, index) for term, index in terms if index.is_finite is not False and not index.has(sp.oo)]
    return [(term, index) for term, index in powers if not any((other - index).is_negative for _, other in powers)]
