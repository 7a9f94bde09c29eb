"""Whether a formula has reached its last regime, so that values further out say what its limit is.

A formula changes its behaviour where one term of a sum overtakes another, where the argument of a function passes 1,
or where a product turns. Logarithms show all of that at points far too distant for the values themselves.
"""

import itertools
from collections.abc import Iterator
from functools import lru_cache

import sympy as sp
from flint import acb, arb, ctx
from sympy import Expr

from levysym.numerics.outline import is_opaque, log_size, phase_of, turning_arguments, waves_in
from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import Scope

DISTANT_OCTAVES = (2**13, 2**40, 2**1000)
MOST_RIVALS = 12
CLEAR = 1  # in nats
Contest = tuple[Expr, Expr]


@lru_cache(maxsize=1000)
def _contests(body: Expr, t: sp.Symbol) -> tuple[tuple[Contest, ...], tuple[Expr, ...]]:
    """The pairs whose order must be final, and the products whose direction must be."""
    pairs: list[Contest] = []
    products: list[Expr] = []
    for part in _parts(body, t):
        if part.is_Add:
            terms = [term for term in map(_amplitude, part.args) if not is_opaque(term, t)]
            pairs += itertools.combinations(terms[:MOST_RIVALS], 2)
        elif part.is_Mul and not is_opaque(part, t):
            products.append(_amplitude(part))
        elif part.is_Pow and t in symbols_in(part.exp):
            pairs.append((part.exp * sp.log(part.base, evaluate=False), sp.S.One))
        elif part.is_Relational or isinstance(part, (sp.Min, sp.Max)):
            pairs += itertools.combinations(part.args, 2)
        elif hasattr(part, "ball"):
            pairs += [(arg, sp.S.One) for arg in part.args[:1] if isinstance(arg, Expr) and not part.bound]
        else:
            arguments = [phase_of(part)] if part in waves_in(part, t) else turning_arguments(part)
            pairs += [(argument, sp.S.One) for argument in arguments]
    visible = (pair for pair in pairs if not any(is_opaque(side, t) for side in pair))
    return tuple(dict.fromkeys(visible)), tuple(products)


def _parts(expr: sp.Basic, t: sp.Symbol) -> Iterator[sp.Basic]:
    if t in symbols_in(expr) and expr != t:
        yield expr
        for arg in () if getattr(expr, "bound", ()) else expr.args:
            if symbols_in(arg) <= symbols_in(expr):  # not a transform, whose variable has no value here
                yield from _parts(arg, t)


def _amplitude(term: Expr) -> Expr:
    factors = sp.Mul.make_args(term)
    waves = [f for f in factors if isinstance(f, (sp.sin, sp.cos)) and f.args[0].is_polynomial()]
    return sp.Mul(*(factor for factor in factors if factor not in waves)) if waves else term


def is_final(body: Expr, t: sp.Symbol, octave: int, scope: Scope) -> bool:
    """Whether nothing in the body changes its order as t goes from 2 to this power on to infinity."""
    pairs, products = _contests(body, t)
    octaves = [octave, 2 * octave, *(far for far in DISTANT_OCTAVES if far > 2 * octave)]
    with ctx.workprec(128):
        scopes = [scope.bind(t, acb(arb((19, k - 4)))) for k in octaves]
        for first, second in pairs:
            leads = [log_size(first, inner) - log_size(second, inner) for inner in scopes]
            if _turns(leads):
                return False
        for product in products:
            sizes = [log_size(product, inner) for inner in scopes]
            if _turns([late - early for early, late in itertools.pairwise(sizes)]):
                return False
    return True


def _turns(values: list[arb]) -> bool:
    """Whether they are clearly on both sides of 0."""
    return any(value > CLEAR for value in values) and any(value < -CLEAR for value in values)
