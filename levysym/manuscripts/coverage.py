"""Whether the range of a definition covers the place where it would be used."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from levysym.algebra.facts import facts_from
from levysym.algebra.normal import with_args
from levysym.calculus.integral import Ranged, with_our_nodes
from levysym.calculus.limit import Limit
from levysym.calculus.node import Node
from levysym.tex.reading.reader import REFUSALS


def conjuncts(condition: sp.Basic) -> tuple[sp.Basic, ...]:
    """In the same order in every run, which `And.make_args` does not give."""
    return condition.args if isinstance(condition, sp.And) else (condition,)


@dataclass(frozen=True)
class Known:
    """The conditions at a link: its own range, and those that the text stated before."""

    own: tuple[Basic, ...] = ()
    earlier: tuple[Basic, ...] = ()

    def contradicts(self, conditions: Sequence[Basic]) -> bool:
        return _is_contradictory((*self.own, *conditions))


@lru_cache(maxsize=10_000)
def _is_contradictory(conditions: tuple[Basic, ...]) -> bool:
    try:
        return facts_from(conditions).contradictory
    except REFUSALS:
        return False


def called(formula: sp.Lambda, values: Sequence[Expr]) -> Expr:
    if not any(value in (sp.oo, -sp.oo) for value in values):
        return formula(*values)
    return at_values(with_our_nodes(formula.expr), dict(zip(formula.variables, values, strict=True)))


def at_values(formula: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """At ±∞ it is a limit, unless the value may just be put in."""
    for index, (letter, value) in enumerate(values.items()):
        if value in (sp.oo, -sp.oo) and _needs_a_limit(formula, letter):
            far = sp.Dummy("far", dummy_index=index, real=True)
            return Limit(at_values(formula, {**values, letter: far}), far, value, -1 if value > 0 else 1)
    return formula.xreplace(values)


def _needs_a_limit(formula: Expr, letter: Expr) -> bool:
    """In an integrand, ∞ would come before the integral. And two functions of it that are infinite would cancel."""
    if any(own.body.has(letter) for own in formula.atoms(Ranged)):
        return True
    return formula.count(letter) > 1 and any(own.has(letter) for own in formula.atoms(Node, AppliedUndef))


def with_calls_put_in(
    expr: Basic,
    name: sp.FunctionClass,
    formula: sp.Lambda,
    conditions: Sequence[Basic],
    only_as_given: bool,
    known: Known,
) -> Basic:
    """Those calls that the conditions cover. With `only_as_given`, only the one at the definition's own letters."""

    def put(part: Basic, around: tuple[Basic, ...], points: dict[Expr, Expr]) -> Basic:
        if not part.has(name):
            return part
        if isinstance(part, Ranged):
            around = (*around, *(c for c in part.range_conditions() if c.is_Relational and not c.has(sp.oo, -sp.oo)))
        elif isinstance(part, Limit):
            points = {**points, part.variable: part.point}
        elif isinstance(part, sp.Subs):
            points = {**points, **dict(zip(part.variables, part.point, strict=True))}
        part = with_args(part, [put(arg, around, points) for arg in part.args])
        if not (isinstance(part, AppliedUndef) and part.func == name and len(part.args) == len(formula.variables)):
            return part
        at = dict(zip(formula.variables, part.args, strict=True))
        applies = part.args == formula.variables or not only_as_given
        applies = applies and all(is_covered(condition, at, around, points, known) for condition in conditions)
        return called(formula, part.args) if applies else part

    return put(with_our_nodes(expr), (), {})


def is_covered(
    condition: Basic,
    at: Mapping[Expr, Expr],
    around: Sequence[Basic],
    points: Mapping[Expr, Expr],
    known: Known,
    is_strict: bool = False,
) -> bool:
    """Whether it holds at these values. Unless `is_strict`, a free letter of which nothing is said is in the range."""
    try:
        needed = condition.xreplace(at)
        if needed.has(*points):  # a limit may end on the edge of the range
            needed = needed.replace(sp.Gt, sp.Ge).replace(sp.Lt, sp.Le).xreplace(points)
        needed = needed.replace(lambda part: part.is_Relational, lambda part: part.func(*part.args))
        if needed in (sp.true, sp.false):
            return bool(needed)
        letters = sp.Tuple(*at.values()).xreplace(points).free_symbols
        stated = known.own if list(at) == list(at.values()) else (*known.own, *known.earlier)
        if not is_strict and not any(s.is_Dummy for s in letters) and not any(c.free_symbols & letters for c in stated):
            return not known.contradicts([needed])
        facts = [*around, *known.own]
        facts += [
            c for c in known.earlier if c.free_symbols & needed.free_symbols and not _is_contradictory((*facts, c))
        ]
        if not condition.free_symbols.isdisjoint(at):  # the range is not empty
            facts += [condition.xreplace({v: sp.Dummy("some", dummy_index=i, real=True) for i, v in enumerate(at)})]
        free = {s for c in (needed, *facts) for s in c.free_symbols if not s.is_Dummy}
        facts += [s > 0 for s in sorted(free, key=str) if not any(c.free_symbols == {s} for c in facts)]
        return not _is_contradictory(tuple(facts)) and facts_from(tuple(facts)).holds(needed)
    except REFUSALS:
        return False
