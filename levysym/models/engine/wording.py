"""What a path earns along a track, in words. All levels are turned back into the user's."""

import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from levysym.calculus.quantity import UnlessZero, Words
from levysym.models.engine.track import Absorbing, End, Pay, Track, Y, at

PLACES = {"<": "below", "<=": "at or below", ">": "above", ">=": "at or above", "==": "at"}


def pay_in_words(track: Track, pay: Pay) -> Words:
    """As in "time at or below x, plus the push at 0"."""
    source = at(pay.source, track.sign * Y)
    parts = [_earned(rate, place) for rate, place in _by_place(source) if rate != 0]
    for end, value, outwards in ((track.bottom, pay.below, -1), (track.top, pay.above, 1)):
        if end is not None and value != 0:
            parts.append(_at_an_end(track, end, value, outwards))
    if pay.creeping != 0:
        parts.append(Words("pay #1 for creeping to #2", pay.creeping, track.sign * track.lowest))
    return Words.listing(parts or [Words("pay")], " and the ")


def discount_in_words(track: Track, pay: Pay) -> Words:
    """As in ", discounted at rate q", or nothing."""
    rates = _by_place(at(pay.killing, track.sign * Y))
    listed = Words.listing([Words("#1#2", rate, place) for rate, place in rates])
    return UnlessZero(pay.killing, Words(", discounted at rate #1", listed))


def beyond_the_bottom(track: Track, pay: Pay, function: Basic) -> Words:
    """What the solution is on the side to which the path jumps."""
    side, value = "below" if track.sign > 0 else "above", at(pay.below, track.sign * Y)
    if track.bottom is None:
        return Words(f"Far {side}, #1 grows no faster than it must.", function)
    level = track.sign * track.lowest
    if isinstance(track.bottom, Absorbing):
        return Words(f"{side.capitalize()} #1, #2 is #3.", level, function, value)
    if value == 0:
        return Words(f"{side.capitalize()} #1, #2 is constant.", level, function)
    return Words(f"{side.capitalize()} #1, #2 is #3 up to a constant.", level, function, value)


def stopping_in_words(track: Track, pay: Pay) -> Words:
    """As in " until the path passes 0", for the ends at which it stops and that the pay does not mention."""
    ends = ((track.bottom, pay.below), (track.top, pay.above))
    levels = [track.sign * end.level for end, value in ends if isinstance(end, Absorbing) and value == 0]
    verb = "reaches" if track.stops_on_landing else "passes"
    return Words(f" until the path {verb} #1", Words.listing(levels, " or ")) if levels else Words("")


def _earned(rate: Expr, place: Words) -> Words:
    if rate == 1:
        return Words("time#1", place)
    return Words("pay at rate #1#2#3", rate, Words(" at level #1", Y) if rate.has(Y) else Words(""), place)


def _at_an_end(track: Track, end: End, value: Expr, outwards: int) -> Words:
    level, side = track.sign * end.level, "above" if outwards * track.sign > 0 else "below"
    if isinstance(end, Absorbing):
        return Words(f"pay of #1 on stopping {side} #2", at(value, track.sign * Y), level)
    if sp.expand(value - outwards * (Y - end.level)) == 0:
        return Words("push at #1", level)
    return Words(f"pay #1 for a push from {side} #2", at(value, track.sign * Y), level)


def _by_place(rate: Expr) -> list[tuple[Expr, Words]]:
    folded = sp.piecewise_fold(rate)
    if not isinstance(folded, sp.Piecewise):
        return [(rate, Words(""))]
    return [(value, _place(condition)) for value, condition in folded.args]


def _place(condition: Boolean) -> Words:
    if condition == sp.true:
        return Words(" elsewhere")
    if condition.is_Relational and condition.rel_op in PLACES:
        gap: Basic = condition.lhs - condition.rhs
        if (slope := gap.diff(Y)) in (1, -1):
            relation = condition if slope == 1 else condition.reversed
            return Words(f" {PLACES[relation.rel_op]} #1", sp.expand_mul(-slope * at(gap, sp.S.Zero)))
    return Words(" where #1", condition)
