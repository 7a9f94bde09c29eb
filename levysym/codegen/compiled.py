"""`lambdify`, and the function that it returns."""

import inspect
import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.digits import long_integers
from levysym.algebra.inputs import exact, noting, premises_from
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import with_our_nodes
from levysym.calculus.node import Input, generics, unguarded
from levysym.codegen.domain import Domain, domain, unsigned
from levysym.codegen.evaluation import TOLERANCE_IN_UNITS, Evaluation
from levysym.codegen.membership import Membership
from levysym.codegen.source import source
from levysym.errors import ParameterError
from levysym.models.model import without_stability

CHUNK = 2**19  # points in hand at once, which bounds the memory
NAMED_POINTS = 5


def lambdify(args: Any, expr: Any, given: Any = ()) -> Any:
    """A NumPy function of the symbols in `args`. Its relative error is under 1e-11, or it warns and names the points.

    It broadcasts, and gives the limit at a removable singularity. Outside `given` it is NaN, with a warning. `expr` may
    be a method of a model or law, such as `law.cdf`: its required parameters are the first of `args`, and its
    conditions are given.

    >>> from sympy import symbols
    >>> x, drift = symbols("x drift")
    >>> dam = ls.Queue(ls.BrownianMotion(drift, 1), capacity=2).stationary()
    >>> ls.lambdify((x, drift), dam.cdf)(1, [-1, 1e-20, 0]).round(6).tolist()
    [0.880797, 0.5, 0.5]
    """
    symbols = tuple(args) if isinstance(args, (list, tuple, sp.Tuple)) else (args,)
    for symbol in symbols:
        if not isinstance(symbol, sp.Symbol) or symbols.count(symbol) > 1:
            raise ParameterError(f"args must be a symbol or a list of different symbols, but it holds {symbol!r:.40}.")
    return _compiled(symbols, expr, premises_from(given))


def _compiled(symbols: tuple[sp.Symbol, ...], expr: Any, given: Sequence[sp.Basic]) -> Any:
    if isinstance(expr, (list, tuple, sp.Tuple)):
        return Several([_compiled(symbols, entry, given) for entry in expr])
    implied: list[sp.Basic] = []
    if inspect.ismethod(expr) and isinstance(expr.__self__, Input):
        twins, expr, implied = _called(expr, symbols)
        symbols, given = tuple(twins.get(s, s) for s in symbols), [premise.xreplace(twins) for premise in given]
    formula = with_our_nodes(unguarded(exact(expr, "The formula", infinite=True)))
    if unknown := sorted(map(str, generics(formula) | {call.func for call in formula.atoms(AppliedUndef)})):
        raise ParameterError(
            f"{', '.join(unknown)} is generic, so it has no values. Put a concrete one in with specialize."
        )
    if missing := sorted(map(str, formula.free_symbols - set(symbols))):
        hint = " A symbol of that name is there, but with other assumptions." * bool(
            set(missing) & set(map(str, symbols))
        )
        raise ParameterError(f"The formula depends on {', '.join(missing)}, which args does not list.{hint}")
    return Compiled(symbols, closed_form(formula), domain(symbols, given, implied) if given or implied else None)


def _called(method: Any, symbols: tuple[sp.Symbol, ...]) -> tuple[dict[sp.Symbol, sp.Symbol], Expr, list[sp.Basic]]:
    """The new names of the symbols, the method's formula, and what it rests on.

    Its arguments lose their declared signs, so that the formula holds at 0 and below too.
    """
    owner = method.__self__
    required = [p.name for p in inspect.signature(method).parameters.values() if p.default is p.empty]
    if len(required) > len(symbols):
        raise ParameterError(f"{method.__name__} needs {', '.join(required)}, which must be the first of args.")
    own = symbols[: len(required)]
    twins = unsigned([s for s in own if s not in owner.free_symbols], {*symbols, *owner.free_symbols})
    with noting() as premises:
        formula = method(*(twins.get(symbol, symbol) for symbol in own))
    if not isinstance(formula, Expr):
        raise ParameterError(f"{method.__name__} gives no formula. Name a quantity, as in stationary().mean.")
    return twins, formula, [without_stability(owner), *premises]


class Several:
    """A list of formulas, compiled. It returns a list."""

    def __init__(self, parts: list[Any]) -> None:
        self._parts = parts

    def __call__(self, *values: Any) -> list[Any]:
        complaints: list[str] = []
        results = self._evaluate(values, complaints)
        _warn(complaints)
        return results

    def _evaluate(self, values: tuple[Any, ...], complaints: list[str]) -> list[Any]:
        return [part._evaluate(values, complaints) for part in self._parts]


