"""A costly function of one variable, tabulated where quadratures ask for it often.

Past a kink such a function is made of powers and logarithms of the distance d, so it is smooth in log d. The distances
are split into panels, which get wider in log d as d falls. A panel gets an interpolant once that would repay its cost.
If the function is analytic at the kink, one more panel, the head, serves all small distances at once.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from flint import acb, arb, ctx, fmpq

from levysym.numerics.chebyshev import Function, Interpolant, in_distance, in_logarithm, usual_degree
from levysym.numerics.functions import Value
from levysym.numerics.scope import Scope, TooCloseError, midpoint, rational, unknown

NESTED_DEMAND = 10  # a request from an inner quadrature stands for this many, since the outer one will repeat it
HEAD_DEMAND = 4  # and one in the body of a head for this many, since those closer to the kink gain too
BODY = 2**8  # the body of a head starts at this part of its length
MOST_SPLITS = 4
SHARP_BITS = 24  # a distance that is known to fewer bits could be far outside its panel
COST_OF_A_LOOK_UP = 0.5

Scoped = Callable[[fmpq, Scope], Value]
Method = Callable[[Function, fmpq, fmpq], Interpolant | None]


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

    def is_due(self, demand: int) -> bool:
        """Whether with this much more demand it is time for the one attempt at an interpolant."""
        self.demand += demand
        return not self.is_tried and 3 * self.demand > 2 * usual_degree()

    def take(self, fit: Interpolant | None) -> None:
        self.is_tried = True
        if fit is not None and all(fit(distance).overlaps(value) for distance, value in self.seen):
            self.fit = fit

    def split(self, cut: fmpq) -> "Panel":
        """The lower half, or the panel itself if it cannot be split there."""
        if self.splits == MOST_SPLITS or not self.low < cut < self.high:
            return self
        lower = Panel(self.low, cut, self.splits + 1, [pair for pair in self.seen if pair[0] <= cut])
        self.halves = lower, Panel(cut, self.high, self.splits + 1)
        return lower


class Segment:
    """The panels from one kink up to the next, if there is one."""

    def __init__(self, kink: Value, following: Value | None) -> None:
        self.start = kink if isinstance(kink, fmpq) else kink.real.upper().fmpq()
        tiny = fmpq(1, 4**ctx.prec)  # the value on a kink may be that of its other side
        end = following.real.lower().fmpq() if isinstance(following, acb) else following
        self.length = None if end is None else (end - self.start) * (1 - tiny)
        top = self._clipped(fmpq(1))
        self.head = Panel(top * tiny, top)
        self._panels: dict[int, Panel] = {}

    def _clipped(self, distance: fmpq) -> fmpq:
        return distance if self.length is None else min(distance, self.length)

    def panel_with(self, distance: fmpq) -> Panel:
        low, high = _octaves_around(distance)
        if low not in self._panels:
            self._panels[low] = Panel(fmpq(2) ** low, self._clipped(fmpq(2) ** high))
        return self._panels[low].part_with(distance)


class Table:
    """A function at one precision. It is tabulated to the right of the first of its kinks, which are in order.

    `is_broad(low, high)` says whether it may be taken to have no narrow peak between these points.
    `sharply` is for a function that loses digits close to a kink: it gives the same values with all of them.
    """

    def __init__(
        self,
        f: Scoped,
        kinks: Sequence[Value],
        owner: Scope,
        is_broad: Callable[[fmpq, fmpq], bool] = lambda low, high: True,
        sharply: Scoped | None = None,
    ) -> None:
        self._f, self._sharply, self._owner, self._is_broad = f, sharply or f, owner, is_broad
        self._segments = [Segment(*pair) for pair in zip(kinks, [*kinks[1:], None], strict=True)]
        self._starts = [segment.start for segment in self._segments]

    def value(self, x: Value, scope: Scope, directly: Callable[[], Value], horizon: fmpq | None = None) -> Value:
        """The function at x, for a scope that could also compute it directly, and will hardly ask past the horizon."""
        sweeps = scope.sweeps - self._owner.sweeps
        if sweeps == 0 or (place := self._place(x)) is None:
            return directly()
        segment, centre, distance = place
        demand = NESTED_DEMAND if sweeps > 1 else 1
        panels = self._head(segment, centre, demand, horizon)
        if not panels or panels[0].fit is None:
            panels.append(self._panel(segment, centre, demand, horizon))
        if (fit := panels[-1].fit) is not None:
            scope.spend(COST_OF_A_LOOK_UP)
            return fit(distance)
        value = directly()
        for panel in panels:
            if not panel.is_tried:
                panel.seen.append((distance, acb(value)))
        return value

    def _head(self, segment: Segment, distance: fmpq, demand: int, horizon: fmpq | None) -> list[Panel]:
        """The head if it holds this distance, with an interpolant if one is due."""
        head = segment.head
        if not head.low <= distance <= head.high:
            return []
        if distance * BODY > head.high and head.is_due(HEAD_DEMAND * demand):
            if horizon is not None and distance <= horizon - segment.start < head.high:
                head.high = horizon - segment.start
                head.seen = [pair for pair in head.seen if pair[0] <= head.high]
            self._fit(in_distance, self._sharply, segment.start, head, horizon)
        return [head]

    def _panel(self, segment: Segment, distance: fmpq, demand: int, horizon: fmpq | None) -> Panel:
        """The panel that holds this distance, with an interpolant if one is due."""
        panel = segment.panel_with(distance)
        if panel.is_due(demand):
            if horizon is not None and distance <= horizon - segment.start:
                panel = panel.split(horizon - segment.start)
            self._fit(in_logarithm, self._f, segment.start, panel, horizon)
            if panel.fit is None:
                panel.split(midpoint(arb(panel.low * panel.high).sqrt()))
        return panel

    def _place(self, x: Value) -> tuple[Segment, fmpq, fmpq | arb] | None:
        """The segment that certainly holds x, and the distance from its start: its centre, and as it is."""
        if isinstance(x, acb) and not (x.is_finite() and x.imag.is_zero()):
            return None
        index = bisect_left(self._starts, centre := rational(x)) - 1
        if index < 0:
            return None
        segment = self._segments[index]
        centre -= segment.start
        distance = centre if isinstance(x, fmpq) else x.real - segment.start
        is_sharp = isinstance(distance, fmpq) or distance.rel_accuracy_bits() >= SHARP_BITS
        return (
            (segment, centre, distance) if is_sharp and (segment.length is None or distance < segment.length) else None
        )

    def _fit(self, method: Method, f: Scoped, start: fmpq, panel: Panel, horizon: fmpq | None) -> None:
        scope = self._owner.sweeping(horizon)

        def sample(distance: fmpq) -> acb:
            try:
                return acb(f(start + distance, scope))
            except TooCloseError:
                return unknown()

        is_broad = self._is_broad(start + panel.low, start + panel.high)
        panel.take(method(sample, panel.low, panel.high) if is_broad else None)


def _octaves_around(distance: fmpq) -> tuple[int, int]:
    """Neighbours a, b among …, −16, −8, −4, −2, 0, 2, 4, 6, … with 2**a ≤ distance < 2**b."""
    p, q = int(distance.p), int(distance.q)
    octave = p.bit_length() - q.bit_length()
    octave -= p < q << octave if octave >= 0 else p << -octave < q
    if octave >= -2:
        return octave // 2 * 2, octave // 2 * 2 + 2
    depth = 1 << (-octave - 1).bit_length()
    return -depth, -depth // 2
