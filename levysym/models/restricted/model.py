"""M/G/1 with restrictions that depend on the workload.

Hu and Zazanis, "A sample path analysis of M/GI/1 queues with workload restrictions".
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Self

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.inputs import Number, nonnegative, open_conditions, positive
from levysym.calculus.closed_form import closed_form, finished
from levysym.calculus.listing import public
from levysym.calculus.node import argument
from levysym.calculus.quantity import Words
from levysym.distributions.base import Distribution
from levysym.distributions.foreign import distribution
from levysym.distributions.named import Deterministic
from levysym.errors import ParameterError
from levysym.models.arguments import function_of_workload
from levysym.models.identities import COMPENSATION
from levysym.models.model import Model
from levysym.models.queue.model import Queue
from levysym.models.record import letter
from levysym.models.restricted.equation import equation_of, varies
from levysym.models.restricted.laws import ByExpectations, Memoryless, Numerical
from levysym.models.restricted.ranges import check_join, check_speed
from levysym.models.restricted.scale_laws import Balked, WithVacations
from levysym.models.restricted.stability import instability, stability
from levysym.models.restricted.wording import model_in_words
from levysym.models.symbols import (
    constant,
)


class RestrictedQueue(Model):
    """M/G/1 with a capacity, balking, and a speed and a chance of joining that depend on the workload.

    An arrival that finds the workload x joins with the chance `join(x)`, and only if x ≤ `balk_above`. Work above the
    capacity is cut off, and that job counts as joined. `speed` and `join` are numbers or `Lambda`s of the workload.

    With `patience`, a job also leaves at once if its waiting time would exceed a fresh draw of that
    distribution. With `sojourn_patience` the same holds for its waiting time plus its own size. With
    `vacations`, the workload jumps to a fresh draw whenever it reaches 0. All three measure time in units of work.

    Methods: `stationary`, `join_probability`, `transient`, and `derivation` for the steps to any formula.

    >>> import levysym as ls
    >>> ls.RestrictedQueue(2, ls.Exponential(2), capacity=2).stationary().atom(0)
    1/5
    >>> ls.RestrictedQueue(1, ls.Exponential(2), vacations=3).stationary().mean()
    2
    """

    arrival_rate, service, speed, capacity, balk_above, join = map(argument, range(6))
    patience = property(lambda self: None if self.args[6] == sp.oo else self.args[6])
    sojourn_patience = property(lambda self: None if self.args[7] == sp.oo else self.args[7])
    vacations = property(lambda self: self.args[8] if len(self.args) > 8 else None)

    def __new__(
        cls,
        arrival_rate: Number,
        service: Distribution,
        speed: Number | sp.Lambda = 1,
        capacity: Number = sp.oo,
        balk_above: Number = sp.oo,
        join: Number | sp.Lambda = 1,
        patience: Number | Distribution | None = sp.oo,
        sojourn_patience: Number | Distribution | None = sp.oo,
        vacations: Number | Distribution | None = None,
    ) -> Self:
        capacity = positive(capacity, "capacity", infinite=True)
        balk_above = nonnegative(balk_above, "balk_above", infinite=True)
        speed, join = function_of_workload(speed, "speed"), function_of_workload(join, "join")
        check_speed(speed, capacity)
        check_join(join, sp.Min(capacity, balk_above))
        limits = [
            sp.oo if law is None or law == sp.oo else distribution(law, name, numbers=True)
            for law, name in ((patience, "patience"), (sojourn_patience, "sojourn_patience"))
        ]
        arrival_rate, service = positive(arrival_rate, "arrival_rate"), distribution(service, "service")
        away = Deterministic(0) if vacations is None else distribution(vacations, "vacations", numbers=True)
        last = [] if away.highest == 0 else [away]  # a server whose vacations take no time just waits
        return cls.of(arrival_rate, service, speed, capacity, balk_above, join, *limits, *last)

    def rules(self) -> Iterable[Boolean]:
        speed = [] if varies(self.speed) else [self.speed.expr > 0]
        join = [] if varies(self.join) else [self.join.expr >= 0, self.join.expr <= 1]
        away = [] if self.vacations is None else [sp.Ne(self.vacations.highest, 0)]  # at 0 the server is idle instead
        return [self.arrival_rate > 0, self.capacity > 0, self.balk_above >= 0, *speed, *join, *away]

    @property
    def conditions(self) -> tuple[Boolean, ...]:
        """What its symbols must satisfy: stability, and what its formulas take of a speed that is 0 at 0.

        >>> from sympy import Symbol
        >>> ls.RestrictedQueue(Symbol("lam"), ls.Exponential(2), join=0.5).conditions
        (lam > 0, 1 - lam/4 > 0)
        """
        return open_conditions(*super().conditions, equation_of(self).assumption)

    def stability(self) -> Boolean:
        return stability(equation_of(self))

    def instability(self) -> str:
        return instability(equation_of(self))

    def in_words(self) -> Words:
        return model_in_words(self)

    @public
    def stationary(self) -> Distribution:
        """The law F of the workload in steady state. Below the capacity, its density f solves

            speed(x)·f(x) = λ·∫ join(y)·P(B > x − y) F(dy),  over 0 ≤ y ≤ min(x, balk_above),

        for the arrival rate λ and a service time B. `patience` multiplies join(y) by P(patience ≥ y), and
        `sojourn_patience` counts only the B with y + B at most a draw of it. Vacations V add a multiple of P(V > x).

        >>> from sympy import Lambda, Symbol
        >>> x = Symbol("x", positive=True)
        >>> ls.RestrictedQueue(2, ls.Exponential(1), speed=Lambda(x, x)).stationary().pdf(x)
        x*exp(-x)
        """
        self.require_stability()
        equation = equation_of(self)
        if equation.vacations is None:
            stays_empty = equation.has_atom and closed_form(equation.willing(sp.S.Zero), self.facts) == 0
            if stays_empty or equation.nobody_joins:
                return Deterministic(0)
        if (X := equation.net_input) is None:
            return Memoryless(self) if Memoryless.suits(equation) else Numerical(self)
        level = equation.last_joining
        if not (level == sp.oo or self.facts.holds(self.capacity <= level) or equation.nobody_joins):
            return Balked(self)
        return Queue(X, self.capacity).stationary() if equation.vacations is None else WithVacations(self)

    @public
    def join_probability(self) -> Expr:
        """The share of arrivals that join: ∫ join(y) F(dy) over 0 ≤ y ≤ balk_above, for the stationary law F.

        With either kind of patience, join(y) is multiplied by the chance that the job is patient enough.

        >>> ls.RestrictedQueue(1, ls.Exponential(1), balk_above=2).join_probability()
        3/4
        """
        equation, law = equation_of(self), self.stationary()
        if equation.nobody_joins:
            return sp.S.Zero

        def joining(y: Expr) -> Expr:
            return equation.willing(y) * (1 if self.sojourn_patience is None else equation.accepted_over(y, y))

        if isinstance(law, ByExpectations):
            share = law.mean_of(joining, equation.last_joining)
        else:
            share = equation.willing(sp.S.Zero) * law.cdf(equation.last_joining)
        share = COMPENSATION.gives(
            "the share of the arrivals that join",
            constant(letter("p")),
            share,
            Words("Poisson arrivals see time averages, so the share that joins is"),
        )
        return finished(share, self.steady_facts)

    @public
    def transient(self, time: Number | Distribution, start: Number = 0) -> Distribution:
        """The law of the workload at a time, if `speed` and `join` are constant, nobody balks and there is no vacation.

        It is that of `Queue(MG1(join*arrival_rate, service, speed), capacity).transient(time, start)`.

        >>> ls.RestrictedQueue(2, ls.Exponential(2), join=0.5).transient(ls.Exponential(1)).atom(0)
        sqrt(2)/2
        """
        if self.vacations is not None:
            raise ParameterError(
                f"vacations is {self.vacations}, but transient needs a server that takes none. "
                "ls.simulate(model, seed, time=...) takes any."
            )
        equation = equation_of(self)
        if equation.net_input is None or equation.last_joining != sp.oo:
            raise ParameterError(
                "transient needs a constant speed and join, and no balking or patience. ls.simulate takes any."
            )
        return Queue(equation.net_input, self.capacity).transient(time, start)
