"""Expand a transform in its delays: F(s) = Σ exp(−d·s)·F_d(s), with no delay left in any F_d."""

from functools import lru_cache, reduce

import sympy as sp
from sympy import Expr

from levysym.errors import LimitError

MOST_PIECES = 600
Pieces = dict[Expr, Expr]


def _delay_of(expr: Expr, s: sp.Symbol) -> Expr | None:
    """d if the expression is exp(c − d·s) with d not known to be negative."""
    if isinstance(expr, sp.exp) and s in expr.free_symbols:
        delay = -expr.exp.diff(s)
        if s not in delay.free_symbols and not delay.is_negative:
            return delay
    return None


@lru_cache(maxsize=2000)
def delays(expr: Expr, s: sp.Symbol) -> frozenset[Expr]:
    """The delays that stand in the expression, outside special functions."""
    if (delay := _delay_of(expr, s)) is not None:
        return frozenset({delay})
    if expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sp.exp):
        return frozenset().union(*(delays(arg, s) for arg in expr.args))
    return frozenset()


@lru_cache(maxsize=500)
def delayed_denominators(transform: Expr, s: sp.Symbol) -> list[Expr]:
    return [p.base for p in transform.atoms(sp.Pow) if p.exp.is_negative and delays(p.base, s)]


@lru_cache(maxsize=500)
def recurring(transform: Expr, s: sp.Symbol) -> bool:
    """Whether the expansion in delays has no end."""
    return bool(delayed_denominators(transform, s)) or any(delays(e.exp, s) for e in transform.atoms(sp.exp))


def undelayed(expr: Expr, s: sp.Symbol) -> Expr:
    """The piece with delay 0, which alone decides the behaviour near x = 0."""
    return expr.xreplace({atom: sp.S.Zero for atom in expr.atoms(sp.exp) if _delay_of(atom, s) is not None})


@lru_cache(maxsize=500)
def delayed_pieces(expr: Expr, s: sp.Symbol, horizon: Expr) -> Pieces:
    """The pieces with a delay up to the horizon. Unless that is infinite, the delays are numbers.

    >>> s = sp.Symbol("s")
    >>> delayed_pieces(1 / (s + sp.exp(-s)), s, sp.Integer(2))
    {0: 1/s, 1: -1/s**2, 2: s**(-3)}
    """

    def product(first: Pieces, second: Pieces) -> Pieces:
        return _total(
            [
                {d + e: f * g}
                for d, f in first.items()
                for e, g in second.items()
                if horizon == sp.oo or d + e <= horizon
            ]
        )

    if not delays(expr, s):
        return {sp.S.Zero: expr}
    if (delay := _delay_of(expr, s)) is not None:
        return {delay: expr.subs(s, 0)} if horizon == sp.oo or delay <= horizon else {}
    if expr.is_Add:
        return _total([delayed_pieces(arg, s, horizon) for arg in expr.args])
    if expr.is_Mul:
        return reduce(product, (delayed_pieces(arg, s, horizon) for arg in expr.args))
    is_exp = isinstance(expr, sp.exp)
    tail = dict(delayed_pieces(expr.args[0], s, horizon))
    head = tail.pop(sp.S.Zero, sp.S.Zero)
    # Taylor's series of exp or of the power around the undelayed part.
    terms: list[Pieces] = []
    tail_power: Pieces = {sp.S.Zero: sp.S.One}
    while tail_power and (weight := 1 / sp.factorial(len(terms)) if is_exp else sp.binomial(expr.exp, len(terms))) != 0:
        outer = sp.exp(head) if is_exp else head ** (expr.exp - len(terms))
        terms.append({d: weight * outer * piece for d, piece in tail_power.items()})
        tail_power = product(tail_power, tail)
        if len(terms) > MOST_PIECES:
            raise LimitError(f"The transform has more than {MOST_PIECES} delayed terms before {horizon}.")
    return _total(terms)


def _total(parts: list[Pieces]) -> Pieces:
    groups: dict[Expr, list[Expr]] = {}
    for part in parts:
        for delay, piece in part.items():
            groups.setdefault(delay, []).append(piece)
    if len(groups) > MOST_PIECES:
        raise LimitError(f"The transform has more than {MOST_PIECES} delayed terms.")
    return {delay: total for delay, pieces in groups.items() if (total := sp.Add(*pieces)) != 0}
