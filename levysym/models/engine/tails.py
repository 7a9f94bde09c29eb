"""Whether a pay has a finite expectation, where the path can go far."""

from contextlib import suppress
from functools import cmp_to_key

import sympy as sp

from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import Node, generics
from levysym.models.engine.cases import Case
from levysym.models.engine.modes import Mode, modes_of
from levysym.models.engine.pieces import Piece
from levysym.models.engine.track import at
from levysym.models.model import has_moment, positive_condition
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent

UP, DOWN = 1, -1


def rises(piece: Piece, case: Case) -> bool:
    """Whether its mean drift is strictly upwards."""
    return case.holds(positive_condition(piece.mean_drift))


def falls(piece: Piece, case: Case) -> bool:
    return not case.holds(positive_condition(piece.mean_drift, or_zero=True))


def lingers(piece: Piece, direction: int, case: Case) -> bool:
    """Whether the expected discounted time on this unbounded piece is infinite."""
    return piece.killing == 0 and not (falls(piece, case) if direction == UP else rises(piece, case))


def has_jump_mean(process: LevyProcess, mode: Mode, case: Case) -> bool:
    """Whether the mode has a finite mean over the jumps, which point down."""
    if case.is_zero(mode.rate):
        return mode.degree == 0 or case.holds(has_moment(process, mode.degree))
    if generics(process) or case.holds(mode.rate > 0):
        return True
    decay = closed_form(process.decay, case.facts)
    if decay == sp.oo or case.holds(-mode.rate < decay):
        return True
    if not case.is_zero(mode.rate + decay):
        return False
    return not closed_form(Exponent(process, -decay, mode.degree), case.facts).has(sp.oo, -sp.oo, sp.zoo, sp.nan)


def _is_summable(mode: Mode, piece: Piece, direction: int, case: Case) -> bool:
    """Whether the mode, as a source on this unbounded piece, earns a finite amount."""
    growth = direction * case.sign(mode.rate)
    if growth < 0:
        return True
    if direction == DOWN:
        # Without killing, the time that it takes to come back from a jump adds one power.
        lasting = Mode(mode.weight, mode.degree + (growth == 0 and piece.killing == 0), mode.rate)
        if not has_jump_mean(piece.process, lasting, case):
            return False
    return not lingers(piece, direction, case) if growth == 0 else case.holds(piece.excess(mode.rate) < 0)


def sign_of_largest(modes: list[Mode], direction: int, case: Case) -> int:
    """The sign of their sum, far out in this direction."""

    def order(first: Mode, second: Mode) -> int:
        return direction * case.sign(second.rate - first.rate) or second.degree - first.degree

    signs = (case.sign(mode.weight) * direction**mode.degree for mode in sorted(modes, key=cmp_to_key(order)))
    return next(filter(None, signs), 0)


def infinite_sign(piece: Piece, direction: int, case: Case) -> int:
    """The sign of the infinite amount that the source earns on this unbounded piece, or 0 if it is finite."""
    modes = [*(modes_of(piece.source) or ()), *_growth_of(piece, direction, case)]
    return sign_of_largest([m for m in modes if not _is_summable(m, piece, direction, case)], direction, case)


def _growth_of(piece: Piece, direction: int, case: Case) -> list[Mode]:
    """A mode that earns an infinite amount only if the remainder does, if SymPy finds one."""
    far = sp.Dummy(positive=True)
    value = at(piece.remainder, direction * far)
    if value.free_symbols != {far} or value.has(Node, sp.Piecewise, sp.floor, sp.ceiling):
        return []
    with suppress(NotImplementedError, ValueError, sp.PoleError):
        lead = sp.limit(far * value, far, sp.oo)
        if lead.is_extended_positive or lead.is_extended_negative:
            sign = sp.sign(lead)
            rate = sp.limit(sp.log(sign * value) / far, far, sp.oo)
            if rate == 0:
                return [Mode(sign, 0, rate)] if lingers(piece, direction, case) else []
            if rate.is_extended_positive:
                return [Mode(sign, 0, direction * sp.Min(rate * sp.Rational(999_999, 10**6), 10**6))]
    return []
