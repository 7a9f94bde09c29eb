"""The statement of a problem: how a path moves, and what it earns."""

from dataclasses import dataclass

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.processes.base import LevyProcess

Y = sp.Dummy("u", dummy_index=10**6, real=True)  # the level of the path


@dataclass(frozen=True)
class End:
    level: Expr


class Absorbing(End):
    """The path stops when it is strictly beyond the level."""


class Reflecting(End):
    """The path is pushed back to the level."""


@dataclass(frozen=True)
class Track:
    """Between consecutive `levels` the path moves as −X, for each X of `processes` in turn. An end may be None.

    With `stops_on_landing`, a jump that lands exactly on an absorbing bottom stops the path too.
    `sign` is −1 if the user's path is the mirror image of this one. It only turns the steps of a derivation back.
    """

    processes: tuple[LevyProcess, ...]
    levels: tuple[Expr, ...] = ()
    bottom: End | None = None
    top: End | None = None
    stops_on_landing: bool = False
    sign: int = 1

    @property
    def lowest(self) -> Expr:
        return -sp.oo if self.bottom is None else self.bottom.level

    @property
    def highest(self) -> Expr:
        return sp.oo if self.top is None else self.top.level


@dataclass(frozen=True)
class Pay:
    """Formulas in the level `Y`. The path earns at the rate `source`, and is discounted at the rate `killing`.

    `below` and `above` are what it gets for being beyond an end: all of V beyond an absorbing one, and what the push
    back adds to V beyond a reflecting one. `below` is an exponential polynomial. Creeping down pays `creeping` more.
    `infinite_jumps` is 1 or −1 if a jump past the bottom pays an infinite mean of that sign besides.
    """

    killing: Expr = sp.S.Zero
    source: Expr = sp.S.Zero
    below: Expr = sp.S.Zero
    above: Expr = sp.S.Zero
    creeping: Expr = sp.S.Zero
    infinite_jumps: int = 0


def at(formula: Expr, level: Expr) -> Expr:
    return formula.xreplace({Y: level})


def between(low: Expr, high: Expr) -> list[Boolean]:
    """The conditions that `Y` lies between these levels, which may be infinite."""
    return [*[low < Y] * (low != -sp.oo), *[high > Y] * (high != sp.oo)]
