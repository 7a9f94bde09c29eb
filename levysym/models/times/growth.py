"""Values of a transform in time far out in the complex plane.

There each scale function grows like exp(ψ(q)·x), and that growth cancels between the terms. It is split off in
closed form, so that only cheap arithmetic needs the extra precision, and the inversions do not.
"""

from collections.abc import Callable
from functools import lru_cache

import sympy as sp
from flint import acb, ctx, fmpq
from sympy import Expr

from levysym.algebra.delays import delays
from levysym.algebra.fractions import is_rational
from levysym.calculus.causal import Causal, Inverse, S
from levysym.models.times.shared_line import SharedLine
from levysym.numerics.functions import Value
from levysym.numerics.scope import Scope
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.scale import ScaleZ

MOST_EXTRA_BITS = 6000
SPARE_BITS = 20


def without_its_pole(node: Causal, q: sp.Symbol) -> tuple[Expr, Expr] | None:
    """The weight of exp(ψ(q)·x) in an inverse at x > 0, and the rest. None if it is not of that kind."""
    whole, roots = node.formal_transform, [p for p in node.poles if isinstance(p, RightInverse) and p.q == q]
    others = [pole for pole in node.poles if pole not in roots]
    if len(roots) != 1 or any(pole.has(q) for pole in others) or is_rational(whole, S) or delays(whole, S):
        return None
    (psi,), gap = roots, Exponent(roots[0].process, S, 0) - q
    top = next((sign * top for sign in (1, -1) if not (top := whole * (sign * gap)).has(gap, -gap)), None)
    if top is None:
        return None
    weight = top.xreplace({S: psi}) / Exponent(psi.process, psi, 1)
    return weight, Inverse(node.point, 0, False, whole - weight / (S - psi), others)


@lru_cache(maxsize=200)
def _split(transform: Expr, q: sp.Symbol) -> tuple[Expr, dict[sp.Symbol, Inverse]]:
    """The transform with a symbol for what is left of each inverse without its pole at ψ(q), and those rests."""
    transform = transform.replace(lambda node: isinstance(node, ScaleZ), lambda node: node.unfolded())
    rests, replaced = {}, {}
    for node in transform.atoms(Causal):
        if node.free_symbols <= transform.free_symbols and (parts := without_its_pole(node, q)):
            (weight, rest), x, name = parts, node.point, sp.Dummy()
            psi = next(pole for pole in node.poles if pole.has(q))
            if rest != 0:
                rests[name] = rest
            replaced[node] = sp.Piecewise(
                ((name if name in rests else 0) + weight * sp.exp(psi * x), x > 0), (node, True)
            )
    return transform.xreplace(replaced), rests


def _has_one_line(rest: Inverse, q: sp.Symbol) -> bool:
    return q not in rest.point.free_symbols


def _value_of(rest: Inverse, line: SharedLine | None, scope: Scope) -> Value:
    if scope.sign(rest.point) <= 0:
        return fmpq(0)
    return scope(rest) if line is None else line.value(scope)


def sampled(transform: Expr, q: sp.Symbol, scope: Scope) -> Callable[[acb], acb]:
    outer, rests = _split(transform, q)
    lines = {rest: SharedLine(rest, frozenset({q})) for rest in rests.values() if _has_one_line(rest, q)}
    enough = [0]  # the extra bits that the last point needed

    def value(point: acb) -> acb:
        inner = scope.bind(q, point.mid())
        for name, rest in rests.items():
            inner = inner.bind(name, _value_of(rest, lines.get(rest), inner))
        goal, extra, last = ctx.prec - SPARE_BITS, enough[0], None
        while True:
            with ctx.extraprec(extra):
                result = inner(outer)
            if last is not None and result.is_finite() and not result.rad() * 2**SPARE_BITS < last.rad():
                return result  # the inversions limit the accuracy
            enough[0] = extra
            if result.rel_accuracy_bits() >= goal or extra > MOST_EXTRA_BITS:
                return result
            extra, last = 2 * extra + 64, result

    return value
