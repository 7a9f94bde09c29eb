"""An event as a polynomial in the indicators of r ≤ v, r = v and named events, with r random and v constant."""

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.expectation import IndicatorOf, Occurs
from levysym.chance.notes import Notes
from levysym.chance.randomness import Randomness


def plain_indicator(condition: Basic) -> Expr:
    return sp.Piecewise((1, condition), (0, True))


class Events:
    """It supposes that a divisor is positive, and presumes that an interval is not reversed."""

    def __init__(self, randomness: Randomness, notes: Notes) -> None:
        self.randomness, self.notes = randomness, notes

    def indicator(self, event: Basic) -> Expr:
        if not self.randomness.is_random(event):
            return plain_indicator(event)
        if isinstance(event, sp.And):
            self._note_intervals(event)
            return sp.Mul(*map(self.indicator, event.args))
        if isinstance(event, sp.Or):
            return 1 - sp.Mul(*(1 - self.indicator(part) for part in event.args))
        if isinstance(event, sp.Not):
            return 1 - self.indicator(event.args[0])
        if isinstance(event, Occurs) or not event.is_Relational:
            return IndicatorOf(event)
        sign, value, bound = self._solved(event)
        if value == 0:
            return plain_indicator(sp.Rel(0, bound, sign))
        at_most, equal = (IndicatorOf(kind(value, bound, evaluate=False)) for kind in (sp.Le, sp.Eq))
        below = at_most - equal
        return {"<=": at_most, "==": equal, "<": below, ">": 1 - at_most, ">=": 1 - below, "!=": 1 - equal}[sign]

    def _solved(self, relation: Basic) -> tuple[str, Expr, Expr]:
        """The same relation between a random formula whose first coefficient is 1, and a constant."""
        terms = self.randomness.terms(relation.lhs - relation.rhs)
        constant = terms.pop(sp.S.One, sp.S.Zero)
        if not terms:
            return relation.rel_op, sp.S.Zero, -constant
        scale = terms[min(terms, key=sp.default_sort_key)]
        if scale.is_Add:  # nothing shows its sign
            scale = sp.S.NegativeOne if scale.could_extract_minus_sign() else sp.S.One
        is_reversed = scale.could_extract_minus_sign()
        if not scale.is_number:
            self.notes.suppose((-scale if is_reversed else scale) > 0)
        value = sp.Add(*(sp.expand_mul(c / scale) * product for product, c in terms.items()))
        return (relation.reversed if is_reversed else relation).rel_op, value, sp.expand_mul(-constant / scale)

    def _note_intervals(self, event: Basic) -> None:
        ends = [self._solved(part) for part in event.args if part.is_Relational and self.randomness.is_random(part)]
        for _, value, low in (end for end in ends if ">" in end[0]):
            highs = (high for sign, other, high in ends if "<" in sign and other == value)
            self.notes.presume(*(low < high for high in highs))

    def joined(self, factors: list[Expr]) -> tuple[Expr, list[Expr]]:
        """The product of these indicators, as a constant and at most one indicator for each random formula."""
        constant, kept = sp.S.One, dict[Basic, Basic]()
        events = [factor.event for factor in factors]
        for event in sorted(events, key=lambda e: (not e.is_Equality, str(e))) if len(events) > 1 else events:
            key = event.lhs if event.is_Relational else event
            first = kept.setdefault(key, event)
            if first == event:
                continue
            if first.is_Equality:
                constant *= plain_indicator(event.func(first.rhs, event.rhs))
            else:
                kept[key] = sp.Le(key, sp.Min(first.rhs, event.rhs), evaluate=False)
        return constant, [IndicatorOf(event) for event in kept.values()]
