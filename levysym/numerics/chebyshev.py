"""Interpolate a function of a distance d > 0 by a polynomial in log d. The error is estimated, not bounded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import acb, acb_poly, arb, ctx, fmpq

from levysym.numerics.scope import midpoint, tolerance

LEBESGUE = 6  # interpolation in up to 2,500 Chebyshev points magnifies the errors of the samples by less
TAIL, MARGIN = 4, 4  # the error is taken to be this multiple of the sum of the last coefficients
SLACK = 2**12  # in units of the working precision, as for a quadrature
UNEVEN = 2**6  # no end of a panel gets an error that exceeds that of its own samples by more
WIDE = 16  # over a larger ratio of distances, the leading power of d is divided out


def usual_degree() -> int:
    return 4 * (ctx.prec // 10 + 1)


@dataclass(frozen=True)
class Interpolant:
    """exp(power·t)·(polynomial(t) ± error), where t = (log d − centre)/radius runs from −1 to 1."""

    centre: arb
    radius: arb
    power: arb
    polynomial: acb_poly  # its constant term holds the error
    bits: int  # the powers of t cancel

    def __call__(self, distance: fmpq | arb) -> acb:
        with ctx.workprec(self.bits):
            t = (arb(distance).log() - self.centre) / self.radius
            return self.polynomial(acb(t)) * (self.power * t).exp()


def interpolant(f: Callable[[fmpq], acb], low: fmpq, high: fmpq) -> Interpolant | None:
    """One that is about as accurate as the values of f between these distances, or None if none is found."""
    degree, goal = usual_degree() // 2, tolerance()
    bits = ctx.prec + 6 * degree
    with ctx.workprec(bits):
        centre, radius = (arb(high * low).log() / 2).mid(), (arb(high / low).log() / 2).mid()
    ends = f(high), f(low)
    if not all(end.is_finite() for end in ends):
        return None
    is_a_power = high > WIDE * low and not any(end.contains(0) for end in ends)
    power = (abs(ends[0] / ends[1]).log() / 2).mid() if is_a_power else arb(0)
    known = {fmpq(0): ends[0] * (-power).exp(), fmpq(1): ends[1] * power.exp()}

    def sample(angle: fmpq) -> acb:
        if angle not in known:
            with ctx.workprec(bits):
                t = arb.cos_pi_fmpq(angle)
                distance, weight = midpoint((centre + radius * t).exp()), (-power * t).exp()
            known[angle] = f(distance) * weight
        return known[angle]

    for n in (degree, 2 * degree, 4 * degree):
        values = [sample(fmpq(k, n)) for k in range(n + 1)]
        if not all(value.is_finite() for value in values):
            return None
        noise = max(value.rad() for value in values)
        rims = values[: n // 4], values[-(n // 4) :]
        size = min(max(value.abs_upper() for value in rim) for rim in rims)
        if noise > UNEVEN * min(max((SLACK * goal * abs(v) / UNEVEN + v.rad()).upper() for v in rim) for rim in rims):
            return None
        with ctx.workprec(bits):
            coefficients = _coefficients(values)
            tail = sum((c.abs_upper() for c in coefficients[-TAIL:]), start=arb(0))
            allowed = SLACK * goal * size + 2 * noise
            if tail <= allowed:
                spread = arb(0, (MARGIN * tail + LEBESGUE * noise + goal * size).upper())
                error = acb(spread) if all(value.imag.is_zero() for value in values) else acb(spread, spread)
                return Interpolant(centre, radius, power, _in_powers(coefficients) + error, bits)
            # Twice the degree gives twice the digits.
            if n > degree and not tail * tail < allowed * size:
                return None
    return None


def _coefficients(values: Sequence[acb]) -> list[acb]:
    """The Chebyshev coefficients of the polynomial with these centres at the points cos(kπ/n)."""
    n, centres = len(values) - 1, [value.mid() for value in values]
    sums = acb.dft([*centres, *centres[-2:0:-1]])[: n + 1]
    if all(centre.imag.is_zero() for centre in centres):
        sums = [acb(total.real) for total in sums]
    return [(total / (n if 0 < k < n else 2 * n)).mid() for k, total in enumerate(sums)]


def _in_powers(coefficients: Sequence[acb]) -> acb_poly:
    """By Clenshaw's recurrence."""
    t, last, before = acb_poly([0, 1]), acb_poly([]), acb_poly([])
    for coefficient in reversed(coefficients[1:]):
        last, before = 2 * t * last - before + coefficient, last
    return t * last - before + coefficients[0]
