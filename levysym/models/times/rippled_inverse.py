"""An inversion along a line that adds the ripples at known heights, or refuses."""

from collections.abc import Callable, Iterable
from operator import mul

from flint import acb, arb, ctx

from levysym.errors import PrecisionError
from levysym.numerics.inversion import Line, alternating_weights
from levysym.numerics.scope import widened

MOST_HARMONICS = 64
SEEN_BELOW = 2.5  # a line has noticed a ripple below this part of its height
NEGLIGIBLE = 2**12  # a ripple that is under this multiple of the error of the line only widens the ball
HIGHER_HARMONICS = 8  # they add less than this multiple of the one before them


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
