"""Carry a solution from the bottom up, through each change of the drift, the killing and the source."""

from dataclasses import dataclass, replace
from itertools import pairwise

import sympy as sp
from sympy import Expr

from levysym.calculus.causal import S, inverse
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh, generics
from levysym.calculus.where import Names
from levysym.models.engine import rational, waves
from levysym.models.engine.cases import Case
from levysym.models.engine.modes import Mode, modes_of, total
from levysym.models.engine.pieces import Piece, drift_gap
from levysym.models.engine.tails import falls, rises
from levysym.models.engine.track import Y, at
from levysym.models.record import is_recording


@dataclass(frozen=True)
class Curve:
    """A function of `Y`: `value` from `start` on, and below that the `earlier` formulas, each up to its level.

    `growth` is the weight of the term exp(ψ·Y) that it has far up, less a factor that all curves share.
    """

    value: Expr
    start: Expr
    growth: Expr = sp.S.Zero
    earlier: tuple[tuple[Expr, Expr], ...] = ()

    def then(self, level: Expr, value: Expr, growth: Expr) -> "Curve":
        return Curve(value, level, growth, (*self.earlier, (level, self.value)))

    def __add__(self, other: "Curve") -> "Curve":
        earlier = tuple((end, a + b) for (end, a), (_, b) in zip(self.earlier, other.earlier, strict=True))
        return Curve(self.value + other.value, self.start, self.growth + other.growth, earlier)

    def formula_up_to(self, level: Expr) -> Expr:
        """The formula just below one of the levels at which pieces meet."""
        return next((formula for end, formula in self.earlier if end == level), self.value)


