"""The type of all processes, the generic process, sums and mirror images. `protocol` says what a subclass gives."""

from __future__ import annotations

import operator
from functools import reduce
from typing import Self

import sympy as sp
from sympy import Expr
from sympy.printing.str import StrPrinter

from levysym.algebra.facts import REAL, Facts
from levysym.algebra.inputs import Number, exact, note, positive, real, require
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form, finished
from levysym.calculus.initial import initial_value
from levysym.calculus.limits.substitution import is_infinite
from levysym.calculus.listing import public
from levysym.calculus.node import argument, generics, label, remembered, unguarded
from levysym.errors import ParameterError
from levysym.processes import exponent_rules
from levysym.processes.exponent import Exponent, RightInverse
from levysym.processes.paths import Activity, Paths, Variation
from levysym.processes.protocol import ProcessProtocol
from levysym.processes.scale import ScaleW, ScaleZTheta


class LevyProcess(ProcessProtocol):
    """The net input X of a queue, work in minus work out: a Lévy process with no negative jumps.

    `LevyProcess()` and `LevyProcess("1")` are generic: their φ, ψ, W and Z stay in a formula as named functions, until
    `specialize` puts a concrete process in. `from_exponent` makes a process from its φ.

    Every process has `exponent` (φ), `right_inverse` (ψ), the scale functions `W`, `W_prime` and `Z`, `levy_tail` and
    `tilted`. `X + Y` is the independent sum. `-X` has no positive jumps, and shares φ, ψ, W, Z and the tail with `X`.

    >>> import levysym as ls
    >>> X = ls.LevyProcess()
    >>> mean = ls.Queue(X).stationary().mean()
    >>> mean
    phi''(0)/(2*phi'(0))
    >>> ls.specialize(mean, {X: ls.MG1(1, ls.Exponential(2))})
    1/2
    """

    def __new__(cls, name: str | int = "") -> Self:
        return cls.of(label(name))

    @property
    def is_generic(self) -> bool:
        return type(self) is LevyProcess

    def _sympystr(self, printer: StrPrinter) -> str:
        return f"LevyProcess({self.args[0].name!r})" if self.is_generic else str(printer._print_Basic(self))

    @staticmethod
    @public
    def from_exponent(expr: Number, alpha: sp.Symbol) -> LevyProcess:
        """The process whose exponent φ is this expression in alpha.

        It refuses an expression that is not 0 at 0, grows faster than a quadratic, or has a second, third or fourth
        derivative of the wrong sign. That test is necessary, not sufficient.

        >>> from sympy import Symbol
        >>> alpha = Symbol("alpha")
        >>> ls.LevyProcess.from_exponent(alpha + alpha**2, alpha).W(1)
        1 - exp(-1)
        """
        return FromExponent(exponent_rules.checked_exponent(expr, alpha))

    @public
    def exponent(self, alpha: Number) -> Expr:
        """φ(α) = log E exp(−α·X₁), so φ′(0) = −E X₁. It is `oo` where the expectation diverges.

        >>> from sympy import Symbol
        >>> ls.BrownianMotion(-1, 2).exponent(Symbol("alpha"))
        alpha**2 + alpha
        """
        alpha = exact(alpha, "alpha")
        if alpha.is_negative and not generics(self) and (closed_form(self.decay, self.facts) + alpha < 0) == sp.true:
            return sp.oo
        value = closed_form(Exponent(self, alpha, 0), self.facts)
        return sp.oo if value == sp.zoo else finished(value, self.facts) if not alpha.is_Symbol else value

    @public
    def right_inverse(self, q: Number) -> Expr:
        """ψ(q), the largest root of φ(α) = q.

        >>> ls.BrownianMotion(-1, 2).right_inverse(6)
        2
        """
        q = exact(q, "q")
        if q.is_extended_real:
            require(q >= 0, "q", q, "at least 0")
        return finished(RightInverse(self, q), self._facts_at(q))

    @public
    def W(self, x: Number, q: Number = 0) -> Expr:
        """The scale function W⁽q⁾(x). It is 0 below 0, and ∫₀^∞ exp(−α·x)·W⁽q⁾(x) dx = 1/(φ(α) − q) for α > ψ(q).

        >>> from sympy import Symbol
        >>> ls.MG1(1, ls.Exponential(2)).W(Symbol("x", positive=True))
        2 - exp(-x)
        """
        q = exact(q, "q")
        return finished(ScaleW(real(x, "x"), 0, False, self, q), self._facts_at(q))

    @public
    def W_prime(self, x: Number, q: Number = 0, left: bool = False) -> Expr:
        """W⁽q⁾′(x), the right derivative, or with `left` W⁽q⁾′(x−). They differ where jumps have a fixed size.

        >>> ls.MG1(1, ls.Exponential(2)).W_prime(3)
        exp(-3)
        """
        q = exact(q, "q")
        return finished(ScaleW(real(x, "x"), 1, bool(left), self, q), self._facts_at(q))

    @public
    def Z(self, x: Number, q: Number, theta: Number = 0) -> Expr:
        """Z⁽q⁾(x, θ) = exp(θx)·(1 + (q − φ(θ))·∫₀ˣ exp(−θy)·W⁽q⁾(y) dy), which is 1 + q·∫₀ˣ W⁽q⁾ for θ = 0.

        For x ≤ 0 it is exp(θx).

        >>> ls.BrownianMotion(0, 2).Z(3, q=1)
        exp(-3)/2 + exp(3)/2
        """
        q, theta = exact(q, "q"), self._in_domain(theta, "theta")
        return finished(ScaleZTheta(real(x, "x"), self, unguarded(q), theta), self._facts_at(q))

    @public
    def tilted(self, c: Number) -> LevyProcess:
        """The process with the exponent φ(α + c) − φ(c): X under the measure with density exp(−c·Xₜ − φ(c)·t).

        Raises `ParameterError` if φ(c) is infinite.

        >>> ls.MG1(1, ls.Exponential(2)).tilted(-1)
        MG1(2, Exponential(1), 1)
        """
        c = self._in_domain(c, "c")
        return self if c == 0 else self.open_tilted(c)

    @public
    def levy_tail(self, x: Number) -> Expr:
        """Π(x, ∞), the rate of jumps of a size strictly above x, for x > 0.

        >>> ls.MG1(3, ls.Exponential(2)).levy_tail(1)
        3*exp(-2)
        """
        x = positive(x, "x", infinite=True)
        return sp.S.Zero if x == sp.oo else finished(self.open_tail(unguarded(x)), self.facts.plus(x > 0))

    def _in_domain(self, value: Number, name: str) -> Expr:
        """Refuse a point at which φ is known to be infinite."""
        point = unguarded(real(value, name))
        if generics(self) or not self.facts.negative(point):
            return point
        edge = -closed_form(self.decay, self.facts)
        if edge == -sp.oo:
            return point
        is_singular = self.facts.holds(point <= edge) and is_infinite(closed_form(Exponent(self, point, 0), self.facts))
        if is_singular or self.facts.holds(point < edge):
            raise ParameterError(
                f"{name} is {point}, but the exponent of {self} is infinite there. Take {name} above {edge}."
            )
        return point

    def _facts_at(self, q: Expr) -> Facts:
        if self.never_falls:
            raise ParameterError(
                f"{self} never decreases, so it has no right inverse or scale function. Add a negative Drift."
            )
        facts = self.facts.plus(*self.needs_to_fall())
        note(sp.And(*self.needs_to_fall()))
        # A rate such as φ(α) may be negative for ordinary values, and then ψ(φ(α)) is not α.
        has_minus = any(term.could_extract_minus_sign() for part in q.atoms(sp.Add) for term in part.args)
        if facts.signs(q) != REAL or has_minus:
            return facts
        note(q >= 0)
        return facts.plus(q >= 0)

    def __add__(self, other: object) -> LevyProcess:
        if not isinstance(other, LevyProcess):
            raise ParameterError(
                f"Only a process can be added to a process, not {other!r:.60}. For a constant rate use Drift."
            )
        if isinstance(self, Mirrored) or isinstance(other, Mirrored):
            if all(isinstance(part, Mirrored) or not part.has_jumps for part in (self, other)):
                return Mirrored(self.flipped() + other.flipped())
            if all(not isinstance(part, Mirrored) or not part.has_jumps for part in (self, other)):
                return ProcessSum(*(p.process.flipped() if isinstance(p, Mirrored) else p for p in (self, other)))
            raise ParameterError(f"The sum of {self} and {other} has jumps in both directions, which no model allows.")
        return ProcessSum(self, other)

    def __radd__(self, other: object) -> LevyProcess:
        return self if other == 0 else self + other

    def __neg__(self) -> LevyProcess:
        return Mirrored(self)

    def __sub__(self, other: LevyProcess) -> LevyProcess:
        return self + -other

    def flipped(self) -> LevyProcess:
        """−X as a process with no negative jumps, if X has no jumps."""
        return FromExponent(sp.Lambda(S, self.open_exponent(-S)))

    def open_tilted(self, c: Expr) -> LevyProcess:
        """The tilt by a c ≠ 0 at which φ is finite. A family that tilts to a named process says so here."""
        from levysym.processes.tilted import TiltedProcess  # a subclass of this one

        return TiltedProcess.of(self, c)


