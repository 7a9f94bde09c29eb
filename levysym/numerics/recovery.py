"""How far the density of a queue's workload can still rise beyond each level.

It falls where the load is below 1. Where the load is not, it rises, but by no more than the rate of arrivals over the
speed. So mass that is negligible in a trough can be all the mass behind it, and must keep its digits there.
"""

import bisect
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import acb, arb, fmpq

from levysym.numerics.functions import Value

Function = Callable[[Value], acb]
LEVELS = [fmpq(step, 4) * fmpq(2) ** k for k in range(-6, 24) for step in range(4, 8)]
LEVELS += [fmpq(2) ** k for k in range(24, 65, 2)]
SHARP_DROP = 4  # in bits, of the speed from one sample to the next
MOST_GAIN = 1e15


@dataclass(frozen=True)
class Recovery:
    ends: Sequence[fmpq]  # of the cells in which the density can rise after it has fallen
    gains: Sequence[float]  # in bits: over each such cell and all later ones

    def bits_beyond(self, level: fmpq) -> int:
        i = bisect.bisect(self.ends, level)
        return math.ceil(self.gains[i]) if i < len(self.ends) else 0

    @staticmethod
    def of(arrivals: Function, speed: Function, mean: arb, breaks: Sequence[fmpq], end: fmpq | None) -> "Recovery":
        """`mean` is that of the jumps, and may be no finite ball. Both functions are broad between the breaks."""
        levels = sorted({level if end is None else min(level, end) for level in (*LEVELS, *breaks)})
        last_break = max(breaks, default=fmpq(0)) if end is None else end
        cells: list[tuple[fmpq, float]] = []
        has_fallen, before = False, None
        for low, high in itertools.pairwise(levels):
            inside = [low + (high - low) * share for share in (fmpq(1, 2**20), 1 - fmpq(1, 2**20))]
            speeds = [speed(level).real for level in inside]
            rates = [arrivals(level).real / value for level, value in zip(inside, speeds, strict=True)]
            rising = [rate for rate in rates if rate * mean >= 1 or (rate > 0 and not mean.is_finite())]
            bits = sum((rate.mid() for rate in rising), start=arb(0)) * (high - low) * 1.45 / max(1, len(rising))
            if low <= last_break and before is not None:
                drop = (before / min(value.mid() for value in speeds)).log() * 1.45
                bits += drop if drop > SHARP_DROP else 0
            if has_fallen and bits > 0:
                cells.append((high, min(2 * float(bits), MOST_GAIN)))
            has_fallen, before = has_fallen or len(rising) < len(rates), speeds[-1]
        gains = [*itertools.accumulate(bits for _, bits in reversed(cells))]
        return Recovery([high for high, _ in cells], gains[::-1])
