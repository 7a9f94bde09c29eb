"""The tail of a series that converges slowly, from the formula of its terms.

A term is s(k) + (−1)ᵏ·a(k), with s and a smooth. Gregory's formula turns the sum of s into its integral, and Euler's
transformation sums the rest. Both are series of differences, which fall quickly far from the landmarks of s and a.
"""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import acb, arb, ctx, fmpq
from sympy import Expr

from levysym.numerics.climbing import OCTAVES
from levysym.numerics.functions import Value
from levysym.numerics.integrals import integral_of
from levysym.numerics.outline import is_linear, log_size, waves_in
from levysym.numerics.plans import symbols_in
from levysym.numerics.precision import check_method_precision
from levysym.numerics.quadrature import Function
from levysym.numerics.scope import Scope, unknown, widened

STEPS = (sp.floor, sp.ceiling, sp.factorial2, sp.subfactorial, sp.fibonacci)  # no smooth function of the index


@dataclass(frozen=True)
class SlowTail:
    smooth: Expr
    alternating: Expr
    k: sp.Symbol
    scope: Scope

    @staticmethod
    def of(body: Expr, k: sp.Symbol, scope: Scope) -> "SlowTail | None":
        """None if the terms have no such form."""
        if waves_in(body, k) or any(k in symbols_in(part) for part in body.atoms(*STEPS)):
            return None
        powers = [p for p in body.atoms(sp.Pow) if k in symbols_in(p.exp) and k not in symbols_in(p.base)]
        signed = frozenset(p for p in powers if scope(p.base).real < 0 and scope(p.base).imag.is_zero())
        for exponent in (p.exp for p in signed):
            values = [scope.bind(k, fmpq(i)).value(exponent) for i in (0, 1)]
            if not (is_linear(exponent, k) and all(isinstance(value, fmpq) and value.q == 1 for value in values)):
                return None
        return SlowTail(*_by_parity(body, k, signed), k, scope)

    @property
    def head(self) -> int:
        """How far past the last landmark the tail must start."""
        return 2 * ctx.prec

    def sum_from(self, start: int, noise: arb) -> acb:
        """`noise` is an error that does not matter to the whole series."""
        check_method_precision("the tail of a series")
        total = acb(0)
        if self.alternating != 0:
            if not self._vanishes(self.alternating, start):
                return unknown()
            weights = (fmpq((-1) ** m, 2 ** (m + 1)) for m in itertools.count())
            total += (-1) ** (start % 2) * _of_differences(self._function(self.alternating), start, weights, noise)
        if self.smooth != 0:
            f = self._function(self.smooth)
            if not _is_smooth(f, start, noise):
                return unknown()
            total += _of_differences(f, start, _gregory_weights(_order()), noise)
            total += integral_of(f, self.smooth, self.k, fmpq(start), None, (), self.scope)
        return total

    def _function(self, expr: Expr) -> Function:
        """Far out, a term is often a small difference or a quotient of huge numbers, so it gets more bits."""
        f = self.scope.function(expr, self.k)

        def at(index: Value) -> acb:
            bits = int(abs(acb(index)).log1p().mid().floor().unique_fmpz()) * 3
            with ctx.extraprec(bits - bits % -64):
                return f(index)

        return at

    def _vanishes(self, expr: Expr, start: int) -> bool:
        """Whether it falls to 0 as a power does, or as a logarithm's reciprocal."""
        with ctx.extraprec(4 * OCTAVES[-1]):
            sizes = [log_size(expr, self.scope.bind(self.k, fmpq(abs(start) * 2**k))) for k in (64, 128, 256)]
        return all(late < early - 0.25 for early, late in itertools.pairwise(sizes)) and bool(
            sizes[2] - sizes[1] < 0.9 * (sizes[1] - sizes[0])
        )


@lru_cache(maxsize=500)
def _by_parity(body: Expr, k: sp.Symbol, signed: frozenset[Expr]) -> tuple[Expr, Expr]:
    if not signed:
        return body, sp.S.Zero
    even = body.xreplace({p: (-p.base) ** p.exp * (-1) ** p.exp.xreplace({k: sp.S.Zero}) for p in signed})
    odd = body.xreplace({p: (-p.base) ** p.exp * (-1) ** p.exp.xreplace({k: sp.S.One}) for p in signed})
    return (even + odd) / 2, (even - odd) / 2


def _order() -> int:
    return ctx.prec // 4 + 4


def _is_smooth(f: Function, start: int, noise: arb) -> bool:
    """Whether the formula goes straight from one whole number to the next, as Γ of a negative number does not."""
    first, last = f(fmpq(start)), f(fmpq(start + 1))
    slack = (first.abs_upper() + last.abs_upper()) / 16 + noise
    inner = ((f(start + share), first + (last - first) * share) for share in (fmpq(1, 2), fmpq(2, 7)))
    return all((value - line).abs_lower() <= slack for value, line in inner)


def _of_differences(f: Function, start: int, weights: Iterable[fmpq], noise: arb) -> acb:
    """The sum of weightₘ·Δᵐf(start), with its last terms as the error."""
    order = _order()
    with ctx.extraprec(order + 16):
        row, terms = [f(fmpq(start + i)) for i in range(order)], []
        for weight in itertools.islice(weights, order):
            terms.append(row[0] * weight)
            row = [b - a for a, b in itertools.pairwise(row)]
    last = sum((term.abs_upper() for term in terms[-3:]), start=arb(0))
    if not last <= max(term.abs_upper() for term in terms[:3]) * 2.0**-30 + noise:
        return unknown()
    return widened(sum(terms, start=acb(0)), last * order)


@lru_cache(maxsize=16)
def _gregory_weights(count: int) -> list[fmpq]:
    """The coefficients of 1/log(1 + z) − 1/z."""
    found = [fmpq(1)]
    for n in range(1, count + 1):
        found.append(sum((found[n - j] * fmpq((-1) ** (j + 1), j + 1) for j in range(1, n + 1)), start=fmpq(0)))
    return found[1:]
