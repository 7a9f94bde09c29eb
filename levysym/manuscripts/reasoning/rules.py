"""A rule replaces an unknown by what a premise says of it, and a step applies one to a formula."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.normal import with_args
from levysym.algebra.tidy import size
from levysym.algebra.work import spend
from levysym.calculus.expectation import Averaged, MeanOf
from levysym.calculus.integral import Ranged
from levysym.calculus.limit import Limit
from levysym.calculus.node import Input
from levysym.chance.notes import Notes
from levysym.proving.unknowns import Unknown


@dataclass(frozen=True)
class Site:
    """Where an unknown stands: the ranges of the sums and integrals around it, and the points of the limits."""

    around: tuple[Basic, ...] = ()
    points: Mapping[Expr, Expr] = field(default_factory=dict)
    is_averaged: bool = False

    def inside(self, part: Basic) -> "Site":
        if isinstance(part, Ranged):
            ends = (c for c in part.range_conditions() if c.is_Relational and not c.has(sp.oo, -sp.oo))
            return replace(self, around=(*self.around, *ends))
        if isinstance(part, Limit):
            return replace(self, points={**self.points, part.variable: part.point})
        return replace(self, is_averaged=True) if isinstance(part, Averaged) else self


@dataclass(frozen=True)
class Source:
    """A premise as a verdict names it. `words` has a slot {} for each of the `parts`."""

    words: str
    parts: tuple[Basic, ...]
    where: str


class Rule:
    """`cost` orders the search. A rule that `is_firm` may be the ground of a refutation."""

    sources: tuple[Source, ...] = ()
    cost: float = 1
    is_firm = True
    is_cited = False
    is_near = True  # whether its premise stands in the passage of the link
    has_rivals = False  # whether its premise is far, and the text has other formulas for the same name
    is_recursive = False  # whether it brings in more of the kind that it replaces
    is_special = False  # whether it sets a quantity to a number, or to another letter
    only_excuses = False  # whether a proof by it only stops an alarm

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        raise NotImplementedError


@dataclass(frozen=True)
class Step:
    """It replaces all that its rule can. With a `value` it replaces its target alone, by that."""

    rule: Rule
    target: Expr
    value: Expr | None = None
    notes: Notes = field(default_factory=Notes, compare=False)  # of that value

    def applied(self, expr: Basic, notes: Notes) -> Basic:
        spend(size(expr) / 20)

        def put(part: Basic, site: Site) -> Basic:
            if self.value is not None and part == self.target:
                notes.add(self.notes)
                return self.value
            if isinstance(part, Input):
                return part
            if (
                isinstance(part, Ranged)
                and self.value is None
                and (new := self.rule.replacement(part, site, notes)) is not None
            ):
                return new
            inner = site.inside(part)
            part = with_args(part, [put(arg, inner) for arg in part.args])
            if self.value is not None or not is_unknown(part) or isinstance(part, Ranged):
                return part
            return part if (new := self.rule.replacement(part, site, notes)) is None else new

        return put(expr, Site())


def is_unknown(part: Basic) -> bool:
    return isinstance(part, (Unknown, MeanOf, Ranged, Limit)) or (part.is_Symbol and not part.is_Dummy)


def is_quantity(unknown: Basic) -> bool:
    """It is no mere parameter."""
    if isinstance(unknown, (Ranged, Limit)):
        return bool(unknown.has(Unknown, MeanOf))
    return not unknown.is_Symbol or "[" in unknown.name or "(" in unknown.name


def unknowns_in(expr: Basic, site: Site = Site()) -> Iterator[tuple[Expr, Site]]:  # noqa: B008
    if is_unknown(expr):
        yield expr, site
    if not isinstance(expr, Input):
        inner = site.inside(expr)
        for arg in expr.args:
            yield from unknowns_in(arg, inner)
