"""The sum of an infinite series whose terms have a formula.

The survey finds each index at which a term has a peak or a factor switches. Between two of those the terms can only
fall and rise, so they are added from both sides until what is left between is negligible.
"""

import itertools
from collections import deque
from collections.abc import Iterable
from functools import lru_cache

import sympy as sp
from flint import acb, arb, ctx, fmpq
from sympy import Expr

from levysym.numerics.outline import SWITCHES, is_opaque, log_size, waves_in
from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import Scope, TooCloseError, tolerance, unknown, widened
from levysym.numerics.series import STEADY_TERMS, infinite_sum
from levysym.numerics.survey import Landmark, Survey
from levysym.numerics.tails import SlowTail

FEW_TERMS = 2**11  # a series that needs more is summed by its tail's formula, if it has one
MOST_TERMS = 2**17
FARTHEST_OCTAVE = 256


def series_of(body: Expr, k: sp.Symbol, first: int, kinks: Iterable[int], scope: Scope) -> acb:
    """The sum from `first` on. It is not finite if the series diverges, or if its tail cannot be told."""
    marks = [*_landmarks(body, k, first, scope), *(Landmark(fmpq(kink - first), fmpq(1)) for kink in kinks)]
    series = _Series(body, k, first, scope)
    anchors = sorted({0, *(int(mark.offset) + step for mark in marks for step in (0, 1))})
    if is_opaque(body, k):
        return series.with_nodes(anchors)
    for anchor in anchors:
        series.add(anchor)
    sharp = max((int(mark.offset) for mark in marks if mark.width < ctx.prec), default=0)
    needed = series.terms_needed(anchors[-1])
    if needed is None or needed > FEW_TERMS:
        tail = SlowTail.of(body, k, scope)
        if tail is not None:
            start = sharp + tail.head
            rest = tail.sum_from(first + start, tolerance() * series.largest)
            if rest.is_finite():
                return _Series(body, k, first, scope).up_to(start, [a for a in anchors if a < start]) + rest
    if needed is None or needed > MOST_TERMS:
        return unknown()
    end = anchors[-1] + needed
    return widened(series.up_to(end, anchors), series.beyond(end))


def _landmarks(body: Expr, k: sp.Symbol, first: int, scope: Scope) -> list[Landmark]:
    """An inversion asks for a series at hundreds of points of a line. Those of about one size share a survey."""

    def surveyed(_: Scope) -> list[Landmark]:
        return Survey(body, k, fmpq(first), None, scope, whole=True).landmarks()

    symbols = symbols_in(body) - {k}
    moving = [symbol for symbol in symbols if not scope(symbol).imag.contains(0)]
    if len(moving) != 1 or not isinstance(moving[0], sp.Dummy) or not scope(moving[0]).real > 0:
        return surveyed(scope)
    octave = int(float(abs(scope(moving[0])).log()) * 1.44)
    return scope.cached(("landmarks", body, first, octave), symbols - {*moving}, surveyed)


@lru_cache(maxsize=2000)
def envelope(expr: Expr, k: sp.Symbol) -> Expr:
    """A formula that is about as large, and does not vanish now and then. It is the same if nothing in it repeats."""
    if not _repeats(expr, k):
        return expr
    if expr.is_Mul:
        return sp.Mul(*(envelope(factor, k) for factor in expr.args))
    if expr.is_Add or isinstance(expr, (sp.Piecewise, sp.Min, sp.Max, sp.Abs)):
        parts = [value for value, _ in expr.args] if isinstance(expr, sp.Piecewise) else expr.args
        return sp.Add(*(sp.Abs(envelope(part, k), evaluate=False) for part in parts))
    if expr.is_Pow and expr.base == -1:
        return sp.S.One
    if expr.is_Pow and expr.exp.is_Rational and expr.exp > 0:
        return envelope(expr.base, k) ** expr.exp
    if isinstance(expr, sp.Mod):
        return expr.args[1]
    if isinstance(expr, (sp.sin, sp.cos)) and (expr.args[0] / k).has(k) and not expr.args[0].is_polynomial(k):
        return expr  # its argument may settle
    return sp.S.One if isinstance(expr, (sp.sin, sp.cos, sp.frac, *SWITCHES)) else expr


def _repeats(expr: Expr, k: sp.Symbol) -> bool:
    if k not in symbols_in(expr):
        return False
    signs = (part for part in expr.atoms(sp.Pow) if part.base == -1 and k in symbols_in(part))
    steps = (part for part in expr.atoms(sp.floor, sp.ceiling) if k in symbols_in(part))
    return bool(waves_in(expr, k) or any(signs) or (expr.has(sp.Piecewise, *SWITCHES) and any(steps)))


