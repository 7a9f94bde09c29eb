"""The corrections of a `CorrectedQueue`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Self

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.inputs import Number, nonnegative, probability
from levysym.calculus.node import Input, argument
from levysym.calculus.quantity import Words
from levysym.distributions.base import Distribution
from levysym.distributions.foreign import distribution
from levysym.distributions.named import Deterministic
from levysym.models.symbols import a_draw_of


class Correction(Input):
    """The map F from the workload before a correction to that after it."""

    B: Distribution

    def in_words(self) -> Words:
        """What happens to the workload, as in "reset to b"."""
        raise NotImplementedError


class Affine(Correction):
    """The correction of a `CorrectedQueue` by which the workload y becomes A·y + B.

    A is a number. B is a number or a distribution, drawn afresh each time.

    >>> ls.CorrectedQueue(ls.Drift(1), 1, ls.Affine(0.5, ls.Exponential(1))).stationary().mean()
    4
    """

    A, B = argument(0), argument(1)

    def __new__(cls, A: Number, B: Number | Distribution) -> Self:
        return cls.of(nonnegative(A, "A"), distribution(B, "B", numbers=True))

    def rules(self) -> Iterable[Boolean]:
        return [self.A >= 0]

    def in_words(self) -> Words:
        if self.A == 0:
            return Words("reset to #1", a_draw_of(self.B))
        steps = [Words("multiplied by #1", self.A)] * (self.A != 1)
        return Words.listing(
            steps + [Words("raised by #1", a_draw_of(self.B))] * (not steps or Deterministic(0) != self.B)
        )


class ResetTo(Affine):
    """The correction of a `CorrectedQueue` by which the workload becomes B, a number or a fresh draw of a distribution.

    >>> ls.CorrectedQueue(ls.Drift(1), 1, ls.ResetTo(3)).stationary().mean()
    4
    """

    A, B = sp.S.Zero, argument(0)

    def __new__(cls, B: Number | Distribution) -> Self:
        return cls.of(distribution(B, "B", numbers=True))


class ScaleBy(Affine):
    """The correction of a `CorrectedQueue` by which the workload y becomes δ·y, for 0 ≤ δ ≤ 1.

    >>> ls.CorrectedQueue(ls.Drift(1), 1, ls.ScaleBy(0.5)).stationary().mean()
    2
    """

    A = delta = argument(0)
    B = Deterministic(0)

    def __new__(cls, delta: Number) -> Self:
        return cls.of(probability(delta, "delta"))


class Complement(Correction):
    """The correction of a `CorrectedQueue` by which the workload y becomes max(B − y, 0), for a phase-type B.

    >>> ls.CorrectedQueue(ls.Drift(1), 1, ls.Complement(ls.Exponential(1))).after_correction().atom(0)
    3/5
    """

    B = argument(0)

    def __new__(cls, B: Number | Distribution) -> Self:
        return cls.of(distribution(B, "B", numbers=True))

    def in_words(self) -> Words:
        return Words("subtracted from #1, and set to 0 if that is negative", a_draw_of(self.B))


def factor_of(correction: Correction) -> Expr:
    """What it multiplies a large workload by."""
    return correction.A if isinstance(correction, Affine) else sp.S.Zero
