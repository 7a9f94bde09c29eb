"""Turn each difference the way that a person writes it: μ − λ, 1 − ρ and exp(−(μ − λ)x)."""

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.facts import Facts
from levysym.algebra.orientation import is_upright, looks_upright
from levysym.short.draft import Draft
from levysym.short.samples import Samples
from levysym.short.trees import distinct, is_subtracted, negated, operations, parts, product, with_parts

LARGEST_DECIDED = 8  # in operations; the facts are not asked about a larger sum
MOST_QUESTIONS = 20
MOST_PARTS = 3000  # nobody reads the signs of a larger formula


def upright(draft: Draft, facts: Facts) -> Draft:
    """Only signs move, so it stays equal whatever the facts are.

    >>> lam, mu, x = sp.symbols("lam mu x")
    >>> upright(Draft((sp.exp(x * (lam - mu)) * lam / (lam - mu) + 1,)), Facts()).forms
    (-lam*exp(-x*(-lam + mu))/(-lam + mu) + 1,)
    """
    if len(distinct(draft.formulas)) > MOST_PARTS:
        return draft
    return draft.mapped(_Turner(Samples(draft.forms, draft.names, facts), facts).standing)


class _Turner:
    def __init__(self, samples: Samples, facts: Facts) -> None:
        self._samples, self._facts, self._questions = samples, facts, 0
        self._done: dict[Basic, Basic] = {}
        self._answers: dict[Expr, bool | None] = {}

    def standing(self, expr: Basic) -> Basic:
        """A formula on its own, which should not start with a minus."""
        turned = self._turned(expr)
        return self._without_minus(turned, (None, True)) if turned.is_Mul and is_subtracted(turned) else turned

    def _turned(self, expr: Basic) -> Basic:
        if expr not in self._done:
            is_inner = expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sp.exp)
            new = with_parts(expr, [self._turned(part) if is_inner else self.standing(part) for part in parts(expr)])
            self._done[expr] = self._product(new) if new.is_Mul or new.is_Pow else new
        return self._done[expr]

    def _product(self, expr: Expr) -> Expr:
        factors = []
        for factor in sp.Mul.make_args(expr):
            factors += _flipped(factor) if _is_turnable(factor) and self._answer(_base(factor)) is False else [factor]
        whole = expr if tuple(factors) == sp.Mul.make_args(expr) else product(*factors)
        return self._without_minus(whole, (None,)) if whole.is_Mul and is_subtracted(whole) else whole

    def _without_minus(self, expr: Expr, answers: tuple[bool | None, ...]) -> Expr:
        """Put the sign into a difference of which one of these answers was given, a numerator if possible."""
        odd = [f for f in expr.args if _is_turnable(f) and f.as_base_exp()[1].is_odd]
        mixed = [f for f in odd if any(map(is_subtracted, _base(f).args)) and self._answer(_base(f)) in answers]
        if not mixed:
            return expr
        chosen = max(mixed, key=lambda f: (self._answer(_base(f)) is None, f.is_Add, operations(f)))
        return product(*_flipped(chosen), *(factor for factor in expr.args if factor is not chosen))

    def _answer(self, total: Expr) -> bool | None:
        if total not in self._answers:
            self._answers[total] = answer = self._decided(total)
            self._answers[negated(total)] = None if answer is None else not answer
        return self._answers[total]

    def _decided(self, total: Expr) -> bool | None:
        if sign := self._samples.sign(total):
            return sign > 0
        is_asked = sign is None and operations(total) <= LARGEST_DECIDED and self._questions < MOST_QUESTIONS
        self._questions += is_asked
        return is_upright(total, self._facts) if is_asked else looks_upright(total)


def _base(factor: Expr) -> Expr:
    return factor.base if factor.is_Pow else factor


def _is_turnable(factor: Expr) -> bool:
    return bool(factor.is_Add or (factor.is_Pow and factor.base.is_Add and factor.exp.is_Integer))


def _flipped(factor: Expr) -> list[Expr]:
    power = factor.exp if factor.is_Pow else sp.S.One
    return [sp.S.NegativeOne**power, negated(_base(factor)) ** power]
