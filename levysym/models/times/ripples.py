"""The ripple of a quantity in time, where the jumps have nearly one size.

A queue with the speed c and jumps of the size d has a ripple of the period d/c, so its transform in time is singular
near the heights 2π·k·c/d. After many periods these lie above the samples of a line, which then settles on the smooth
part alone. They are where Re φ(i·ω) comes back to a top, since exp(t·φ(i·ω)) is the ripple of the free process.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from operator import mul

from flint import acb, arb, ctx

from levysym.calculus.causal import S
from levysym.calculus.integral import Integral
from levysym.errors import PrecisionError
from levysym.numerics.inversion import Line, alternating_weights
from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import Scope, nats, widened
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import written

OCTAVES, STEPS_AN_OCTAVE = 32, 5  # of the search, on both sides of the frequency 1
MOST_TOPS, MOST_RIPPLES = 8, 2
SEARCH_BITS = 80
MOST_HARMONICS = 64
SEEN_BELOW = 2.5  # a line has noticed a ripple below this part of its height
NEGLIGIBLE = 2**12  # a ripple that is under this multiple of the error of the line only widens the ball
HIGHER_HARMONICS = 8  # they add less than this multiple of the one before them


def ripples_of(process: LevyProcess, scope: Scope) -> list[tuple[arb, acb]]:
    """The first frequencies ω at which Re φ(i·ω) has a top, each with φ(i·ω)."""
    if not process.has_jumps or (formula := written(process, 0)).has(Integral):
        return []

    def search(owner: Scope) -> list[tuple[arb, acb]]:
        phi = owner.function(formula, S)
        tops = _tops(lambda octave: phi(acb(0, _frequency(octave))).real)
        return [(omega, phi(acb(0, omega))) for omega in map(_frequency, itertools.islice(tops, MOST_TOPS))]

    with ctx.workprec(SEARCH_BITS):
        return scope.cached(("ripples", process), symbols_in(process), search)


def heights_in_time(process: LevyProcess, t: arb, scope: Scope) -> list[arb]:
    """The first heights at which the free process still has a ripple at this time."""
    return [abs(phi.imag).mid() for _, phi in ripples_of(process, scope) if not phi.real * t < -nats()][:MOST_RIPPLES]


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


def inverse_with_ripples(
    transform: Callable[[acb], acb], x: acb, is_real: bool, heights: Iterable[arb], most_terms: int
) -> acb:
    """The inverse at x, with all harmonics of these heights that count."""
    highest = [arb(0)]

    def watched(s: acb) -> acb:
        highest[0] = highest[0].max(s.imag.mid())
        return transform(s)

    line = Line(watched, x, [], is_real)
    value = line.inverse(most_terms)
    unseen = [height for height in heights if height * SEEN_BELOW > highest[0]] if value.is_finite() else []
    error, head = arb(0), 0
    for height in unseen:
        centre = float(height * line.x / arb.pi())
        while not (size := _size_near(line, int(centre))) <= NEGLIGIBLE * value.rad():
            centre *= 2
            head = max(head, int(centre))
            if head > most_terms or head > MOST_HARMONICS * float(height * line.x / arb.pi()):
                raise PrecisionError(
                    "Jumps of nearly one size give the law a ripple, which the inversion cannot resolve at so late a "
                    "time. Take an Erlang epoch, or use ls.simulate."
                )
        error += HIGHER_HARMONICS * size
    if head:
        line.head = head
        value = line.inverse(most_terms)
    return widened(value, error) if error > 0 else value


def _size_near(line: Line, centre: int) -> arb:
    """What the samples around this one add to the inverse, whatever its phase.

    An accelerated sum from below them does not see them, and one that adds them first does.
    """
    with ctx.workprec(line.bits):
        weights = alternating_weights(int(0.41 * line.bits), line.bits)
        n = len(weights)
        indices = range(max(0, centre - 2 * n), centre + 2 * n)
        terms = [(-1) ** (k % 2) * line.transform(acb(line.abscissa, arb.pi() * k / line.x)) for k in indices]
        gap = sum(terms[:-n]) + sum(map(mul, terms[-n:], weights)) - sum(map(mul, terms, weights))
        return (gap * (line.abscissa * line.x).exp() / line.x).abs_lower()
