"""Numerical methods on arrays of doubles. Errors are estimates, in units of roundoff."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from levysym.numerics.inversion import alternating_weights
from levysym.numerics.precision import working

Pair = tuple[Any, Any]
Program = Callable[..., Pair]
EPS = float(np.finfo(float).eps)
ALIASING = 38.0  # the aliased copies of an inverse are smaller by e to this power
OVERSAMPLING = 5  # a finer step keeps the line close to the poles, so that little cancels
HEADS, TAIL = (8, 18), 22
NEWTON_STEPS = 80
QUADRATURE_STEP, QUADRATURE_REACH = 1 / 24, 96


@lru_cache(maxsize=1)
def _line_weights() -> Pair:
    """The turning factor of each sample, and its weight in a short and in a long sum."""
    with working(64):
        tail = [float(weight) for weight in alternating_weights(TAIL, 64)]
    groups = np.array([[1.0] * head + tail + [0.0] * (HEADS[1] - head) for head in HEADS])
    weights = np.hstack([[[0.5], [0.5]], np.repeat(groups, OVERSAMPLING, axis=1)])
    steps = np.arange(weights.shape[1]) % (2 * OVERSAMPLING)
    return np.exp(1j * np.pi * steps / OVERSAMPLING), weights


def inverse(transform: Program, x: Any, shift: Any, height: Any, real: bool) -> Pair:
    """Bromwich's integral by the trapezoid rule. The poles lie left of `shift`, and those near it below `height`."""
    turns, weights = _line_weights()
    damping = ALIASING / (2 * OVERSAMPLING)
    line = shift[:, None] + (damping + 1j * np.pi / OVERSAMPLING * np.arange(turns.size)) / x[:, None]
    sides = [(line, turns)] if real else [(line, turns / 2), (line.conj(), turns.conj() / 2)]
    terms, noise = np.zeros(line.shape, float if real else complex), np.zeros(line.shape)
    for points, factors in sides:
        samples, errors = transform(points)
        terms += (samples * factors).real if real else samples * factors
        noise += errors + 3 * abs(samples)
    scale = np.exp(damping + shift * x) / (OVERSAMPLING * x)
    short, value = (terms @ weights.T).T * scale
    # The rounding errors of the samples are independent, so they add in squares.
    rounding = np.sqrt(noise**2 @ weights[1] ** 2) * scale
    aliased = (
        np.exp(shift * x - ALIASING)
        * abs(transform((shift + 0.5 / x + 0j)[:, None])[0] + 0 * line[:, :1])[:, 0]
        / x
        * 100
    )
    error = rounding + (abs(value - short) + aliased) / EPS + 2 * abs(value) * shift * x
    return value, np.where(height * x < np.pi * HEADS[0], error, np.inf)


def _polynomial(coefficients: Sequence[Pair], z: Any) -> Pair:
    """Its value and error, with the coefficients from the lowest power up."""
    value, error = np.zeros(z.shape, complex), np.zeros(z.shape)
    for c, moved in reversed(coefficients):
        value = value * z + c[:, None]
        error = error * abs(z) + moved[:, None] + 3 * abs(value)
    return value, error


def _derivative(coefficients: Sequence[Pair]) -> list[Pair]:
    return [(k * c, k * moved) for k, (c, moved) in enumerate(coefficients)][1:]


def over_roots(top: Sequence[Pair], bottom: Sequence[Pair], x: Any, moved: Any) -> Pair:
    """The sum of top(s)/bottom′(s)·exp(s·x) over the roots of bottom."""
    degree, slope = len(bottom) - 1, _derivative(bottom)
    column = np.stack([-c / bottom[-1][0] for c, _ in bottom[:-1]], axis=1)
    usable = np.isfinite(column).all(axis=1)
    distinct, which = np.unique(np.where(usable[:, None], column, 0), axis=0, return_inverse=True)
    companion = np.tile(np.eye(degree, k=-1, dtype=distinct.dtype), (len(distinct), 1, 1))
    companion[:, :, -1] = distinct
    roots = np.linalg.eigvals(companion).astype(complex)[which.ravel()]
    roots = roots - _polynomial(bottom, roots)[0] / _polynomial(slope, roots)[0]
    (residual, noise), (below, below_error), (above, above_error) = (
        _polynomial(side, roots) for side in (bottom, slope, top)
    )
    drift = (abs(residual) / EPS + noise) / abs(below)
    spread = (below_error + drift * abs(_polynomial(_derivative(slope), roots)[0])) / abs(below)
    growth = np.exp(roots * x[:, None]) / below
    relative = spread + (drift + 2 * abs(roots)) * abs(x[:, None]) + abs(roots) * moved[:, None] + 6
    error = abs(growth) * (abs(above) * relative + above_error + drift * abs(_polynomial(_derivative(top), roots)[0]))
    return (above * growth).sum(axis=1), np.where(usable & (spread.max(axis=1) * EPS < 1e-3), error.sum(axis=1), np.inf)


