"""Ways to draw from a law, given its parameters as floats."""

import math

import numpy as np

from levysym.simulation.description import Curve, Draw, Floats, Rng

DENSITY_CELLS = 200_000
MOST_AT_ONCE = 1_000_000


def constant(value: float) -> Draw:
    return lambda rng, n: np.full(n, value)


def gamma(shape: float, scale: float) -> Draw:
    return lambda rng, n: scale * rng.standard_gamma(shape, n)


def one_of(values: Floats, probabilities: Floats) -> Draw:
    edges = np.cumsum(probabilities)[:-1]
    return lambda rng, n: values[np.searchsorted(edges, rng.random(n), "right")]


def in_series(rates: Floats, continuing: Floats) -> Draw:
    """Exponential phases in a row, each followed by the next with its chance of continuing."""
    means, reached = 1 / rates, np.cumprod([1.0, *continuing])
    return lambda rng, n: (rng.standard_exponential((n, len(means))) * (rng.random((n, 1)) < reached)) @ means


def until_absorbed(initial: Floats, generator: Floats) -> Draw:
    """The time that a Markov chain spends in its phases."""
    leaving = -np.diag(generator)
    moves = np.cumsum((generator + np.diag(leaving)) / leaving[:, None], axis=1)

    def draw(rng: Rng, n: int) -> Floats:
        total, alive, phase = np.zeros(n), np.arange(n), np.searchsorted(np.cumsum(initial), rng.random(n), "right")
        while (inside := phase < len(initial)).any():
            alive, phase = alive[inside], phase[inside]
            total[alive] += rng.standard_exponential(alive.size) / leaving[phase]
            phase = (rng.random((alive.size, 1)) >= moves[phase]).sum(axis=1)
        return total

    return draw


def by_inversion(density: Curve, low: float, high: float) -> Draw | None:
    """On a grid that is fine near both ends. None if that grid misses some of the mass."""
    steps = np.exp(np.linspace(-35, 35, DENSITY_CELLS))
    grid = low + (steps if high == math.inf else (high - low) * steps / (1 + steps))
    mass = np.cumsum([0.0, *np.nan_to_num(density((grid[1:] + grid[:-1]) / 2) * np.diff(grid), posinf=0)])
    if not abs(mass[-1] - 1) < 1e-4:
        return None
    return lambda rng, n: np.interp(rng.random(n) * mass[-1], mass, grid)


def by_rejection(proposal: Draw, chance: Curve) -> Draw:
    """Draws of `proposal`, each kept with its chance."""

    def draw(rng: Rng, n: int) -> Floats:
        kept, count = np.empty(0), n
        while kept.size < n:
            count = min(2 * count + 16, MOST_AT_ONCE)
            offered = proposal(rng, count)
            kept = np.append(kept, offered[rng.random(offered.size) < chance(offered)])
        return kept[:n]

    return draw
