"""Functions of the level that users hand to a model."""

import sympy as sp
from sympy import Expr

from levysym.algebra.inputs import Number, exact, real
from levysym.errors import ParameterError


def function_of_workload(value: Number | sp.Lambda, name: str) -> sp.Lambda:
    """A number or a `Lambda` of one variable, as a `Lambda` whose variable cannot be captured."""
    y = sp.Dummy("w", dummy_index=0)
    if isinstance(value, sp.Lambda):
        if len(value.variables) != 1:
            raise ParameterError(f"{name} must be a Lambda of one variable, the workload, not {value}.")
        return sp.Lambda(y, exact(value.expr.xreplace({value.variables[0]: y}), name))
    if callable(value) and not isinstance(value, Expr):
        raise ParameterError(
            f"{name} must be a number or a sympy.Lambda, such as Lambda(x, 1 + x), not a Python function."
        )
    return sp.Lambda(y, real(value, name))
