"""Find the peaks, steps and poles of a formula on a range, part by part.

Each part of the outline is sampled on a logarithmic scale, from 2⁻²⁵⁶ to 2²⁵⁶ away from the ends. Its logarithm
points to a peak from far away, however narrow that is. Samples are added until the top is flat between them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import sympy as sp
from flint import acb, arb, ctx, fmpq
from sympy import Expr

from levysym.numerics.climbing import FLAT, OCTAVES, Probe, Profile, Range, Top, UnresolvedError, octave, power_of_two
from levysym.numerics.functions import Value
from levysym.numerics.outline import Term, is_linear, is_opaque, outline_of, phase_of, waves_in
from levysym.numerics.scope import Scope, midpoint, rational, tolerance

NARROW = 16  # a landmark is narrow if it is this many widths from the nearest end
RADIANS = 100  # a periodic factor is followed this far


@dataclass(frozen=True)
class Landmark:
    offset: fmpq  # from the start of the range
    width: fmpq


class Survey(Range):
    def __init__(
        self, body: Expr, y: sp.Symbol, start: Value, length: fmpq | None, scope: Scope, whole: bool = False
    ) -> None:
        super().__init__(y, start, length, scope, whole)
        self.body, self.outline = body, outline_of(body, y)
        self.singularities: list[Value] = []  # inside: the zeros of lines under a root, a logarithm or a fraction bar

    def landmarks(self) -> list[Landmark]:
        """In no order. Raises `UnresolvedError` at a pole that is not among the `singularities`."""
        outline, y = self.outline, self.y
        found = [mark for base in outline.bases if is_linear(base, y) for mark in self._zero_of_base(base)]
        arguments = [part for part in outline.arguments if self.whole or part not in outline.switches]
        found += [mark for part in arguments if is_linear(part, y) for mark in self._zero_of_argument(part)]
        curved = [part for part in arguments if not is_linear(part, y)]
        terms = [term for term in outline.terms if term]
        is_rich = bool(curved or outline.humps or outline.slopes)
        seeds = [mark.offset for mark in found] if is_rich or self.whole else []
        grid = self.joined(self.grid(is_rich), seeds) if is_rich or terms else []
        for part in curved:
            is_small = _never if self._is_abrupt(part) else _is_below_one
            gaps = self.crossings(partial(Probe.real, expr=part), grid, is_small)
            found += [Landmark(low, power_of_two(high - low)) for low, high in gaps]
            found += self._peaks(partial(_nearness, part), grid)
        for slope in outline.slopes:
            gaps = self.crossings(partial(Probe.real, expr=slope), grid, lambda value, gap: abs(value) * gap < 1)
            found += [Landmark(low, power_of_two(high - low)) for low, high in gaps]
        for term in outline.humps:
            found += self._with_neighbours(partial(Probe.height, factors=term), grid)
        for term in terms:
            found += self._peaks(partial(Probe.height, factors=term) if self.whole else partial(self._mass, term), grid)
        for wave in () if self.whole else outline.waves:
            found += self._crests(wave)
        return found

    def is_narrow(self, mark: Landmark) -> bool:
        return bool(mark.width * NARROW < self.room(mark.offset))

    def diverges(self) -> bool:
        """Whether the mass in each octave plainly fails to fall towards an end or one of the `singularities`."""
        if is_opaque(self.body, self.y):
            return False
        near, far = (fmpq(2) ** k for k in OCTAVES[-2:])
        unit = self.length or fmpq(1)
        approaches = [(fmpq(0), unit / near, unit / far)]
        approaches += [(fmpq(0), near, far) if self.length is None else (self.length, -unit / near, -unit / far)]
        for point in self.singularities:
            approaches += [(rational(point - self.start), side * unit / near, side * unit / far) for side in (1, -1)]
        for edge, *gaps in approaches:
            first, last = (self.probe(edge + gap).height([self.body]) + arb(abs(gap)).log() for gap in gaps)
            if last > first - FLAT:
                return True
        return False

    def _mass(self, term: Term, probe: Probe) -> arb:
        """The logarithm of the mass in an octave."""
        weight = probe.offset if self.length is None else probe.offset * (self.length - probe.offset)
        return probe.height(term) + arb(weight).log()

    # Lines.

    def _is_abrupt(self, argument: Expr) -> bool:
        """In a series, the very index of a switch is needed. In an integral that is a kink, which the caller knows."""
        return self.whole and argument in self.outline.switches

    def _line(self, line: Expr) -> tuple[Value, acb] | None:
        """Its zero and its slope."""
        first, second = (self.scope.bind(self.y, fmpq(k)).value(line) for k in (0, 1))
        slope = acb(second - first)
        return (first / (first - second), slope) if slope.is_finite() and not slope.contains(0) else None

    def _zero_of_argument(self, argument: Expr) -> list[Landmark]:
        if (line := self._line(argument)) is None or line[1].real.contains(0):
            return []
        return self._marked(line[0], fmpq(1) if self._is_abrupt(argument) else midpoint(4 / abs(line[1])))

    def _zero_of_base(self, base: Expr) -> list[Landmark]:
        if (line := self._line(base)) is None:
            return []
        zero, height = line[0], acb(line[0]).imag
        if not height.contains(0):
            return self._marked(zero, abs(midpoint(height)))
        if self.room(rational(zero - self.start)) > 0:
            self.singularities.append(zero if isinstance(zero, fmpq) else acb(zero.real))
        return self._marked(zero, fmpq(1)) if self.whole else []

    def _marked(self, point: Value, width: fmpq) -> list[Landmark]:
        offset = rational(point - self.start)
        if self.room(offset) < 0:
            return []
        return [Landmark(fmpq(offset.floor()) if self.whole else offset, power_of_two(width))]

    # Curves.

    def _is_known(self, low: fmpq, high: fmpq) -> bool:
        """Whether this is a short gap around a singularity."""
        offsets = (rational(point - self.start) for point in self.singularities)
        return any(low <= offset <= high and (high - low) * 2**12 < self.room(offset) for offset in offsets)

    def _peaks(self, height: Profile, probes: list[Probe]) -> list[Landmark]:
        found = []
        for top in self.tops(height, probes, self._is_known):
            if self.whole or not top.drops:
                width = min(top.offset - top.before, top.after - top.offset, self.room(top.offset) + int(self.whole))
                found.append(Landmark(top.offset, power_of_two(width)))
            elif len(top.drops) == 2:  # one steep side is a jump
                self._check_break(top)
        return found

    def _with_neighbours(self, height: Profile, probes: list[Probe]) -> list[Landmark]:
        """The flanks of a narrow peak are searched for more."""
        found = self._peaks(height, probes)
        flanks = [offset for mark in found if self.is_narrow(mark) for offset in self._flanks(mark)]
        return self._peaks(height, self.joined(probes, flanks)) if flanks else found

    def _flanks(self, mark: Landmark) -> Iterator[fmpq]:
        yield mark.offset
        for k in range(min(40, octave(self.room(mark.offset) / mark.width))):
            yield from (mark.offset + mark.width * 2**k * step / 3 for step in (-5, -4, -3, 3, 4, 5))

    def _check_break(self, top: Top) -> None:
        """A part has a top that never gets flat. That is harmless only if it is a removable singularity."""
        if any(drop > ctx.prec and drop.is_finite() for drop in top.drops):
            raise UnresolvedError
        flat, step = tolerance(), top.after - top.before
        with ctx.extraprec(3 * ctx.prec):
            offsets = [*(top.offset + k * step for k in (-6, -2, 2, 6)), top.offset + self.room(top.offset) / 2**10]
            a, b, c, d, aside = (self.probe(offset).scope(self.body) for offset in offsets)
            scale = max(abs(aside).mid(), abs(b).mid())
            if not all(bend.abs_upper() <= flat * scale for bend in (a - 2 * b + c, b - 2 * c + d)):
                raise UnresolvedError

    def _crests(self, factor: Expr) -> list[Landmark]:
        """The narrow peaks of a periodic factor. If some are very narrow, they must all be found."""
        step = fmpq(1) if self.length is None else self.length / 4
        first, second = self.probe(2 * step), self.probe(3 * step)
        turns = [abs(second.real(phase) - first.real(phase)) for phase in map(phase_of, waves_in(factor, self.y))]
        speed = max((midpoint(turn) for turn in turns if turn > 0), default=fmpq(1)) / step
        span = RADIANS / speed if self.length is None else min(self.length, RADIANS / speed)
        count = 16 + 3 * int((span * speed).floor())
        edges = [span / 2**k for k in (12, 24, 48)]
        grid = self.joined([], [*(span * k / count for k in range(count)), *edges, *(span - edge for edge in edges)])
        crests = self._peaks(partial(Probe.height, factors=[factor]), grid)
        narrow = [mark for mark in crests if mark.width * speed * NARROW < 1]
        if span == self.length:
            return narrow
        if any(mark.width * speed * NARROW**2 < 1 for mark in narrow):
            raise UnresolvedError
        return []


def _never(value: arb, gap: fmpq) -> bool:
    return False


def _is_below_one(value: arb, gap: fmpq) -> bool:
    return bool(abs(value) < 1)


def _nearness(expr: Expr, probe: Probe) -> arb:
    """It has a peak where the expression comes near 0."""
    return -abs(probe.real(expr)).log1p()
