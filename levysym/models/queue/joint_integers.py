"""The transform at the last epoch of a queue that starts empty, in integers, where φ(α) = q is a quadratic equation.

With no α before the last, the recursion over the epochs is that of a divided difference. For the nodes z₀ = φ(α) and
zᵢ = qᵢ, with ψ(z₀) read as α, it gives

    α·q₁⋯qₙ·Σ 1/ψ(zᵢ) / Π (zₖ − zᵢ),     over k ≠ i.

Each term is exact but for a square root and a division, which are rounded to a whole number of units. So the error is
under three units a term, however much the terms cancel, and no precision has to be found.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import isqrt, lcm, prod
from operator import mul
from typing import NamedTuple

import sympy as sp

from levysym.algebra.fractions import is_rational, polynomials
from levysym.calculus.causal import S
from levysym.calculus.node import generics
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import written

GUARD_BITS = 16  # that are certain beyond those asked for
SPARE_BITS = 48  # for those, for the rounding of the terms, and for a value that is well below 1
MOST_BITS_OF_A_PRODUCT = 8192  # balls are quicker for longer integers


class Quadratic(NamedTuple):
    """φ(s) = (square·s² + linear·s)/(slope·s + constant), with `square` and `constant` positive."""

    square: int
    linear: int
    slope: int
    constant: int


@lru_cache(maxsize=200)
def _quadratic(process: LevyProcess) -> Quadratic | None:
    if process.free_symbols or generics(process) or not is_rational(phi := written(process, 0), S):
        return None
    top, bottom = polynomials(phi, S)
    if len(top) != 3 or len(bottom) > 2 or top[0] != 0 or bottom[0] == 0:
        return None
    weights = [weight / bottom[0] for weight in (top[2], top[1], (*bottom, 0)[1], bottom[0])]
    if not all(weight.is_Rational for weight in weights) or weights[0] <= 0 or weights[2] < 0:
        return None
    scale = lcm(*(weight.q for weight in weights))
    return Quadratic(*(int(weight * scale) for weight in weights))


def last_transform(
    process: LevyProcess, alpha: sp.Rational, rates: Sequence[sp.Rational], bits: int
) -> sp.Float | None:
    """The value with this many bits. None for another process, for equal nodes, and for a value that is tiny."""
    if (phi := _quadratic(process)) is None or alpha.p <= 0:
        return None
    square, linear, slope, constant = phi
    a, b = alpha.p, alpha.q
    tops = [(square * a + linear * b) * a, *[q.p for q in rates]]
    bottoms = [(slope * a + constant * b) * b, *[q.q for q in rates]]
    n, nodes, shift = len(rates), [*zip(tops, bottoms, strict=True)], bits + SPARE_BITS
    if n * max(*tops, *bottoms).bit_length() > MOST_BITS_OF_A_PRODUCT or min(tops[1:]) <= 0:
        return None
    # The gap between two nodes is in the row of the later one and, with the other sign, in the column of the earlier.
    rows: list[int] = []
    columns: list[int] = []
    for i, (p, d) in enumerate(nodes):
        gaps = [top * d - p * bottom for top, bottom in nodes[:i]]
        rows.append(prod(gaps))
        columns = [*map(mul, columns, gaps), b]
    common, total = (-1) ** n * a * bottoms[0] * prod(tops[1:]) << shift, 0
    for i, (p, d) in enumerate(nodes):
        above, below, common = common * d ** (n - 1), rows[i] * columns[i], -common
        if below == 0:
            return None
        if i == 0:
            total += above * b // (below * a)
            continue
        # 1/ψ is the positive root y of last·y² − middle·y − square·d. It is found to as many places as its weight has.
        middle, last = linear * d - slope * p, constant * p
        below *= 2 * last
        places = max(0, above.bit_length() - below.bit_length() + 1)
        root = (middle << places) + isqrt(middle * middle + 4 * square * d * last << 2 * places)
        total += (above * root >> places) // below
    if total >> (bits + GUARD_BITS) < 3 * n + 1:
        return None
    return sp.Float._new((0, total, -shift, total.bit_length()), bits)
