"""Bring the sums and integrals of a claim together. The claim takes each to converge, so any combination does too."""

import itertools
from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, require_nonnegative
from levysym.algebra.facts import Facts
from levysym.calculus.integral import Integral, Product, Ranged, Sum
from levysym.calculus.node import fresh
from levysym.proving.exchange import exchanged
from levysym.proving.ranges import moved, opened, outermost, rebound, standard

MOST_PEELED = 8
MOST_TURNED = 4


def aligned(expr: Expr, facts: Facts) -> Expr:
    """Sums whose ends differ by a few steps are cut back to their common range, and the other terms written out."""
    nodes = [node for node in outermost(expr) if isinstance(node, Sum)]
    replaced = {}
    for node in nodes:
        kin = [other for other in nodes if None not in (_steps(node.low, other.low), _steps(node.high, other.high))]
        late = max(_steps(node.low, other.low) or 0 for other in kin)
        early = max(_steps(other.high, node.high) or 0 for other in kin)
        if late or early:
            body, k, low, high = node.args
            if not (low.is_infinite or high.is_infinite):
                require_nonnegative(high - low + 1 - late - early, facts)
            places = [*(low + j for j in range(late)), *(high - j for j in range(early))]
            core = node.func(body, k, low + late, high - early)
            replaced[node] = node.combined(core, *(body.xreplace({k: place}) for place in places))
    return expr.xreplace(replaced)


def _steps(first: Expr, second: Expr) -> int | None:
    gap = sp.S.Zero if first == second else sp.expand(second - first)
    return int(gap) if gap.is_Integer and abs(gap) <= MOST_PEELED else None


def joined(expr: Expr, facts: Facts) -> Expr:
    """Beside a range from a to b, that from b to c of the same body is that from a to c, less the first."""
    for first, second in itertools.permutations(outermost(expr), 2):
        step = int(isinstance(first, Sum))
        if type(first) is not type(second) or isinstance(first, Product) or first.high.is_infinite:
            continue
        if rebound(first, second.variable).body != second.body:
            continue
        gap = _steps(first.high + step, second.low)
        if gap is None or (gap and not step):
            continue
        if step and not all(facts.holds(node.low <= node.high + 1 + min(gap, 0)) for node in (first, second)):
            continue
        places = range(gap) if gap > 0 else range(gap, 0)
        between = sp.sign(gap) * sp.Add(*(first.body.xreplace({first.variable: first.high + 1 + j}) for j in places))
        return expr.xreplace({second: second.with_arg(2, first.low) - first - between})
    return expr


def weight_of(node: Expr, expr: Expr) -> Expr:
    """The coefficient of a part in which the formula is linear."""
    mark = sp.Dummy()
    weight = expr.xreplace({node: mark}).diff(mark)
    if mark in weight.free_symbols or weight.has(sp.Subs, sp.Derivative):
        raise NoRuleError
    return weight


def merged(expr: Expr) -> Expr:
    """Those over the same range as one."""
    groups: dict[tuple[type[Ranged], Expr, Expr], list[Ranged]] = {}
    for node in outermost(expr):
        if not isinstance(node, Product):
            groups.setdefault((type(node), node.low, node.high), []).append(node)
    for (kind, low, high), nodes in groups.items():
        weights = [weight_of(node, expr) for node in nodes] if len(nodes) > 1 else []
        if weights and not any(weight.has(*nodes) for weight in weights):
            y = fresh("u", expr)
            body = sp.Add(*(weight * rebound(node, y).body for weight, node in zip(weights, nodes, strict=True)))
            expr = expr.xreplace(dict.fromkeys(nodes, sp.S.Zero)) + kind.of(merged(body), y, low, high)
    return expr


def turned(expr: Expr, facts: Facts) -> Iterator[Expr]:
    """With one of them in its other order, mirrored, or shifted or scaled onto the range of another."""
    nodes = [node for node in outermost(expr) if not isinstance(node, Product)]
    for node in nodes if 1 < len(nodes) <= MOST_TURNED else ():
        own = opened(node)
        try:
            yield expr.xreplace({node: standard(exchanged(own, facts))})
        except NoRuleError:
            others = (other for other in nodes if type(other) is type(node) and other is not node)
            for image in dict.fromkeys(image for other in others for image in _maps(own, other, facts)):
                yield expr.xreplace({node: standard(moved(own, image, facts))})


def _maps(node: Ranged, onto: Ranged, facts: Facts) -> Iterator[Expr]:
    _, y, low, high = node.args
    if low.is_infinite or onto.low.is_infinite or (high == sp.oo) != (onto.high == sp.oo):
        return
    scale = sp.S.One if high == sp.oo or isinstance(node, Sum) else sp.cancel((onto.high - onto.low) / (high - low))
    if isinstance(node, Integral) and not facts.positive(scale):
        return
    if isinstance(node, Sum) and not (onto.low - low).is_integer:
        return
    if (forwards := onto.low + scale * (y - low)) != y:
        yield forwards
    if high != sp.oo and (isinstance(node, Integral) or (onto.low + high).is_integer):
        yield onto.low + scale * (high - y)
