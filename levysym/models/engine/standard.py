"""The problems that queues pose again and again. Each is solved once, for a generic process and symbolic levels."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.calculus.causal import Causal, from_right
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral
from levysym.calculus.node import fresh
from levysym.models.engine.cases import Case
from levysym.models.engine.problem import Problem
from levysym.models.engine.solution import Solution
from levysym.models.engine.steady import long_run_density, long_run_mean
from levysym.models.engine.track import Absorbing, End, Pay, Reflecting, Track, Y, at
from levysym.models.record import Letter, is_recording, is_the_example, letter, record, recording, unrecorded
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent
from levysym.processes.scale import ScaleW, ScaleZ

INPUT = LevyProcess("standard")
LEVEL, START, POINT, RATE, ALPHA = (
    sp.Dummy(name, dummy_index=10**6, positive=True) for name in ("a", "z", "y", "q", "alpha")
)
INSIDE = (START < LEVEL, POINT < LEVEL)
Weight = Callable[[Expr], Expr]
Values = dict[sp.Symbol, Expr]


def queue_track(at_zero: type[End], at_level: type[End] | None, is_mirrored: bool = False) -> Track:
    """That of a workload with input X, or −X if it is mirrored. Its passage ends at or above `LEVEL`."""
    sign = 1 if is_mirrored else -1
    zero, level = at_zero(sp.S.Zero), at_level(sign * LEVEL) if at_level else None
    if is_mirrored:
        return Track((INPUT,), bottom=zero, top=level)
    return Track((INPUT,), bottom=level, top=zero, stops_on_landing=at_level is Absorbing, sign=sign)


def workload_on(track: Track) -> Expr:
    return track.sign * Y


def _case(track: Track, is_steady: bool = False) -> Case:
    drifts_to_zero = -track.sign * Exponent(INPUT, 0, 1) > 0
    return Case(Facts([*INSIDE, *[drifts_to_zero] * (is_steady and not (track.bottom and track.top))]))


@dataclass(frozen=True)
class Standard:
    """A formula in `INPUT` and the standard symbols. If it solves a problem on a `track`, `solve` does that again."""

    formula: Expr
    track: Track | None = None
    solve: Callable[[], Expr] | None = None

    @staticmethod
    def of(track: Track, solve: Callable[[], Expr]) -> "Standard":
        with unrecorded():
            return Standard(solve(), track, solve)

    def rewritten(self, rule: Callable[[Expr], Expr]) -> "Standard":
        """The rule gives an equal formula."""
        return replace(self, formula=rule(self.formula))

    def times(self, factor: Expr) -> "Standard":
        solve = self.solve
        return Standard(factor * self.formula, self.track, solve and (lambda: factor * solve()))

    def filled(self, process: LevyProcess, values: Values) -> Expr:
        """The formula for this process and these values. A record gets the steps of its first problem on a track."""
        if self.solve is not None and is_recording():
            with recording() as steps:
                in_names = self.solve()
            steps = [step.changed(lambda part: with_values(part, process, values)) for step in steps]
            if steps and is_the_example((self.track, process), problem := steps[0].subject.value):
                own = sp.Tuple(*(step.subject.spelling for step in steps)).atoms(Letter)
                others = sp.Tuple(*(step.parts for step in steps)).atoms(Letter) - own
                letters = {old: letter(old.name, problem if old in own else None) for old in sp.ordered(own | others)}
                record(step.with_values(letters) for step in steps)
                return with_values(in_names, process, values).xreplace(letters)
        return with_values(self.formula, process, values)


@lru_cache(maxsize=500)
def solved(track: Track, pay: Pay, is_steady: bool = False) -> Standard:
    """The expected pay from `START`. With `is_steady`, a workload with no capacity drifts towards 0."""
    return Standard.of(track, lambda: Solution(track, pay, _case(track, is_steady)).formula(track.sign * START))


@lru_cache(maxsize=50)
def _density(track: Track) -> Standard:
    point, start, case = track.sign * POINT, track.sign * START, _case(track)
    return Standard(from_right(Solution(track, Pay(RATE), case).density(point, start), POINT))


@lru_cache(maxsize=50)
def response_to_a_point(track: Track) -> Standard:
    """A solution at `START`, with no killing, for a unit source at `POINT`. It ignores the top."""
    curve = Problem(track, Pay(), _case(track)).march.from_point(0, track.sign * POINT)
    return Standard(at(curve.value, track.sign * START))


@lru_cache(maxsize=500)
def in_the_long_run(track: Track, pay: Pay) -> Standard:
    return Standard.of(track, lambda: long_run_mean(track, pay, _case(track, is_steady=True)))


@lru_cache(maxsize=50)
def density_in_the_long_run(track: Track) -> Standard:
    return Standard(long_run_density(track, POINT, _case(track, is_steady=True)))


def indicator(condition: sp.Basic) -> Expr:
    return sp.Piecewise((1, condition), (0, True))


def with_values(formula: sp.Basic, process: LevyProcess, values: Values) -> Expr:
    """A standard formula for this process. W(0) is written out, so that a term that it removes is never evaluated."""
    at_zero = ScaleW(0, 0, False, INPUT, 0)
    start = {at_zero: closed_form(at_zero.xreplace({INPUT: process}), process.facts)} if formula.has(at_zero) else {}
    return formula.xreplace({INPUT: process, **start, **values})


def integral_of(weight: Weight, atom: Standard, density: Standard, process: LevyProcess, values: Values) -> Expr:
    """Against a measure on [0, `LEVEL`] with an atom at 0. Each term of its density counts from where it starts."""
    y = fresh("y", weight(values[LEVEL]), process, *values.values())
    mass, total = with_values(atom.formula, process, values), sp.S.Zero
    for term in sp.Add.make_args(sp.expand_mul(density.formula)):
        factor, moving = term.as_independent(POINT, as_Add=False)
        low = POINT - moving.point if isinstance(moving, Causal) and moving.point.diff(POINT) == 1 else sp.S.Zero
        factor, moving, low = (with_values(part, process, values | {POINT: y}) for part in (factor, moving, low))
        total += factor * Integral.of(weight(y) * moving, y, low, values[LEVEL])
    return total + (mass * weight(sp.S.Zero) if mass != 0 else 0)


@dataclass(frozen=True)
class TimeSpent:
    """The expected time, discounted at the rate q, that a workload on the `track` spends in dy."""

    process: LevyProcess
    level: Expr
    start: Expr
    q: Expr = sp.S.Zero

    track: ClassVar[Track]

    @property
    def values(self) -> Values:
        return {LEVEL: self.level, START: self.start, RATE: self.q}

    def expected(self, pay: Pay, point: Expr = POINT, alpha: Expr = ALPHA) -> Expr:
        return self.filled(solved(self.track, pay), point, alpha)

    def filled(self, standard: Standard, point: Expr = POINT, alpha: Expr = ALPHA) -> Expr:
        return standard.filled(self.process, self.values | {POINT: point, ALPHA: alpha})

    def earning(self, rate: Expr) -> Standard:
        """The standard formula for the integral of a function of the engine's level."""
        return solved(self.track, Pay(RATE, source=rate))

    @property
    def standard_density(self) -> Standard:
        return _density(self.track)

    @property
    def standard_atom(self) -> Standard:
        return self.earning(indicator(sp.Eq(Y, 0)))

    def density(self, y: Expr) -> Expr:
        return self.filled(self.standard_density, y)

    def cumulative(self, y: Expr) -> Expr:
        return self.filled(self.earning(indicator(workload_on(self.track) <= POINT)), y)

    @property
    def total(self) -> Expr:
        return self.filled(self.earning(sp.S.One))

    def atoms(self) -> list[tuple[Expr, Expr]]:
        mass = self.filled(self.standard_atom)
        return [(sp.S.Zero, mass)] if mass != 0 else []

    def integral(self, weight: Weight) -> Expr:
        """For a finite level."""
        return integral_of(weight, self.standard_atom, self.standard_density, self.process, self.values)


def times_rate(time: Standard) -> Standard:
    """From a discounted time to a chance at an exponential time, with Z for 1 + q·∫W."""
    integrals = {w: (ScaleZ(w.point, INPUT, RATE) - 1) / RATE for w in time.formula.atoms(ScaleW) if w.order == -1}
    return time.times(RATE).rewritten(lambda formula: sp.expand_mul(formula.xreplace(integrals), deep=False))


FREE, DAM = queue_track(Reflecting, None), queue_track(Reflecting, Reflecting)
DUAL_FREE = queue_track(Reflecting, None, is_mirrored=True)
