"""The discounted time that a workload spends at each level, as users get it."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.inputs import Number, real
from levysym.calculus.closed_form import finished


class Resolvent:
    """The measure ∫ exp(−q·t)·P(Q(t) ∈ dy) dt. Its mass is not 1, so it is no distribution."""

    def __init__(
        self, density: Callable[[Expr], Expr], cumulative: Callable[[Expr], Expr], mass: Expr, upto: Expr, facts: Facts
    ) -> None:
        self._density, self._cumulative, self._mass, self._upto, self.facts = density, cumulative, mass, upto, facts

    def _inside(self, formula: Callable[[Expr], Expr], y: Number, above: Expr) -> Expr:
        y = real(y, "y")
        return finished(
            sp.Piecewise((0, y < 0), *([(above, y >= self._upto)] if self._upto != sp.oo else []), (formula(y), True)),
            self.facts,
        )

    def density(self, y: Number) -> Expr:
        """The density of the continuous part at y.

        >>> ls.Queue(ls.BrownianMotion(0, 2)).resolvent(4).density(1)
        exp(-2)/2
        """
        return self._inside(self._density, y, sp.S.Zero)

    def cumulative(self, y: Number) -> Expr:
        """The measure of [0, y]. At 0 it is the atom.

        >>> ls.Queue(ls.BrownianMotion(0, 2)).resolvent(4).cumulative(1)
        1/4 - exp(-2)/4
        """
        return self._inside(self._cumulative, y, self._mass)

    def mass(self) -> Expr:
        """The whole measure: 1/q, or if it is killed at a time τ, E ∫ exp(−q·t) dt over [0, τ].

        >>> ls.Queue(ls.BrownianMotion(0, 2)).resolvent(4).mass()
        1/4
        """
        return finished(self._mass, self.facts)
