"""What controls a path: the boundaries at its ends, and the layers in between."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Self

import sympy as sp
from sympy.logic.boolalg import Boolean
from sympy.printing.str import StrPrinter

from levysym.algebra.facts import NO_FACTS
from levysym.algebra.inputs import Number, exact_list, open_conditions, positive, real, require
from levysym.calculus.causal import S
from levysym.calculus.node import Input, argument, remembered
from levysym.errors import LimitError, ParameterError
from levysym.models.engine.pieces import drift_gap
from levysym.processes.base import LevyProcess, Mirrored, process
from levysym.processes.scale import ScaleW

MOST_LAYERS = 100


class Boundary(Input):
    level = argument(0)


class Stop(Boundary):
    """The boundary of a `ControlledProcess` that stops the path when it is first strictly beyond the level.

    With `checks`, it is looked at only at the epochs of a Poisson process with that rate. That is Parisian ruin
    with exponential delays.

    >>> surplus = ls.BrownianMotion(1, 2)
    >>> ls.ControlledProcess(surplus, 1, lower=ls.Stop(0)).exit("lower")
    exp(-1)
    >>> ls.ControlledProcess(surplus, 1, lower=ls.Stop(0, checks=2)).exit("lower")
    exp(-1)/2
    """

    checks = argument(1)

    def __new__(cls, level: Number, checks: Number | None = None) -> Self:
        rate = sp.oo if checks is None else positive(checks, "checks", infinite=True)
        return cls.of(real(level, "level"), rate)

    @property
    def is_checked(self) -> bool:
        return self.checks != sp.oo

    def rules(self) -> Iterable[Boolean]:
        return [self.checks > 0] if self.is_checked else []

    def _sympystr(self, printer: StrPrinter) -> str:
        return f"Stop({printer.doprint(self.level)}{f', checks={printer.doprint(self.checks)}' * self.is_checked})"


class Reflect(Boundary):
    """The boundary of a `ControlledProcess` that pushes the path as little as keeps it from going beyond the level.

    The push is dividends, injected capital or lost work.

    >>> ls.ControlledProcess(ls.BrownianMotion(1, 2), 1, lower=ls.Reflect(0)).regulator("lower")
    exp(-1)
    """

    def __new__(cls, level: Number) -> Self:
        return cls.of(real(level, "level"))


class Layers(Input):
    """Layers([P0, …, Pn], [b1, …, bn]): Pᵢ drives a `ControlledProcess` while it is in (bᵢ, bᵢ₊₁].

    The Pᵢ differ in drift only. This path is drawn towards 0 from both sides:

    >>> layers = ls.Layers([ls.BrownianMotion(1, 2), ls.BrownianMotion(-1, 2)], [0])
    >>> ls.ControlledProcess(layers, 0).stationary().sf(1)
    exp(-1)/2
    """

    processes, levels = argument(0), argument(1)

    def __new__(cls, processes: Sequence[LevyProcess], levels: Sequence[Number]) -> Self:
        if not isinstance(processes, (list, tuple, sp.Tuple)) or not processes:
            raise ParameterError(f"processes must be a list of processes, from the bottom up, not {processes!r:.60}.")
        if len(processes) > MOST_LAYERS:
            raise LimitError(f"There are {len(processes)} layers, but the limit is {MOST_LAYERS}. Merge some.")
        edges = sp.Tuple(*(real(level, "a level") for level in exact_list(levels, "levels")))
        if len(edges) != len(processes) - 1:
            raise ParameterError(
                f"levels has {len(edges)} entries, but {len(processes)} layers need {len(processes) - 1}: "
                "one between each two."
            )
        for low, high in pairwise(edges):
            require(high - low > 0, "A level", high, f"above the one before it, which is {low}. Sort the levels")
        parts = sp.Tuple(*(process(part, f"Layer {i}", mirrored=True) for i, part in enumerate(processes)))
        layers = cls.of(parts, edges)
        for i, part in enumerate(layers.upright):
            require_two_way(part, f"Layer {i}", parts[i])
            _require_same_noise(layers, i)
        return layers

    @property
    def jumps_down(self) -> bool:
        """Whether the path has no upward jumps. A path without any jumps counts as such."""
        return not any(part.has_jumps and not isinstance(part, Mirrored) for part in self.processes)

    @remembered
    def upright(self) -> tuple[LevyProcess, ...]:
        """For each layer the X that has its scale functions: the path is −X if it jumps down, and else X."""
        return tuple(upright_of(part, self.jumps_down) for part in self.processes)

    @property
    def parameter_conditions(self) -> tuple[Boolean, ...]:
        own = (condition for part in self.upright for condition in (*part.conditions, *part.needs_to_fall()))
        return open_conditions(*own, *self._none_is_monotone(), *(low < high for low, high in pairwise(self.levels)))

    def _none_is_monotone(self) -> list[Boolean]:
        """A generic process may have bounded variation. It then falls at the speed 1/W(0), which a drift may undo."""
        generic = next((part for part in self.upright if part.is_generic), None)
        if generic is None:
            return []
        slower = (drift_gap(generic, part) for part in self.upright)
        return [gap * ScaleW(0, 0, False, generic, 0) < 1 for gap in slower if not NO_FACTS.holds(gap <= 0)]

    def _sympystr(self, printer: StrPrinter) -> str:
        return f"Layers({printer.doprint(list(self.processes))}, {printer.doprint(list(self.levels))})"


def upright_of(part: LevyProcess, jumps_down: bool) -> LevyProcess:
    if isinstance(part, Mirrored) == jumps_down:
        return part.process if isinstance(part, Mirrored) else part
    if part.has_jumps:
        raise ParameterError(f"{part} jumps the other way than another layer. Layers may differ in drift only.")
    return part.process.flipped() if isinstance(part, Mirrored) else part.flipped()


def require_two_way(upright: LevyProcess, name: str, given: LevyProcess) -> None:
    if upright.never_falls or upright.never_rises:
        raise ParameterError(
            f"{name} is {given}, which is monotone, but it must move both ways. "
            "Give it a drift against its jumps, or a Brownian part."
        )


def _require_same_noise(layers: Layers, i: int) -> None:
    if S in drift_gap(layers.upright[i], layers.upright[0]).free_symbols:
        raise ParameterError(
            f"Layer {i} is {layers.processes[i]} and layer 0 is {layers.processes[0]}, but layers may differ in "
            "drift only. Write each as the same process plus a Drift."
        )
