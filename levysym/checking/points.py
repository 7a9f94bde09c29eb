"""Exact points that satisfy the conditions: simple ones, scattered ones, every branch, and extreme ones."""

import itertools
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import acb, fmpq, fmpq_poly
from sympy import Expr

from levysym.algebra.divisors import divisors
from levysym.algebra.facts import NO_FACTS, NOT_REAL
from levysym.algebra.fractions import is_rational, polynomials
from levysym.algebra.spelling import spelling
from levysym.algebra.tidy import size
from levysym.algebra.work import lasting, spend
from levysym.calculus.integral import Ranged
from levysym.calculus.limit import Limit
from levysym.calculus.node import Node
from levysym.errors import LevySymError
from levysym.numerics.precision import attempt, working
from levysym.numerics.scope import Scope, TooCloseError, as_rational, midpoint
from levysym.processes.scale import ScaleW

Point = dict[sp.Symbol, Expr]
R = sp.Rational
SIMPLE = [R(1), R(2), R(3), R(1, 2), R(4), R(3, 2), R(1, 3), R(5), R(1, 4), R(0), R(-1), R(-2), R(-1, 2)]
EXTREME = [R(1, 1000), R(40), R(1, 10**9), R(1000), R(10**6), R(-40), R(-1, 1000), R(-(10**6))]
GRID = sorted({sign * R(2) ** k for sign in (1, -1) for k in range(-12, 13, 2)})
NOT_ASKED = ("irrational", "transcendental", "algebraic", "rational")
ROUGH_BITS = 40
MOST_MOVES = 25
MOST_BRANCH_POINTS = 150
MOST_CONSTANTS = 6
LARGEST_CONSTANT = 5000


@lasting
def allowed(symbol: sp.Symbol, value: Expr) -> bool:
    """Whether the value meets the symbol's assumptions. All our points are rational, so that is not asked."""
    asked = {name: truth for name, truth in symbol.assumptions0.items() if name not in NOT_ASKED}
    if not asked.get("noninteger"):
        asked.pop("noninteger", None)
    return all(getattr(value, f"is_{name}") in (truth, None) for name, truth in asked.items())


