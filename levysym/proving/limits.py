"""Limits, and the orders of growth that decide convergence. What is known of W, φ and ψ at their ends stands here."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import sympy as sp
from sympy import Expr

from levysym.algebra.delays import delays
from levysym.algebra.divisors import NoRuleError, OpenSignError, divisors, sign_of, zero_factors
from levysym.algebra.facts import Facts
from levysym.algebra.normal import is_zero
from levysym.algebra.special import special_forms
from levysym.algebra.tidy import size
from levysym.algebra.work import spend
from levysym.calculus.causal import Causal, S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral
from levysym.calculus.node import Node, generics
from levysym.distributions.nodes import Cumulative, Transform
from levysym.processes.exponent import Exponent, RightInverse, Root
from levysym.processes.scale import ScaleW
from levysym.proving.asymptotics import Expander
from levysym.proving.orders import LITTLE_O, ONE, Expansion, Growth, Order, TooShortError, X, constant
from levysym.proving.regularity import is_continuous
from levysym.proving.transform_domain import independent
from levysym.proving.unknowns import Smoothness, Unknown

Result = TypeVar("Result")
LENGTHS = (2, 3, 5, 8)


def limit(body: Expr, x: sp.Symbol, point: Expr, side: int, facts: Facts, smooth: Smoothness | None = None) -> Expr:
    """The limit from the right (1) or from the left (−1). It may be ±oo.

    >>> n, a = sp.symbols("n a", positive=True)
    >>> limit((1 + a / n) ** n, n, sp.oo, -1, Facts())
    exp(a)
    """

    for divisor in divisors(body):  # no limit is continuous in its parameters
        for factor in zero_factors(divisor, facts):
            if x not in factor.free_symbols:
                raise OpenSignError(factor)

    def value(expander: Expander, whole: Expansion) -> Expr:
        if any(expander.trend(order) > 0 for order in whole.terms):
            return expander.sign(whole) * sp.oo
        return expander.parts(whole)[1]

    return _asked(value, body, x, point, side, facts, smooth or {})


def is_integrable_at(body: Expr, x: sp.Symbol, point: Expr, side: int, facts: Facts) -> bool:
    """Whether the modulus has a finite integral near the point. At infinity, that also makes a series converge."""
    border = X**-1 if point.is_infinite else X

    def is_small(expander: Expander, whole: Expansion) -> bool:
        def is_below(order: Order) -> bool:
            ratio = order * border**-1
            fast = Order.of((scale, weight) for scale, weight in ratio.weights if scale[0] != 0 or scale[1] == 1)
            return expander.trend(fast) < 0

        if all(map(is_below, whole.terms)) and not all(map(is_below, whole.rest)):
            raise TooShortError
        return all(map(is_below, whole.terms))

    try:
        return _asked(is_small, body, x, point, side, facts, {}, LENGTHS[:2])
    except NoRuleError:
        return False


def _asked(
    question: Callable[[Expander, Expansion], Result],
    body: Expr,
    x: sp.Symbol,
    point: Expr,
    side: int,
    facts: Facts,
    smooth: Smoothness,
    lengths: tuple[int, ...] = LENGTHS,
) -> Result:
    """With longer and longer expansions, until the remainder is out of the way."""
    side = -int(sp.sign(point)) if point.is_infinite else side
    start = Expansion({X: sp.sign(point)} if point.is_infinite else {**constant(point).terms, X**-1: sp.Integer(side)})
    near = [-side * x > 0] if point.is_infinite else [side * (x - point) > 0]
    facts = facts.plus(*(condition for condition in near if condition != sp.false))
    for length in lengths:
        expander = Expander(Growth(facts, length, partial(_vanishes, facts)), x, start, partial(_of_node, smooth))
        try:
            return question(expander, expander.of(body))
        except TooShortError:
            continue
    raise NoRuleError


def _vanishes(facts: Facts, weight: Expr) -> bool:
    if weight.is_Number:
        return bool(weight == 0)
    spend(size(weight) / 10)
    if any(isinstance(c, sp.Eq) for c in facts.conditions):
        nil = {atom: sp.S.Zero for atom in weight.atoms(Node) if facts.signs(atom) == {0}}
        if facts.signs(weight) == {0} or (weight := weight.xreplace(nil)) == 0:
            return True
    if not weight.is_Add and not weight.has(sp.Add):
        return False
    return is_zero(special_forms(independent(weight, facts) if weight.has(Causal) else weight, facts), facts)


def _of_node(smooth: Smoothness, expander: Expander, node: Node) -> Expansion:
    x = expander.variable
    if hasattr(node, "unfolded"):
        return expander.of(node.unfolded())
    if isinstance(node, Unknown):
        return _unknown(node, smooth.get(node.name, 0), expander)
    if isinstance(node, Integral):
        return _integral(node, expander)
    if isinstance(node, (Exponent, Transform, RightInverse)) and x not in node.args[0].free_symbols:
        known = smooth.get(node.args[0], 0) if generics(node) else expander.length
        return (_root if isinstance(node, RightInverse) else _transform)(node, known, expander)
    if isinstance(node, Causal) and x not in sp.Tuple(*node.args[3:]).free_symbols:
        return _causal_in_its_point(node, expander)
    if isinstance(node, Causal) and x not in node.point.free_symbols:
        return _causal_in_a_parameter(node, expander)
    raise NoRuleError


def _settling(point: Expr, expander: Expander) -> tuple[Expr, Expansion]:
    """The finite limit of an argument, and the rest of it."""
    large, level, small = expander.parts(expander.of(point))
    if large:
        raise NoRuleError
    return level, small


def _unknown(node: Unknown, known: int, expander: Expander) -> Expansion:
    moving = [i for i, point in enumerate(node.points) if expander.variable in point.free_symbols]
    if len(moving) != 1 or not known:
        raise NoRuleError
    level, small = _settling(node.points[moving[0]], expander)
    count = min(expander.length, known - sum(node.orders) + 1)
    return expander.smooth(lambda t: node.with_arg(3 + moving[0], t), level, small, count, True)


def _integral(node: Integral, expander: Expander) -> Expansion:
    """Only one end may move, to a point up to which the body is continuous."""
    x, facts = expander.variable, expander.facts
    moving = [i for i in (2, 3) if x in node.args[i].free_symbols]
    if x in node.body.free_symbols or len(moving) != 1 or not is_continuous(node.body, node.variable, facts):
        raise NoRuleError
    level, small = _settling(node.args[moving[0]], expander)
    return expander.smooth(lambda t: node.with_arg(moving[0], t), level, small, 2, True)


def _transform(node: Exponent | Transform, moments: int, expander: Expander) -> Expansion:
    """φ and a Laplace transform are analytic above 0. At 0 they have as many derivatives as there are moments."""
    if isinstance(node, Transform) and node.order == 0 and _tends_to(node.point, expander) > 0:
        return Expansion({ONE: Cumulative(sp.S.Zero, 1, False, node.law)}, (LITTLE_O,))
    level, small = _settling(node.point, expander)
    if sign_of(level, expander.facts) > 0:
        return expander.smooth(partial(node.with_arg, 1), level, small, expander.length)
    if level != 0 or expander.sign(small) < 0:
        raise NoRuleError
    if (count := moments - int(node.order) + 1) > 0:
        return expander.smooth(partial(node.with_arg, 1), level, small, min(count, expander.length), True)
    return Expansion({}, (expander.lead(small)[0] ** (count - 1) * LITTLE_O,))


def _root(node: RightInverse, moments: int, expander: Expander) -> Expansion:
    """At q = 0, ψ is analytic if the drift is upwards, as smooth as φ if it is downwards, and else like a root of q."""
    level, small = _settling(node.q, expander)
    facts, psi = expander.facts, partial(node.with_arg, 1)
    if sign_of(level, facts) > 0:
        return expander.smooth(psi, level, small, expander.length)
    if level != 0 or expander.sign(small) < 0:
        raise NoRuleError
    if not moments:
        return expander.smooth(psi, level, small, 1, True)
    slope, bend = (closed_form(Exponent(node.process, 0, order), facts) for order in (1, 2))
    if sign := sign_of(slope, facts):
        return expander.smooth(psi, level, small, expander.length if sign < 0 else moments + 1, sign > 0)
    if moments < 2:
        return Expansion({}, (LITTLE_O,))
    return expander.equivalent(sp.sqrt(2 * node.q / bend))


def _tends_to(point: Expr, expander: Expander) -> int:
    """The sign of an infinite limit, or 0."""
    whole = expander.of(point)
    return expander.sign(whole) if any(expander.trend(order) > 0 for order in whole.terms) else 0


def _causal_in_its_point(node: Causal, expander: Expander) -> Expansion:
    facts, x = expander.facts, node.point
    if expander.sign(expander.of(x)) < 0:
        return Expansion({})
    if not _tends_to(x, expander):
        level, small = _settling(x, expander)
        if node.order > (1 if isinstance(node, Cumulative) else 0) and not (node.order == 1 and facts.positive(level)):
            raise NoRuleError
        if node.order == 1 and expander.sign(small) < 0:
            return Expansion({ONE: node.at(level, from_left=True)}, (LITTLE_O,))
        return expander.smooth(node.at, level, small, max(1, 1 - node.order), True)
    if isinstance(node, Cumulative) and node.order <= 1:
        return expander.equivalent(x ** (1 - node.order) / sp.factorial(1 - node.order))
    if not isinstance(node, ScaleW) or node.order > 1:
        raise NoRuleError
    # The residue of the transform at ψ(q) leads, if that pole is simple.
    psi = closed_form(RightInverse(node.process, node.q), facts)
    slope = closed_form(Exponent(node.process, psi, 1), facts)
    if sign_of(psi, facts) > 0:
        return expander.equivalent(psi**node.order * sp.exp(psi * x) / slope)
    if psi != 0 or node.order > 0 or sign_of(slope, facts) <= 0:
        raise NoRuleError
    return expander.equivalent(x**-node.order / sp.factorial(-node.order) / slope)


def _causal_in_a_parameter(node: Causal, expander: Expander) -> Expansion:
    """It is analytic in a parameter of its transform, unless that moves a delay or leads to a pole or a branch."""
    x, facts = expander.variable, expander.facts
    level, small = _settling(x, expander)
    transform = node.transform
    if any(x in delay.free_symbols for delay in delays(transform, S)) or transform.has(sp.Piecewise):
        raise NoRuleError
    for part in transform.atoms(Root, Exponent, Transform, sp.Pow, sp.log):
        if x in part.free_symbols and S not in part.free_symbols and not (part.is_Pow and part.exp.is_Integer):
            inner = part.args[1 if isinstance(part, Node) else 0]
            if x not in inner.free_symbols or sign_of(inner.xreplace({x: level}), facts) <= 0:
                raise NoRuleError
    for divisor in divisors(transform):
        if x in divisor.free_symbols and S not in divisor.free_symbols:
            for factor in zero_factors(divisor.xreplace({x: level}), facts):
                raise OpenSignError(factor)
    return expander.smooth(lambda t: node.xreplace({x: t}), level, small, expander.length)
