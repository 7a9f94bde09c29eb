"""A queue whose workload is corrected at Poisson epochs.

Palmowski and Vlasiou, "A Lévy input model with additional state-dependent services".
"""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.delays import delays
from levysym.algebra.inputs import noting, positive, real
from levysym.calculus.causal import Causal, S, inverse
from levysym.calculus.closed_form import closed_form, finished, guarded, limit_at
from levysym.calculus.node import argument, generics, unguarded
from levysym.distributions.base import Distribution
from levysym.distributions.named import Deterministic
from levysym.distributions.phase_type import Exponential
from levysym.errors import ParameterError, UnstableError
from levysym.models.corrected.corrections import Affine, Between, Correction, Transformed
from levysym.models.corrected.tails import leading_tail, power_terms
from levysym.models.model import Model, Put, SteadyLaw, slope, with_moments
from levysym.models.queue.model import Queue
from levysym.processes.base import process
from levysym.processes.decay import has_decay_rate
from levysym.processes.exponent import DecayRate, Exponent
from levysym.processes.named import CompoundPoisson


class CorrectedQueue(Model):
    """The reflected process X, whose workload is corrected at the epochs of a Poisson process with this rate.

    >>> from levysym import BrownianMotion, ResetTo
    >>> CorrectedQueue(BrownianMotion(0, 2), 4, ResetTo(0)).stationary().mean()
    1/2
    """

    process, rate, correction = map(argument, range(3))

    def __new__(cls, X: Any, rate: Any, correction: Any) -> Any:
        if not isinstance(correction, Correction):
            raise ParameterError(f"correction must be ResetTo, Complement, ScaleBy or Affine, not {correction!r:.60}.")
        return cls.of(process(X, "X"), positive(rate, "rate"), correction)

    def rules(self) -> Iterable[Boolean]:
        return [self.rate > 0, *self.process.needs_to_fall()]

    @property
    def _factor(self) -> Expr:
        """What a correction multiplies a large workload by."""
        return self.correction.A if isinstance(self.correction, Affine) else sp.S.Zero

    @property
    def _floor(self) -> Expr:
        """The lowest workload in steady state. Without a fall, it is the fixed point of the lowest correction."""
        held_up = self.process.never_falls and isinstance(self.correction, Affine)
        return self.correction.B.lowest / (1 - self._factor) if held_up else sp.S.Zero

    @property
    def _comes_to_rest(self) -> bool:
        fixed = isinstance(self.correction, Affine) and isinstance(self.correction.B, Deterministic)
        return fixed and self.process.is_constant

    @property
    def _plain(self) -> Queue:
        """With A = 1 the corrections are only more jumps of the input."""
        B = self.correction.B
        return Queue(self.process if Deterministic(0) == B else self.process + CompoundPoisson(self.rate, B))

    def stability(self) -> Boolean:
        return self._plain.stability() if self._factor == 1 else self._factor < 1

    def instability(self) -> str:
        if self._factor != 1:
            return f"A is {self._factor}, so a large workload grows for ever. Take A below 1."
        return (
            f"With A = 1 the mean drift, corrections included, is {self._plain._mean_drift}, which is not negative. "
            "Take A below 1 or raise the speed."
        )

    @property
    def _between(self) -> Between:
        return Between(self.process, self.rate, self.steady_facts)

    @cached_property
    def _after(self) -> Transformed:
        if self._factor == 1:
            return lambda s: self.correction._added(s) * self._plain.stationary().open_lst(s)
        return self.correction._after(self._between)

    def _before(self, s: Expr) -> Expr:
        return self._between.evolved(self._after, s)

    def stationary(self) -> Distribution:
        """The workload at an arbitrary time, and so just before a correction."""
        self.require_stability()
        if self._comes_to_rest:
            return Deterministic(self._floor)
        return self._plain.stationary() if self._factor == 1 else BeforeCorrection(self)

    def after_correction(self) -> Distribution:
        """The workload just after a correction."""
        if self._comes_to_rest:
            return self.stationary()
        return self.correction.B if isinstance(self.correction, Affine) and self._factor == 0 else AfterCorrection(self)

    def supremum(self) -> Distribution:
        """M, the supremum of the free process from 0 until the first correction."""
        return self.kernel(0)

    def kernel(self, start: Any) -> Distribution:
        """The workload just before a correction, if it was `start` just after the last."""
        return Queue(self.process).transient(Exponential(self.rate), start)

    def potential_density(self, start: Any, y: Any) -> Expr:
        """The density at y of the time, discounted at the rate, until the free process first reaches 0."""
        start, y = real(start, "start"), real(y, "y")
        stopped = sp.S.Zero if self.process.never_falls else sp.exp(-self._between.psi * start) * self.supremum().pdf(y)
        return finished((self.kernel(start).pdf(y) - stopped) / self.rate, self.facts.plus(start >= 0))

    def tail_asymptote(self, x: Any) -> Expr:
        """The leading term of P(V > x) as x grows."""
        x, y, facts = real(x, "x"), sp.Dummy("x", positive=True), self.steady_facts
        tail = self._plain_tail(y) if self._factor == 1 else self._tail(y)
        return finished(closed_form(tail, facts).xreplace({y: x}), facts.plus(x > 0))

    def _tail(self, x: sp.Symbol) -> Expr:
        """The singularity of the transform that is closest to 0: a root of φ = q, the end of φ, or the end of B."""
        X, q, B, between = self.process, self.rate, self.correction.B, self._between
        beta = sp.oo if B.is_generic else closed_form(B.decay, between.facts)
        cramer = has_decay_rate(X, q)
        theta = closed_form(DecayRate(X, q) if cramer else sp.oo if X.never_rises else X.decay, between.facts)
        if theta == beta == sp.oo:
            return sp.S.Zero
        if 0 in (theta, beta):
            tails = (X.open_tail(x) / q if theta == 0 else 0) + (B.open_sf(x) if beta == 0 else 0)
            return sp.Add(*(term / (1 - self._factor**index) for term, index in power_terms(closed_form(tails), x)))

        before = BeforeCorrection(self).open_lst

        def own() -> Expr:
            inside = self._after(-theta) + theta * between.push(self._after)
            if cramer:
                return -q / Exponent(X, -theta, 1) * inside * sp.exp(-theta * x) / theta
            return between.growth(-theta) ** 2 / q * inside * X.open_tail(x)

        def inherited() -> Expr:
            return between.growth(-beta) * self.correction._tail_factor(before, beta) * leading_tail(B, x)[0]

        def coincident() -> Expr:
            tail, power = leading_tail(B, x)
            residue = -q / Exponent(X, -beta, 1) * self.correction._tail_factor(before, beta)
            return residue * tail * x / power if cramer else inherited()

        if sp.oo in (theta, beta):
            return own() if beta == sp.oo else inherited()
        level = (
            cramer
            and not generics(X)
            and (beta < closed_form(X.decay)) != sp.false
            and closed_form(Exponent(X, -beta, 0) - q).expand() == 0
        )
        if level or beta == theta:
            return coincident()
        cases = [(own, theta < beta), (inherited, beta < theta), (coincident, sp.true)]
        open_cases = [(case, c) for case, c in cases if between.facts.decide(c) is not False]
        return (
            open_cases[0][0]()
            if between.facts.holds(open_cases[0][1])
            else sp.Piecewise(*((case(), c) for case, c in open_cases))
        )

    def _plain_tail(self, x: sp.Symbol) -> Expr:
        """The same for the Pollaczek–Khinchine transform φ′(0)·s/φ(s)."""
        X = self._plain.process
        if has_decay_rate(X, sp.S.Zero):
            return -slope(X) / Exponent(X, -DecayRate(X, 0), 1) * sp.exp(-DecayRate(X, 0) * x)
        theta = closed_form(X.decay, self.facts)
        if theta == 0:
            return sp.Add(
                *(x * term / (index - 1) for term, index in power_terms(closed_form(X.open_tail(x)), x))
            ) / slope(X)
        return sp.S.Zero if theta == sp.oo else slope(X) * theta / Exponent(X, -theta, 0) ** 2 * X.open_tail(x)