class _Series:
    """The terms that have been added so far, by their offset from the first index."""

    def __init__(self, body: Expr, k: sp.Symbol, first: int, scope: Scope) -> None:
        self.k, self.first, self.scope = k, first, scope
        self.envelope = envelope(body, k)
        self._term = scope.function(body, k)
        self._size = None if self.envelope == body else scope.function(self.envelope, k)
        self.sizes: dict[int, arb] = {}
        self.total, self.largest = acb(0), arb(0)

    def add(self, offset: int) -> arb:
        """Returns the size of the term."""
        if offset not in self.sizes:
            index = fmpq(self.first + offset)
            if not (value := self._term(index)).is_finite():
                raise TooCloseError
            self.total, self.largest = self.total + value, max(self.largest, value.abs_upper())
            self.sizes[offset] = (value if self._size is None else self._size(index)).abs_lower()
        return self.sizes[offset]

    def up_to(self, end: int, anchors: list[int]) -> acb:
        """The sum of the terms before `end`."""
        for anchor in anchors:
            self.add(anchor)
        error = arb(0)
        for low, high in itertools.pairwise([*anchors, end]):
            low, left = self._descend(range(low, high))
            high, right = self._descend(range(high - 1, low - 1, -1))
            error += max(0, high + 1 - low) * (left + right)
        return widened(self.total, error)

    def _descend(self, offsets: range) -> tuple[int, arb]:
        """Add terms until they are negligible. Returns the first offset that is left, and the size near it."""
        recent: deque[arb] = deque(maxlen=STEADY_TERMS)
        length = abs(offsets.stop - offsets.start)
        for count, offset in enumerate(offsets, 1):
            recent.append(self.add(offset))
            if count % STEADY_TERMS == 0 and max(recent) * (length - count) <= tolerance() * self.largest:
                return offset + offsets.step, max(recent)
            if count > MOST_TERMS:
                raise TooCloseError
        return offsets.stop, arb(0)

    def _log_size(self, offset: int) -> arb:
        return log_size(self.envelope, self.scope.bind(self.k, fmpq(self.first + offset)))

    def _blocks(self, start: int) -> Iterable[arb]:
        """The logarithm of a bound on each block of falling terms. Those whose size cannot be told are left out."""
        octaves = [0, 2, 4, 6, 9, 12, 16, 24, 32, 64, 128, FARTHEST_OCTAVE]
        for octave in octaves:
            distance = (2**octave - 1) * (1 + start // 64)
            if not (size := self._log_size(start + distance)).is_nan():
                yield size + arb(8 * (distance + 1 + start // 64)).log()

    def beyond(self, start: int) -> arb:
        """An estimate of the terms from here on, which fall. It is not finite if they fall too slowly."""
        blocks = list(self._blocks(start))
        if len(blocks) > 1 and blocks[-1] > blocks[-2] - 1:
            return arb.nan()
        return sum((_exp(block) for block in blocks), start=tolerance() * self.largest * STEADY_TERMS).upper()

    def terms_needed(self, start: int) -> int | None:
        """About how many terms from here on count. None if that is no number of terms that could be added."""
        count = 2 * STEADY_TERMS
        while count <= MOST_TERMS:
            sizes = [self._log_size(start + count + step) for step in range(2)]
            size = max((_exp(size) for size in sizes if not size.is_nan()), default=None)
            if size is None:
                size = self._term(fmpq(self.first + start + count)).abs_lower()
            if size * (start + count) <= tolerance() * self.largest:
                return count if self.beyond(start + count) <= 2**16 * tolerance() * self.largest else None
            self.largest = max(self.largest, size) if self.largest == 0 else self.largest
            count += count // 2
        return None

    def with_nodes(self, anchors: list[int]) -> acb:
        """Far terms are costly, so after the last anchor the series is followed until it has settled."""
        anchors = [anchor for anchor in anchors if anchor < FEW_TERMS or not self._is_damped(anchor)]
        start = anchors[-1]
        head = self.up_to(start, anchors[:-1]) if start else acb(0)
        return head + infinite_sum(lambda offset: self._term(fmpq(self.first + start + offset)))

    def _is_damped(self, offset: int) -> bool:
        """Whether the factors that are no nodes have made the terms negligible long before this offset."""
        plain = sp.Mul(*(factor for factor in sp.Mul.make_args(self.envelope) if not is_opaque(factor, self.k)))
        sizes = [log_size(plain, self.scope.bind(self.k, fmpq(self.first + place))) for place in (1, offset)]
        return bool(sizes[1] < sizes[0] - 4 * ctx.prec)


def _exp(size: arb) -> arb:
    """An upper bound, from a logarithm that may be out of range."""
    return arb(0) if size < -(2**60) else size.upper().exp().upper()
