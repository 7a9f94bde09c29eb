"""A rule replaces an unknown by what a premise says of it, and a step applies one to a formula."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.normal import with_args
from levysym.algebra.tidy import size
from levysym.algebra.work import spend
from levysym.calculus.expectation import Averaged, MeanOf
from levysym.calculus.integral import Ranged
from levysym.calculus.limit import Limit
from levysym.calculus.node import Input, Node
from levysym.chance.notes import Notes
from levysym.proving.unknowns import Unknown


@dataclass(frozen=True, eq=False)
class Site:
    """Where an unknown stands: the ranges of the sums and integrals around it, and the points of the limits.

    `inside` gives the same object for the same ranges, so a site is a cheap key for what has been found there.
    """

    around: tuple[Basic, ...] = ()
    points: Mapping[Expr, Expr] = field(default_factory=dict)
    is_averaged: bool = False

    def inside(self, part: Basic) -> "Site":
        if isinstance(part, Ranged):
            return _in_a_range(self, Node.__new__(type(part), sp.S.One, *part.args[1:]))
        if isinstance(part, Limit):
            return _in_a_limit(self, part.variable, part.point)
        return _in_a_mean(self) if isinstance(part, Averaged) else self


OUTSIDE = Site()


@lru_cache(maxsize=2000)
def _in_a_range(site: Site, with_no_body: Ranged) -> Site:
    conditions = with_no_body.range_conditions()
    return replace(
        site, around=(*site.around, *(c for c in conditions if c.is_Relational and not c.has(sp.oo, -sp.oo)))
    )


@lru_cache(maxsize=2000)
def _in_a_limit(site: Site, variable: sp.Symbol, point: Expr) -> Site:
    return replace(site, points={**site.points, variable: point})


@lru_cache(maxsize=2000)
def _in_a_mean(site: Site) -> Site:
    return replace(site, is_averaged=True)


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

    def is_about(self, unknown: Expr) -> bool:
        """A quick test, which holds wherever there is a `replacement`."""
        return True

    def replacement(self, unknown: Expr, site: Site, notes: Notes) -> Expr | None:
        """It depends on the unknown and the site alone, and only adds to the notes."""
        raise NotImplementedError


class Change(NamedTuple):
    """What becomes of a part of a formula, or None if it stays, and what that rests on."""

    new: Basic | None = None
    notes: tuple[Notes, ...] = ()


@lru_cache(maxsize=50_000)
def by_the_rule(rule: Rule, unknown: Expr, site: Site) -> Change:
    """The states of a search, and the edits of a link, have most of their unknowns in common."""
    new = rule.replacement(unknown, site, notes := Notes())
    return Change(new, (notes,) if any(vars(notes).values()) else ())


@dataclass(frozen=True)
class Step:
    """It replaces all that its rule can. With a `value` it replaces its target alone, by that."""

    rule: Rule
    target: Expr
    value: Expr | None = None
    notes: Notes = field(default_factory=Notes, compare=False)  # of that value

    def applied(self, expr: Basic, notes: Notes) -> Basic:
        spend(size(expr) / 20)
        added: tuple[Notes, ...]
        if self.value is not None:
            new = _with_a_value(expr, self.target, self.value)
            added = () if new is None else (self.notes,)
        else:
            new, added = _throughout(self.rule, expr, OUTSIDE)
        for own in added:
            notes.add(own)
        return expr if new is None else new


@lru_cache(maxsize=50_000)
def _with_a_value(part: Basic, target: Expr, value: Expr) -> Basic | None:
    """None if it does not hold the target."""
    if part == target:
        return value
    if isinstance(part, Input):
        return None
    return _rebuilt(part, [_with_a_value(arg, target, value) for arg in part.args])


@lru_cache(maxsize=50_000)
def _throughout(rule: Rule, part: Basic, site: Site) -> Change:
    """A sum or an integral is tried as a whole first, and any other unknown after its arguments."""
    if isinstance(part, Input):
        return Change()
    whole = by_the_rule(rule, part, site) if isinstance(part, Ranged) else Change()
    if whole.new is not None:
        return whole
    inner = site.inside(part)
    changes = [_throughout(rule, arg, inner) for arg in part.args]
    new = _rebuilt(part, [change.new for change in changes])
    notes = sum((change.notes for change in changes), whole.notes)
    part = part if new is None else new
    if not is_unknown(part) or isinstance(part, Ranged):
        return Change(new, notes)
    last = by_the_rule(rule, part, site)
    return Change(new if last.new is None else last.new, notes + last.notes)


def _rebuilt(part: Basic, changed: list[Basic | None]) -> Basic | None:
    if all(new is None for new in changed):
        return None
    return with_args(part, [old if new is None else new for old, new in zip(part.args, changed, strict=True)])


def is_unknown(part: Basic) -> bool:
    return isinstance(part, (Unknown, MeanOf, Ranged, Limit)) or (part.is_Symbol and not part.is_Dummy)


def is_quantity(unknown: Basic) -> bool:
    """It is no mere parameter."""
    if isinstance(unknown, (Ranged, Limit)):
        return bool(unknown.has(Unknown, MeanOf))
    return not unknown.is_Symbol or "[" in unknown.name or "(" in unknown.name


@lru_cache(maxsize=50_000)
def unknowns_in(expr: Basic, site: Site = OUTSIDE) -> tuple[tuple[Expr, Site], ...]:
    inner, parts = site.inside(expr), () if isinstance(expr, Input) else expr.args
    return sum((unknowns_in(part, inner) for part in parts), ((expr, site),) if is_unknown(expr) else ())
