"""Gauss–Legendre quadrature, for a function that is analytic up to the ends. Its error is estimated, not bounded.

There it needs a sixth of the points of the double-exponential rule.
"""

from collections.abc import Sequence
from functools import lru_cache

import sympy as sp
from flint import acb, arb, ctx, fmpq

from levysym.numerics.plans import symbols_in
from levysym.numerics.quadrature import Stretch, total_of
from levysym.numerics.scope import midpoint, tolerance, widened

DEGREES = (2, 3, 5, 8)  # in sixteenths of the precision
SLACK = 2**4


@lru_cache(maxsize=2000)
def suits_gauss(body: sp.Basic, y: sp.Symbol) -> bool:
    """Whether it has nodes in y, and each says that it is an entire function between its kinks."""
    nodes = [part for part in sp.preorder_traversal(body) if hasattr(part, "ball") and y in symbols_in(part)]
    return bool(nodes) and all(getattr(node, "is_entire_between_kinks", False) for node in nodes)


def total_by_gauss(stretches: Sequence[Stretch]) -> acb:
    """The sum of their integrals. Those on which two rules do not agree are left to the double-exponential one."""
    total, left = acb(0), []
    for stretch in stretches:
        if stretch.high is None or (value := _settled(stretch)) is None:
            left.append(stretch)
        else:
            total += value
    return total + total_of(left)


def _settled(stretch: Stretch) -> acb | None:
    last = None
    for degree in DEGREES:
        rule = _rule(degree * max(ctx.prec, 64) // 16, ctx.prec)
        terms = [stretch.f(stretch.low + stretch.width * node) * weight for node, weight in rule]
        estimate, size = sum(terms, start=acb(0)), sum((term.abs_upper() for term in terms), start=arb(0))
        if not estimate.is_finite():
            return None
        if last is not None and (change := estimate - last).abs_lower() <= SLACK * tolerance() * size:
            # The second part is for the rounding of the nodes.
            return widened(estimate, change.abs_upper() + SLACK * tolerance() * size) * stretch.width
        last = estimate
    return None


@lru_cache(maxsize=64)
def _rule(n: int, bits: int) -> list[tuple[fmpq, arb]]:
    """The nodes and weights on [0, 1]."""
    with ctx.workprec(bits + 16):
        pairs = (arb.legendre_p_root(n, k, weight=True) for k in range(n))
        return [(midpoint((x + 1) / 2), weight / 2) for x, weight in pairs]
