"""The numerical solution of a restricted queue's level-crossing equation, as nodes."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import acb, acb_poly, arb, ctx, fmpq
from sympy import Expr

from levysym.algebra.delays import delayed_pieces, delays, recurring
from levysym.algebra.facts import NONNEGATIVE, Facts
from levysym.algebra.fractions import is_rational
from levysym.calculus.breakpoints import breakpoints
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.inverse_values import rational_modes
from levysym.calculus.node import Input, Node, Slope, argument
from levysym.errors import LevySymError, PrecisionError
from levysym.models.restricted.equation import CrossingEquation, equation_of
from levysym.models.restricted.far_out import X, far_out, is_wavy, settled
from levysym.numerics.climbing import octave
from levysym.numerics.functions import Value
from levysym.numerics.precision import working
from levysym.numerics.recovery import Recovery
from levysym.numerics.scope import Scope, TooCloseError, exact_value, rational
from levysym.numerics.survey import Survey
from levysym.numerics.volterra import Accuracy, Function, Piece, Solution, TooDeepError

FARTHEST_BREAK = fmpq(10**9)
EXTRA_BITS = (16, 128, 400, 1200)  # of the kernels, for ever deeper troughs
NEAR = 32  # a vertex is short of the singularity by one part in this
MOST_MODES = 12_000
TOO_DEEP = (
    "The density of the workload falls into a trough that is too deep to follow with this service time, "
    "and it may rise again behind it, where the load is above 1."
)


def _solution(model: Input, scope: Scope) -> Solution:
    def charged(owner: Scope) -> Solution:
        in_numbers = model.xreplace({s: exact_value(owner, s) for s in model.free_symbols})
        solution = _solved(equation_of(in_numbers), ctx.prec)
        owner.spend(len(solution.edges) * len(solution.rule.nodes))
        return solution

    return scope.cached(("crossing", model), model.free_symbols, charged)


@dataclass(frozen=True)
class _Terrain:
    end: fmpq | None
    kinks: list[fmpq]
    turns: list[fmpq]  # levels around the narrow features of speed, join and the vacations
    recovery: Recovery


def _terrain(equation: CrossingEquation, bits: int) -> _Terrain:
    model, scope, y = equation.queue, Scope(budget=10**8), sp.Dummy("y")
    formulas = [model.speed(y), *(part for term in equation.kernel_terms(y, y) for part in (term.outer, term.inner))]
    formulas += [] if equation.vacations is None else [_source(equation, y)]
    with working(bits):
        end = None if equation.reach == sp.oo else rational(scope.value(equation.reach))
        kinks = [rational(x) for formula in formulas for x in breakpoints(formula, y, fmpq(0), FARTHEST_BREAK, scope)]
        turns = [level for formula in formulas for level in _sharp_turns(formula, y, end, scope)]
    with working(128):
        arrivals = scope.function(closed_form(equation.joining_at_most(y), model.facts.plus(y >= 0)), y)
        mean = scope(model.service.mean()).real
        recovery = Recovery.of(arrivals, scope.function(model.speed(y), y), mean, kinks + turns, end)
    return _Terrain(end, kinks, turns, recovery)


def _source(equation: CrossingEquation, y: sp.Symbol) -> Expr:
    return closed_form(equation.source(y), equation.queue.facts.plus(y >= 0))


def is_rugged(equation: CrossingEquation) -> bool:
    """Whether the density of a model in numbers has narrow features, or may have a second mode."""
    try:
        terrain = _terrain(equation, 128)
    except (LevySymError, TooCloseError):
        return False
    return bool(terrain.turns or terrain.recovery.ends)


@lru_cache(maxsize=16)
def _solved(equation: CrossingEquation, goal: int) -> Solution:
    scope, y, terrain = Scope(budget=10**8), sp.Dummy("y"), _terrain(equation, 3 * goal + 64)
    if terrain.end is None and max(terrain.recovery.ends, default=0) > FARTHEST_BREAK and _keeps_waving(equation):
        raise PrecisionError(
            "The load keeps coming back to 1 or more, so the level-crossing equation cannot be followed to its end. "
            "The queue may have no steady state. Give a capacity, or use ls.simulate."
        )
    terms, speed = equation.kernel_terms(y, y), scope.function(equation.queue.speed(y), y)
    source = None if equation.vacations is None else scope.function(_source(equation, y), y)
    vertex = _vertex(equation, terrain.recovery, scope)
    for accuracy in _accuracies([term.transform for term in terms], vertex, terrain.recovery, goal):
        with ctx.workprec(accuracy.working_bits), suppress(TooDeepError):
            pieces = [
                Piece(scope.function(outer, y), scope.function(inner, y), rational(scope.value(delay)), modes)
                for outer, kernel, inner in terms
                for delay, modes in _modes(kernel, vertex, scope, accuracy.kernel_bits)
            ]
            entering = scope.function(equation.entering(y), y)
            start = fmpq(0) if equation.reaches_zero else _negligible_level(speed, entering, terrain.end, goal)
            return Solution(speed, pieces, start, terrain.end, terrain.kinks + terrain.turns, accuracy, source)
    raise PrecisionError(TOO_DEEP)


def _keeps_waving(equation: CrossingEquation) -> bool:
    """Whether the load oscillates for ever, so that no panel can be wider than a wave."""
    load = far_out(equation.joining_at_most(X) / equation.queue.speed(X), equation.queue.facts)
    return is_wavy(load) and settled(load).has(X)


def _vertex(equation: CrossingEquation, recovery: Recovery, scope: Scope) -> fmpq:
    """Where the rays of a kernel's inverse start. Near its singularity, their error falls about like its tail."""
    model = equation.queue
    if not recovery.ends or model.sojourn_patience is not None or delays(model.service.transform, S):
        return fmpq(0)
    decay = scope(closed_form(model.service.decay))
    return -rational(decay) * (1 - fmpq(1, NEAR)) if decay.is_finite() else fmpq(0)


