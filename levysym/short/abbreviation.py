"""The steps from a formula to its short form."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Self

import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from levysym import hooks
from levysym.algebra.digits import long_integers
from levysym.algebra.facts import Facts
from levysym.algebra.inputs import Number, conditions_from, premises_from
from levysym.algebra.shorten import length
from levysym.calculus.closed_form import guarded
from levysym.processes.forms import Given, consistent, independent, written_out
from levysym.short.draft import Draft
from levysym.short.letters import lettered, spellings
from levysym.short.preparation import prepared
from levysym.short.radicals import with_radicals_merged
from levysym.short.repeats import opened, with_repeats_named
from levysym.short.search import searched
from levysym.short.signs import upright
from levysym.short.trees import operations

WORK, WORK_WITHOUT_NAMES = 750, 250
LARGEST_WITHOUT_NAMES = 300  # in operations

Names = dict[sp.Symbol, Expr]


class Abbreviation(tuple[Expr, Names]):
    """The pair (form, names). It keeps the conditions that were given, and Jupyter shows all three."""

    conditions: tuple[Boolean, ...]

    def __new__(cls, pair: tuple[Expr, Names], conditions: tuple[Boolean, ...] = ()) -> Self:
        abbreviation = super().__new__(cls, pair)
        abbreviation.conditions = conditions
        return abbreviation

    def _repr_latex_(self) -> str:
        return hooks.displayed(self)


@long_integers()
def abbreviate(expr: Number, given: Given = ()) -> Abbreviation:
    """The pair (form, names): the short form in named constants, and the formula of each, which may use earlier names.

    With its names put back, the form equals the formula wherever that is defined and `given` holds.

    >>> from sympy import symbols
    >>> lam, mu, x = symbols("lam mu x", positive=True)
    >>> ls.abbreviate(ls.Queue(ls.MG1(lam, ls.Exponential(mu))).stationary().cdf(x))
    (-rho*exp(-x*(-lam + mu)) + 1, {rho: lam/mu})
    """
    premises = premises_from(given)
    (form,), names = shortened_together([expr], premises)
    return Abbreviation((form, names), independent(conditions_from(premises)))


def shortened_together(exprs: Iterable[Number], given: Given, taken: Iterable[str] = ()) -> tuple[list[Expr], Names]:
    """`abbreviate` for several of a user's formulas, in one set of names."""
    premises, listed = premises_from(given), list(exprs)
    facts = consistent(*conditions_from(premises))
    formulas = [prepared(written_out(expr, facts), facts) for expr in listed]
    own = spellings([*premises, *(expr for expr in listed if isinstance(expr, Basic))])
    forms, names = abbreviated_together(formulas, facts, {*taken, *own})
    return list(map(guarded, forms)), names


@long_integers()
def abbreviated_together(exprs: Iterable[Basic], facts: Facts, taken: Iterable[str] = ()) -> tuple[list[Basic], Names]:
    """Several formulas or relations in one set of names, none of which is `taken`. No node is closed."""
    formulas, facts = tuple(exprs), Facts(facts.conditions)
    draft = searched(with_radicals_merged(opened(formulas), facts), facts, WORK)
    draft = with_repeats_named(upright(draft, facts))
    draft = upright(draft, facts) if draft.names else draft
    return lettered(draft, {*taken, *spellings([*formulas, *facts.conditions])})


def without_names(formula: Expr, facts: Facts) -> Expr:
    """What the same search finds with every name written out, if that is shorter."""
    if not 2 < operations(formula) <= LARGEST_WITHOUT_NAMES:
        return formula
    facts = Facts(facts.conditions)
    draft = searched(with_radicals_merged(Draft((formula,)), facts), facts, WORK_WITHOUT_NAMES, names=False)
    return min(formula, *upright(draft, facts).forms, key=length)