class Combined(LevyProcess):
    """An independent sum of the processes `parts`."""

    @property
    def parts(self) -> tuple[LevyProcess, ...]:
        """The terms of the sum."""
        return self.args

    @remembered
    def paths(self) -> Paths:
        return reduce(operator.add, (part.paths for part in self.parts))

    decay = property(lambda self: sp.Min(*(closed_form(part.decay, self.facts) for part in self.parts), evaluate=False))

    def open_exponent(self, alpha: Expr) -> Expr:
        return sp.Add(*(part.open_exponent(alpha) for part in self.parts))

    def exponent_at_zero(self, order: int) -> Expr:
        return sp.Add(*(part.exponent_at_zero(order) for part in self.parts))

    def open_tail(self, x: Expr) -> Expr:
        return sp.Add(*(part.open_tail(x) for part in self.parts if part.has_jumps))

    def jump_atoms(self) -> list[tuple[Expr, Expr]]:
        return [atom for part in self.parts for atom in part.jump_atoms()]

    def jumps_of_size(self, x: Expr) -> Expr:
        return sp.Add(*(part.jumps_of_size(x) for part in self.parts))

    def flipped(self) -> LevyProcess:
        return ProcessSum(*(part.flipped() for part in self.parts))


class ProcessSum(Combined):
    """X + Y."""

    def __new__(cls, *parts: LevyProcess) -> LevyProcess:
        if any(isinstance(part, Mirrored) for part in parts):
            return reduce(operator.add, parts)
        flat = (inner for part in parts for inner in (part.args if isinstance(part, ProcessSum) else [part]))
        return cls.of(*sorted(flat, key=sp.srepr))

    def open_tilted(self, c: Expr) -> LevyProcess:
        if any(part.is_generic or part.untilted() for part in self.parts):
            return super().open_tilted(c)  # as a whole, so that its W is written in the W of this sum
        return ProcessSum(*(part.tilted(c) for part in self.parts))

    def _sympystr(self, printer: StrPrinter) -> str:
        return " + ".join(map(printer.doprint, self.args))


