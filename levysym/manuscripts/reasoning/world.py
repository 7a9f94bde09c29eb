"""Numbers for the letters and trial functions for the unknowns, to sift formulas before any proof is tried."""

import zlib
from collections.abc import Callable, Sequence
from functools import lru_cache

import sympy as sp
from flint import acb
from sympy import Basic, Expr

from levysym.algebra.facts import Facts
from levysym.algebra.normal import with_args
from levysym.calculus.expectation import IndicatorOf, MeanOf, Occurs
from levysym.calculus.integral import Ranged
from levysym.calculus.node import generics
from levysym.checking import panel
from levysym.checking.comparison import ball_of
from levysym.checking.points import Point, Sampler
from levysym.chance.closing import shape
from levysym.chance.events import plain_indicator
from levysym.chance.randomness import Randomness
from levysym.manuscripts import assumptions
from levysym.numerics.precision import working
from levysym.numerics.scope import Scope, unknown
from levysym.processes.base import LevyProcess
from levysym.proving.unknowns import Unknown
from levysym.tex.reading.reader import REFUSALS

BITS = 64
EVALUATIONS = 6000  # of integrands, for one value
CLOSE = 2.0**-34
FREE = sp.Dummy("free", dummy_index=0)  # a number that is to be solved for


def _draw(name: str, low: int, high: int) -> int:
    return low + zlib.crc32(name.encode()) % (high - low + 1)


@lru_cache(maxsize=2000)
def _trial(name: str, orders: tuple[int, ...]) -> sp.Lambda:
    """A positive function that falls off fast, and is no product of functions of one argument."""
    letters = [sp.Dummy("u", dummy_index=i) for i in range(len(orders))]
    centres = [sp.Rational(_draw(f"{name} {i}", 20, 160), 101) for i in range(len(orders))]
    bell = sp.exp(-sp.Add(*((u - c) ** 2 for u, c in zip(letters, centres, strict=True))) / _draw(name, 7, 13))
    body = sp.Rational(_draw(name, 20, 70), 211) * bell * (1 + sp.Add(*(u * c for u, c in zip(letters, centres, strict=True))) ** 2 / 9)
    return sp.Lambda(tuple(letters), body.diff(*zip(letters, orders, strict=True)) if any(orders) else body)


class World:
    """The same unknown has the same value in all formulas."""

    def __init__(self, randomness: Randomness) -> None:
        self._randomness = randomness
        self._concrete: dict[Basic, Basic] = {}

    def concrete(self, expr: Basic) -> Basic:
        if expr not in self._concrete:
            self._concrete[expr] = self._with_trials(expr) if expr.args else expr
        return self._concrete[expr]

    def _with_trials(self, expr: Basic) -> Basic:
        if isinstance(expr, IndicatorOf):
            return sp.S.Half if expr.has(Occurs) else plain_indicator(self.concrete(expr.event))
        if isinstance(expr, (MeanOf, Unknown)):
            name, slots = shape(expr, self._randomness)
            orders = tuple(map(int, expr.orders)) if isinstance(expr, Unknown) else (0,) * len(slots)
            trial = _trial(name, orders)
            if any(slot.is_infinite for slot in slots):
                return sp.Rational(_draw(str(expr), 20, 90), 101)
            return trial.expr.xreplace(dict(zip(trial.variables, map(self.concrete, slots), strict=True)))
        if expr in generics(expr):
            choices = panel.processes()[:3] if isinstance(expr, LevyProcess) else panel.distributions()[:3]
            return choices[_draw(str(expr), 0, 2)]
        return with_args(expr, [self.concrete(arg) for arg in expr.args])

    def point(self, sides: Basic, conditions: Callable[[], Sequence[Basic]] = tuple) -> Point | None:
        """Positive values, whole where they must be, that meet those conditions which speak of these letters alone."""
        concrete = self.concrete(sides)
        letters = sorted(concrete.free_symbols - {FREE}, key=str)
        whole = assumptions.whole_symbols(concrete)
        point = {s: sp.S(_draw(s.name, 3, 6)) if s in whole else sp.Rational(_draw(s.name, 130, 900), 1009) for s in letters}
        if not concrete.has(Ranged, sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.log) and not _has_roots(concrete):
            return point
        typed = {s: sp.Symbol(s.name, integer=s in whole or None) for s in letters}
        kept = _consistent([*map(self.concrete, conditions()), *assumptions.convergence(concrete)], set(letters))
        kept = _consistent([*kept, *(s > 0 for s in letters)], set(letters))
        sampler = Sampler(list(typed.values()), [condition.xreplace(typed) for condition in kept])
        found = sampler.repaired({typed[s]: value for s, value in point.items()})
        return None if found is None else {s: found[typed[s]] for s in letters}

    def value(self, expr: Expr, point: Point) -> acb:
        """A letter that the point lacks gets a value of its own."""
        try:
            concrete = self.concrete(expr)
        except REFUSALS:
            return unknown()
        missing = {s: sp.Rational(_draw(s.name, 130, 900), 1009) for s in concrete.free_symbols if s not in point}
        return ball_of(concrete, Scope({**point, **missing}, EVALUATIONS), BITS)

    def is_nonzero(self, expr: Expr) -> bool:
        value = self.value(expr, self.point(sp.Tuple(expr)) or {})
        return bool(value.is_finite() and not value.contains(0))


def agree(first: acb, second: acb) -> bool | None:
    """None if a value is missing, or too rough to tell."""
    if not (first.is_finite() and second.is_finite()):
        return None
    with working(BITS):
        gap, scale = first - second, max(first.abs_upper(), second.abs_upper())
        if gap.abs_lower() > CLOSE * scale:
            return False
        return True if gap.abs_upper() <= 1e-6 * scale or gap.abs_upper() < 1e-14 else None


def _has_roots(expr: Basic) -> bool:
    return any(power.base.is_Add and not power.exp.is_Integer for power in expr.atoms(sp.Pow))


def _consistent(conditions: Sequence[Basic], letters: set[sp.Symbol]) -> list[Basic]:
    """Of two that contradict each other, the first is kept."""
    usable = [c for c in dict.fromkeys(conditions) if c.is_Relational and c.free_symbols and c.free_symbols <= letters]
    if not Facts(usable).contradictory:
        return usable
    kept: list[Basic] = []
    for condition in usable:
        kept += [condition] * (not Facts([*kept, condition]).contradictory)
    return kept
