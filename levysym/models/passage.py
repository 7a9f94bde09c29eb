"""The reflected process until it first reaches a level: where it spends its time, and where it lands."""

from collections.abc import Iterable
from typing import Protocol, runtime_checkable

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.delays import delayed_pieces
from levysym.calculus.causal import Causal, S, inverse
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral
from levysym.calculus.node import argument, fresh, generics
from levysym.calculus.quantity import Spelling, Words
from levysym.distributions.base import Distribution, moment_from
from levysym.errors import ParameterError
from levysym.models.engine.standard import ALPHA, LEVEL, RATE, TimeSpent, Weight, queue_track
from levysym.models.engine.track import Absorbing, Pay, Reflecting, Y
from levysym.models.identities import COMPENSATION, DYNKIN
from levysym.models.model import Law, Put, with_moments
from levysym.models.record import Letter, in_case, letter, unrecorded
from levysym.models.symbols import (
    chance_that,
    constant,
    mean_of,
    transform_of,
    value_of,
    workload,
)
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent


class Passage(TimeSpent):
    """The time in dy before a workload reaches the level."""

    @property
    def time(self) -> Letter:
        """The letter of the time of the passage."""
        return letter("T", (self.process, self.level, self.start, self.track))

    @property
    def at_passage(self) -> Spelling:
        return value_of(workload(), self.time)

    def _gives(self, what: Words, symbol: Spelling, formula: Expr) -> Expr:
        discounted = Words(", discounted at rate #1,", self.q) if self.q != 0 else Words("")
        return DYNKIN.gives(Words("#1#2", what, discounted), symbol, formula)

    @property
    def total(self) -> Expr:
        symbol = mean_of(self.time) if self.q == 0 else constant(letter("D", self))
        return self._gives(
            Words("the mean time from #1 until #2 is reached", self.start, self.level), symbol, super().total
        )


class Occupation(Passage):
    """The time in dy before a workload with input X is at or above the level, and what it does then."""

    track = queue_track(Reflecting, Absorbing)

    @property
    def push(self) -> Expr:
        """The expected push at 0."""
        label = Words("the mean push at 0 from #1 until #2 is reached", self.start, self.level)
        return self._gives(label, mean_of(letter("L", self)), self.expected(Pay(RATE, above=Y)))

    def exit_transform(self, alpha: Expr) -> Expr:
        """The discounted mean of exp(−α·workload) at the passage."""
        overshoot = self.expected(Pay(RATE, below=sp.exp(ALPHA * (Y + LEVEL))), alpha=alpha)
        label = Words("the transform of the workload on reaching #1", self.level)
        return self._gives(label, transform_of(self.at_passage, alpha), sp.exp(-alpha * self.level) * overshoot)

    def exit_moment(self, k: int) -> Expr:
        """The same for a power of the workload, if the jumps have that moment."""
        overshoots = {j: self.expected(Pay(RATE, below=(-Y - LEVEL) ** j)) for j in range(k, -1, -1)}
        moment = sp.Add(*(sp.binomial(k, j) * self.level ** (k - j) * mean for j, mean in overshoots.items()))
        label = Words(f"the {'mean' if k == 1 else 'moment of the'} workload on reaching #1", self.level)
        return self._gives(label, mean_of(self.at_passage, k), moment)

    def exit_mean(self, g: Causal, workload: sp.Symbol) -> Expr:
        """The mean of g at the passage, for a g that falls to 0 as the workload rises to a point, and q = 0.

        By Dynkin's formula it is g at the start, plus what the generator and the push add to it on the way.
        """
        transform = Exponent(self.process, S, 0) * g.formal_transform
        generated = self.integral(lambda y: inverse(transform, g.point.xreplace({workload: y}), g.poles, order=1))
        return g.xreplace({workload: self.start}) + generated + self.push * g.diff(workload).xreplace({workload: 0})

    def landing_on_level(self) -> Expr:
        """The chance of reaching the level exactly: by creeping, or by a jump of a fixed size from an atom."""
        creeping = self.expected(Pay(RATE, creeping=sp.S.One)) if self.process.paths.variance != 0 else 0
        return creeping + self.jumping_to(self.level)

    def jumping_to(self, x: Expr) -> Expr:
        return sp.Add(*(mass * self.process.jumps_of_size(x - place) for place, mass in self.atoms()))