class CorrectedLaw(SteadyLaw):
    """A law that is known by its transform, `_formula`. That has removable singularities where φ = q."""

    _formula: Any

    def open_lst(self, alpha: Expr) -> Expr:
        if alpha.free_symbols:
            return self._formula(alpha)
        s = sp.Dummy("s")
        return limit_at(self._formula(s), s, alpha, self.facts)

    @property
    def transform_poles(self) -> tuple[Expr, ...]:  # type: ignore[override]
        """Only the delayed pieces have a pole at ψ; their sum has none."""
        return (self.model._between.psi,) if delays(self.transform, S) and not self.model.process.never_falls else ()

    def open_pdf(self, x: Expr) -> Expr:
        cdf = inverse(self.transform / S, x, self.transform_poles, order=1)
        return cdf.at(x, 2)

    def moment(self, k: Any) -> Expr:
        return self._also_unscaled(super().moment(k), lambda law: law.moment(k))

    def var(self) -> Expr:
        return self._also_unscaled(super().var(), lambda law: law.var())

    def _also_unscaled(self, general: Expr, quantity: Callable[[Distribution], Expr]) -> Expr:
        """The series for A < 1 diverge at A = 1, where the corrections are only more jumps."""
        A = self.model._factor
        if not A.is_Symbol or generics(self) or not general.has(A):
            return general
        try:
            with noting():
                plain = self.rebuilt(lambda part: part.xreplace({A: sp.S.One}))
        except UnstableError:
            return general
        return guarded(
            sp.Piecewise(
                (unguarded(quantity(plain)), sp.Eq(A, 1) & sp.And(*plain.conditions)), (unguarded(general), True)
            )
        )

    def open_moment(self, k: int) -> Expr:
        model = self.model
        return with_moments(k, [model.process, CompoundPoisson(1, model.correction.B)], lambda: self._finite_moment(k))

    def _finite_moment(self, k: int) -> Expr:
        raise AssertionError("each law has its own moments")


