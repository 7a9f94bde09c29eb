"""Hold two sides against an inequality at a point, and look for the point where it is closest to failing."""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import ALLOWED, NO_FACTS, Facts, Signs
from levysym.algebra.normal import is_zero
from levysym.algebra.special import special_forms
from levysym.algebra.spelling import spelling
from levysym.calculus.integral import Ranged, no_estimates
from levysym.calculus.limit import Limit
from levysym.calculus.node import Node, generics
from levysym.checking.comparison import BUDGET, Comparison, Outcome, ball_of
from levysym.checking.points import Point, Sampler, allowed, sign_at
from levysym.errors import LevySymError
from levysym.numerics.scope import Scope
from levysym.proving.rewriting import Rewriter
from levysym.proving.unknowns import Unknown

R = sp.Rational
SCAN = sorted({0, *(side * R(m, 8) * R(2) ** e for side in (1, -1) for e in range(-7, 11) for m in range(8, 16, 2))})
NARROWINGS = 14
NO_ROOM = 1e-4
GUESSES = 3


class Ordering(Comparison):
    """Its outcome is "agree" where the inequality holds, and "differ" where it fails."""

    def __init__(self, lhs: Expr, rhs: Expr, sign: str) -> None:
        super().__init__(lhs, rhs)
        self.sign = sign

    def at(self, point: Point, closing: bool = True) -> Outcome:
        outcome = super().at(point, closing)
        if outcome.kind == "agree":
            return outcome if "=" in self.sign else self._at_a_tie(point)
        if outcome.kind != "differ" or outcome.values is None:
            return outcome
        left, right = outcome.values
        if not (left.is_extended_real and right.is_extended_real):
            return Outcome("unknown")
        side = int(sp.sign(left - right)) or sign_at(self.difference, point, 2000)
        if not side:
            return Outcome("unknown")
        return Outcome("agree", 99) if side in ALLOWED[self.sign] else outcome

    def _at_a_tie(self, point: Point) -> Outcome:
        """Only exact equality refutes a strict inequality."""
        try:
            with no_estimates():
                left, right = (Rewriter({}).rewritten(side.xreplace(point), NO_FACTS) for side in (self.lhs, self.rhs))
            is_tie = is_zero(special_forms(left - right, NO_FACTS))
        except (LevySymError, ZeroDivisionError, TypeError):
            return Outcome("unknown")
        return Outcome("differ", values=(left, right)) if is_tie else Outcome("unknown")

    def _room(self, point: Point, sampler: Sampler) -> float:
        """By what share of the sides it holds. A side that is 0 has no size, so 1 stands in for it."""
        scope = Scope(point, BUDGET)
        left, right = (ball_of(side, scope, 100) for side in (self.lhs, self.rhs))
        share = (left - right) / (abs(left) + abs(right) + int(0 in (self.lhs, self.rhs)))
        if not share.is_finite() or not share.imag.contains(0) or sampler.broken(point):
            return float("inf")
        return float(share.real) * (1 if ">" in self.sign else -1)

    def all_but_fails(self, point: Point, sampler: Sampler) -> bool:
        """Whether the inequality is strict, and its sides all but meet here."""
        return "=" not in self.sign and self._room(point, sampler) < NO_ROOM

    def tightest(self, start: Point, sampler: Sampler) -> Iterator[Point]:
        """Along one symbol after the other, the points at which the room has a local minimum."""
        point = start
        for symbol in sampler.symbols * min(2, len(sampler.symbols)):
            values = sorted({sp.floor(v) if symbol.is_integer else R(v) for v in SCAN[:: 4 if self.has_nodes else 1]})
            line = [point | {symbol: value} for value in values if allowed(symbol, value)]
            rooms = [self._room(trial, sampler) for trial in line]
            dips = [i for i in range(1, len(line) - 1) if rooms[i - 1] > rooms[i] <= rooms[i + 1]]
            for i in sorted(dips, key=rooms.__getitem__)[:2][::-1]:
                point = self._narrowed(symbol, line[i - 1], line[i], line[i + 1], sampler)
                yield point
            if line and min(rooms) < 0:
                yield line[rooms.index(min(rooms))]

    def _narrowed(self, symbol: sp.Symbol, low: Point, best: Point, high: Point, sampler: Sampler) -> Point:
        for _ in range(0 if symbol.is_integer else NARROWINGS):
            halves = (best | {symbol: (best[symbol] + end[symbol]) / 2} for end in (low, high))
            line = [low, next(halves), best, next(halves), high]
            i = min((2, 1, 3), key=lambda j: self._room(line[j], sampler))
            low, best, high = line[i - 1 : i + 2]
        return best


def signs_seen(expr: Expr, facts: Facts) -> Signs:
    """At a few points that satisfy the facts, for a formula that is quick to evaluate."""
    whole = sp.Tuple(expr, *facts.conditions)
    if generics(whole) or whole.has(Unknown, Limit) or any(node.high.is_infinite for node in whole.atoms(Ranged)):
        return frozenset()
    sampler = Sampler(sorted(whole.free_symbols, key=spelling), facts.conditions)
    points = sampler.scattered(1 if expr.has(Node) else GUESSES)
    return frozenset(sign for point in points if (sign := sign_at(expr, point)) is not None)
