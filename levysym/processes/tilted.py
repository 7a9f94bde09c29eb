"""The exponential change of measure of a process that has no named one."""

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean
from sympy.printing.str import StrPrinter

from levysym.algebra.inputs import Number
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import argument, generics, remembered
from levysym.distributions.tilted import tilt_rules
from levysym.processes.base import LevyProcess, Mirrored, ProcessSum, process
from levysym.processes.exponent import Exponent
from levysym.processes.paths import Paths


class TiltedProcess(LevyProcess):
    """`base.tilted(tilt)`, with the exponent φ(α + tilt) − φ(tilt). Given a named base, it becomes the named tilt."""

    base, tilt = argument(0, LevyProcess), argument(1)

    def __new__(cls, base: LevyProcess, tilt: Number) -> LevyProcess:
        return process(base, "The process to tilt", mirrored=True).tilted(tilt)

    def rules(self) -> Iterable[Boolean]:
        return tilt_rules(self.base, self.tilt)

    def open_exponent(self, alpha: Expr) -> Expr:
        return Exponent(self.base, alpha + self.tilt, 0) - Exponent(self.base, self.tilt, 0)

    def exponent_at_zero(self, order: int) -> Expr:
        value = closed_form(Exponent(self.base, self.tilt, order), self.facts)
        is_at_branch_point = value.has(sp.zoo, sp.nan)
        return (-1) ** order * sp.oo if is_at_branch_point else value

    @remembered
    def paths(self) -> Paths:
        """Only the rate of the jumps changes, since φ(c) = speed·c − the old rate + the new one."""
        paths = self.base.paths
        if not (paths.is_compound_poisson and self.base.has_jumps):
            return paths
        change = closed_form(Exponent(self.base, self.tilt, 0), self.facts) - paths.speed * self.tilt
        return replace(paths, jump_rate=sp.expand_mul(paths.jump_rate + change))

    @property
    def decay(self) -> Expr:
        return closed_form(self.base.decay, self.base.facts) + self.tilt

    def jump_atoms(self) -> list[tuple[Expr, Expr]]:
        return [(size, rate * sp.exp(-self.tilt * size)) for size, rate in self.base.jump_atoms()]

    def jumps_of_size(self, x: Expr) -> Expr:
        return sp.exp(-self.tilt * x) * self.base.jumps_of_size(x)

    def open_tilted(self, c: Expr) -> LevyProcess:
        return self.base.tilted(self.tilt + c)

    def untilted(self) -> tuple[LevyProcess, Expr] | None:
        return (self.base, self.tilt) if generics(self.base) else None

    def _sympystr(self, printer: StrPrinter) -> str:
        base = printer.doprint(self.base)
        shown = f"({base})" if isinstance(self.base, (ProcessSum, Mirrored)) else base
        return f"{shown}.tilted({printer.doprint(self.tilt)})"
