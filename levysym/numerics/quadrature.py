"""Double-exponential quadrature between breakpoints. Its error is estimated, not bounded."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from flint import acb, arb, ctx, fmpq

from levysym.numerics.functions import Value
from levysym.numerics.precision import check_method_precision
from levysym.numerics.scope import midpoint, tolerance, unknown, widened

FARTHEST_NODE = 9  # in the variable t, where the distance to the end is 2**-18000
FAR = 2**12  # an infinite range is followed at least this far
ROUGHEST = 2.0**-20  # estimates that still move by more say nothing of their error

Function = Callable[[Value], acb]
Node = tuple[fmpq, arb, bool]  # distance from the end, weight, and whether the tail may be cut here


@lru_cache(maxsize=40_000)
def _node(steps: int, level: int, unbounded: bool, bits: int) -> Node:
    """At t = steps/2**level."""
    t = arb(fmpq(steps, 2**level))
    growth, slope = (arb.pi() * t.sinh()).exp(), arb.pi() * t.cosh()
    if unbounded:
        distance, weight = midpoint(growth.sqrt()), growth.sqrt() * slope / 2
    else:
        distance, weight = midpoint(1 / (1 + growth)), slope * growth / (1 + growth) ** 2
    return distance, weight, distance > FAR or distance * 2 ** (bits // 2) < 1


class Stretch:
    """The estimates on one range, in which the function is smooth. An infinite range has `high` None, and a scale."""

    def __init__(self, f: Function, low: Value, high: Value | None, scale: fmpq | None = None) -> None:
        self.f, self.low, self.high = f, low, high
        self.width = (scale or fmpq(1)) if high is None else high - low
        self.estimates: list[acb] = []
        self.size = arb(0)  # the integral of the absolute value
        self._total, self._sizes, self._cut_error = acb(0), arb(0), arb(0)

    def _term(self, steps: int, level: int) -> tuple[acb, bool]:
        """The weighted value at t = steps/2**level, and whether the tail may be cut here."""
        low, high, width = self.low, self.high, self.width
        distance, weight, near_end = _node(steps if high is None else abs(steps), level, high is None, ctx.prec)
        point = low + width * distance if high is None or steps <= 0 else high - width * distance
        return self.f(point) * weight * width, near_end

    def halve(self, elsewhere: arb) -> bool:
        """One more estimate, with half the step, if there is one. `elsewhere` is the size of the other ranges."""
        level = len(self.estimates) + 1
        step = fmpq(1, 2**level)
        for side in (1, -1):
            steps = side if level > 1 or side < 0 else 0
            last = arb.pos_inf()
            while True:
                value, near_end = self._term(steps, level)
                if near_end and not value.is_finite() and last < ROUGHEST * self._sizes * step:
                    # Rounding cannot tell the point from a singular end, as in u/(exp(u) − 1).
                    self._cut_error = max(self._cut_error, last / step) if level > 1 else arb(0)
                    break
                before, last = last, value.abs_upper()
                if not value.is_finite() or abs(steps) > FARTHEST_NODE << level:
                    return False
                is_far = near_end and self.high is None and side > 0
                if is_far and value.contains(0) and last > max(before, (self._sizes * step + elsewhere).upper()):
                    return False  # a term that has outgrown the precision holds 0 too, and bounds no tail
                self._total, self._sizes = self._total + value, (self._sizes + last).upper()
                if near_end and (
                    value.abs_upper() <= tolerance() * 2**8 * (self._sizes * step + elsewhere) or value.contains(0)
                ):
                    self._cut_error = max(self._cut_error, value.abs_upper()) if level > 1 else arb(0)
                    break
                steps += side * (2 if level > 1 else 1)
        self.estimates.append(self._total * step)
        self.size = (self._sizes * step).upper()
        return True

    def settled(self, elsewhere: arb) -> acb:
        while len(self.estimates) < ctx.prec.bit_length() + 3:
            if not self.halve(elsewhere):
                return unknown()
            if len(self.estimates) > 2:
                error = _error(self.estimates, self.size)
                if error <= tolerance() * 2**12 * (self.size + elsewhere) + 4 * self.estimates[-1].rad():
                    break
        else:
            if not error < ROUGHEST * self.size:
                return unknown()
        return widened(self.estimates[-1], error + self._cut_error / 2 ** len(self.estimates))


def rough_size(stretches: Sequence[Stretch]) -> arb:
    """The largest of their first estimates of size."""
    check_method_precision("a quadrature")
    rough = arb(0)
    for stretch in stretches:
        if not (stretch.estimates or stretch.halve(rough * tolerance().sqrt())):
            return arb.nan()
        rough = max(rough, stretch.size)
    return rough


def total_of(stretches: Sequence[Stretch], elsewhere: arb | None = None) -> acb:
    """The sum of their integrals. The largest go first, so that little is spent on those that are negligible."""
    if not rough_size(stretches).is_finite():
        return unknown()
    total, size = acb(0), arb(0) if elsewhere is None else elsewhere
    for stretch in sorted(stretches, key=lambda stretch: stretch.size, reverse=True):
        total += stretch.settled(size / 2**8)
        if not total.is_finite():
            break
        size = max(size, stretch.size)
    return total


def integral(f: Function, low: Value, high: Value | None) -> acb:
    """The integral of a function that is smooth and broad inside the range. `high` is None for infinity."""
    return total_of([Stretch(f, low, high)])


def _error(estimates: list[acb], size: arb) -> arb:
    """The last change, or less if the digits are seen to double at each level."""
    last, before = ((estimates[-k].mid() - estimates[-k - 1].mid()).abs_upper() for k in (1, 2))
    if size > 0 and last < size * 2.0**-30 and last / size < (before / size) ** 1.7:
        return (size * (last / size) ** 1.5).upper() if last > 0 else last
    return last
