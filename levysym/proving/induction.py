"""A sum is what the claim says if both satisfy one recurrence, by Zeilberger's certificate, and start alike."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, divisors, first_of, thick_factors
from levysym.algebra.facts import Facts, facts_from
from levysym.algebra.inputs import open_conditions
from levysym.algebra.special import GAMMA_LIKE, in_gammas
from levysym.calculus.integral import Integral, Product, Ranged, Sum
from levysym.calculus.node import fresh
from levysym.proving.hypergeometric import Hyper
from levysym.proving.leftovers import inside
from levysym.proving.merging import weight_of
from levysym.proving.ranges import converges, opened, outermost
from levysym.proving.sums import across, require_forwards
from levysym.proving.telescoping import telescoped

Goal = tuple[Expr, Facts]  # a formula that must be 0 under these facts
HIGHEST_ORDER = 2
LATEST_START = 2
STEEPEST_END = 3


@dataclass(frozen=True)
class Ladder:
    """The values n = first, first + 1, … of a whole symbol, with the conditions that hold on every rung below n."""

    n: sp.Symbol
    first: Expr
    conditions: tuple[sp.Basic, ...]

    @staticmethod
    def of(n: sp.Symbol, facts: Facts) -> "Ladder":
        starts, kept = [sp.S.Zero, sp.S.One], []
        for condition in facts.conditions:
            if n not in condition.free_symbols:
                kept.append(condition)
            elif condition.is_Relational and condition.rel_op[0] in "<>":
                gap = condition.gts - condition.lts
                if n not in (slope := gap.diff(n)).free_symbols and not gap.has(sp.floor) and facts.negative(slope):
                    kept.append(condition)
                elif slope == 1 and (bound := sp.expand(n - gap)).is_integer:
                    starts.append(bound + int("=" not in condition.rel_op))
        starts = [start for start in starts if facts.holds(n >= start)]
        if not starts:
            raise NoRuleError
        highest = (start for start in starts if all(facts.holds(start >= other) for other in starts))
        return Ladder(n, next(highest, starts[-1]), tuple(kept))

    def at(self, expr: Expr, rung: Expr) -> Expr:
        return expr.xreplace({self.n: self.first + rung})

    def facts(self, rung: Expr) -> Facts:
        return facts_from(open_conditions(*(self.at(condition, rung) for condition in self.conditions)))


def inductions(expr: Expr, facts: Facts) -> Iterator[list[Goal]]:
    """Lists of goals, each of which proves that the formula is 0."""
    for node in sorted(outermost(expr), key=lambda node: isinstance(node, Integral)):
        symbols = sorted(
            (s for s in node.free_symbols if s.is_integer),
            key=lambda s: (node.body.has(s), not node.high.has(s), str(s)),
        )
        for n in symbols[:2]:
            try:
                ladder = Ladder.of(n, facts)
                yield first_of(partial(_goals, expr, node, ladder, start) for start in range(LATEST_START + 1))
            except NoRuleError:
                continue


def _goals(expr: Expr, node: Ranged, ladder: Ladder, start: int) -> list[Goal]:
    m = fresh("m", expr, integer=True, nonnegative=True)
    here = ladder.facts(m + start)
    front, weights, right = _recurrence(opened(ladder.at(node, m + start)), m, here)
    order = len(weights) - 1
    scale = ladder.at(weight_of(node, expr), m + start) * front
    value = -ladder.at(expr.xreplace({node: sp.S.Zero}), m + start) / scale
    top = ladder.facts(m + start + order)
    if thick_factors(weights[-1], top) or thick_factors(scale, here) or not is_defined(scale * value, m, here):
        raise NoRuleError
    if not is_defined(scale, m, here):
        raise NoRuleError
    step = sp.Add(*(weight * value.xreplace({m: m + j}) for j, weight in enumerate(weights))) - right
    bases = [(ladder.at(expr, sp.Integer(j)), ladder.facts(sp.Integer(j))) for j in range(start + order)]
    return [*bases, (step, top)]


def is_defined(expr: Expr, m: sp.Symbol, facts: Facts) -> bool:
    """On every rung, for the induction cannot step over a pole."""
    written = expr.replace(lambda e: isinstance(e, GAMMA_LIKE), lambda e: in_gammas(e, facts))
    zeros = [d for d in divisors(written) if m in d.free_symbols and thick_factors(d, facts)]
    below = set(divisors(written))
    poles = [g for g in written.atoms(sp.gamma, sp.log) - below if g.free_symbols <= expr.free_symbols and g.has(m)]
    return not zeros and all(facts.positive(pole.args[0]) for pole in poles)


def _recurrence(node: Ranged, m: sp.Symbol, facts: Facts) -> tuple[Expr, list[Expr], Expr]:
    """front, weights a and right, such that the node is front·S(m) and Σ aⱼ·S(m + j) = right."""
    body, k, low, high = node.args
    if isinstance(node, Integral):
        if low.has(m) or high.has(m) or not converges(node, facts):
            raise NoRuleError
        return sp.S.One, [-sp.S.One, sp.S.One], node.with_arg(0, body.xreplace({m: m + 1}) - body)
    require_forwards(node, facts)
    if low.is_infinite or (high == sp.oo and not converges(node, facts)):
        raise NoRuleError
    if m not in body.free_symbols:
        if low.has(m) and isinstance(node, Product):
            raise NoRuleError
        if isinstance(node, Product):
            factors = (body.xreplace({k: place}) for _, place in _edges(node, m, 1))
            return sp.S.One, [-sp.Mul(*factors), sp.S.One], sp.S.Zero
        return (
            sp.S.One,
            [-sp.S.One, sp.S.One],
            sp.Add(*(sign * body.xreplace({k: p}) for sign, p in _edges(node, m, 1))),
        )
    if isinstance(node, Product):
        raise NoRuleError
    whole = Hyper.of(body, k, inside(node, facts)).reduced()
    if m in whole.ratio.free_symbols:
        raise NoRuleError
    term = replace(whole, weight=sp.S.One)
    weights, right = first_of(
        partial(_zeilberger, term, node, m, order, facts) for order in range(1, HIGHEST_ORDER + 1)
    )
    return whole.weight, weights, right


def _edges(node: Sum, m: sp.Symbol, step: int) -> Iterator[tuple[int, Expr]]:
    """The indices that the range gains (1) and loses (−1) when m grows by the step."""
    for end, direction in ((node.low - 1, -1), (node.high, 1)):
        slope = sp.S.Zero if end.is_infinite else end.diff(m)
        if not slope.is_Integer or not 0 <= slope <= STEEPEST_END:
            raise NoRuleError
        yield from ((direction, end + j + 1) for j in range(slope * step))


def _zeilberger(term: Hyper, node: Sum, m: sp.Symbol, order: int, facts: Facts) -> tuple[list[Expr], Expr]:
    _, k, low, high = node.args
    steps = range(order + 1)
    weights, total = telescoped(term, [term.rational.xreplace({m: m + j}) * term.quotient(m, j) for j in steps])
    right = across(total, low, high, facts)
    for j, weight in zip(steps, weights, strict=True):
        above, below = (tuple(arg.xreplace({m: m + j}) for arg in side) for side in (term.above, term.below))
        later = replace(term, rational=term.rational.xreplace({m: m + j}), above=above, below=below).absorbed()
        later.require_regular(inside(node.with_arg(3, high.xreplace({m: m + j})), facts))
        right += weight * sp.Add(*(sign * later.at(place) for sign, place in _edges(node, m, j)))
    return weights, right
