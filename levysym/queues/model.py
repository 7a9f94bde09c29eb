"""What all models share: stability, and the record of their steps."""

from collections.abc import Callable, Iterable
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import Facts, facts_from
from levysym.algebra.inputs import note, open_conditions
from levysym.calculus.closed_form import closed_form, finished
from levysym.calculus.limits.signs import holds
from levysym.calculus.node import Input, argument
from levysym.derivation import Claim, Derivation, collecting
from levysym.distributions.base import Distribution
from levysym.errors import UnstableError
from levysym.processes.exponent import Exponent

Put = Callable[[sp.Basic], Any]  # from an argument to what it is in a special case
Step = tuple[str, str, Expr, str]  # what is found, its symbol in LaTeX, its formula, and the identity used


class Model(Input):
    """An immutable queueing model."""

    @property
    def conditions(self) -> tuple[Boolean, ...]:
        """What its symbols must satisfy, stability included."""
        return open_conditions(*self._parameter_conditions, self._stability())

    def _stability(self) -> Boolean:
        return sp.true

    def _instability(self) -> str:
        """Why there is no steady state, and the way out."""
        return f"{self} has no steady state."

    def _require_stability(self) -> None:
        if holds(self._stability(), self._facts) is False:
            raise UnstableError(self._instability())
        note(self)

    _require_steady_state = _require_stability
    _steady_conditions = property(lambda self: open_conditions(self._stability()))

    @property
    def _steady(self) -> Facts:
        """The facts in steady state. Raises `UnstableError` if there is none."""
        self._require_stability()
        return facts_from(self.conditions)

    def _derivation(self, title: str, steps: Iterable[Step], given: Iterable[Boolean] = ()) -> Derivation:
        """Each step holds the formula as the identity gives it, then its closed form."""
        facts = self._facts.plus(*given)
        with collecting():  # a model's steps are not claims of the file that asks for them
            record = Derivation(title)
        for label, symbol, formula, identity in steps:
            record.claims.append(
                Claim(label, (formula, finished(formula, facts)), facts.conditions, note=identity, symbol=symbol)
            )
        return record


class Law(Distribution):
    """A result. Its first argument is the model."""

    model = argument(0)

    def __new__(cls, *args: Any) -> Any:
        return cls._of(*args)


class SteadyLaw(Law):
    """A result in steady state."""

    def __new__(cls, model: Model, *args: Any) -> Any:
        model._require_stability()
        return super().__new__(cls, model, *args)

    def _rules(self) -> Iterable[Boolean]:
        return self.model.conditions

    def _rebuilt(self, put: Put) -> Distribution:
        return put(self.model).stationary()


def without_stability(thing: Input) -> Input:
    """What stands for the conditions under which it exists. A model's stability is not among those."""
    return Law(thing) if isinstance(thing, Model) else thing


def slope(process: Any) -> Expr:
    """φ′(0) = −E X₁."""
    return closed_form(Exponent(process, 0, 1), process._facts)


def positive_condition(value: Expr) -> Boolean:
    """value > 0, also for a value that is infinite on some branch."""
    value = sp.piecewise_fold(value) if value.has(sp.Piecewise) else value
    if isinstance(value, sp.Piecewise) and len(value.args) == 2 and value.args[1].expr == -sp.oo:
        return value.args[0].cond & (value.args[0].expr > 0)
    return value > 0


def with_moments(order: int, processes: Iterable[Any], formula: Any) -> Expr:
    """formula(), or oo where the jumps of one of the processes have no moment of this order."""
    finite = sp.true
    for process in processes:
        value = sp.piecewise_fold(closed_form(Exponent(process, 0, order), process._facts))
        branches = value.args if isinstance(value, sp.Piecewise) else [(value, sp.true)]
        finite &= sp.Or(*(condition for branch, condition in branches if not _is_infinite(branch)))
    return sp.oo if finite == sp.false else sp.Piecewise((formula(), finite), (sp.oo, True))


def _is_infinite(value: Expr) -> bool:
    """An infinite limit of an integral does not count."""
    if value.is_Add or value.is_Mul:
        return any(map(_is_infinite, value.args))
    return value in (sp.oo, -sp.oo, sp.zoo)
