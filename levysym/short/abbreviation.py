"""The short form of a formula, in named constants."""

from collections.abc import Iterable

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.digits import long_integers
from levysym.algebra.facts import Facts
from levysym.algebra.inputs import Number, conditions_from, premises_from
from levysym.calculus.closed_form import guarded
from levysym.processes.forms import Given, consistent, simplify
from levysym.short.letters import lettered, spellings
from levysym.short.repeats import opened, with_repeats_named


@long_integers()
def abbreviate(expr: Number, given: Given = ()) -> tuple[Expr, dict[sp.Symbol, Expr]]:
    """The short form in named constants, and the formula of each name, which may use earlier names."""
    premises = premises_from(given)
    facts = consistent(*conditions_from(premises))
    (form,), names = abbreviated_together([simplify(expr, premises)], facts, spellings(premises))
    return guarded(form), names


@long_integers()
def abbreviated_together(
    exprs: Iterable[Basic], facts: Facts, taken: Iterable[str] = ()
) -> tuple[list[Basic], dict[sp.Symbol, Expr]]:
    """Several formulas or relations in one set of names, none of which is `taken`. No node is closed."""
    formulas = tuple(exprs)
    draft = with_repeats_named(opened(formulas))
    return lettered(draft, {*taken, *spellings([*formulas, *facts.conditions])})
