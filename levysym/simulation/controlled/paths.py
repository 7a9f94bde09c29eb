"""Controlled paths against the clock: for the law at a time or in steady state, and for a picture."""

import numpy as np

from levysym.errors import LimitError
from levysym.simulation.controlled.walk import STEP_COST, Walk
from levysym.simulation.description import Floats, Rng

SCOUTS, SCOUTING_STEPS = 200, 2000
PICTURE_JUMPS, PICTURE_SMALL_JUMPS, PICTURE_CROSSINGS = 40, 600, 10
MOST_PICTURE_STEPS = 50_000


class ControlledPaths:
    """The levels of independent paths as time goes by. A path that has stopped stays where it is."""

    def __init__(self, walk: Walk, rng: Rng, count: int) -> None:
        first = walk.first_step(count)
        self.walk, self.rng, self.steps = walk, rng, 0
        self.z, self.stopped, self.stage = first.end, first.stopped, np.zeros(count, bool)

    def advance(self, duration: Floats) -> None:
        active = np.flatnonzero(~self.stopped & (duration > 0))
        u, left = self.z[active], duration[active]
        while active.size:
            self.steps += 2 * (active.size + STEP_COST)  # a step costs about two of a queue
            step = self.walk.step(self.rng, u, left)
            u, left, stopped = step.end, left - step.stretch.time, step.stopped
            if (done := stopped | (left <= 0)).any():
                self.z[active[done]], self.stopped[active[stopped]] = u[done], True
                active, u, left = active[~done], u[~done], left[~done]


def steps_until(walk: Walk, rng: Rng, duration: float) -> float:
    """About how many steps of a queue a path costs up to this time, going by the first steps of a few."""
    first = walk.first_step(SCOUTS)
    u = first.end[~first.stopped]
    left, steps = np.full(u.size, duration), 0.0
    for _ in range(SCOUTING_STEPS):
        if not u.size or not duration:
            return 2 * (1 + steps / SCOUTS)
        step = walk.step(rng, u, left)
        steps, left = steps + u.size, left - step.stretch.time
        going = ~step.stopped & (left > 0)
        u, left = step.end[going], left[going]
    return 2 * (steps + SCOUTING_STEPS * float(np.sum(left / (duration - left)))) / SCOUTS


def usual_time(walk: Walk) -> float:
    """A time over which a path shows its habits."""
    moves = walk.moves
    if not moves.rate:
        return PICTURE_CROSSINGS * walk.short_time
    return (PICTURE_SMALL_JUMPS if moves.cut else PICTURE_JUMPS) / moves.rate


def trace(walk: Walk, rng: Rng, end: float, points: int) -> tuple[Floats, Floats]:
    """The corners of one path up to `end`, or until a little after it has stopped."""
    step, now = walk.first_step(1), 0.0
    corners = [(now, walk.control.start), (now, step.end[0])]
    while now < end and not step.stopped[0]:
        if len(corners) > 2 * MOST_PICTURE_STEPS:
            raise LimitError(f"A picture up to the time {end:.4g} takes too many steps. Give upto below {now:.3g}.")
        step = walk.step(rng, step.end, end / points)
        now += step.stretch.time[0]
        corners += [(now, step.stretch.end[0]), (now, step.end[0])]
    if now < end:
        corners.append((min(end, 1.1 * now) or end, step.end[0]))
    times, levels = np.array(corners).T
    return times, levels
