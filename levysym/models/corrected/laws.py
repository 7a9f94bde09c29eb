"""The laws of a corrected queue in steady state, from their transforms."""

from collections.abc import Callable, Iterable

import sympy as sp
from sympy import Expr

from levysym.algebra.delays import delays
from levysym.algebra.inputs import Number, noting
from levysym.calculus.causal import Causal, S, inverse
from levysym.calculus.closed_form import guarded, limit_at
from levysym.calculus.node import fresh, generics, unguarded
from levysym.distributions.base import Distribution
from levysym.distributions.named import Deterministic
from levysym.errors import UnstableError
from levysym.models.conversions import as_a_derivative, as_an_inverse
from levysym.models.corrected.corrections import Affine
from levysym.models.corrected.fixed_point import FixedPoint, fixed_point_of
from levysym.models.model import Put, SteadyLaw, with_moments
from levysym.models.record import Letter, is_recording, letter, unrecorded
from levysym.models.symbols import at_most, value_of, workload
from levysym.processes.named import CompoundPoisson


class CorrectedLaw(SteadyLaw):
    """A law that is known by its transform, `_formula`. That has removable singularities where φ = q."""

    @property
    def fixed_point(self) -> FixedPoint:
        return fixed_point_of(self.model)

    def _formula(self, s: Expr) -> Expr:
        raise AssertionError("each law has its own transform")

    def open_lst(self, alpha: Expr) -> Expr:
        if alpha.free_symbols:
            return self._formula(alpha)
        s = fresh("s", self)
        return limit_at(self._formula(s), s, alpha, self.facts)

    @property
    def transform_poles(self) -> tuple[Expr, ...]:  # type: ignore[override]
        """Only the delayed pieces have a pole at ψ; their sum has none."""
        return (
            (self.fixed_point.between.psi,) if delays(self.transform, S) and not self.model.process.never_falls else ()
        )

    @property
    def variable(self) -> Letter:
        """Its letter in a derivation."""
        return workload()

    def _inverse(self, x: Expr) -> Expr:
        return inverse(self.transform / S, x, self.transform_poles, order=1)

    def open_cdf(self, x: Expr) -> Expr:
        return as_an_inverse(at_most(self.variable, x), self._formula, x, 1, lambda: self._inverse(x))

    def open_pdf(self, x: Expr) -> Expr:
        return as_an_inverse(value_of(letter("g"), x), self._formula, x, 0, lambda: self._inverse(x).at(x, 2))

    def moment(self, k: Number) -> Expr:
        return self._also_unscaled(super().moment(k), lambda law: law.moment(k))

    def var(self) -> Expr:
        return self._also_unscaled(super().var(), lambda law: law.var())

    def _also_unscaled(self, general: Expr, quantity: Callable[[Distribution], Expr]) -> Expr:
        """The series for A < 1 diverge at A = 1, where the corrections are only more jumps."""
        A = self.fixed_point.A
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
    lowest = property(lambda self: self.fixed_point.floor)

    def _formula(self, s: Expr) -> Expr:
        return self.fixed_point.transform(s)

    def open_cdf(self, x: Expr) -> Expr:
        X, inside = self.model.process, super().open_cdf(x)
        only_approached = X.never_falls and not X.never_rises and self.facts.positive(self.fixed_point.A)
        return sp.Piecewise((0, x <= self.lowest), (inside, True)) if only_approached else inside

    def _finite_moment(self, k: int) -> Expr:
        fixed_point, s = self.fixed_point, sp.Dummy("s")
        after = 1 + sp.Add(*((-s) ** n / sp.factorial(n) * fixed_point.after_moment(n) for n in range(1, k + 1)))
        before = fixed_point.between.joined(after, fixed_point.push, s)
        moment = (-1) ** k * sp.factorial(k) * limit_at(before, s, sp.S.Zero, self.facts, k)
        if is_recording() and isinstance(self.model.correction, Affine) and fixed_point.A != 0:
            return fixed_point.steps(sp.Dummy("s", dummy_index=1, positive=True)).as_a_coefficient(k, moment)
        return as_a_derivative(workload(), self._formula, k, moment)

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        if self.model.process.never_falls:
            return [(self.lowest, self.open_atom(self.lowest))]
        return [(self.lowest, self.fixed_point.between.empty(self.fixed_point.after))]

    def open_atom(self, x: Expr) -> Expr:
        X = self.model.process
        if not X.never_falls:
            return super().open_atom(x)
        with unrecorded():
            cdf = self.open_cdf(x)
        rests = X.rests and self.fixed_point.A == 0
        return cdf - cdf.at(x, from_left=True) if rests and isinstance(cdf, Causal) else sp.S.Zero


class AfterCorrection(CorrectedLaw):
    variable = property(lambda self: letter("Y"))

    def _formula(self, s: Expr) -> Expr:
        return self.fixed_point.corrected_transform(s)

    def rebuilt(self, put: Put) -> Distribution:
        return put(self.model).after_correction()

    @property
    def lowest(self) -> Expr:
        fixed_point = self.fixed_point
        return fixed_point.A * fixed_point.floor + fixed_point.B.lowest if fixed_point.A != 0 else sp.S.Zero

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
        return super().open_pdf(x) if y is None else self.model.stationary().open_pdf(y) / self.fixed_point.A

    def open_moment(self, k: int) -> Expr:
        if self.fixed_point.A == 1:
            before, B = self.model.stationary(), self.model.correction.B
            return sp.Add(*(sp.binomial(k, j) * before.moment(j) * B.moment(k - j) for j in range(k + 1)))
        return super().open_moment(k) if isinstance(self.model.correction, Affine) else self._finite_moment(k)

    def _finite_moment(self, k: int) -> Expr:
        return self.fixed_point.after_moment(k)

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        if not isinstance(self.model.correction, Affine):
            return [(sp.S.Zero, self.transform.xreplace({S: sp.oo}))]
        return [
            (place, mass * self.model.stationary().open_atom(sp.S.Zero))
            for place, mass in self.model.correction.B.point_masses()
        ]
