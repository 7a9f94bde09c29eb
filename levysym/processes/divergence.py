"""A generic process or law is taken to have every moment. A special case may lack one, whatever its formula gives."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp
from sympy import Basic, Expr
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import Facts
from levysym.calculus.closed_form import closed_form
from levysym.calculus.limits.signs import holds
from levysym.calculus.node import Input, Node, generics
from levysym.distributions.nodes import Transform
from levysym.errors import ParameterError
from levysym.processes.cases import Case
from levysym.processes.exponent import Exponent
from levysym.processes.scale import ScaleZTheta

DIVERGENT = sp.Dummy("divergent", real=True)


def with_divergence(formula: Expr, case: Case, facts: Facts) -> Expr:
    """Its conditions take an infinite moment as that. Elsewhere `DIVERGENT` stands for an exponential one."""
    for node, value in _infinite_moments(formula, case, facts):
        formula = formula.xreplace({r: r.xreplace({node: value}) for r in _relations_with(node, formula)})
    for node, is_beyond in _negative_arguments(formula, case, facts):
        if isinstance(node, ScaleZTheta):
            outside = DIVERGENT if is_beyond == sp.true else sp.nan
            formula = formula.xreplace({node: sp.Piecewise((outside, is_beyond), (node, True))})
        elif node.order == 0:
            if formula == node and is_beyond == sp.true:
                return sp.oo
            relations = _relations_with(node, formula)
            formula = formula.xreplace({r: _either(is_beyond, r.xreplace({node: sp.oo}), r) for r in relations})
        if is_beyond == sp.true:
            formula = formula.xreplace({node: DIVERGENT})
    return formula


def require_convergence(result: Expr) -> None:
    if result.has(DIVERGENT):
        raise ParameterError(
            "In this case the formula needs an exponential moment that is infinite. Build the model with it directly."
        )


def _relations_with(node: Node, formula: Expr) -> list[Relational]:
    return [r for r in formula.atoms(Relational) if r.has(node) and r.free_symbols <= formula.free_symbols]


def _infinite_moments(formula: Expr, case: Case, facts: Facts) -> Iterator[tuple[Node, Expr]]:
    """Those in its conditions, which SymPy would try to compare by their digits."""
    for node in sp.ordered(sp.Tuple(*formula.atoms(Relational)).atoms(Exponent, Transform)):
        if node.point == 0 and (value := closed_form(node.xreplace(case.inputs), facts)) in (sp.oo, -sp.oo):
            yield node, value


def _either(condition: Boolean, then: Boolean, otherwise: Boolean) -> Boolean:
    if then in (sp.true, sp.false):
        return condition | otherwise if then == sp.true else ~condition & otherwise
    return (condition & then) | (~condition & otherwise)


def _negative_arguments(formula: Expr, case: Case, facts: Facts) -> Iterator[tuple[Node, Boolean]]:
    """The generic transforms at a negative point, each with the condition that this is past where the new one ends."""
    chosen: dict[Basic, Basic] = {**case.inputs, **case.finite.values}
    for node in sp.ordered(formula.atoms(Exponent, Transform, ScaleZTheta)):
        owner: Input = node.law if isinstance(node, Transform) else node.process
        point = (node.theta if isinstance(node, ScaleZTheta) else node.point).xreplace(chosen)
        is_plain = node.free_symbols <= formula.free_symbols and not point.has(Node)
        if generics(owner) and is_plain and facts.negative(point) and not generics(new := owner.xreplace(chosen)):
            with suppress(ParameterError):  # it is not known where a transform ends
                decay = closed_form(new.decay, facts)
                is_beyond = -point >= decay if _is_a_pole(node, new, decay, facts) else -point > decay
                answer = holds(is_beyond, facts)
                if answer is not False:
                    yield node, sp.true if answer else is_beyond


def _is_a_pole(node: Node, owner: Input, decay: Expr, facts: Facts) -> bool:
    if decay == sp.oo:
        return False
    at_the_end = (Transform if isinstance(node, Transform) else Exponent)(owner, -decay, 0)
    return bool(closed_form(at_the_end, facts).has(sp.oo, -sp.oo, sp.zoo, sp.nan))
