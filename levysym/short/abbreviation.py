"""The short form of a formula, in named constants."""

from collections.abc import Iterable

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.digits import long_integers
from levysym.algebra.facts import Facts
from levysym.algebra.inputs import Number, conditions_from, premises_from
from levysym.calculus.closed_form import guarded
from levysym.processes.forms import Given, consistent, written_out
from levysym.short.draft import Draft
from levysym.short.letters import lettered, spellings
from levysym.short.radicals import with_radicals_merged
from levysym.short.repeats import opened, with_repeats_named
from levysym.short.search import searched
from levysym.short.signs import upright

WORK = 800


@long_integers()
def abbreviate(expr: Number, given: Given = ()) -> tuple[Expr, dict[sp.Symbol, Expr]]:
    """The short form in named constants, and the formula of each name, which may use earlier names."""
    premises = premises_from(given)
    facts = consistent(*conditions_from(premises))
    (form,), names = abbreviated_together([written_out(expr, facts)], facts, spellings(premises))
    return guarded(form), names


@long_integers()
def abbreviated_together(
    exprs: Iterable[Basic], facts: Facts, taken: Iterable[str] = ()
) -> tuple[list[Basic], dict[sp.Symbol, Expr]]:
    """Several formulas or relations in one set of names, none of which is `taken`. No node is closed."""
    formulas, facts = tuple(exprs), Facts(facts.conditions)
    draft = searched(with_radicals_merged(opened(formulas), facts), facts, WORK)
    draft = upright(with_repeats_named(upright(draft, facts)), facts)
    return lettered(draft, {*taken, *spellings([*formulas, *facts.conditions])})
