"""A costly function of one variable, tabulated where quadratures ask for it often.

Past a kink such a function is made of powers and logarithms of the distance d, so it is smooth in log d. The distances
are split into panels, which get wider in log d as d falls. A panel gets an interpolant once that would repay its cost.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from flint import acb, arb, ctx, fmpq

from levysym.numerics.chebyshev import Interpolant, interpolant, usual_degree
from levysym.numerics.functions import Value
from levysym.numerics.scope import Scope, TooCloseError, midpoint, rational, unknown

NESTED_DEMAND = 10  # a request from an inner quadrature stands for this many, since the outer one will repeat it
MOST_SPLITS = 4
SHARP_BITS = 24  # a distance that is known to fewer bits could be far outside its panel
COST_OF_A_LOOK_UP = 0.5


@dataclass
class Panel:
    """A range of distances from a kink."""

    low: fmpq
    high: fmpq
    splits: int = 0
    seen: list[tuple[fmpq | arb, acb]] = field(default_factory=list)  # the values that were computed one by one
    demand: int = 0
    is_tried: bool = False
    fit: Interpolant | None = None
    halves: tuple["Panel", "Panel"] | None = None

    def part_with(self, distance: fmpq) -> "Panel":
        return self if self.halves is None else self.halves[distance > self.halves[0].high].part_with(distance)

    def split(self) -> None:
        middle = midpoint(arb(self.low * self.high).sqrt())
        if self.splits < MOST_SPLITS and self.low < middle < self.high:
            self.halves = Panel(self.low, middle, self.splits + 1), Panel(middle, self.high, self.splits + 1)


class Table:
    """A function at one precision. It is tabulated to the right of the first of its kinks, which are in order.

    `is_broad(low, high)` says whether it may be taken to have no narrow peak between these points.
    """

    def __init__(
        self,
        f: Callable[[fmpq], Value],
        kinks: Sequence[Value],
        scope: Scope,
        is_broad: Callable[[fmpq, fmpq], bool] = lambda low, high: True,
    ) -> None:
        self._f, self._scope, self._is_broad = f, scope, is_broad
        self._starts = [kink if isinstance(kink, fmpq) else kink.real.upper().fmpq() for kink in kinks]
        self._ends = [kink if isinstance(kink, fmpq) else kink.real.lower().fmpq() for kink in kinks[1:]]
        self._panels: dict[tuple[int, int], Panel] = {}

    def value(self, x: Value, scope: Scope, directly: Callable[[], Value]) -> Value:
        """The function at x, for a scope that could also compute it directly."""
        sweeps = scope.sweeps - self._scope.sweeps
        if sweeps == 0 or (place := self._place(x)) is None:
            return directly()
        start, distance, panel = place
        if not panel.is_tried:
            panel.demand += NESTED_DEMAND if sweeps > 1 else 1
            if panel.demand > 2 * usual_degree() // 3:
                self._fit(start, panel)
        if panel.fit is not None:
            scope.spend(COST_OF_A_LOOK_UP)
            return panel.fit(distance)
        value = directly()
        if not panel.is_tried:
            panel.seen.append((distance, acb(value)))
        return value

    def _place(self, x: Value) -> tuple[fmpq, fmpq | arb, Panel] | None:
        """The last kink, the distance from it, and the panel."""
        if isinstance(x, acb) and not (x.is_finite() and x.imag.is_zero()):
            return None
        centre = rational(x)
        index = bisect_left(self._starts, centre) - 1
        if index < 0:
            return None
        start = self._starts[index]
        gap = centre - start
        distance = gap if isinstance(x, fmpq) else x.real - start
        if isinstance(distance, arb) and distance.rel_accuracy_bits() < SHARP_BITS:
            return None
        octaves = _octaves_around(gap)
        if (panel := self._panels.get((index, octaves[0]))) is None:
            low, high = (fmpq(2) ** octave for octave in octaves)
            if index < len(self._ends):  # the value on the next kink may be that of its other side
                high = min(high, (self._ends[index] - start) * (1 - fmpq(1, 4**ctx.prec)))
            panel = self._panels[index, octaves[0]] = Panel(low, high)
        is_inside = gap <= panel.high and (index == len(self._ends) or distance < self._ends[index] - start)
        return (start, distance, panel.part_with(gap)) if is_inside else None

    def _fit(self, start: fmpq, panel: Panel) -> None:
        def sample(distance: fmpq) -> acb:
            try:
                return acb(self._f(start + distance))
            except TooCloseError:
                return unknown()

        panel.is_tried = True
        if self._is_broad(start + panel.low, start + panel.high):
            fit = interpolant(sample, panel.low, panel.high)
            if fit is not None and all(fit(distance).overlaps(value) for distance, value in panel.seen):
                panel.fit = fit
                return
        panel.split()


def _octaves_around(distance: fmpq) -> tuple[int, int]:
    """Neighbours a, b among …, −16, −8, −4, −2, 0, 2, 4, 6, … with 2**a ≤ distance < 2**b."""
    p, q = int(distance.p), int(distance.q)
    octave = p.bit_length() - q.bit_length()
    octave -= p < q << octave if octave >= 0 else p << -octave < q
    if octave >= -2:
        return octave // 2 * 2, octave // 2 * 2 + 2
    depth = 1 << (-octave - 1).bit_length()
    return -depth, -depth // 2