class Sampler:
    """The same conditions always give the same points."""

    def __init__(self, symbols: Sequence[sp.Symbol], conditions: Sequence[Any], seed: int = 0) -> None:
        self.symbols, self.conditions, self.random = list(symbols), list(conditions), random.Random(seed)
        self._borders = [
            r.lhs - r.rhs for c in conditions for r in sorted(c.atoms(sp.core.relational.Relational), key=spelling)
        ]

    def broken(self, point: Point) -> list[Any]:
        scope = Scope(point, budget=20_000)
        spend(0.1 + sum(map(size, self.conditions)) / 50)
        with working(128):
            return [condition for condition in self.conditions if not _holds(scope, condition)]

    def repaired(self, point: Point, fixed: sp.Symbol | None = None) -> Point | None:
        """Move one symbol at a time, across the border of a broken condition."""
        broken = self.broken(point)
        for _ in range(MOST_MOVES):
            if not broken:
                return point
            movable = sorted(self.random.choice(broken).free_symbols - {fixed}, key=spelling)
            if not movable:
                return None
            symbol = self.random.choice(movable)
            if trials := [point | {symbol: value} for value in _cells(self._borders, symbol, point, self.random)]:
                point, broken = self._least_broken(trials)
        return None

    def _least_broken(self, points: list[Point]) -> tuple[Point, list[sp.Basic]]:
        """The first that breaks the fewest conditions, and those conditions."""
        tried = []
        for point in points:
            if not (broken := self.broken(point)):
                return point, broken
            tried.append((point, broken))
        return min(tried, key=lambda pair: len(pair[1]))

    def _drawn(self, draw: Any) -> Point | None:
        point = {}
        for position, symbol in enumerate(self.symbols):
            values = itertools.chain((draw(position, symbol) for _ in range(30)), SIMPLE, [sp.I])
            point[symbol] = next((value for value in values if allowed(symbol, value)), R(1))
        return self.repaired(point)

    def simple(self, count: int) -> Iterator[Point]:
        for turn in range(count):
            if turn == 0:
                point = self._drawn(lambda position, _: SIMPLE[position % 9])
            else:
                point = self._drawn(lambda *_, turn=turn: self.random.choice(SIMPLE[: 5 + 2 * turn]))
            if point is not None:
                yield point

    def scattered(self, count: int, signed: bool = True) -> Iterator[Point]:
        """Points with no coincidences, at which no formula has a removable singularity."""
        for turn in range(count):

            def draw(_: int, symbol: sp.Symbol, turn: int = turn) -> Expr:
                sign = -1 if signed and turn % 3 == 2 and self.random.random() < 0.5 else 1
                if symbol.is_integer:
                    return sign * R(self.random.randint(0, 4 + turn))
                value = sign * R(
                    self.random.randint(15, 95 if turn % 2 else 320), self.random.choice((97, 101, 103, 107))
                )
                if NOT_REAL in NO_FACTS.signs(symbol):
                    return (0 if symbol.is_imaginary else value) + sp.I * R(self.random.randint(-90, 90) * 2 + 1, 109)
                return value

            tries = (self._drawn(draw) for _ in range(4))
            if (point := next((p for p in tries if p is None or _all_differ(p)), None)) is not None:
                yield point

    def on(self, border: Expr, base: Point) -> Iterator[Point]:
        """Where the border is exactly 0, by a move of one symbol."""
        for symbol in (s for s in self.symbols if s in border.free_symbols):
            for value in _zeros(border, symbol, base) if is_rational(border, symbol) else (R(0), R(1)):
                point = base | {symbol: value}
                if allowed(symbol, value) and _is_zero_at(border, point) and not self.broken(point):
                    yield point

    def past_the_constants(self, base: Point, formulas: sp.Basic) -> Iterator[Point]:
        """Whole symbols on and beyond each constant, and equal to each other. Others at −1, and all at 0."""
        whole = [symbol for symbol in self.symbols if symbol.is_integer]
        numbers = sorted({sp.floor(abs(n)) for n in formulas.atoms(sp.Rational) if 2 < abs(n) < LARGEST_CONSTANT})
        values = [n + step for n in numbers[-MOST_CONSTANTS:] for step in (0, 1)] + [2 * n + 3 for n in numbers[-1:]]
        moves = [(symbol, value) for symbol in whole for value in (*map(R, range(-1, 4)), *values)]
        moves += [(a, times * base[b]) for a, b in itertools.permutations(whole, 2) for times in (1, 2)]
        moves += [(symbol, R(-1)) for symbol in self.symbols if symbol not in whole]
        if not self.broken(origin := base | {symbol: R(0) for symbol in self.symbols if allowed(symbol, R(0))}):
            yield origin
        for symbol, value in moves:
            if allowed(symbol, value) and (point := self.repaired(base | {symbol: value}, symbol)) is not None:
                yield point

    def branches(self, base: Point, formulas: sp.Basic) -> Iterator[Point]:
        """On, between and beyond the borders of the conditions and of the cases of the formulas."""
        borders = list(dict.fromkeys([*_borders_in(formulas), *self._borders]))
        seen, frontier = {_signs(borders, base)}, [base]
        for point in frontier:
            for symbol in self.symbols:
                for value in _cells(borders, symbol, point, self.random):
                    moved = point | {symbol: value}
                    if (signs := _signs(borders, moved)) not in seen and not self.broken(moved):
                        seen.add(signs)
                        frontier.append(moved)
                        yield moved
                        if len(seen) > MOST_BRANCH_POINTS:
                            return

    def extreme(self, base: Point, reach: int) -> Iterator[Point]:
        for symbol in self.symbols:
            for value in ([R(0), R(1), R(2), R(-1), R(17), R(60)] if symbol.is_integer else [R(0), *EXTREME])[:reach]:
                if allowed(symbol, value) and (point := self.repaired(base | {symbol: value}, symbol)) is not None:
                    yield point


def _all_differ(point: Point) -> bool:
    values = [value for symbol, value in point.items() if not symbol.is_integer and not value.is_Integer]
    return len(set(values)) == len(values)


def _holds(scope: Scope, condition: Any) -> bool:
    try:
        return scope.holds(condition)
    except (TooCloseError, LevySymError):
        return False


