"""Inverse Laplace transforms at many points: Bromwich's integral by the trapezoid rule, in doubles."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from levysym.codegen.errors import NoCodeError
from levysym.codegen.fused.complex_lanes import Complex
from levysym.codegen.fused.lanes import Lanes, Level, Real
from levysym.codegen.fused.loop import Loop
from levysym.numerics.inversion import alternating_weights
from levysym.numerics.precision import working

Array = np.ndarray  # of real or of complex doubles
Transform = Callable[..., tuple[Array, Array]]  # of the parameters and s: its value, and its error in units of roundoff
EPS = float(np.finfo(float).eps)
ALIASING = 38.0  # the aliased copies of an inverse are smaller by e to this power
OVERSAMPLING = 5  # a finer step keeps the line close to the poles, so that little cancels
DAMPING = ALIASING / (2 * OVERSAMPLING)
HEADS, TAIL = (8, 18), 22
HIGHEST_SEEN = np.pi * HEADS[0]  # of a pole's height times x
POINTS_AT_ONCE = 64  # their samples stay in the processor's cache
FEWEST_FUSED = 4096  # for so many points, compiling takes about as long as NumPy would


@cache
def _line() -> tuple[Array, Array, Array]:
    """Each sample's place on the line for x = 1, its turning factor, and its weights in a short and in a long sum."""
    with working(64):
        tail = [float(weight) for weight in alternating_weights(TAIL, 64)]
    groups = np.array([[1.0] * head + tail + [0.0] * (HEADS[1] - head) for head in HEADS])
    weights = np.hstack([[[0.5], [0.5]], np.repeat(groups, OVERSAMPLING, axis=1)])
    steps = np.arange(weights.shape[1])
    turns = np.exp(1j * np.pi * (steps % (2 * OVERSAMPLING)) / OVERSAMPLING)
    return DAMPING + 1j * np.pi / OVERSAMPLING * steps, turns, weights


class Bromwich:
    """`is_real` says that the inverse is real. `fused` then gives the transform as a function of complex lanes."""

    def __init__(
        self,
        transform: Transform,
        is_real: bool,
        fused: Callable[[], Callable[..., tuple[Complex, Real]]] | None = None,
    ) -> None:
        self.transform, self.is_real, self.fused = transform, is_real, fused
        self._loop = cache(self._new_loop)

    def __call__(self, x: Array, shift: Array, height: Array, parameters: Sequence[Array]) -> tuple[Array, Array]:
        """The values and their estimated errors. The poles lie left of `shift`, and those near it below `height`."""
        loop = self._loop(len(parameters)) if self.is_real and x.size >= FEWEST_FUSED else None
        if loop is None:
            return self._inverse(self._summed(x, shift, parameters), x, shift, height, parameters)
        places, turns, weights = _line()
        sums = np.empty((3, x.size))
        loop([x, shift, places.imag, turns.real, turns.imag, *weights, *parameters], list(sums), rows=places.size)
        if (lost := np.isnan(sums.sum(axis=0))).any():
            sums[:, lost] = self._summed(x[lost], shift[lost], [column[lost] for column in parameters])
        return self._inverse(sums, x, shift, height, parameters)

    def _inverse(
        self, sums: Array, x: Array, shift: Array, height: Array, parameters: Sequence[Array]
    ) -> tuple[Array, Array]:
        scale = np.exp(DAMPING + shift * x) / (OVERSAMPLING * x)
        short, value = sums[:2] * scale
        near_the_poles, _ = self.transform(*(column + 0j for column in parameters), shift + 0.5 / x + 0j)
        aliased = 100 * np.exp(shift * x - ALIASING) * abs(near_the_poles) / x
        error = np.sqrt(sums[2].real) * scale + (abs(value - short) + aliased) / EPS + 2 * abs(value) * shift * x
        return value, np.where(height * x < HIGHEST_SEEN, error, np.inf)

    def _summed(self, x: Array, shift: Array, parameters: Sequence[Array]) -> Array:
        """The short sum, the long one and the square of its noise: the samples' rounding errors are independent."""
        places, turns, weights = _line()
        sums = np.empty((3, x.size), float if self.is_real else complex)
        for start in range(0, x.size, POINTS_AT_ONCE):
            part = slice(start, start + POINTS_AT_ONCE)
            line, columns = shift[part, None] + places / x[part, None], [p[part, None] + 0j for p in parameters]
            samples, errors = self.transform(*columns, line)
            terms, noise = samples * turns, errors + 3 * abs(samples)
            if not self.is_real:
                samples, errors = self.transform(*columns, line.conj())
                terms, noise = (terms + samples * turns.conj()) / 2, noise + errors + 3 * abs(samples)
            terms, noise = (np.broadcast_to(side, line.shape) for side in (terms, noise))
            sums[:2, part] = weights @ (terms.real.copy() if self.is_real else terms).T
            sums[2, part] = noise**2 @ weights[1] ** 2
        return sums

    def _new_loop(self, parameter_count: int) -> Loop | None:
        """The terms of the same three sums."""
        if (fused := self.fused) is None:
            return None

        def terms(x: Lanes, shift: Lanes, rise: Lanes, cos: Lanes, sin: Lanes, *rest: Lanes) -> list[Lanes]:
            short, long, *parameters = rest
            sample, error = fused()(*map(Complex, parameters), Complex(shift + DAMPING / x, rise * (1.0 / x)))
            term = cos * sample.real - sin * sample.imag
            return [short * term, long * term, (long * (error + 3 * abs(sample))) ** 2]

        try:
            return Loop(terms, [Level.POINT] * 2 + [Level.ROW] * 5 + [Level.POINT] * parameter_count)
        except NoCodeError:
            return None
