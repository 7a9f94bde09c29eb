"""Paths that need not stop: where they escape to, and which sums they make infinite."""

import math

import numpy as np

from levysym.errors import PrecisionError
from levysym.simulation.controlled.control import LevelFunction, Side
from levysym.simulation.controlled.walk import Walk
from levysym.simulation.description import Floats

RETURN_LENGTHS = 3  # from this many times variance/mean away, a Brownian motion returns with chance exp(−6)
FAR, FARTHER = np.geomspace(1e9, 1e10, 20), 1e3  # multiples of a length, and of those
LAST_DOUBLING, LAST_SLOW_DOUBLING = 3, 5  # of the distance of escape; there a path ends
FOLLOWED = np.geomspace(2, 32, 20)  # multiples of that distance
NOT_INTEGRABLE, SLOW = 1.001, 1.49  # powers at which a reward may decay


def lingering_sides(walk: Walk) -> list[Side]:
    """The open sides where a path can spend an infinite mean time with no discount."""
    control, rates = walk.control, walk.discount.between
    return [
        side
        for side, rate in zip(control.sides, (rates[0], rates[-1]), strict=True)
        if side.is_open and rate == 0 and control.mean_outward(side) >= 0
    ]


def goes_on_for_ever(walk: Walk) -> bool:
    """Whether a path keeps coming back, and is neither stopped nor discounted."""
    control = walk.control
    escapes = any(side.is_open and control.mean_outward(side) > 0 for side in control.sides)
    return not (control.can_stop or escapes or walk.flow.rates_met.any())


def infinite_reward(walk: Walk, reward: LevelFunction) -> float | None:
    """∞ or −∞ if the reward adds up to that, for paths that do not stop at once. None if nothing says so."""
    control, values = walk.control, [np.empty(0)]
    if goes_on_for_ever(walk):
        values.append(reward(_probes(walk, reward)))
    for side in lingering_sides(walk):
        far, farther = (reward(control.start + side.outward * walk.length * FAR * times) for times in (1, FARTHER))
        size, later_size = abs(far).max(), abs(farther).max()
        if later_size and later_size >= size * FARTHER**-NOT_INTEGRABLE:
            values.append(farther)
        elif later_size > size * FARTHER**-SLOW:
            raise PrecisionError(
                f"f decays too slowly on the {side.name} side for paths to add it up. Give a positive q."
            )
    found = np.concatenate(values)
    gains, loses = (found > 0).any(), (found < 0).any()
    if gains and loses:
        raise PrecisionError(
            "With no discount, f earns and loses without end, so paths cannot give the balance. Give a positive q."
        )
    return math.inf if gains else -math.inf if loses else None


def _probes(walk: Walk, reward: LevelFunction) -> Floats:
    """Levels all over the range, and the one where the path rests."""
    control = walk.control
    offsets = walk.length * np.geomspace(1e-9, 1e9, 400)
    centres = np.array([*walk.levels, *reward.at_edges, control.start])
    levels = (centres[:, None] + np.append(-offsets, offsets)).ravel()
    levels = levels[(control.lower.wall < levels) & (levels < control.upper.wall)]
    rests = control.smooth_side.reflects and not walk.moves.variance
    return np.append(levels, control.smooth_side.level) if rests else levels


class Escape:
    """A side to which paths drift away for good. From `distance` past all landmarks, few come back."""

    def __init__(self, walk: Walk, side: Side, reward: LevelFunction | None) -> None:
        control, moves, landmarks = walk.control, walk.moves, reward.at_edges if reward else ()
        self.outward = side.outward
        self.origin = side.outward * max(side.outward * level for level in (*walk.levels, control.start, *landmarks))
        sizes = moves.sizes(np.random.default_rng(0), 20_000) if moves.rate else np.zeros(1)
        large = float(np.quantile(sizes, 0.999))
        variance = moves.variance + moves.rate * float(np.mean(np.minimum(sizes, large) ** 2))
        mean = control.mean_outward(side)
        self.distance = RETURN_LENGTHS * variance / mean + large
        # What is still to come shrinks like a power of the distance for heavy jumps, or a reward that reaches far.
        reaches_far = reward is not None and reward(self.origin + side.outward * self.distance * FOLLOWED).any()
        jumps_far = side == control.smooth_side and moves.tail_index < math.inf
        self.last_doubling = LAST_SLOW_DOUBLING if reaches_far or jumps_far else LAST_DOUBLING

    def distances(self, levels: Floats) -> Floats:
        """How far past all landmarks these levels are, in multiples of `distance`."""
        return (levels - self.origin) * (self.outward / self.distance)


def escapes(walk: Walk, reward: LevelFunction | None) -> list[Escape]:
    """The sides on which a path that is far gone earns next to nothing more. Elsewhere the discount must end it."""
    control, lingering, found = walk.control, lingering_sides(walk), []
    for side in control.sides:
        if not (side.is_open and control.mean_outward(side) > 0):
            continue
        jumps_back_from_afar = side == control.smooth_side and walk.moves.tail_index <= 2
        if jumps_back_from_afar and side in lingering:
            raise PrecisionError(
                f"Paths drift off to the {side.name} side, but jumps with a tail of index {walk.moves.tail_index:g} "
                "bring them back from too far to follow. Give a positive q, or a boundary on that side."
            )
        if side in lingering or not (jumps_back_from_afar or reward):
            found.append(Escape(walk, side, reward))
    return found