def largest_root(phi: Program, slope: Program, q: Any, moved: Any) -> Pair:
    """Newton's method for a convex φ, from the right. A complex q has one root in the right half-plane."""
    root = np.ones(q.shape, q.dtype)
    for _ in range(NEWTON_STEPS):
        if not (short := phi(root)[0].real <= abs(q)).any():
            break
        root = np.where(short, 4 * root, root)
    for level in (abs(q), q) if np.iscomplexobj(q) else (q,):
        for _ in range(NEWTON_STEPS):
            step = (phi(root)[0] - level) / slope(root)[0]
            root = root - step
            if not (abs(step) > 1e-9 * abs(root)).any():
                break
        if level is not q:
            root = root * (q / level) ** (level / (root * slope(root)[0])).real
    root = root - (phi(root)[0] - q) / slope(root)[0]
    (value, noise), rise = phi(root), slope(root)[0]
    error = (abs(value - q) / EPS + noise + moved) / abs(rise)
    return root, np.where((root.real > 0) & (q.real >= 0) & (error * EPS < 1e-6 * abs(root)), error, np.inf)


def mittag_leffler(a: Any, b: Any, z: Any, moved: Any) -> Pair:
    """By its series where that is short, and else as an inverse transform."""
    size, n = abs(z) ** (1 / a), np.arange(60)
    terms = z[:, None] ** n * special.rgamma(a[:, None] * n + b[:, None])
    value, error = terms.sum(axis=1), abs(terms) @ (20 + 8.0 * n) + abs(terms[:, -2:]).sum(axis=1) * 100 / EPS
    if (far := ~(error * EPS < 1e-13 * abs(value))).any():
        p, r, w = a[far, None], b[far, None], z[far, None]

        def transform(s: Any) -> Pair:
            sample = s ** (p - r) / (s**p - w)
            return sample, abs(sample) * (10 + 10 * abs(s**p) / abs(s**p - w))

        angle = np.minimum(abs(np.angle(z[far])) / a[far], np.pi)
        shift, height = (
            np.maximum(0, size[far] * np.cos(angle)),
            size[far] * np.sin(angle) * (size[far] * np.cos(angle) > -40),
        )
        value[far], error[far] = inverse(transform, np.ones(shift.shape), shift, height, not np.iscomplexobj(z))
    # Near a zero the slope is measured by the envelope, for which the error stands in.
    return value, error + (abs(value) + error / 100) * (1 + size) * np.where(z == 0, 0, moved / abs(z) + np.log1p(size))


def quadrature_grid(low: Pair, high: Pair | None) -> Pair:
    """The points and weights of the double exponential rule. `high` is None for infinity."""
    t = QUADRATURE_STEP * np.arange(-QUADRATURE_REACH, QUADRATURE_REACH + 1)
    u, speed = np.pi / 2 * np.sinh(t), QUADRATURE_STEP * np.pi / 2 * np.cosh(t)
    if high is None:
        points, weights = low[0][:, None] + np.exp(u), np.exp(u) * speed
    else:
        length = (high[0] - low[0])[:, None]
        gap = length / (1 + np.exp(2 * abs(u)))
        points, weights = (
            np.where(t < 0, low[0][:, None] + gap, high[0][:, None] - gap),
            length * speed / (2 * np.cosh(u) ** 2),
        )
    return points, weights


def integral(body: Program, points: Any, weights: Any, low: Pair, high: Pair | None) -> Pair:
    """The rule on that grid, against the same with every other point."""
    samples, noise = (np.broadcast_to(side, points.shape) for side in body(points))
    # The outermost points may fall on an end. They are left out, and the last that count bound what is lost.
    known = np.isfinite(samples) & np.isfinite(noise)
    terms, rounding = (
        np.where(known, samples * weights, 0),
        np.where(known, (noise + 4 * abs(samples)) * abs(weights), 0),
    )
    edges = known[:, 1:] != known[:, :-1]
    lost = 30 * (
        np.where(edges, abs(terms[:, 1:]) + abs(terms[:, :-1]), 0).sum(axis=1) + abs(terms[:, [0, -1]]).sum(axis=1)
    )
    value, largest = (
        terms.sum(axis=1),
        np.where(known, abs(samples), 0)[:, QUADRATURE_REACH // 4 : -QUADRATURE_REACH // 4],
    )
    ends = low[1] * largest[:, 0] + (0 if high is None else high[1] * largest[:, -1])
    error = rounding.sum(axis=1) + ends + (abs(value - 2 * terms[:, ::2].sum(axis=1)) + lost) / EPS
    return value, np.where(
        known[:, QUADRATURE_REACH // 2 : -QUADRATURE_REACH // 2].all(axis=1) & (value != 0), error, np.inf
    )
