"""The type of all processes, the generic process, sums and mirror images."""

from typing import Any

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import REAL, Facts
from levysym.algebra.inputs import exact, note, real, require
from levysym.calculus.causal import S, inverse
from levysym.calculus.closed_form import closed_form, finished
from levysym.calculus.initial import initial_value
from levysym.calculus.node import Input, argument, generics, label
from levysym.distributions.base import mass_at
from levysym.errors import ParameterError
from levysym.processes import exponent_rules
from levysym.processes.exponent import Exponent, Gaussian, RightInverse
from levysym.processes.scale import ScaleW, ScaleZ


class LevyProcess(Input):
    """The net input of a queue: a Lévy process with no negative jumps. `LevyProcess("1")` is a generic one.

    A subclass gives `_phi`. The other private members describe its paths, and have defaults where the
    exponent can tell.
    """

    def __new__(cls, name: Any = "") -> Any:
        return cls._of(label(name))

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
        if alpha.is_negative and not generics(self) and (closed_form(self._decay, self._facts) + alpha < 0) == sp.true:
            return sp.oo
        value = closed_form(Exponent(self, alpha, 0), self._facts)
        return sp.oo if value == sp.zoo else finished(value, self._facts) if not alpha.is_Symbol else value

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

    def Z(self, x: Any, q: Any) -> Expr:
        """Z⁽q⁾(x) = 1 + q·∫₀ˣ W⁽q⁾."""
        q = exact(q, "q")
        return finished(ScaleZ(real(x, "x"), self, q), self._facts_at(q))

    def _facts_at(self, q: Expr) -> Facts:
        if self._never_falls:
            raise ParameterError(
                f"{self} never decreases, so it has no right inverse or scale function. Add a negative Drift."
            )
        facts = self._facts.plus(*self._falling())
        note(sp.And(*self._falling()))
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
            if all(isinstance(part, Mirrored) or not part._has_jumps for part in (self, other)):
                return Mirrored(self._flipped() + other._flipped())
            if all(not isinstance(part, Mirrored) or not part._has_jumps for part in (self, other)):
                return ProcessSum(*(p.process._flipped() if isinstance(p, Mirrored) else p for p in (self, other)))
            raise ParameterError(f"The sum of {self} and {other} has jumps in both directions, which no model allows.")
        return ProcessSum(self, other)

    def __radd__(self, other: Any) -> "LevyProcess":
        return self if other == 0 else self + other

    def __neg__(self) -> "LevyProcess":
        return Mirrored(self)

    def __sub__(self, other: Any) -> "LevyProcess":
        return self + -other

    def _flipped(self) -> "LevyProcess":
        """−X as a process with no negative jumps, if X has no jumps."""
        return FromExponent(sp.Lambda(S, self._phi(-S)))

    def _phi(self, alpha: Expr) -> Expr:
        return Exponent(self, alpha, 0)

    def _phi_at_zero(self, order: int) -> Expr:
        """The derivative of this order at 0, infinite where that moment of the jumps is."""
        return (
            Exponent(self, 0, order)
            if self.is_generic
            else exponent_rules.derivative_at_zero(self._phi(S), order, self._facts)
        )

    @property
    def _variance(self) -> Expr:
        """The variance of the Brownian part."""
        return Gaussian(self) if self.is_generic else sp.S.Zero

    # The rate at which a path of bounded variation falls between jumps; oo for unbounded variation.
    _speed: Any = None
    # The rate of all jumps; oo for infinitely many. Both are None where they are not known.
    _jump_rate: Any = None
    _has_jumps = True

    @property
    def _decay(self) -> Expr:
        """The supremum of the θ for which φ(−θ) is finite."""
        raise ParameterError(f"It is not known for which negative alpha the exponent of {self} is finite.")

    def _jump_tail(self, x: Expr) -> Expr:
        """The rate of jumps larger than x, for x > 0."""
        return inverse(-Exponent(self, S, 0) / S, x, order=2)

    def _jump_atoms(self) -> list[tuple[Expr, Expr]]:
        """The sizes that jumps take with a positive rate, and those rates."""
        return []

    def _jumps_of_size(self, x: Expr) -> Expr:
        """The rate of jumps of exactly the size x > 0."""
        if self.is_generic:
            tail = self._jump_tail(x)
            return tail.at(x, from_left=True) - tail
        return sp.Add(*(mass_at(x, size, rate) for size, rate in self._jump_atoms()))

    @property
    def _never_falls(self) -> bool:
        return self._speed not in (None, sp.oo) and self._facts.holds(self._speed <= 0)

    @property
    def _never_rises(self) -> bool:
        return not self._has_jumps and self._variance == 0 and self._facts.holds(self._speed >= 0)

    @property
    def _is_constant(self) -> bool:
        return self._never_falls and self._never_rises

    @property
    def _rests(self) -> bool:
        """Whether its paths stay level between jumps."""
        return bool(self._speed == 0 and self._jump_rate != sp.oo)

    def _falling(self) -> list[Boolean]:
        """What the scale functions need of a symbolic drift."""
        return [] if self._speed in (None, sp.oo) or self._never_falls else [self._speed > 0]


