"""The sign of each term, once its differences stand the way round that people write them."""

from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import NO_FACTS
from levysym.algebra.names import plain_name
from levysym.algebra.orientation import is_upright
from levysym.algebra.tidy import size
from levysym.calculus.node import Node
from levysym.distributions.nodes import Cumulative, Transform

LARGEST_TURNED = 200  # in operations
SMALL_LETTERS = ("lambda", "rho", "p")
# SymPy would estimate these to learn a sign.
_COSTLY = (sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Derivative, sp.Subs, sp.Piecewise)


class Signed(NamedTuple):
    """A term as its sign and the rest, in which nothing is multiplied out."""

    is_negative: bool
    size: Expr

    @property
    def whole(self) -> Expr:
        return product([sp.S.NegativeOne, *sp.Mul.make_args(self.size)]) if self.is_negative else self.size


def is_negative(expr: Expr) -> bool:
    first = expr.args[0] if expr.is_Mul else expr
    return bool(first.is_Number and first.is_extended_negative)


def product(factors: list[Expr]) -> Expr:
    """With one number in front, and the other factors as they are."""
    number = sp.Mul(*(factor for factor in factors if factor.is_Number))
    kept = [*[number] * (number is not sp.S.One), *(factor for factor in factors if not factor.is_Number)]
    return sp.Mul(*kept, evaluate=False)


@lru_cache(maxsize=20_000)
def signed(term: Expr, may_gain_a_minus: bool = True) -> Signed:
    """(λ − μ)·x as −(μ − λ)·x. A term that stands first had better turn one difference than have a minus.

    >>> lam, mu = sp.symbols("lam mu")
    >>> signed(-lam / (lam - mu))
    Signed(is_negative=False, size=lam/(-lam + mu))
    """
    was_negative, factors = is_negative(term), list(sp.Mul.make_args(term))
    if term.is_Add:
        return Signed(False, term)
    turned = [i for i, factor in enumerate(factors) if _is_a_reversed_sum(factor)]
    odd = [i for i in turned if _as_power(factors[i])[1] % 2]
    has_a_minus = was_negative != bool(len(odd) % 2)
    if has_a_minus and not may_gain_a_minus and (free := [i for i, f in enumerate(factors) if _may_be_turned(f)][:1]):
        turned, odd = turned + free, odd + free
    elif has_a_minus and not may_gain_a_minus and not was_negative:
        kept = [i for i in odd if not all(map(is_negative, _as_power(factors[i])[0].args))][:1]
        turned, odd = ([i for i in places if i not in kept] for places in (turned, odd))
    for i in turned:
        base, power = _as_power(factors[i])
        factors[i] = _opposite(base) if power == 1 else sp.Pow(_opposite(base), power, evaluate=False)
    if was_negative:
        factors[0] = -factors[0]
    return Signed(was_negative != bool(len(odd) % 2), product(factors) if turned or was_negative else term)


def _as_power(factor: Expr) -> tuple[Expr, int]:
    return (factor.base, int(factor.exp)) if factor.is_Pow and factor.exp.is_Integer else (factor, 1)


def _opposite(total: Expr) -> Expr:
    return sp.Add(*(product([sp.S.NegativeOne, *sp.Mul.make_args(term)]) for term in total.args), evaluate=False)


def _is_a_reversed_sum(factor: Expr) -> bool:
    total = _as_power(factor)[0]
    if not total.is_Add:
        return False
    terms = [signed(term) for term in total.args]
    added = [term.size for term in terms if not term.is_negative]
    if not added or len(added) == len(terms) or size(total) > LARGEST_TURNED:
        return not added
    shown = sp.Add(*(term.whole for term in terms), evaluate=False)
    shown = shown.xreplace(
        {part: sp.Dummy("c", dummy_index=i) for i, part in enumerate(sp.ordered(shown.atoms(*_COSTLY)))}
    )
    # ρ − 1 and λ − μ are turned, but not n − 1, exp(x) − 1 or λ − μ + q.
    return is_upright(shown) is False and (all(map(_is_small, added)) or NO_FACTS.nonnegative(-shown))


def _may_be_turned(factor: Expr) -> bool:
    """Whether it is a difference with no usual direction, which can take in a minus. x − a is left as it is."""
    total, power = _as_power(factor)
    if not total.is_Add or power % 2 == 0 or size(total) > LARGEST_TURNED or _is_a_reversed_sum(factor):
        return False
    if _is_a_reversed_sum(_opposite(total)):
        return False
    subtracted = sum(signed(term).is_negative for term in total.args)
    return 2 * subtracted > len(total.args) or (2 * subtracted == len(total.args) and total.has(sp.Function, Node))


def _is_small(term: Expr) -> bool:
    """Whether it has a load, a probability or a decaying exponential for a factor."""
    for factor in sp.Mul.make_args(term):
        base, power = _as_power(factor)
        is_a_small_letter = base.is_Symbol and plain_name(base.name).partition("_")[0] in SMALL_LETTERS
        is_decaying = isinstance(base, sp.exp) and all(signed(t).is_negative for t in sp.Add.make_args(base.exp))
        if power > 0 and (is_a_small_letter or is_decaying or isinstance(base, (Transform, Cumulative))):
            return True
    return False
