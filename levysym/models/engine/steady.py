"""The steady state of a path that never ends. A long-run mean is the pay in a cycle over the length of a cycle."""

import sympy as sp
from sympy import Expr

from levysym.calculus.causal import from_right
from levysym.models import identities
from levysym.models.engine.cases import Case
from levysym.models.engine.infinities import infinite_far_out
from levysym.models.engine.problem import Problem
from levysym.models.engine.track import Pay, Track


def long_run_mean(track: Track, pay: Pay, case: Case) -> Expr:
    """The pay in a unit of time."""
    problem = Problem(track, pay, case)
    if (infinity := infinite_far_out(problem)) is not None:
        return infinity
    return _per_unit_of_time(problem.gain(), Problem(track, Pay(source=sp.S.One), case))


def long_run_density(track: Track, x: Expr, case: Case) -> Expr:
    """At the user's level x inside the track, from the right."""
    time, level, y = Problem(track, Pay(source=sp.S.One), case), track.sign * x, sp.Dummy("y", real=True)
    cuts = [piece.high for piece in time.pieces[:-1]]
    index = next(
        (i for i, cut in enumerate(cuts) if case.holds(level < cut if track.sign > 0 else level <= cut)), len(cuts)
    )
    gain = time.names.around(-time.measured(time.march.from_point(index, track.sign * y)))
    return _per_unit_of_time(from_right(gain, y).xreplace({y: x}), time)


def _per_unit_of_time(gain: Expr, time: Problem) -> Expr:
    label = "the pay in a cycle over the length of a cycle"
    return identities.REGENERATION.gives(label, r"\pi", gain / time.gain())
