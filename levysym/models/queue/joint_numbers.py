"""The recursion over the epochs in balls.

It is that of `joint.one_epoch_earlier`, with one pass over all terms for each operation.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import repeat
from operator import add, mul, sub, truediv
from typing import NamedTuple

import sympy as sp
from flint import acb, fmpq
from sympy import Expr

from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.numerics.columns import on_columns
from levysym.numerics.functions import Value
from levysym.numerics.precision import MOST_BITS
from levysym.numerics.scope import Scope, rational
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import RightInverse, written

BITS_AN_EPOCH = 5  # about what rates cost that are spread evenly from 0 on
_Q = sp.Dummy("q", positive=True)


class Expansion(NamedTuple):
    """scale·Σ weight·exp(−exponent·x), as a function of the start x."""

    scale: acb
    weights: list[acb]
    exponents: list[acb]

    def at(self, x: Value) -> acb:
        terms: Iterable[acb] = self.weights
        if x != 0:
            terms = map(mul, terms, map(acb.exp, map(mul, self.exponents, repeat(acb(-x)))))
        return self.scale * sum(terms, start=acb(0))


def values_of(numbers: sp.Tuple, scope: Scope) -> list[Value]:
    return [fmpq(number.p, number.q) if number.is_Rational else scope.value(number) for number in numbers.args]


def bits_lost(rates: Sequence[Value]) -> int:
    """A guess at the cancellation, so that the first precision is enough. Each epoch divides by a gap between rates."""
    centres = [rate if isinstance(rate, fmpq) else rational(rate) for rate in rates if _is_finite(rate)]
    top, bottom = max(centres, default=fmpq(0)), min(centres, default=fmpq(0))
    closeness = 0 if top == bottom else (top / (top - bottom)).floor().bit_length()
    return min(len(rates) * (BITS_AN_EPOCH + closeness), MOST_BITS)


def _is_finite(value: Value) -> bool:
    return isinstance(value, fmpq) or value.is_finite()


def expansion(
    process: LevyProcess, alphas: Sequence[Value], rates: Sequence[Value], scope: Scope
) -> tuple[Expansion, list[acb]]:
    """The joint transform, and the weight of exp(−ψ(q)·x) just after each epoch is taken, from the last one back.

    Both stop at the first weight that is not finite.
    """
    qs = [*map(acb, rates)]
    roots, phi = on_columns(_root(process), _Q, scope)(qs), None
    scale, weights, exponents, values, born = acb(1), [acb(1)], [acb(0)], [acb(0)], []
    for alpha, q, psi in zip(reversed(alphas), reversed(qs), reversed(roots), strict=True):
        if not alpha == 0:  # noqa: SIM201 - a ball that holds 0 is neither equal nor unequal to it
            phi = phi or on_columns(written(process, 0), S, scope)
            exponents = [*map(add, exponents, repeat(acb(alpha)))]
            values = phi(exponents)
        scale *= q
        weights = [*map(truediv, weights, map(sub, repeat(q), values))]
        weight = -sum(map(mul, weights, exponents)) / psi
        weights.append(weight)
        exponents.append(psi)
        values.append(q)
        born.append(scale * weight)
        if not weight.is_finite():
            break
    return Expansion(scale, weights, exponents), born


@lru_cache(maxsize=200)
def _root(process: LevyProcess) -> Expr:
    """ψ(_Q), written out if it is elementary."""
    root = closed_form(RightInverse(process, _Q), process.facts)
    return RightInverse(process, _Q) if root.has(sp.LambertW, sp.Max) else root
