"""Numerical methods on arrays of doubles. Errors are estimates, in units of roundoff."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import special

from levysym.codegen.bromwich import EPS, Array, Bromwich

Pair = tuple[Any, Any]
Program = Callable[..., Pair]
NEWTON_STEPS = 80
QUADRATURE_STEP, QUADRATURE_REACH = 1 / 24, 96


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


def largest_root(phi: Program, slope: Program, q: Array, moved: Array, parameters: Sequence[Array]) -> Pair:
    """Newton's method for a convex φ of the parameters and s, from the right.

    A complex q has one root in the right half-plane.
    """
    root, moving = np.ones(q.shape, q.dtype), np.arange(q.size)
    for _ in range(NEWTON_STEPS):
        moving = moving[phi(*(column[moving] for column in (*parameters, root)))[0].real <= abs(q[moving])]
        if not moving.size:
            break
        root[moving] *= 4
    for level in (abs(q), q) if np.iscomplexobj(q) else (q,):
        moving = np.arange(q.size)
        for _ in range(NEWTON_STEPS):
            point = [column[moving] for column in (*parameters, root)]
            step = (phi(*point)[0] - level[moving]) / slope(*point)[0]
            root[moving] -= step
            if not (moving := moving[abs(step) > 1e-9 * abs(root[moving])]).size:
                break
        if level is not q:
            root = root * (q / level) ** (level / (root * slope(*parameters, root)[0])).real
    root = root - (phi(*parameters, root)[0] - q) / slope(*parameters, root)[0]
    (value, noise), rise = phi(*parameters, root), slope(*parameters, root)[0]
    error = (abs(value - q) / EPS + noise + moved) / abs(rise)
    return root, np.where((root.real > 0) & (q.real >= 0) & (error * EPS < 1e-6 * abs(root)), error, np.inf)


def _mittag_leffler_transform(a: Array, b: Array, z: Array, s: Array) -> Pair:
    power = s**a.real
    sample = s ** (a - b).real / (power - z)
    return sample, abs(sample) * (10 + 10 * abs(power) / abs(power - z))


def mittag_leffler(a: Any, b: Any, z: Any, moved: Any) -> Pair:
    """By its series where that is short, and else as an inverse transform."""
    size, n = abs(z) ** (1 / a), np.arange(60)
    terms = z[:, None] ** n * special.rgamma(a[:, None] * n + b[:, None])
    value, error = terms.sum(axis=1), abs(terms) @ (20 + 8.0 * n) + abs(terms[:, -2:]).sum(axis=1) * 100 / EPS
    if (far := ~(error * EPS < 1e-13 * abs(value))).any():
        angle = np.minimum(abs(np.angle(z[far])) / a[far], np.pi)
        shift, height = (
            np.maximum(0, size[far] * np.cos(angle)),
            size[far] * np.sin(angle) * (size[far] * np.cos(angle) > -40),
        )
        inverse = Bromwich(_mittag_leffler_transform, not np.iscomplexobj(z))
        value[far], error[far] = inverse(np.ones(shift.shape), shift, height, [a[far], b[far], z[far]])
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
