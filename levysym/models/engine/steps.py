"""Formulas that change at levels: where they change, and what they are in between."""

from collections.abc import Mapping

import sympy as sp
from sympy import Expr
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import NO_FACTS
from levysym.calculus.edges import linear_root
from levysym.calculus.integral import Ranged
from levysym.models.engine.cases import Case

SWITCHES = (sp.Abs, sp.Min, sp.Max, sp.sign, sp.Heaviside)


def with_plain_conditions(formula: Expr, y: sp.Symbol) -> Expr:
    """With `Piecewise` for |y|, max(y, 0) and the like, and with its conditions solved for y where they can be."""
    if y not in formula.free_symbols or not formula.args or isinstance(formula, Ranged):
        return formula
    if formula.is_Relational:
        return _solved(formula, y)
    formula = formula.func(*(with_plain_conditions(arg, y) for arg in formula.args))
    if not isinstance(formula, SWITCHES):
        return formula
    if isinstance(formula, (sp.Min, sp.Max)):
        first, others = formula.args[0], with_plain_conditions(formula.func(*formula.args[1:]), y)
        wins = first >= others if isinstance(formula, sp.Max) else first <= others
        return sp.Piecewise((first, _solved(wins, y)), (others, True))
    inner = formula.args[0]
    values = (
        (inner, 0, -inner) if isinstance(formula, sp.Abs) else [formula.func(s, *formula.args[1:]) for s in (1, 0, -1)]
    )
    return sp.Piecewise((values[0], _solved(inner > 0, y)), (values[2], _solved(inner < 0, y)), (values[1], True))


def _solved(relation: Boolean, y: sp.Symbol) -> Boolean:
    if not relation.is_Relational or y not in relation.free_symbols:
        return relation
    if relation.has(sp.oo, -sp.oo):
        return relation.xreplace({y: sp.S.Zero})
    gap = sp.piecewise_fold(with_plain_conditions(relation.lhs - relation.rhs, y))
    if isinstance(gap, sp.Piecewise):
        cases, earlier = [], sp.true
        for value, condition in gap.args:
            cases.append(earlier & condition & _solved(relation.func(value, 0), y))
            earlier &= sp.Not(condition)
        return sp.Or(*cases)
    if linear_root(gap, y, NO_FACTS) is not None or gap.free_symbols != {y} or not gap.is_polynomial(y):
        return relation
    return relation.func(gap, 0).as_set().as_relational(y)


def switches(formula: Expr, y: sp.Symbol) -> dict[Relational, Expr]:
    """Its conditions that are linear in y, each with the level at which it turns."""
    own = (r for r in sp.ordered(formula.atoms(Relational)) if y in r.free_symbols)
    roots = {r: linear_root(r.lhs - r.rhs, y, NO_FACTS) for r in own if r.free_symbols <= formula.free_symbols}
    return {relation: root for relation, root in roots.items() if root is not None}


def on_a_side(formula: Expr, y: sp.Symbol, is_past: Mapping[Relational, bool], case: Case) -> Expr:
    """The formula for a y that is strictly above the levels of the conditions that it is past, and below the others."""

    def truth(relation: Relational) -> Boolean:
        rises = case.holds((relation.lhs - relation.rhs).diff(y) > 0)
        return relation.func(1 if rises == is_past[relation] else -1, 0)

    return formula.xreplace({relation: truth(relation) for relation in is_past})
