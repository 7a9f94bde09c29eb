"""What a speed or a chance of joining does at high workloads."""

import itertools

import sympy as sp
from flint import acb, arb, fmpq
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.facts import NO_FACTS, Facts
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import Node
from levysym.numerics.outline import waves_in
from levysym.numerics.precision import attempt
from levysym.numerics.scope import Scope

X = sp.Dummy("x", positive=True)  # a high workload
RANGES = {sp.sin: (-1, 1), sp.cos: (-1, 1), sp.frac: (0, 1)}
CONTINUOUS = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, sp.Abs, sp.Min, sp.Max, sp.tanh, sp.atan)
CELLS, MOST_WAVES, BITS = 32, 2, 64


def far_out(formula: Expr, facts: Facts) -> Expr:
    """The formula with the cases that hold at high workloads, and NaN where that is not known."""

    def case(*pairs: sp.Tuple) -> Expr:
        if any(is_wavy(condition) for _, condition in pairs):
            return sp.nan
        for value, condition in pairs:
            if (truth := condition.replace(lambda part: part.is_Relational, in_the_end)) != sp.false:
                return value if truth == sp.true else sp.nan
        return sp.nan

    def in_the_end(relation: sp.Rel) -> sp.Basic:
        """Its truth, if the difference of its sides does not tend to 0."""
        if (gap := limit_of(relation.lhs - relation.rhs, facts)) is None:
            return relation
        is_above, is_below = (side == sp.oo or (side != -sp.oo and facts.positive(side)) for side in (gap, -gap))
        return relation.func(1 if is_above else -1, 0) if is_above or is_below else relation

    def extreme(node: sp.Min | sp.Max) -> Expr:
        side = 1 if isinstance(node, sp.Max) else -1
        for arg in node.args:
            leads = (limit_of(side * (arg - other), facts) for other in node.args if other != arg)
            if all(lead is not None and lead.is_extended_positive for lead in leads):
                return arg
        return node

    chosen = closed_form(formula, facts).replace(sp.Piecewise, case)
    return chosen.replace(lambda part: isinstance(part, (sp.Min, sp.Max)) and part.has(X), extreme)


def is_wavy(formula: sp.Basic) -> bool:
    return bool(waves_in(formula, X)) or any(step.has(X) for step in formula.atoms(sp.floor, sp.ceiling))


def limit_of(formula: Expr, facts: Facts) -> Expr | None:
    if formula.has(Node, sp.nan, AppliedUndef):
        return None
    signed = {p: sp.Dummy(positive=True) for p in formula.free_symbols - {X} if facts.positive(p)}
    try:
        limit = sp.limit(formula.xreplace(signed), X, sp.oo).xreplace({new: old for old, new in signed.items()})
    except NotImplementedError:  # SymPy's way to say that the limit depends on a symbol's sign
        return None
    return None if limit.has(sp.Limit, sp.AccumBounds, sp.sign, sp.nan) else limit


def settled(formula: Expr) -> Expr:
    """A formula in numbers, with each part between its waves at its limit. NaN if one has no finite limit."""
    if type(formula) in RANGES or not formula.has(X):
        return formula
    if isinstance(formula, sp.Mod):
        top, period = formula.args
        return sp.nan if period.has(X) else period * sp.frac(top / period)
    if not is_wavy(formula):
        limit = limit_of(formula, NO_FACTS)
        return limit if limit is not None and limit.is_finite else sp.nan
    parts = [*map(settled, formula.args)] if isinstance(formula, CONTINUOUS) else [sp.nan]
    return sp.nan if any(part is sp.nan for part in parts) else formula.func(*parts)


def lower_bound(formula: Expr) -> arb:
    """Of a settled formula, whatever its waves do. It is no number unless the formula is bounded."""
    waves = {wave: sp.Dummy() for wave in sp.ordered(formula.atoms(*RANGES)) if wave.has(X)}
    plain = formula.xreplace(waves)
    if plain.has(X, sp.nan) or len(waves) > MOST_WAVES:
        return arb.nan()
    lowest = arb.pos_inf()
    for cells in itertools.product(*(_cells(*RANGES[type(wave)]) for wave in waves)):
        scope = Scope(dict(zip(waves.values(), cells, strict=True)))
        value = attempt(lambda: scope(plain), BITS)  # noqa: B023
        if not (value.is_finite() and value.imag.is_zero()):
            return arb.nan()
        lowest = lowest.min(value.real.lower())
    return lowest


def _cells(low: int, high: int) -> list[acb]:
    edges = [arb(low + fmpq(k * (high - low), CELLS)) for k in range(CELLS + 1)]
    return [acb(left.union(right)) for left, right in itertools.pairwise(edges)]
