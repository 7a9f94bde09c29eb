"""The inverse in time for bounded variation, whose law has a kink whenever a path without jumps meets a level.

For large q, ψ(q) is close to q/c, so exp(−ψ(q)·z) is a delay of z/c. The transform is expanded in those delays.
Each piece is then smooth, and is inverted by itself.
"""

from collections.abc import Callable
from functools import lru_cache

import sympy as sp
from flint import acb, ctx, fmpq
from sympy import Expr

from levysym.algebra.delays import delayed_pieces, delays
from levysym.algebra.fractions import is_rational, polynomials
from levysym.calculus.causal import Causal, S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral
from levysym.calculus.inverse_values import rational_modes
from levysym.calculus.node import Node, argument
from levysym.errors import LimitError
from levysym.models.times.epochs import AtTime, inverse_in_time
from levysym.models.times.growth import without_its_pole
from levysym.numerics.functions import Value
from levysym.numerics.inversion import sum_of_modes
from levysym.numerics.scope import Scope, exact_value, unknown, widened
from levysym.processes.exponent import RightInverse
from levysym.processes.scale import ScaleZ

MOST_PIECES = 40
MOST_CROSSINGS = 8  # of the longest distance; later kinks are mild enough for a plain inversion
CLOSE = sp.Rational(1, 10)  # of the time
U = sp.Dummy("u")  # q, where it only marks a delay


class _NotSplitError(Exception):
    """Some part of the transform grows in a way that is not known."""


class KinkedAtTime(AtTime):
    """KinkedAtTime(transform, q, time, X, from_left). On a kink it is the limit from later or earlier times."""

    process, from_left = argument(3), argument(4)

    def ball(self, scope: Scope) -> Value:
        real = {s: exact_value(scope, s) for s in self.free_symbols if scope(s).imag.is_zero()}
        pieces = _pieces(node) if isinstance(node := self.xreplace(real), KinkedAtTime) else None
        if pieces is None:
            return super().ball(scope)
        total = acb(0)
        for elapsed, piece in pieces.items():
            in_time = scope.function(piece, self.variable)
            if elapsed != 0:
                total += inverse_in_time(in_time, elapsed, scope, [self.process])
            elif not self.from_left:
                total += _at_the_start(in_time)
        return total


class Bounded(Node):
    """Bounded(x, rational transform, ψ): its inverse at x, without the term that grows like exp(ψ·x)."""

    @property
    def bound_symbols(self) -> list[sp.Symbol]:
        return [S]

    def ball(self, scope: Scope) -> Value:
        x, transform, psi = self.args
        modes = rational_modes(transform, S, scope)
        others = [mode for mode in modes or () if not mode[0].overlaps(scope(psi))]
        return sum_of_modes(others, scope(x)) if modes and len(others) == len(modes) - 1 else unknown()


def _at_the_start(in_time: Callable[[acb], acb]) -> acb:
    """The initial value theorem. The difference removes a constant, which stands for an impulse."""
    far = fmpq(2) ** ctx.prec
    with ctx.extraprec(3 * ctx.prec):
        first, second = (2 * q * (in_time(acb(q)) - in_time(acb(2 * q))) for q in (far, far * 2**16))
        return widened(second, 2 * (second - first).abs_upper())


@lru_cache(maxsize=200)
def _pieces(node: KinkedAtTime) -> dict[Expr, Expr] | None:
    """For each delay that has passed, the time since then and the transform of its piece."""
    q, psi, speed = node.variable, RightInverse(node.process, node.variable), node.process.paths.speed
    transform = closed_form(node.transform.replace(lambda e: isinstance(e, ScaleZ), lambda e: e.unfolded()))
    try:
        if any(q in integral.free_symbols for integral in transform.atoms(Integral)):
            raise _NotSplitError
        moving = [part for part in transform.atoms(Causal) if q in part.free_symbols]
        split = transform.xreplace({part: _with_growth_apart(part, psi) for part in moving})
        lead, rest = _leading(split, psi, speed)
        if node.time > MOST_CROSSINGS * max(delays(rest, U), default=node.time):
            return None
        # The pieces that would start before time 0 are 0.
        expansion = delayed_pieces(rest, U, node.time + lead)
        pieces = {node.time + lead - delay: piece for delay, piece in expansion.items() if delay >= lead}
    except (_NotSplitError, LimitError):
        return None
    # An inversion within each piece costs more than it saves, unless a kink is close.
    is_nested = any(q in part.free_symbols for piece in pieces.values() for part in piece.atoms(Causal))
    return None if len(pieces) > MOST_PIECES or (is_nested and min(pieces) > CLOSE * node.time) else pieces


def _with_growth_apart(node: Causal, psi: RightInverse) -> Expr:
    transform = node.formal_transform
    if not node.point.is_positive:
        raise _NotSplitError
    if is_rational(transform, S):
        top, bottom = (sp.Add(*(c * S**k for k, c in enumerate(side))) for side in polynomials(transform, S))
        weight, rest = (top / bottom.diff(S)).xreplace({S: psi}), Bounded(node.point, transform, psi)
    elif parts := without_its_pole(node, psi.q):
        weight, rest = parts
    else:
        raise _NotSplitError
    return rest + weight * sp.exp(psi * node.point)


def _leading(expr: Expr, psi: RightInverse, speed: Expr) -> tuple[Expr, Expr]:
    """`lead` and `rest` with expr = exp(q·lead)·rest, where `rest` has only delays, written with U for q."""
    q = psi.q
    if isinstance(expr, sp.exp) and q in expr.free_symbols:
        roots = (p for p in expr.atoms(sp.Pow) if p.exp == sp.S.Half and p.base.is_polynomial(q) and p.has(q))
        far = {psi: q / speed, **{p: sp.sqrt(p.base.diff(q, 2) / 2) * q for p in roots}}
        if not (lead := expr.exp.xreplace(far).diff(q)).is_number:
            raise _NotSplitError
        return lead, sp.exp(sp.expand_mul(expr.exp - q * lead))
    if expr.is_Pow and expr.exp.is_Integer:
        lead, rest = _leading(expr.base, psi, speed)
        return lead * expr.exp, rest**expr.exp
    if not (expr.is_Add or expr.is_Mul):
        return sp.S.Zero, expr
    leads, rests = zip(*(_leading(arg, psi, speed) for arg in expr.args), strict=True)
    if expr.is_Mul:
        return sp.Add(*leads), sp.Mul(*rests)
    return max(leads), sp.Add(
        *(rest * sp.exp(U * (lead - max(leads))) for lead, rest in zip(leads, rests, strict=True))
    )
