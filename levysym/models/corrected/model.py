"""A queue whose workload is corrected at Poisson epochs.

Palmowski and Vlasiou, "A Lévy input model with additional state-dependent services".
"""

from collections.abc import Iterable
from typing import Self

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.inputs import Number, positive, real
from levysym.calculus.closed_form import closed_form, finished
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
    """The reflected process X, whose workload is corrected at the epochs of a Poisson process with this rate.

    >>> from levysym import BrownianMotion, ResetTo
    >>> CorrectedQueue(BrownianMotion(0, 2), 4, ResetTo(0)).stationary().mean()
    1/2
    """

    process, rate, correction = map(argument, range(3))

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

    def stationary(self) -> Distribution:
        """The workload at an arbitrary time, and so just before a correction."""
        if (fixed_point := fixed_point_of(self)).comes_to_rest:
            return Deterministic(fixed_point.floor)
        return self._plain.stationary() if self._factor == 1 else BeforeCorrection(self)

    def after_correction(self) -> Distribution:
        """The workload just after a correction."""
        if fixed_point_of(self).comes_to_rest:
            return self.stationary()
        return self.correction.B if isinstance(self.correction, Affine) and self._factor == 0 else AfterCorrection(self)

    def supremum(self) -> Distribution:
        """M, the supremum of the free process from 0 until the first correction."""
        return self.kernel(0)

    def kernel(self, start: Number) -> Distribution:
        """The workload just before a correction, if it was `start` just after the last."""
        return Queue(self.process).transient(Exponential(self.rate), start)

    def potential_density(self, start: Number, y: Number) -> Expr:
        """The density at y of the time, discounted at the rate, until the free process first reaches 0."""
        start, y = real(start, "start"), real(y, "y")
        stopped = sp.S.Zero
        if not self.process.never_falls:
            stopped = sp.exp(-RightInverse(self.process, self.rate) * start) * self.supremum().pdf(y)
        return finished((self.kernel(start).pdf(y) - stopped) / self.rate, self.facts.plus(start >= 0))

    def tail_asymptote(self, x: Number) -> Expr:
        """The leading term of P(V > x) as x grows."""
        x, y, facts = real(x, "x"), sp.Dummy("x", positive=True), self.steady_facts
        if self._factor == 1:
            tail = plain_tail(self._plain.process, self.facts, y)
        else:
            tail = corrected_tail(fixed_point_of(self), BeforeCorrection(self).open_lst, y)
        leading = closed_form(tail, facts).xreplace({y: x})
        return finished(
            SINGULARITY.gives("the leading term of the tail", value_of(letter("h"), x), leading), facts.plus(x > 0)
        )
