"""The value of a transform that satisfies v(s) = factor(s)·v(A·s) + source(s) and v(0) = 1, for 0 < A < 1.

Its product and its series run over the same points Aᵏ·s, so one pass gives both. Cut off at k, with v(Aᵏ·s) taken as 1,
the error is a power series in Aᵏ if v is analytic at 0, and Richardson's extrapolation removes its first terms. For a
heavy tail the values still converge geometrically. The error is estimated, not bounded.
"""

import math
from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, repeat
from operator import add, mul

import sympy as sp
from flint import acb, acb_poly, arb, ctx
from sympy import Expr

from levysym.calculus.integral import Product, Sum
from levysym.calculus.node import argument
from levysym.calculus.removable import Continued
from levysym.numerics.columns import OnColumns, on_columns
from levysym.numerics.functions import Value
from levysym.numerics.scope import Scope, tolerance, unknown, widened
from levysym.numerics.series import right_limit

MOST_STEPS = 40_000
STEADY_ESTIMATES = 3
SAFETY = 2**8  # the changes that are still to come, as a multiple of the last ones
LARGEST_RATIO = 0.999  # closer to 1, too few halvings fit into the steps
MORE_HALVINGS = 6  # are taken at a time


class Iterated(Continued):
    """Iterated(body, s, point, limit, A): the body is Π factor(Aʲ·s) + Σ source(Aᵏ·s)·Π factor(Aʲ·s), over j < k."""

    ratio = argument(4)

    def ball(self, scope: Scope) -> Value:
        parts, ratio = _first_terms(self.body, self.variable), scope(self.ratio)
        if parts is None or not (ratio.imag.is_zero() and ratio.real > 0 and ratio.real < LARGEST_RATIO):
            return super().ball(scope)
        factor, source = (on_columns(part, self.variable, scope) for part in parts)

        def at(s: Value) -> acb:
            return _extrapolated(factor, source, acb(s), scope(self.ratio).real)

        value = at(scope.value(self.point))
        return value if value.is_finite() else right_limit(at, lambda: scope.value(self.point))


@lru_cache(maxsize=200)
def _first_terms(body: Expr, s: sp.Symbol) -> tuple[Expr, Expr] | None:
    """factor(s) and source(s). None if the body has been rewritten into another shape."""
    products = [term for term in sp.Add.make_args(body) if type(term) is Product]
    if len(products) != 1:
        return None
    factor, rest = products[0].body.xreplace({products[0].variable: sp.S.Zero}), body - products[0]
    if rest == 0:
        return factor, rest
    series = [part for part in sp.Mul.make_args(rest) if s in part.free_symbols]
    if len(series) != 1 or type(series[0]) is not Sum:
        return None
    term, k = series[0].body, series[0].variable
    empty = {part: sp.S.One for part in term.atoms(Product) if part.high == k - 1}
    return factor, rest.xreplace({series[0]: term.xreplace(empty).xreplace({k: sp.S.Zero})})


def _extrapolated(factor: OnColumns, source: OnColumns, s: acb, ratio: arb) -> acb:
    # The values are taken each time that the argument has halved, since closer ones would cancel.
    stride = math.ceil(float(-0.69 / ratio.log())) or 1
    weights = _weights(ratio**stride)
    window: deque[acb] = deque(maxlen=len(weights))
    changes: deque[acb] = deque(maxlen=STEADY_ESTIMATES)
    last = None
    for value in _cut_off(factor, source, s, acb(ratio), stride, len(weights) + MORE_HALVINGS):
        if not value.is_finite():
            break
        window.append(value)
        if len(window) < len(weights):
            continue
        estimate = sum(map(mul, weights, window), start=acb(0))
        if last is not None:
            changes.append(estimate - last)
        last, little = estimate, tolerance() * estimate.abs_upper()
        if len(changes) == STEADY_ESTIMATES and all(change.abs_lower() <= little for change in changes):
            return widened(estimate, SAFETY * max(change.abs_upper() for change in changes))
    return unknown()


def _cut_off(factor: OnColumns, source: OnColumns, s: acb, ratio: acb, stride: int, count: int) -> Iterator[acb]:
    """The values with v(Aᵏ·s) taken as 1, for each multiple k of the stride. This many are computed at once."""
    product, total, steps = acb(1), acb(0), 0
    while steps < MOST_STEPS:
        *points, s = accumulate(repeat(ratio, count * stride), mul, initial=s)
        products = [*accumulate(factor(points), mul, initial=product)]
        totals = [*accumulate(map(mul, products, source(points)), initial=total)]
        yield from map(add, products[stride::stride], totals[stride::stride])
        product, total, steps, count = products[-1], totals[-1], steps + len(points), MORE_HALVINGS


def _weights(ratio: arb) -> list[acb]:
    """They add up to 1, and cancel each of the first powers of ratioᵏ in consecutive values."""
    count = math.ceil(math.sqrt(-1.4 * ctx.prec / float(ratio.log())))
    polynomial = acb_poly.from_roots([ratio**n for n in range(1, count + 1)])
    return (polynomial * (1 / polynomial(1))).coeffs()
