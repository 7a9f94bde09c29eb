"""V = H + C·w. Both H and w meet the condition at the bottom, w with no pay, and the top gives the constant C."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.normal import refined
from levysym.calculus.causal import from_left
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh
from levysym.calculus.where import Names
from levysym.models import identities
from levysym.models.engine import tails, waves
from levysym.models.engine.cases import Case
from levysym.models.engine.march import Curve, March
from levysym.models.engine.modes import Mode, modes_of
from levysym.models.engine.pieces import Piece, pieces_of
from levysym.models.engine.tails import DOWN, UP
from levysym.models.engine.track import Absorbing, Pay, Reflecting, Track, Y, at
from levysym.models.identities import Identity
from levysym.models.record import in_case, is_recording
from levysym.processes.exponent import Gaussian
from levysym.processes.scale import ScaleW


class Solution:
    """The expected discounted pay along a track, as a function of the start. Its formulas may hold `names`."""

    def __init__(self, track: Track, pay: Pay, case: Case, names: Names | None = None) -> None:
        self.track, self.pay, self.case, self.names = track, pay, case, names or Names()
        self.pieces = pieces_of(track, pay, case)
        self.march = March(self.pieces, case, self.names)

    def formula(self, start: Expr) -> Expr:
        """V(start), with no free names."""
        return self.names.around(self.value(start))

    def formula_with(self, start: Expr, infinity: Expr) -> Expr:
        """The same, if the value is known to be this infinity for the starts from which the path moves."""
        self.infinity = infinity
        return self.formula(start)

    def value(self, start: Expr) -> Expr:
        bottom, top, pay = self.track.bottom, self.track.top, self.pay
        cases = []
        if isinstance(top, Absorbing):
            cases.append((start >= top.level, lambda: at(pay.above, start)))
        if isinstance(top, Reflecting):
            cases.append((start > top.level, lambda: at(pay.above, start) + self._within(top.level)))
        if isinstance(bottom, Absorbing):
            cases.append((start < bottom.level, lambda: at(pay.below, start)))
        if isinstance(bottom, Reflecting):
            cases.append((start < bottom.level, lambda: at(pay.below, start) + self._within(bottom.level)))
        return self._chosen([*cases, (sp.true, lambda: self._within(start))])

    def _within(self, start: Expr) -> Expr:
        """For a start between the ends. On the bottom, a path of unbounded variation stops at once."""
        bottom, cases = self.track.bottom, []
        differs = self.pay.creeping != 0 or self.infinity is not None or self.track.lowest == self.track.highest
        if isinstance(bottom, Absorbing) and differs:
            stops = sp.Eq(start, bottom.level) & sp.Eq(self._rest_time, 0)
            cases.append((stops, lambda: at(self.pay.below, bottom.level) + self.pay.creeping))
        return self._chosen([*cases, (sp.true, lambda: self._inside(start))])

    def _inside(self, start: Expr) -> Expr:
        if self.infinity is not None:
            return self.infinity
        ends = [*self.march.joints, sp.oo]
        return self._chosen(
            [(start <= end if end != sp.oo else sp.true, lambda e=end: self._up_to(e, start)) for end in ends]
        )

    def _up_to(self, end: Expr, start: Expr) -> Expr:
        """The formula on the stretch that ends at this joint."""
        spread = (
            self._against_remainder(index, lambda y, i=index: self._green(i, y, end, start, bounded=True))
            for index in range(len(self.pieces))
        )
        return self._completed(self.particular, self._shortfall, end, start) + sp.Add(*spread)

    def _chosen(self, cases: list[tuple[Boolean, Callable[[], Expr]]]) -> Expr:
        """The first formula whose condition holds. Those that cannot be reached are not made."""
        branches = []
        for condition, formula in cases:
            answer = self.case.knows(condition)
            if answer is not False:
                branches.append((formula(), sp.true if answer else condition))
            if answer:
                break
        return sp.Piecewise(*branches)

    # The two solutions from the bottom.

    @cached_property
    def homogeneous(self) -> Curve:
        """w: W above an absorbing bottom, Z above a reflecting one, and exp(ψ·Y) towards an open one."""
        if isinstance(self.track.bottom, Absorbing):
            curve = self.march.from_scale(sp.S.One, 0)
        else:
            rate = sp.S.Zero if self.track.bottom else self.march.right_inverse(self.pieces[0])
            curve = self.march.from_values([Mode(sp.S.One, 0, rate)], with_sources=False)
        return self._recorded(curve, "the solution with no pay", "w")

    @cached_property
    def particular(self) -> Curve:
        """H: one solution with the source and the pay at the bottom."""
        curve = self.march.from_values(self._below, with_sources=True)
        if self.pay.creeping != 0:
            variance = closed_form(Gaussian(self.pieces[0].process), self.case.facts)
            curve = _added(curve, self.march.from_scale(self.pay.creeping * variance / 2, 1))
        return self._recorded(curve, "a solution with the pay, whatever the top", "H")

    @cached_property
    def _below(self) -> list[Mode]:
        if self.track.bottom:
            return modes_of(self.pay.below, self.march.base) or []
        sources = modes_of(self.pieces[0].source, self.march.base) or []
        return [mode for source in sources for mode in waves.particular(source, self.pieces[0], self.case)]

    # The condition at the top.

    @cached_property
    def _rest_time(self) -> Expr:
        """The time that the path rests on a reflecting top for each unit of push: W(0), which is 1/drift or 0."""
        return closed_form(ScaleW(sp.S.Zero, 0, False, self.pieces[-1].process, 0), self.case.facts)

    def _on_the_top(self, formula: Expr, just_below: Expr) -> Expr:
        """What a rate adds for each unit of push, by being different where the path rests."""
        level = self.track.highest
        return self._rest_time * (refined(at(formula, level), self.case.facts) - at(just_below, level))

    def _measured(self, curve: Curve, is_homogeneous: bool = False) -> Expr:
        """What the top fixes: the value, the slope, or the growth."""
        top = self.track.top
        if top is None:
            return curve.growth
        if isinstance(top, Absorbing):
            return at(curve.value, top.level)
        slope = curve.value.diff(Y)
        slope = from_left(slope, Y) if is_homogeneous and self.track.stops_on_landing else slope
        return at(slope + self._on_the_top(self.pay.killing, self.pieces[-1].killing) * curve.value, top.level)

    @cached_property
    def _shortfall(self) -> Expr:
        """What the top asks for, less what H has. The remainder of the source counts only where the path rests."""
        top, above = self.track.top, self.pay.above
        if isinstance(top, Reflecting):
            wanted = at(above.diff(Y), top.level) + self._on_the_top(self.pay.source, self.pieces[-1].source)
        else:
            wanted = at(above, top.level) if top else sp.S.Zero
        shortfall = wanted - self._measured(self.particular)
        return sp.S.Zero if top is None and len(self.march.joints) < 2 and self.case.is_zero(shortfall) else shortfall

    def _completed(self, curve: Curve, shortfall: Expr, end: Expr, start: Expr) -> Expr:
        """The curve plus the multiple of w that makes up for its shortfall at the top."""
        own = at(curve.formula_up_to(end), start)
        if shortfall == 0:
            return own
        constant = shortfall / self._measured(self.homogeneous, is_homogeneous=True)
        if curve is self.particular:
            self._record(identities.DYNKIN, f"the constant in V = H + C·w, from {self._top_condition}", "C", constant)
        return own + constant * at(self.homogeneous.formula_up_to(end), start)

    @property
    def _top_condition(self) -> str:
        if self.track.top is None:
            return "the growth that V cannot have"
        return "the value where the path stops" if isinstance(self.track.top, Absorbing) else "the slope at the barrier"

    # Sources that are no exponential polynomials, and the time spent at a level.

    def _from_point(self, index: int, y: Expr, bounded: bool) -> Curve:
        is_distant = bounded and self.pieces[index].low == -sp.oo
        return self.march.from_distant_point(y) if is_distant else self.march.from_point(index, y)

    def _green(self, index: int, y: Expr, end: Expr, start: Expr, bounded: bool = False) -> Expr:
        curve = self._from_point(index, y, bounded)
        return self._completed(curve, -self._measured(curve), end, start)

    def _against_remainder(self, index: int, density: Callable[[Expr], Expr]) -> Expr:
        piece = self.pieces[index]
        if piece.remainder == 0:
            return sp.S.Zero
        y = fresh("u", piece.remainder)
        return Integral(at(piece.remainder, y) * self.names.around(density(y)), y, piece.low, piece.high)

    def density(self, y: Expr, start: Expr) -> Expr:
        """The density at y of the discounted time, on a track of one piece."""
        return self._green(0, y, sp.oo, start)

    # A path that never ends.

    @cached_property
    def never_ends(self) -> bool:
        """Whether the path is not killed, does not stop and does not escape. Then w is 1, and C is not fixed."""
        bottom, top = self.track.bottom, self.track.top
        if isinstance(bottom, Absorbing) or isinstance(top, Absorbing) or any(p.killing != 0 for p in self.pieces):
            return False
        if top and self.case.holds(self._on_the_top(self.pay.killing, sp.S.Zero) > 0):
            return False
        escapes_down = not bottom and tails.falls(self.pieces[0], self.case)
        return not (escapes_down or (not top and tails.rises(self.pieces[-1], self.case)))

    def gain(self) -> Expr:
        """For a path that never ends: its pay in a cycle, times a factor that does not depend on the pay."""
        if self._infinite_tails is not None:
            return self._infinite_tails
        spread = (
            self._against_remainder(index, lambda y, i=index: self.gain_at(i, y, bounded=True))
            for index in range(len(self.pieces))
        )
        return self._shortfall + sp.Add(*spread)

    def gain_at(self, index: int, y: Expr, bounded: bool = False) -> Expr:
        """The `gain` of a unit source at the level y, on the piece with this index."""
        return -self._measured(self._from_point(index, y, bounded))

    @cached_property
    def infinity(self) -> Expr | None:
        """The value, if it is infinite for the starts from which the path moves."""
        if self._infinite_tails is not None or not self.never_ends:
            return self._infinite_tails
        signs = frozenset().union(*map(self._signs_on, self.pieces)) - {0}
        has_pushes = self.pay.below != 0 or self.pay.above != 0
        sign = 1 if has_pushes else min(signs) if len(signs) == 1 else self.case.sign(self.names.around(self.gain()))
        if sign == 0 and signs:
            tails.infinity(1, -1)
        return tails.infinity(sign)

    def _signs_on(self, piece: Piece) -> frozenset[int]:
        inside = (c for c in (piece.low < Y, piece.high > Y) if not c.has(sp.oo, -sp.oo))
        return self.case.facts.plus(*inside).signs(piece.source + piece.remainder)

    @cached_property
    def _infinite_tails(self) -> Expr | None:
        """The value, if what the path earns far out is infinite."""
        first, last, case = self.pieces[0], self.pieces[-1], self.case
        up = 0 if self.track.top else tails.infinite_sign(last, UP, case)
        down = 0 if self.track.bottom else tails.infinite_sign(first, DOWN, case)
        if not down and not all(tails.has_jump_mean(first.process, self._lasting(m), case) for m in self._below):
            data = self._below if self.track.bottom else modes_of(first.source) or []
            down = tails.sign_of_largest(data, DOWN, case)
        return tails.infinity(up, down)

    def _lasting(self, mode: Mode) -> Mode:
        """A path that may stay far up for ever meets larger jumps, which takes one more moment."""
        stays_up = self.march.is_open_above and self.march.root == 0
        return replace(mode, degree=mode.degree + 1) if stays_up and mode.rate == 0 else mode

    # The record.

    def _recorded(self, curve: Curve, label: str, letter: str) -> Curve:
        if is_recording():
            low = self.track.lowest
            for number, (high, formula) in enumerate([*curve.earlier, (self.track.highest, curve.value)]):
                identity = identities.DYNKIN if number else identities.SCALE
                index = f"_{{{number}}}" * bool(curve.earlier)
                inside = (c.xreplace({Y: self.track.sign * Y}) for c in (low < Y, high > Y) if not c.has(sp.oo, -sp.oo))
                with in_case(tuple(inside)):
                    if formula != 0:
                        self._record(identity, label + ", continued" * bool(number), f"{letter}{index}(x)", formula)
                low = high
        return curve

    def _record(self, identity: Identity, label: str, symbol: str, formula: Expr) -> None:
        if is_recording():
            identity.gives(label, symbol, at(self.names.around(formula), self.track.sign * Y))


def _added(first: Curve, second: Curve) -> Curve:
    earlier = tuple((end, a + b) for (end, a), (_, b) in zip(first.earlier, second.earlier, strict=True))
    return Curve(first.value + second.value, first.start, first.growth + second.growth, earlier)
