"""The range of a path, cut where its drift, its killing or its source changes."""

from dataclasses import dataclass, replace
from functools import cmp_to_key
from itertools import pairwise

import sympy as sp
from sympy import Expr

from levysym.algebra.fractions import is_rational
from levysym.algebra.normal import normal
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.errors import LimitError, ParameterError
from levysym.models.engine.cases import Case
from levysym.models.engine.modes import modes_of
from levysym.models.engine.steps import on_a_side, switches
from levysym.models.engine.track import Pay, Track, Y, between
from levysym.models.model import slope
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.scale import ScaleW

MOST_NESTED_CHANGES = 6  # of the drift or the killing, unless the exponent is rational


@dataclass(frozen=True)
class Piece:
    """On it, (𝓐 − killing)V + source + remainder = 0. The source is an exponential polynomial in `Y`."""

    low: Expr
    high: Expr
    process: LevyProcess
    killing: Expr
    source: Expr
    remainder: Expr

    def W(self, x: Expr, order: int = 0) -> Expr:
        return ScaleW(x, order, False, self.process, self.killing)

    def excess(self, s: Expr, order: int = 0) -> Expr:
        """φ(s) − killing, or its derivative."""
        return Exponent(self.process, s, order) - (0 if order else self.killing)

    @property
    def psi(self) -> Expr:
        return RightInverse(self.process, self.killing)

    @property
    def mean_drift(self) -> Expr:
        return slope(self.process)

    @property
    def is_rational(self) -> bool:
        return is_rational(self.excess(S), S)

    def moves_like(self, other: "Piece") -> bool:
        return self.process == other.process and self.killing == other.killing


def drift_gap(first: LevyProcess, second: LevyProcess) -> Expr:
    """How much faster a path rises under the first than under the second."""
    return sp.S.Zero if first == second else normal((Exponent(first, S, 0) - Exponent(second, S, 0)) / S)


def pieces_of(track: Track, pay: Pay, case: Case) -> list[Piece]:
    """From the bottom up. A range that is open at both ends is cut at least once."""
    killing_turns, source_turns = switches(pay.killing, Y), switches(pay.source, Y)

    def order(first: Expr, second: Expr) -> int:
        return -1 if case.holds(first < second) else 1

    levels = list(dict.fromkeys([*track.levels, *killing_turns.values(), *source_turns.values()]))
    beneath = {level for level in levels if track.bottom and case.holds(level <= track.lowest)}
    within = (
        level for level in levels if level not in beneath and not (track.top and case.holds(level >= track.highest))
    )
    cuts = sorted(within, key=cmp_to_key(order))
    processes, passed, pieces = _with_equal_ones_alike(track.processes), set(beneath), list[Piece]()
    for low, high in pairwise([track.lowest, *cuts, track.highest]):
        if low in cuts:
            passed.add(low)
        killing, source = (
            on_a_side(formula, Y, {relation: level in passed for relation, level in turns.items()}, case)
            for formula, turns in ((pay.killing, killing_turns), (pay.source, source_turns))
        )
        if low in cuts and high in cuts and case.knows(sp.Eq(low, high)):
            continue
        low = pieces[-1].high if pieces else low  # one level may be written in two ways
        piece = _piece(low, high, processes[len(passed.intersection(track.levels))], killing, source, case)
        if pieces and replace(pieces[-1], low=low, high=high) == piece:
            piece = replace(piece, low=pieces.pop().low)
        pieces.append(piece)
    if len(pieces) == 1 and not (track.bottom or track.top):
        return [replace(pieces[0], high=sp.S.Zero), replace(pieces[0], low=sp.S.Zero)]
    _require_few_changes(pieces)
    return pieces


def _piece(low: Expr, high: Expr, process: LevyProcess, killing: Expr, source: Expr, case: Case) -> Piece:
    if killing is sp.nan or source is sp.nan:
        raise ParameterError("A Piecewise has no value at some levels that the path reaches. End it with (0, True).")
    if modes_of(source) is None:
        source = closed_form(source, case.facts.plus(*between(low, high)))
    if modes_of(source) is None:
        return Piece(low, high, process, killing, sp.S.Zero, source)
    return Piece(low, high, process, killing, source, sp.S.Zero)


def _with_equal_ones_alike(processes: tuple[LevyProcess, ...]) -> list[LevyProcess]:
    first: dict[Expr, LevyProcess] = {}
    return [first.setdefault(drift_gap(process, processes[0]), process) for process in processes]


def _require_few_changes(pieces: list[Piece]) -> None:
    changes = sum(not below.moves_like(above) for below, above in pairwise(pieces))
    if changes > MOST_NESTED_CHANGES and not pieces[0].is_rational:
        raise LimitError(
            f"The drift or the discount rate changes at {changes} levels, and each nests one more integral. The limit "
            f"is {MOST_NESTED_CHANGES}, unless the jumps are of phase type. Use such jumps, or ls.simulate."
        )
