"""The parts of V = H + C·w. Both H and w meet the condition at the bottom, w with no pay, and the top gives C."""

from collections.abc import Callable
from functools import cached_property

import sympy as sp
from sympy import Expr

from levysym.algebra.normal import refined
from levysym.calculus.causal import from_left
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh
from levysym.calculus.where import Names
from levysym.models.engine import waves
from levysym.models.engine.cases import Case
from levysym.models.engine.march import Curve, March
from levysym.models.engine.modes import Mode, modes_of
from levysym.models.engine.pieces import pieces_of
from levysym.models.engine.track import Absorbing, Pay, Reflecting, Track, Y, at
from levysym.processes.exponent import Gaussian
from levysym.processes.scale import ScaleW


class Problem:
    """A pay along a track, in one case. Its formulas may hold `names`."""

    def __init__(self, track: Track, pay: Pay, case: Case, names: Names | None = None) -> None:
        self.track, self.pay, self.case, self.names = track, pay, case, names or Names()
        self.pieces = pieces_of(track, pay, case)
        self.march = March(self.pieces, case, self.names)

    # The bottom.

    @cached_property
    def homogeneous(self) -> Curve:
        """w: W above an absorbing bottom, Z above a reflecting one, and exp(ψ·Y) towards an open one."""
        if isinstance(self.track.bottom, Absorbing):
            return self.march.from_scale(sp.S.One, 0)
        rate = sp.S.Zero if self.track.bottom else self.march.right_inverse(self.pieces[0])
        return self.march.from_values([Mode(sp.S.One, 0, rate)], with_sources=False)

    @cached_property
    def particular(self) -> Curve:
        """H: one solution with the source and the pay at the bottom."""
        curve = self.march.from_values(self.below, with_sources=True)
        if self.pay.creeping != 0:
            variance = closed_form(Gaussian(self.pieces[0].process), self.case.facts)
            curve += self.march.from_scale(self.pay.creeping * variance / 2, 1)
        return curve

    @cached_property
    def below(self) -> list[Mode]:
        """H below the bottom or, if that is open, on the lowest piece."""
        if self.track.bottom:
            return modes_of(self.pay.below, self.march.base) or []
        sources = modes_of(self.pieces[0].source, self.march.base) or []
        return [mode for source in sources for mode in waves.particular(source, self.pieces[0], self.case)]

    # The top.

    @cached_property
    def rest_time(self) -> Expr:
        """The time that the path rests on a reflecting top for each unit of push: W(0), which is 1/drift or 0."""
        return closed_form(ScaleW(sp.S.Zero, 0, False, self.pieces[-1].process, 0), self.case.facts)

    def while_resting(self, rate: Expr, just_below: Expr) -> Expr:
        """What a rate adds for each unit of push, by being different where the path rests."""
        level = self.track.highest
        return self.rest_time * (refined(at(rate, level), self.case.facts) - at(just_below, level))

    def measured(self, curve: Curve, is_from_left: bool = False) -> Expr:
        """What the top fixes: the value, the slope, or the growth."""
        top = self.track.top
        if top is None:
            return curve.growth
        if isinstance(top, Absorbing):
            return at(curve.value, top.level)
        slope = from_left(curve.value.diff(Y), Y) if is_from_left else curve.value.diff(Y)
        return at(slope + self.while_resting(self.pay.killing, self.pieces[-1].killing) * curve.value, top.level)

    @property
    def wanted(self) -> Expr:
        """What the top asks for. The remainder of the source counts only where the path rests."""
        top, above = self.track.top, self.pay.above
        if isinstance(top, Reflecting):
            return at(above.diff(Y), top.level) + self.while_resting(self.pay.source, self.pieces[-1].source)
        return at(above, top.level) if top else sp.S.Zero

    @cached_property
    def shortfall(self) -> Expr:
        """That, less what H has."""
        shortfall, is_open = self.wanted - self.measured(self.particular), self.track.top is None
        return sp.S.Zero if is_open and len(self.march.joints) < 2 and self.case.is_zero(shortfall) else shortfall

    def constant(self, shortfall: Expr) -> Expr:
        """The multiple of w that makes up for a shortfall.

        Where W has a kink, a jump from the top can land exactly on the bottom. It stops the path if W′ is taken from
        the left, and goes on if it is taken from the right.
        """
        return shortfall and shortfall / self.measured(self.homogeneous, self.track.stops_on_landing)

    # Sources that are no exponential polynomials.

    @property
    def has_remainder(self) -> bool:
        return any(piece.remainder != 0 for piece in self.pieces)

    def against_remainder(self, response: Callable[[Curve], Expr]) -> Expr:
        """The integral over y of the remainder of the source, times the response to a unit source at y."""
        total = sp.S.Zero
        for index, piece in enumerate(self.pieces):
            if piece.remainder != 0:
                y = fresh("v", piece.remainder)
                curve = self.march.from_distant_point(y) if piece.low == -sp.oo else self.march.from_point(index, y)
                total += Integral(at(piece.remainder, y) * self.names.around(response(curve)), y, piece.low, piece.high)
        return total

    def gain(self) -> Expr:
        """For a path that never ends: its pay in a cycle, times a factor that does not depend on the pay."""
        return self.names.around(self.shortfall) - self.against_remainder(self.measured)
