"""The leading term of the tail of a corrected queue."""

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.fractions import is_rational, pole_factors
from levysym.algebra.normal import is_zero
from levysym.algebra.series import coefficient
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import Node, generics
from levysym.distributions.base import Distribution
from levysym.distributions.named import Gamma
from levysym.models.corrected.fixed_point import FixedPoint, Transformed
from levysym.models.model import slope
from levysym.processes.base import LevyProcess
from levysym.processes.decay import has_decay_rate
from levysym.processes.exponent import DecayRate, Exponent


def corrected_tail(fixed_point: FixedPoint, before: Transformed, x: sp.Symbol) -> Expr:
    """The singularity of the transform that is closest to 0: a root of φ = q, the end of φ, or the end of B."""
    between, B = fixed_point.between, fixed_point.B
    X, q = between.process, between.q
    beta = sp.oo if B.is_generic else closed_form(B.decay, between.facts)
    cramer = has_decay_rate(X, q)
    theta = closed_form(DecayRate(X, q) if cramer else sp.oo if X.never_rises else X.decay, between.facts)
    if theta == beta == sp.oo:
        return sp.S.Zero
    if 0 in (theta, beta):
        tails = (X.open_tail(x) / q if theta == 0 else 0) + (B.open_sf(x) if beta == 0 else 0)
        return sp.Add(*(term / (1 - fixed_point.A**index) for term, index in power_terms(closed_form(tails), x)))

    def own() -> Expr:
        inside = fixed_point.after(-theta) + theta * fixed_point.push
        if cramer:
            return -q / Exponent(X, -theta, 1) * inside * sp.exp(-theta * x) / theta
        return between.growth(-theta) ** 2 / q * inside * X.open_tail(x)

    def inherited() -> Expr:
        return between.growth(-beta) * fixed_point.tail_factor(before, beta) * leading_tail(B, x)[0]

    def coincident() -> Expr:
        tail, power = leading_tail(B, x)
        residue = -q / Exponent(X, -beta, 1) * fixed_point.tail_factor(before, beta)
        return residue * tail * x / power if cramer else inherited()

    if sp.oo in (theta, beta):
        return own() if beta == sp.oo else inherited()
    level = (
        cramer
        and not generics(X)
        and (beta < closed_form(X.decay)) != sp.false
        and closed_form(Exponent(X, -beta, 0) - q).expand() == 0
    )
    if level or beta == theta:
        return coincident()
    cases = [(own, theta < beta), (inherited, beta < theta), (coincident, sp.true)]
    open_cases = [(case, c) for case, c in cases if between.facts.decide(c) is not False]
    return (
        open_cases[0][0]()
        if between.facts.holds(open_cases[0][1])
        else sp.Piecewise(*((case(), c) for case, c in open_cases))
    )


def plain_tail(X: LevyProcess, facts: Facts, x: sp.Symbol) -> Expr:
    """The same for the Pollaczek–Khinchine transform φ′(0)·s/φ(s)."""
    if has_decay_rate(X, sp.S.Zero):
        return -slope(X) / Exponent(X, -DecayRate(X, 0), 1) * sp.exp(-DecayRate(X, 0) * x)
    theta = closed_form(X.decay, facts)
    if theta == 0:
        return sp.Add(*(x * term / (index - 1) for term, index in power_terms(closed_form(X.open_tail(x)), x))) / slope(
            X
        )
    return sp.S.Zero if theta == sp.oo else slope(X) * theta / Exponent(X, -theta, 0) ** 2 * X.open_tail(x)


def leading_tail(law: Distribution, x: Expr) -> tuple[Expr, Expr]:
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
