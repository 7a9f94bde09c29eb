"""A controlled process, its discount and its reward as the simulator sees them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from levysym.simulation.description import Curve, Floats, Noise


@dataclass(frozen=True)
class Side:
    """One end of the range. With no boundary its level is infinite. A `Stop` has `checks`, infinite for a plain one."""

    outward: int  # −1 for the lower side, and 1 for the upper
    level: float
    reflects: bool = False
    checks: float = 0.0

    @property
    def name(self) -> str:
        return "upper" if self.outward > 0 else "lower"

    @property
    def is_open(self) -> bool:
        return math.isinf(self.level)

    @property
    def stops(self) -> bool:
        return self.checks > 0

    @property
    def stops_at_once(self) -> bool:
        return self.checks == math.inf

    @property
    def check_rate(self) -> float:
        return 0.0 if self.stops_at_once else self.checks

    @property
    def wall(self) -> float:
        """The farthest that a moving path gets."""
        return self.level if self.reflects or self.stops_at_once else self.outward * math.inf

    def beyond(self, levels: Floats) -> Floats:
        """The distance past the level, which is negative inside."""
        return levels - self.level if self.outward > 0 else self.level - levels


@dataclass(frozen=True)
class Control:
    """The path is `sign` times the noise, with the noise's drift replaced by that of the layer."""

    noise: Noise
    sign: int  # the direction of the jumps
    edges: Floats  # between the layers
    drifts: Floats  # of the path in each layer, with its jumps as `Noise` counts them
    means: Floats  # of the path in each layer; these only tell whether it comes back from afar
    start: float
    lower: Side
    upper: Side

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.lower, self.upper

    @property
    def can_stop(self) -> bool:
        return self.lower.stops or self.upper.stops

    @property
    def levels(self) -> list[float]:
        """Those of the boundaries and the layers."""
        return sorted({*map(float, self.edges), *(side.level for side in self.sides if not side.is_open)})

    @property
    def jump_side(self) -> Side:
        return self.upper if self.sign > 0 else self.lower

    @property
    def smooth_side(self) -> Side:
        """The side that the path reaches without a jump."""
        return self.lower if self.sign > 0 else self.upper

    def mean_outward(self, side: Side) -> float:
        """The mean speed of the outermost layer towards this side."""
        return side.outward * float(self.means[-1 if side.outward > 0 else 0])

    def within_reach(self) -> "Control":
        """Without the layers beyond a wall, so that the layer inside drives a path that is on one."""
        first = int(np.searchsorted(self.edges, self.lower.wall, "right"))
        last = int(np.searchsorted(self.edges, self.upper.wall, "left"))
        if first > last:  # both walls are on one edge
            first = last = last if self.upper.reflects else first
        layers = slice(first, last + 1)
        return replace(self, edges=self.edges[first:last], drifts=self.drifts[layers], means=self.means[layers])


@dataclass(frozen=True)
class Steps:
    """A step function of the level. `between` has one value more than `edges` and `at_edges`."""

    edges: Floats
    between: Floats
    at_edges: Floats

    def at(self, level: float) -> float:
        i = int(np.searchsorted(self.edges, level))
        return float(self.at_edges[i] if i < self.edges.size and self.edges[i] == level else self.between[i])

    def inside(self, low: float, high: float) -> "Steps":
        """The same function strictly between these levels, with no needless edge."""
        first = int(np.searchsorted(self.edges, low, "right"))
        last = max(first, int(np.searchsorted(self.edges, high, "left")))
        return Steps(self.edges[first:last], self.between[first : last + 1], self.at_edges[first:last])


NO_DISCOUNT = Steps(np.empty(0), np.zeros(1), np.empty(0))


@dataclass(frozen=True)
class LevelFunction:
    """A function with exact values where its formula changes. `constant` is its value, if it has only one."""

    curve: Curve
    at_edges: dict[float, float]
    constant: float | None = None

    def __call__(self, levels: Floats) -> Floats:
        values = self.curve(levels)
        for edge, value in self.at_edges.items():
            values[levels == edge] = value
        return values