class BeforeCorrection(CorrectedLaw):
    _formula = property(lambda self: self.model._before)
    lowest = property(lambda self: self.model._floor)

    def open_cdf(self, x: Expr) -> Expr:
        X, inside = self.model.process, super().open_cdf(x)
        only_approached = X.never_falls and not X.never_rises and self.facts.positive(self.model._factor)
        return sp.Piecewise((0, x <= self.lowest), (inside, True)) if only_approached else inside

    def _finite_moment(self, k: int) -> Expr:
        model, between, s = self.model, self.model._between, sp.Dummy("s")
        after = 1 + sp.Add(
            *((-s) ** n / sp.factorial(n) * model.correction._after_moment(between, n) for n in range(1, k + 1))
        )
        before = between.growth(s) * (after - s * between.push(model._after))
        return (-1) ** k * sp.factorial(k) * limit_at(before, s, sp.S.Zero, self.facts, k)

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        rests = self.model.process.never_falls
        return [(self.lowest, self.open_atom(self.lowest) if rests else self.model._between.empty(self.model._after))]

    def open_atom(self, x: Expr) -> Expr:
        X = self.model.process
        if not X.never_falls:
            return super().open_atom(x)
        cdf = self.open_cdf(x)
        rests = X.rests and self.model._factor == 0
        return cdf - cdf.at(x, from_left=True) if rests and isinstance(cdf, Causal) else sp.S.Zero


class AfterCorrection(CorrectedLaw):
    _formula = property(lambda self: self.model._after)

    def rebuilt(self, put: Put) -> Distribution:
        return put(self.model).after_correction()

    @property
    def lowest(self) -> Expr:
        model = self.model
        return model._factor * model._floor + model.correction.B.lowest if model._factor != 0 else sp.S.Zero

    def _unscaled(self, x: Expr) -> Expr | None:
        """The workload that a correction with no randomness takes to x."""
        correction = self.model.correction
        return (
            (x - correction.B.value) / correction.A
            if isinstance(correction, Affine) and isinstance(correction.B, Deterministic)
            else None
        )

    def open_cdf(self, x: Expr) -> Expr:
        y = self._unscaled(x)
        return super().open_cdf(x) if y is None else self.model.stationary().open_cdf(y)

    def open_pdf(self, x: Expr) -> Expr:
        y = self._unscaled(x)
        return super().open_pdf(x) if y is None else self.model.stationary().open_pdf(y) / self.model._factor

    def open_moment(self, k: int) -> Expr:
        if self.model._factor == 1:
            before, B = self.model.stationary(), self.model.correction.B
            return sp.Add(*(sp.binomial(k, j) * before.moment(j) * B.moment(k - j) for j in range(k + 1)))
        return super().open_moment(k) if isinstance(self.model.correction, Affine) else self._finite_moment(k)

    def _finite_moment(self, k: int) -> Expr:
        return self.model.correction._after_moment(self.model._between, k)

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        if not isinstance(self.model.correction, Affine):
            return [(sp.S.Zero, self.transform.xreplace({S: sp.oo}))]
        return [
            (place, mass * self.model.stationary().open_atom(sp.S.Zero))
            for place, mass in self.model.correction.B.point_masses()
        ]