class March:
    """The solutions on these pieces. All of them ignore the top."""

    def __init__(self, pieces: list[Piece], case: Case, names: Names) -> None:
        self.pieces, self.case, self.names = pieces, case, names
        self.is_open_below, self.is_open_above = pieces[0].low == -sp.oo, pieces[-1].high == sp.oo
        self.root = self.right_inverse(pieces[-1]) if self.is_open_above else sp.S.Zero
        # The levels at which a curve takes a new formula. A change of the source alone only adds a causal term.
        self.joints = [above.low for below, above in pairwise(pieces) if not below.moves_like(above)]
        if self.joints and self.is_open_below and self.joints[0] != pieces[0].high:
            self.joints.insert(0, pieces[0].high)
        self.reference = self.joints[-1] if self.joints else self.base

    def right_inverse(self, piece: Piece) -> Expr:
        """ψ(k). Under an open top it matters whether that is 0."""
        if piece.killing != 0:
            return piece.psi
        is_zero = not falls(piece, self.case) if self.is_open_above else self.case.knows(piece.mean_drift >= 0)
        return sp.S.Zero if is_zero else piece.psi

    def is_root(self, rate: Expr) -> bool:
        if rate == self.root or self.root == 0:
            return self.case.is_zero(rate - self.root)
        return bool(self.case.knows(rate > 0)) and self.case.is_zero(self.pieces[-1].excess(rate))

    # Where curves start.

    def from_scale(self, weight: Expr, order: int) -> Curve:
        """A multiple of W or W′, from the bottom."""
        piece = self.pieces[0]
        value, growth = weight * piece.W(Y - piece.low, order), weight * self.root**order * self._seen(piece.low)
        return self._upwards(Curve(value, piece.low, growth), 0, False)

    def from_values(self, below: list[Mode], with_sources: bool) -> Curve:
        """The solution that equals these modes below the bottom or, if that is open, on the lowest piece."""
        first = int(self.is_open_below)
        if first == len(self.pieces):
            return Curve(total(below, self.base), -sp.oo)
        piece = self.pieces[first]
        growth = sp.Add(*(self._numerator(mode, piece) for mode in below)) * self._seen(piece.low)
        if self.is_open_below and not self.joints:  # the modes go on as they are, with the source that they have
            curve, old = Curve(total(below, self.base), -sp.oo, growth), self.pieces[0].source
        else:
            value = sp.Add(*(waves.continued(mode, piece, Y - piece.low) for mode in below))
            curve, old = Curve(value, piece.low, growth, ((piece.low, total(below, piece.low)),) * first), sp.S.Zero
        curve = self._with_source(curve, piece, piece.source - old) if with_sources else curve
        return self._upwards(curve, first, with_sources)

    def from_point(self, index: int, y: Expr) -> Curve:
        """The solution with a unit source at the level y, which lies on the piece with this index."""
        piece = self.pieces[index]
        earlier = tuple((below.high, sp.S.Zero) for below in self.pieces[:index] if below.high in self.joints)
        return self._upwards(Curve(-piece.W(Y - y), y, -self._seen(y), earlier), index, False)

    def from_distant_point(self, y: Expr) -> Curve:
        """The same on an open lowest piece, less a multiple of exp(ψ·Y), so that it stays bounded as y falls."""
        piece = self.pieces[0]
        has_no_drift = piece.killing == 0 and not (rises(piece, self.case) or falls(piece, self.case))
        if has_no_drift or generics(piece.process):
            return self.from_point(0, y)
        psi = self.right_inverse(piece)
        pole = Mode(1 / piece.excess(psi, 1), 0, psi)
        rest = rational.without_root(piece, psi) if piece.is_rational else pole.weight / (S - psi) - 1 / piece.excess(S)
        curve = Curve(sp.Piecewise((pole.at(Y - y), y > Y), (inverse(rest, Y - y), True)), -sp.oo)
        if not self.joints:
            return curve
        # The numerator from the next level on, as a function of the distance to y, has a transform too.
        shifted = (self._numerator(pole, piece) - 1 - piece.excess(self.root) * rest) / (S - self.root)
        growth = inverse(shifted, piece.high - y) * self._seen(piece.high)
        above = Curve(inverse(rest, Y - y), piece.high, growth)
        return replace(
            carried := self._upwards(above, 0, False), earlier=((piece.high, curve.value), *carried.earlier[1:])
        )

    @property
    def base(self) -> Expr:
        """The level from which the modes at the bottom are measured."""
        if not self.is_open_below:
            return self.pieces[0].low
        return self.pieces[0 if self.joints or self.is_open_above else -1].high

    # How they go on.

    def _upwards(self, curve: Curve, index: int, with_sources: bool) -> Curve:
        for below, above in pairwise(self.pieces[index:]):
            old, new = (below.source, above.source) if with_sources else (sp.S.Zero, sp.S.Zero)
            if above.low in self.joints and self._restarts(below):
                curve, old = self._restarted(curve, below, above, old), sp.S.Zero
            elif above.low in self.joints:
                curve = self._glued(curve, below, above)
            curve = self._with_source(curve, above, new - old) if with_sources else curve
        return curve

    def _restarts(self, piece: Piece) -> bool:
        """A derivation stays in W if it has just one change to cross."""
        return piece.is_rational and not (is_recording() and len(self.joints) == 1)

    def _with_source(self, curve: Curve, piece: Piece, more: Expr) -> Curve:
        """The source is this much more from the start of the piece on."""
        return replace(
            curve, value=curve.value - _response(more, piece, piece.low), growth=curve.growth - self._earned(piece)
        )

    def _glued(self, curve: Curve, below: Piece, above: Piece) -> Curve:
        """The old curve fails the new equation by a source, and W ⋆ that source makes up for it."""
        level, faster = above.low, drift_gap(above.process, below.process)
        failure = (above.killing - below.killing) * curve.value - faster * curve.value.diff(Y)
        value = curve.value + _integral(above.W(Y - (y := fresh("y", failure))) * at(failure, y), y, level, Y)
        if not self.is_open_above:
            return curve.then(level, value, sp.S.Zero)
        # Dynkin's formula against exp(−ψ·Y) needs the curve on bounded ranges only, so nothing diverges.
        last = self.pieces[-1]
        mismatch = drift_gap(last.process, below.process) * self.root - last.killing + below.killing
        past = mismatch * self._all_seen(curve, y, level)
        return curve.then(level, value, curve.growth + past + faster * self._seen(level) * at(curve.value, level))

    def _restarted(self, curve: Curve, below: Piece, above: Piece, source: Expr) -> Curve:
        without_source = curve.value + _response(source, below, above.low)
        value, numerator = rational.restarted(without_source, below, above, self.root, self.names)
        return curve.then(above.low, value, numerator * self._seen(above.low))

    # The parts of `growth`.

    def _seen(self, level: Expr) -> Expr:
        """The growth of W from this level."""
        return sp.exp(-self.root * (level - self.reference)) if self.is_open_above else sp.S.Zero

    def _all_seen(self, curve: Curve, y: sp.Symbol, level: Expr) -> Expr:
        """The integral of the curve against `_seen`, from its start up to the level."""
        plain, swapped = [], []
        for term in sp.Add.make_args(curve.value):
            if (primitive := self._primitive(term)) is None:
                plain.append(term)
            else:
                swapped.append(at(primitive, level) - at(primitive, curve.start))
        return _integral(self._seen(y) * at(sp.Add(*plain), y), y, curve.start, level) + sp.Add(*swapped)

    def _primitive(self, term: Expr) -> Expr | None:
        """Of `_seen` times a term W ⋆ g. By Fubini it is `_seen` times (exp(ψ·) ⋆ W) ⋆ g, with one integral less."""
        weight, node = term.as_independent(Y, as_Add=False)
        if not isinstance(node, Integral) or node.high != Y:
            return None
        source, kernel = node.body.as_independent(Y, as_Add=False)
        lag = Y - node.variable
        piece = next((piece for piece in self.pieces if piece.low == node.low and kernel == piece.W(lag)), None)
        if piece is None:
            return None
        smoothed = waves.against_scale(Mode(sp.S.One, 0, self.root), piece, lag)
        return weight * self._seen(Y) * node.with_arg(0, smoothed * source)

    def _numerator(self, mode: Mode, piece: Piece) -> Expr:
        return (
            waves.numerator(mode, piece.process, self.root, self.is_root(mode.rate))
            if self.is_open_above
            else sp.S.Zero
        )

    def _earned(self, piece: Piece) -> Expr:
        """The integral of its source against `_seen`."""
        if not self.is_open_above:
            return sp.S.Zero
        tilted = (
            replace(mode, rate=sp.S.Zero if self.is_root(mode.rate) else mode.rate - self.root)
            for mode in modes_of(piece.source, piece.low) or ()
        )
        length = sp.oo if piece.high == sp.oo else piece.high - piece.low
        return sp.Add(*(mode.integral(length) for mode in tilted)) * self._seen(piece.low)


def _response(source: Expr, piece: Piece, origin: Expr) -> Expr:
    """W ⋆ the source from this origin on."""
    return sp.Add(*(waves.against_scale(mode, piece, Y - origin) for mode in modes_of(source, origin) or ()))


def _integral(body: Expr, y: sp.Symbol, low: Expr, high: Expr) -> Expr:
    """With the constant factor in front."""
    constant, rest = body.as_independent(y, as_Add=False)
    return constant * Integral(rest, y, low, high) if body != 0 else body
