"""The two rewriting tools: from a general formula to a special case, and to a short form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypeAlias

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym import hooks
from levysym.algebra.digits import long_integers
from levysym.algebra.facts import Facts, facts_from
from levysym.algebra.inputs import Number, conditions_from, exact, open_conditions, premises_from
from levysym.algebra.shorten import shortened
from levysym.calculus.closed_form import closed_form, finished, guarded
from levysym.calculus.integral import with_our_nodes
from levysym.calculus.limits.signs import vanishes
from levysym.calculus.limits.substitution import is_infinite
from levysym.calculus.limits.values import value_at
from levysym.calculus.node import Guarded, Input, unguarded
from levysym.errors import ParameterError
from levysym.processes.cases import Case
from levysym.processes.decay import has_decay_rate
from levysym.processes.divergence import require_convergence, with_divergence
from levysym.processes.exponent import DecayRate, Exponent, RightInverse, upright
from levysym.processes.scale import ScaleW, ScaleZ
from levysym.processes.series import with_scale_functions

# Conditions, and models or laws that stand for theirs.
Given: TypeAlias = Boolean | Input | Iterable[Boolean | Input]
DIVIDES_BY_ZERO = "In this case the formula divides by 0. Build the model with these values directly."


@long_integers()
def specialize(expr: Number | Input, cases: Mapping[sp.Basic, Number | Input], given: Given = ()) -> sp.Basic:
    """The safe `subs`: put processes, distributions, formulas or numbers into a formula, a model or a law.

    It takes the limit at a removable singularity and at `oo`. A case that breaks `given` raises the model's error.

    >>> from sympy import Symbol
    >>> X, x, d = ls.LevyProcess(), Symbol("x", positive=True), Symbol("d")
    >>> ls.specialize(X.W(x), {X: ls.BrownianMotion(-1, 2)})
    1 - exp(-x)
    >>> ls.specialize(ls.BrownianMotion(d, 2).W(x), {d: 0})
    x
    """
    case, premises = Case.of(cases), premises_from(given)
    facts = _facts_in(case, premises)
    if isinstance(expr, Input):
        return case.rebuilt(expr)
    formula = with_scale_functions(with_our_nodes(unguarded(exact(expr, "The formula", infinite=True))))
    case.require_declared_signs(formula.free_symbols)
    _require_existence(formula, case.finite)
    inputs = (part for part in sp.ordered(formula.atoms(Input)) if part.free_symbols)
    rates = (psi.q >= 0 for psi in sp.ordered(formula.atoms(RightInverse)) if psi.q.is_Symbol and not psi.q.is_Dummy)
    domain = conditions_from([*premises, *inputs, *rates])
    case, (formula, *renamed) = case.apart(formula, *(c for c in domain if c.free_symbols <= formula.free_symbols))
    formula = with_divergence(formula, case, facts)
    if _divides_by_zero(formula, case, facts):
        case = case.with_vanishing_drift()
        if _divides_by_zero(formula, case, facts):
            raise ParameterError(DIVIDES_BY_ZERO)
    formula = formula.xreplace(case.inputs)
    result = finished(value_at(formula, case.values, facts, tuple(renamed)), facts)
    if _is_undefined(result):
        raise ParameterError(DIVIDES_BY_ZERO)
    require_convergence(result)
    return result


def _facts_in(case: Case, premises: Iterable[sp.Basic]) -> Facts:
    """What is known of the symbols that are left. Models come first, since their errors say the most."""
    conditions = [c for new in case.inputs.values() for c in new.conditions]
    for premise in sorted(premises, key=lambda premise: not isinstance(premise, Input)):
        if isinstance(premise, Input):
            conditions += case.admitted(premise)
        elif (left := closed_condition(case.condition(premise))) == sp.false:
            raise ParameterError(f"The formula needs {premise}, which fails in this case.")
        else:
            conditions.append(left)
    return consistent(*conditions)


def _divides_by_zero(expr: sp.Basic, case: Case, facts: Facts) -> bool:
    """Whether the new processes and distributions make a divisor vanish, whatever the values of the symbols."""
    if not expr.has(*case.inputs):
        return False
    parts = expr.args
    if isinstance(expr, sp.Piecewise):
        parts = [
            value for value, condition in expr.args if closed_condition(condition.xreplace(case.inputs)) != sp.false
        ]
    if any(_divides_by_zero(part, case, facts) for part in parts):
        return True
    if not (expr.is_Pow and expr.exp.is_negative):
        return False
    divisor = closed_form(expr.base.xreplace(case.inputs), facts)
    return not is_infinite(divisor) and vanishes(divisor, facts) is not False


def _is_undefined(value: Expr) -> bool:
    if isinstance(value, sp.Piecewise):
        return any(_is_undefined(branch) for branch, _ in value.args if branch is not sp.nan)
    if value.is_Add and sum(map(is_infinite, value.args)) > 1:  # SymPy cannot tell whether they cancel
        return True
    if value.is_Add or value.is_Mul or value.is_Pow or isinstance(value, (Guarded, sp.exp)):
        return any(map(_is_undefined, value.args))
    return value in (sp.nan, sp.zoo)


def _require_existence(formula: Expr, case: Case) -> None:
    """Refuse a named function that the new process does not have."""
    chosen = {**case.inputs, **case.values}
    for node in formula.atoms(ScaleW, ScaleZ, RightInverse):
        if (new := node.process.xreplace(chosen)).never_falls:
            raise ParameterError(
                f"{new} never decreases, so it has no right inverse or scale function. "
                "Build the model with it directly."
            )
        for phi in node.q.atoms(Exponent):  # the rate q + φ(c) of a tilt
            new, c = phi.process.xreplace(chosen), phi.point.xreplace(chosen)
            if phi.order == 0 and c.is_negative and new.exponent(c) == sp.oo:
                raise ParameterError(f"The formula holds φ({c}), which is infinite for {new}. Take a larger tilt.")
    for root in formula.atoms(DecayRate):
        new, q = upright(root.process.xreplace(chosen)), root.q.xreplace(chosen)
        if not has_decay_rate(new, q):
            raise ParameterError(f"φ(−γ) = {q} has no root γ > 0 for {new}. Build the model with it directly.")


def consistent(*conditions: Boolean) -> Facts:
    facts = facts_from(conditions_from([closed_condition(c) for c in conditions]))
    if facts.contradictory:
        raise ParameterError(f"The conditions contradict each other: {', '.join(map(str, conditions))}.")
    return facts


def independent(conditions: Iterable[Boolean]) -> tuple[Boolean, ...]:
    """The conditions without each bound that a like one implies, as x > 0 does x ≥ 0."""
    listed = open_conditions(*conditions)
    kept = list(listed)
    for condition in reversed(listed):
        alike = (c for c in kept if c != condition and c.free_symbols == condition.free_symbols)
        if any(facts_from((other,)).holds(condition) for other in alike):
            kept.remove(condition)
    return tuple(kept)


def conditions_noted(premises: Iterable[sp.Basic]) -> tuple[Boolean, ...]:
    """The conditions in a list from `noting`, less those on the variables of inner computations."""
    conditions = conditions_from(sorted(premises, key=lambda premise: not isinstance(premise, Input)))
    return independent(c for c in conditions if not any(symbol.is_Dummy for symbol in c.free_symbols))


def closed_condition(condition: Boolean) -> Boolean:
    if condition.is_Relational:
        return condition.func(*(closed_form(with_our_nodes(unguarded(side))) for side in condition.args))
    return condition.func(*map(closed_condition, condition.args)) if condition.args else condition


def simplify(expr: Number, given: Given = ()) -> Expr:
    """The short form that a person would print, with no names. It equals the formula wherever `given` holds.

    `given` lists conditions, or models and laws that stand for theirs. Cases that it rules out are dropped.

    >>> from sympy import sqrt, symbols
    >>> a, b = symbols("a b")
    >>> ls.simplify(sqrt((b - a) ** 2) / (b**2 - a**2), given=[a < b])
    1/(a + b)
    """
    facts = consistent(*conditions_from(given))
    return guarded(hooks.without_names(shortened(written_out(expr, facts), facts), facts))


def written_out(expr: Number, facts: Facts) -> Expr:
    """A user's formula, with each node that has a closed form or a finite sum in its place."""
    formula = closed_form(with_our_nodes(unguarded(exact(expr, "The formula", infinite=True))), facts)
    return formula.replace(lambda e: isinstance(e, (ScaleW, ScaleZ)), lambda e: e.written_out())
