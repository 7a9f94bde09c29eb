"""Name parts of a formula, for a closing "where" clause."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import NO_FACTS
from levysym.algebra.inputs import exact
from levysym.algebra.names import plain_name
from levysym.algebra.shorten import shortened
from levysym.algebra.tidy import size
from levysym.errors import ParameterError
from levysym.tex.plain_terms import in_plain_terms
from levysym.tex.signs import is_negative
from levysym.tex.text import name_in_math

SMALLEST_NAMED = 3  # in operations


def with_names(formula: Any, where: Any) -> tuple[Any, dict[sp.Symbol, Expr]]:
    if where is None or where is False:
        return formula, {}
    if where is True:
        return _with_usual_names(formula)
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


def _with_usual_names(formula: Any) -> tuple[Any, dict[sp.Symbol, Expr]]:
    symbols, names = {plain_name(s.name): s for s in formula.free_symbols}, {}
    for index in ("", "_1", "_2"):
        lam, mu, sigma = (symbols.get(name + index) for name in ("lambda", "mu", "sigma"))
        speed = symbols.get("r" + index, symbols.get("c" + index, 1))
        usual = {
            "rho": lam and (mu or symbols.get("mu")) and lam / ((mu or symbols["mu"]) * speed),
            "eta": mu and sigma and 2 * mu / sigma**2,
        }
        for name, part in usual.items():
            if part and name + index not in symbols:
                symbol = sp.Symbol(name + index)
                named = min(formula.subs(part, symbol), _solved_for(formula, part, symbol), key=size)
                if named.has(symbol) and size(named) < size(formula):
                    formula, names[symbol] = named, part
    for letter in (sp.Symbol(name) for name in ["A", "B", "C", "D", "G", "H"] if name not in symbols):
        free = formula.free_symbols
        counts = Counter(
            p
            for p in sp.preorder_traversal(formula)
            if isinstance(p, Expr) and size(p) >= SMALLEST_NAMED and p.free_symbols <= free
        )
        repeated = [p for p, count in counts.items() if (count - 1) * size(p) > 4 and not is_negative(p)]
        if not repeated:
            break
        part = max(repeated, key=lambda p: (counts[p] - 1) * size(p))
        formula, names[letter] = formula.xreplace({part: letter}), part
    return formula, names
