"""Name parts of a formula, for a closing "where" clause."""

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.facts import NO_FACTS
from levysym.algebra.inputs import conditions_from, exact
from levysym.algebra.shorten import shortened
from levysym.algebra.tidy import size
from levysym.calculus.node import Named
from levysym.errors import ParameterError
from levysym.processes.forms import Given, consistent
from levysym.short.abbreviation import Names, abbreviated_together, shortened_together
from levysym.short.trees import distinct
from levysym.tex.notation import Notation
from levysym.tex.plain_terms import in_plain_terms
from levysym.tex.text import name_in_math


def with_own_names(formula: Basic, given: Given, notation: Notation) -> tuple[Basic, Names]:
    """As `abbreviate` gives it, in letters that the notation leaves free. A relation is shortened side by side."""
    functions = (notation.exponent, notation.right_inverse, notation.W, notation.Z, *notation.functions)
    taken = {letter for letter in functions if letter}
    if formula.is_Relational:
        sides, names = shortened_together(formula.args, given, taken)
        return formula.func(*sides, evaluate=False), names
    if (
        isinstance(formula, Expr)
        and not formula.is_Matrix
        and not any(isinstance(p, Named) for p in distinct([formula]))
    ):
        (form,), names = shortened_together([formula], given, taken)
    else:
        facts = consistent(*conditions_from(given))
        (form,), names = abbreviated_together([formula], facts, taken)
    return form, names


def with_names(formula: Any, where: Any) -> tuple[Any, Names]:
    """With the names of the user's choice."""
    if where is None or where is False:
        return formula, {}
    if not isinstance(where, Mapping):
        raise ParameterError(f"where must be True or a dict from names to parts, not {where!r:.60}.")
    names = {}
    for name, part in where.items():
        symbol, part = (
            name if isinstance(name, sp.Symbol) else sp.Symbol(str(name)),
            in_plain_terms(exact(part, "A named part"), set()),
        )
        if name_in_math(symbol.name) in {name_in_math(s.name) for s in formula.free_symbols}:
            raise ParameterError(f"The name {symbol} stands in the formula already. Choose another.")
        named = min(
            (f for f in (formula.subs(part, symbol), _solved_for(formula, part, symbol)) if f.has(symbol)),
            key=size,
            default=formula,
        )
        if named.has(symbol):
            formula, names[symbol] = named, part
    return formula, names


def _solved_for(formula: Any, part: Expr, name: sp.Symbol) -> Any:
    """Put the name in by removing one symbol of a monomial, as λ = ρ·μ does."""
    plain_factors = [f for f in sp.Mul.make_args(part) if f.is_Symbol and f not in (part / f).free_symbols]
    return (
        shortened(formula.xreplace({plain_factors[0]: name * plain_factors[0] / part}), NO_FACTS)
        if plain_factors and isinstance(formula, Expr)
        else formula
    )
