"""The elementary functions on real lanes, under NumPy's names. LLVM would call the C library once for each lane.

Each reduces its argument to a short range, where a polynomial does. Where that fails, the result is not finite.
"""

import math
import struct
from collections.abc import Sequence
from functools import cache

import mpmath

from levysym.codegen.fused.lanes import Bits, Lanes, Real, where

ERROR = 8  # in units of roundoff
MANTISSA, BIAS = 52, 1023
ROUNDER = 1.5 * 2.0**MANTISSA  # a sum with it is whole, and its last bits count from it
SMALLEST_NORMAL = 2.0**-1022
LARGEST_ANGLE = 1e6
ERFC_CENTRE = 3.5


def _in_parts(constant: mpmath.mpf, count: int) -> list[float]:
    """All but the last part have 32 bits, so that their products with whole numbers up to 2²¹ are exact."""
    parts: list[float] = []
    for bits in [32] * (count - 1) + [53]:
        parts.append(float(mpmath.fsub(constant, mpmath.fsum(parts), prec=bits)))
    return parts


with mpmath.workprec(200):
    LOG_2, QUARTER_TURN = _in_parts(mpmath.log(2), 2), _in_parts(mpmath.pi / 2, 3)


def _polynomial(x: Lanes, coefficients: Sequence[float]) -> Lanes:
    """The even and the odd terms are summed apart, so that the processor need not wait for each step."""

    def in_square(weights: Sequence[float]) -> Real:
        return weights[0] if len(weights) == 1 else in_square(weights[1:]) * (x * x) + weights[0]

    return x * in_square(coefficients[1::2]) + in_square(coefficients[::2])


def _reduced(x: Lanes, period: Sequence[float]) -> tuple[Bits, Lanes]:
    """The nearest number of periods, and what is left."""
    counter = x * (1 / sum(period)) + ROUNDER
    for part in period:
        x -= (counter - ROUNDER) * part
    return counter.bits, x


def maximum(first: Real, second: Real) -> Lanes:
    return where(first < second, second, first)


def minimum(first: Real, second: Real) -> Lanes:
    return where(first > second, second, first)


def sqrt(x: Lanes) -> Lanes:
    return x.sqrt()


def _exponential(x: Lanes) -> tuple[Lanes, Lanes]:
    """A power of 2 and a small p, such that exp(x) is that power times 1 + p."""
    count, rest = _reduced(minimum(maximum(x, -708.0), 710.0), LOG_2)
    series = _polynomial(rest, [1 / math.factorial(n) for n in range(2, 14)])
    return ((count + BIAS) << MANTISSA).as_lanes(), rest * rest * series + rest


def exp(x: Lanes) -> Lanes:
    """Below 4e-308 it falls no further."""
    power, small = _exponential(x)
    return power * small + power


def expm1(x: Lanes) -> Lanes:
    power, small = _exponential(x)
    return power * small + (power - 1.0)


def sinh(x: Lanes) -> Lanes:
    return (expm1(x) - expm1(-x)) * 0.5


def cosh(x: Lanes) -> Lanes:
    return (exp(x) + exp(-x)) * 0.5


def tanh(x: Lanes) -> Lanes:
    fall = expm1(-2.0 * abs(x))
    ratio = fall / (fall + 2.0)
    return where(x < 0.0, ratio, -ratio)


def _bits_of(number: float) -> int:
    return struct.unpack("q", struct.pack("d", number))[0]


def log(x: Lanes) -> Lanes:
    """x is 2ⁿ·m with m between √½ and √2, and log m is twice the inverse tanh of (m − 1)/(m + 1)."""
    lowest = _bits_of(math.sqrt(0.5))
    moved = x.bits + (_bits_of(1.0) - lowest)
    n = ((moved >> MANTISSA) + _bits_of(ROUNDER)).as_lanes() - (ROUNDER + BIAS)
    m = ((moved & (2**MANTISSA - 1)) + lowest).as_lanes()
    ratio = (m - 1.0) / (m + 1.0)
    series = _polynomial(ratio * ratio, [2 / k for k in range(3, 23, 2)])
    value = n * LOG_2[0] + (2.0 * ratio + (ratio * ratio * ratio * series + n * LOG_2[1]))
    return where((x >= SMALLEST_NORMAL) & (x < math.inf), value, math.nan)


def log1p(x: Lanes) -> Lanes:
    rounded = x + 1.0
    return log(rounded) + (x - (rounded - 1.0)) / rounded


def _sine(x: Lanes, quarters_ahead: int) -> Lanes:
    count, rest = _reduced(x, QUARTER_TURN)
    square, quarter = rest * rest, count + quarters_ahead
    odd = rest * square * _polynomial(square, [(-1) ** k / math.factorial(2 * k + 1) for k in range(1, 9)]) + rest
    even = square * _polynomial(square, [(-1) ** k / math.factorial(2 * k) for k in range(1, 9)]) + 1.0
    size = where(quarter.has(1), even, odd)
    return where(abs(x) < LARGEST_ANGLE, where(quarter.has(2), -size, size), math.nan)


def sin(x: Lanes) -> Lanes:
    return _sine(x, 0)


def cos(x: Lanes) -> Lanes:
    return _sine(x, 1)


def tan(x: Lanes) -> Lanes:
    return sin(x) / cos(x)


def arctan2(y: Lanes, x: Lanes) -> Lanes:
    """The negative axis has the angle +π, whatever the sign of its zero."""
    low, high = minimum(abs(y), abs(x)), maximum(abs(y), abs(x))
    is_wide = low > math.tan(math.pi / 8) * high
    t = where(is_wide, low - high, low) / where(is_wide, low + high, high)
    angle = t * t * t * _polynomial(t * t, [(-1) ** k / (2 * k + 1) for k in range(1, 20)]) + t
    angle = where(is_wide, angle + math.pi / 4, angle)
    angle = where(abs(y) > abs(x), math.pi / 2 - angle, angle)
    angle = where(x < 0.0, math.pi - angle, angle)
    return where(y < 0.0, -angle, angle)


def arctan(x: Lanes) -> Lanes:
    return arctan2(x, x.holding(1.0))


@cache
def _scaled_tail() -> list[float]:
    """(1 + 2x)·exp(x²)·erfc(x) for x ≥ 0, as a polynomial in t = (x − c)/(x + c)."""

    def scaled(t: mpmath.mpf) -> mpmath.mpf:
        x = ERFC_CENTRE * (1 + t) / (1 - t)
        return (1 + 2 * x) * context.exp(x * x) * context.erfc(x)

    context = mpmath.mp.clone()  # another thread may be using the shared precision
    context.prec = 100
    return [float(weight) for weight in reversed(context.chebyfit(scaled, [-1, 0.77], 22))]


def erfc(x: Lanes) -> Lanes:
    """Beyond 26 it falls no further. The square in the exponent is split, so that its larger part is exact."""
    size = minimum(abs(x), 26.0)
    head = (size.bits & -(2**27)).as_lanes()
    rest = (head - size) * (head + size)
    bell = exp(-head * head) * _polynomial(rest, [1.0, 1.0, 1 / 2, 1 / 6])
    tail = bell * _polynomial((size - ERFC_CENTRE) / (size + ERFC_CENTRE), _scaled_tail()) / (2.0 * size + 1.0)
    return where(x < 0.0, 2.0 - tail, tail)


def erf(x: Lanes) -> Lanes:
    weights = [2 * (-1) ** k / (math.sqrt(math.pi) * math.factorial(k) * (2 * k + 1)) for k in range(14)]
    return where(abs(x) < 0.5, x * _polynomial(x * x, weights), 1.0 - erfc(x))
