"""The corrections of a `CorrectedQueue`. Each solves the fixed point V = M + (F(V) − e)⁺ in its own way."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import Facts
from levysym.algebra.fractions import is_rational, pole_factors, polynomials
from levysym.algebra.inputs import nonnegative, probability
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form, limit_at
from levysym.calculus.integral import Product, Sum
from levysym.calculus.node import Input, argument, fresh, generics
from levysym.calculus.removable import Continued, PolynomialRoot, Solved
from levysym.distributions.base import Distribution, moment_from
from levysym.distributions.foreign import distribution
from levysym.distributions.named import Deterministic
from levysym.distributions.nodes import Transform
from levysym.errors import LimitError, ParameterError
from levysym.models.queue.passage import W
from levysym.processes.exponent import Exponent, RightInverse

MOST_PHASES = 12
Transformed = Callable[[Expr], Expr]


@dataclass(frozen=True)
class Between:
    """What the process does to the law of the workload between two corrections."""

    process: Any
    q: Expr
    facts: Facts

    @property
    def psi(self) -> Expr:
        return RightInverse(self.process, self.q)

    def growth(self, s: Expr) -> Expr:
        return self.q / (self.q - Exponent(self.process, s, 0))

    def push(self, start: Transformed) -> Expr:
        """The expected push at 0 until the next correction."""
        return sp.S.Zero if self.process.never_falls else start(self.psi) / self.psi

    def evolved(self, start: Transformed, s: Expr) -> Expr:
        """The transform just before the next correction, from the transform just after the last."""
        return self.growth(s) * (start(s) - s * self.push(start))

    def empty(self, start: Transformed) -> Expr:
        """The chance of an empty queue just before the next correction."""
        return sp.S.Zero if self.process.never_falls else self.q * W(self.process, sp.S.Zero, self.q) * self.push(start)


class Correction(Input):
    """The map F. `_after` gives the transform of F(V) in steady state."""

    B: Distribution

    def _after(self, between: Between) -> Transformed:
        raise AssertionError("each correction has its own solution")

    def _after_moment(self, between: Between, k: int) -> Expr:
        return moment_from(self._after(between), k, between.facts)

    def _tail_factor(self, before: Transformed, decay: Expr) -> Expr:
        """The limit of P(F(V) > x)/P(B > x), if the tail of B has this rate of decay and V is lighter."""
        raise AssertionError("each correction has its own solution")


class Affine(Correction):
    """The workload y becomes A·y + B."""

    A, B = argument(0), argument(1)

    def __new__(cls, A: Any, B: Any) -> Any:
        return cls.of(nonnegative(A, "A"), distribution(B, "B", numbers=True))

    def rules(self) -> Iterable[Boolean]:
        return [self.A >= 0]

    def _added(self, s: Expr) -> Expr:
        return Transform(self.B, s, 0)

    def _after(self, between: Between) -> Transformed:
        if self.A == 0:
            return self._added
        s = fresh("t", self, between.process, between.q)
        k, j = fresh("k", self), fresh("j", self)

        def factor(n: Expr) -> Expr:
            return between.growth(self.A**n * s) * self._added(self.A**n * s)

        # v(s) = factor(0)·v(A·s) − s·growth(s)·push, iterated down to v(0) = 1.
        product = Product(factor(j), j, 0, sp.oo)
        series = Sum(self.A**k * s * between.growth(self.A**k * s) * Product(factor(j), j, 0, k - 1), k, 0, sp.oo)
        if between.process.never_falls:
            return lambda point: self._added(point) * Continued(product, s, self.A * point, sp.S.Zero)
        # The push itself is B(ψ)·v(A·ψ)/ψ, which is a linear equation.
        psi = between.psi
        push = product.xreplace({s: self.A * psi}) / (psi / self._added(psi) + series.xreplace({s: self.A * psi}))
        empty = between.q * W(between.process, sp.S.Zero, between.q) * push

        def after(point: Expr) -> Expr:
            if point == psi:
                return push * psi
            return (
                sp.S.One
                if point == 0
                else self._added(point) * Continued(product - push * series, s, self.A * point, empty)
            )

        return after

    def _after_moment(self, between: Between, k: int) -> Expr:
        """Each Taylor coefficient of the fixed-point equation is linear in the next moment."""
        if self.A == 0:
            return self.B.open_moment(k)
        s, push = sp.Dummy("s"), between.push(self._after(between))
        before = sp.S.One
        for n in range(1, k + 1):
            known = between.growth(s) * (self._added(s) * before.xreplace({s: self.A * s}) - s * push)
            before += limit_at(known, s, sp.S.Zero, between.facts, n) / (1 - self.A**n) * s**n
        return moment_from(lambda point: self._added(point) * before.xreplace({s: self.A * point}), k, between.facts)

    def _tail_factor(self, before: Transformed, decay: Expr) -> Expr:
        return sp.S.One if self.A * decay == 0 else before(-self.A * decay)


class ResetTo(Affine):
    """The workload becomes B."""

    A, B = sp.S.Zero, argument(0)

    def __new__(cls, B: Any) -> Any:
        return cls.of(distribution(B, "B", numbers=True))


class ScaleBy(Affine):
    """The workload y becomes δ·y."""

    A = delta = argument(0)
    B = Deterministic(0)

    def __new__(cls, delta: Any) -> Any:
        return cls.of(probability(delta, "delta"))


class Complement(Correction):
    """The workload y becomes max(B − y, 0), for a phase-type B."""

    B = argument(0)

    def __new__(cls, B: Any) -> Any:
        return cls.of(distribution(B, "B", numbers=True))

    def _after(self, between: Between) -> Transformed:
        """F(V) has the phases of B. Their weights make F̃(s) − Ṽ(−s)·B̃(s) free of poles at the phases."""
        if Deterministic(0) == self.B:
            return lambda point: sp.S.One
        s, lst, phases = sp.Dummy("s"), *self._phases()
        lst = lst.xreplace({S: s})

        def shape(rate: Expr, order: int) -> Transformed:
            return lambda point: 1 / (point + rate) ** order - 1 / rate**order

        def principal(start: Transformed, rate: Expr, order: int) -> Expr:
            term = limit_at(between.evolved(start, -s) * lst, s, -rate, between.facts, -order)
            return closed_form(term, between.facts)

        rows = [[int(row == column) - principal(shape(*column), *row) for column in phases] for row in phases]
        right = sp.Tuple(*(principal(lambda point: sp.S.One, *row) for row in phases))
        weights = [Solved(sp.Tuple(*(sp.Tuple(*row) for row in rows)), right, i) for i in range(len(phases))]
        return lambda point: 1 + sp.Add(*(w * shape(*phase)(point) for w, phase in zip(weights, phases, strict=True)))

    def _phases(self) -> tuple[Expr, list[tuple[Expr, int]]]:
        """The transform of B with its denominator in linear factors, and each pole's rate with each of its orders."""
        if generics(self.B) or not is_rational(self.B.transform, S):
            raise ParameterError(
                f"B is {self.B}, but the formulas of Complement need a phase-type B. ls.simulate takes any."
            )
        top, bottom = polynomials(self.B.transform, S)
        if len(bottom) - 1 > MOST_PHASES:
            raise LimitError(f"B has {len(bottom) - 1} phases, but Complement takes at most {MOST_PHASES}.")
        poles = [
            (factor[0] if len(factor) == 2 else -PolynomialRoot(sp.Tuple(*factor), i), order)
            for factor, order in pole_factors(sp.cancel(self.B.transform), S)
            for i in range(len(factor) - 1)
        ]
        lst = sp.Add(*(c * S**k for k, c in enumerate(top))) / bottom[-1] / sp.Mul(*((S + r) ** n for r, n in poles))
        return lst, [(rate, n) for rate, order in poles for n in range(1, order + 1)]

    def _tail_factor(self, before: Transformed, decay: Expr) -> Expr:
        return before(decay)
