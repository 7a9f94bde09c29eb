"""The quantities of a generic law in its own terms: moments, tails, the residual law and convolution powers."""

from collections.abc import Iterable

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import NO_FACTS, NONNEGATIVE, POSITIVE, Facts
from levysym.calculus.causal import Causal, Inverse, S
from levysym.calculus.node import Node, argument
from levysym.distributions.base import Distribution
from levysym.distributions.nodes import Cumulative, Transform
from levysym.processes.series import ConvolutionPower, ResidualPower
from levysym.tex.law_names import has_a_letter


class Moment(Node):
    """Moment(B, k): E Bᵏ, which the models write as (−1)ᵏ times a derivative of the transform at 0."""

    law, order = argument(0, Distribution), argument(1)

    def signs(self, facts: Facts) -> Iterable[int]:
        return POSITIVE

    def closed(self, facts: Facts) -> Expr:
        return (-1) ** self.order * Transform(self.law, sp.S.Zero, self.order)


class Tail(Node):
    """Tail(F): 1 − F, for a distribution function F."""

    cdf = argument(0, Causal)

    def signs(self, facts: Facts) -> Iterable[int]:
        return NONNEGATIVE

    def closed(self, facts: Facts) -> Expr:
        return 1 - self.cdf


def in_terms_of_laws(expr: sp.Basic) -> sp.Basic:
    """One step, for a formula whose parts have had theirs."""
    if isinstance(expr, Transform) and expr.point == 0 and has_a_letter(expr.law):
        return (-1) ** expr.order * Moment(expr.law, expr.order)
    if isinstance(expr, Inverse):
        return _as_a_power(expr) or expr
    return _with_tails(expr) if expr.is_Add and expr.has(Cumulative, ConvolutionPower) else expr


def _as_a_power(node: Inverse) -> Expr | None:
    """The function whose transform is a power of B̃ or of 1 − B̃, over a power of s."""
    transforms = [part for part in node.transform.atoms(Transform) if part.has(S)]
    if len(transforms) != 1 or transforms[0].args[1:] != (S, 0) or not has_a_letter(law := transforms[0].law):
        return None
    lst = sp.Dummy()
    formal = node.formal_transform.xreplace({transforms[0]: lst})
    if not formal.is_polynomial(lst) or not formal.is_rational_function(S) or (n := sp.degree(formal, lst)) < 1:
        return None
    for kind, draw, scale in ((ConvolutionPower, lst, 1), (ResidualPower, (1 - lst) / S, Moment(law, 1))):
        weight, power = sp.cancel(formal / draw**n).as_coeff_exponent(S)
        if not weight.has(lst, S) and power.is_Integer:
            found = kind(node.point, power + 2, node.from_left, law, n)
            return weight * _of_one_draw(found, scale) if n == 1 else weight * scale**n * found
    return None


def _of_one_draw(power: ConvolutionPower, scale: Expr) -> Expr:
    cdf = Cumulative(power.point, 1, power.from_left, power.law)
    if not isinstance(power, ResidualPower):
        return cdf.with_arg(1, power.order)
    return Tail(cdf) if power.order == 2 and NO_FACTS.positive(power.point) else scale * power


def _is_a_cdf(factor: Expr) -> bool:
    is_of_one_draw = isinstance(factor, Cumulative) or (isinstance(factor, ResidualPower) and factor.times == 1)
    return is_of_one_draw and factor.order == 1 and has_a_letter(factor.law)


def _with_tails(total: Expr) -> Expr:
    """c − c·F as c·F̄."""
    terms = list(total.args)
    for term in total.args:
        for cdf in filter(_is_a_cdf, sp.Mul.make_args(term)):
            if term in terms and (constant := -term / cdf) in terms:
                terms = [*(other for other in terms if other not in (term, constant)), constant * Tail(cdf)]
    return total if len(terms) == len(total.args) else sp.Add(*terms)