def _accuracies(kernels: list[Expr], vertex: fmpq, recovery: Recovery, goal: int) -> list[Accuracy]:
    """To be tried in turn. No trough needs to be followed further down than the density can rise again."""
    if len(kernels) == 1 and is_rational(kernels[0], S):  # its modes decay, and do not cancel
        return [Accuracy(goal, recovery, goal, None)]
    most = recovery.bits_beyond(fmpq(0))
    depths = sorted({min(extra * (NEAR if vertex else 1), most) for extra in EXTRA_BITS})
    return [Accuracy(goal, recovery, goal + depth // (NEAR if vertex else 1), depth) for depth in depths]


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


def _negligible_level(speed: Function, arrivals: Function, end: fmpq | None, goal: int) -> fmpq:
    """Where to start a queue that never empties: so low that the mass below is negligible, or moves as one."""
    level, depth = min(fmpq(1), end or fmpq(1)), 0.0
    for _ in range(goal + 8):
        level /= 2
        depth += float((arrivals(level) * level / speed(level)).real) / 2
        if depth > goal:
            break
    return level


def _modes(kernel: Expr, vertex: fmpq, scope: Scope, goal: int) -> list[tuple[Expr, list[tuple[acb, acb]]]]:
    """The kernel with this transform as delayed sums of exponentials."""
    if recurring(kernel, S):
        raise PrecisionError(
            "The service time has infinitely many kinks, which the level-crossing solver cannot follow."
        )
    pieces = delayed_pieces(kernel, S, sp.oo).items()
    return [
        (delay, _residues(piece, scope, goal) if is_rational(piece, S) else _along_a_ray(piece, vertex, scope, goal))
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


def _along_a_ray(transform: Expr, vertex: fmpq, scope: Scope, goal: int) -> list[tuple[acb, acb]]:
    """Bromwich's integral, bent to the rays at ±3π/4 and summed in log|s|. The cut must be left of the vertex."""
    step, direction = arb(math.pi**2 / 2 / (goal * math.log(2))).mid(), acb(fmpq(3, 4)).exp_pi_i()
    value, reach = scope.function(transform, S), int((goal + 8) * math.log(2) / float(step))
    if 2 * reach > MOST_MODES and goal > ctx.prec // 3:
        raise PrecisionError(TOO_DEEP)
    rates = [(direction * (step * k).exp()).mid() for k in range(-reach, reach)]
    return [
        ((vertex + rate).mid(), (value(vertex + rate) * rate * step / (arb.pi() * acb(0, 1))).mid()) for rate in rates
    ]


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
