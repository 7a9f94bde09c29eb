"""Sums, derivatives and residues from values alone. Their errors are estimated, not bounded."""

from collections.abc import Callable, Iterator, Sequence

from flint import acb, arb, ctx, fmpq

from levysym.numerics.functions import Value
from levysym.numerics.scope import tolerance, unknown, widened

MOST_TERMS = 20_000
STEADY_TERMS = 8
FEWEST_TERMS = 40
FARTHEST_SAMPLE = 500


def infinite_sum(term: Callable[[int], acb]) -> acb:
    """A series, from index 0, whose terms end up falling geometrically. Any other gives no value.

    Terms may come back after a lull, so far ones are sampled if all so far are 0.
    """
    total, largest, sizes, fewest = acb(0), arb(0), [], FEWEST_TERMS
    for count in range(MOST_TERMS):
        if fewest >= MOST_TERMS or not (value := term(count)).is_finite():
            break
        total, largest = total + value, max(largest, value.abs_upper())
        sizes.append(max(arb(0), (value.mid().abs_upper() - 4 * value.rad()).upper()))  # less the rounding noise
        if count >= fewest and count % STEADY_TERMS == 0:
            late, early = max(sizes[-STEADY_TERMS:]), max(sizes[-2 * STEADY_TERMS : -STEADY_TERMS])
            if late <= tolerance() * largest and late <= 0.99 * early:
                reach = FARTHEST_SAMPLE if largest == 0 else 0
                fewest = next((k for k in _beyond(count, reach) if term(k).abs_lower() > tolerance() * largest), 0)
                if not fewest:
                    return widened(total, (late + value.rad()) * 100 * STEADY_TERMS)
    return unknown()


def _beyond(index: int, reach: int) -> Iterator[int]:
    while (index := index * 5 // 4 + 1) <= reach:
        yield index


def right_slope(f: Callable[[Value], acb], point: Callable[[], Value]) -> acb:
    """The right derivative, from a cubic through four close points."""
    bits = ctx.prec // 2 + 8
    with ctx.extraprec(bits + 8):
        x = point()
        size = 1.0 if acb(x).contains(0) else float(abs(acb(x)).log()) * 1.44
        step = fmpq(2) ** (min(0, int(size)) - bits)
        a, b, c, d = (f(x + k * step) for k in range(4))
        third = (d - 3 * c + 3 * b - a) / step
        return widened((4 * b - 3 * a - c) / (2 * step) + third / 3, third.abs_upper())


def right_limit(f: Callable[[Value], acb], point: Callable[[], Value]) -> acb:
    """The value at a removable singularity, from a line through two close points."""
    goal = ctx.prec
    for factor in (2, 4, 8):
        with ctx.workprec(goal * factor + 32):
            x = point()
            step = fmpq(1, 2**goal)
            near, far = f(x + step), f(x + 2 * step)
            value = widened(2 * near - far, (near - far).abs_upper())
        if value.rel_accuracy_bits() > goal // 2:
            break
    return value


def residue_sum(f: Callable[[acb], acb], poles: Sequence[tuple[acb, int]]) -> acb:
    """The sum of the residues at poles of the given orders, for f analytic elsewhere to the right of 0."""
    goal = ctx.prec
    total = acb(0)
    for i, (pole, order) in enumerate(poles):
        room = min([pole.real.lower(), *((pole - other).abs_lower() for other, _ in (*poles[:i], *poles[i + 1 :]))])
        if not room > 0:
            return unknown()
        # With n points on a circle of relative radius r, the error is of the order rⁿ and the loss r⁻ᵒʳᵈᵉʳ.
        count = 2 * order
        shrink = arb(2) ** arb(-(goal + 16 + order.bit_length()) / count)
        with ctx.extraprec(goal // 2 + 24 + 2 * order.bit_length()):
            first, second = (_circle(f, pole.mid(), (room * shrink**k).mid(), count) for k in (1, 1.05))
            total += widened(second, (first - second).abs_upper())
    return total


def _circle(f: Callable[[acb], acb], centre: acb, radius: arb, count: int) -> acb:
    offsets = (radius * acb(fmpq(2 * k + 1, count)).exp_pi_i() for k in range(count))
    return sum((f(centre + offset) * offset for offset in offsets), start=acb(0)) / count
