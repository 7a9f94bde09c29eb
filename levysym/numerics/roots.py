"""Roots of monotone and of analytic functions."""

from collections.abc import Callable

from flint import acb, arb, ctx, fmpq

from levysym.numerics.functions import Value
from levysym.numerics.scope import midpoint, tolerance, unknown, widened

Function = Callable[[Value], acb]
MOST_DOUBLINGS = 60
MOST_NEWTON_STEPS = 40


def crossing(f: Function, low: fmpq, high: fmpq | None = None) -> acb:
    """The point above `low` where f turns from negative to positive, enclosed by a change of sign.

    f must not be positive before that point, nor negative after it.
    """

    def value(x: fmpq) -> arb:
        return f(x).real

    bracket = _bracket(value, low, high)
    if bracket is None:
        return unknown()
    a, b = bracket
    fa, fb, kept = value(a), value(b), 0
    for step in range(6 * ctx.prec):
        if arb(b - a) <= 4 * tolerance() * abs(arb(b)):
            break
        # The Illinois rule, with a bisection now and then for functions that jump.
        x = midpoint(arb(a) + arb(b - a) * (fa.mid() / (fa.mid() - fb.mid())))
        if step % 4 == 3 or not a < x < b:
            x = (a + b) / 2
        fx = value(x)
        if fx > 0:
            b, fb, fa, kept = x, fx, fa / 2 if kept > 0 else fa, 1
        elif fx < 0:
            a, fa, fb, kept = x, fx, fb / 2 if kept < 0 else fb, -1
        else:
            a, b = _around(value, x, a, b)
            break
    return acb(arb(a).union(arb(b)))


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


def _around(value: Callable[[fmpq], arb], x: fmpq, a: fmpq, b: fmpq) -> tuple[fmpq, fmpq]:
    """A narrow bracket around a point where the sign is lost in the noise."""
    gap = midpoint(tolerance() * abs(arb(x))) * 16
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
