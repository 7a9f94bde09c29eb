"""The heights in the transform at which a ripple in time stands, for many points. `models.times.ripples` says why."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import sympy as sp

from levysym.codegen.bromwich import EPS, Array, Transform
from levysym.codegen.rescue import exact_number
from levysym.errors import LevySymError
from levysym.models.times.ripples import OCTAVES, STEPS_AN_OCTAVE, ripples_of
from levysym.numerics.precision import working
from levysym.numerics.scope import Scope, TooCloseError
from levysym.processes.base import LevyProcess

FREQUENCIES = 2.0 ** np.arange(-OCTAVES, OCTAVES, 1 / STEPS_AN_OCTAVE)
FADED = -45.0  # in nats
MODELS_AT_ONCE = 64


class Ripples:
    """`exponent` is φ as a function of the process's symbols and of s."""

    def __init__(self, process: LevyProcess, symbols: Sequence[sp.Symbol], exponent: Transform) -> None:
        self._process, self._symbols, self._exponent = process, symbols, exponent
        self._tops: Callable[[tuple[complex, ...]], list[complex] | None] = lru_cache(MODELS_AT_ONCE)(self._located)

    def heights(self, t: Array, parameters: Sequence[Array]) -> Array:
        """The greatest height of a ripple that has not faded by the time t. It is infinite if that is not known."""
        models, which = np.unique(np.stack([0 * np.isnan(t), *parameters], axis=1), axis=0, return_inverse=True)
        result = np.zeros(t.shape)
        for start in range(0, len(models), MODELS_AT_ONCE):
            for i in start + np.flatnonzero(self._may_have_a_top(models[start : start + MODELS_AT_ONCE, 1:])):
                own, tops = which.ravel() == i, self._tops(tuple(models[i, 1:]))
                if tops is None:
                    result[own] = np.inf
                for phi in tops or ():
                    result[own] = np.maximum(result[own], abs(phi.imag) * (phi.real * t[own] > FADED))
        return result

    def _may_have_a_top(self, models: Array) -> Array:
        """Most processes have none, and doubles show that: Re φ(i·ω) never falls after it has risen."""
        phi, error = self._exponent(*(column[:, None] + 0j for column in models.T), 1j * FREQUENCIES[None, :])
        height, doubt = (np.broadcast_to(side, (len(models), FREQUENCIES.size)) for side in (phi.real, error * EPS))
        rise, room = np.diff(height), doubt[:, 1:] + doubt[:, :-1]
        has_risen = np.logical_or.accumulate(rise > room, axis=1)
        return np.asarray(((has_risen & (rise < -room)) | np.isnan(rise)).any(axis=1))

    def _located(self, values: tuple[complex, ...]) -> list[complex] | None:
        """φ(i·ω) at each top."""
        if not np.isfinite(values).all():
            return None
        scope = Scope(dict(zip(self._symbols, map(exact_number, values), strict=True)))
        try:
            with working(64):
                return [complex(top.exponent) for top in ripples_of(self._process, scope)]
        except (LevySymError, TooCloseError, ZeroDivisionError):
            return None
