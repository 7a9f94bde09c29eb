"""The functions that users give as a `Lambda`, compiled for arrays."""

from collections.abc import Callable
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from levysym.algebra.inputs import Number, exact, real
from levysym.calculus.node import Input, Node
from levysym.errors import ParameterError
from levysym.simulation.controlled.control import LevelFunction, Steps
from levysym.simulation.description import Floats

Function: TypeAlias = Number | sp.Lambda
LEVEL, OVERSHOOT = sp.Dummy("x", real=True), sp.Dummy("y", real=True)


def compiled(function: sp.Lambda) -> Callable[..., Floats]:
    """The function of arrays of one shape. It may hold no formula of a process or a model."""
    variables = [sp.Dummy() for _ in function.variables]
    body = function(*variables).doit()
    if body.has(AppliedUndef, Node, Input):
        raise ParameterError(f"{function} cannot be simulated: it must be made of elementary functions.")
    raw = sp.lambdify(variables, body, ["scipy", "numpy"])

    def values(*arrays: Floats) -> Floats:
        with np.errstate(all="ignore"):
            result = raw(*arrays)
        if np.iscomplexobj(result) and np.imag(result).any():
            raise ParameterError(f"{function.expr} has complex values, but a simulation needs a real function.")
        return np.broadcast_to(np.real(result), arrays[0].shape).astype(float)

    return values


def penalty_of(w: Function) -> Callable[[Floats, Floats], Floats]:
    return compiled(sp.Lambda((LEVEL, OVERSHOOT), _body(w, "w", LEVEL, OVERSHOOT)))


def reward_of(f: Function) -> LevelFunction:
    body = _body(f, "f", LEVEL)
    edges = [edge for relation in body.atoms(Relational) for edge in _turning_points(relation) or []]
    at_edges = {float(edge): float(value) for edge in edges if (value := body.subs(LEVEL, edge)).is_real}
    return LevelFunction(compiled(sp.Lambda(LEVEL, body)), at_edges, None if body.has(LEVEL) else float(body))


def discount_of(q: Function) -> Steps:
    body = sp.piecewise_fold(_body(q, "q", LEVEL).rewrite(sp.Piecewise))
    pieces = [piece.expr for piece in body.args] if isinstance(body, sp.Piecewise) else [body]
    turns = [_turning_points(relation) for relation in body.atoms(Relational)]
    if None in turns or any(piece.has(LEVEL) for piece in pieces):
        raise ParameterError(
            f"q is {q}, but it must be a rate or a step function, such as Lambda(x, Piecewise((1, x < 0), (0, True)))."
        )
    edges = sorted({edge for points in turns for edge in points or []}, key=float)
    inner = [edges[0] - 1, *((low + high) / 2 for low, high in pairwise(edges)), edges[-1] + 1] if edges else [0]

    def rate(level: sp.Expr) -> float:
        if not (value := body.subs(LEVEL, level)).is_nonnegative:
            where = f" at the level {level}" if edges else ""
            raise ParameterError(f"q is {value}{where}, but it must be a finite rate, at least 0.")
        return float(value)

    return Steps(np.array([*map(float, edges)]), np.array([*map(rate, inner)]), np.array([*map(rate, edges)]))


def _body(function: Function, name: str, *variables: sp.Dummy) -> sp.Expr:
    """The formula of a number or a `Lambda`, in these variables."""
    if isinstance(function, sp.Lambda) and len(function.variables) == len(variables):
        body = exact(function.expr.xreplace(dict(zip(function.variables, variables, strict=True))), name)
    elif isinstance(function, sp.Lambda) or (callable(function) and not isinstance(function, sp.Expr)):
        of = "the level" if len(variables) == 1 else "two variables, the gap and the overshoot"
        raise ParameterError(f"{name} must be a number or a sympy.Lambda of {of}, not {function!r:.60}.")
    else:
        body = real(function, name)
    if symbols := sorted(map(str, body.free_symbols - set(variables))):
        raise ParameterError(f"A simulation needs numbers, but {', '.join(symbols)} in {name} has no value.")
    return body


def _turning_points(relation: Relational) -> list[sp.Expr] | None:
    """The levels at which the sides are equal, or None unless those are finitely many and known."""
    roots = sp.solveset(relation.lhs - relation.rhs, LEVEL, sp.S.Reals)
    return list(roots) if isinstance(roots, sp.FiniteSet) or roots.is_empty else None
