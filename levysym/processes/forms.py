"""The two rewriting tools: from a general formula to a special case, and to a short form."""

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts, facts_from
from levysym.algebra.inputs import conditions_from, exact
from levysym.algebra.shorten import shortened
from levysym.calculus.closed_form import closed_form, finished, guarded
from levysym.calculus.integral import with_our_nodes
from levysym.calculus.node import Input, unguarded
from levysym.distributions.base import Distribution
from levysym.distributions.foreign import distribution
from levysym.errors import ParameterError
from levysym.processes.base import LevyProcess, process
from levysym.processes.decay import has_decay_rate
from levysym.processes.exponent import DecayRate, RightInverse, upright
from levysym.processes.scale import ScaleW, ScaleZ


def specialize(expr: Any, cases: Mapping[Any, Any], given: Any = ()) -> Any:
    """Put concrete processes, distributions or values in place of generic ones, and find the closed form.

    >>> from levysym import BrownianMotion
    >>> X, x = LevyProcess(), sp.Symbol("x", positive=True)
    >>> specialize(X.W(x), {X: BrownianMotion(-1, 2)})
    1 - exp(-x)
    """
    if not isinstance(cases, Mapping):
        raise ParameterError(f"The cases must be a dict such as {{generic: concrete}}, not {cases!r:.60}.")
    chosen = {old: _replacement(old, new) for old, new in cases.items()}
    if isinstance(expr, Input):
        return expr.xreplace(chosen)
    formula = with_our_nodes(unguarded(exact(expr, "The formula", infinite=True)))
    _require_existence(formula, chosen)
    conditions = [c for new in chosen.values() if isinstance(new, Input) for c in new.conditions]
    for condition in conditions_from(given):
        conditions.append(closed_condition(condition.xreplace(chosen)))
        if conditions[-1] == sp.false:
            raise ParameterError(f"The formula needs {condition}, which fails in this case.")
    result = finished(formula.xreplace(chosen), consistent(*conditions))
    if result in (sp.nan, sp.zoo):
        raise ParameterError("In this case the formula divides by 0. Build the model with these values directly.")
    return result


def _require_existence(formula: Expr, chosen: dict[Any, Any]) -> None:
    """Refuse a named function that the new process does not have."""
    for node in formula.atoms(ScaleW, ScaleZ, RightInverse):
        if (new := node.process.xreplace(chosen))._never_falls:
            raise ParameterError(
                f"{new} never decreases, so it has no right inverse or scale function. "
                "Build the model with it directly."
            )
    for root in formula.atoms(DecayRate):
        new, q = upright(root.process.xreplace(chosen)), root.q.xreplace(chosen)
        if not has_decay_rate(new, q):
            raise ParameterError(f"φ(−γ) = {q} has no root γ > 0 for {new}. Build the model with it directly.")


def _replacement(old: Any, new: Any) -> Any:
    if isinstance(old, LevyProcess):
        return process(new, f"The replacement of {old}", mirrored=True)
    if isinstance(old, Distribution):
        return distribution(new, f"The replacement of {old}")
    if isinstance(old, sp.Symbol):
        return exact(new, f"The replacement of {old}")
    raise ParameterError(f"Only a process, a distribution or a symbol can be replaced, not {old!r:.60}.")


def consistent(*conditions: Any) -> Facts:
    facts = facts_from(conditions_from([closed_condition(c) for c in conditions]))
    if facts.contradictory:
        raise ParameterError(f"The conditions contradict each other: {', '.join(map(str, conditions))}.")
    return facts


def closed_condition(condition: Any) -> Any:
    if condition.is_Relational:
        return condition.func(*(closed_form(with_our_nodes(unguarded(side))) for side in condition.args))
    return condition.func(*map(closed_condition, condition.args)) if condition.args else condition


def simplify(expr: Any, given: Any = ()) -> Expr:
    """The short form that a person would print.

    >>> a, b = sp.symbols("a b")
    >>> simplify(sp.sqrt((b - a) ** 2) / (b**2 - a**2), given=[a < b])
    1/(a + b)
    """
    facts = consistent(*conditions_from(given))
    formula = closed_form(with_our_nodes(unguarded(exact(expr, "The formula", infinite=True))), facts)
    formula = formula.replace(lambda e: isinstance(e, (ScaleW, ScaleZ)), lambda e: e.written_out())
    return guarded(shortened(formula, facts))
