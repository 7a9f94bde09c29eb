"""What a step pays, for each quantity that a sample estimates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from levysym.simulation.controlled.control import LevelFunction, Side
from levysym.simulation.controlled.walk import Step, Walk
from levysym.simulation.description import Floats, Rng


class Payoff:
    """The quantity is the expectation of the `power` of the discounted sum of what a path is paid."""

    power = 1
    is_chance = False  # whether that sum is between 0 and 1

    def paid(self, rng: Rng, walk: Walk, step: Step) -> Floats:
        """For each path, discounted to the start of the step."""
        raise NotImplementedError


def _mean_discount(rate: Floats, time: Floats) -> Floats:
    return special.exprel(-rate * time)


@dataclass
class AtExit(Payoff):
    """A function of the gap and the overshoot, on stopping at a side."""

    side: Side
    penalty: Callable[[Floats, Floats], Floats]
    is_chance: bool = False

    def paid(self, rng: Rng, walk: Walk, step: Step) -> Floats:
        amounts, stretch = np.zeros(step.end.size), step.stretch
        for exit in step.exits:
            if exit.side == self.side and exit.paths.size:
                discount = np.exp(-stretch.rate[exit.paths] * stretch.time[exit.paths])
                amounts[exit.paths] = discount * self.penalty(exit.gap, exit.overshoot)
        return amounts


@dataclass
class Pushed(Payoff):
    """The push at a side."""

    side: Side
    power: int = 1

    def paid(self, rng: Rng, walk: Walk, step: Step) -> Floats:
        amounts, stretch = np.zeros(step.end.size), step.stretch
        if self.side in stretch.pushes:
            paths = np.flatnonzero(stretch.pushes[self.side])
            amounts[paths] = stretch.pushes[self.side][paths] * _mean_discount(stretch.rate[paths], stretch.time[paths])
        for side, paths, pushes in step.pushes:
            if side == self.side:
                amounts[paths] += pushes * np.exp(-stretch.rate[paths] * stretch.time[paths])
        return amounts


@dataclass
class Running(Payoff):
    """A function of the level, for each unit of time."""

    reward: LevelFunction

    def paid(self, rng: Rng, walk: Walk, step: Step) -> Floats:
        stretch = step.stretch
        if self.reward.constant is not None:
            return self.reward.constant * stretch.time * _mean_discount(stretch.rate, stretch.time)
        amounts, paths = np.zeros(step.end.size), np.flatnonzero(stretch.planned > 0)
        amounts[paths] = self._sampled(rng, walk, step.start[paths], stretch.rate[paths], stretch.planned[paths])
        return amounts

    def _sampled(self, rng: Rng, walk: Walk, start: Floats, rate: Floats, time: Floats) -> Floats:
        """An integral over a stretch has the mean of the integrand at a random moment, on a side trip of its own.

        The moment has a density in proportion to the discount.
        """
        weight = time * _mean_discount(rate, time)
        moment = weight * (1 - rng.random(start.size))
        fading = np.flatnonzero(rate)
        moment[fading] = -np.log1p(-np.minimum(rate[fading] * moment[fading], 1 - 1e-16)) / rate[fading]
        trip = walk.flow.move(rng, start, moment)
        amounts = weight * np.exp((rate - trip.rate) * moment) * self.reward(trip.end)
        for paths in trip.crept.values():
            amounts[paths] = 0
        return amounts
