"""Where a compiled formula holds: the conditions of `given`, as a test on its arguments."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Basic
from sympy.logic.boolalg import Boolean

from levysym.algebra.inputs import open_conditions
from levysym.calculus.node import Input, generics
from levysym.errors import LevySymError, ParameterError
from levysym.processes.cases import Case
from levysym.processes.forms import closed_condition, consistent, independent

SLACK = sp.Rational(1, 10**15)


@dataclass(frozen=True)
class Domain:
    """Conditions on the arguments. These have no assumptions here, or SymPy would take x > 0 for granted."""

    args: tuple[sp.Symbol, ...]
    conditions: tuple[Boolean, ...]

    @property
    def testable(self) -> tuple[Boolean, ...]:
        """An equation holds to within rounding, so that the floats 1/3 and 2/3 sum to 1."""
        return tuple(
            abs(c.lhs - c.rhs) <= SLACK * (abs(c.lhs) + abs(c.rhs)) if isinstance(c, sp.Eq) else c
            for c in self.conditions
        )

    def __str__(self) -> str:
        return ", ".join(map(str, self.conditions))


def unsigned(symbols: Sequence[sp.Symbol], taken: Iterable[Basic]) -> dict[sp.Symbol, sp.Symbol]:
    """For each symbol with a declared sign, a real one of the same name."""
    twins, used = {}, {*symbols, *taken}
    for symbol in (s for s in symbols if s.is_nonnegative or s.is_nonpositive or s.is_nonzero):
        twin = sp.Symbol(symbol.name, real=True)
        twins[symbol] = sp.Dummy(symbol.name, real=True) if twin in used else twin
        used.add(twins[symbol])
    return twins


def domain(args: tuple[sp.Symbol, ...], given: Sequence[Basic], implied: Sequence[Basic]) -> Domain | None:
    """`implied` comes with a method. Its conditions on symbols that the result does not have are left out."""
    twins = unsigned(args, sp.Tuple(*given, *implied).free_symbols)
    plain = tuple(twins.get(arg, arg) for arg in args)
    conditions = [c for c in _conditions(implied, twins) if c.free_symbols <= set(plain) and not generics(c)]
    for condition in _conditions(given, twins):
        if condition.free_symbols and condition.free_symbols.isdisjoint(plain):
            continue
        if missing := sorted(map(str, (condition.free_symbols - set(plain)) | generics(condition))):
            raise ParameterError(
                f"The condition {condition} depends on {', '.join(missing)}, which args does not list. "
                "List it, or put its value into the model with specialize."
            )
        conditions.append(condition)
    conditions += [twin >= 0 for symbol, twin in twins.items() if symbol.is_nonnegative]
    conditions += [twin <= 0 for symbol, twin in twins.items() if symbol.is_nonpositive]
    consistent(*conditions)
    return Domain(plain, kept) if (kept := independent(conditions)) else None


def _conditions(premises: Sequence[Basic], twins: dict[sp.Symbol, sp.Symbol]) -> Iterator[Boolean]:
    for premise in (premise.xreplace(twins) for premise in premises):
        listed = [_with_edge(c, premise) for c in premise.conditions] if isinstance(premise, Input) else [premise]
        yield from open_conditions(*map(closed_condition, listed))


def _with_edge(condition: Boolean, owner: Input) -> Boolean:
    """x ≥ 0 for x > 0, where `specialize` takes x = 0, as for an arrival rate."""
    if not (isinstance(condition, sp.StrictGreaterThan) and condition.lhs.is_Symbol and condition.rhs == 0):
        return condition
    try:
        Case.of({condition.lhs: 0}).admitted(owner)
    except LevySymError:
        return condition
    return condition.lhs >= 0
