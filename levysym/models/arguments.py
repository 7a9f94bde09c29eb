"""Functions of the level, and lists of numbers, that users hand to a model."""

from collections.abc import Iterable
from functools import lru_cache

import sympy as sp
from sympy import Expr

from levysym.algebra.inputs import Number, exact, exact_list, nonnegative, positive, real
from levysym.errors import ParameterError

RATIONALS = frozenset({sp.Rational, sp.Integer, *map(type, (sp.S.Zero, sp.S.Half, sp.S.One, sp.S.NegativeOne))})
_integer = lru_cache(maxsize=100)(sp.Integer)
_SHORT = 2**1000  # far below the limit on the digits of a parameter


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


def rates_of_epochs(values: Iterable[Number]) -> sp.Tuple:
    rates = _plain(values, least=1) or [positive(rate, "a rate") for rate in exact_list(values, "rates")]
    if not rates:
        raise ParameterError("rates is empty, but it needs at least one rate.")
    return sp.Tuple(*rates, sympify=False)


def one_for_each(values: Iterable[Number], name: str, rates: sp.Tuple) -> sp.Tuple:
    """A number of at least 0 for each rate."""
    plain = _plain(values, least=0)
    listed = plain or exact_list(values, name).args
    if len(listed) != len(rates.args):
        raise ParameterError(
            f"{name} has {len(listed)} entries and rates has {len(rates)}, but they must be equally long."
        )
    return sp.Tuple(*(plain or [nonnegative(value, f"an entry of {name}") for value in listed]), sympify=False)


def _plain(values: Iterable[Number], least: int) -> list[Expr]:
    """The entries, if they are short rationals whose numerators are at least this, and else none.

    To check them one by one would take longer than the transform at those epochs.
    """
    if not isinstance(values, (list, tuple)):
        return []
    listed: list[Expr] = [_integer(value) if type(value) is int else value for value in values]
    plain = [x for x in listed if type(x) in RATIONALS and least <= x.p < _SHORT and x.q < _SHORT]
    return plain if len(plain) == len(listed) else []