class Compiled:
    """A compiled formula. It broadcasts its arguments, and it pickles."""

    def __init__(self, args: tuple[sp.Symbol, ...], expr: Expr, domain: Domain | None = None) -> None:
        self._args, self._expr, self._evaluation = args, expr, Evaluation(args, expr)
        self._is_complex = expr.has(sp.I)
        self._scalar = self._evaluation.program(float)
        if self._evaluation.is_costly and not self._is_complex:
            self._evaluation.program(np.float64)  # which even a single point needs
        self._domain = domain
        self._membership = None if domain is None else Membership(domain)
        if self._membership is not None:
            self._scalar = self._membership.guarding(self._scalar)

    def __reduce__(self) -> tuple[Any, ...]:
        return Compiled, (self._args, self._expr, *([self._domain] if self._domain else []))

    def __repr__(self) -> str:
        return f"<compiled function of ({', '.join(map(str, self._args))})>"

    @cached_property
    @long_integers()
    def source(self) -> str:
        """A standalone NumPy function for a closed form. Outside the conditions it is NaN, with no warning.

        >>> from sympy import Symbol
        >>> x = Symbol("x", positive=True)
        >>> ls.lambdify(x, ls.Exponential(2).sf(x)).source.splitlines()[-1].strip()
        'return numpy.exp(-2*x)'
        """
        return source(self._args, self._expr, self._domain)

    def __call__(self, *values: Any) -> Any:
        if (result := self._on_floats(values)) is None:
            complaints: list[str] = []
            result = self._on_arrays(values, complaints)
            _warn(complaints)
        return result

    def _evaluate(self, values: tuple[Any, ...], complaints: list[str]) -> Any:
        result = self._on_floats(values)
        return self._on_arrays(values, complaints) if result is None else result

    def _on_floats(self, values: tuple[Any, ...]) -> np.float64 | None:
        for value in values:
            if not (isinstance(value, (float, int)) and -1e300 < value < 1e300):
                return None
        try:
            result, error = self._scalar(*map(float, values))
            return np.float64(result) if error <= TOLERANCE_IN_UNITS * abs(result) < 1e300 else None
        except (ArithmeticError, ValueError, TypeError, IndexError):
            return None

    def _on_arrays(self, values: tuple[Any, ...], complaints: list[str]) -> Any:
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
        out, outside, failed = result.reshape(-1), _Points(self._args), _Points(self._args)
        flat = [
            a.reshape(-1)
            if a.size == 1 or (a.shape == shape and a.flags.c_contiguous)
            else np.broadcast_to(a, shape).flat
            for a in arrays
        ]
        with np.errstate(all="ignore"):
            for part in _chunks(out.size):
                columns = [(f[0] if len(f) == 1 else f[part]).astype(result.dtype, copy=False) for f in flat]
                excluded = self._fill(columns, out[part])
                if np.isnan(out[part].sum()):
                    lost = np.isnan(out[part])
                    for column in columns:
                        lost &= ~np.isnan(column)
                    outside.add(columns, lost & excluded)
                    failed.add(columns, lost & ~excluded)
        if outside.count:
            complaints.append(f"The result is NaN at {outside}: the formula holds only where {self._domain}.")
        if failed.count:
            complaints.append(
                f"The result is NaN at {failed}: the formula has no finite real value there, "
                "or 11 digits cannot be had."
            )
        return (result.real if self._is_complex and not takes_complex and not result.imag.any() else result)[()]

    def _fill(self, columns: list[Any], out: np.ndarray) -> np.ndarray | np.bool_:
        """Evaluate the points in the domain, and say which are not."""
        if self._membership is None or (inside := self._membership.inside(columns)).all():
            self._evaluation.fill(columns, out)
            return np.False_
        inside = np.broadcast_to(inside, out.shape)
        values = np.empty(np.count_nonzero(inside), out.dtype)
        if values.size:
            self._evaluation.fill([column[inside] if column.ndim else column for column in columns], values)
        out[:], out[inside] = np.nan, values
        return ~inside


def _chunks(size: int) -> list[slice]:
    """Of equal length, so that the last is not too short for the fastest method."""
    count = -(-size // CHUNK)
    return [slice(size * n // count, size * (n + 1) // count) for n in range(count)]


class _Points:
    """The points that a warning is about: how many, and the first few."""

    def __init__(self, args: tuple[sp.Symbol, ...]) -> None:
        self.args, self.count = args, 0
        self.named: list[str] = []

    def add(self, columns: list[Any], chosen: np.ndarray) -> None:
        self.count += int(chosen.sum())
        for i in np.flatnonzero(chosen)[: NAMED_POINTS - len(self.named)]:
            values = (column[i] if column.ndim else column for column in columns)
            self.named.append(", ".join(f"{name} = {value}" for name, value in zip(self.args, values, strict=True)))

    def __str__(self) -> str:
        more = self.count - len(self.named)
        return "; ".join(self.named) + f" and {more} more points" * (more > 0)


def _warn(complaints: list[str]) -> None:
    if complaints:
        warnings.warn(" ".join(dict.fromkeys(complaints)), RuntimeWarning, stacklevel=3)


@long_integers()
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
