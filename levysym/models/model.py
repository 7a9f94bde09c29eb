"""What all models share: stability, and the record of their steps."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Self

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import Facts, facts_from
from levysym.algebra.inputs import note, open_conditions
from levysym.calculus.closed_form import closed_form
from levysym.calculus.limits.signs import holds
from levysym.calculus.listing import public
from levysym.calculus.node import Input, argument
from levysym.calculus.quantity import Words
from levysym.derivation import Derivation
from levysym.distributions.base import Distribution
from levysym.errors import UnstableError
from levysym.models.record import Letter
from levysym.models.steps.assembly import derivation_of
from levysym.models.steps.questions import question_about
from levysym.models.symbols import unused_symbol, workload
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent

Put = Callable[[sp.Basic], Any]  # from an argument to what it is in a special case


class Model(Input):
    """An immutable model. Its arguments are its parameters."""

    @property
    def conditions(self) -> tuple[Boolean, ...]:
        """What its symbols must satisfy, stability included. Wherever `given` is taken, the model stands for these.

        >>> from sympy import Symbol
        >>> ls.Queue(ls.MG1(Symbol("lam"), ls.Exponential(2))).conditions
        (lam > 0, 1 - lam/2 > 0)
        """
        return open_conditions(*self.parameter_conditions, self.stability())

    def stability(self) -> Boolean:
        """The condition for a steady state."""
        return sp.true

    def instability(self) -> str:
        """Why there is no steady state, and the way out."""
        return f"{self} has no steady state."

    def require_stability(self) -> None:
        if holds(self.stability(), self.facts) is False:
            raise UnstableError(self.instability())
        note(self)

    require_steady_state = require_stability
    steady_conditions = property(lambda self: open_conditions(self.stability()))

    @property
    def steady_facts(self) -> Facts:
        """The facts in steady state. Raises `UnstableError` if there is none."""
        self.require_stability()
        return facts_from(self.conditions)

    def main_formula(self) -> Expr:
        """The formula that `derivation()` leads to."""
        return self.stationary().cdf(unused_symbol("x", self))

    @property
    def variable(self) -> Letter:
        """The letter of the workload or the level in a derivation."""
        return workload()

    def in_words(self) -> Words:
        """The sentences with which a derivation says what the model is. A process in them shows as its letter."""
        return Words("")

    def in_steady_words(self) -> Words:
        """The same for a derivation in steady state."""
        return Words.paragraph([self.in_words(), Words("It is in steady state.")])

    @public
    def derivation(self, quantity: str | None = None, *arguments: object, **options: object) -> Derivation:
        """The steps that lead to the main formula, or to the method of this name, as a `Derivation`.

        A method of a law is named as in "transient.mean", and one of the steady state as "mean". Further arguments go
        to the method. Those that it needs and does not get are symbols. Print the steps, or take their `latex()`.

        >>> steps = ls.Queue(ls.LevyProcess()).derivation("mean")
        >>> steps[-1].sides[-1]
        phi''(0)/(2*phi'(0))
        """
        return derivation_of(self, question_about(self, quantity, arguments, options))


class Law(Distribution):
    """A result. Its first argument is the model."""

    model = argument(0)

    def __new__(cls, *args: sp.Basic) -> Self:
        return cls.of(*args)


class SteadyLaw(Law):
    """A result in steady state."""

    def __new__(cls, model: Model, *args: sp.Basic) -> Self:
        model.require_stability()
        return super().__new__(cls, model, *args)

    def rules(self) -> Iterable[Boolean]:
        return self.model.conditions

    def rebuilt(self, put: Put) -> Distribution:
        return put(self.model).stationary()


def without_stability(thing: Input) -> Input:
    """What stands for the conditions under which it exists. A model's stability is not among those."""
    return Law(thing) if isinstance(thing, Model) else thing


def slope(process: LevyProcess) -> Expr:
    """φ′(0) = −E X₁."""
    return closed_form(Exponent(process, 0, 1), process.facts)


def positive_condition(value: Expr, or_zero: bool = False) -> Boolean:
    """value > 0, or value ≥ 0, also for a value that is infinite on some branch."""
    value, above = sp.piecewise_fold(value) if value.has(sp.Piecewise) else value, sp.Ge if or_zero else sp.Gt
    if isinstance(value, sp.Piecewise) and len(value.args) == 2 and value.args[1].expr == -sp.oo:
        return value.args[0].cond & above(value.args[0].expr, 0)
    if isinstance(value, sp.Piecewise) and len(value.args) == 2 and value.args[1].expr == sp.oo:
        return ~value.args[0].cond | above(value.args[0].expr, 0)
    return above(value, 0)


def has_moment(process: LevyProcess, order: int) -> Boolean:
    """The condition that its jumps have a finite moment of this order. Those of a generic process do."""
    value = sp.piecewise_fold(closed_form(Exponent(process, 0, order), process.facts))
    branches = value.args if isinstance(value, sp.Piecewise) else [(value, sp.true)]
    return sp.Or(*(condition for branch, condition in branches if not _is_infinite(branch)))


def with_moments(order: int, processes: Iterable[LevyProcess], formula: Callable[[], Expr]) -> Expr:
    """formula(), or oo where the jumps of one of the processes have no moment of this order."""
    finite = sp.And(*(has_moment(process, order) for process in processes))
    return sp.oo if finite == sp.false else sp.Piecewise((formula(), finite), (sp.oo, True))


def _is_infinite(value: Expr) -> bool:
    """An infinite limit of an integral does not count."""
    if value.is_Add or value.is_Mul:
        return any(map(_is_infinite, value.args))
    return value in (sp.oo, -sp.oo, sp.zoo)
