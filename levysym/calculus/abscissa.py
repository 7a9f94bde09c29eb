"""How far to the right the roots of a polynomial lie, and so where a rational transform is an integral."""

import sympy as sp
from flint import acb_poly, arb
from sympy import Expr

from levysym.algebra.facts import REAL, Facts
from levysym.calculus.node import Node
from levysym.errors import LevySymError
from levysym.numerics.inversion import roots_of
from levysym.numerics.precision import working
from levysym.numerics.scope import Scope, TooCloseError, as_rational, midpoint

Monic = tuple[Expr, ...]  # coefficients, lowest first
BITS = 128
GRAIN = 16  # an edge that a formula may show is a multiple of 1/GRAIN


def radii_of_roots(factor: Monic) -> list[Expr]:
    """No root is larger than the largest of these, by Fujiwara's bound."""
    return [2 * sp.Abs(c, evaluate=False) ** sp.Rational(1, k) for k, c in enumerate(reversed(factor)) if k and c != 0]


def edges_of_roots(factor: Monic) -> list[Expr]:
    """No root lies to the right of all these points and of 0."""
    if len(factor) == 2:
        return [] if factor[0].is_nonnegative else [-factor[0]]
    if (edge := _rightmost(factor)) is None:
        return radii_of_roots(factor)
    return [sp.ceiling(edge * GRAIN) / GRAIN] if edge > 0 else []


def has_roots_below(factor: Monic, s: Expr, facts: Facts) -> bool:
    """Whether each root is known to lie to the left of s, which is positive."""
    if len(factor) == 2 and facts.signs(factor[0]) <= REAL:
        return facts.positive(s + factor[0])
    edge = _rightmost(factor)
    if all(facts.positive(s - bound) for bound in (radii_of_roots(factor) if edge is None else [edge])):
        return True
    named = (
        node for node in sp.ordered(sp.Tuple(s, *facts.conditions).atoms(Node)) if hasattr(node, "bounds_roots_of")
    )
    return any(facts.positive(s - node) and node.bounds_roots_of(factor, facts) for node in named)


def _rightmost(factor: Monic) -> Expr | None:
    """A rational number just above the real parts of the roots, if they have values."""
    if not all(c.is_number for c in factor):
        return None
    with working(BITS):
        try:
            roots = roots_of(acb_poly([*map(Scope(), factor)]))
        except (LevySymError, TooCloseError):
            return None
        if roots is None or not all(root.is_finite() for root in roots):
            return None
        tops: list[arb] = [root.real.upper() for root in roots]
        return as_rational(max(map(midpoint, tops)))
