"""Solve an equation for one of its unknowns, and match the arguments of one call to those of another."""

from collections.abc import Collection, Sequence

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import divisors
from levysym.algebra.field import factored
from levysym.algebra.tidy import size
from levysym.algebra.work import spend
from levysym.chance.notes import Notes
from levysym.manuscripts.reasoning.world import World

LARGEST = 400  # in operations, of an equation that is solved
_U = sp.Dummy("unknown", dummy_index=0)


def solved(lhs: Expr, rhs: Expr, unknown: Expr, world: World, notes: Notes | None) -> Expr | None:
    """If the equation is linear in it, or has it once, under exponentials, logarithms and powers.

    A mere guess, which is proved later, needs no `notes`.
    """
    left, right = lhs.xreplace({unknown: _U}), rhs.xreplace({unknown: _U})
    left, right = (right, left) if not left.has(_U) else (left, right)
    if left == _U and not right.has(_U):
        return right
    if size(left) + size(right) > LARGEST or not left.has(_U):
        return None
    spend(2 + (size(left) + size(right)) / 5)
    top = sp.numer(factored(left - right))
    slope = _slope(top)
    if slope.has(_U):
        return _isolated(left, right, world, notes or Notes()) if not right.has(_U) else None
    if slope == 0 or not world.is_nonzero(slope):
        return None
    if world.vanishes(rest := top.xreplace({_U: 0})):
        return None  # a product that is 0 does not say which factor is
    if notes is not None:
        poles = {f.as_base_exp()[0] for pole in divisors(left - right) for f in sp.Mul.make_args(factored(pole))}
        factors = sp.Mul.make_args(factored(slope))
        notes.divisors |= dict.fromkeys(f for f in factors if f.as_base_exp()[0] not in poles)
    return factored(-rest / slope)


def _slope(expr: Expr) -> Expr:
    """SymPy's derivative builds a term for each factor of a product, also for those that are constant."""
    if expr == _U or not expr.has(_U):
        return sp.S(int(expr == _U))
    if expr.is_Add:
        return sp.Add(*map(_slope, expr.args))
    if expr.is_Mul and sum(factor.has(_U) for factor in expr.args) == 1:
        return sp.Mul(*(_slope(factor) if factor.has(_U) else factor for factor in expr.args))
    return expr.diff(_U)


def _isolated(left: Expr, right: Expr, world: World, notes: Notes) -> Expr | None:
    while left != _U:
        inner = [arg for arg in left.args if arg.has(_U)]
        if len(inner) != 1:
            return None
        others = [arg for arg in left.args if arg is not inner[0]]
        if left.is_Add:
            right -= sp.Add(*others)
        elif left.is_Mul and world.is_nonzero(factor := sp.Mul(*others)):
            right, notes.divisors[factor] = right / factor, None
        elif isinstance(left, (sp.exp, sp.log)):
            right = sp.log(right) if isinstance(left, sp.exp) else sp.exp(right)
        elif left.is_Pow and inner[0] == left.exp:
            right, notes.divisors[sp.log(left.base)] = sp.log(right) / sp.log(left.base), None
        elif left.is_Pow and left.exp.is_number:
            notes.add_proviso("the positive root is meant" * (left.exp.is_Integer and left.exp.is_even))
            right = right ** (1 / left.exp)
        else:
            return None
        left = inner[0]
    return right


def matched(pattern: Sequence[Expr], values: Sequence[Expr], letters: Collection[sp.Symbol]) -> dict[Expr, Expr] | None:
    """Values of the letters at which the pattern is these values."""
    if tuple(pattern) == tuple(values):
        return {}
    if all(own in letters for own in pattern) and len(set(pattern)) == len(pattern):
        at = {letter: sp.expand_mul(value) for letter, value in zip(pattern, values, strict=True)}
        if not any(value.is_infinite for value in at.values()):
            return {letter: at[letter] for letter in letters if at.get(letter, letter) != letter}
    stand_ins = {letter: sp.Dummy(letter.name, dummy_index=-1) for letter in letters}
    gaps = [own.xreplace(stand_ins) - value for own, value in zip(pattern, values, strict=True)]
    found: dict[Expr, Expr] = {}
    for gap in sorted(gaps, key=lambda gap: len(gap.free_symbols & set(stand_ins.values()))):
        gap = sp.expand_mul(gap.xreplace(found))
        open_ = [own for own in stand_ins.values() if gap.has(own)]
        if len(open_) == 1 and not (slope := gap.diff(open_[0])).has(open_[0]) and slope != 0:
            found[open_[0]] = sp.expand_mul(-gap.xreplace({open_[0]: 0}) / slope)
        elif gap != 0:
            return None
    return {letter: found[own] for letter, own in stand_ins.items() if found.get(own, letter) != letter}
