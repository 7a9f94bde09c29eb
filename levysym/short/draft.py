"""Formulas in names that have no letters yet."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from enum import Enum, auto

import sympy as sp
from sympy import Basic, Expr

from levysym.short.trees import distinct, operations, substitution, symbols_of


class Role(Enum):
    """What a name stands for, which decides its letter."""

    LOAD = auto()
    DRIFT = auto()  # over half the variance
    DECAY = auto()
    GROWTH = auto()
    RADICAL = auto()
    PART = auto()


class Name(sp.Dummy):
    """A stand-in. It sorts by its label, so its place in a formula is the same in every run."""

    @staticmethod
    def of(role: Role, label: str) -> "Name":
        return Name(f"{role.name} {label}", dummy_index=0)

    @property
    def role(self) -> Role:
        return Role[self.name.partition(" ")[0]]


@dataclass(frozen=True)
class Draft:
    forms: tuple[Basic, ...]
    names: dict[Name, Expr] = field(default_factory=dict)

    @property
    def formulas(self) -> tuple[Basic, ...]:
        return (*self.forms, *self.names.values())

    @property
    def size(self) -> int:
        return sum(map(operations, self.formulas))

    def with_formulas(self, formulas: Iterable[Basic], more: dict[Name, Expr] | None = None) -> "Draft":
        """With these in place of the forms and definitions, and with more names."""
        listed, count = tuple(formulas), len(self.forms)
        return Draft(listed[:count], dict(zip(self.names, listed[count:], strict=True)) | (more or {})).ordered()

    def mapped(self, rewrite: Callable[[Basic], Basic]) -> "Draft":
        return self.with_formulas(map(rewrite, self.formulas))

    def ordered(self) -> "Draft":
        """Without the names that nothing uses, and with each after those that it uses."""
        places = {name: (name.role.value, place) for place, name in enumerate(self.names)}

        def used_by(expr: Basic) -> list[Basic]:
            return sorted(symbols_of(self.names.get(expr, expr)) & places.keys(), key=places.__getitem__)

        reached = (name for name in distinct(self.forms, used_by) if name in places)
        needed = distinct(sorted(reached, key=places.__getitem__), used_by)
        return replace(self, names={name: self.names[name] for name in needed})

    def uses(self) -> Counter[Basic]:
        """How often each part stands in print."""
        counts = Counter(self.formulas)
        for expr in reversed(distinct(self.formulas)):
            for arg in expr.args:
                counts[arg] += counts[expr]
        return counts

    def without(self, dropped: Iterable[Name]) -> "Draft":
        """With these names written out."""
        values: dict[Basic, Basic] = {}
        chosen = set(dropped)
        for name in filter(chosen.__contains__, self.names):
            values[name] = substitution(values)(self.names[name])
        return self.mapped(substitution(values)) if values else self
