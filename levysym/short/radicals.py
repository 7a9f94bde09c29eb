"""One square root for √a·√b, and one spelling for each radicand."""

from contextlib import suppress

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.facts import Facts
from levysym.algebra.field import factored
from levysym.errors import LimitError
from levysym.short.draft import Draft
from levysym.short.trees import distinct, operations, parts, product, symbols_of, with_parts

LARGEST_RADICAND = 60  # in operations
MOST_RADICANDS = 12


def with_radicals_merged(draft: Draft, facts: Facts) -> Draft:
    """Roots are merged only if none of them is left on its own.

    >>> a, b = sp.symbols("a b", positive=True)
    >>> with_radicals_merged(Draft((a ** sp.Rational(3, 2) * sp.sqrt(a + b),)), Facts()).forms
    (a*sqrt(a**2 + a*b),)
    """
    radicands = _radicands(draft)
    if not 1 < len(radicands) <= MOST_RADICANDS or max(map(operations, radicands)) > LARGEST_RADICAND:
        return draft
    spelling, first = dict[Expr, Expr](), dict[Expr, Expr]()
    for radicand in radicands:
        with suppress(LimitError, ZeroDivisionError):
            if radicand.is_polynomial():
                spelling[radicand] = first.setdefault(factored(radicand), radicand)
    done: dict[Basic, Basic] = {}

    def rewritten(expr: Basic) -> Basic:
        if expr not in done:
            new = with_parts(expr, [rewritten(part) for part in parts(expr)])
            if _is_square_root(new):
                new = spelling.get(new.base, new.base) ** new.exp
            done[expr] = _merged(new, facts) if new.is_Mul else new
        return done[expr]

    merged = draft.mapped(rewritten)
    return merged if len(_radicands(merged)) < len(radicands) else draft


def _is_square_root(expr: Basic) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2)


def _radicands(draft: Draft) -> list[Expr]:
    return list(dict.fromkeys(part.base for part in distinct(draft.formulas, parts) if _is_square_root(part)))


def _merged(expr: Expr, facts: Facts) -> Expr:
    """√a·√b is √(ab) if a ≥ 0, whatever b is."""
    roots = [factor for factor in expr.args if _is_square_root(factor)]
    is_wanted = len(roots) > 1 and any(root.base.is_Add and symbols_of(root) for root in roots)
    if not is_wanted or sum(not facts.nonnegative(root.base) for root in roots) > 1:
        return expr
    whole = sp.sqrt(sp.expand_mul(sp.Mul(*(root.base for root in roots))))  # SymPy would part the root of a product
    outside = (root.base ** (root.exp - sp.S.Half) for root in roots)
    return product(whole, *outside, *(factor for factor in expr.args if factor not in roots))
