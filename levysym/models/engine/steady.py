"""The steady state of a path that never ends. A long-run mean is the pay in a cycle over the length of a cycle."""

import sympy as sp
from sympy import Expr

from levysym.calculus.causal import from_right
from levysym.models.engine.cases import Case
from levysym.models.engine.infinities import infinite_far_out
from levysym.models.engine.problem import Problem
from levysym.models.engine.track import Pay, Track
from levysym.models.engine.working import Working
from levysym.models.record import is_recording


def long_run_mean(track: Track, pay: Pay, case: Case) -> Expr:
    """The pay in a unit of time."""
    problem = Problem(track, pay, case)
    if (infinity := infinite_far_out(problem)) is not None:
        return infinity
    time = Problem(track, Pay(source=sp.S.One), case, problem.names)
    mean = problem.gain() / time.gain()
    if not is_recording() or problem.has_remainder or problem.march.joints != time.march.joints:
        return mean
    working = Working(problem, time.particular, mean, weight=-sp.S.One)
    working.tell_the_long_run()
    return working.constant


def long_run_density(track: Track, x: Expr, case: Case) -> Expr:
    """At the user's level x inside the track, from the right."""
    time, level, y = Problem(track, Pay(source=sp.S.One), case), track.sign * x, sp.Dummy("y", real=True)
    cuts = [piece.high for piece in time.pieces[:-1]]
    index = next(
        (i for i, cut in enumerate(cuts) if case.holds(level < cut if track.sign > 0 else level <= cut)), len(cuts)
    )
    gain = time.names.around(-time.measured(time.march.from_point(index, track.sign * y)))
    return from_right(gain, y).xreplace({y: x}) / time.gain()
