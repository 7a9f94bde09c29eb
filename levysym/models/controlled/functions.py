"""The functions of the level that users give: a discount rate, a reward and a penalty."""

from typing import TypeAlias

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.inputs import Number, real, require
from levysym.calculus.integral import with_our_nodes
from levysym.calculus.node import unguarded
from levysym.errors import LimitError, ParameterError
from levysym.models.engine.steps import switches, with_plain_conditions
from levysym.models.engine.track import Y

Function: TypeAlias = Number | sp.Lambda
MOST_STEPS = 100


def formula_of(function: Function, name: str, *variables: Expr) -> Expr:
    """The number, or the `Lambda` at these values."""
    shape = "Lambda((gap, overshoot), …)" if len(variables) > 1 else "Lambda(x, …)"
    if not isinstance(function, sp.Lambda):
        if callable(function) and not isinstance(function, Expr):
            raise ParameterError(f"{name} must be a number or a sympy.{shape}, not a Python function.")
        return unguarded(real(function, name))
    if len(function.variables) != len(variables):
        raise ParameterError(f"{name} is {function}, but it must be a number or of the form {shape}.")
    if len(function.expr.atoms(sp.core.relational.Relational)) > 2 * MOST_STEPS:
        raise _too_many_steps(name)
    body = with_our_nodes(unguarded(real(function.expr, name)))
    for branches in body.atoms(sp.Piecewise):
        for value, _ in branches.args:
            real(value, f"A value of {name}")
    return body.xreplace(dict(zip(function.variables, variables, strict=True)))


def of_level(function: Function, name: str, sign: int) -> Expr:
    """As a formula in the engine's level, which is the user's times the sign."""
    formula = with_plain_conditions(formula_of(function, name, sign * Y), Y)
    if len(set(switches(formula, Y).values())) > MOST_STEPS:
        raise _too_many_steps(name)
    return formula


def _too_many_steps(name: str) -> LimitError:
    return LimitError(f"{name} has more than {MOST_STEPS} steps, which is the limit. Merge some.")


def discount_rate(q: Function, sign: int) -> tuple[Expr, list[Boolean]]:
    """The step function, and that its symbolic values are positive. At 0 a formula then holds as a limit."""
    formula = of_level(q, "q", sign)
    turns = switches(formula, Y)
    values = _values_of(formula)
    if any(Y in value.free_symbols for value in values) or any(
        Y in relation.free_symbols and relation not in turns
        for relation in formula.atoms(sp.core.relational.Relational)
    ):
        raise ParameterError(
            f"q is {q}, but it must be a rate or a step function of the level, "
            "such as Lambda(x, Piecewise((1, x < 0), (0, True)))."
        )
    for value in values:
        require(value >= 0, "q" if formula == value else "A value of q", value, "at least 0")
    return formula, [value > 0 for value in values if value != 0]


def _values_of(formula: Expr) -> list[Expr]:
    folded = formula if isinstance(formula, sp.Piecewise) else sp.piecewise_fold(formula)
    if not isinstance(folded, sp.Piecewise):
        return [folded]
    return [value for branch, _ in folded.args for value in _values_of(branch)]
