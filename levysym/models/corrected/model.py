"""A queue whose workload is corrected at Poisson epochs.

Palmowski and Vlasiou, "A Lévy input model with additional state-dependent services".
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Self

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.inputs import Number, positive, real
from levysym.calculus.closed_form import closed_form, finished
from levysym.calculus.listing import public
from levysym.calculus.node import argument
from levysym.calculus.quantity import Words
from levysym.distributions.base import Distribution
from levysym.distributions.named import Deterministic
from levysym.distributions.phase_type import Exponential
from levysym.errors import ParameterError
from levysym.models.corrected.corrections import Affine, Correction, factor_of
from levysym.models.corrected.fixed_point import fixed_point_of, plain_queue
from levysym.models.corrected.laws import AfterCorrection, BeforeCorrection
from levysym.models.corrected.tails import corrected_tail, plain_tail
from levysym.models.identities import SINGULARITY
from levysym.models.model import Model, slope
from levysym.models.queue.model import Queue
from levysym.models.record import letter
from levysym.models.symbols import (
    unused_symbol,
    value_of,
    workload,
)
from levysym.processes.base import LevyProcess, process
from levysym.processes.exponent import RightInverse


class CorrectedQueue(Model):
    """A queue with net input X, whose workload V is corrected at the epochs of a Poisson process with the rate q.

    The correction is `ResetTo`, `ScaleBy`, `Affine` or `Complement`. X may drift upwards, or never decrease.

    In steady state: `stationary`, `after_correction`, `tail_asymptote`.
    Between two corrections: `kernel`, `supremum`, `potential_density`.

    `derivation` gives the steps to any formula. In the formulas, φ, ψ and W are those of X (see `LevyProcess`), and u
    is the transform of the workload just after a correction.

    >>> import levysym as ls
    >>> ls.CorrectedQueue(ls.BrownianMotion(0, 2), 4, ls.ResetTo(0)).stationary().mean()
    1/2
    """

    process, rate, correction = public(argument(0)), argument(1), argument(2)

    def __new__(cls, X: LevyProcess, rate: Number, correction: Correction) -> Self:
        if not isinstance(correction, Correction):
            raise ParameterError(f"correction must be ResetTo, Complement, ScaleBy or Affine, not {correction!r:.60}.")
        return cls.of(process(X, "X"), positive(rate, "rate"), correction)

    def rules(self) -> Iterable[Boolean]:
        return [self.rate > 0, *self.process.needs_to_fall()]

    _factor = property(lambda self: factor_of(self.correction))
    _plain = property(lambda self: plain_queue(self.process, self.rate, self.correction.B))

    def stability(self) -> Boolean:
        return self._plain.stability() if self._factor == 1 else self._factor < 1

    def instability(self) -> str:
        if self._factor != 1:
            return f"A is {self._factor}, so a large workload grows for ever. Take A below 1."
        return (
            f"With A = 1 the mean drift, corrections included, is {-slope(self._plain.process)}, "
            "which is not negative. Take A below 1 or raise the speed."
        )

    def in_words(self) -> Words:
        words = Words(
            "The workload #1 is #2 reflected at 0, but at the epochs of a Poisson process with rate #3 it is #4.",
            *(workload(), self.process, self.rate, self.correction.in_words()),
        )
        if self._factor != 1 or self._plain.process == self.process:
            return words
        return Words(
            "#1 So it is #2 reflected at 0, which has these rises as further jumps.", words, self._plain.process
        )

    def main_formula(self) -> Expr:
        return self.stationary().lst(unused_symbol("s", self))

    @public
    def stationary(self) -> Distribution:
        """The law of the workload V at an arbitrary time, and so just before a correction.

        E exp(−α·V) = q/(q − φ(α))·(u(α) − α·u(ψ(q))/ψ(q)). The second term is absent if X never decreases.

        >>> ls.CorrectedQueue(ls.BrownianMotion(0, 2), 1, ls.ResetTo(3)).stationary().mean()
        exp(-3) + 3
        """
        if (fixed_point := fixed_point_of(self)).comes_to_rest:
            return Deterministic(fixed_point.floor)
        return self._plain.stationary() if self._factor == 1 else BeforeCorrection(self)

    @public
    def after_correction(self) -> Distribution:
        """The law of the workload just after a correction: that of A·V + B, or of max(B − V, 0) for `Complement`.

        >>> queue = ls.CorrectedQueue(ls.CompoundPoisson(1, ls.Exponential(1)), 1, ls.ScaleBy(0.5))
        >>> queue.stationary().mean(), queue.after_correction().mean()
        (2, 1)
        """
        if fixed_point_of(self).comes_to_rest:
            return self.stationary()
        return self.correction.B if isinstance(self.correction, Affine) and self._factor == 0 else AfterCorrection(self)

    @public
    def supremum(self) -> Distribution:
        """The law of M, the supremum of X from 0 until the first correction: E exp(−α·M) = q·(1 − α/ψ(q))/(q − φ(α)).

        >>> ls.CorrectedQueue(ls.BrownianMotion(0, 2), 4, ls.ResetTo(0)).supremum().sf(1)
        exp(-2)
        """
        return self.kernel(0)

    @public
    def kernel(self, start: Number) -> Distribution:
        """The law of the workload just before a correction, if it was x = `start` just after the last.

        Its transform is q/(q − φ(α))·(exp(−α·x) − α/ψ(q)·exp(−ψ(q)·x)).

        >>> ls.CorrectedQueue(ls.BrownianMotion(0, 2), 1, ls.ResetTo(0)).kernel(3).mean()
        exp(-3) + 3
        """
        return Queue(self.process).transient(Exponential(self.rate), start)

    @public
    def potential_density(self, start: Number, y: Number) -> Expr:
        """The density at y of the time, discounted at the rate q, that X spends from x = `start` until it reaches 0.

        It is exp(−ψ(q)·x)·W⁽q⁾(y) − W⁽q⁾(y − x).

        >>> ls.CorrectedQueue(ls.BrownianMotion(0, 2), 1, ls.ResetTo(0)).potential_density(2, 1)
        -exp(-3)/2 + exp(-1)/2
        """
        start, y = real(start, "start"), real(y, "y")
        stopped = sp.S.Zero
        if not self.process.never_falls:
            stopped = sp.exp(-RightInverse(self.process, self.rate) * start) * self.supremum().pdf(y)
        return finished((self.kernel(start).pdf(y) - stopped) / self.rate, self.facts.plus(start >= 0))

    @public
    def tail_asymptote(self, x: Number) -> Expr:
        """The leading term of P(V > x) as x grows: C·exp(−γ·x), or a multiple of the tail of the jumps or of B.

        If φ(−γ) = q has a root γ > 0, the tail of B is lighter than exp(−γ·x), and A is not 1, then
        C = −q·(u(−γ) + γ·u(ψ(q))/ψ(q))/(γ·φ′(−γ)).

        >>> from sympy import Symbol
        >>> ls.CorrectedQueue(ls.BrownianMotion(-1, 2), 2, ls.ResetTo(0)).tail_asymptote(Symbol("x"))
        exp(-2*x)
        """
        x, y, facts = real(x, "x"), sp.Dummy("x", positive=True), self.steady_facts
        if self._factor == 1:
            tail = plain_tail(self._plain.process, self.facts, y)
        else:
            tail = corrected_tail(fixed_point_of(self), BeforeCorrection(self).open_lst, y)
        leading = closed_form(tail, facts).xreplace({y: x})
        return finished(
            SINGULARITY.gives("the leading term of the tail", value_of(letter("h"), x), leading), facts.plus(x > 0)
        )
