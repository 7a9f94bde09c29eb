"""How the paths of a process behave over a short time."""

from dataclasses import dataclass
from enum import Enum, IntEnum, auto

import sympy as sp
from sympy import Expr


class Variation(Enum):
    BOUNDED = auto()
    UNBOUNDED = auto()
    UNKNOWN = auto()


class Activity(IntEnum):
    """How many jumps a unit of time has. A sum of processes has the highest activity of its parts."""

    NONE = auto()
    FINITE = auto()
    UNKNOWN = auto()
    INFINITE = auto()


@dataclass(frozen=True)
class Paths:
    """`speed` is the rate at which the paths fall between jumps, and means something for bounded variation only.

    Likewise `jump_rate` is for finite activity. `variance` is that of the Brownian part.

    >>> Paths.compound_poisson(jump_rate=sp.S(2), speed=sp.S.One).is_compound_poisson
    True
    """

    variation: Variation
    activity: Activity
    speed: Expr = sp.S.Zero
    variance: Expr = sp.S.Zero
    jump_rate: Expr = sp.S.Zero

    @staticmethod
    def compound_poisson(jump_rate: Expr, speed: Expr = sp.S.Zero) -> "Paths":
        activity = Activity.NONE if jump_rate == 0 else Activity.FINITE
        return Paths(Variation.BOUNDED, activity, speed=speed, jump_rate=jump_rate)

    @property
    def is_bounded(self) -> bool:
        """Whether the variation is known to be bounded."""
        return self.variation is Variation.BOUNDED

    @property
    def is_unbounded(self) -> bool:
        """Whether the variation is known to be unbounded."""
        return self.variation is Variation.UNBOUNDED

    @property
    def is_compound_poisson(self) -> bool:
        """Whether a path is straight lines between finitely many jumps."""
        return self.is_bounded and self.activity <= Activity.FINITE

    def __add__(self, other: "Paths") -> "Paths":
        """Those of the independent sum."""
        if self.is_unbounded or other.is_unbounded:
            variation = Variation.UNBOUNDED
        else:
            variation = Variation.BOUNDED if self.is_bounded and other.is_bounded else Variation.UNKNOWN
        return Paths(
            variation,
            max(self.activity, other.activity),
            self.speed + other.speed,
            self.variance + other.variance,
            self.jump_rate + other.jump_rate,
        )