class RisingOccupation(Occupation):
    """The same for a process that never decreases. There is no push, and the time has the transform 1/(q − φ)."""

    push = sp.S.Zero

    def exit_transform(self, alpha: Expr) -> Expr:
        """By Dynkin's formula, since the generator multiplies exp(−α·workload) by φ(α)."""
        time = self.integral(lambda y: sp.exp(-alpha * y))
        return sp.exp(-alpha * self.start) + (Exponent(self.process, alpha, 0) - self.q) * time

    def exit_moment(self, k: int) -> Expr:
        return moment_from(self.exit_transform, k, self.process.facts)

    def _renewal(self, y: Expr, order: int = 1, from_left: bool = False) -> Expr:
        transform = 1 / (S * (self.q - Exponent(self.process, S, 0)))
        return inverse(transform, y - self.start, order=1).at(y - self.start, order, from_left)

    def density(self, y: Expr) -> Expr:
        return self._renewal(y, 2)

    def cumulative(self, y: Expr) -> Expr:
        return self._renewal(y)

    @property
    def total(self) -> Expr:
        return self._renewal(self.level, from_left=True)

    def atoms(self) -> list[tuple[Expr, Expr]]:
        return [(place, mass) for place, mass in self._resting_places() if place != self.level]

    def _resting_places(self) -> list[tuple[Expr, Expr]]:
        """The atoms of the time that the free process spends up to the level, which is included."""
        process = self.process
        if not process.rests:
            return []
        _require_known_atoms(process)
        jumps = process.jump_atoms()
        if not all(length.is_number for size, _ in jumps for length in (size, self.level - self.start)):
            raise ParameterError(
                f"{process} rests between jumps of a fixed size, so the sizes and levels must be numbers."
            )
        resting = 1 / (self.q + process.paths.jump_rate - sp.Add(*(rate * sp.exp(-size * S) for size, rate in jumps)))
        pieces = delayed_pieces(resting, S, self.level - self.start)
        return [(self.start + z, mass) for z, mass in pieces.items()]

    def integral(self, weight: Weight) -> Expr:
        y = fresh("y", weight(self.level), self.level, self.start, self.process)
        if self.process.rests and generics(self.process):  # by parts, which holds whatever the atoms are
            by_parts = Integral.of(weight(y).diff(y) * self.cumulative(y), y, self.start, self.level)
            return weight(self.level) * self.total - by_parts
        at_rest = sp.Add(*(mass * weight(place) for place, mass in self.atoms()))
        rest = 1 / (self.q - Exponent(self.process, S, 0)) - sp.Add(
            *(m * sp.exp(-(z - self.start) * S) for z, m in self._resting_places())
        )
        density = inverse(rest, y - self.start, order=1) if rest != 0 else 0
        return at_rest + Integral.of(weight(y) * density, y, self.start, self.level)

    def landing_on_level(self) -> Expr:
        drift = -self.process.paths.speed
        return self.jumping_to(self.level) if drift == 0 else drift * self._renewal(self.level, 2, True)


class DualOccupation(Passage):
    """The time in dy before a workload with input −X is at the level."""

    track = queue_track(Reflecting, Absorbing, is_mirrored=True)

    @property
    def discount(self) -> Expr:
        """E exp(−q·T)."""
        label = Words(
            "the transform of the time in which #1, from #2, reaches #3", -self.process, self.start, self.level
        )
        return DYNKIN.gives(label, transform_of(self.time, self.q), self.expected(Pay(RATE, above=sp.S.One)))


def _require_known_atoms(process: LevyProcess) -> None:
    if process.rests and generics(process):
        raise ParameterError(
            f"{process} rests between jumps, so this formula depends on their atoms. Give their distribution."
        )


def occupation(process: LevyProcess, level: Expr, start: Expr, q: Expr = sp.S.Zero) -> Occupation:
    return (RisingOccupation if process.never_falls else Occupation)(process, level, start, q)


@runtime_checkable
class Switching(Protocol):
    """A model that fixes the level and the start of its passage itself."""

    def switch_position(self) -> Distribution: ...


class ExitPosition(Law):
    """ExitPosition(model, process, level, start): the workload when it is first at or above the level."""

    process, level, start = argument(1), argument(2), argument(3)
    lowest = argument(2)
    highest = property(lambda self: sp.oo if self.process.has_jumps else self.level)
    decay = property(lambda self: self.process.decay)
    _before = property(lambda self: occupation(self.process, self.level, self.start))

    def rules(self) -> Iterable[Boolean]:
        return [self.start >= 0, self.start < self.level, *self.process.needs_to_fall()]

    def rebuilt(self, put: Put) -> Law:
        model = put(self.model)
        if isinstance(model, Switching):
            return model.switch_position()
        return model.exit_position(put(self.level), put(self.start))

    def open_lst(self, alpha: Expr) -> Expr:
        return self._before.exit_transform(alpha)

    def _beyond(self, x: Expr) -> Expr:
        """A jump from y passes x at the rate of jumps larger than x − y."""
        _require_known_atoms(self.process)  # the tail may have steps, so it cannot be integrated by parts
        tail = self._before.integral(lambda y: self.process.open_tail(x - y))
        label = Words("the chance that #1 is first passed by a jump above #2", self.level, x)
        with in_case((x >= self.level,)):
            return COMPENSATION.gives(label, chance_that(self._before.at_passage, ">", x), tail)

    def open_sf(self, x: Expr) -> Expr:
        with unrecorded():
            passing = 1 - self._before.landing_on_level()
        return sp.Piecewise((passing, x <= self.level), (self._beyond(x), True))

    def open_cdf(self, x: Expr) -> Expr:
        return 1 - self.open_sf(x)

    def open_pdf(self, x: Expr) -> Expr:
        y = sp.Dummy("x")
        return -closed_form(self._beyond(y), self.facts.plus(y >= self.level)).diff(y).xreplace({y: x})

    def open_atom(self, x: Expr) -> Expr:
        return sp.Piecewise(
            (self._before.landing_on_level(), sp.Eq(x, self.level)),
            (self._before.jumping_to(x), x > self.level),
            (0, True),
        )

    def point_masses(self) -> Iterable[tuple[Expr, Expr]]:
        places = {place + size for place, _ in self._before.atoms() for size, _ in self.process.jump_atoms()}
        return [(place, self.atom(place)) for place in sorted(places | {self.level}, key=sp.srepr)]

    def open_moment(self, k: int) -> Expr:
        return with_moments(k, [self.process], lambda: self._before.exit_moment(k))
