"""`lambdify`, and the function that it returns."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.inputs import exact
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import with_our_nodes
from levysym.calculus.node import generics, unguarded
from levysym.codegen.evaluation import TOLERANCE, Evaluation
from levysym.codegen.source import source
from levysym.errors import ParameterError

CHUNK = 2**19  # points in hand at once, which bounds the memory
NAMED_POINTS = 5
_SCALAR_LIMIT = TOLERANCE * 2.0**53


def lambdify(args: Any, expr: Any) -> Any:
    """A NumPy function of the symbols in `args`. Its relative error is under 1e-11, or it warns and names the points.

    >>> x = sp.Symbol("x")
    >>> lambdify(x, (sp.exp(x) - 1) / x)([0, 1e-20, 1]).round(6).tolist()
    [1.0, 1.0, 1.718282]
    """
    symbols = tuple(args) if isinstance(args, (list, tuple, sp.Tuple)) else (args,)
    for symbol in symbols:
        if not isinstance(symbol, sp.Symbol) or symbols.count(symbol) > 1:
            raise ParameterError(f"args must be a symbol or a list of different symbols, but it holds {symbol!r:.40}.")
    if isinstance(expr, (list, tuple, sp.Tuple)):
        return Several([lambdify(symbols, entry) for entry in expr])
    formula = with_our_nodes(unguarded(exact(expr, "The formula", infinite=True)))
    if unknown := sorted(map(str, generics(formula) | {call.func for call in formula.atoms(AppliedUndef)})):
        raise ParameterError(
            f"{', '.join(unknown)} is generic, so it has no values. Put a concrete one in with specialize."
        )
    if missing := sorted(map(str, formula.free_symbols - set(symbols))):
        twins = " A symbol of that name is there, but with other assumptions." * bool(
            set(missing) & set(map(str, symbols))
        )
        raise ParameterError(f"The formula depends on {', '.join(missing)}, which args does not list.{twins}")
    return Compiled(symbols, closed_form(formula))


class Several:
    """A list of formulas, compiled. It returns a list."""

    def __init__(self, parts: list[Any]) -> None:
        self._parts = parts

    def __call__(self, *values: Any) -> list[Any]:
        return [part(*values) for part in self._parts]


class Compiled:
    """A compiled formula. It broadcasts its arguments, and it pickles."""

    def __init__(self, args: tuple[sp.Symbol, ...], expr: Expr) -> None:
        self._args, self._expr, self._evaluation = args, expr, Evaluation(args, expr)
        self._is_complex = expr.has(sp.I)
        self._scalar = self._evaluation.program(float)

    def __reduce__(self) -> tuple[Any, ...]:
        return Compiled, (self._args, self._expr)

    def __repr__(self) -> str:
        return f"<compiled function of ({', '.join(map(str, self._args))})>"

    @cached_property
    def source(self) -> str:
        """A standalone NumPy function for a closed form."""
        return source(self._args, self._expr)

    def __call__(self, *values: Any) -> Any:
        for value in values:
            if not (isinstance(value, (float, int)) and -1e300 < value < 1e300):
                return self._on_arrays(values)
        try:
            result, error = self._scalar(*map(float, values))
            if error <= _SCALAR_LIMIT * abs(result) < 1e300:
                return np.float64(result)
        except (ArithmeticError, ValueError, TypeError, IndexError):
            pass
        return self._on_arrays(values)

    def _on_arrays(self, values: tuple[Any, ...]) -> Any:
        if len(values) != len(self._args):
            raise ParameterError(f"{self!r} takes {len(self._args)} arguments, not {len(values)}.")
        arrays = [_array(value, name) for value, name in zip(values, self._args, strict=True)]
        try:
            shape = np.broadcast_shapes(*(array.shape for array in arrays))
        except ValueError:
            raise ParameterError(
                f"The shapes {', '.join(str(array.shape) for array in arrays)} do not broadcast."
            ) from None
        takes_complex = any(map(np.iscomplexobj, arrays))
        result = np.empty(shape, complex if takes_complex or self._is_complex else float)
        failed: list[list[Any]] = []
        out, count = result.reshape(-1), 0
        flat = [
            a.reshape(-1)
            if a.size == 1 or (a.shape == shape and a.flags.c_contiguous)
            else np.broadcast_to(a, shape).flat
            for a in arrays
        ]
        with np.errstate(all="ignore"):
            for start in range(0, out.size, CHUNK):
                part = slice(start, start + CHUNK)
                columns = [(f[0] if len(f) == 1 else f[part]).astype(result.dtype, copy=False) for f in flat]
                self._evaluation.fill(columns, out[part])
                if np.isnan(out[part].sum()):
                    lost = np.isnan(out[part])
                    for column in columns:
                        lost &= ~np.isnan(column)
                    count += int(lost.sum())
                    failed += [
                        [c[i] if c.ndim else c for c in columns]
                        for i in np.flatnonzero(lost)[: NAMED_POINTS - len(failed)]
                    ]
        if count:
            self._warn(failed, count)
        return (result.real if self._is_complex and not takes_complex and not result.imag.any() else result)[()]

    def _warn(self, points: list[list[Any]], count: int) -> None:
        named = "; ".join(
            ", ".join(f"{name} = {value}" for name, value in zip(self._args, point, strict=True)) for point in points
        )
        more = f" and {count - len(points)} more points" * (count > len(points))
        text = (
            f"The result is NaN at {named}{more}: the formula has no finite real value there, "
            "or 11 digits cannot be had."
        )
        warnings.warn(text, RuntimeWarning, stacklevel=4)


def _array(value: Any, name: sp.Symbol) -> Any:
    try:
        array = np.asarray(value)
        if array.dtype == object and not any(entry is None or isinstance(entry, (str, bytes)) for entry in array.flat):
            array = array.astype(complex)
            array = array if array.imag.any() else array.real
    except (TypeError, ValueError, OverflowError):
        array = np.asarray(None)
    if array.dtype.kind not in "biufc":
        raise ParameterError(f"{name} must be a number or an array of numbers, not {value!r:.60}.")
    return array
