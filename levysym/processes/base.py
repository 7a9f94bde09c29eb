"""The type of all processes, the generic process, sums and mirror images."""

import operator
from functools import reduce
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import REAL, Facts
from levysym.algebra.inputs import exact, note, real, require
from levysym.calculus.causal import S, inverse
from levysym.calculus.closed_form import closed_form, finished
from levysym.calculus.initial import initial_value
from levysym.calculus.node import Input, argument, generics, label, remembered, unguarded
from levysym.distributions.base import mass_at
from levysym.errors import ParameterError
from levysym.processes import exponent_rules
from levysym.processes.exponent import Exponent, Gaussian, RightInverse
from levysym.processes.paths import Activity, Paths, Variation
from levysym.processes.scale import ScaleW, ScaleZTheta


class LevyProcess(Input):
    """The net input of a queue: a Lévy process with no negative jumps. `LevyProcess("1")` is a generic one.

    A subclass gives `open_exponent`. The other private members describe its paths, and have defaults where the
    exponent can tell.
    """

    def __new__(cls, name: Any = "") -> Any:
        return cls.of(label(name))

    @property
    def is_generic(self) -> bool:  # type: ignore[override]
        return type(self) is LevyProcess

    def _sympystr(self, printer: Any) -> str:
        return f"LevyProcess({self.args[0].name!r})" if self.is_generic else str(printer._print_Basic(self))

    @staticmethod
    def from_exponent(expr: Any, alpha: sp.Symbol) -> "LevyProcess":
        """The process whose exponent is this expression in alpha."""
        return FromExponent(exponent_rules.checked_exponent(expr, alpha))

    def exponent(self, alpha: Any) -> Expr:
        """φ(α) = log E exp(−α·X₁). It is `oo` where the expectation diverges."""
        alpha = exact(alpha, "alpha")
        if alpha.is_negative and not generics(self) and (closed_form(self.decay, self.facts) + alpha < 0) == sp.true:
            return sp.oo
        value = closed_form(Exponent(self, alpha, 0), self.facts)
        return sp.oo if value == sp.zoo else finished(value, self.facts) if not alpha.is_Symbol else value

    def right_inverse(self, q: Any) -> Expr:
        """ψ(q), the largest root of φ(α) = q."""
        q = exact(q, "q")
        if q.is_extended_real:
            require(q >= 0, "q", q, "at least 0")
        return finished(RightInverse(self, q), self._facts_at(q))

    def W(self, x: Any, q: Any = 0) -> Expr:
        """The scale function W⁽q⁾(x), whose Laplace transform is 1/(φ(α) − q)."""
        q = exact(q, "q")
        return finished(ScaleW(real(x, "x"), 0, False, self, q), self._facts_at(q))

    def W_prime(self, x: Any, q: Any = 0, left: bool = False) -> Expr:
        """The right derivative of W⁽q⁾, or the left one. They differ where jumps have a fixed size."""
        q = exact(q, "q")
        return finished(ScaleW(real(x, "x"), 1, bool(left), self, q), self._facts_at(q))

    def Z(self, x: Any, q: Any, theta: Any = 0) -> Expr:
        """Z⁽q⁾(x, θ) = exp(θx)·(1 + (q − φ(θ))·∫₀ˣ exp(−θy)·W⁽q⁾(y) dy), which is 1 + q·∫₀ˣ W⁽q⁾ for θ = 0."""
        q = exact(q, "q")
        return finished(ScaleZTheta(real(x, "x"), self, q, unguarded(real(theta, "theta"))), self._facts_at(q))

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

    def __add__(self, other: Any) -> "LevyProcess":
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

    def __radd__(self, other: Any) -> "LevyProcess":
        return self if other == 0 else self + other

    def __neg__(self) -> "LevyProcess":
        return Mirrored(self)

    def __sub__(self, other: Any) -> "LevyProcess":
        return self + -other

    def flipped(self) -> "LevyProcess":
        """−X as a process with no negative jumps, if X has no jumps."""
        return FromExponent(sp.Lambda(S, self.open_exponent(-S)))

    def open_exponent(self, alpha: Expr) -> Expr:
        return Exponent(self, alpha, 0)

    def exponent_at_zero(self, order: int) -> Expr:
        """The derivative of this order at 0, infinite where that moment of the jumps is."""
        return (
            Exponent(self, 0, order)
            if self.is_generic
            else exponent_rules.derivative_at_zero(self.open_exponent(S), order, self.facts)
        )

    @property
    def paths(self) -> Paths:
        """How its paths behave over a short time."""
        return Paths(Variation.UNKNOWN, Activity.UNKNOWN, variance=Gaussian(self) if self.is_generic else sp.S.Zero)

    @property
    def has_jumps(self) -> bool:
        return self.paths.activity is not Activity.NONE

    @property
    def decay(self) -> Expr:
        """The supremum of the θ for which φ(−θ) is finite."""
        raise ParameterError(f"It is not known for which negative alpha the exponent of {self} is finite.")

    def open_tail(self, x: Expr) -> Expr:
        """The rate of jumps larger than x, for x > 0."""
        return inverse(-Exponent(self, S, 0) / S, x, order=2)

    def jump_atoms(self) -> list[tuple[Expr, Expr]]:
        """The sizes that jumps take with a positive rate, and those rates."""
        return []

    def jumps_of_size(self, x: Expr) -> Expr:
        """The rate of jumps of exactly the size x > 0."""
        if self.is_generic:
            tail = self.open_tail(x)
            return tail.at(x, from_left=True) - tail
        return sp.Add(*(mass_at(x, size, rate) for size, rate in self.jump_atoms()))

    @property
    def never_falls(self) -> bool:
        return self.paths.is_bounded and self.facts.holds(self.paths.speed <= 0)

    @property
    def never_rises(self) -> bool:
        return not self.has_jumps and self.paths.is_bounded and self.facts.holds(self.paths.speed >= 0)

    @property
    def is_constant(self) -> bool:
        return self.never_falls and self.never_rises

    @property
    def rests(self) -> bool:
        """Whether its paths stay level between jumps."""
        return self.paths.is_compound_poisson and self.paths.speed == 0

    def needs_to_fall(self) -> list[Boolean]:
        """What the scale functions need of a symbolic drift."""
        return [self.paths.speed > 0] if self.paths.is_bounded and not self.never_falls else []


