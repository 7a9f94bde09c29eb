"""The numerical solution of a restricted queue's level-crossing equation, as nodes."""

import math
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb, acb_poly, arb, ctx, fmpq
from sympy import Expr

from levysym.algebra.delays import delayed_pieces, recurring
from levysym.algebra.facts import NONNEGATIVE, Facts
from levysym.algebra.fractions import is_rational
from levysym.calculus.breakpoints import breakpoints
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.inverse_values import rational_modes
from levysym.calculus.node import Node, Slope, argument
from levysym.errors import PrecisionError
from levysym.numerics.climbing import octave
from levysym.numerics.functions import Value
from levysym.numerics.recovery import Recovery
from levysym.numerics.scope import Scope, exact_value, rational
from levysym.numerics.survey import Survey
from levysym.numerics.volterra import Accuracy, Piece, Solution, TooDeepError

FARTHEST_BREAK = fmpq(10**9)
DEPTHS = (16, 128, 400, 1200)  # of a trough, in bits; each is tried in turn
MOST_MODES = 12_000
TOO_DEEP = (
    "The density of the workload falls into a trough that is too deep to follow with this service time, "
    "and it may rise again behind it, where the load is above 1."
)


def _solution(model: Any, scope: Scope) -> Solution:
    def charged(owner: Scope) -> Solution:
        solution = _solved(model.xreplace({s: exact_value(owner, s) for s in model.free_symbols}), ctx.prec)
        owner.spend(len(solution.edges) * len(solution.rule.nodes))
        return solution

    return scope.cached(("crossing", model), model.free_symbols, charged)


@lru_cache(maxsize=16)
def _solved(model: Any, goal: int) -> Solution:
    scope, y = Scope(budget=10**8), sp.Dummy("y")
    terms = model._crossing_terms(y, y)
    formulas = [model.speed(y), *(formula for outer, _, inner in terms for formula in (outer, inner))]
    with ctx.workprec(3 * goal):
        end = None if model._reach == sp.oo else rational(scope.value(model._reach))
        kinks = (point for formula in formulas for point in breakpoints(formula, y, fmpq(0), FARTHEST_BREAK, scope))
        breaks = [
            *map(rational, kinks),
            *(level for formula in formulas for level in _sharp_turns(formula, y, end, scope)),
        ]
    speed = scope.function(model.speed(y), y)
    with ctx.workprec(128):
        arrivals = scope.function(closed_form(model._joining_at_most(y), model._facts.plus(y >= 0)), y)
        recovery = Recovery.of(arrivals, speed, scope(model.service.mean()).real, breaks, end)
    # One kernel of decaying modes is accurate relative to its own size. Others cancel, or are good only near their top.
    is_relative = len(terms) == 1 and is_rational(terms[0][1], S)
    for depth in [None] if is_relative else _depths(recovery):
        accuracy = Accuracy(goal, recovery, depth)
        with ctx.workprec(accuracy.working_bits), suppress(TooDeepError):
            pieces = [
                Piece(scope.function(outer, y), scope.function(inner, y), rational(scope.value(delay)), modes)
                for outer, kernel, inner in terms
                for delay, modes in _modes(kernel, scope, accuracy.kernel_bits)
            ]
            entering = scope.function(model._entering(y), y)
            start = fmpq(0) if model._empties else _negligible_level(speed, entering, end, goal)
            return Solution(speed, pieces, start, end, breaks, accuracy)
    raise PrecisionError(TOO_DEEP)


def _depths(recovery: Recovery) -> list[int]:
    """No trough needs to be followed further down than the density can rise again."""
    most = recovery.bits_beyond(fmpq(0))
    return sorted({min(depth, most) for depth in DEPTHS})


def _sharp_turns(formula: Expr, y: sp.Symbol, end: fmpq | None, scope: Scope) -> list[fmpq]:
    """Levels on the flanks of its narrow peaks, dips and steps, so that no panel passes over one."""
    survey = Survey(formula, y, fmpq(0), end, scope)
    narrow = [mark for mark in survey.landmarks() if survey.is_narrow(mark) and mark.offset < FARTHEST_BREAK]
    levels: list[fmpq] = []
    for mark in sorted(narrow, key=lambda mark: mark.width):
        centre = (mark.offset / mark.width).floor() * mark.width
        for reach in range(0, octave(mark.offset / mark.width) - 2, 2):
            gap = mark.width * 2**reach
            levels += [x for x in (centre - gap, centre + gap) if all(2 * abs(x - other) > gap for other in levels)]
    return levels


