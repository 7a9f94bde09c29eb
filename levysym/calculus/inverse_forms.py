"""Closed forms of inverse transforms: exponential polynomials, delayed sums of them, Mittag-Leffler functions."""

from collections.abc import Callable

import sympy as sp
from sympy import Expr

from levysym.algebra.delays import delayed_pieces, delays, recurring
from levysym.algebra.facts import Facts
from levysym.algebra.fractions import is_rational, partial_fractions
from levysym.calculus.initial import initial_value
from levysym.calculus.special import MittagLeffler
from levysym.errors import LimitError

MOST_WRITTEN_PIECES = 8
RootSumMaker = Callable[[Expr, Expr], Expr]


def closed(
    transform: Expr, s: sp.Symbol, x: Expr, from_left: bool, facts: Facts, root_sum: RootSumMaker
) -> Expr | None:
    """The inverse at x, or None if it has no closed form."""
    if facts.signs(x) == {0}:
        return initial_value(transform, s, facts)
    if lags := delays(transform, s):
        return _delayed(transform, s, x, from_left, facts, root_sum, lags)
    form = (
        _rational(transform, s, x, facts, root_sum)
        if is_rational(transform, s)
        else _two_powers(transform, s, x, facts)
    )
    inside = x > 0 if from_left else x >= 0
    if form is None or facts.holds(inside):
        return form
    return sp.Piecewise((form, inside), (0, True))


def _rational(transform: Expr, s: sp.Symbol, x: Expr, facts: Facts, root_sum: RootSumMaker) -> Expr | None:
    try:
        parts = partial_fractions(transform, s, facts)
    except (ZeroDivisionError, LimitError):
        return None  # two poles coincide in a way that factoring does not show
    return parts.exponential_polynomial(x) + root_sum(parts.rest, x)


def _delayed(
    transform: Expr, s: sp.Symbol, x: Expr, from_left: bool, facts: Facts, root_sum: RootSumMaker, lags: frozenset[Expr]
) -> Expr | None:
    if not all(lag.is_Rational or (facts.nonnegative(lag) and not recurring(transform, s)) for lag in lags):
        return None
    horizons = (k * sp.Min(*lags) for k in range(1, MOST_WRITTEN_PIECES + 1))
    horizon = next((h for h in horizons if facts.holds(x <= h)), None) if recurring(transform, s) else sp.oo
    if horizon is None:
        return None
    pieces = delayed_pieces(transform, s, horizon)
    if len(pieces) > 2 * MOST_WRITTEN_PIECES:
        return None
    reached = {lag: piece for lag, piece in pieces.items() if not facts.holds(x <= lag if from_left else x < lag)}
    forms = [closed(piece, s, x - lag, from_left, facts, root_sum) for lag, piece in reached.items()]
    return None if any(form is None for form in forms) else sp.Add(*forms)


def _powers(expr: Expr, s: sp.Symbol) -> list[tuple[Expr, Expr]] | None:
    """The expression as a sum of weight·s**power."""
    weights: dict[Expr, Expr] = {}
    for term in sp.Add.make_args(sp.expand_mul(expr)):
        weight, power = sp.powsimp(term, combine="exp").as_coeff_exponent(s)
        if s in weight.free_symbols | power.free_symbols:
            return None
        weights[power] = weights.get(power, 0) + weight
    return [(weight, power) for power, weight in weights.items() if weight != 0]


def _two_powers(transform: Expr, s: sp.Symbol, x: Expr, facts: Facts) -> Expr | None:
    """Sums of powers of s over c·sᵃ − d·sᵇ, which invert to Mittag-Leffler functions."""
    top, bottom = (_powers(side, s) for side in transform.as_numer_denom())
    if top is None or bottom is None or len(bottom) > 2:
        return None
    if len(bottom) == 1:
        ((scale, lead),) = bottom
        return sp.Add(*(w / scale * x ** (lead - p - 1) / sp.gamma(lead - p) for w, p in top))
    if facts.positive(bottom[1][1] - bottom[0][1]):
        bottom.reverse()
    (scale, lead), (other, low) = bottom
    if not facts.positive(lead - low):
        return None
    argument = -other / scale * x ** (lead - low)
    return sp.Add(*(w / scale * x ** (lead - p - 1) * MittagLeffler(lead - low, lead - p, argument) for w, p in top))
