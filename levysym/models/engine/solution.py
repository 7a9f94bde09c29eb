"""The expected discounted pay along a track, as a function of the start."""

from collections.abc import Callable
from functools import cached_property, partial

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.models.engine.infinities import infinite_value
from levysym.models.engine.march import Curve
from levysym.models.engine.problem import Problem
from levysym.models.engine.track import Absorbing, Reflecting, at
from levysym.models.engine.working import Working
from levysym.models.record import is_recording

Branch = tuple[Boolean, Callable[[], Expr]]


class Solution(Problem):
    _may_start_beyond = False  # the top

    def formula(self, start: Expr) -> Expr:
        """V(start), with no free names."""
        return self.names.around(self.value(start))

    def value(self, start: Expr) -> Expr:
        bottom, top, pay = self.track.bottom, self.track.top, self.pay
        branches: list[Branch] = []
        self._may_start_beyond |= is_recording() and top is not None and self.case.knows(start > top.level) is not False
        if isinstance(top, Absorbing):
            branches.append((start >= top.level, lambda: at(pay.above, start)))
        if isinstance(top, Reflecting):
            branches.append((start > top.level, lambda: at(pay.above, start) + self._within(top.level)))
        if isinstance(bottom, Absorbing):
            branches.append((start < bottom.level, lambda: at(pay.below, start)))
        if isinstance(bottom, Reflecting):
            branches.append((start < bottom.level, lambda: at(pay.below, start) + self.value(bottom.level)))
        return self._chosen([*branches, (sp.true, lambda: self._within(start))])

    def density(self, y: Expr, start: Expr) -> Expr:
        """The density at y of the discounted time, on a track of one piece."""
        return self._completed(sp.oo, start, self.march.from_point(0, y))

    @cached_property
    def infinity(self) -> Expr | None:
        """The value, if it is infinite for the starts from which the path moves."""
        return infinite_value(self)

    def _within(self, start: Expr) -> Expr:
        """For a start between the ends. On an absorbing bottom, a path of unbounded variation stops at once."""
        bottom, branches = self.track.bottom, list[Branch]()
        is_a_jump_of_v = self.pay.creeping != 0 or self.infinity is not None or self.track.lowest == self.track.highest
        if isinstance(bottom, Absorbing) and is_a_jump_of_v:
            stops = sp.Eq(start, bottom.level) & sp.Eq(self.rest_time, 0)
            branches.append((stops, lambda: at(self.pay.below, bottom.level) + self.pay.creeping))
        if self.infinity is not None:
            return self._chosen([*branches, (sp.true, lambda: self.infinity)])
        branches += [(start <= joint, partial(self._up_to, joint, start)) for joint in self.march.joints]
        return self._chosen([*branches, (sp.true, partial(self._up_to, sp.oo, start))])

    def _up_to(self, joint: Expr, start: Expr) -> Expr:
        """H + C·w, on the stretch that ends at this joint."""
        if self._working is not None:
            return self._working.at_start(start, joint)
        value = at(self.particular.formula_up_to(joint), start)
        if self._constant != 0:
            value += self._constant * at(self.homogeneous.formula_up_to(joint), start)
        return value + self.against_remainder(partial(self._completed, joint, start))

    @cached_property
    def _constant(self) -> Expr:
        return self.constant(self.shortfall)

    @cached_property
    def _working(self) -> Working | None:
        """If a record is kept, and V is just H + C·w."""
        if not is_recording() or self.has_remainder:
            return None
        working = Working(self, self.homogeneous, self._constant, may_start_beyond=self._may_start_beyond)
        working.tell_the_expectation()
        return working

    def _completed(self, joint: Expr, start: Expr, curve: Curve) -> Expr:
        """The curve, plus the multiple of w with which it meets the top's condition for no pay."""
        constant = self.constant(-self.measured(curve))
        return at(curve.formula_up_to(joint) + constant * self.homogeneous.formula_up_to(joint), start)

    def _chosen(self, branches: list[Branch]) -> Expr:
        """The first formula whose condition holds. Those that cannot be reached are not made."""
        pairs = []
        for condition, formula in branches:
            answer = self.case.knows(condition)
            if answer is not False:
                pairs.append((formula(), sp.true if answer else condition))
            if answer:
                break
        return sp.Piecewise(*pairs)
