"""Bounds that the search for an inequality starts from: those of the conditions, and the classical ones of a law."""

import itertools
from collections.abc import Iterator

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import ANY, NO_FACTS, Facts, Signs
from levysym.algebra.field import factored
from levysym.algebra.spelling import spelling
from levysym.distributions.nodes import Cumulative, Transform
from levysym.processes.scale import ScaleW


def bounds_of(x: sp.Symbol, facts: Facts) -> Iterator[Expr]:
    """The values of x at which a linear condition turns."""
    for condition in facts.conditions:
        if condition.is_Relational and condition.rel_op[0] in "<>" and x in condition.free_symbols:
            gap = sp.together(condition.gts - condition.lts).as_numer_denom()[0]
            if x not in (slope := gap.diff(x)).free_symbols and 0 not in facts.signs(slope):
                yield factored(x - gap / slope)


def in_positive_variables(expr: Expr, facts: Facts) -> Signs:
    """The signs that show when each symbol of a rational function is written by its distance from its bounds."""
    if not expr.is_rational_function():
        return ANY
    done: set[sp.Symbol] = set()
    for x in sorted(expr.free_symbols, key=spelling):
        bounds = [
            b for b in (*bounds_of(x, facts), sp.S.Zero) if not b.free_symbols & done and b.is_rational_function()
        ]
        low = next((bound for bound in bounds if facts.holds(x >= bound)), None)
        high = next((bound for bound in bounds if facts.holds(x <= bound)), None)
        if low is None and high is None:
            continue
        is_open = all(end is None or 0 not in facts.signs(x - end) for end in (low, high))
        u, v = (sp.Dummy(**{"positive" if is_open else "nonnegative": True}) for _ in range(2))
        if low is not None and high is not None and (is_open or facts.holds(x < high)):
            value = (low + high * u) / (1 + u)
        else:
            value = low + v if low is not None else high - v
        expr, done = expr.xreplace({x: value}), done | {x}
    return NO_FACTS.signs(factored(expr))


def with_known_bounds(expr: Expr, facts: Facts) -> Facts:
    found = [bound for bound in _of_laws(expr, facts) if bound.free_symbols <= expr.free_symbols]
    waves = [wave for wave in expr.atoms(sp.sin, sp.cos, sp.erf, sp.tanh) if facts.signs(wave) != ANY]
    found += [sp.Ge(1 + side * wave, 0, evaluate=False) for wave in sorted(waves, key=spelling) for side in (1, -1)]
    rising = [w for w in sorted(expr.atoms(ScaleW), key=spelling) if w.order <= 0 and facts.nonnegative(w.q)]
    pairs = ((a, b) for a, b in itertools.permutations(rising, 2) if a.args[1:] == b.args[1:])
    found += [a <= b for a, b in pairs if facts.holds(a.point <= b.point)]
    for step in sorted(expr.atoms(sp.floor, sp.ceiling), key=spelling):
        gap = (step.args[0] - step) * (1 if isinstance(step, sp.floor) else -1)
        found += [gap >= 0, gap < 1] if facts.signs(step) != ANY else []
    return facts.plus(*found) if found else facts


def _of_laws(expr: Expr, facts: Facts) -> Iterator[Boolean]:
    """A distribution function rises, and the inequalities of Jensen, Lyapunov and Markov."""
    cdfs = sorted((cdf for cdf in expr.atoms(Cumulative) if cdf.order == 1 and not cdf.from_left), key=spelling)
    transforms = sorted(expr.atoms(Transform), key=spelling)
    moments = [(node.law, node.order, (-1) ** node.order * node) for node in transforms if node.point == 0]
    yield from (
        a <= b for a, b in itertools.permutations(cdfs, 2) if a.law == b.law and facts.holds(a.point <= b.point)
    )
    for law, k, moment in moments:
        yield from (moment**j <= other**k for owner, j, other in moments if owner == law and j > k)
        for cdf in (cdf for cdf in cdfs if cdf.law == law and facts.nonnegative(cdf.point)):
            yield sp.expand(cdf.point**k * (1 - cdf)) <= moment
        for node in (node for node in transforms if (node.law, node.order, k) == (law, 0, 1)):
            yield node >= sp.exp(-node.point * moment) if facts.nonnegative(node.point) else sp.true
