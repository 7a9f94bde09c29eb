"""A continuous formula is 0 if its derivative is, and if it is 0 at one point."""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, zero_factors
from levysym.algebra.facts import REAL, Facts
from levysym.algebra.normal import normal
from levysym.algebra.spelling import spelling
from levysym.calculus.causal import Causal
from levysym.calculus.integral import Integral
from levysym.calculus.node import Slope, fresh
from levysym.proving.induction import Goal
from levysym.proving.merging import weight_of
from levysym.proving.ranges import outermost
from levysym.proving.regularity import is_continuous

WITH_SIMPLER_DERIVATIVES = (sp.atan, sp.erf, sp.erfc, sp.uppergamma, sp.lowergamma, sp.expint, sp.asinh)


def differentiations(expr: Expr, facts: Facts) -> Iterator[list[Goal]]:
    """Lists of goals, each of which proves that the formula is 0."""
    seen = set()
    for part, gap in _parts(expr):
        for x in sorted((s for s in gap.free_symbols if not s.is_integer and facts.signs(s) <= REAL), key=spelling):
            if x in seen or x in (slope := gap.diff(x)).free_symbols or 0 in facts.signs(slope):
                continue
            seen.add(x)
            try:
                yield _goals(expr, part, x, normal(x - gap / slope, facts), facts)
            except NoRuleError:
                continue


def _parts(expr: Expr) -> Iterator[tuple[Expr, Expr]]:
    """What a derivative may get rid of, each with a formula at whose zero it is easy."""
    integrals = (node for node in outermost(expr) if isinstance(node, Integral))
    yield from ((node, node.high - node.low) for node in integrals if not (node.high - node.low).is_infinite)
    for call in sorted(expr.atoms(*WITH_SIMPLER_DERIVATIVES, Causal), key=spelling):
        if call.free_symbols <= expr.free_symbols and not isinstance(call, Causal):
            yield call, call.args[-1] - int(isinstance(call, sp.atan))


def on_the_way(x: sp.Symbol, start: Expr, expr: Expr, facts: Facts) -> tuple[sp.Symbol, Facts, Facts]:
    """A variable between the start and x, with the facts that hold for it without and with the ends."""
    t = fresh("t", expr, *facts.conditions, real=True)
    for low, high in ((start, x), (x, start)):
        if facts.holds(low <= high):
            open_, closed = (
                [c for c in pair if not c.has(sp.oo, -sp.oo)] for pair in ((t > low, t < high), (t >= low, t <= high))
            )
            return t, facts.plus(*open_), facts.plus(*closed)
    signs = [t > 0] if facts.positive(x) and facts.positive(start) else []
    return t, facts.plus(*signs), facts.plus(*signs)


def _goals(expr: Expr, part: Expr, x: sp.Symbol, start: Expr, facts: Facts) -> list[Goal]:
    t, open_, closed = on_the_way(x, start, expr, facts)
    weight, moving = weight_of(part, expr).xreplace({x: t}), expr.xreplace({x: t})
    if t in weight.free_symbols and not weight.has(Integral) and not zero_factors(weight, closed):
        moving = sp.Add(*(term / weight for term in sp.Add.make_args(moving)))
    if not is_continuous(moving, t, closed) or (slope := moving.diff(t)).has(Slope, sp.Derivative):
        raise NoRuleError
    return [(moving.xreplace({t: start}), facts), (slope, open_)]