class Combined(LevyProcess):
    """An independent sum of the processes `_parts`."""

    _parts: Any = ()

    @remembered
    def paths(self) -> Paths:
        return reduce(operator.add, (part.paths for part in self._parts))

    decay = property(
        lambda self: sp.Min(*(closed_form(part.decay, self.facts) for part in self._parts), evaluate=False)
    )

    def open_exponent(self, alpha: Expr) -> Expr:
        return sp.Add(*(part.open_exponent(alpha) for part in self._parts))

    def exponent_at_zero(self, order: int) -> Expr:
        return sp.Add(*(part.exponent_at_zero(order) for part in self._parts))

    def open_tail(self, x: Expr) -> Expr:
        return sp.Add(*(part.open_tail(x) for part in self._parts if part.has_jumps))

    def jump_atoms(self) -> list[tuple[Expr, Expr]]:
        return [atom for part in self._parts for atom in part.jump_atoms()]

    def jumps_of_size(self, x: Expr) -> Expr:
        return sp.Add(*(part.jumps_of_size(x) for part in self._parts))

    def flipped(self) -> LevyProcess:
        return ProcessSum(*(part.flipped() for part in self._parts))


class ProcessSum(Combined):
    """X + Y."""

    _parts = property(lambda self: self.args)

    def __new__(cls, *parts: LevyProcess) -> Any:
        if any(isinstance(part, Mirrored) for part in parts):
            return sum(parts)
        flat = (inner for part in parts for inner in (part.args if isinstance(part, ProcessSum) else [part]))
        return cls.of(*sorted(flat, key=sp.srepr))

    def _sympystr(self, printer: Any) -> str:
        return " + ".join(map(printer.doprint, self.args))


class Mirrored(LevyProcess):
    """−X, which has no positive jumps. It shares φ, ψ, W and Z with X."""

    process = argument(0)

    def __new__(cls, process: LevyProcess) -> Any:
        return process.process if isinstance(process, Mirrored) else cls.of(process)

    paths = property(lambda self: self.process.paths)
    decay = property(lambda self: self.process.decay)

    def flipped(self) -> LevyProcess:
        return self.process

    def _sympystr(self, printer: Any) -> str:
        inner = printer.doprint(self.process)
        return f"-({inner})" if isinstance(self.process, ProcessSum) else f"-{inner}"


class FromExponent(LevyProcess):
    """A process known by its exponent alone. Its paths are read off from the exponent at infinity."""

    def __new__(cls, exponent: sp.Lambda) -> Any:
        return cls.of(exponent)

    def open_exponent(self, alpha: Expr) -> Expr:
        return self.args[0].expr.xreplace({self.args[0].variables[0]: alpha})

    def _leading(self, power: int) -> Any:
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
        jump_rate = -constant if activity is Activity.FINITE else sp.S.Zero
        if slope is None or slope in (sp.oo, -sp.oo):
            variation = Variation.UNKNOWN if slope is None else Variation.UNBOUNDED
            return Paths(variation, activity, variance=variance, jump_rate=jump_rate)
        return Paths(Variation.BOUNDED, activity, speed=slope, jump_rate=jump_rate)

    @property
    def decay(self) -> Expr:
        return exponent_rules.decay(self.open_exponent(S), self)

    def open_tail(self, x: Expr) -> Expr:
        return inverse(-self.open_exponent(S) / S, x, order=1 if self.paths.is_bounded else 2)

    def jump_atoms(self) -> list[tuple[Expr, Expr]]:
        return exponent_rules.jump_atoms(self.open_exponent(S))

    def _sympystr(self, printer: Any) -> str:
        return f"LevyProcess.from_exponent({printer.doprint(self.open_exponent(sp.Symbol('alpha')))}, alpha)"


def process(value: Any, name: str, mirrored: bool = False) -> LevyProcess:
    """Check an argument of a model. −X is taken as it is if `mirrored`, and else only if it has no jumps."""
    if not isinstance(value, LevyProcess):
        raise ParameterError(f"{name} must be a process such as MG1(1, Exponential(2)), not {value!r:.60}.")
    if isinstance(value, Mirrored) and not mirrored:
        if value.has_jumps:
            raise ParameterError(f"{name} is {value}, which has negative jumps. Only Queue takes such a process.")
        return value.process.flipped()
    return value
