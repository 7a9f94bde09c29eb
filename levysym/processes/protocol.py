"""What the models ask of a process. Read this first to add one."""

from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.calculus.causal import S, inverse
from levysym.calculus.node import Input
from levysym.distributions.base import mass_at
from levysym.errors import ParameterError
from levysym.processes import exponent_rules
from levysym.processes.exponent import Exponent, Gaussian
from levysym.processes.paths import Activity, Paths, Variation

if TYPE_CHECKING:
    from levysym.processes.base import LevyProcess


class ProcessProtocol(Input):
    """The side of `LevyProcess` that faces the models. Its formulas are open: they check and close nothing.

    A new process gives `open_exponent`, `paths`, `decay` and `rules`, and `jump_atoms` if it has any. The rest follows.
    """

    def open_exponent(self, alpha: Expr) -> Expr:
        """φ(α) as a formula."""
        return Exponent(self, alpha, 0)

    @property
    def paths(self) -> Paths:
        """How its paths behave over a short time."""
        return Paths(Variation.UNKNOWN, Activity.UNKNOWN, variance=Gaussian(self) if self.is_generic else sp.S.Zero)

    @property
    def decay(self) -> Expr:
        """The supremum of the θ for which φ(−θ) is finite."""
        raise ParameterError(f"It is not known for which negative alpha the exponent of {self} is finite.")

    def jump_atoms(self) -> list[tuple[Expr, Expr]]:
        """The sizes that jumps take with a positive rate, and those rates."""
        return []

    def exponent_at_zero(self, order: int) -> Expr:
        """The derivative of φ of this order at 0, infinite where that moment of the jumps is."""
        if self.is_generic:
            return Exponent(self, 0, order)
        return exponent_rules.derivative_at_zero(self.open_exponent(S), order, self.facts)

    def open_tail(self, x: Expr) -> Expr:
        """The rate of jumps larger than x, for x > 0."""
        integrations = 1 if self.paths.is_bounded else 2
        return inverse(-Exponent(self, S, 0) / S, x, order=integrations) if self.has_jumps else sp.S.Zero

    def jumps_of_size(self, x: Expr) -> Expr:
        """The rate of jumps of exactly the size x > 0."""
        if self.is_generic:
            tail = self.open_tail(x)
            return tail.at(x, from_left=True) - tail
        return sp.Add(*(mass_at(x, size, rate) for size, rate in self.jump_atoms()))

    @property
    def has_jumps(self) -> bool:
        """False only if it is known to have none."""
        return self.paths.activity is not Activity.NONE

    @property
    def never_falls(self) -> bool:
        """Whether it is known to be a subordinator, which has no ψ, W or Z."""
        return self.paths.is_bounded and self.facts.holds(self.paths.speed <= 0)

    @property
    def never_rises(self) -> bool:
        """Whether it is known to be a drift of at most 0."""
        return not self.has_jumps and self.paths.is_bounded and self.facts.holds(self.paths.speed >= 0)

    @property
    def is_constant(self) -> bool:
        """Whether it is known to stay at 0."""
        return self.never_falls and self.never_rises

    @property
    def rests(self) -> bool:
        """Whether its paths stay level between jumps."""
        return self.paths.is_compound_poisson and self.paths.speed == 0

    def needs_to_fall(self) -> list[Boolean]:
        """What the scale functions need of a symbolic drift."""
        return [self.paths.speed > 0] if self.paths.is_bounded and not self.never_falls else []

    def untilted(self) -> "tuple[LevyProcess, Expr] | None":
        """X and c, if this is X.tilted(c) and its named functions are to be written in those of X."""
        return None
