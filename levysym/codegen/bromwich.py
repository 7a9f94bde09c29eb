"""Inverse Laplace transforms at many points: Bromwich's integral by the trapezoid rule, in doubles."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product

import numpy as np

from levysym.codegen.errors import NoCodeError
from levysym.codegen.fused.complex_lanes import Complex
from levysym.codegen.fused.lanes import Lanes, Level, Real
from levysym.codegen.fused.loop import Loop
from levysym.numerics.inversion import alternating_weights
from levysym.numerics.precision import working

Array = np.ndarray  # of real or of complex doubles
Transform = Callable[..., tuple[Array, Array]]  # of the parameters and s: its value, and its error in units of roundoff
OfLanes = Callable[..., tuple[Complex, Real]]
EPS = float(np.finfo(float).eps)
ALIASING = 38.0  # the aliased copies of an inverse are smaller by e to this power
OVERSAMPLING = 5  # a finer step keeps the line close to the poles, so that little cancels
DAMPING = ALIASING / (2 * OVERSAMPLING)
HEADS, LONG_HEADS, TAIL = (8, 18), (100, 150), 22  # the half periods before the acceleration, and those in it
SETTLED = 1e-13
SAFETY = 4  # near a kink the long sum is not much better than the short one
HIGHEST_SEEN = np.pi * HEADS[0]  # of a pole's height times x
POINTS_AT_ONCE = 64  # their samples stay in the processor's cache
FEWEST_FUSED = 4096  # for so many points, compiling takes about as long as NumPy would


@cache
def _line(heads: tuple[int, int]) -> tuple[Array, Array, Array]:
    """Each sample's place for x = 1, its turning factor, and its weights in the sum and in the last change of that."""
    with working(64):
        tail = [float(weight) for weight in alternating_weights(TAIL, 64)]
    groups = np.array([[1.0] * head + tail + [0.0] * (heads[1] - head) for head in heads])
    short, long = np.hstack([[[0.5], [0.5]], np.repeat(groups, OVERSAMPLING, axis=1)])
    steps = np.arange(long.size)
    turns = np.exp(1j * np.pi * (steps % (2 * OVERSAMPLING)) / OVERSAMPLING)
    return DAMPING + 1j * np.pi / OVERSAMPLING * steps, turns, np.array([long, long - short])


class Bromwich:
    """`is_real` says that the inverse is real. `fused` then gives the transform as a function of complex lanes."""

    def __init__(self, transform: Transform, is_real: bool, fused: Callable[[], OfLanes] | None = None) -> None:
        self.transform, self.is_real, self.fused = transform, is_real, fused
        self._loop = cache(self._new_loop)

    def __call__(self, x: Array, shift: Array, height: Array, parameters: Sequence[Array]) -> tuple[Array, Array]:
        """The values and their estimated errors. The poles lie left of `shift`, and those near it below `height`."""
        sums = self._first_sums(x, shift, parameters)
        # Near a feature that is almost a kink, the samples must reach higher.
        if (slow := sums[1].real > SETTLED * abs(sums[0]) + EPS * np.sqrt(sums[2].real)).any():
            sums[:, slow] = self._summed(x[slow], shift[slow], [column[slow] for column in parameters], LONG_HEADS)
        scale = np.exp(DAMPING + shift * x) / (OVERSAMPLING * x)
        value, truncation = sums[0] * scale, SAFETY * sums[1].real * scale
        near_the_poles, _ = self.transform(*(column + 0j for column in parameters), shift + 0.5 / x + 0j)
        aliased = 100 * np.exp(shift * x - ALIASING) * abs(near_the_poles) / x
        error = np.sqrt(sums[2].real) * scale + (truncation + aliased) / EPS + 2 * abs(value) * shift * x
        return value, np.where(height * x < HIGHEST_SEEN, error, np.inf)

    def _first_sums(self, x: Array, shift: Array, parameters: Sequence[Array]) -> Array:
        loop = self._loop(len(parameters)) if self.is_real and x.size >= FEWEST_FUSED else None
        if loop is None:
            return self._summed(x, shift, parameters, HEADS)
        places, turns, weights = _line(HEADS)
        value, *change, noise = outs = list(np.empty((4, x.size)))
        loop([x, shift, places.imag, turns.real, turns.imag, *weights, *parameters], outs, rows=places.size)
        sums = np.array([value, np.hypot(*change), noise])
        if (lost := np.isnan(sums.sum(axis=0))).any():
            sums[:, lost] = self._summed(x[lost], shift[lost], [column[lost] for column in parameters], HEADS)
        return sums

    def _summed(self, x: Array, shift: Array, parameters: Sequence[Array], heads: tuple[int, int]) -> Array:
        """The sum, the size of its last change, and the square of its noise, as rounding errors are independent.

        The change is that of the complex sum: its real part oscillates in x, and would pass through 0.
        """
        places, turns, weights = _line(heads)
        sides = [(places, turns)] if self.is_real else [(places, turns / 2), (places.conj(), turns.conj() / 2)]
        sums = np.zeros((3, x.size), float if self.is_real else complex)
        for start, (side, factors) in product(range(0, x.size, POINTS_AT_ONCE), sides):
            part = slice(start, start + POINTS_AT_ONCE)
            line, columns = shift[part, None] + side / x[part, None], [p[part, None] + 0j for p in parameters]
            samples, errors = (np.broadcast_to(result, line.shape) for result in self.transform(*columns, line))
            total, change = (weights * factors) @ samples.T
            noise = (errors + 3 * abs(samples)) ** 2 @ weights[0] ** 2
            sums[:, part] += total.real if self.is_real else total, abs(change), noise
        return sums

    def _new_loop(self, parameter_count: int) -> Loop | None:
        """The terms of the same sums."""
        if (fused := self.fused) is None:
            return None

        def terms(x: Lanes, shift: Lanes, rise: Lanes, cos: Lanes, sin: Lanes, *rest: Lanes) -> list[Lanes]:
            weight, change, *parameters = rest
            sample, error = fused()(*map(Complex, parameters), Complex(shift + DAMPING / x, rise * (1.0 / x)))
            real, imag = (sample * Complex(cos, sin)).parts()
            return [weight * real, change * real, change * imag, (weight * (error + 3 * abs(sample))) ** 2]

        try:
            return Loop(terms, [Level.POINT] * 2 + [Level.ROW] * 5 + [Level.POINT] * parameter_count)
        except NoCodeError:
            return None
