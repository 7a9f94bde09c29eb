"""The ripple of a quantity in time, where the jumps have nearly one size.

A queue with the speed c and jumps of the size d has a ripple of the period d/c, so its transform in time is singular
near the heights 2π·k·c/d. After many periods these lie above the samples of a line, which then settles on the smooth
part alone. They are where Re φ(i·ω) comes back to a top, since exp(t·φ(i·ω)) is the ripple of the free process.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from levysym.calculus.causal import S
from levysym.calculus.integral import Integral
from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import Scope, nats
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import written

OCTAVES, STEPS_AN_OCTAVE = 32, 5  # of the search, on both sides of the frequency 1
MOST_TOPS, MOST_RIPPLES = 8, 2
PERIODS, STEPS_A_PERIOD = 256, 8  # of the search for revivals, in multiples of the first frequency
FAINT = 1e-3  # a rise of Re φ by less than this share is no revival
SEARCH_BITS = 80


class Top(NamedTuple):
    frequency: arb
    exponent: acb  # φ(i·ω)
    is_revival: bool = False  # jumps of several sizes are in step again


def ripples_of(process: LevyProcess, scope: Scope) -> list[Top]:
    """The first frequencies ω at which Re φ(i·ω) has a top, and the strongest of the later ones."""
    if not process.has_jumps or (formula := written(process, 0)).has(Integral):
        return []

    def search(owner: Scope) -> list[Top]:
        phi = owner.function(formula, S)
        tops = _tops(lambda octave: phi(acb(0, _frequency(octave))).real)
        if not (first := [*map(_frequency, itertools.islice(tops, MOST_TOPS))]):
            return []
        later = _revivals(lambda omega: float(phi(acb(0, omega)).real), float(first[0]))
        revivals = [*map(arb, later), *_of_the_lattice(process, owner, first[0])]
        return [Top(omega, phi(acb(0, omega)), i >= len(first)) for i, omega in enumerate(first + revivals)]

    with ctx.workprec(SEARCH_BITS):
        return scope.cached(("ripples", process), symbols_in(process), search)


def those_that_count(tops: Iterable[Top], has_faded: Callable[[Top], bool]) -> list[Top]:
    """The harmonics of a ripple are followed from it, but a revival is no harmonic."""
    alive = [top for top in tops if not has_faded(top)]
    return [top for i, top in enumerate(alive) if i < MOST_RIPPLES or top.is_revival]


def heights_in_time(process: LevyProcess, t: arb, scope: Scope) -> list[arb]:
    """The heights at which the free process still has a ripple at this time."""
    tops = those_that_count(ripples_of(process, scope), lambda top: top.exponent.real * t < -nats())
    return [abs(top.exponent.imag).mid() for top in tops]


def _of_the_lattice(process: LevyProcess, scope: Scope, first: arb) -> list[arb]:
    """The frequency at which all jumps of fixed sizes are in step, if that is not the first."""
    sizes = [scope.value(size) for size, _ in process.jump_atoms()]
    if not sizes or not all(isinstance(size, fmpq) for size in sizes):
        return []
    span = fmpq(math.gcd(*(int(size.p) for size in sizes)), math.lcm(*(int(size.q) for size in sizes)))
    omega = (2 * arb.pi() / span).mid()
    return [omega] if omega > 1.5 * first else []


def _revivals(f: Callable[[float], float], first: float) -> list[float]:
    """The highest of the tops that stand above the tops beside them. The search in octaves passes over these."""
    far = [f(first * 2 ** (k / STEPS_AN_OCTAVE)) for k in range(2 * STEPS_AN_OCTAVE, 8 * STEPS_AN_OCTAVE)]
    little = FAINT * abs(far[0])
    if not any(after - before > little for before, after in itertools.pairwise(far)):
        return []
    step = first / STEPS_A_PERIOD
    values = [f(k * step) for k in range(1, PERIODS * STEPS_A_PERIOD)]
    places = [_vertex(f, (i + 1) * step, step) for i in _peaks(values, 0)]
    heights = [*map(f, places)]
    return [places[i] for i in sorted(_peaks(heights, little), key=lambda i: -heights[i])[:MOST_RIPPLES]]


def _peaks(values: Sequence[float], margin: float) -> list[int]:
    """The places of the values that are above the next one, and have come up from a trough deeper than the margin."""
    found, trough = [], math.inf
    for i, (here, after) in enumerate(itertools.pairwise(values)):
        trough = min(trough, here)
        if here > after and here > trough + margin:
            found.append(i)
            trough = here
    return found


def _vertex(f: Callable[[float], float], centre: float, step: float) -> float:
    """By the parabola through three points, twice."""
    for width in (step, step / 8):
        before, here, after = (f(centre + k * width) for k in (-1, 0, 1))
        if (bend := 2 * here - before - after) > 0:
            centre += width * max(-1, min(1, (after - before) / (2 * bend)))
    return centre


def _frequency(octave: float) -> arb:
    return (arb(2) ** octave).mid()


def _tops(f: Callable[[float], arb]) -> Iterator[float]:
    grid = [k / STEPS_AN_OCTAVE for k in range(-OCTAVES * STEPS_AN_OCTAVE, OCTAVES * STEPS_AN_OCTAVE)]
    values = [*map(f, grid)]
    for i, (before, here, after) in enumerate(zip(values, values[1:], values[2:], strict=False), 1):
        if before < here and after < here:
            yield _top_near(f, grid[i])


def _top_near(f: Callable[[float], arb], centre: float) -> float:
    """By halving the step. Near a top, floats could not tell the values apart."""
    best, step = f(centre).mid(), 1 / STEPS_AN_OCTAVE
    for _ in range(OCTAVES):
        step /= 2
        best, centre = max((best, centre), *((f(point).mid(), point) for point in (centre - step, centre + step)))
    return centre
