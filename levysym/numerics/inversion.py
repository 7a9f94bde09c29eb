"""Invert a Laplace transform: by residues if it is rational, else along a vertical line."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

from flint import acb, acb_poly, arb, ctx

from levysym.numerics.precision import check_method_precision
from levysym.numerics.scope import nats, tolerance, unknown, widened

MOST_TERMS = 40_000
Mode = tuple[acb, acb_poly]  # the term polynomial(x)·exp(root·x)


def roots_of(polynomial: acb_poly) -> list[acb] | None:
    """Enclosures of all roots, or None if they cannot be told apart."""
    c = polynomial.coeffs()
    if len(c) == 2:
        return [-c[0] / c[1]]
    if not all(weight.is_finite() for weight in c) or c[-1].contains(0):
        return None
    centres = acb_poly([weight.mid() for weight in c])
    try:
        with ctx.extraprec(30):
            guesses = centres.roots(tol=tolerance() * 2**20, maxprec=8 * ctx.prec)
    except ValueError:
        return None
    # A disc of radius degree·|p/p′| around any point holds a root of p.
    slope = polynomial.derivative()
    discs = [
        (g.mid(), arb(0, (polynomial.degree() * polynomial(g.mid()) / slope(g.mid())).abs_upper())) for g in guesses
    ]
    roots = [centre + acb(spread, spread) for centre, spread in discs]
    return None if any(a.overlaps(b) for i, a in enumerate(roots) for b in roots[:i]) else roots


def modes(top: acb_poly, lead: acb, factors: Sequence[tuple[acb_poly, int]]) -> list[Mode] | None:
    """The exponential polynomial with transform top/(lead·∏ factorⁿ), or None if poles run together."""
    poles: list[tuple[acb, int]] = []
    for factor, order in factors:
        roots = roots_of(factor)
        if roots is None:
            return None
        poles += [(root, order) for root in roots]
    result = []
    for i, (root, order) in enumerate(poles):
        series = acb_poly(top(acb_poly([root, 1])).coeffs()[:order]) * (1 / lead)
        for other, n in poles[:i] + poles[i + 1 :]:
            gap = root - other
            reciprocal = acb_poly([(-1) ** k * math.comb(n + k - 1, k) * gap ** (-n - k) for k in range(order)])
            series = acb_poly((series * reciprocal).coeffs()[:order])
        weights = [series[order - 1 - k] / math.factorial(k) for k in range(order)]
        if not all(weight.is_finite() for weight in weights):
            return None
        result.append((root, acb_poly(weights)))
    return result


def sum_of_modes(terms: list[Mode], x: acb) -> acb:
    return sum((polynomial(x) * (root * x).exp() for root, polynomial in terms), start=acb(0))


class Line:
    """Samples of a transform on a vertical line to the right of its poles, for inversion near x.

    The trapezoid rule on the line gives an alternating series. Its error is estimated, not bounded.
    """

    def __init__(self, transform: Callable[[acb], acb], x: acb, poles: Sequence[acb], real: bool) -> None:
        check_method_precision("a Laplace inversion")
        self.transform, self.real, self.goal = transform, real, tolerance()
        self.x = x.real
        self.shift = max([arb(0), *(pole.real.upper() for pole in poles)])
        self.damping = nats() / 2 + 4
        self.bits = int(1.5 * ctx.prec) + 24 + int(float((self.shift * self.x + 1).log()) * 1.5)
        self.head = int(1.5 * max([0.0, *(float(abs(pole.imag) * self.x) for pole in poles)]) / math.pi)
        self._samples: list[acb] = []
        with ctx.workprec(self.bits):
            self.abscissa = (self.shift + self.damping / self.x).mid()
            probes = [
                acb(self.shift + 1.0471 / self.x, height).mid()
                for height in (0, *(p.imag for p in poles if not p.imag.contains(0)))
            ]
            # The transform close to its poles measures the inverse on (0, 3x), where the aliased copies come from.
            sizes = [size for probe in probes if (size := transform(probe).abs_upper()).is_finite()]
            self.scale = max(sizes, default=arb.nan()) * (self.shift * self.x).exp() / self.x

    def sample(self, k: int) -> acb:
        """The k-th term of the alternating series, without its sign."""
        while len(self._samples) <= k:
            point = acb(self.abscissa, arb.pi() * len(self._samples) / self.x)
            value = self.transform(point)
            value = acb(value.real) if self.real else (value + self.transform(point.conjugate())) / 2
            self._samples.append(value if self._samples else value / 2)
        return self._samples[k]

    def summed(self, head: int, weights: Sequence[arb]) -> acb:
        total = acb(0)
        for k in range(head + len(weights)):
            term = self.sample(k) if k < head else self.sample(k) * weights[k - head]
            total = total - term if k % 2 else total + term
        return total * (self.abscissa * self.x).exp() / self.x

    def inverse(self, most_terms: int = MOST_TERMS) -> acb:
        if self.head > most_terms or not self.scale.is_finite():
            return unknown()
        with ctx.workprec(self.bits):
            weights = alternating_weights(int(0.41 * self.bits), self.bits)
            previous, value = self.summed(self.head, weights), self.summed(self.head + 10, weights)
            terms, error = 2 * (len(weights) + self.head), (value - previous).abs_upper()
            # A kink of the inverse spoils the alternation. A smooth window still converges away from it.
            while value.is_finite() and error > 2**10 * self.goal * (self.scale + value.abs_upper()) + 8 * value.rad():
                if terms > most_terms:
                    return unknown()
                previous, value = value, self.summed(0, _window(terms, self.bits))
                terms, error = int(1.5 * terms), (value - previous).abs_upper()
            return widened(value, error + self.goal * (self.scale + value.abs_upper()))


@lru_cache(maxsize=64)
def alternating_weights(n: int, bits: int) -> list[arb]:
    """Cohen, Rodriguez Villegas and Zagier, "Convergence acceleration of alternating series", Algorithm 1."""
    parts = [n * math.comb(n + k, 2 * k) * 4**k // (n + k) for k in range(n + 1)]
    total = remaining = sum(parts)
    weights = []
    for part in parts[:-1]:
        remaining -= part
        weights.append(arb(remaining) / total)
    return weights


@lru_cache(maxsize=32)
def _window(n: int, bits: int) -> list[arb]:
    steepness = arb(bits * math.log(2)).sqrt().mid()
    return [(steepness * (2 * k - n) / n).erfc() / 2 for k in range(n)]
