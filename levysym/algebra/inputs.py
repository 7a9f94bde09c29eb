"""Turn what users pass into exact SymPy values, and check the rules on them."""

import numbers
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from types import FrameType
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.errors import LimitError, ParameterError

Number = Expr | int | float | Fraction | Decimal  # what users may pass as a parameter

MOST_DIGITS = 4300  # of a parameter; Python writes no longer integer
_TOO_LONG = 10**MOST_DIGITS
_NOTED: ContextVar[list[sp.Basic] | None] = ContextVar("noted", default=None)


class Conditioned:
    """What may stand for its conditions in `given`: a process, a distribution, a model or a law."""

    __slots__ = ()

    @property
    def conditions(self) -> tuple[Boolean, ...]:
        raise NotImplementedError


def exact(value: Any, name: str = "the value", infinite: bool = False) -> Expr:
    """The exact form of a number or expression. A float is the decimal that it prints as.

    >>> exact(0.1)
    1/10
    """
    if isinstance(value, sp.Rational):
        return value
    if type(value) is int:
        return sp.Integer(value)
    if isinstance(value, Expr) and not (value.is_Matrix or isinstance(value, sp.Lambda)):
        result = without_floats(value)
    elif isinstance(value, bool) or not isinstance(value, (numbers.Complex, Decimal)):
        raise ParameterError(f"{name} must be a number or a SymPy expression, not {value!r:.60}.")
    elif isinstance(value, numbers.Rational):
        result = sp.Rational(int(value.numerator), int(value.denominator))
    elif isinstance(value, (numbers.Real, Decimal)):
        result = _decimal(str(value))
    else:
        result = _decimal(str(value.real)) + sp.I * _decimal(str(value.imag))
    if result in (sp.nan, sp.zoo) or (result in (sp.oo, -sp.oo) and not infinite):
        raise ParameterError(f"{name} is {value}, but it must be a finite number.")
    return result


def without_floats(expr: sp.Basic) -> Any:
    floats = expr.atoms(sp.Float)
    return expr.xreplace(
        {f: _decimal(repr(float(f)) if f._prec == 53 and 1e-300 < abs(f) < 1e300 else str(f)) for f in floats}
    )


def _decimal(text: str) -> Expr:
    number = Decimal(text)
    if number.is_nan():
        return sp.nan
    if number.is_infinite():
        return sp.oo if number > 0 else -sp.oo
    return sp.Rational(*Fraction(number).as_integer_ratio())


def exact_list(values: Any, name: str) -> sp.Tuple:
    if isinstance(values, (str, bytes, dict, set)) or not isinstance(values, (Iterable, sp.MatrixBase)):
        raise ParameterError(f"{name} must be a list, not {values!r:.60}.")
    return sp.Tuple(*(exact(value, f"an entry of {name}") for value in values), sympify=False)


def require(condition: Boolean, name: str, value: Any, rule: str) -> None:
    """Refuse a value for which the condition is known to fail."""
    if condition is False or condition is sp.false:
        raise ParameterError(f"{name} is {value}, but it must be {rule}.")
    if condition is not True and condition is not sp.true:
        note(condition)


def note(premise: sp.Basic) -> None:
    """Tell whoever is `noting` that the result rests on this condition, or on those of this model or law."""
    if (premises := _NOTED.get()) is not None and premise not in premises:
        premises.append(premise)


def noted() -> list[sp.Basic]:
    """The list of the innermost `noting`."""
    premises = _NOTED.get()
    return [] if premises is None else premises


@contextmanager
def noting() -> Iterator[list[sp.Basic]]:
    """What the results that are made meanwhile rest on. A formula itself does not keep that."""
    premises: list[sp.Basic] = []
    token = _NOTED.set(premises)
    try:
        yield premises
    finally:
        _NOTED.reset(token)


def _parameter(value: Any, name: str, infinite: bool = False) -> Expr:
    result = exact(value, name, infinite)
    for number in (result,) if result.is_Rational else result.atoms(sp.Rational):
        if abs(number.p) >= _TOO_LONG or number.q >= _TOO_LONG:
            raise LimitError(f"{name} holds a number of more than {MOST_DIGITS} digits.")
    return result


def real(value: Any, name: str, infinite: bool = False) -> Expr:
    result = _parameter(value, name, infinite)
    if not result.is_Rational and (result.is_extended_real is False or result.has(sp.nan, sp.zoo)):
        raise ParameterError(f"{name} is {result}, but it must be real.")
    return result


def positive(value: Any, name: str, infinite: bool = False) -> Expr:
    result = real(value, name, infinite)
    require(result.p > 0 if result.is_Rational else result > 0, name, result, "positive")
    return result


def nonnegative(value: Any, name: str, infinite: bool = False) -> Expr:
    result = real(value, name, infinite)
    require(result.p >= 0 if result.is_Rational else result >= 0, name, result, "at least 0")
    return result


def probability(value: Any, name: str) -> Expr:
    result = real(value, name)
    require((result >= 0) & (result <= 1), name, result, "between 0 and 1")
    return result


def whole(value: Any, name: str, least: int) -> int:
    result = _parameter(value, name)
    if not result.is_Integer or result < least:
        raise ParameterError(f"{name} is {result}, but it must be a whole number, at least {least}.")
    return int(result)


def open_conditions(*conditions: Boolean) -> tuple[Boolean, ...]:
    """The conditions that are not true already, each once."""
    parts = (
        part for condition in conditions for part in (condition.args if isinstance(condition, sp.And) else [condition])
    )
    return tuple(dict.fromkeys(part for part in parts if part != sp.true))


def premises_from(given: Any) -> tuple[sp.Basic, ...]:
    """The `given` argument of a tool, as a tuple of conditions, models and laws."""
    listed = list(given) if isinstance(given, (list, tuple, set, frozenset, sp.Tuple)) else [given]
    for premise in listed:
        if not isinstance(premise, (Boolean, bool, Conditioned)) or isinstance(premise, sp.Symbol):
            raise ParameterError(f"given must list conditions such as m2 < m1, models or laws, not {premise!r:.60}.")
    # SymPy's own `true`, as from x > 0 for a positive x, is a condition that the symbols meet already.
    if any(premise is True for premise in listed):
        warnings.warn(
            "given holds a bare True, which states nothing. Python's != and == compare the forms of formulas: "
            "write Ne(d, 0) for d != 0, and Eq(a, b) for a == b.",
            UserWarning,
            stacklevel=_depth_of_user(),
        )
    return tuple(p if isinstance(p, Conditioned) else _condition(p) for p in listed)


def _condition(value: Boolean | bool) -> Boolean:
    return sp.true if value is True else sp.false if value is False else without_floats(value)


def conditions_from(given: Any) -> tuple[Boolean, ...]:
    """The `given` argument of a tool, as a tuple of conditions."""
    groups = (p.conditions if isinstance(p, Conditioned) else (p,) for p in premises_from(given))
    return open_conditions(*(condition for group in groups for condition in group))


def _depth_of_user() -> int:
    """The stack level, from the caller, of the first code outside this package."""
    frame: FrameType | None = sys._getframe(1)
    depth = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "levysym":
        frame, depth = frame.f_back, depth + 1
    return depth
