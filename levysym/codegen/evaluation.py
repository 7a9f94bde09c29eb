"""Each point goes up a ladder until its error is small: doubles, long doubles, complex numbers, then balls."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq
from sympy import Expr

from levysym.calculus.breakpoints import breakpoints
from levysym.calculus.node import Node
from levysym.codegen import passes
from levysym.codegen.errors import NoCodeError
from levysym.codegen.fused.lanes import Lanes, Level, where
from levysym.codegen.fused.loop import Loop
from levysym.codegen.grids import Grid
from levysym.codegen.panels import Panels
from levysym.codegen.program import program
from levysym.codegen.rescue import Rescue, exact_number
from levysym.codegen.tables import Table, table
from levysym.errors import LevySymError
from levysym.models.queue.fixed_time import Uncut
from levysym.numerics.climbing import UnresolvedError
from levysym.numerics.precision import working
from levysym.numerics.scope import Scope, TooCloseError, rational
from levysym.numerics.survey import Survey

TOLERANCE = 5e-12
TOLERANCE_IN_UNITS = TOLERANCE * 2.0**53  # of the roundoff of doubles
SAMPLE_TOLERANCE = 1e-12  # for the values that a panel is built from
BLOCK = 32_768  # its temporaries stay in the processor's cache
FEWEST_FUSED = 2**17  # a call with fewer points never waits for the compiler
LONGER_THAN_A_GRID = 1200  # instructions, at which a loop is as slow as the cubics of a table
FEW_LEFT = 4096  # for fewer points of a closed form, long doubles are quicker than building interpolants
SMALLEST_SPLIT = 16
KEPT_INTERPOLATIONS = 16
NARROW_IN_A_PANEL = 64
Columns = Sequence[Any]  # for each argument, a NumPy scalar or a flat array


def _taken(columns: Columns, where: Any) -> list[Any]:
    return [column[where] if column.ndim else column for column in columns]


def _blocks(size: int) -> list[slice]:
    return [slice(start, start + BLOCK) for start in range(0, size, BLOCK)]


def _by_table(table: Table, x: Any, out: Any) -> Any:
    """Through a grid where that pays and is accurate. Returns the points that are left."""
    grid = Grid.fitting(table, x, TOLERANCE) if x.size > BLOCK else None
    if grid is None:
        return np.flatnonzero(~np.concatenate([table(x[block], out[block], TOLERANCE) for block in _blocks(x.size)]))
    for block in _blocks(x.size):
        grid(x[block], out[block])
    left = np.flatnonzero(np.isnan(out))
    if not left.size:
        return left
    values = np.empty(left.size)
    good = table(x[left], values, TOLERANCE)
    out[left] = values
    return left[~good]


def _fused_loop(args: Sequence[sp.Symbol], expr: Expr, levels: tuple[Level, ...]) -> Loop | None:
    """It gives the value where the error is small enough, and else NaN."""

    def checked(*values: Lanes) -> list[Lanes]:
        value, error = map(values[0].holding, program(args, expr, np.float64, is_fused=True)(*values))
        is_good = abs(value) * TOLERANCE_IN_UNITS - error >= 0.0
        for argument in values:
            is_good &= argument == argument
        return [where(is_good, value, math.nan)]

    try:
        return Loop(checked, levels)
    except NoCodeError:
        return None


def _around_narrow_features(expr: Expr, x: sp.Symbol, low: fmpq, high: fmpq, scope: Scope) -> list[fmpq]:
    """Walls for the interpolation, whose nodes could pass over a narrow peak."""
    survey = Survey(expr, x, low, high - low, scope)
    try:
        marks = survey.landmarks()
    except UnresolvedError:  # no interpolant fits around a pole
        return []
    narrow = [mark for mark in marks if mark.width * NARROW_IN_A_PANEL < high - low]
    return [low + mark.offset + steps * mark.width for mark in narrow for steps in (-16, 0, 16)]


class Evaluation:
    def __init__(self, args: Sequence[sp.Symbol], expr: Expr) -> None:
        self.args, self.expr = args, expr
        lowered = passes.unfolded(expr)
        self.is_costly = any(node.free_symbols for node in lowered.atoms(Node))
        self.table = table(args[0], lowered) if len(args) == 1 else None
        self.program = cache(lambda kind: program(args, lowered, kind))
        self._fused = cache(partial(_fused_loop, args, lowered))
        self._panels = lru_cache(KEPT_INTERPOLATIONS)(self._new_panels)

    def fill(self, columns: Columns, out: Any) -> None:
        """What cannot be computed is NaN."""
        pending = np.arange(out.size) if self.is_costly else self._first_pass(columns, out)
        if not pending.size:
            return
        out[pending] = np.nan
        for column in columns:
            pending = pending[np.broadcast_to(~np.isnan(column[pending] if column.ndim else column), pending.shape)]
        if climbs_first := not self.is_costly and pending.size < FEW_LEFT:
            pending = self._climb(columns, out, pending, TOLERANCE)
        varying = [i for i, column in enumerate(columns) if column.ndim]
        if len(varying) == 1 and out.dtype == float and pending.size and not self.expr.has(Uncut):
            others = tuple(None if column.ndim else float(column) for column in columns)
            out[pending] = (
                self._panels(others)(columns[varying[0]][pending])
                if all(v is None or math.isfinite(v) for v in others)
                else np.nan
            )
            pending = pending[np.isnan(out[pending])]
        self._in_balls(columns, out, pending if climbs_first else self._climb(columns, out, pending, TOLERANCE))

    def _first_pass(self, columns: Columns, out: Any) -> Any:
        """Returns the points that are left."""
        if out.size < FEWEST_FUSED or out.dtype != float:
            return self._in_numpy(columns, out)
        loop = self._fused(tuple(Level.POINT if column.ndim else Level.CALL for column in columns))
        if loop is None or (self.table is not None and loop.length > LONGER_THAN_A_GRID):
            return self._in_numpy(columns, out)
        loop(columns, [out])
        left = np.flatnonzero(np.isnan(out))
        if left.size:
            values = np.empty(left.size)
            still_left = self._in_numpy(_taken(columns, left), values)
            out[left], left = values, left[still_left]
        return left

    def _in_numpy(self, columns: Columns, out: Any) -> Any:
        if self.table is not None and out.dtype == float and columns[0].ndim:
            return _by_table(self.table, columns[0], out)
        good = np.empty(out.size, bool)
        for block in _blocks(out.size):
            good[block] = self._attempt(_taken(columns, block), out[block], out.dtype.type, TOLERANCE, BLOCK // 16)
        return np.flatnonzero(~good)

    def _attempt(self, columns: Columns, out: Any, kind: Any, tolerance: float, smallest: int) -> Any:
        """Fill `out` in this kind of number, and return where it is good.

        Out of its range no error is known, so the points are halved, down to `smallest`, to find those at fault.
        """
        try:
            with np.errstate(over="raise", under="raise"):
                value, error = self.program(kind)(*(column.astype(kind, copy=False) for column in columns))
        except FloatingPointError:
            if out.size <= smallest:
                return np.zeros(out.size, bool)
            halves = (slice(out.size // 2), slice(out.size // 2, None))
            return np.concatenate(
                [self._attempt(_taken(columns, half), out[half], kind, tolerance, smallest) for half in halves]
            )
        roundoff = np.finfo(kind).eps / 2
        if np.iscomplexobj(value) and out.dtype == float:
            value, error = value.real, np.where(abs(value.imag) <= error * roundoff, error, np.inf)
        out[:] = value
        room = abs(value) * (tolerance / roundoff)
        room -= error
        good = np.greater_equal(room, 0, out=np.empty(out.size, bool))
        for column in columns:
            if np.isnan(column.sum()):
                good &= column == column
        return good

    def _climb(self, columns: Columns, out: Any, pending: Any, tolerance: float) -> Any:
        """Try the kinds of floating point that may help, and return the points that are still left."""
        kinds = [out.dtype.type] if self.is_costly or out.dtype != float else [np.longdouble, np.complex128]
        for kind in kinds:
            left = [pending[:0]]
            for block in (pending[part] for part in _blocks(pending.size)):
                values = np.empty(block.size, out.dtype)
                good = self._attempt(_taken(columns, block), values, kind, tolerance, SMALLEST_SPLIT)
                out[block[good]] = values[good]
                left.append(block[~good])
            pending = np.concatenate(left)
        return pending

    def _in_balls(self, columns: Columns, out: Any, pending: Any) -> None:
        at = cache(Rescue(self.args, self.expr))
        for index in pending:
            value = at(tuple(_taken(columns, index)))
            out[index] = value if out.dtype != float else math.nan if value.imag else value.real

    def _new_panels(self, others: tuple[float | None, ...]) -> Panels:
        """The interpolation in the one argument that is None."""
        variable = self.args[others.index(None)]
        fixed = {arg: exact_number(value) for arg, value in zip(self.args, others, strict=True) if value is not None}

        def direct(x: Any) -> Any:
            columns, out = [x if value is None else np.float64(value) for value in others], np.empty(x.size)
            self._in_balls(columns, out, self._climb(columns, out, np.arange(x.size), SAMPLE_TOLERANCE))
            return out

        def kinks(low: float, high: float) -> list[float] | None:
            try:
                with working(128):
                    ends = exact_number(low) - 1, exact_number(high) + 1
                    points = breakpoints(self.expr, variable, *ends, Scope(fixed))
                    points += _around_narrow_features(self.expr, variable, ends[0] + 1, ends[1] - 1, Scope(fixed))
                    return [float(rational(point)) for point in points]
            except (LevySymError, TooCloseError):
                return None

        return Panels(direct, kinks)
