"""When the expected pay is infinite: because the path never ends, or because of what it earns far out."""

from dataclasses import replace

import sympy as sp
from sympy import Expr

from levysym.models.engine import tails
from levysym.models.engine.cases import UndefinedError
from levysym.models.engine.modes import Mode, modes_of
from levysym.models.engine.pieces import Piece
from levysym.models.engine.problem import Problem
from levysym.models.engine.tails import DOWN, UP
from levysym.models.engine.track import Absorbing, between


def infinite_value(problem: Problem) -> Expr | None:
    """`oo` or `-oo`, or None if the value is finite."""
    if (far_out := infinite_far_out(problem)) is not None or not _never_ends(problem):
        return far_out
    if problem.pay.below != 0 or problem.pay.above != 0:  # it is pushed again and again
        return sp.oo
    signs = frozenset().union(*(_signs_on(piece, problem) for piece in problem.pieces)) - {0}
    sign = (
        min(signs) if signs in ({1}, {-1}) and not problem.pay.source.has(sp.Eq) else problem.case.sign(problem.gain())
    )
    return _total(1, -1) if signs and not sign else _total(sign)


def infinite_far_out(problem: Problem) -> Expr | None:
    first, last, track, case = problem.pieces[0], problem.pieces[-1], problem.track, problem.case
    up = 0 if track.top else tails.infinite_sign(last, UP, case)
    down = problem.pay.infinite_jumps or (0 if track.bottom else tails.infinite_sign(first, DOWN, case))
    if not down and not all(tails.has_jump_mean(first.process, _lasting(m, problem), case) for m in problem.below):
        down = tails.sign_of_largest(problem.below if track.bottom else modes_of(first.source) or [], DOWN, case)
    return _total(up, down)


def _lasting(mode: Mode, problem: Problem) -> Mode:
    """A path that may stay far up for ever meets larger jumps, which takes one more moment."""
    stays_up = problem.march.is_open_above and problem.march.root == 0
    return replace(mode, degree=mode.degree + 1) if stays_up and mode.rate == 0 else mode


def _never_ends(problem: Problem) -> bool:
    """Whether the path is not killed, does not stop and does not escape. Then w is 1, and the top does not fix C."""
    bottom, top, pieces, case = problem.track.bottom, problem.track.top, problem.pieces, problem.case
    if isinstance(bottom, Absorbing) or isinstance(top, Absorbing) or any(piece.killing != 0 for piece in pieces):
        return False
    if top and case.holds(problem.while_resting(problem.pay.killing, sp.S.Zero) > 0):
        return False
    escapes_down = not bottom and tails.falls(pieces[0], case)
    return not (escapes_down or (not top and tails.rises(pieces[-1], case)))


def _signs_on(piece: Piece, problem: Problem) -> frozenset[int]:
    return problem.case.facts.plus(*between(piece.low, piece.high)).signs(piece.source + piece.remainder)


def _total(*signs: int) -> Expr | None:
    """The sum of infinite amounts with these signs, of which 0 is none."""
    if {1, -1} <= set(signs):
        raise UndefinedError(
            "The expectation does not exist: its positive part and its negative part are both infinite. "
            "Discount it, or take the parts one at a time."
        )
    return next((sign * sp.oo for sign in signs if sign), None)
