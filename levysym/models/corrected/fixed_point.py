"""The fixed point V = M + (F(V) − e)⁺ of a corrected queue, which each kind of correction solves in its own way.

M is the supremum of the free process until the next correction, and e is exponential at rate ψ(q).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.fractions import is_rational, pole_factors, polynomials
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form, limit_at
from levysym.calculus.integral import Product, Sum
from levysym.calculus.node import fresh, generics
from levysym.calculus.removable import PolynomialRoot, Solved
from levysym.distributions.base import Distribution, moment_from
from levysym.distributions.named import Deterministic
from levysym.distributions.nodes import Transform
from levysym.errors import LimitError, ParameterError
from levysym.models.corrected.corrections import Affine, Correction, factor_of
from levysym.models.corrected.iterated import Iterated
from levysym.models.corrected.telling import Telling, tell_a_reset, tell_the_iteration, tell_the_phases
from levysym.models.identities import MARKOV
from levysym.models.queue.model import Queue
from levysym.models.record import is_recording, letter, unrecorded
from levysym.models.scale import W
from levysym.models.symbols import value_of
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.named import CompoundPoisson

if TYPE_CHECKING:
    from levysym.models.corrected.model import CorrectedQueue

MOST_PHASES = 12
Transformed = Callable[[Expr], Expr]


@dataclass(frozen=True)
class Between:
    """What the process does to the law of the workload between two corrections."""

    process: LevyProcess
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

    def joined(self, after: Expr, push: Expr, s: Expr) -> Expr:
        """The transform at s just before the next correction, from its value just after the last and the push."""
        return self.growth(s) * (after - s * push)

    def evolved(self, start: Transformed, s: Expr) -> Expr:
        return self.joined(start(s), self.push(start), s)

    def empty(self, start: Transformed) -> Expr:
        """The chance of an empty queue just before the next correction."""
        return sp.S.Zero if self.process.never_falls else self.q * W(self.process, sp.S.Zero, self.q) * self.push(start)


@dataclass(frozen=True)
class FixedPoint:
    """The steady state. Its transforms have removable singularities where φ = q."""

    between: Between
    correction: Correction

    A = property(lambda self: factor_of(self.correction))
    B = property(lambda self: self.correction.B)

    @cached_property
    def after(self) -> Transformed:
        """The transform of F(V)."""
        raise NotImplementedError

    def after_moment(self, k: int) -> Expr:
        return moment_from(self.after, k, self.between.facts)

    def tail_factor(self, before: Transformed, decay: Expr) -> Expr:
        """The limit of P(F(V) > x)/P(B > x), if the tail of B has this rate of decay and V is lighter."""
        raise NotImplementedError

    @property
    def push(self) -> Expr:
        """The expected push at 0 between two corrections."""
        return self.between.push(self.after)

    @property
    def floor(self) -> Expr:
        """The lowest workload."""
        return sp.S.Zero

    @property
    def comes_to_rest(self) -> bool:
        return False

    def corrected_transform(self, s: Expr) -> Expr:
        """E exp(−s·F(V)), as a step."""
        return self.steps(s).after if is_recording() else self.after(s)

    def transform(self, s: Expr) -> Expr:
        """E exp(−s·V), in steps."""
        return self.steps(s).in_steady_state() if is_recording() else self.between.joined(self.after(s), self.push, s)

    def steps(self, s: Expr) -> Telling:
        """Record how the fixed point is found, with its transforms at s."""
        raise NotImplementedError


class AffineFixedPoint(FixedPoint):
    """F(y) = A·y + B, with A < 1."""

    def added(self, s: Expr) -> Expr:
        return Transform(self.B, s, 0)

    @property
    def floor(self) -> Expr:
        """Without a fall, it is the fixed point of the lowest correction."""
        return self.B.lowest / (1 - self.A) if self.between.process.never_falls else sp.S.Zero

    @property
    def comes_to_rest(self) -> bool:
        return isinstance(self.B, Deterministic) and self.between.process.is_constant

    def iterated(self, s: Expr) -> tuple[Expr, Expr]:
        """v(s) = factor(0)·v(A·s) − s·growth(s)·push, iterated down to v(0) = 1, is product − push·series."""
        k, j = fresh("k", self.correction), fresh("j", self.correction)

        def factor(n: Expr) -> Expr:
            return self.between.growth(self.A**n * s) * self.added(self.A**n * s)

        product = Product(factor(j), j, 0, sp.oo)
        series = Sum(self.A**k * s * self.between.growth(self.A**k * s) * Product(factor(j), j, 0, k - 1), k, 0, sp.oo)
        return product, series

    def steps(self, s: Expr) -> Telling:
        return tell_a_reset(self, s) if self.A == 0 else tell_the_iteration(self, s)

    @cached_property
    def after(self) -> Transformed:
        if self.A == 0:
            return self.added
        s = fresh("t", self.correction, self.between.process, self.between.q)
        product, series = self.iterated(s)
        if self.between.process.never_falls:
            return lambda point: self.added(point) * Iterated(product, s, self.A * point, sp.S.Zero, self.A)
        # The push itself is B(ψ)·v(A·ψ)/ψ, which is a linear equation.
        psi = self.between.psi
        push = product.xreplace({s: self.A * psi}) / (psi / self.added(psi) + series.xreplace({s: self.A * psi}))
        empty = self.between.q * W(self.between.process, sp.S.Zero, self.between.q) * push

        def after(point: Expr) -> Expr:
            if point == psi:
                return push * psi
            return (
                sp.S.One
                if point == 0
                else self.added(point) * Iterated(product - push * series, s, self.A * point, empty, self.A)
            )

        return after

    def after_moment(self, k: int) -> Expr:
        """Each Taylor coefficient of the fixed-point equation is linear in the next moment."""
        if self.A == 0:
            return self.B.open_moment(k)
        s, push = sp.Dummy("s"), self.between.push(self.after)
        before = sp.S.One
        for n in range(1, k + 1):
            known = self.between.growth(s) * (self.added(s) * before.xreplace({s: self.A * s}) - s * push)
            before += limit_at(known, s, sp.S.Zero, self.between.facts, n) / (1 - self.A**n) * s**n
        return moment_from(
            lambda point: self.added(point) * before.xreplace({s: self.A * point}), k, self.between.facts
        )

    def tail_factor(self, before: Transformed, decay: Expr) -> Expr:
        return sp.S.One if self.A * decay == 0 else before(-self.A * decay)


class PlainFixedPoint(AffineFixedPoint):
    """F(y) = y + B."""

    @cached_property
    def after(self) -> Transformed:
        return lambda s: self.added(s) * self.before(s)

    def before(self, s: Expr) -> Expr:
        return plain_queue(self.between.process, self.between.q, self.B).stationary().open_lst(s)

    def corrected_transform(self, s: Expr) -> Expr:
        return MARKOV.gives("the transform just after a correction", value_of(letter("a"), s), self.after(s))

    def transform(self, s: Expr) -> Expr:
        return self.before(s) if is_recording() else super().transform(s)


class ComplementFixedPoint(FixedPoint):
    """F(y) = max(B − y, 0)."""

    @cached_property
    def after(self) -> Transformed:
        if Deterministic(0) == self.B:
            return lambda point: sp.S.One
        return self.mixture(self.weights)

    def steps(self, s: Expr) -> Telling:
        return tell_a_reset(self, s) if Deterministic(0) == self.B else tell_the_phases(self, s)

    @property
    def phases(self) -> list[tuple[Expr, int]]:
        return self._factored[1]

    def mixture(self, weights: Sequence[Expr]) -> Transformed:
        """F(V) has the phases of B."""
        pairs = list(zip(weights, self.phases, strict=True))
        return lambda point: 1 + sp.Add(*(weight * _shape(*phase)(point) for weight, phase in pairs))

    def principal(self, before: Transformed, rate: Expr, order: int) -> Expr:
        """The weight of a phase in Ṽ(−s)·B̃(s), for this transform of V."""
        s = sp.Dummy("s")
        term = limit_at(before(-s) * self._factored[0].xreplace({S: s}), s, -rate, self.between.facts, -order)
        return closed_form(term, self.between.facts)

    @cached_property
    def weights(self) -> list[Expr]:
        """They make F̃(s) − Ṽ(−s)·B̃(s) free of poles at the phases."""

        def share(start: Transformed, phase: tuple[Expr, int]) -> Expr:
            return self.principal(partial(self.between.evolved, start), *phase)

        phases = self.phases
        rows = [[int(row == column) - share(_shape(*column), row) for column in phases] for row in phases]
        right = sp.Tuple(*(share(lambda point: sp.S.One, row) for row in phases))
        return [Solved(sp.Tuple(*(sp.Tuple(*row) for row in rows)), right, i) for i in range(len(phases))]

    @cached_property
    def _factored(self) -> tuple[Expr, list[tuple[Expr, int]]]:
        """The transform of B with its denominator in linear factors, and each pole's rate with each of its orders."""
        with unrecorded():
            transform = self.B.transform
        if generics(self.B) or not is_rational(transform, S):
            raise ParameterError(
                f"B is {self.B}, but the formulas of Complement need a phase-type B. ls.simulate takes any."
            )
        top, bottom = polynomials(transform, S)
        if len(bottom) - 1 > MOST_PHASES:
            raise LimitError(f"B has {len(bottom) - 1} phases, but Complement takes at most {MOST_PHASES}.")
        poles = [
            (factor[0] if len(factor) == 2 else -PolynomialRoot(sp.Tuple(*factor), i), order)
            for factor, order in pole_factors(sp.cancel(transform), S)
            for i in range(len(factor) - 1)
        ]
        lst = sp.Add(*(c * S**k for k, c in enumerate(top))) / bottom[-1] / sp.Mul(*((S + r) ** n for r, n in poles))
        return lst, [(rate, n) for rate, order in poles for n in range(1, order + 1)]

    def tail_factor(self, before: Transformed, decay: Expr) -> Expr:
        return before(decay)


def _shape(rate: Expr, order: int) -> Transformed:
    return lambda point: 1 / (point + rate) ** order - 1 / rate**order


def plain_queue(X: LevyProcess, rate: Expr, B: Distribution) -> Queue:
    """With A = 1 the corrections are only more jumps of the input."""
    return Queue(X if Deterministic(0) == B else X + CompoundPoisson(rate, B))


def fixed_point_of(queue: "CorrectedQueue") -> FixedPoint:
    """Raises `UnstableError` if there is none."""
    return _fixed_point(Between(queue.process, queue.rate, queue.steady_facts), queue.correction)


@lru_cache(maxsize=200)
def _fixed_point(between: Between, correction: Correction) -> FixedPoint:
    if not isinstance(correction, Affine):
        return ComplementFixedPoint(between, correction)
    return (PlainFixedPoint if correction.A == 1 else AffineFixedPoint)(between, correction)
