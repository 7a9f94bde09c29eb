"""The inverse of a transform that is rational in s and in some delays exp(−d·s), at many points.

Between two kinks it is one exponential polynomial. Its terms cancel too much for doubles, so they are kept as balls.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import acb, acb_poly, arb, fmpq
from numpy.typing import NDArray
from sympy import Expr

from levysym.algebra.delays import delays
from levysym.algebra.fractions import is_rational, pole_factors, polynomials
from levysym.codegen.bromwich import EPS
from levysym.codegen.errors import NoCodeError
from levysym.codegen.rescue import exact_number
from levysym.errors import LevySymError
from levysym.numerics.inversion import Mode, modes
from levysym.numerics.precision import working
from levysym.numerics.scope import Scope, TooCloseError

Array = NDArray[np.float64]
Terms = dict[Expr, list[Expr]]  # for each delay, the coefficients of its polynomial in s
PRECISIONS = (128, 384, 1152)
MOST_KINKS = 100  # further out they are mild, and the line of `N` is quicker
KEPT = 16
NO_VALUE = math.nan, math.inf


class Delayed:
    """Raises `NoCodeError` for a transform of another kind."""

    def __init__(self, transform: Expr, s: sp.Symbol, parameters: Sequence[sp.Symbol]) -> None:
        marks = {delay: sp.Dummy() for delay in sorted(delays(transform, s), key=sp.default_sort_key)}
        lags = {part: -part.exp.diff(s) for part in transform.atoms(sp.exp)}
        plain = transform.xreplace({e: e.xreplace({s: 0}) * marks[lag] for e, lag in lags.items() if lag in marks})
        if transform.has(sp.I) or not all(is_rational(plain, symbol) for symbol in (s, *marks.values())):
            raise NoCodeError
        self.top, self.bottom = (_by_delay(side, marks) for side in polynomials(plain, s))
        if sp.S.Zero not in self.bottom:
            raise NoCodeError
        self.factors = pole_factors(1 / sp.Add(*(c * s**k for k, c in enumerate(self.bottom[sp.S.Zero]))), s)
        self._parameters, self._stretches = parameters, lru_cache(KEPT)(self._new_stretches)

    def __call__(self, x: Array, moved: Array, parameters: Sequence[Array]) -> tuple[Array, Array]:
        """The values and their errors, which count units of roundoff as `moved`, that of x, does."""
        results = np.tile(NO_VALUE, (x.size, 1))
        points = np.stack([x, moved, *parameters], axis=1)
        pending = np.flatnonzero(np.isfinite(points).all(axis=1)).tolist()
        pending.sort(key=lambda i: points[i, 2:].tolist())  # so that the points of one model follow each other
        if len({*map(tuple, points[:, 2:].tolist())}) > max(KEPT, x.size / 2):
            pending = []  # stretches that serve one point cost more than the terms of `N`
        for bits in PRECISIONS:
            rough = []
            with working(bits):
                for i in pending:
                    point, own_error, *others = points[i].tolist()
                    if (stretches := self._stretches(tuple(others), bits)) is not None:
                        *results[i], is_sharp = stretches.at(point, own_error)
                        rough += [] if is_sharp else [i]
            pending = rough
        return results[:, 0], results[:, 1]

    def _new_stretches(self, values: tuple[float, ...], bits: int) -> "Stretches | None":
        scope = Scope(dict(zip(self._parameters, map(exact_number, values), strict=True)))
        try:
            top, bottom = (_in_balls(side, scope) for side in (self.top, self.bottom))
            factors = [(acb_poly([*map(scope, factor)]), order) for factor, order in self.factors]
        except (NoCodeError, LevySymError, TooCloseError, ZeroDivisionError):
            return None
        # With these values the denominator may have a lower degree, and so other factors.
        degree = sum(factor.degree() * order for factor, order in factors)
        return Stretches(top, bottom, factors) if not bottom[fmpq(0)][degree].contains(0) else None


def _by_delay(coefficients: Sequence[Expr], marks: dict[Expr, sp.Dummy]) -> Terms:
    terms: Terms = {}
    for power, coefficient in enumerate(coefficients):
        for term in sp.Add.make_args(coefficient) if coefficient != 0 else ():
            weight, marked = term.as_independent(*marks.values(), as_Add=False)
            times = marked.as_powers_dict()
            delay = sp.Add(*(times.get(mark, 0) * delay for delay, mark in marks.items()))
            terms.setdefault(delay, [sp.S.Zero] * len(coefficients))[power] += weight
    return terms


def _in_balls(terms: Terms, scope: Scope) -> dict[fmpq, acb_poly]:
    result: dict[fmpq, acb_poly] = {}
    for delay, coefficients in terms.items():
        lag = scope.value(delay)
        if not isinstance(lag, fmpq) or not (lag > 0 or delay == 0):
            raise NoCodeError
        result[lag] = acb_poly([*map(scope, coefficients)]) + result.get(lag, 0)
    return result


class Stretches:
    """The inverse from each kink to the next, in the distance from that kink. They are found as they are needed.

    With the undelayed part D of the denominator, the transform is a sum of terms exp(−lag·s)·P(s)/D(s)ᵐ.
    """

    def __init__(
        self, top: dict[fmpq, acb_poly], bottom: dict[fmpq, acb_poly], factors: Sequence[tuple[acb_poly, int]]
    ) -> None:
        self._top, self._factors, self._undelayed = top, factors, bottom[fmpq(0)]
        self._delayed = {lag: polynomial for lag, polynomial in bottom.items() if lag}
        self._reach = min(map(float, self._delayed), default=math.inf) * MOST_KINKS
        self._ahead = sorted(top)
        self._pieces: dict[fmpq, tuple[acb_poly, int]] = {}
        self._kinks: list[float] = []
        self._stretches: list[tuple[fmpq, list[Mode], list[acb_poly]]] = []  # the kink, the modes and their slopes

    def at(self, x: float, moved: float) -> tuple[float, float, bool]:
        """The value, its error, and whether more bits would be of no use. Beside a kink both sides count."""
        margin = (moved + abs(x)) * EPS
        if not self._extended(x + margin):
            return *NO_VALUE, True
        left, right = bisect_left(self._kinks, x - margin), bisect_right(self._kinks, x + margin)
        value, error, is_sharp = self._within(right, x, moved)
        if left < right:
            other, other_error, _ = self._within(left, x, moved) if left == right - 1 else (*NO_VALUE, True)
            error += other_error + 2 * abs(other - value) / EPS
        return value, error, is_sharp

    def _within(self, kinks_passed: int, x: float, moved: float) -> tuple[float, float, bool]:
        if not kinks_passed:
            return 0.0, 0.0, True
        kink, terms, slopes = self._stretches[kinks_passed - 1]
        distance, ball, slope = acb(arb(x) - kink), acb(0), acb(0)
        for (root, polynomial), derivative in zip(terms, slopes, strict=True):
            growth = (root * distance).exp()
            ball += polynomial(distance) * growth
            slope += derivative(distance) * growth
        value, radius = float(ball.real), float(ball.rad())
        if not ball.imag.contains(0):
            return *NO_VALUE, True
        return value, abs(value) + 2 * radius / EPS + float(slope.abs_upper()) * moved, radius <= EPS * abs(value)

    def _extended(self, end: float) -> bool:
        while self._ahead and float(self._ahead[0]) <= end:
            if end > self._reach or len(self._kinks) >= MOST_KINKS or not self._passed(self._ahead[0]):
                return False
        return True

    def _passed(self, lag: fmpq) -> bool:
        """Add the stretch behind the next kink. False if the poles cannot be told apart."""
        top, order = self._piece(lag)
        lead = self._undelayed[sum(factor.degree() * n for factor, n in self._factors)]
        terms = modes(top, lead**order, [(factor, n * order) for factor, n in self._factors])
        if terms is None:
            return False
        if self._stretches:
            before, earlier, _ = self._stretches[-1]
            shift = acb_poly([lag - before, 1])
            terms = [
                (root, polynomial + old(shift) * (root * (lag - before)).exp())
                for (root, polynomial), (_, old) in zip(terms, earlier, strict=True)
            ]
        self._pieces[lag] = top, order
        self._stretches.append((lag, terms, [p.derivative() + p * root for root, p in terms]))
        self._kinks.append(float(lag))
        self._ahead = sorted({*self._ahead[1:], *(lag + step for step in self._delayed)})
        return True

    def _piece(self, lag: fmpq) -> tuple[acb_poly, int]:
        """P and m, by long division in the delays."""
        earlier = [(weight, *self._pieces[lag - d]) for d, weight in self._delayed.items() if lag - d in self._pieces]
        depth = max((order for _, _, order in earlier), default=0)
        top = self._top.get(lag, acb_poly([])) * self._undelayed**depth
        for weight, polynomial, order in earlier:
            top -= weight * polynomial * self._undelayed ** (depth - order)
        return top, depth + 1
