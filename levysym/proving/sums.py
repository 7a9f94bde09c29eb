"""Closed forms of sums and products. Their variable is whole."""

from functools import partial, reduce

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, first_of, require_nonnegative, require_thin_zeros, sign_of
from levysym.algebra.facts import Facts
from levysym.algebra.fractions import is_rational
from levysym.algebra.normal import is_zero
from levysym.calculus.integral import Product, Sum
from levysym.calculus.node import fresh
from levysym.proving.hypergeometric import Hyper
from levysym.proving.limits import limit
from levysym.proving.monomials import distributed, like_terms, monomial
from levysym.proving.series import classical_sum
from levysym.proving.telescoping import telescoped

LONGEST_STEP = 6


def require_forwards(node: Sum, facts: Facts) -> None:
    """That the ends are whole, and that the range is empty by no more than one step."""
    if not all(end.is_integer or end.is_infinite for end in (node.low, node.high)):
        raise NoRuleError
    if not (node.low.is_infinite or node.high.is_infinite):
        require_nonnegative(node.high - node.low + 1, facts)


def mirrored(node: Sum, facts: Facts) -> Expr:
    """A range that is unbounded below, as ranges that are not."""
    body, k, low, high = node.args
    if low != -sp.oo:
        raise NoRuleError
    if high == sp.oo:
        return Sum(body, k, 0, sp.oo) + Sum(body.xreplace({k: -k}), k, 1, sp.oo)
    return Sum(body.xreplace({k: -k}), k, -high, sp.oo)


def terms_of(node: Sum) -> list[Expr]:
    """The terms of the body, in which rational functions are left whole."""
    return distributed(node.body, node.variable, partial(is_rational, s=node.variable))


def hypergeometric_sum(node: Sum, facts: Facts) -> Expr:
    """For a body whose terms have rational quotients with each other and with their neighbours."""
    _, k, low, high = node.args
    if low.is_infinite:
        raise NoRuleError
    inside = node.within(facts) if facts.holds(low <= high) else facts.plus(k >= low, k <= high)
    term = reduce(lambda a, b: a.plus(b, facts), (Hyper.of(part, k, inside) for part in terms_of(node)))
    return first_of([lambda: classical_sum(term, low, high, facts, inside), lambda: _by_gosper(term, low, high, facts)])


def _by_gosper(term: Hyper, low: Expr, high: Expr, facts: Facts) -> Expr:
    (weight,), total = telescoped(term, [term.rational])
    require_thin_zeros(weight, facts)
    return across(total, low, high, facts) / weight


def across(total: Hyper, low: Expr, high: Expr, facts: Facts) -> Expr:
    """The sum of the differences of a term, which must have no pole on the way."""
    k = total.k
    total.require_regular(facts.plus(k >= low, *([] if high == sp.oo else [k <= high + 1])))
    end = limit(total.at(k), k, sp.oo, -1, facts) if high == sp.oo else total.at(high + 1)
    return end - total.at(low)


def telescoping_sum(node: Sum, facts: Facts) -> Expr:
    """For a body in which each term is cancelled by shifted copies of itself, as in f(k + 1) − f(k)."""
    body, k, low, high = node.args
    inside = facts.plus(k >= low) if not low.is_infinite else facts
    weights, total = like_terms(body, k, inside), sp.S.Zero
    steps = [step for n in range(1, LONGEST_STEP + 1) for step in (n, -n)]
    while weights:
        shape, weight = weights.popitem()
        copies = ((step, monomial(shape.xreplace({k: k + step}), k, inside)) for step in steps if weights)
        step, copy = next(((step, copy) for step, copy in copies if copy.shape in weights), (0, None))
        if copy is None:
            raise NoRuleError
        # shape(k) is shape(k + step), less the difference of the terms between them.
        total -= (
            weight * sp.sign(step) * sp.Add(*(shape.xreplace({k: k + j}) for j in range(min(0, step), max(0, step))))
        )
        weights[copy.shape] += weight * copy.weight
        if is_zero(weights[copy.shape], facts):
            del weights[copy.shape]
    start, end = (limit(total, k, e, -1, facts) if e.is_infinite else total.xreplace({k: e}) for e in (low, high + 1))
    return end - start


def closed_product(node: Product, facts: Facts) -> Expr:
    """Linear factors give Γ, exponentials give a sum, and other factors may cancel their neighbours."""
    body, k, low, high = node.args
    if low.is_infinite:
        raise NoRuleError
    if high == sp.oo:
        last = fresh("n", node, integer=True, positive=True)
        partial_product = closed_product(Product(body, k, low, low + last), facts)
        return limit(partial_product, last, sp.oo, -1, facts)
    inside, count = facts.plus(k >= low, k <= high), high - low + 1
    product = monomial(body, k, inside)
    total, others = product.weight**count, sp.S.Zero
    for part in sp.Add.make_args(product.exponent) if product.exponent != 0 else ():
        total *= sp.exp(hypergeometric_sum(Sum(part, k, low, high), facts))
    for base, power in product.powers.items():
        if k not in (slope := base.diff(k)).free_symbols and (power.is_integer or inside.positive(base)):
            total *= _linear_product(base, slope, node, facts) ** power
        elif inside.positive(base):
            others += power * sp.log(base)
        else:
            raise NoRuleError
    return total if others == 0 else total * sp.exp(telescoping_sum(Sum(others, k, low, high), facts))


def _linear_product(base: Expr, slope: Expr, node: Product, facts: Facts) -> Expr:
    sign, count = sign_of(slope, facts), node.high - node.low + 1
    first = sp.expand(base.xreplace({node.variable: node.low}) / (sign * slope))
    return (sign * slope) ** count * (sp.rf if sign > 0 else sp.ff)(first, count)
