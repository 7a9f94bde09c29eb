"""Random draws from a distribution, by the meaning of its parameters."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from levysym.errors import ParameterError

Draw = Callable[[np.random.Generator, int], Any]
DENSITY_CELLS = 200_000


def kinds(thing: Any) -> list[str]:
    return [kind.__name__ for kind in type(thing).__mro__]


def floats(values: Any) -> Any:
    return np.array([float(value) for value in values])


def numeric(function: sp.Lambda) -> Callable[[Any], Any]:
    y = sp.Dummy()
    body = function(y).doit()
    if body.atoms(sp.core.function.AppliedUndef) or any(
        type(part).__module__.startswith("levysym") for part in sp.preorder_traversal(body)
    ):
        raise ParameterError(f"{function} cannot be simulated: it must be made of elementary functions.")
    compiled = sp.lambdify(y, body, ["scipy", "numpy"])

    def values(x: Any) -> Any:
        with np.errstate(all="ignore"):
            return np.broadcast_to(compiled(x), x.shape).astype(float)

    return values


def sampler(law: Any) -> Draw:
    name = next((name for name in kinds(law) if name in _SAMPLERS), None)
    if name is None:
        raise ParameterError(f"{law} cannot be simulated: only a named distribution can.")
    return _SAMPLERS[name](law)


def tail_index(law: Any) -> float:
    """The order from which moments are infinite."""
    return float(law.shape) if "Lomax" in kinds(law) else math.inf


def _scaled(method: str, scale: Any, *shape: Any) -> Draw:
    factor, parameters = float(scale), floats(shape)
    return lambda rng, n: factor * getattr(rng, method)(*parameters, size=n)


def _mixture(values: Any, probabilities: Any) -> Draw:
    edges = np.cumsum(floats(probabilities))[:-1]
    return lambda rng, n: values[np.searchsorted(edges, rng.random(n), "right")]


def _hyperexponential(law: Any) -> Draw:
    mean = _mixture(1 / floats(law.rates), law.probabilities)
    return lambda rng, n: mean(rng, n) * rng.standard_exponential(n)


def _in_series(rates: Any, continuing: Any) -> Draw:
    means, reached = 1 / floats(rates), np.cumprod([1.0, *floats(continuing)])
    return lambda rng, n: (rng.standard_exponential((n, len(means))) * (rng.random((n, 1)) < reached)) @ means


def _phase_type(law: Any) -> Draw:
    generator, initial = np.array([floats(row) for row in law.generator]), floats(law.initial)
    leaving = -np.diag(generator)
    moves = np.cumsum((generator + np.diag(leaving)) / leaving[:, None], axis=1)

    def draw(rng: np.random.Generator, n: int) -> Any:
        total, alive, phase = np.zeros(n), np.arange(n), np.searchsorted(np.cumsum(initial), rng.random(n), "right")
        while (inside := phase < len(initial)).any():
            alive, phase = alive[inside], phase[inside]
            total[alive] += rng.standard_exponential(alive.size) / leaving[phase]
            phase = (rng.random((alive.size, 1)) >= moves[phase]).sum(axis=1)
        return total

    return draw


def _constant(value: float) -> Draw:
    return lambda rng, n: np.full(n, value)


def _uniform(law: Any) -> Draw:
    low, high = float(law.low), float(law.high)
    return lambda rng, n: rng.uniform(low, high, n)


def _with_density(law: Any) -> Draw:
    """By inversion on a grid that is fine near both ends."""
    density, low, high = numeric(law.args[0]), float(law.args[1]), float(law.args[2])
    steps = np.exp(np.linspace(-35, 35, DENSITY_CELLS))
    grid = low + (steps if high == math.inf else (high - low) * steps / (1 + steps))
    mass = np.cumsum([0.0, *np.nan_to_num(density((grid[1:] + grid[:-1]) / 2) * np.diff(grid), posinf=0)])
    if not abs(mass[-1] - 1) < 1e-4:
        raise ParameterError(f"The density of {law} is too sharp to be simulated.")
    return lambda rng, n: np.interp(rng.random(n) * mass[-1], mass, grid)


_SAMPLERS: dict[str, Callable[[Any], Draw]] = {
    "Exponential": lambda law: _scaled("standard_exponential", 1 / law.rate),
    "Erlang": lambda law: _scaled("standard_gamma", 1 / law.rate, law.k),
    "Gamma": lambda law: _scaled("standard_gamma", 1 / law.rate, law.shape),
    "Lomax": lambda law: _scaled("pareto", law.scale, law.shape),
    "Hypoexponential": lambda law: _in_series(law.rates, [1] * (len(law.rates) - 1)),
    "Coxian": lambda law: _in_series(law.rates, law.continue_probabilities),
    "Hyperexponential": _hyperexponential,
    "PhaseType": _phase_type,
    "Deterministic": lambda law: _constant(float(law.value)),
    "Uniform": _uniform,
    "Finite": lambda law: _mixture(floats(law.values), law.probabilities),
    "WithDensity": _with_density,
}