def _borders_in(formulas: sp.Basic) -> list[Expr]:
    borders = []
    for part in sp.preorder_traversal(formulas):
        if part.is_Relational or isinstance(part, (sp.Min, sp.Max, sp.KroneckerDelta)):
            borders += [a - b for a, b in itertools.combinations(part.args, 2)]
        elif isinstance(part, (sp.Abs, sp.sign, sp.Heaviside, sp.log)):
            borders.append(part.args[0])
        elif isinstance(part, (sp.floor, sp.ceiling, sp.frac)):
            borders += [part.args[0] - level for level in (0, 1, 2)]
        elif isinstance(part, (sp.atan, Limit)):
            borders += divisors(part.args[0])
        elif part.is_Pow and not part.exp.is_Integer:
            borders += [factor.as_base_exp()[0] for factor in sp.Mul.make_args(part.base)]
        elif isinstance(part, Node) and hasattr(part, "kinks"):
            borders += [part.point - level for level in (0, *_jumps_of_a_slope(part))]
        elif isinstance(part, Ranged):
            borders.append(part.high - part.low)
    free = formulas.free_symbols
    return [b for b in dict.fromkeys(borders) if b.free_symbols and b.free_symbols <= free and not b.has(sp.oo, -sp.oo)]


def _jumps_of_a_slope(node: Node) -> list[Expr]:
    """W′ jumps at each size that the jumps of its process take with a positive rate."""
    return [size for size, _ in node.process.jump_atoms()] if isinstance(node, ScaleW) and node.order > 0 else []


def sign_at(expr: Expr, point: Point, bits: int = 128) -> int | None:
    spend(0.05 + size(expr) / 50)
    try:
        ball = attempt(lambda: Scope(point, budget=40 * bits)(expr), bits)
    except (LevySymError, ZeroDivisionError):
        return None
    return 0 if ball.is_zero() else 1 if ball.real > 0 else -1 if ball.real < 0 else None


def _is_zero_at(expr: Expr, point: Point) -> bool:
    """Most values are far from 0, and for a node a few bits show that at a fraction of the cost."""
    return not (expr.has(Node) and sign_at(expr, point, ROUGH_BITS)) and sign_at(expr, point) == 0


def _signs(borders: Sequence[Expr], point: Point) -> tuple[int | None, ...]:
    return tuple(sign_at(border, point) for border in borders)


def _zeros(border: Expr, symbol: sp.Symbol, point: Point) -> list[Expr]:
    """Where the border changes sign along this symbol: exactly if that is rational, and else closely."""
    if is_rational(border, symbol):
        try:
            with working(128):
                scope = Scope(point)
                sides = [[scope.value(c) for c in side] for side in polynomials(border, symbol)]
                exact = [fmpq_poly([c if isinstance(c, fmpq) else midpoint(c.real) for c in side]) for side in sides]
                factors = [factor for side in exact if side.degree() > 0 for factor, _ in side.factor()[1]]
                linear = [-f[0] / f[1] for f in factors if f.degree() == 1]
                others = [
                    midpoint(z.real)
                    for f in factors
                    if f.degree() > 1
                    for z, _ in f.complex_roots()
                    if acb(z).imag.contains(0)
                ]
            return [*map(as_rational, linear + others)]
        except (ZeroDivisionError, ValueError, TooCloseError):
            return []
    grid = [value for value in GRID if allowed(symbol, value) or symbol.is_integer]
    signs, zeros = [(value, sign_at(border, point | {symbol: value})) for value in grid], []
    for (low, before), (high, after) in itertools.pairwise(signs):
        if before is not None and after is not None and before != after:
            for _ in range(0 if 0 in (before, after) else 14):
                middle = (low + high) / 2
                low, high = (middle, high) if sign_at(border, point | {symbol: middle}) == before else (low, middle)
            zeros.append(low if after else high)
    return zeros


def _cells(borders: Sequence[Expr], symbol: sp.Symbol, point: Point, rng: random.Random) -> list[Expr]:
    """A value of the symbol between each two borders, and then each border itself."""
    zeros = sorted(
        {R(0), *(z for border in borders if symbol in border.free_symbols for z in _zeros(border, symbol, point))}
    )
    edges = [zeros[0] - max(2, abs(zeros[0])), *zeros, zeros[-1] + max(2, abs(zeros[-1]))]
    inside = [_between(a, b, Fraction(rng.randint(25, 75), 101)) for a, b in itertools.pairwise(edges)][::-1]
    values = inside + zeros
    if symbol.is_integer:
        values = [sp.floor(value) + k for value in values for k in (1, 0, -1)]
    return [value for value in dict.fromkeys(values) if allowed(symbol, value)]


def _between(low: Expr, high: Expr, share: Fraction) -> Expr:
    a, b = Fraction(low.p, low.q), Fraction(high.p, high.q)
    value = a + (b - a) * share
    short = value.limit_denominator(int(200 / (b - a)) + 200)
    return R(*(short if a < short < b else value).as_integer_ratio())
