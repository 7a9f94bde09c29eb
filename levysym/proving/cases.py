"""Split a claim into cases, and use the equation that a case states."""

from collections.abc import Iterable

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.divisors import zero_factors
from levysym.algebra.facts import REAL, Facts, facts_from
from levysym.algebra.inputs import open_conditions
from levysym.algebra.normal import refined
from levysym.algebra.spelling import spelling
from levysym.calculus.causal import Causal
from levysym.calculus.integral import Ranged
from levysym.calculus.node import Node
from levysym.processes.forms import closed_condition


def without_equations(expr: Expr, facts: Facts, steps: dict[str, None]) -> tuple[Expr, Facts]:
    """Use each equation that is linear in a symbol to remove that symbol. A real one goes before a whole one."""
    for condition in facts.conditions:
        if not condition.is_Relational or condition.has(sp.oo, -sp.oo):
            continue
        gap = condition.lhs - condition.rhs
        if gap.has(sp.Piecewise, sp.floor, sp.ceiling, sp.sign, sp.Heaviside) or not (
            isinstance(condition, sp.Eq) or facts.signs(gap) == {0}
        ):
            continue
        for symbol in sorted(gap.free_symbols, key=lambda s: (bool(s.is_integer), spelling(s))):
            slope = gap.diff(symbol)
            if symbol in slope.free_symbols or 0 in facts.signs(slope):
                continue
            value = sp.expand_mul(-gap.xreplace({symbol: 0}) / slope)
            declared = [value > 0] if symbol.is_positive else [value >= 0] if symbol.is_nonnegative else []
            if symbol.is_integer and value.is_integer is False:
                return expr, facts.plus(sp.false)
            try:
                rest = [closed_condition(c.xreplace({symbol: value})) for c in facts.conditions if c != condition]
                replaced = refined(expr, facts).xreplace({symbol: value})
            except TypeError:  # a comparison with an infinite value
                continue
            steps[f"put {symbol} = {value}"] = None
            return without_equations(replaced, facts_from(open_conditions(*rest, *declared)), steps)
    return expr, facts


def without_nil_nodes(expr: Expr, facts: Facts) -> Expr:
    """With 0 for each node, such as φ′(0), that an equation makes 0."""
    stated = (c.lhs - c.rhs for c in facts.conditions if isinstance(c, sp.Eq))
    return expr.xreplace({node: sp.S.Zero for gap in stated for node in gap.atoms(Node) if facts.signs(node) == {0}})


def _sides(gap: Expr) -> list[Boolean]:
    return [gap > 0, gap < 0, sp.Eq(gap, 0)]


def of_signs(gaps: Iterable[Expr], expr: Expr, facts: Facts) -> list[Boolean] | None:
    """The signs of the first factor of these whose sign is open."""
    for gap in gaps:
        for factor in (*zero_factors(gap, facts), gap):
            signs = facts.signs(factor)
            if factor.free_symbols <= expr.free_symbols and len(signs) > 1 and signs <= REAL:
                return _sides(factor)
    return None


def of_branches(expr: Expr, facts: Facts) -> list[Boolean] | None:
    """Conditions that together cover everything, and that decide one branch."""
    free = expr.free_symbols
    for part in sp.postorder_traversal(expr):
        if part.is_Relational or isinstance(part, (sp.Min, sp.Max, sp.Abs, sp.sign, sp.Heaviside, sp.KroneckerDelta)):
            gap = part.args[0] - (0 if isinstance(part, (sp.Abs, sp.sign, sp.Heaviside)) else part.args[1])
            if (
                not gap.free_symbols <= free
                or gap.has(sp.oo, -sp.oo)
                or not facts.signs(gap) <= {-1, 0, 1}
                or len(facts.signs(gap)) == 1
            ):
                continue
            if part.is_Relational and part.rel_op not in ("==", "!="):
                return [part, sp.Not(part)] if facts.decide(part) is None else None
            return (
                [gap >= 0, gap < 0]
                if isinstance(part, (sp.Min, sp.Max, sp.Abs)) and facts.signs(gap) >= {-1, 1}
                else _sides(gap)
            )
    return None


def of_arguments(expr: Expr, facts: Facts) -> list[Boolean] | None:
    """The sign of an argument of W or the like, the direction of a range, or the sign of a part of a binomial."""
    gaps = [node.point for node in expr.atoms(Causal)]
    gaps += [node.high - node.low for node in expr.atoms(Ranged) if not (node.high - node.low).is_infinite]
    gaps += [node.args[0] + 1 for node in expr.atoms(sp.binomial) if not facts.positive(node.args[0] + 1)]
    gaps += [node.args[1] for node in expr.atoms(sp.binomial) if facts.holds(node.args[0] <= 0)]
    for gap in sorted(gaps, key=spelling):
        signs = facts.signs(gap)
        if gap.free_symbols <= expr.free_symbols and len(signs) > 1 and signs <= REAL:
            return _sides(gap)
    return None
