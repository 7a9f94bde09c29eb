"""A path that is stopped or reflected at two levels, with a drift that may change in between."""

from collections.abc import Iterable
from typing import Self

import sympy as sp
from sympy.logic.boolalg import Boolean

from levysym.algebra.inputs import Number, real, require
from levysym.calculus.node import argument
from levysym.errors import ParameterError
from levysym.models.controlled.boundaries import Boundary, Layers, Reflect, require_two_way, upright_of
from levysym.models.model import Model
from levysym.processes.base import LevyProcess, Mirrored
from levysym.processes.base import process as checked_process


class ControlledProcess(Model):
    """A path from `start`, driven by `X`, `-X` or `Layers`, between two boundaries."""

    process, start = argument(0), argument(1)

    def __new__(
        cls,
        process: LevyProcess | Layers,
        start: Number,
        lower: Boundary | None = None,
        upper: Boundary | None = None,
    ) -> Self:
        if not isinstance(process, Layers):
            process = checked_process(process, "process", mirrored=True)
            require_two_way(upright_of(process, isinstance(process, Mirrored)), "process", process)
        low, high = _boundary(lower, "lower", -sp.oo), _boundary(upper, "upper", sp.oo)
        if isinstance(low, Boundary) and isinstance(high, Boundary):
            require(
                _in_order(low, high),
                "lower",
                low,
                f"{'below' if _both_reflect(low, high) else 'at most'} upper, which is {high}",
            )
        return cls.of(process, real(start, "start"), low, high)

    @property
    def lower(self) -> Boundary | None:
        return self.args[2] if isinstance(self.args[2], Boundary) else None

    @property
    def upper(self) -> Boundary | None:
        return self.args[3] if isinstance(self.args[3], Boundary) else None

    @property
    def layers(self) -> Layers:
        return self.process if isinstance(self.process, Layers) else Layers([self.process], [])

    def rules(self) -> Iterable[Boolean]:
        ordered = [_in_order(self.lower, self.upper)] if self.lower and self.upper else []
        return [*self.layers.conditions, *ordered]


def _boundary(value: object, name: str, absent: sp.Expr) -> Boundary | sp.Expr:
    """An open side is stored as an infinite level, since the arguments of a model are SymPy objects."""
    if value is None or value is absent:
        return absent
    if not isinstance(value, Boundary):
        raise ParameterError(f"{name} must be None, Stop(level) or Reflect(level), not {value!r:.60}.")
    return value


def _both_reflect(lower: Boundary, upper: Boundary) -> bool:
    return isinstance(lower, Reflect) and isinstance(upper, Reflect)


def _in_order(lower: Boundary, upper: Boundary) -> Boolean:
    gap = upper.level - lower.level
    if gap.is_number:
        return gap > 0 if _both_reflect(lower, upper) else gap >= 0
    return lower.level < upper.level if _both_reflect(lower, upper) else lower.level <= upper.level
