"""The law of the total of the jumps up to a time.

Where their sizes are fixed or uniform, the transform is s⁻ᵏ·exp(Σ exp(−d·s)·p_d(1/s)), over the delays d, with
polynomials p_d. Panjer's recursion a·h_a = Σ d·p_d·h_(a − d) gives the polynomial h_a for each sum a of delays. If p₀
is b + c/s, each term of exp(p₀)·h_a inverts to a power times a Bessel function, so the error is bounded.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import acb, acb_poly, arb, ctx, fmpq
from sympy import Expr
from sympy.printing.str import StrPrinter

from levysym.algebra.delays import delayed_pieces, delays, recurring
from levysym.calculus.causal import Inverse, S
from levysym.calculus.node import Node, argument, generics
from levysym.models.times.rippled_inverse import inverse_with_ripples
from levysym.models.times.ripples import ripples_of, those_that_count
from levysym.numerics.functions import Value
from levysym.numerics.inversion import MOST_TERMS
from levysym.numerics.scope import Scope, exact_value, tolerance
from levysym.processes.base import LevyProcess

MOST_TOTALS = 1100
MOST_PLAIN_TOTALS = 60_000  # for fixed sizes each is one number, so a single value can afford more
FEWEST_HIDDEN_TURNS = 16  # a line sees a ripple that has fewer half periods up to the point
COST_OF_A_TOTAL = 0.2  # in evaluations of a small formula


class Shape(NamedTuple):
    power: int  # k
    undelayed: tuple[Expr, Expr]  # b and c
    delays: tuple[sp.Rational, ...]
    polynomials: tuple[tuple[Expr, ...], ...]  # the coefficients of each p_d, from the constant up


class Totals(NamedTuple):
    sums: list[fmpq]
    steps: list[list[tuple[int, int, fmpq]]]  # for each sum a: the places of d and of a − d, and d/a


class JumpTotal(Inverse):
    """JumpTotal(z, order, from_left, transform, (), X): the `Inverse` of exp(u·(φ(s) − c·s))/s², at the speed c."""

    process = argument(5, LevyProcess)

    def __new__(
        cls, z: Expr, order: int, from_left: bool, transform: Expr, poles: Iterable[Expr], process: LevyProcess
    ) -> Expr:
        return Node.__new__(cls, z, order, from_left, transform, sp.Tuple(*poles), process)

    @property
    def is_entire_between_kinks(self) -> bool:
        return _shape(self.transform) is not None

    def ball(self, scope: Scope) -> Value:
        if generics(self) or scope.sign(self.point) < 0:
            return super().ball(scope)
        z = scope.value(self.point)
        sizes = {symbol: exact_value(scope, symbol) for lag in delays(self.transform, S) for symbol in lag.free_symbols}
        shape = _shape(self.transform.xreplace(sizes) if sizes else self.transform)
        value = None if shape is None else self._by_recursion(shape, z, scope)
        return self._by_inversion(acb(z), scope) if value is None else value

    def _by_inversion(self, z: acb, scope: Scope) -> Value:
        """Far out, the kinks of this law do not get milder, so a plain line would pass over its ripple."""
        tops = ripples_of(self.process, scope)
        lags = [scope(lag).real for lag in delays(self.transform, S)]
        has_few_kinks = lags and all(z.real < lag * (ctx.prec // 2) for lag in lags)
        if has_few_kinks or not any(top.frequency * z.real > FEWEST_HIDDEN_TURNS * arb.pi() for top in tops):
            return super().ball(scope)
        free = scope.function(self.transform * S**2, S)
        counting = those_that_count(tops, lambda top: abs(free(acb(0, top.frequency))) < tolerance())
        if not (heights := [top.frequency for top in counting]):
            return super().ball(scope)
        with ctx.extraprec(ctx.prec):
            z = scope(self.point)
        is_real = free(acb(1)).imag.is_zero()
        return inverse_with_ripples(scope.function(self.formal_transform, S), z, is_real, heights, MOST_TERMS)

    def _by_recursion(self, shape: Shape, z: Value, scope: Scope) -> acb | None:
        """None if the sums of delays are too many, or z cannot be told from one."""
        if isinstance(z, acb) and not z.is_finite():
            return None
        low, high = (z, z) if isinstance(z, fmpq) else (z.real.lower().fmpq(), z.real.upper().fmpq())
        is_cheap = not scope.sweeps and all(len(polynomial) == 1 for polynomial in shape.polynomials)
        octave = int((high / _exact(shape.delays[0])).floor()).bit_length()
        totals = _totals(shape.delays, octave, MOST_PLAIN_TOTALS if is_cheap else MOST_TOTALS)
        place = bisect_left if self.from_left else bisect_right
        if totals is None or (count := place(totals.sums, high)) != place(totals.sums, low):
            return None
        scope.spend(count * COST_OF_A_TOTAL)
        constant, slope = map(scope, shape.undelayed)
        pieces = _pieces([acb_poly([*map(scope, p)]) for p in shape.polynomials], totals.steps[:count])
        power = shape.power - self.order
        terms = (
            weight * _inverted(degree + power, slope, z - total)
            for total, piece in zip(totals.sums, pieces, strict=False)
            for degree, weight in enumerate(piece.coeffs())
            if not weight.is_zero()
        )
        return constant.exp() * sum(terms, start=acb(0))

    def _sympystr(self, printer: StrPrinter) -> str:
        return str(printer.doprint(Inverse(*self.args[:5])))


def _pieces(polynomials: Sequence[acb_poly], steps: Sequence[list[tuple[int, int, fmpq]]]) -> list[acb_poly]:
    pieces: list[acb_poly] = []
    for ways in steps:
        piece = acb_poly([] if ways else [1])
        for delay, earlier, share in ways:
            piece += polynomials[delay] * pieces[earlier] * share
        pieces.append(piece)
    return pieces


def _inverted(n: int, c: acb, z: Value) -> acb | fmpq:
    """The inverse of s⁻ⁿ·exp(c/s) at z ≥ 0, without its impulses."""
    if c.is_zero():
        return fmpq(0) if n < 1 else fmpq(1) if n == 1 else acb(z) ** (n - 1) / arb.fac_ui(n - 1)
    if n < 1:
        return c ** (1 - n) * (c * z).hypgeom_0f1(2 - n, regularized=True)
    return acb(z) ** (n - 1) * (c * z).hypgeom_0f1(n, regularized=True)


@lru_cache(maxsize=500)
def _shape(transform: Expr) -> Shape | None:
    """None if the transform is of another kind, or a delay is no rational number."""
    factors = sp.Mul.make_args(transform)
    exponent = sp.Add(*(factor.exp for factor in factors if isinstance(factor, sp.exp)))
    base, power = sp.Mul(*(factor for factor in factors if not isinstance(factor, sp.exp))).as_base_exp()
    lags = delays(exponent, S)
    if base != S or not power.is_Integer or generics(transform) or recurring(exponent, S):
        return None
    if not lags or not all(lag.is_Rational and lag > 0 for lag in lags):
        return None
    w, polynomials = sp.Dummy(), {}
    for lag, piece in delayed_pieces(exponent, S, sp.oo).items():
        if not (in_w := sp.expand_mul(piece.xreplace({S: 1 / w}))).is_polynomial(w):
            return None
        polynomials[lag] = tuple(sp.Poly(in_w, w).all_coeffs()[::-1])
    constant, slope, *higher = (*polynomials.pop(sp.S.Zero, ()), sp.S.Zero, sp.S.Zero)
    if any(weight != 0 for weight in higher) or not polynomials:
        return None
    ordered = tuple(sorted(polynomials))
    return Shape(-int(power), (constant, slope), ordered, tuple(polynomials[lag] for lag in ordered))


@lru_cache(maxsize=16)
def _totals(sizes: tuple[sp.Rational, ...], octave: int, most: int) -> Totals | None:
    """The sums of delays below the shortest one times 2 to this power. None if they are too many."""
    unit = math.lcm(*(size.q for size in sizes))
    lags = [int(size * unit) for size in sizes]
    horizon, found, new = lags[0] * 2**octave, {0}, {0}
    while new := {total + lag for total in new for lag in lags if total + lag < horizon} - found:
        found |= new
        if len(found) > most:
            return None
    places = {total: place for place, total in enumerate(sorted(found))}
    steps = [
        [(i, places[total - lag], fmpq(lag, total)) for i, lag in enumerate(lags) if total - lag in places]
        for total in places
    ]
    return Totals([fmpq(total, unit) for total in places], steps)


def _exact(number: sp.Rational) -> fmpq:
    return fmpq(number.p, number.q)
