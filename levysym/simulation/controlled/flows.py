"""How a controlled path moves between two events: along straight lines, or as a Brownian motion."""

import math
from dataclasses import dataclass, field

import numpy as np

from levysym.simulation import bridge
from levysym.simulation.controlled.control import Control, Side, Steps
from levysym.simulation.description import Floats, Indices, Rng

CLEAR_OF_KINK = 2.5  # standard deviations of a step, up to a level where the drift or the discount changes
CLEAR_OF_WALL = 4.0  # and up to the farther of two walls
FINEST = 0.005  # the step at a kink, as a share of the time in which the kink shows; the bias is of this order


@dataclass
class Stretch:
    """A piece of each path. `time` falls short of `planned` where the path crept into a `Stop`."""

    end: Floats
    time: Floats
    planned: Floats
    rate: Floats  # of the discount, on average
    pushes: dict[Side, Floats] = field(default_factory=dict)
    crept: dict[Side, Indices] = field(default_factory=dict)


class Lines:
    """With no Brownian part, all layers drift against the jumps. A line runs to the next level, so it is exact."""

    def __init__(self, control: Control, drifts: Floats, discount: Steps) -> None:
        self.side = control.smooth_side
        inside = discount.inside(control.lower.wall, control.upper.wall)
        self.kinks = np.union1d(control.edges, inside.edges)
        floors = np.append(-math.inf, self.kinks)
        self.drifts = drifts[np.searchsorted(control.edges, floors, "right")]
        self.rates = inside.between[np.searchsorted(inside.edges, floors, "right")]
        wall = self.side.wall
        self.targets = np.append(self.kinks, wall) if self.side.outward > 0 else np.append(wall, self.kinks)
        self.resting_rate = discount.at(wall)

    @property
    def rates_met(self) -> Floats:
        """The rates of discount at which a path can spend time."""
        return np.append(self.rates, self.resting_rate) if self.side.reflects else self.rates

    def move(self, rng: Rng, u: Floats, allowed: Floats) -> Stretch:
        side = self.side
        cell = np.searchsorted(self.kinks, u, "right" if side.outward > 0 else "left")
        drift, target, rate = self.drifts[cell], self.targets[cell], self.rates[cell]
        needed = (target - u) / drift
        arrives = needed <= allowed
        end, time = np.where(arrives, target, u + drift * allowed), np.minimum(needed, allowed)
        stretch = Stretch(end, time, time, rate)
        if side.reflects:
            rests = u == side.level
            time[rests], rate[rests] = allowed[rests], self.resting_rate
            stretch.pushes[side] = rests * time * abs(drift)
        elif side.stops_at_once:
            stretch.crept[side] = np.flatnonzero(end == side.level)
        return stretch


class Bridges:
    """Gaussian steps, exact at a wall by the extremes of their bridges, and ever shorter towards a kink.

    `length` is the least distance between the levels that matter. With `timed_pushes`, a `Reflect` is a kink too,
    since the discount of a push depends on when in its step it comes.
    """

    def __init__(
        self,
        control: Control,
        drifts: Floats,
        variance: float,
        discount: Steps,
        length: float,
        effort: float,
        timed_pushes: bool,
    ) -> None:
        self.control, self.drifts, self.variance = control, drifts, variance
        self.discount = discount.inside(control.lower.wall, control.upper.wall)
        self.rates_met = self.discount.between
        self.walls = [side for side in control.sides if math.isfinite(side.wall)]
        self.speed, top_rate = float(abs(drifts).max()), float(self.rates_met.max())
        kinks = np.union1d(control.edges, self.discount.edges)
        paces = [top_rate / 4]
        if kinks.size:
            paces += [variance / length**2, self.speed * float(np.ptp(drifts)) / variance]
        if timed_pushes and top_rate:
            kinks = np.union1d(kinks, [side.level for side in self.walls if side.reflects])
        self.kinks = np.concatenate([[-math.inf], kinks, [math.inf]])
        self.finest = FINEST / math.sqrt(max(effort, 1)) / max(paces) if kinks.size else math.inf
        self.centre, self.length = (control.levels or [control.start])[0], length
        self.slowest = 1 / self.rates_met.min() if self.rates_met.min() else math.inf

    def _time_within(self, distance: Floats) -> Floats:
        """The time in which neither the drift nor one standard deviation covers this distance."""
        time = distance**2 / self.variance
        return np.minimum(time, distance / self.speed) if self.speed else time

    def longest(self, u: Floats) -> Floats:
        if len(self.walls) == 2:
            room = np.maximum(u - self.walls[0].level, self.walls[1].level - u) / CLEAR_OF_WALL
        else:
            room = (abs(u - self.centre) + self.length) / 2
        time = np.minimum(self._time_within(room), self.slowest)
        if self.kinks.size == 2:
            return time
        above = np.searchsorted(self.kinks, u)
        nearest = np.minimum(self.kinks[above] - u, u - self.kinks[above - 1])
        return np.minimum(time, np.maximum(self._time_within(nearest / CLEAR_OF_KINK), self.finest))

    def move(self, rng: Rng, u: Floats, allowed: Floats) -> Stretch:
        time = np.minimum(allowed, self.longest(u))
        spread = self.variance * time
        drift = self.drifts[np.searchsorted(self.control.edges, u)] if self.control.edges.size else self.drifts[0]
        move = drift * time + np.sqrt(spread) * rng.standard_normal(u.size)
        stretch = Stretch(u + move, time.copy(), time, self._rate(u))
        for side in self.walls:
            extreme = (bridge.highest if side.outward > 0 else bridge.lowest)(rng, move, spread)
            excess = side.beyond(u + extreme)
            if side.reflects:
                stretch.pushes[side] = np.maximum(excess, 0)
                stretch.end -= side.outward * stretch.pushes[side]
            else:
                hit = np.flatnonzero(excess > 0)
                for earlier in stretch.crept.values():
                    hit = np.setdiff1d(hit, earlier, assume_unique=True)
                stretch.time[hit] *= bridge.share_before_hit(rng, side.level - u[hit], move[hit], spread[hit])
                stretch.crept[side] = hit
        np.clip(stretch.end, self.control.lower.wall, self.control.upper.wall, out=stretch.end)
        for side, hit in stretch.crept.items():
            stretch.end[hit] = side.level
        if self.discount.edges.size:
            stretch.rate = (stretch.rate + self._rate(stretch.end)) / 2
        return stretch

    def _rate(self, u: Floats) -> Floats:
        if not self.discount.edges.size:
            return np.full(u.size, self.discount.between[0])
        return self.discount.between[np.searchsorted(self.discount.edges, u)]
