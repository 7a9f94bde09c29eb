"""A path between its boundaries as a `ControlledProcess`, and what is taken for granted in asking it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp
from sympy import Basic, Expr

from levysym.distributions.base import Distribution
from levysym.manuscripts.scenes.events import as_cases
from levysym.manuscripts.scenes.paths import LEVEL, NotModelledError, Path, Stopping
from levysym.manuscripts.theorems.calls import Call

SIDES = {-1: "lower", 1: "upper"}
Text = tuple[str, Sequence[Basic]]  # a template of a `Call`, and its operands


@dataclass
class Questions:
    """What all questions for one quantity share, and what they have assumed."""

    is_mirrored: bool
    service: Distribution
    presumed: list[Basic] = field(default_factory=list)
    needed: list[Basic] = field(default_factory=list)
    avoids_kinks: bool = False
    points: list[Expr] = field(default_factory=list)  # at which a density is taken
    start: Expr | None = None  # of the latest question, with the levels that bound its path
    bounds: tuple[Expr, Expr] = (-sp.oo, sp.oo)

    def process(self, path: Path, sign: int = 1) -> Text:
        driver = "-X" if self.is_mirrored == (sign > 0) else "X"
        layers = [driver + " + Drift({})" * (drift != 0) for drift in path.drifts]
        drifts = [sign * drift for drift in path.drifts if drift != 0]
        if not path.levels:
            return layers[0], drifts
        return f"Layers([{', '.join(layers)}], [{', '.join('{}' for _ in path.levels)}])", [*drifts, *path.levels]

    def inside(self, y: Expr, sign: int) -> Expr:
        """The density of sign·path is taken between the levels, and away from the start. Gives the lower level."""
        low, high = self.bounds if sign > 0 else (-self.bounds[1], -self.bounds[0])
        self.presumed += [*([y > low] if low != -sp.oo else []), *([y < high] if high != sp.oo else [])]
        self.presumed += [] if self.start is None else [sp.Ne(y, sign * self.start)]
        return low


@dataclass
class Problem:
    questions: Questions
    path: Path
    start: Expr
    stoppings: tuple[Stopping, ...]

    def __post_init__(self) -> None:
        if len({own.side for own in self.stoppings}) < len(self.stoppings):
            raise NotModelledError
        questions = self.questions
        questions.start, questions.bounds = self.start, (self._level(-1), self._level(1))
        for side in SIDES:
            stopping, barrier, level = self._stopping(side), self.path.barrier(side), self._level(side)
            if level.is_infinite:
                continue
            questions.presumed += [self.start < level if side > 0 else self.start > level]
            if stopping is not None and stopping.is_a_hit:
                questions.needed += [side * (level - self.start) >= 0]
            if stopping is not None and not barrier.is_infinite:
                if stopping.checks != 0 or stopping.never_comes:
                    raise NotModelledError
                questions.needed += [side * (barrier - level) >= 0]
            questions.avoids_kinks |= stopping is not None and not stopping.is_strict and self.path.is_reflected
        questions.presumed += self.order_of_levels

    def _stopping(self, side: int) -> Stopping | None:
        return next((own for own in self.stoppings if own.side == side), None)

    def _level(self, side: int) -> Expr:
        return own.level if (own := self._stopping(side)) else self.path.barrier(side)

    @property
    def order_of_levels(self) -> list[Basic]:
        levels = [level for level in (self._level(-1), *self.path.levels, self._level(1)) if not level.is_infinite]
        return [low < high for low, high in zip(levels, levels[1:], strict=False) if low != high]

    def _boundary(self, side: int) -> Text:
        if (own := self._stopping(side)) is not None:
            return ("Stop({})", [own.level]) if own.checks == 0 else ("Stop({}, checks={})", [own.level, own.checks])
        return ("None", []) if self._level(side).is_infinite else ("Reflect({})", [self._level(side)])

    @property
    def text(self) -> Text:
        parts = [self.questions.process(self.path), ("{}", [self.start]), self._boundary(-1), self._boundary(1)]
        template = ", ".join(text for text, _ in parts).removesuffix(", None").removesuffix(", None")
        return f"ControlledProcess({template})", [operand for _, operands in parts for operand in operands]

    def _ask(self, method: str, operands: Sequence[Basic], side: int = 0, at_once: Expr = sp.S.Zero) -> Expr:
        """A time that is not strict is 0 for a start on its level. The value is then `at_once`, for this side."""
        met = (own for own in self.stoppings if not own.is_strict and own.counts_the_start and own.checks == 0)
        exceptions = [(sp.Eq(self.start, own.level), at_once if own.side == side else sp.S.Zero) for own in met]
        template, own = self.text
        return Call.of(f"{template}.{method}", *own, *operands, exceptions=exceptions)

    def exit(self, side: int, rate: Expr, theta: Expr) -> Expr:
        more = [_of_the_level(rate), theta][: 2 if theta != 0 else 1 if rate != 0 else 0]
        return self._ask(f'exit("{SIDES[side]}"{", {}" * len(more)})', more, side, sp.S.One)

    def creeping(self, side: int, rate: Expr) -> Expr:
        return self._ask(f'creeping("{SIDES[side]}", {{}})', [_of_the_level(rate)], side, sp.S.One)

    def penalty(self, side: int, pay: sp.Lambda, rate: Expr) -> Expr:
        return self._ask(f'penalty("{SIDES[side]}", {{}}, {{}})', [pay, _of_the_level(rate)], side, pay(0, 0))

    def regulator(self, side: int, rate: Expr, moment: Expr) -> Expr:
        if self._stopping(side) is not None:
            raise NotModelledError
        more = [_of_the_level(rate), moment][: 1 + (moment != 1)]
        return self._ask(f'regulator("{SIDES[side]}"{", {}" * len(more)})', more)

    def reward(self, pay: Expr, rate: Expr) -> Expr:
        if (pay, rate) == (1, 0):
            return self._ask("mean_time()", [])
        return self._ask("reward({}, {})", [_of_the_level(pay), _of_the_level(rate)])


def _of_the_level(formula: Expr) -> Basic:
    formula = as_cases(formula)
    return sp.Lambda(LEVEL, formula) if formula.has(LEVEL) else formula
