"""The paths along which a point is approached. A path gives each symbol a formula in T, which falls to 0."""

import itertools
from collections.abc import Iterator, Sequence

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import Facts
from levysym.calculus.closed_form import closed_form
from levysym.calculus.limits.expansion import lengthened
from levysym.calculus.limits.series import T
from levysym.calculus.limits.signs import UndecidedError, vanishes
from levysym.calculus.limits.substitution import Point, Substitution
from levysym.calculus.node import Input
from levysym.errors import ParameterError

MOST_FLIPPED = 8
NEARBY = sp.Rational(1, 64)


def _speed(position: int) -> Expr:
    """Speeds with no small linear relation between them."""
    return sp.Integer(sp.prime(3 * position + 1) - 1 + position**3)


def far_paths(point: Point) -> Iterator[Point]:
    """All symbols at like speeds, and then each one ahead of the others."""
    symbols = list(point)
    for leader in [None, *symbols] if len(symbols) > 1 else [None]:
        yield {s: sp.sign(point[s]) * _speed(i) / T ** (2 if s == leader else 1) for i, s in enumerate(symbols)}


class Approach:
    """The ways to a point at which these divisors vanish, within the domain and the signs of the symbols."""

    def __init__(
        self, expr: Expr, point: Point, divisors: Sequence[Expr], facts: Facts, domain: Sequence[Boolean]
    ) -> None:
        self.point, self.divisors, self.facts, self.domain = point, divisors, facts, domain
        self.moving = self._moving()
        # A root of something that vanishes is real on one side only, as √t is for a time t.
        roots = (p for p in sp.ordered(expr.atoms(sp.Pow)) if p.exp.is_Rational and not p.exp.is_Integer)
        bases = (root.base for root in roots if not root.base.free_symbols.isdisjoint(self.moving))
        at_point = Substitution(point, facts)
        self.domain = [*domain, *(base >= 0 for base in bases if at_point.value(base) == 0 and not base.has(sp.I))]
        if not self._allowed({s: _speed(i) * T for i, s in enumerate(self.moving)}):
            self.domain = domain
        # A divisor that is singular itself shows its zero only once the inner ones are lifted.
        for path in self._allowed({s: _speed(i) * T for i, s in enumerate(self.moving)}):
            (substitution := Substitution(path, facts)).value(expr)
            hidden = sp.Tuple(*substitution.divisors).free_symbols
            self.moving = [s for s in point if s in self.moving or s in hidden]

    def _moving(self) -> list[sp.Symbol]:
        """The symbols that make a divisor vanish. Others, like K in 1 − exp(d·K) at d = 0, can stay."""
        needed: set[sp.Symbol] = set()
        for divisor in self.divisors:
            symbols = [s for s in self.point if s in divisor.free_symbols]
            needed |= {s for s in symbols if len(symbols) > 1 and self._lifts(divisor, s)} or set(symbols)
        return [s for s in self.point if s in needed]

    def _lifts(self, divisor: Expr, symbol: sp.Symbol) -> bool:
        try:
            value = Substitution({**self.point, symbol: self.point[symbol] + NEARBY}, self.facts).value(divisor)
        except ParameterError:  # the value is at the upper end of a parameter's range
            return True
        return value is None or vanishes(closed_form(value, self.facts), self.facts) is False

    def along(self, expr: Expr, path: Point) -> Expr:
        formula = Substitution(path, self.facts).value(expr)
        if formula is None:
            raise UndecidedError("it divides by 0 all around that point")
        return formula

    def _path(self, steps: Point) -> Point:
        return {symbol: value + steps.get(symbol, 0) for symbol, value in self.point.items()}

    def _allows(self, path: Point) -> bool:
        declared = [value >= 0 for symbol, value in path.items() if symbol.is_nonnegative]
        declared += [value <= 0 for symbol, value in path.items() if symbol.is_nonpositive]
        try:
            conditions = [*declared, *(c.xreplace(path) for c in self.domain if not c.has(sp.Eq, Input))]
        except TypeError:  # a side of a condition is not real
            return False
        return all(map(self._may_hold, conditions))

    def _may_hold(self, condition: Boolean) -> bool:
        if condition.is_Relational and T not in condition.free_symbols:
            return self.facts.decide(condition) is not False
        try:
            return lengthened(lambda near: near.holds(condition), self.facts)
        except UndecidedError:
            return True

    def _allowed(self, steps: Point, most: int = 1) -> list[Point]:
        """The paths with these steps, up or down, that stay in the domain."""
        # With one flip at a time, any product of signs changes.
        patterns = sorted(itertools.product((1, -1), repeat=min(len(steps), MOST_FLIPPED)), key=sum, reverse=True)
        signed = (zip(steps.items(), itertools.chain(sides, itertools.repeat(1)), strict=False) for sides in patterns)
        paths = (self._path({symbol: side * step for (symbol, step), side in pairs}) for pairs in signed)
        return list(itertools.islice(filter(self._allows, paths), most))

    def paths(self) -> list[Point]:
        """Lines from all sides and, for several symbols, the curves on which one of them is closer than the others."""
        found = self._allowed({s: _speed(i) * T for i, s in enumerate(self.moving)}, len(self.moving) + 1)
        for closer in self.moving if len(self.moving) > 1 else ():
            found += self._allowed({s: _speed(i) * T ** (1 + (s == closer)) for i, s in enumerate(self.moving)})
        return found

    def paths_of_all(self, expr: Expr) -> list[Point]:
        """A line on which the other symbols move too."""
        symbols = [s for s in self.point if s in expr.free_symbols and not s.is_integer]
        if len(symbols) <= len(self.moving):
            return []
        return self._allowed({s: _speed(i) * T for i, s in enumerate(symbols)})

    def paths_beside(self) -> Iterator[Point]:
        """Paths to other zeros of the divisors, close by. A pole there means that there is no limit here."""
        for divisor in self.divisors if len(self.point) > 1 else ():
            for symbol in (s for s in self.moving if s in divisor.free_symbols):
                slope = divisor.diff(symbol)
                if slope != 0 and symbol not in slope.free_symbols:
                    yield from self._beside(symbol, sp.expand(symbol - divisor / slope))
                    break

    def _beside(self, symbol: sp.Symbol, root: Expr) -> Iterator[Point]:
        others = [s for s in self.point if s != symbol and not s.is_integer]
        for side, direction in itertools.product((1, -1), repeat=2):
            start = self._path({s: side * NEARBY / _speed(i) for i, s in enumerate(others)})
            value = Substitution(start, self.facts).value(root)
            if value is not None and self._allows(path := {**start, symbol: value + direction * T}):
                yield path
                return
