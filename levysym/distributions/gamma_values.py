"""The gamma law with the rate 1 and a large shape a, in balls.

Each tail is the density times a series of positive terms, which fall from the first if that tail is the smaller one.
About √a of them count, where Arb's own functions may add a.
"""

import math
from itertools import accumulate, repeat
from operator import add, mul, sub, truediv

import sympy as sp
from flint import acb, arb

from levysym.numerics.functions import FUNCTIONS
from levysym.numerics.scope import Scope, nats

TERMS_AN_EVALUATION = 16


def density(a: acb, z: acb, derivative: int = 0) -> acb:
    """Or a derivative of it, by Leibniz's rule."""
    n = derivative
    powers = (math.comb(n, k) * (-1) ** (n - k) * z ** (a - 1 - k) * (a - k).rgamma() for k in range(n + 1))
    return sum(powers, start=acb(0)) * (-z).exp()


def tail(a: acb, z: acb, is_upper: bool, scope: Scope) -> acb:
    """P(Y > z) or P(Y ≤ z)."""
    centre, is_high = z.mid(), z.real.mid() > a.real.mid()
    smaller = _smaller_tail(a, centre, is_high, scope)
    value = smaller if is_high == is_upper else 1 - smaller
    if z.is_exact():
        return value
    # A series would magnify the radius of z, so the density over the whole ball carries it.
    moved = density(a, z) * (z - centre)
    return value - moved if is_upper else value + moved


def _smaller_tail(a: acb, z: acb, is_upper: bool, scope: Scope) -> acb:
    if z.imag.is_zero() and z.real > 0:
        count = _terms_needed(a.real, z.real)
        if not is_upper or a.real > count + 1:
            scope.spend(count / TERMS_AN_EVALUATION)
            return density(a, z) * (_upper_series if is_upper else _lower_series)(a.real, z.real, count)
    return FUNCTIONS[sp.uppergamma if is_upper else sp.lowergamma](a, z) * a.rgamma()


def _terms_needed(a: arb, z: arb) -> int:
    """The k-th term is about exp(−k·|log(z/a)| − k²/(2a)). A wrong count would only widen the ball."""
    fall, width = min(abs(float((z / a).log())), 1e6), float(a.max(z).min(2 * a))
    return int(2 * nats() / (fall + math.sqrt(fall**2 + 2 * nats() / (width + nats())))) + 2


def _lower_series(a: arb, z: arb, count: int) -> arb:
    """Σ z^(k+1)/(a·(a + 1)⋯(a + k)). The ratios fall, so the rest is under a geometric series."""
    *terms, last = accumulate(map(truediv, repeat(z), map(add, repeat(a), range(count + 1))), mul)
    return sum(terms, start=arb(0).union(last / (1 - z / (a + count + 1))))


def _upper_series(a: arb, z: arb, count: int) -> arb:
    """Σ (a − 1)⋯(a − k)/zᵏ, by parts. What is left is Γ(b, z) ≤ z^b·exp(−z)/(z − b + 1), for b = a − count ≥ 1."""
    *terms, last = accumulate(map(truediv, map(sub, repeat(a), range(1, count + 1)), repeat(z)), mul, initial=arb(1))
    return sum(terms, start=arb(0).union(last * z / (z - (a - count) + 1)))
