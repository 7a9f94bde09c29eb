"""Find the tops and the zeros of a real function on a range, by bisection from a logarithmic grid."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import sympy as sp
from flint import arb, ctx, fmpq
from sympy import Expr

from levysym.numerics.functions import Value
from levysym.numerics.outline import log_size
from levysym.numerics.scope import Scope, TooCloseError

OCTAVES = (1, 2, 4, 8, 16, 32, 64, 128, 256)
FLAT = 0.375  # in nats: a top whose neighbours are lower by less is resolved
MOST_PROBES = 6000


class UnresolvedError(TooCloseError):
    """The formula has a pole, or more or narrower peaks than this precision can tell."""


@dataclass(slots=True)
class Probe:
    """A point of the range."""

    offset: fmpq  # from the start
    scope: Scope
    _sizes: dict[Expr, arb] = field(default_factory=dict)

    def height(self, factors: Iterable[Expr]) -> arb:
        """The logarithm of the size of their product."""
        total = arb(0)
        for factor in factors:
            if (size := self._sizes.get(factor)) is None:
                size = self._sizes[factor] = log_size(factor, self.scope)
            total += size
        return total

    def real(self, expr: Expr) -> arb:
        try:
            return self.scope(expr).real
        except TooCloseError:
            return arb.nan()


Profile = Callable[[Probe], arb]


@dataclass(frozen=True)
class Top:
    before: fmpq
    offset: fmpq
    after: fmpq
    drops: tuple[arb, ...]  # on each side that is still steep, where the gaps could not be halved


def octave(size: fmpq) -> int:
    return int(size.p.bit_length() - size.q.bit_length())


def power_of_two(size: fmpq) -> fmpq:
    """One within a factor 2 of this positive number."""
    return fmpq(2) ** octave(size)


@lru_cache(maxsize=8)
def _grid(is_finite: bool, dense: bool) -> list[fmpq]:
    """On (0, 1) or on (0, ∞)."""
    two = fmpq(2)
    if is_finite:
        gaps = [two**-k for k in (*OCTAVES, *(range(1, 16) if dense else ()))]
        gaps += [fmpq(k, 32) for k in range(1, 16) if dense]
        return sorted({*gaps, *(1 - gap for gap in gaps)})
    points = [fmpq(1), *(two ** (side * k) for k in OCTAVES for side in (1, -1))]
    points += [two**k * step for k in range(-4, 18) for step in (2, 3) if dense]
    return sorted({*points, *(two**k for k in range(18, 64, 3) if dense)})


class Range:
    """From `start` on, over this length (None for infinity). With `whole`, only whole offsets count."""

    def __init__(self, y: sp.Symbol, start: Value, length: fmpq | None, scope: Scope, whole: bool) -> None:
        self.y, self.start, self.length, self.scope, self.whole = y, start, length, scope, whole
        self._count = 0

    def room(self, offset: fmpq) -> fmpq:
        """The distance to the nearest end."""
        return offset if self.length is None else min(offset, self.length - offset)

    def probe(self, offset: fmpq) -> Probe:
        self._count += 1
        if self._count > MOST_PROBES:
            raise UnresolvedError
        return Probe(offset, self.scope.bind(self.y, self.start + offset))

    def grid(self, dense: bool = False) -> list[Probe]:
        unit = _grid(self.length is not None, dense)
        offsets = unit if self.length is None else [self.length * share for share in unit]
        return self.joined([], offsets) if self.whole else [*map(self.probe, offsets)]

    def joined(self, probes: list[Probe], offsets: Iterable[fmpq]) -> list[Probe]:
        """With those of the offsets that are inside, in order."""
        if self.whole:
            inside = [fmpq(offset.floor()) for offset in offsets if offset >= 0]
        else:
            inside = [offset for offset in offsets if self.room(offset) > 0]
        if not inside:
            return probes
        ordered = sorted([*probes, *map(self.probe, inside)], key=lambda probe: probe.offset)
        return [next(group) for _, group in itertools.groupby(ordered, key=lambda probe: probe.offset)]

    def _between(self, low: fmpq, high: fmpq) -> Probe | None:
        """A point that halves the gap, in octaves if it spans many. None if the gap cannot be halved."""
        length = self.length
        if low > 0 and high > 8 * low and (length is None or 2 * high <= length):
            return self.probe(fmpq(2) ** ((octave(low) + octave(high)) // 2))
        if length is not None and length - low > 8 * (length - high) and 2 * low >= length:
            return self.probe(length - fmpq(2) ** ((octave(length - low) + octave(length - high)) // 2))
        if self.whole:
            return self.probe(fmpq(((low + high) / 2).floor())) if high - low > 1 else None
        return self.probe((low + high) / 2) if octave(self.room(low) / (high - low)) < ctx.prec - 16 else None

    def crossings(
        self, value: Profile, probes: list[Probe], is_small: Callable[[arb, fmpq], bool]
    ) -> Iterator[tuple[fmpq, fmpq]]:
        """A gap around each change of sign, so short that the values at its ends are small."""
        signed = [(probe, sample > 0) for probe in probes if not (sample := value(probe)).contains(0)]
        for (low, starts_above), (high, ends_above) in itertools.pairwise(signed):
            if starts_above == ends_above:
                continue
            while not all(is_small(value(end), high.offset - low.offset) for end in (low, high)):
                if (middle := self._between(low.offset, high.offset)) is None:
                    break
                low, high = (middle, high) if (value(middle) > 0) == starts_above else (low, middle)
            yield low.offset, high.offset

    def tops(self, height: Profile, probes: list[Probe], is_known: Callable[[fmpq, fmpq], bool]) -> list[Top]:
        """The local maxima. One is dropped as soon as `is_known` holds for the offsets of its neighbours."""
        samples = [(probe.offset, sample) for probe in probes if not (sample := height(probe)).is_nan()]
        found: dict[int, Top] = {}
        i = 1
        while i < len(samples) - 1:
            (before, left), (here, top), (after, right) = samples[i - 1 : i + 2]
            if left > top or right > top or not (top > left or top > right) or is_known(before, after):
                i += 1
                continue
            # A level side may hold the peak between its ends, so a top is flat only between gaps of like length.
            is_steep, low, high = top > left + FLAT or top > right + FLAT, here - before, after - here
            first = self._sample(height, before, here) if low > 2 * high or (is_steep and 2 * low >= high) else []
            second = self._sample(height, here, after) if high > 2 * low or (is_steep and 2 * high >= low) else []
            if first or second:
                samples[i : i + 1] = [*first, samples[i], *second]
                i = max(1, i - 1)
                continue
            flanks = (samples[max(0, i - 2) : i], samples[i + 1 : i + 3]) if is_steep else ()
            drops = (top - min(sample.mid() for _, sample in flank) for flank in flanks)
            found[id(here)] = Top(before, here, after, tuple(drop for drop in drops if drop > FLAT))
            i += 1
        return list(found.values())

    def _sample(self, height: Profile, low: fmpq, high: fmpq) -> list[tuple[fmpq, arb]]:
        for _ in range(2):  # the first may be a point of 0/0
            if (middle := self._between(low, high)) is None:
                break
            if not (sample := height(middle)).is_nan():
                return [(middle.offset, sample)]
            high = middle.offset
        return []
