"""Paths made from the driver, written in a few atoms, and the times at which they pass a level.

A path is FREE(t), plus what its drift or its reflections add. A text's path is that, perhaps mirrored and shifted.
"""

from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from levysym.errors import ParseError

FREE = sp.Function("<free>")  # (t)
SUPREMUM, INFIMUM = sp.Function("<sup>"), sp.Function("<inf>")  # (drift, t): of FREE(s) + drift·s up to t
PUSH = sp.Function("<push>")  # (drift, lower, upper, side, t), with the side 1 for the upper level and −1 for the lower
REFRACTION = sp.Function("<refraction>")  # (levels, drifts, t): what the drifts of the layers have added
OF_PATHS = (FREE, SUPREMUM, INFIMUM, PUSH, REFRACTION)
LEVEL = sp.Symbol("level", real=True)
NOW = sp.Dummy("t")  # the time of a path that is written with none
ORIGIN = sp.Dummy("origin")  # the value at time 0 that the definition of a path refers to
LONE_LEVEL = sp.Dummy("lone")  # that of a reflection whose formula names none, as X − inf X does not


class NotModelledError(ParseError):
    def __init__(self, reason: str = "No model has this quantity.") -> None:
        super().__init__(reason, 0)


@dataclass(frozen=True)
class Path:
    """The driver with one more drift in each layer, reflected at the levels that are finite."""

    drifts: tuple[Expr, ...] = (sp.S.Zero,)
    levels: tuple[Expr, ...] = ()
    lower: Expr = -sp.oo
    upper: Expr = sp.oo

    def at(self, t: Expr) -> Expr:
        if self.levels:
            return FREE(t) + REFRACTION(sp.Tuple(*self.levels), sp.Tuple(*self.drifts), t)
        return FREE(t) + self.drifts[0] * t + self.push(-1, t) - self.push(1, t)

    def push(self, side: int, t: Expr) -> Expr:
        return sp.S.Zero if self.barrier(side).is_infinite else PUSH(self.drifts[0], self.lower, self.upper, side, t)

    def barrier(self, side: int) -> Expr:
        return self.upper if side > 0 else self.lower

    @property
    def is_reflected(self) -> bool:
        return (self.lower, self.upper) != (-sp.oo, sp.oo)

    def in_its_level(self, expr: Expr, t: Expr, level: Expr = LEVEL) -> Expr:
        """A formula in the path at this time, with a symbol for that."""
        found = sp.expand(expr.xreplace({FREE(t): level - self.at(t) + FREE(t)}))
        if any(atom.args[-1] == t for atom in found.atoms(*OF_PATHS)):
            raise NotModelledError
        return found


@dataclass(frozen=True)
class Stopping:
    """The first time that a path is beyond a level, on the upper side if `side` is 1."""

    path: Path
    side: int
    level: Expr
    is_strict: bool = True
    counts_the_start: bool = True  # as t ≥ 0 does, and t > 0 does not
    checks: Expr = sp.S.Zero
    is_a_hit: bool = False  # whether the text asks for the level itself, which is a passage only from one side

    @property
    def never_comes(self) -> bool:
        return self.is_strict and self.path.barrier(self.side) == self.level


def path_in(expr: Basic, t: Expr) -> Path:
    """The one whose atoms the formula has at this time."""
    pushed = {Path(own.args[:1], (), *own.args[1:3]) for own in expr.atoms(PUSH) if own.args[-1] == t}
    layered = {Path(tuple(own.args[1]), tuple(own.args[0])) for own in expr.atoms(REFRACTION) if own.args[-1] == t}
    if len(paths := pushed | layered) > 1:
        raise NotModelledError
    return next(iter(paths), Path())


def position(expr: Expr, t: sp.Symbol) -> tuple[Path, int, Expr]:
    """The path, the sign and the offset that make the formula sign·path + offset."""
    sign, path = (expanded := sp.expand(expr)).coeff(FREE(t)), path_in(expr, t)
    if sign not in (1, -1):
        raise NotModelledError
    path = Path((sign * expanded.coeff(t),)) if path == Path() else path
    offset = path.in_its_level(expr, t) - sign * LEVEL
    if offset.has(LEVEL, t, AppliedUndef):
        raise NotModelledError
    return path, int(sign), offset


def with_pushes(expr: Expr, lone_level: Expr) -> Expr:
    """Each extreme is a push at a level. One that stands in no maximum with a level gets the `lone_level`."""

    def push(extreme: Expr, level: Expr) -> Expr:
        """The maximum of a supremum and the level, or the minimum of an infimum and the level."""
        (drift, t), side = extreme.args, 1 if extreme.func == SUPREMUM else -1
        path = Path((drift,), upper=level) if side > 0 else Path((drift,), lower=level)
        return level + side * path.push(side, t)

    def bounded(part: sp.Max | sp.Min) -> Expr:
        outwards = 1 if isinstance(part, sp.Max) else -1
        for moving, fixed in (part.args, part.args[::-1]) if len(part.args) == 2 else ():
            if len(extremes := moving.atoms(SUPREMUM, INFIMUM)) != 1 or fixed.has(*OF_PATHS):
                continue
            sign = sp.expand(moving).coeff(extreme := extremes.pop())
            if sign * outwards == (1 if extreme.func == SUPREMUM else -1):
                shift = sp.expand(moving - sign * extreme)
                return part if shift.has(*OF_PATHS) else shift + sign * push(extreme, sign * (fixed - shift))
        return part

    expr = expr.replace(lambda part: isinstance(part, (sp.Max, sp.Min)), bounded)
    return expr.xreplace({own: push(own, lone_level) for own in expr.atoms(SUPREMUM, INFIMUM)})


def extreme_of(expr: Expr, s: sp.Symbol, t: Expr, outwards: int) -> Expr:
    """The supremum over s up to t, or with `outwards` −1 the infimum."""
    if isinstance(expr, (sp.Max, sp.Min)) and sum(arg.has(s) for arg in expr.args) == 1:
        return expr.func(*(extreme_of(arg, s, t, outwards) if arg.has(s) else arg for arg in expr.args))
    if expr.could_extract_minus_sign() and isinstance(-expr, (sp.Max, sp.Min)):
        return -extreme_of(-expr, s, t, -outwards)
    path, sign, offset = position(expr, s)
    if path.is_reflected or path.levels:
        raise NotModelledError
    return offset + sign * (SUPREMUM if sign == outwards else INFIMUM)(path.drifts[0], t)
