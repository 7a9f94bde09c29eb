"""The letters of a derivation: one for each variable of the computation, and φ, ψ, W and Z for each process."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import sympy as sp
from sympy import Basic

from levysym.algebra.names import plain_name
from levysym.algebra.normal import with_args
from levysym.calculus.causal import S
from levysym.calculus.node import Input, generics
from levysym.calculus.quantity import Quantity
from levysym.processes.base import LevyProcess, Mirrored
from levysym.processes.exponent import RightInverse
from levysym.processes.scale import ScaleW, ScaleZ

SPARE = {
    "u": "w z",
    "x": "z",
    "y": "z w",
    "q": "p",
    "s": "theta",
    "alpha": "theta beta",
    "k": "kappa",
    "f": "h",
    "p": "pi",
}
SPARE |= {"C": "D", "V": "F", "T": "S", "X": "Y", "Q": "Y", "a": "h", "v": "w", "g": "h", "r": "nu"}


class Alphabet:
    """Gives out letters that no symbol in `used` has."""

    def __init__(self, model: Basic, used: Basic) -> None:
        self.parameters = {symbol.name for symbol in model.free_symbols}
        used = sp.Tuple(model, used)
        self.taken = {plain_name(symbol.name) for symbol in used.atoms(sp.Symbol) if not symbol.is_Dummy}
        self.taken |= {law.args[0].name for law in generics(used)}

    def names(self, name: str, count: int = 1) -> list[str]:
        """The name itself, or a spare one, if one is wanted. Several get indices."""
        stems = [name, *SPARE.get(name, "").split()]
        indexed = (f"{name}_{i}" for i in itertools.count(1))
        free = (n for n in itertools.chain(stems * (count == 1), indexed) if n not in self.taken)
        self.taken.update(chosen := list(itertools.islice(free, count)))
        return chosen

    def symbol(self, name: str, **assumptions: bool) -> sp.Symbol:
        return sp.Symbol(self.names(name)[0], **assumptions)

    def variable(self, name: str, formulas: Basic) -> sp.Symbol:
        """For the argument of the exponent. A symbol of this name will do if it is no parameter and no rate."""
        rates = sp.Tuple(*(node.q for node in formulas.atoms(RightInverse, ScaleW, ScaleZ)))
        own = [s for s in formulas.free_symbols if s.name == name and s.is_positive and not rates.has(s)]
        return own[0] if own and name not in self.parameters else self.symbol(name, positive=True)

    def for_variables(self, parts: Iterable[Basic]) -> dict[Basic, Basic]:
        """A plain symbol for each variable of the computation that the reader sees, numbered as they come."""
        by_name: dict[str, list[sp.Dummy]] = {}
        for variable in dict.fromkeys(variable for part in parts for variable in _variables(part)):
            by_name.setdefault(variable.name, []).append(variable)
        return {
            variable: sp.Symbol(new, **variable.assumptions0)
            for name, variables in by_name.items()
            for variable, new in zip(variables, self.names(name, len(variables)), strict=True)
        }


def _variables(part: Basic) -> Iterator[sp.Dummy]:
    if part.is_Dummy and part != S:
        yield part
    bound = getattr(part, "bound_symbols", ())
    for inner in [part.spelling] if isinstance(part, Quantity) else part.args:
        yield from (variable for variable in _variables(inner) if variable not in bound)


@dataclass(frozen=True)
class Aliases:
    """A generic process for each process, so that its named functions print as plain letters."""

    generic: dict[LevyProcess, LevyProcess]

    @staticmethod
    def of(parts: Iterable[Basic]) -> "Aliases":
        processes = list(dict.fromkeys(process for part in parts for process in _processes(part)))
        taken = {process.args[0].name for process in processes if process.is_generic}
        names = itertools.chain([""] * (len(processes) == 1), map(str, itertools.count(1)))
        free = (name for name in names if name not in taken)
        return Aliases({process: process if process.is_generic else LevyProcess(next(free)) for process in processes})

    def lettered(self, formula: Basic) -> Basic:
        return _with_processes(formula, self.generic)

    def restored(self, formula: Basic) -> Basic:
        return _with_processes(formula, {alias: process for process, alias in self.generic.items()})


def _processes(part: Basic) -> Iterator[LevyProcess]:
    """The outermost ones, upright. Those inside a model belong to a node that has no formula."""
    if isinstance(part, LevyProcess):
        yield part.process if isinstance(part, Mirrored) else part
    elif not isinstance(part, Input):
        for inner in [part.spelling] if isinstance(part, Quantity) else part.args:
            yield from _processes(inner)


def _with_processes(part: Basic, new: dict[LevyProcess, LevyProcess]) -> Basic:
    if isinstance(part, Mirrored):
        return -_with_processes(part.process, new)
    if isinstance(part, Input):
        return new.get(part, part)
    return with_args(part, [_with_processes(inner, new) for inner in part.args])
