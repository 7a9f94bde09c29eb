"""Expectations under a joint law with a few outcomes, straight from their definitions."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.normal import with_args
from levysym.calculus.expectation import Averaged, ChanceOf, CovarianceOf, IndicatorOf, VarianceOf
from levysym.chance.events import plain_indicator

Outcome = dict[Basic, Expr]
_VALUES = [sp.Rational(text) for text in "1 2 0 1/2 -1 3 1/5 5 -2 -1/3 3/4 40".split()]


@dataclass(frozen=True)
class FiniteLaw:
    """Its outcomes are equally likely."""

    outcomes: tuple[Outcome, ...]

    def value(self, expr: Basic, outcome: Outcome) -> Basic:
        """At one of its outcomes."""
        if isinstance(expr, Averaged):
            return self._averaged(expr, outcome)
        if isinstance(expr, IndicatorOf):
            return plain_indicator(self.value(expr.event, outcome))
        return outcome[expr] if expr in outcome else with_args(expr, [self.value(arg, outcome) for arg in expr.args])

    def _averaged(self, node: Averaged, at: Outcome) -> Expr:
        def weight(outcome: Outcome) -> Expr:
            events = (sp.Eq(part, self.value(part, at)) if isinstance(part, Expr) else part for part in node.given)
            return sp.Mul(*(plain_indicator(self.value(event, outcome)) for event in events))

        weights = [weight(outcome) for outcome in self.outcomes]

        def mean(body: Expr) -> Expr:
            terms = (own * self.value(body, outcome) for own, outcome in zip(weights, self.outcomes, strict=True))
            return sp.Add(*terms) / sp.Add(*weights)

        if isinstance(node, (VarianceOf, CovarianceOf)):
            first, second = node.args[0], node.args[-3]
            return mean((first - mean(first)) * (second - mean(second)))
        return mean(IndicatorOf(node.event) if isinstance(node, ChanceOf) else node.args[0])


def small_laws(variables: Sequence[sp.Symbol], count: int) -> Iterator[FiniteLaw]:
    """The first have the fewest outcomes and the simplest values. All meet the assumptions of the symbols."""
    draw = random.Random(0)
    for turn in range(count):
        choices = [[value for value in _VALUES if _fits(own, value)][: 3 + turn] for own in variables]
        if all(choices):
            size = 2 + turn % 4 * (turn > 2)
            points = dict.fromkeys(tuple(map(draw.choice, choices)) for _ in range(4 * size))
            yield FiniteLaw(tuple(dict(zip(variables, point, strict=True)) for point in list(points)[:size]))


def _fits(variable: sp.Symbol, value: Expr) -> bool:
    return all(getattr(value, f"is_{name}") == truth for name, truth in variable.assumptions0.items())
