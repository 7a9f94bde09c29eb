"""Interpolate a function of a distance d > 0 by a polynomial in d or in log d. The error is estimated, not bounded."""

from collections.abc import Callable, Sequence

from flint import acb, acb_poly, arb, arb_poly, ctx, fmpq

from levysym.numerics.scope import midpoint, tolerance

LEBESGUE = 6  # interpolation in up to 2,500 Chebyshev points magnifies the errors of the samples by less
TAIL, MARGIN = 4, 4  # the error is taken to be this multiple of the sum of the last coefficients
SLACK = 2**12  # in units of the working precision, as for a quadrature
UNEVEN = 2**6  # no end of a range gets an error that exceeds that of its own samples by more
WIDE = 16  # over a larger ratio of distances, a power of d is divided out
CHECKED_OCTAVES = (12, 18, 27, 40)  # below the top of a range that starts at a kink

Function = Callable[[fmpq], acb]
Interpolant = Callable[[fmpq | arb], acb]


def usual_degree() -> int:
    return 4 * (ctx.prec // 10 + 1)


def _bits() -> int:
    """The precision of a polynomial, whose powers cancel."""
    return ctx.prec + 3 * usual_degree()


def in_distance(f: Function, low: fmpq, high: fmpq) -> Interpolant | None:
    """For a function that is analytic at d = 0, or else None. Its error is relative to its largest value."""
    centre, radius, bits = (high + low) / 2, (high - low) / 2, _bits()
    samples = _Samples(lambda t: f(centre + radius * midpoint(t)))
    if (polynomial := _polynomial(samples, is_at_kink=True)) is None:
        return None

    def at(distance: fmpq | arb) -> acb:
        with ctx.workprec(bits):
            return acb(polynomial(arb((distance - centre) / radius)))

    # A thin layer at the kink could lie between the samples.
    checked = (high / 2**octaves for octaves in CHECKED_OCTAVES)
    return at if all((value := f(d)).is_finite() and at(d).overlaps(value) for d in checked) else None


def in_logarithm(f: Function, low: fmpq, high: fmpq) -> Interpolant | None:
    """One that is about as accurate as the values of f between these distances, or None if none is found."""
    bits = _bits()
    with ctx.workprec(bits):
        centre, radius = (arb(high * low).log() / 2).mid(), (arb(high / low).log() / 2).mid()
    top, bottom = f(high), f(low)
    if not (top.is_finite() and bottom.is_finite()):
        return None
    # The error of a polynomial is even, so the power is taken that makes the errors of the samples even.
    is_wide = high > WIDE * low and not (top.is_zero() or bottom.is_zero())
    power = ((_doubt(top) / _doubt(bottom)).log() / 2).mid() if is_wide else arb(0)

    def sample(t: arb) -> acb:
        with ctx.workprec(bits):
            distance, weight = midpoint((centre + radius * t).exp()), (-power * t).exp()
        return (top if t == 1 else bottom if t == -1 else f(distance)) * weight

    if (polynomial := _polynomial(_Samples(sample), is_at_kink=False)) is None:
        return None

    def at(distance: fmpq | arb) -> acb:
        with ctx.workprec(bits):
            t = (arb(distance).log() - centre) / radius
            return acb(polynomial(t) * (power * t).exp() if is_wide else polynomial(t))

    return at


class _Samples:
    """The values of a function of t at the points cos(kπ/n). Twice the degree uses them again."""

    def __init__(self, f: Callable[[arb], acb]) -> None:
        self.f = f
        self._known: dict[fmpq, acb] = {}

    def of_degree(self, n: int) -> list[acb] | None:
        angles = [fmpq(k, n) for k in range(n + 1)]
        for angle in angles:
            if angle not in self._known:
                with ctx.workprec(_bits()):
                    t = arb.cos_pi_fmpq(angle)
                self._known[angle] = self.f(t)
            if not self._known[angle].is_finite():
                return None
        return [self._known[angle] for angle in angles]


def _polynomial(samples: _Samples, is_at_kink: bool) -> arb_poly | acb_poly | None:
    """On [−1, 1], with the error in its constant term. At a kink the function may vanish, or soon prove singular."""
    usual, goal = usual_degree(), tolerance()
    n = first = usual // 4 if is_at_kink else usual // 2
    while n <= 2 * usual and (values := samples.of_degree(n)) is not None:
        rims = [values] if is_at_kink else [values[: n // 4], values[-(n // 4) :]]
        noise = max(value.rad() for value in values)
        if noise > UNEVEN * min(max(map(_doubt, rim)) for rim in [*rims, values[: n // 4 + 1]]):
            return None
        size = min(max(value.abs_upper() for value in rim) for rim in rims)
        with ctx.workprec(_bits()):
            coefficients = _coefficients(values)
            tail = sum((c.abs_upper() for c in coefficients[-TAIL:]), start=arb(0))
            allowed = SLACK * goal * size + 2 * noise
            if tail <= allowed and 2 * n >= usual:
                spread = arb(0, (MARGIN * tail + LEBESGUE * noise + goal * size).upper())
                polynomial = _in_powers(coefficients) + acb(spread, spread)
                is_real = all(value.imag.is_zero() for value in values)
                return arb_poly([weight.real for weight in polynomial.coeffs()]) if is_real else polynomial
            # The digits grow in proportion to the degree. In a logarithm they start late.
            share = arb(n - TAIL) / (usual if is_at_kink else 2 * usual)
            is_promising = tail <= allowed or tail / size < (allowed / size) ** share
        if not is_promising and (is_at_kink or n > first):
            return None
        n *= 2
    return None


def _doubt(value: acb) -> arb:
    """The error that a sample has, or may have."""
    return (value.rad() + tolerance() * SLACK / UNEVEN * abs(value)).upper()


def _coefficients(values: Sequence[acb]) -> list[acb]:
    """The Chebyshev coefficients of the polynomial with these centres at the points cos(kπ/n)."""
    n, centres = len(values) - 1, [value.mid() for value in values]
    sums = acb.dft([*centres, *centres[-2:0:-1]])[: n + 1]
    return [(total / (n if 0 < k < n else 2 * n)).mid() for k, total in enumerate(sums)]


def _in_powers(coefficients: Sequence[acb]) -> acb_poly:
    """By Clenshaw's recurrence."""
    t, last, before = acb_poly([0, 1]), acb_poly([]), acb_poly([])
    for coefficient in reversed(coefficients[1:]):
        last, before = 2 * t * last - before + coefficient, last
    return t * last - before + coefficients[0]
