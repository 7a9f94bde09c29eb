"""The expectation of a payoff over whole paths, with its interval.

Paths that matter little, because they are much discounted or far gone, play Russian roulette: some end, and the
others count for them too. That adds variance and no bias. A path is cut off only when it is very far gone or the work
runs out, and the interval is widened for both.
"""

import math
from dataclasses import dataclass

import numpy as np

from levysym.errors import PrecisionError
from levysym.simulation.controlled.horizon import Escape
from levysym.simulation.controlled.payoffs import Payoff
from levysym.simulation.controlled.walk import STEP_COST, Walk
from levysym.simulation.description import ROUNDING, Flags, Floats, Indices, Rng
from levysym.simulation.estimate import UNSEEN, Estimate, half_width, require_light_tail

STEPS = 1.5e7  # the work at effort 1, which takes a few seconds
PILOT, BATCH, MOST_PATHS = 2000, 50_000, 200_000
FAINT = 0.15  # the weighted discount below which a path plays
SURVIVES_DOUBLING = 1 / 4
LATE_DOUBLING = 2  # what paths are paid from this one on bounds what they would be paid after the last one
FEWEST_PAID = 100  # paths, for an interval on a payoff with no bound
MOST_UNFINISHED = 0.05


@dataclass
class Runners:
    """The paths that are still under way."""

    number: Indices
    level: Floats
    discount: Floats
    weight: Floats  # the number of paths that each counts for
    paid: Floats  # the discounted sum so far
    doublings: Floats  # n once it has been more than 2ⁿ⁻¹ times the distance of escape away

    def only(self, kept: Flags) -> "Runners":
        paths = np.flatnonzero(kept)
        return Runners(*(values[paths] for values in vars(self).values()))


@dataclass(frozen=True)
class Batch:
    totals: Floats  # for each path
    unfinished: float  # the weighted discount of the paths that ran out of work, added up
    late: float  # the part of the totals that was paid from the late doubling on
    path_steps: int
    rounds: int


def expectation(walk: Walk, payoff: Payoff, escapes: list[Escape], rng: Rng, effort: float, name: str) -> Estimate:
    """A pilot measures what a path costs, and the rest of the work goes to as many more as it pays for."""
    allowance = 2 * STEPS * max(effort, 1 / 4)
    pilot = _run(walk, payoff, escapes, rng, PILOT, allowance)
    if pilot.rounds == 0:
        return _between(float(pilot.totals[0]), 0.0, name)
    batches, cost = [pilot], pilot.path_steps / PILOT
    count = int(min(MOST_PATHS * effort, STEPS * effort / cost)) - PILOT
    if count > 0 and pilot.unfinished < MOST_UNFINISHED * PILOT:
        parts = math.ceil(count / BATCH)
        work = 2 * cost * count / parts + allowance / 2
        batches += [_run(walk, payoff, escapes, rng, math.ceil(count / parts), work) for _ in range(parts)]
    totals = np.concatenate([batch.totals for batch in batches])
    unfinished = sum(batch.unfinished for batch in batches) / totals.size
    late = sum(batch.late for batch in batches) / totals.size
    return (_chance if payoff.is_chance else _amount)(totals, unfinished, late, name)


def _run(walk: Walk, payoff: Payoff, escapes: list[Escape], rng: Rng, count: int, work: float) -> Batch:
    step = walk.first_step(count)
    paid, ones = payoff.paid(rng, walk, step), np.ones(count)
    totals = paid**payoff.power
    runners = Runners(np.arange(count), step.end, ones, ones, paid, np.zeros(count)).only(~step.stopped)
    is_discounted, late, path_steps, rounds = walk.flow.rates_met.any(), 0.0, 0, 0
    while runners.number.size and path_steps + STEP_COST * rounds < work:
        path_steps, rounds = path_steps + runners.number.size, rounds + 1
        step = walk.step(rng, runners.level)
        gain = runners.discount * payoff.paid(rng, walk, step)
        if payoff.power > 1:
            before, runners.paid = runners.paid, runners.paid + gain
            gain = runners.paid**payoff.power - before**payoff.power
        gain *= runners.weight
        totals[runners.number] += gain
        if escapes:
            late += float(abs(gain[runners.doublings >= LATE_DOUBLING]).sum())
        runners.level, going = step.end, ~step.stopped
        if is_discounted:
            runners.discount *= np.exp(-step.stretch.rate * step.stretch.time)
            _thin_faint(rng, runners, going)
        for escape in escapes:
            _thin_far(rng, runners, going, escape)
        if not going.all():
            runners = runners.only(going)
    return Batch(totals, float(runners.weight @ runners.discount), late, path_steps, rounds)


def _thin_faint(rng: Rng, runners: Runners, going: Flags) -> None:
    worth = runners.weight * runners.discount
    players = np.flatnonzero(worth < FAINT)
    _play(rng, runners, going, players, worth[players] / (2 * FAINT))


def _thin_far(rng: Rng, runners: Runners, going: Flags, escape: Escape) -> None:
    gone = escape.distances(runners.level)
    players = np.flatnonzero(gone > 1)
    players = players[gone[players] > 2 ** runners.doublings[players]]
    runners.doublings[players] += 1
    chance = np.where(runners.doublings[players] < escape.last_doubling, SURVIVES_DOUBLING, 0.0)
    _play(rng, runners, going, players, chance)


def _play(rng: Rng, runners: Runners, going: Flags, players: Indices, chance: Floats) -> None:
    survives = rng.random(players.size) < chance
    going[players[~survives]] = False
    runners.weight[players[survives]] /= chance[survives]


def _chance(totals: Floats, unfinished: float, late: float, name: str) -> Estimate:
    """An unfinished path has between nothing and its discount still to come."""
    if unfinished > MOST_UNFINISHED:
        raise _too_long(unfinished, name)
    value = float(totals.mean())
    half = half_width(totals) + UNSEEN * max(1.0, float(totals.max())) / totals.size
    middle = min(1.0, value + unfinished / 2)
    return Estimate(middle, (min(middle, max(0.0, value - half)), min(1.0, value + half + unfinished + late)))


def _amount(totals: Floats, unfinished: float, late: float, name: str) -> Estimate:
    """An unfinished path, or a kind of path too rare to be seen, is taken to be worth at most the best one seen."""
    _require_numbers(totals, name)
    largest, half = float(abs(totals).max()), half_width(totals)
    if unfinished * largest > 2 * half or unfinished > MOST_UNFINISHED:
        raise _too_long(unfinished, name)
    if (paying := np.count_nonzero(totals)) < FEWEST_PAID:
        raise PrecisionError(
            f"Only {paying} of {totals.size} paths add anything to {name}, which is too few for an interval. "
            "Raise effort, or start nearer."
        )
    require_light_tail(totals, name)
    return _between(float(totals.mean()), half + late + largest * (unfinished + UNSEEN / totals.size), name)


def _between(value: float, half: float, name: str) -> Estimate:
    _require_numbers(np.array([value]), name)
    half += ROUNDING * abs(value)
    return Estimate(value, (value - half, value + half))


def _require_numbers(totals: Floats, name: str) -> None:
    if not np.isfinite(totals).all():
        raise PrecisionError(
            f"{name} has no finite value on some paths. Give a function that is finite wherever a path can be."
        )


def _too_long(unfinished: float, name: str) -> PrecisionError:
    return PrecisionError(
        f"{100 * min(unfinished, 1):.2g}% of the paths are still under way when the budget of work ends, and their "
        f"share of {name} is not negligible. Raise effort or q, or give a nearer Stop."
    )