class Mirrored(LevyProcess):
    """−X, which has no positive jumps. It shares φ, ψ, W and Z with X."""

    process = argument(0, LevyProcess)

    def __new__(cls, process: LevyProcess) -> LevyProcess:
        return process.process if isinstance(process, Mirrored) else cls.of(process)

    paths = property(lambda self: self.process.paths)
    decay = property(lambda self: self.process.decay)

    def exponent_at_zero(self, order: int) -> Expr:
        return self.process.exponent_at_zero(order)

    def open_tail(self, x: Expr) -> Expr:
        return self.process.open_tail(x)

    def jump_atoms(self) -> list[tuple[Expr, Expr]]:
        return self.process.jump_atoms()

    def jumps_of_size(self, x: Expr) -> Expr:
        return self.process.jumps_of_size(x)

    def open_tilted(self, c: Expr) -> LevyProcess:
        return -self.process.open_tilted(c)

    def flipped(self) -> LevyProcess:
        return self.process

    def _sympystr(self, printer: StrPrinter) -> str:
        inner = printer.doprint(self.process)
        return f"-({inner})" if isinstance(self.process, ProcessSum) else f"-{inner}"


class FromExponent(LevyProcess):
    """A process known by its exponent alone. Its paths are read off from the exponent at infinity."""

    def __new__(cls, exponent: sp.Lambda) -> Self:
        return cls.of(exponent)

    def open_exponent(self, alpha: Expr) -> Expr:
        return self.args[0].expr.xreplace({self.args[0].variables[0]: alpha})

    def _leading(self, power: int) -> Expr | None:
        return initial_value(self.open_exponent(S) / S ** (power + 1), S, self.facts)

    @remembered
    def paths(self) -> Paths:
        variance = 2 * exponent_rules.known(self._leading(2), self)
        slope, constant = self._leading(1) if variance == 0 else sp.oo, self._leading(0)
        if self.open_exponent(S).is_polynomial(S):
            activity = Activity.NONE
        else:
            activity = (
                Activity.UNKNOWN if constant is None else Activity.INFINITE if constant.is_infinite else Activity.FINITE
            )
        jump_rate = -constant if constant is not None and activity is Activity.FINITE else sp.S.Zero
        if slope is None or slope in (sp.oo, -sp.oo):
            variation = Variation.UNKNOWN if slope is None else Variation.UNBOUNDED
            return Paths(variation, activity, variance=variance, jump_rate=jump_rate)
        return Paths(Variation.BOUNDED, activity, speed=slope, jump_rate=jump_rate)

    @property
    def decay(self) -> Expr:
        return exponent_rules.decay(self.open_exponent(S), self)

    def jump_atoms(self) -> list[tuple[Expr, Expr]]:
        return exponent_rules.jump_atoms(self.open_exponent(S))

    def _sympystr(self, printer: StrPrinter) -> str:
        return f"LevyProcess.from_exponent({printer.doprint(self.open_exponent(sp.Symbol('alpha')))}, alpha)"


def process(value: object, name: str, mirrored: bool = False) -> LevyProcess:
    """Check an argument of a model. −X is taken as it is if `mirrored`, and else only if it has no jumps."""
    if not isinstance(value, LevyProcess):
        raise ParameterError(f"{name} must be a process such as MG1(1, Exponential(2)), not {value!r:.60}.")
    if isinstance(value, Mirrored) and not mirrored:
        if value.has_jumps:
            raise ParameterError(
                f"{name} is {value}, which has negative jumps. Only Queue and ControlledProcess take such a process."
            )
        return value.process.flipped()
    return value
