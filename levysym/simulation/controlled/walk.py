"""One step of many controlled paths: a stretch of flow, and then perhaps a jump or a check."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from levysym.simulation.controlled.control import NO_DISCOUNT, Control, Side, Steps
from levysym.simulation.controlled.flows import Bridges, Lines, Stretch
from levysym.simulation.description import ROUNDING, Flags, Floats, Indices, Rng
from levysym.simulation.motion import motion

STEP_COST = 1200  # the fixed cost of a step, in paths
RESOLVED_CHANGE = 0.25  # as a share of the size of a penalty


@dataclass(frozen=True)
class Exit:
    """The paths that stop at a side, with the distance inside it just before, and the distance beyond it after."""

    side: Side
    paths: Indices
    gap: Floats
    overshoot: Floats


@dataclass
class Step:
    """What happened to each path. `pushes` and `exits` come at the end of the stretch."""

    start: Floats
    stretch: Stretch
    end: Floats
    pushes: list[tuple[Side, Indices, Floats]] = field(default_factory=list)
    exits: list[Exit] = field(default_factory=list)

    @property
    def stopped(self) -> Flags:
        flags = np.zeros(self.end.size, bool)
        for exit in self.exits:
            flags[exit.paths] = True
        return flags


class Walk:
    """The steps of a control under a discount. `duration` is the shortest time that matters otherwise.

    `coarseness` scales the size below which jumps are replaced. More effort lowers it too, so that the bias shrinks
    with the interval.
    """

    def __init__(
        self,
        control: Control,
        effort: float,
        discount: Steps = NO_DISCOUNT,
        duration: float = math.inf,
        timed_pushes: bool = False,
        coarseness: float = 1.0,
    ) -> None:
        self.control = control
        self.discount = inside = discount.inside(control.lower.wall, control.upper.wall)
        self.levels = np.union1d(control.levels, inside.edges)
        length = float(np.diff(self.levels).min(initial=math.inf))
        top_rate = float(inside.between.max())
        duration = min(duration, 1 / top_rate if top_rate else math.inf)
        speed = float(abs(control.drifts).max())
        first_way = min(
            (abs(control.start - side.level) or math.inf for side in control.sides if side.stops), default=math.inf
        )
        coarseness /= max(effort, 1) ** 0.25
        self.moves = motion(replace(control.noise, drift=speed), min(length, first_way), duration, coarseness)
        drifts = control.drifts + control.sign * (self.moves.drift - speed)
        self.length = length if length < math.inf else self._own_length(speed, duration)
        self.flow: Lines | Bridges = (
            Bridges(control, drifts, self.moves.variance, discount, self.length, effort, timed_pushes)
            if self.moves.variance
            else Lines(control, drifts, discount)
        )
        self.event_rate = self.moves.rate + control.lower.check_rate + control.upper.check_rate

    def _own_length(self, speed: float, duration: float) -> float:
        """A distance that is neither long nor short for the path, where no two levels give one."""
        variance, rate = self.moves.variance, self.moves.rate
        if not variance:
            return speed / rate
        time = min(duration, variance / speed**2 if speed else math.inf, 1 / rate if rate else math.inf)
        if time < math.inf:
            return math.sqrt(variance * time)
        return float(abs(self.levels - self.control.start).max(initial=0)) or 1.0

    @property
    def short_time(self) -> float:
        """A time in which something happens to a path."""
        return 1 / (self.moves.rate + self.moves.variance / self.length**2)

    @property
    def stops_at_start(self) -> bool:
        return bool(self.first_step(1).exits)

    @property
    def has_false_creeping(self) -> bool:
        """Whether a Brownian part stands in for small jumps."""
        return self.moves.variance > self.control.noise.variance

    def resolves(self, penalty: Callable[[Floats, Floats], Floats]) -> bool:
        """Whether a function of the gap and the overshoot hardly changes among the jumps that are replaced."""
        near = self.moves.cut * np.array([0, 1e-6, 0.1, 0.25, 0.5])
        far = self.moves.cut * np.geomspace(1, 30, 10)
        close, distant = (penalty(*np.meshgrid(sizes, sizes)) for sizes in (near, far))
        if not np.isfinite(close).all():
            return False
        return bool(np.ptp(close) <= RESOLVED_CHANGE * max(abs(close).max(), abs(distant).max()))

    def first_step(self, count: int) -> Step:
        """What happens at time 0: the push from beyond a `Reflect`, and the stop on or beyond a `Stop`."""
        control, everyone, zeros = self.control, np.arange(count), np.zeros(count)
        start = np.full(count, control.start)
        step = Step(start, Stretch(start, zeros, zeros, zeros), start.copy())
        self._reflect(step, everyone)
        for side in (control.smooth_side, control.jump_side):
            overshoot = side.beyond(step.end)
            if side.stops_at_once and (overshoot[0] > 0 or (overshoot[0] == 0 and self._leaves_at_once(side))):
                step.exits.append(Exit(side, everyone, -overshoot, overshoot))
                break
        return step

    def _leaves_at_once(self, side: Side) -> bool:
        """Whether a path on this level is beyond it at times as early as you like."""
        control = self.control
        is_held_there = control.smooth_side.reflects and control.smooth_side.level == side.level
        if self.moves.variance or (is_held_there and control.noise.dense):
            return True
        return side == control.smooth_side

    def step(self, rng: Rng, u: Floats, left: Floats | float = math.inf) -> Step:
        """Move to the next event, if the flow and the time that is left allow."""
        wait = rng.standard_exponential(u.size) / self.event_rate if self.event_rate else np.full(u.size, math.inf)
        stretch = self.flow.move(rng, u, np.minimum(wait, left))
        step = Step(u, stretch, stretch.end.copy())
        has_event = stretch.time == wait
        for side, paths in stretch.crept.items():
            has_event[paths] = False
            step.exits.append(Exit(side, paths, np.zeros(paths.size), np.zeros(paths.size)))
        paths, rate = np.flatnonzero(has_event), self.event_rate
        for side in self.control.sides:
            if side.check_rate and paths.size:
                is_check = rng.random(paths.size) * rate < side.check_rate
                self._check(step, side, paths[is_check])
                paths, rate = paths[~is_check], rate - side.check_rate
        if paths.size and self.moves.rate:
            self._jump(rng, step, paths)
        return step

    def _check(self, step: Step, side: Side, paths: Indices) -> None:
        overshoot = side.beyond(step.end[paths])
        caught = overshoot > 0
        step.exits.append(Exit(side, paths[caught], -overshoot[caught], overshoot[caught]))

    def _jump(self, rng: Rng, step: Step, paths: Indices) -> None:
        side, before = self.control.jump_side, step.end[paths]
        after = before + self.control.sign * self.moves.sizes(rng, paths.size)
        if not side.is_open:
            after[abs(after - side.level) <= ROUNDING * (abs(side.level) + self.length)] = side.level
        step.end[paths] = after
        if side.stops_at_once:
            out = np.flatnonzero(side.beyond(after) > 0)
            step.exits.append(Exit(side, paths[out], -side.beyond(before[out]), side.beyond(after[out])))
        self._reflect(step, paths)

    def _reflect(self, step: Step, paths: Indices) -> None:
        for side in self.control.sides:
            if side.reflects:
                out = paths[side.beyond(step.end[paths]) > 0]
                step.pushes.append((side, out, side.beyond(step.end[out])))
                step.end[out] = side.level