def _negligible_level(speed: Any, arrivals: Any, end: fmpq | None, goal: int) -> fmpq:
    """Where to start a queue that never empties: so low that the mass below is negligible, or moves as one."""
    level, depth = min(fmpq(1), end or fmpq(1)), 0.0
    for _ in range(goal + 8):
        level /= 2
        depth += float((arrivals(level) * level / speed(level)).real) / 2
        if depth > goal:
            break
    return level


def _modes(kernel: Expr, scope: Scope, goal: int) -> list[tuple[Expr, list[tuple[acb, acb]]]]:
    """The kernel with this transform as delayed sums of exponentials."""
    if recurring(kernel, S):
        raise PrecisionError(
            "The service time has infinitely many kinks, which the level-crossing solver cannot follow."
        )
    pieces = delayed_pieces(kernel, S, sp.oo).items()
    return [
        (delay, _residues(piece, scope, goal) if is_rational(piece, S) else _along_a_ray(piece, scope, goal))
        for delay, piece in pieces
    ]


def _residues(transform: Expr, scope: Scope, goal: int) -> list[tuple[acb, acb]]:
    """A pole of order n becomes n simple ones on a tiny circle around it."""
    terms = rational_modes(transform, S, scope)
    if terms is None:
        raise PrecisionError("The rates of the service time cannot be told apart.")
    modes = []
    for root, polynomial in terms:
        n = polynomial.length()
        radius = (abs(root) if not root.contains(0) else arb(2) ** -16) * arb(2) ** fmpq(-goal - 8, n)
        principal = acb_poly([c * math.factorial(k) for k, c in enumerate(polynomial.coeffs())])
        offsets = [radius * acb(fmpq(2 * k, n)).exp_pi_i() for k in range(n)]
        modes += (
            [((root + u).mid(), (principal(1 / u) / n).mid()) for u in offsets]
            if n > 1
            else [(root.mid(), polynomial[0].mid())]
        )
    return modes


def _along_a_ray(transform: Expr, scope: Scope, goal: int) -> list[tuple[acb, acb]]:
    """Bromwich's integral, bent to the rays at ±3π/4 and summed in log|s|. The cut must be on the negative axis."""
    step, direction = arb(math.pi**2 / 2 / (goal * math.log(2))).mid(), acb(fmpq(3, 4)).exp_pi_i()
    value, reach = scope.function(transform, S), int((goal + 8) * math.log(2) / float(step))
    if 2 * reach > MOST_MODES and goal > ctx.prec // 3:
        raise PrecisionError(TOO_DEEP)
    rates = [(direction * (step * k).exp()).mid() for k in range(-reach, reach)]
    return [(rate, (value(rate) * rate * step / (arb.pi() * acb(0, 1))).mid()) for rate in rates]


class Crossing(Node):
    model = argument(0)

    def signs(self, facts: Facts) -> Iterable[int]:
        return NONNEGATIVE


class CrossingDensity(Crossing):
    """CrossingDensity(model, x): the density in steady state."""

    point = argument(1)

    def ball(self, scope: Scope) -> Value:
        return _solution(self.model, scope).density(rational(scope.value(self.point)))


class CrossingMean(Crossing):
    """CrossingMean(model, weight, y, x): E[weight(Q); Q ≤ x] in steady state."""

    bound = (2,)
    weight, variable, point = argument(1), argument(2), argument(3)

    def signs(self, facts: Facts) -> Iterable[int]:
        return NONNEGATIVE if facts.plus(self.variable >= 0).nonnegative(self.weight) else {-1, 0, 1, 2}

    def _eval_derivative(self, symbol: sp.Symbol) -> Expr:
        if symbol in self.model.free_symbols:
            return Slope.of(self, symbol)
        moved = self.weight.diff(symbol)
        at_end = self.weight.xreplace({self.variable: self.point}) * CrossingDensity(self.model, self.point)
        return (self.with_arg(1, moved) if moved != 0 else 0) + (
            at_end * self.point.diff(symbol) if self.point != sp.oo else 0
        )

    def ball(self, scope: Scope) -> Value:
        upto = None if self.point == sp.oo else rational(scope.value(self.point))
        return _solution(self.model, scope).expectation(scope.function(self.weight, self.variable), upto)
