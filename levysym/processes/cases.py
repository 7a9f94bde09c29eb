"""A case: values for symbols, processes and distributions. It rebuilds models, and is held against conditions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import NO_FACTS, Facts, facts_from
from levysym.algebra.inputs import exact, open_conditions
from levysym.algebra.normal import with_args
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import with_our_nodes
from levysym.calculus.limits.signs import holds
from levysym.calculus.limits.values import condition_at, value_at
from levysym.calculus.node import Input, unguarded
from levysym.distributions.base import Distribution
from levysym.distributions.foreign import distribution
from levysym.errors import ParameterError, UnstableError
from levysym.processes.base import LevyProcess, Mirrored, process
from levysym.processes.exponent import upright
from levysym.processes.named import Drift
from levysym.processes.paths import Variation


@dataclass(frozen=True)
class Case:
    inputs: Mapping[Input, Input]
    values: Mapping[sp.Symbol, Expr]

    @staticmethod
    def of(case: object) -> "Case":
        if not isinstance(case, Mapping):
            raise ParameterError(f"The cases must be a dict such as {{generic: concrete}}, not {case!r:.60}.")
        chosen = {old: _replacement(old, new) for old, new in case.items()}
        return Case(
            {old: new for old, new in chosen.items() if isinstance(old, Input)},
            {old: new for old, new in chosen.items() if not isinstance(old, Input)},
        )

    @property
    def finite(self) -> "Case":
        return Case(self.inputs, {symbol: value for symbol, value in self.values.items() if not value.is_infinite})

    def with_vanishing_drift(self) -> "Case":
        """The same case as a limit: each new process gets more drift, which then goes to 0."""
        inputs, values = dict(self.inputs), dict(self.values)
        for old, new in self.inputs.items():
            if isinstance(new, LevyProcess):
                drift = sp.Dummy("added drift", real=True)
                inputs[old], values[drift] = upright(new) + Drift(drift), sp.S.Zero
        return Case(inputs, values)

    def apart(self, *things: Basic) -> tuple["Case", list[Basic]]:
        """The same case and things, with new names for the symbols that a new process or distribution mentions.

        So the values can go in after the inputs, and yet all is replaced at once.
        """
        mentioned = sp.Tuple(*self.inputs.values()).free_symbols
        names = {s: sp.Dummy(s.name, **s.assumptions0) for s in self.values if s in mentioned}
        inputs = {old.xreplace(names): new for old, new in self.inputs.items()}
        values = {names.get(symbol, symbol): value for symbol, value in self.values.items()}
        return Case(inputs, values), [thing.xreplace(names) for thing in things]

    def rebuilt(self, thing: Input) -> Input:
        """The process, distribution, model or law, made anew by the constructors and methods that made it."""
        result = self._put(thing)
        if (facts := result.facts).contradictory:
            broken = ", ".join(map(str, facts.conditions))
            raise ParameterError(f"In this case the parameters of {result!s:.80} cannot meet their rules: {broken}.")
        return result

    def _put(self, part: Basic) -> Basic:
        if isinstance(part, Input):
            return self.inputs[part] if part in self.inputs else part.rebuilt(self._put)
        if isinstance(part, sp.Lambda):
            return sp.Lambda(part.variables, self._put(part.expr))
        if isinstance(part, Expr):
            case, (formula,) = self.apart(with_our_nodes(unguarded(part)))
            value = value_at(formula.xreplace(case.inputs), case.values, NO_FACTS)
            return closed_form(value) if formula.has(*case.inputs) else value
        return with_args(part, [self._put(arg) for arg in part.args])

    def condition(self, condition: Boolean, facts: Facts = NO_FACTS) -> Boolean:
        """What is left of the condition in this case."""
        case, (renamed,) = self.apart(with_our_nodes(unguarded(condition)))
        result = condition_at(renamed.xreplace(case.inputs), case.values, facts)
        return sp.false if holds(result, facts) is False else result

    def require_declared_signs(self, symbols: Iterable[Basic]) -> None:
        """A formula is simplified under the assumptions of its symbols. It holds up to their edge, and not beyond."""
        for symbol in symbols:
            if (value := self.values.get(symbol)) is None:
                continue
            for kind, is_broken in (
                ("positive", value.is_extended_negative),
                ("nonnegative", value.is_extended_negative),
                ("negative", value.is_extended_positive),
                ("nonpositive", value.is_extended_positive),
                ("integer", value.is_finite and value.is_integer is False),
            ):
                if is_broken and symbol.assumptions0.get(kind):
                    raise ParameterError(
                        f"{symbol} is {value}, but the symbol is declared {kind}, and the formula may rest on that. "
                        "Derive it with a plain symbol."
                    )

    def admitted(self, owner: Input) -> tuple[Boolean, ...]:
        """What is left of the conditions of a model or law. It raises what the model would, if the case breaks them."""
        for old, new in self.inputs.items():
            if owner.has(old) and isinstance(new, Mirrored) != isinstance(old, Mirrored):
                raise ParameterError(
                    f"The formulas of a model with input {old} do not hold for {new}, which runs the other way. "
                    "Put the sign in the model, or specialize the model itself."
                )
        try:
            new = self.rebuilt(owner)
        except ParameterError:
            new = self.finite.rebuilt(owner)  # a formula has limits where no model has a parameter
        new.require_steady_state()
        for X in _processes_of(owner):
            if _has_other_paths(self.finite.rebuilt(X), X, in_model=not isinstance(owner, LevyProcess)):
                raise ParameterError(
                    f"In this case the paths of {X} are of another kind, for which its formulas need not hold. "
                    "Build the model with these values directly, or specialize the model itself."
                )
        steady = {c for part in owner.atoms(Input) for c in part.steady_conditions}
        for condition in (c for c in owner.conditions if c not in steady):
            if self.condition(condition, new.facts) == sp.false and not self._is_on_edge(condition):
                raise ParameterError(
                    f"The formula needs {condition}, which fails in this case. Build the model with it directly."
                )
        far = Case({}, {symbol: value for symbol, value in self.values.items() if value.is_infinite})
        left = [c for c in new.conditions if c.free_symbols.isdisjoint(far.values)]
        for condition in (c for c in new.conditions if c not in left):
            if far.condition(condition, facts_from(tuple(left))) == sp.false:
                is_steady = any(condition in part.steady_conditions for part in new.atoms(Input))
                raise (UnstableError if is_steady else ParameterError)(
                    f"The {'steady state' if is_steady else 'model'} needs {condition}, which fails at infinity."
                )
        return open_conditions(*left)

    def _is_on_edge(self, condition: Boolean) -> bool:
        """A rate or a time is 0. Where the constructor takes that, formulas hold there by continuity."""
        is_sign = isinstance(condition, sp.StrictGreaterThan) and condition.rhs == 0
        return is_sign and self.condition(condition.lhs >= 0) != sp.false


def _processes_of(owner: Input | sp.Tuple) -> list[LevyProcess]:
    if isinstance(owner, LevyProcess):
        return [upright(owner)] if owner.paths.variation is not Variation.UNKNOWN else []
    return [X for part in owner.args if isinstance(part, (Input, sp.Tuple)) for X in _processes_of(part)]


def _has_other_paths(new: LevyProcess, old: LevyProcess, in_model: bool) -> bool:
    """Atoms appear when the variance goes, and W is lost when the speed does."""
    return new.paths.is_unbounded != old.paths.is_unbounded or (in_model and new.never_falls != old.never_falls)


def _replacement(old: object, new: object) -> Basic:
    if isinstance(old, LevyProcess):
        return process(new, f"The replacement of {old}", mirrored=True)
    if isinstance(old, Distribution):
        return distribution(new, f"The replacement of {old}")
    if isinstance(old, sp.Symbol):
        return exact(new, f"The replacement of {old}", infinite=True)
    raise ParameterError(f"Only a process, a distribution or a symbol can be replaced, not {old!r:.60}.")
