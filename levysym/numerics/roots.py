"""Roots of monotone and of analytic functions."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

from flint import acb, arb, ctx, fmpq

from levysym.numerics.functions import Value
from levysym.numerics.scope import TooCloseError, midpoint, tolerance, unknown, widened

Function = Callable[[Value], acb]
MOST_DOUBLINGS = 60
MOST_NEWTON_STEPS = 40


def crossing(f: Function, low: fmpq, high: fmpq | None = None, rough_bits: int | None = None) -> acb:
    """The point above `low` where f turns from negative to positive, enclosed by a change of sign.

    f must not be positive before that point, nor negative after it. A costly f is first searched with `rough_bits`.
    """

    def value(x: fmpq) -> arb:
        return f(x).real

    known = cache(value)
    bracket = None if rough_bits is None else _rough_bracket(f, low, high, rough_bits)
    if bracket is None or not known(bracket[0]) < 0 < known(bracket[1]):
        bracket = _bracket(known, low, high)
    if bracket is None:
        return unknown()
    a, b = _narrowed(known, *bracket)
    return acb(arb(a).union(arb(b)))


def _rough_bracket(f: Function, low: fmpq, high: fmpq | None, bits: int) -> tuple[fmpq, fmpq] | None:
    value = cache(lambda x: f(x).real)
    with ctx.workprec(bits), suppress(TooCloseError):
        bracket = _bracket(value, low, high)
        return None if bracket is None else _narrowed(value, *bracket)
    return None


def _narrowed(value: Callable[[fmpq], arb], a: fmpq, b: fmpq) -> tuple[fmpq, fmpq]:
    """Dekker's method: the secant through the best two points, and a bisection where its steps do not shrink."""
    other, best = sorted((a, b), key=lambda x: -abs(value(x).mid()))
    steps = [2 * (b - a)] * 2
    for _ in range(6 * ctx.prec):
        least = midpoint(2 * tolerance() * abs(arb(b)))
        if b - a <= 2 * least:
            break
        slope = ((value(best).mid() - value(other).mid()) / (best - other)).mid()
        is_rising = slope.is_finite() and slope > 0
        step = midpoint(-value(best).mid() / slope) if is_rising else b - a
        # A step that is lost in the rounding would never reach the other side.
        x = best + (step if abs(step) > least else least if best == a else -least)
        if not (a < x < b and 2 * abs(x - best) < steps[-2]):
            x = (a + b) / 2
        steps.append(abs(x - best))
        if not (value(x) > 0 or value(x) < 0):
            noise = 2 * value(x).abs_upper() / slope if is_rising else arb(0)
            return _around(value, x, a, b, midpoint(noise) if noise.is_finite() and noise < (b - a) / 4 else fmpq(0))
        a, b = (a, x) if value(x) > 0 else (x, b)
        end = a if x == b else b
        other, best = (x, end) if abs(value(end).mid()) < abs(value(x).mid()) else (best, x)
    return a, b


def _bracket(value: Callable[[fmpq], arb], low: fmpq, high: fmpq | None) -> tuple[fmpq, fmpq] | None:
    width = fmpq(1) if high is None else high - low
    for k in range(MOST_DOUBLINGS):
        if value(low + width) > 0:
            break
        if high is not None:
            return None
        width *= 2 ** (1 + k // 4)
    else:
        return None
    above = low + width
    for k in range(MOST_DOUBLINGS):
        width /= 2 ** (1 + k // 2)
        here = value(low + width)
        if here < 0:
            return low + width, above
        if here > 0:
            above = low + width
    return None


def _around(value: Callable[[fmpq], arb], x: fmpq, a: fmpq, b: fmpq, noise: fmpq) -> tuple[fmpq, fmpq]:
    """A narrow bracket around a point where the sign is lost in the noise."""
    gap = max(noise, midpoint(tolerance() * abs(arb(x))) * 16)
    while 0 < gap < b - a:
        left, right = max(a, x - gap), min(b, x + gap)
        if value(left) < 0 < value(right):
            return left, right
        gap *= 256
    return a, b


def newton(f: Function, slope: Function, guess: acb) -> acb | None:
    """The simple root in the right half-plane that Newton's method reaches from the guess, if any."""
    z = guess.mid()
    for _ in range(MOST_NEWTON_STEPS):
        change = f(z) / slope(z)
        if not change.is_finite():
            return None
        if change.contains(0) or change.abs_upper() < 16 * tolerance() * z.abs_upper():
            return widened(z, 2 * change.abs_upper()) if z.real > 0 else None
        move = change.mid()
        while not (z - move).real > 0:
            move /= 2
        z = (z - move).mid()
    return None
