"""A controlled process as the engine sees it: mirrored so that its jumps point down, and with checks as killing."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.models.controlled.boundaries import Boundary, Reflect, Stop
from levysym.models.engine.steps import with_plain_conditions
from levysym.models.engine.track import Absorbing, End, Pay, Reflecting, Track, Y

if TYPE_CHECKING:
    from levysym.models.controlled.model import ControlledProcess


@dataclass(frozen=True)
class Side:
    """A boundary of the mirrored path. `outwards` is 1 at its top and −1 at its bottom."""

    boundary: Boundary
    level: Expr
    outwards: int

    @property
    def checks(self) -> Expr:
        """The rate of the checks, or 0 if it has none."""
        return self.boundary.checks if isinstance(self.boundary, Stop) and self.boundary.is_checked else sp.S.Zero

    @property
    def end(self) -> End | None:
        """A checked level is no end: the path moves freely beyond it."""
        if isinstance(self.boundary, Reflect):
            return Reflecting(self.level)
        return Absorbing(self.level) if self.checks == 0 else None

    @property
    def distance(self) -> Expr:
        """How far `Y` is beyond it."""
        return self.outwards * (Y - self.level)

    @property
    def is_beyond(self) -> Boolean:
        return self.level < Y if self.outwards > 0 else self.level > Y

    def at_a_check(self, value: Expr) -> Expr:
        """The rate at which the checks pay this value."""
        return sp.Piecewise((self.checks * value, self.is_beyond), (0, True))

    def paying(self, value: Expr, killing: Expr) -> Pay:
        """The path gets this function of `Y` when it is stopped or pushed here."""
        if self.checks != 0:
            return Pay(killing, source=self.at_a_check(with_plain_conditions(value, Y)))
        return Pay(killing, above=value) if self.outwards > 0 else Pay(killing, below=value)


@dataclass(frozen=True)
class Course:
    track: Track
    start: Expr
    sides: dict[str, Side]

    def with_checks(self, pay: Pay) -> Pay:
        """A check beyond its level ends the pay."""
        return replace(pay, killing=pay.killing + sp.Add(*(side.at_a_check(sp.S.One) for side in self.sides.values())))


def course_of(model: "ControlledProcess") -> Course:
    layers = model.layers
    sign = 1 if layers.jumps_down else -1
    sides = {
        name: Side(boundary, sign * boundary.level, sign * outwards)
        for name, boundary, outwards in (("lower", model.lower, -1), ("upper", model.upper, 1))
        if boundary is not None
    }
    ends = {side.outwards: side.end for side in sides.values()}
    levels = tuple(sign * level for level in layers.levels)
    track = Track(layers.upright[::sign], levels[::sign], ends.get(-1), ends.get(1), sign=sign)
    return Course(track, sign * model.start, sides)
