"""Double-exponential quadrature between breakpoints. Its error is estimated, not bounded."""

from collections.abc import Callable
from functools import lru_cache

from flint import acb, arb, ctx, fmpq

from levysym.numerics.functions import Value
from levysym.numerics.precision import check_method_precision
from levysym.numerics.scope import midpoint, tolerance, unknown, widened

FARTHEST_NODE = 9  # in the variable t, where the distance to the end is 2**-18000
FAR = 2**12  # an infinite range is followed at least this far
ROUGHEST = 2.0**-20  # estimates that still move by more say nothing of their error

Node = tuple[fmpq, arb]  # distance from the end, and weight


@lru_cache(maxsize=40_000)
def _node(t: fmpq, unbounded: bool, bits: int) -> Node:
    growth = (arb.pi() * arb(t).sinh()).exp()
    slope = arb.pi() * arb(t).cosh()
    if unbounded:
        return midpoint(growth.sqrt()), growth.sqrt() * slope / 2
    return midpoint(1 / (1 + growth)), slope * growth / (1 + growth) ** 2


def integral(f: Callable[[Value], acb], low: Value, high: Value | None) -> acb:
    """The integral of a function that is smooth inside the range. `high` is None for infinity."""
    check_method_precision("a quadrature")
    width = fmpq(1) if high is None else high - low

    def term(t: fmpq) -> tuple[acb, bool]:
        """The weighted value at t, and whether the tail may be cut here."""
        distance, weight = _node(t if high is None else abs(t), high is None, ctx.prec)
        point = low + width * distance if high is None or t <= 0 else high - width * distance
        near_end = distance > FAR or distance * 2 ** (ctx.prec // 2) < 1
        return f(point) * weight, near_end

    total, size, cut_error = acb(0), arb(0), arb(0)
    estimates: list[acb] = []
    for level in range(1, ctx.prec.bit_length() + 4):
        step = fmpq(1, 2**level)
        for side in (1, -1):
            t = side * step if level > 1 or side < 0 else fmpq(0)
            while True:
                value, near_end = term(t)
                if not value.is_finite() or abs(t) > FARTHEST_NODE:
                    return unknown()
                total, size = total + value, (size + value.abs_upper()).upper()
                if near_end and (value.abs_upper() <= tolerance() * 2**8 * size * step or value.contains(0)):
                    cut_error = max(cut_error, value.abs_upper()) if level > 1 else arb(0)
                    break
                t += side * step * (2 if level > 1 else 1)
        estimates.append(total * step)
        if level > 2:
            error = _error(estimates, (size * step).upper())
            if error <= tolerance() * 2**12 * size * step + 4 * estimates[-1].rad():
                break
    else:
        if not error < ROUGHEST * size * step:
            return unknown()
    return widened(estimates[-1], error + cut_error * step) * width


def _error(estimates: list[acb], size: arb) -> arb:
    """The last change, or less if the digits are seen to double at each level."""
    last, before = ((estimates[-k].mid() - estimates[-k - 1].mid()).abs_upper() for k in (1, 2))
    if size > 0 and last < size * 2.0**-30 and last / size < (before / size) ** 1.7:
        return (size * (last / size) ** 1.5).upper() if last > 0 else last
    return last
