"""The normal form: variances and probabilities become expectations, and each of those has one random product.

It uses only what holds for all random variables: linearity, the algebra of events, and the rules of conditioning.
"""

from functools import lru_cache

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.normal import with_args
from levysym.algebra.work import spend
from levysym.calculus.expectation import Averaged, ChanceOf, CovarianceOf, IndicatorOf, MeanOf, VarianceOf
from levysym.calculus.integral import Integral, Sum
from levysym.chance.binders import in_usual_form, set_apart
from levysym.chance.counting import counted
from levysym.chance.events import Events
from levysym.chance.notes import Notes
from levysym.chance.randomness import Randomness

DEEPEST_SUM = 3  # the number of sums in one product that are taken out


class NormalForm:
    def __init__(self, randomness: Randomness, notes: Notes) -> None:
        self.randomness, self.notes, self.events = randomness, notes, Events(randomness, notes)
        self._depth = 0

    def __call__(self, expr: Basic) -> Basic:
        return in_usual_form(self._normal(expr))

    def _normal(self, expr: Basic) -> Basic:
        if not _has_averages(expr):
            return expr
        expr = with_args(expr, [self._normal(arg) for arg in expr.args])
        if not isinstance(expr, Averaged):
            return expr
        if self._depth:
            return self._averaged(expr)
        value, notes = _in_normal_form(expr, self.randomness)
        self.notes.add(notes)
        return value

    def _averaged(self, expr: Averaged) -> Expr:
        spend(1)

        def mean(body: Expr) -> Expr:
            return self.mean(body, expr.given, expr.measure)

        if isinstance(expr, ChanceOf):
            return mean(IndicatorOf(expr.event))
        if isinstance(expr, (VarianceOf, CovarianceOf)):
            first, second = expr.args[0], expr.args[-3]
            return mean(first * second) - mean(first) * mean(second)
        return mean(expr.args[0])

    def mean(self, body: Expr, given: sp.Tuple, measure: sp.Tuple) -> Expr:
        known = sp.Tuple(*sp.ordered({part for part in given if isinstance(part, Expr)}))
        if events := [part for part in given if not isinstance(part, Expr)]:
            weight = sp.Mul(*map(IndicatorOf, events))
            return self.mean(body * weight, known, measure) / self.mean(weight, known, measure)
        terms = self.randomness.terms(self._with_basic_events(counted(body)))
        return sp.Add(*(constant * self._of_product(product, known, measure) for product, constant in terms.items()))

    def _with_basic_events(self, expr: Expr) -> Expr:
        if not self.randomness.is_random(expr):
            return expr
        if isinstance(expr, IndicatorOf):
            return self.events.indicator(expr.event)
        if isinstance(expr, sp.Piecewise) and expr.args[-1].cond == sp.true:
            total, left = sp.S.Zero, sp.S.One
            for value, condition in expr.args:
                here = self.events.indicator(condition)
                total, left = total + left * here * self._with_basic_events(value), left * (1 - here)
            return total
        if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 0):
            return with_args(expr, [self._with_basic_events(arg) for arg in expr.args])
        return expr

    def _of_product(self, product: Expr, known: sp.Tuple, measure: sp.Tuple) -> Expr:
        factors = sp.Mul.make_args(product)
        outside = [factor for factor in factors if self._is_known(factor, known)]
        if outside:
            inside = sp.Mul(*(factor for factor in factors if factor not in outside))
            return sp.Mul(*outside) * (1 if inside == 1 else self._of_product(inside, known, measure))
        for rule in (self._by_events, self._by_sums, self._by_towers):
            if (result := rule(product, known, measure)) is not None:
                return result
        return MeanOf(product, known, measure)

    def _is_known(self, expr: Expr, known: sp.Tuple) -> bool:
        return self.randomness.variables(expr) <= set(known.args) or expr in known

    def _by_events(self, product: Expr, known: sp.Tuple, measure: sp.Tuple) -> Expr | None:
        """Indicators of one formula are joined, and where R = v is among them, v is put for R."""
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(product)]
        events = [base for base, exponent in powers if isinstance(base, IndicatorOf) and exponent.is_positive]
        others = sp.Mul(*(base**exponent for base, exponent in powers if base not in events))
        constant, events = self.events.joined(events)
        for own in events:
            if own.event.is_Equality and self.randomness.is_variable(own.event.lhs):
                rest = sp.Mul(others, *(other for other in events if other != own))
                if (pinned := self.put(rest, own.event.lhs, own.event.rhs)) != rest:
                    return constant * self.mean(own * pinned, known, measure)
        joined = sp.Mul(others, *events)
        return None if joined == product else constant * self.mean(joined, known, measure)

    def put(self, expr: Basic, variable: Expr, value: Expr) -> Basic:
        """With a value for a random variable, but not in the expectations that average over it."""
        if expr == variable:
            return value
        if isinstance(expr, Averaged) and variable in expr.given:
            given = (sp.Eq(part, value, evaluate=False) if part == variable else part for part in expr.given)
            return self._normal(expr.with_arg(len(expr.args) - 2, sp.Tuple(*given)))
        if isinstance(expr, Averaged) or not expr.has(variable):
            return expr
        return with_args(expr, [self.put(arg, variable, value) for arg in expr.args])

    def _by_sums(self, product: Expr, known: sp.Tuple, measure: sp.Tuple) -> Expr | None:
        """A sum or an integral whose ends are known changes places with the expectation."""
        for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(product)):
            if type(base) not in (Sum, Integral) or not (exponent.is_Integer and 0 < exponent <= DEEPEST_SUM):
                continue
            if not self._is_known(sp.Tuple(base.low, base.high), known):
                continue
            if isinstance(base, Integral) or base.high.is_infinite or base.low.is_infinite:
                self.notes.add_proviso("E may be taken under the sum or the integral")
            self._depth += 1
            try:
                body, variable, low, high = set_apart(base, 10_000 + 100 * self._depth).args
                return base.func(self.mean(body * (product / base), known, measure), variable, low, high)
            finally:
                self._depth -= 1
        return None

    def _by_towers(self, product: Expr, known: sp.Tuple, measure: sp.Tuple) -> Expr | None:
        """E[h E[Y | G]] is E[h Y] if G shows h. Else the factors that G does not show are conditioned on it too."""
        factors = sp.Mul.make_args(product)
        inner = [f for f in factors if isinstance(f.as_base_exp()[0], MeanOf) and self.randomness.is_random(f)]
        if not inner:
            return None
        first = inner[0].as_base_exp()[0]
        if first.measure != measure or not set(known.args) <= set(first.given.args):
            return None
        hidden = sp.Mul(*(factor for factor in factors if not self._is_known(factor, first.given)))
        if inner == [first] and hidden == 1:
            return self.mean(first.body * product / first, known, measure)
        if hidden == 1 or any(hidden.has(factor) for factor in inner):
            return None
        return self.mean(product / hidden * self.mean(hidden, first.given, measure), known, measure)


@lru_cache(maxsize=50_000)
def _has_averages(expr: Basic) -> bool:
    return isinstance(expr, Averaged) or any(map(_has_averages, expr.args))


@lru_cache(maxsize=10_000)
def _in_normal_form(expr: Averaged, randomness: Randomness) -> tuple[Expr, Notes]:
    normal = NormalForm(randomness, Notes())
    return normal._averaged(expr), normal.notes