class Combined(LevyProcess):
    """An independent sum of the processes `_parts`."""

    _parts: Any = ()

    def _total(self, name: str) -> Any:
        values = [getattr(part, name) for part in self._parts]
        return sp.oo if sp.oo in values else None if None in values else sp.Add(*values)

    _variance = property(lambda self: self._total("_variance"))
    _speed = property(lambda self: self._total("_speed"))
    _jump_rate = property(lambda self: self._total("_jump_rate"))
    _has_jumps = property(lambda self: any(part._has_jumps for part in self._parts))
    _decay = property(
        lambda self: sp.Min(*(closed_form(part._decay, self._facts) for part in self._parts), evaluate=False)
    )

    def _phi(self, alpha: Expr) -> Expr:
        return sp.Add(*(part._phi(alpha) for part in self._parts))

    def _phi_at_zero(self, order: int) -> Expr:
        return sp.Add(*(part._phi_at_zero(order) for part in self._parts))

    def _jump_tail(self, x: Expr) -> Expr:
        return sp.Add(*(part._jump_tail(x) for part in self._parts if part._has_jumps))

    def _jump_atoms(self) -> list[tuple[Expr, Expr]]:
        return [atom for part in self._parts for atom in part._jump_atoms()]

    def _jumps_of_size(self, x: Expr) -> Expr:
        return sp.Add(*(part._jumps_of_size(x) for part in self._parts))

    def _flipped(self) -> LevyProcess:
        return ProcessSum(*(part._flipped() for part in self._parts))


class ProcessSum(Combined):
    """X + Y."""

    _parts = property(lambda self: self.args)

    def __new__(cls, *parts: LevyProcess) -> Any:
        if any(isinstance(part, Mirrored) for part in parts):
            return sum(parts)
        flat = (inner for part in parts for inner in (part.args if isinstance(part, ProcessSum) else [part]))
        return cls._of(*sorted(flat, key=sp.srepr))

    def _sympystr(self, printer: Any) -> str:
        return " + ".join(map(printer.doprint, self.args))


class Mirrored(LevyProcess):
    """−X, which has no positive jumps. It shares φ, ψ, W and Z with X."""

    process = argument(0)

    def __new__(cls, process: LevyProcess) -> Any:
        return process.process if isinstance(process, Mirrored) else cls._of(process)

    _has_jumps = property(lambda self: self.process._has_jumps)
    _speed = property(lambda self: self.process._speed)
    _decay = property(lambda self: self.process._decay)

    def _flipped(self) -> LevyProcess:
        return self.process

    def _sympystr(self, printer: Any) -> str:
        inner = printer.doprint(self.process)
        return f"-({inner})" if isinstance(self.process, ProcessSum) else f"-{inner}"


class FromExponent(LevyProcess):
    """A process known by its exponent alone. Its paths are read off from the exponent at infinity."""

    def __new__(cls, exponent: sp.Lambda) -> Any:
        return cls._of(exponent)

    def _phi(self, alpha: Expr) -> Expr:
        return self.args[0].expr.xreplace({self.args[0].variables[0]: alpha})

    def _leading(self, power: int) -> Any:
        return initial_value(self._phi(S) / S ** (power + 1), S, self._facts)

    @property
    def _variance(self) -> Expr:
        return 2 * exponent_rules.known(self._leading(2), self)

    @property
    def _speed(self) -> Any:
        slope = self._leading(1) if self._variance == 0 else sp.oo
        return sp.oo if slope in (sp.oo, -sp.oo) else slope

    @property
    def _jump_rate(self) -> Any:
        constant = self._leading(0)
        return None if constant is None else sp.oo if constant.is_infinite else -constant

    @property
    def _has_jumps(self) -> bool:  # type: ignore[override]
        return not self._phi(S).is_polynomial(S)

    @property
    def _decay(self) -> Expr:
        return exponent_rules.decay(self._phi(S), self)

    def _jump_tail(self, x: Expr) -> Expr:
        return inverse(-self._phi(S) / S, x, order=2 if self._speed in (None, sp.oo) else 1)

    def _jump_atoms(self) -> list[tuple[Expr, Expr]]:
        return exponent_rules.jump_atoms(self._phi(S))

    def _sympystr(self, printer: Any) -> str:
        return f"LevyProcess.from_exponent({printer.doprint(self._phi(sp.Symbol('alpha')))}, alpha)"


def process(value: Any, name: str, mirrored: bool = False) -> LevyProcess:
    """Check an argument of a model. −X is taken as it is if `mirrored`, and else only if it has no jumps."""
    if not isinstance(value, LevyProcess):
        raise ParameterError(f"{name} must be a process such as MG1(1, Exponential(2)), not {value!r:.60}.")
    if isinstance(value, Mirrored) and not mirrored:
        if value._has_jumps:
            raise ParameterError(f"{name} is {value}, which has negative jumps. Only Queue takes such a process.")
        return value.process._flipped()
    return value
