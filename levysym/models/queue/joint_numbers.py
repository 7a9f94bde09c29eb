"""The recursion over the epochs in balls.

It is that of `joint.one_epoch_earlier`, with one pass over all terms for each operation. At these precisions the
interpreter costs more than the arithmetic, so the passes are `map`s of FLINT's own operations.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import repeat
from operator import add, mul, sub, truediv
from typing import NamedTuple

import sympy as sp
from flint import acb, fmpq
from sympy import Expr

from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.numerics.functions import Value, power
from levysym.numerics.plans import plan_of
from levysym.numerics.precision import MOST_BITS
from levysym.numerics.scope import Scope, rational
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import RightInverse, written

BITS_AN_EPOCH = 5  # about what rates cost that are spread evenly from 0 on
_Q = sp.Dummy("q", positive=True)
_HALF = fmpq(1, 2)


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
    roots, phi = _on_many(_root(process), _Q, scope)(qs), None
    scale, weights, exponents, values, born = acb(1), [acb(1)], [acb(0)], [acb(0)], []
    for alpha, q, psi in zip(reversed(alphas), reversed(qs), reversed(roots), strict=True):
        if not alpha == 0:  # noqa: SIM201 - a ball that holds 0 is neither equal nor unequal to it
            phi = phi or _on_many(written(process, 0), S, scope)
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


def _on_many(expr: Expr, symbol: sp.Symbol, scope: Scope) -> Callable[[list[acb]], list[acb]]:
    """The formula as a function of a list of values of the symbol."""
    plan = plan_of(expr, symbol)
    if plan.others:
        one = scope.function(expr, symbol)
        return lambda points: [*map(one, points)]
    constants = {place: scope.value(part) for place, part in plan.constants}

    def at(points: list[acb]) -> list[acb]:
        scope.spend(len(points))
        columns = {place: [acb(value)] * len(points) for place, value in constants.items()}
        columns[0] = points
        for place, operation, first, second in plan.steps:
            if operation is power and second in constants:
                columns[place] = _powers(columns[first], constants[second])
            else:
                columns[place] = [*map(operation, columns[first], columns[second])]
        return columns[plan.result]

    return at


def _powers(bases: list[acb], exponent: Value) -> list[acb]:
    if exponent == 2:
        return [*map(mul, bases, bases)]
    return [*map(acb.sqrt, bases)] if exponent == _HALF else [*map(power, bases, repeat(exponent))]
