"""A Lévy process reflected at 0 and, if there is one, at a capacity."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Self

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.inputs import Number, nonnegative, positive, real, require, whole
from levysym.calculus.causal import from_left
from levysym.calculus.closed_form import finished
from levysym.calculus.integral import Integral
from levysym.calculus.listing import public
from levysym.calculus.node import argument, fresh
from levysym.calculus.quantity import Words
from levysym.distributions.base import Distribution
from levysym.distributions.named import Deterministic
from levysym.distributions.phase_type import Exponential
from levysym.errors import ParameterError
from levysym.models.arguments import function_of_workload, one_for_each, rates_of_epochs
from levysym.models.conversions import moment_of
from levysym.models.engine.standard import (
    DAM,
    LEVEL,
    POINT,
    RATE,
    START,
    in_the_long_run,
    queue_track,
    response_to_a_point,
    solved,
)
from levysym.models.engine.track import Absorbing, Pay, Y
from levysym.models.identities import CROSSING, DYNKIN, MARKOV, REGENERATION
from levysym.models.model import Model, positive_condition, slope
from levysym.models.passage import DualOccupation, ExitPosition, occupation
from levysym.models.queue import joint
from levysym.models.queue.kernels import kernel_of
from levysym.models.queue.resolvent import Resolvent
from levysym.models.queue.room import of_the_room
from levysym.models.queue.steady import DualStationary, Reversed, Stationary
from levysym.models.queue.transient import Transient
from levysym.models.queue.tree import DensityTree, TransformTree, Tree
from levysym.models.record import introduced_by, letter, unrecorded
from levysym.models.symbols import (
    constant,
    transform_of,
    value_of,
    workload,
)
from levysym.models.times.epochs import at_epoch, epoch
from levysym.processes.base import LevyProcess, Mirrored, process
from levysym.processes.exponent import Exponent, upright

Numbers = Iterable[Number]


class Queue(Model):
    """The workload Q of a queue or dam with net input `X` or `-X`, reflected at 0 and at the capacity K.

    Laws: `stationary`, `transient`, `exit_position`. Each has `cdf`, `pdf`, `lst`, `mean` and so on.
    In time: `joint_lst`, `joint_pdf`, `tree`, `start_transform`, `resolvent`, `mean_first_passage`.
    With a capacity: `loss_rate`, `loss_probability`, `two_sided_exit`, `cycle_moment`, `time_average_variance`,
    `local_time_rate`.

    `derivation` gives the steps to any formula. In the formulas, φ, ψ, W and Z are those of X (see `LevyProcess`),
    x is the start unless it is an argument, and the input is `X` unless they say `-X`. The M/M/1 queue:

    >>> import levysym as ls
    >>> from sympy import symbols
    >>> lam, mu, x = symbols("lam mu x", positive=True)
    >>> workload = ls.Queue(ls.MG1(lam, ls.Exponential(mu))).stationary()
    >>> workload.mean()
    lam/(mu*(-lam + mu))
    >>> ls.specialize(workload, {lam: 1, mu: 2}).sf(x)
    exp(-x)/2
    """

    process, capacity = public(argument(0)), argument(1)
    is_mirrored = property(lambda self: isinstance(self.process, Mirrored))
    upright = property(lambda self: upright(self.process))

    def __new__(cls, X: LevyProcess, capacity: Number = sp.oo) -> Self:
        return cls.of(process(X, "X", mirrored=True), positive(capacity, "capacity", infinite=True))

    def rules(self) -> Iterable[Boolean]:
        return [self.capacity > 0, *self.upright.needs_to_fall()]

    def stability(self) -> Boolean:
        if self.upright.is_constant:
            return sp.false
        if self.capacity != sp.oo:
            return sp.true
        return sp.true if slope(self.upright) == -sp.oo and self.is_mirrored else positive_condition(-self._mean_drift)

    @property
    def _mean_drift(self) -> Expr:
        return slope(self.upright) * (1 if self.is_mirrored else -1)

    def instability(self) -> str:
        if self.upright.is_constant:
            return "X is constant, so the workload stays where it starts and has no single steady state."
        return (
            f"X has mean drift {self._mean_drift}, which is not negative, so the workload has no steady state. "
            "Raise the speed or give a capacity."
        )

    def in_words(self) -> Words:
        barriers = Words("0") if self.capacity == sp.oo else Words("0 and at #1", self.capacity)
        return Words("The workload #1 is #2 reflected at #3.", workload(), self.process, barriers)

    def in_steady_words(self) -> Words:
        if self.is_mirrored:
            return super().in_steady_words()
        capacity = Words("") if self.capacity == sp.oo else Words(" and capacity #1", self.capacity)
        return Words(
            "Let #1 be the stationary workload of the queue with input #2#3.", workload(), self.process, capacity
        )

    @public
    def stationary(self) -> Distribution:
        """The law of the workload in steady state: P(Q ≤ x) = φ′(0)·W(x) and E exp(−α·Q) = α·φ′(0)/φ(α).

        With a capacity, P(Q ≤ x) = W(x)/W(K) for x ≤ K. For `-X` the law is exponential at the rate ψ(0), or with a
        capacity that of K minus the workload for `X`. Raises `UnstableError` if there is no steady state.

        >>> workload = ls.Queue(ls.MG1(1, ls.Exponential(2))).stationary()
        >>> workload.atom(0), workload.mean(), workload.sf(3)
        (1/2, 1/2, exp(-3)/2)
        """
        if self.upright.never_falls:
            self.require_stability()
            return Deterministic(0 if self.is_mirrored else self.capacity)
        if not self.is_mirrored:
            return Stationary(self)
        if self.capacity == sp.oo:
            return DualStationary(self)
        return Reversed(Stationary(Queue(self.upright, self.capacity)), self.capacity)

    @public
    def transient(self, time: Number | Distribution, start: Number = 0) -> Distribution:
        """The law of the workload at a fixed time, or at an independent phase-type epoch.

        With no capacity, at a time T that is exponential at the rate q:

            E exp(−α·Q(T)) = q/(q − φ(α))·(exp(−α·x) − α/ψ(q)·exp(−ψ(q)·x))
            the density at y for `-X` is ψ(q)·exp(−ψ(q)·y)·Z⁽q⁾(x) − q·W⁽q⁾(x − y)

        Other epochs follow from these by residues in q, and a fixed time by inversion.

        >>> queue = ls.Queue(ls.BrownianMotion(0, 2))
        >>> queue.transient(ls.Exponential(1), start=3).mean()
        exp(-3) + 3
        >>> queue.transient(4).mean()
        4/sqrt(pi)
        """
        time, start = epoch(time), self._start(start)
        if time == 0:
            return Deterministic(start)
        if self.is_mirrored and self.capacity != sp.oo:
            return Reversed(Transient(Queue(self.upright, self.capacity), time, self.capacity - start), self.capacity)
        return Transient(self, time, start)

    @public
    def joint_lst(self, alphas: Numbers, rates: Numbers, start: Number = 0) -> Expr:
        """E exp(−Σ αᵢ·Q(T₁ + … + Tᵢ)), with independent Tᵢ that are exponential at these rates, which may repeat.

        >>> ls.Queue(ls.BrownianMotion(-1, 2)).joint_lst(alphas=[1, 4], rates=[2, 6])
        54/245
        """
        rates = rates_of_epochs(rates)
        return joint.transform(self, one_for_each(alphas, "alphas", rates), rates, self._start(start))

    @public
    def joint_pdf(self, levels: Numbers, rates: Numbers, start: Number = 0) -> Expr:
        """The joint density of Q(T₁), Q(T₁ + T₂), … at the levels yᵢ, with Tᵢ exponential at the rates qᵢ.

        It is Π pᵢ(yᵢ), where pᵢ is the `pdf` of `transient(Exponential(qᵢ), start=yᵢ₋₁)` and y₀ is the start.

        >>> ls.Queue(ls.BrownianMotion(0, 2)).joint_pdf(levels=[1, 0], rates=[1, 4])
        2*exp(-3)
        """
        rates = rates_of_epochs(rates)
        points = one_for_each(levels, "levels", rates)
        starts = (start, *points[:-1])
        return sp.Mul(
            *(self.transient(Exponential(q), x).pdf(y) for q, x, y in zip(rates, starts, points, strict=True))
        )

    @public
    def start_transform(self, beta: Number, alpha: Number, time: Number | Distribution) -> Expr:
        """∫₀^∞ exp(−β·x)·E exp(−α·Q(time)) dx over the start x, for a queue with no capacity.

        At a time that is exponential at the rate q, it is q/(q − φ(α))·(1/(α + β) − α/(ψ(q)·(ψ(q) + β))).

        >>> ls.Queue(ls.BrownianMotion(0, 2)).start_transform(1, 2, ls.Exponential(1))
        2/9
        """
        if self.capacity != sp.oo:
            raise ParameterError(
                f"capacity is {self.capacity}, but start_transform runs over all levels. Leave the capacity out."
            )
        beta, alpha = positive(beta, "beta"), nonnegative(alpha, "alpha")
        facts = self.facts.plus(beta > 0, alpha >= 0)
        return finished(
            at_epoch(lambda q: kernel_of(self, q, sp.S.Zero).start_transform(beta, alpha), epoch(time), facts), facts
        )

    @public
    def tree(self, rates: Numbers, start: Number = 0, alphas: Numbers | None = None, at: Number | None = None) -> Tree:
        """The 2ⁿ terms of `joint_lst(alphas, rates, start)`, for a queue with no capacity.

        For `-X`, give `at` and no `alphas`: the terms are those of the density of Q(T₁ + … + Tₙ) there. The tree is a
        lazy sequence of terms, with `sum`, `collected`, `plot` and `tikz`.

        >>> tree = ls.Queue(ls.BrownianMotion(-1, 2)).tree([2, 6], alphas=[1, 4])
        >>> [term.expr for term in tree], tree.sum()
        ([3/98, -15/98, -6/35, 18/35], 54/245)
        """
        if self.capacity != sp.oo or self.upright.never_falls:
            raise ParameterError(
                "A tree needs a queue with no capacity whose input is not monotone. Use joint_lst or transient."
            )
        rates, start = rates_of_epochs(rates), self._start(start)
        if self.is_mirrored and at is not None and alphas is None:
            return DensityTree(self, rates, start, nonnegative(at, "at"))
        if not self.is_mirrored and alphas is not None and at is None:
            return TransformTree(self, rates, start, one_for_each(alphas, "alphas", rates))
        raise ParameterError("A tree needs `alphas` for an input X, or `at` for an input -X, and not both.")

    @public
    def mean_first_passage(self, level: Number, start: Number = 0) -> Expr:
        """The expected time until the workload is at or above the level a.

        For x < a ≤ K it is W(a − x)·W(a)/W′(a−) − ∫₀ᵃ⁻ˣ W, and for `-X` it is ∫ₓᵃ W.

        >>> ls.Queue(ls.BrownianMotion(0, 1)).mean_first_passage(3, start=1)
        8
        """
        level, start, X = nonnegative(level, "level"), self._start(start), self.upright
        if (start >= level) == sp.true:
            return sp.S.Zero
        if (level > self.capacity) == sp.true or (X.never_falls if self.is_mirrored else X.never_rises):
            return sp.oo
        time = (DualOccupation if self.is_mirrored else occupation)(X, level, start).total
        facts = self.facts.plus(level > 0, start >= 0)
        below = finished(sp.Piecewise((time, start < level), (0, True)), facts.plus(level <= self.capacity))
        if self.capacity == sp.oo or facts.holds(level <= self.capacity):
            return below
        return finished(sp.Piecewise((sp.oo, level > self.capacity), (below, True)), facts)

    @public
    def exit_position(self, level: Number, start: Number = 0) -> Distribution:
        """The law of the workload Y when it is first at or above the level a, before any cut at the capacity.

        For x < a, with Z(x, θ) = `X.Z(x, 0, theta)`:

            E exp(−α·(Y − a)) = Z(a − x, α) − W(a − x)·(α·Z(a, α) − φ(α)·W(a))/W′(a−)

        >>> ls.Queue(ls.MG1(1, ls.Exponential(2))).exit_position(3).mean()
        7/2
        """
        level, start = nonnegative(level, "level"), self._start(start)
        if self.facts.holds(start >= level):
            return Deterministic(start)
        require(
            level <= self.capacity, "level", level, f"at most the capacity, {self.capacity}, or it is never reached"
        )
        if self.upright.never_falls if self.is_mirrored else self.process.never_rises:
            raise ParameterError(f"{self.process} never rises, so the level {level} is never reached.")
        if self.is_mirrored or not self.process.has_jumps:
            return Deterministic(level)
        return ExitPosition(self, self.process, level, start)

    @public
    def two_sided_exit(self, start: Number, q: Number = 0) -> Expr:
        """E[exp(−q·τ); the input leaves (0, K) on its side without jumps], where τ is the time at which it leaves.

        For `X` that is at 0, and the value is W⁽q⁾(K − x)/W⁽q⁾(K). For `-X` it is at K, with W⁽q⁾(x)/W⁽q⁾(K).

        >>> ls.Queue(ls.BrownianMotion(0, 1), capacity=4).two_sided_exit(start=1)
        3/4
        """
        a, start, q = self._finite_capacity("two_sided_exit"), self._start(start), nonnegative(q, "q")
        distance = start if self.is_mirrored else a - start
        standard = solved(queue_track(Absorbing, Absorbing, is_mirrored=True), Pay(RATE, above=sp.S.One))
        words = Words(
            "Follow the distance of the input from the side that it can jump over, which starts at #1.", distance
        )
        with introduced_by(words):
            chance = standard.filled(self.upright, {LEVEL: a, START: distance, RATE: q})
        chance = DYNKIN.gives(
            "the discounted chance of an exit on the side without jumps", constant(letter("p")), chance
        )
        return finished(chance, self.facts.plus(q >= 0, start >= 0, start <= a))

    @public
    def resolvent(self, q: Number, start: Number = 0, killed: bool = False) -> Resolvent:
        """The measure ∫₀^∞ exp(−q·t)·P(Q(t) ∈ dy) dt, with `density(y)`, `cumulative(y)` and `mass()`.

        It is the law at an exponential time, divided by q. With `killed`, the time counts only until the workload
        first reaches the capacity, and the density is W⁽q⁾(K − x)·W⁽q⁾′(y)/W⁽q⁾′(K−) − W⁽q⁾(y − x) for 0 ≤ y < K.

        >>> time = ls.Queue(ls.BrownianMotion(0, 1), capacity=3).resolvent(0, killed=True)
        >>> time.density(1), time.mass()
        (4, 9)
        """
        start, X = self._start(start), self.upright
        if not killed:
            law = self.transient(Exponential(q := positive(q, "q")), start)
            return Resolvent(
                lambda y: law.open_pdf(y) / q, lambda y: law.open_cdf(y) / q, 1 / q, self.capacity, law.facts
            )
        a, q = self._finite_capacity("A killed resolvent"), nonnegative(q, "q")
        facts = self.facts.plus(q >= 0, start >= 0, start < a)
        time = (DualOccupation if self.is_mirrored else occupation)(X, a, start, q)
        return Resolvent(time.density, time.cumulative, time.total, a, facts)

    @public
    def loss_probability(self) -> Expr:
        """The chance that an arrival takes the workload strictly above the capacity: c·W′(K)/(λ·W(K)).

        It needs compound Poisson input. λ is the rate of its jumps, and c the speed between them.

        >>> ls.Queue(ls.MG1(1, ls.Exponential(1)), capacity=3).loss_probability()
        1/4
        """
        a, X = self._finite_capacity("loss_probability"), self.process
        if self.is_mirrored or not (X.paths.is_compound_poisson and X.has_jumps):
            raise ParameterError(f"loss_probability needs compound Poisson input, as in MG1, not {X}. Use loss_rate.")
        if X.never_falls:
            return sp.S.One
        # Arrivals pass the capacity as often as the workload would come down through it.
        chance = X.paths.speed * Stationary(self).open_pdf(a) / X.paths.jump_rate
        return finished(
            CROSSING.gives("the share of arrivals that overflow", constant(letter("P")), chance), self.facts
        )

    @public
    def loss_rate(self) -> Expr:
        """The work lost at the capacity per unit of time: 1/W(K) − φ′(0), and 1/W(K) for `-X`.

        >>> ls.Queue(ls.BrownianMotion(0, 1), capacity=3).loss_rate()
        1/6
        """
        a, X = self._finite_capacity("loss_rate"), self.upright
        if X.never_falls:
            return finished(sp.S.Zero if self.is_mirrored else -Exponent(X, 0, 1), self.facts)
        # The capacity of −X is the 0 of X.
        push = in_the_long_run(DAM, Pay(above=Y) if self.is_mirrored else Pay(below=-Y - LEVEL))
        rate = self._upright_view(lambda: push.rewritten(sp.expand_mul).filled(X, {LEVEL: a}))
        return finished(REGENERATION.gives("the rate of lost work", constant(letter("ell")), rate), self.facts)

    @public
    def cycle_moment(self, k: int) -> Expr:
        """E Cᵏ for k ≤ 4, with C the time from 0 to the capacity and back to 0. The mean is W(K)²/W′(K−).

        >>> dam = ls.Queue(ls.BrownianMotion(0, 1), capacity=3)
        >>> dam.cycle_moment(1), dam.cycle_moment(2)
        (18, 432)
        """
        a, X, k = self._finite_capacity("cycle_moment"), self.upright, whole(k, "k", 1)
        require(sp.S(k <= 4), "k", k, "at most 4")
        if X.never_falls or X.never_rises:
            return sp.oo

        def over_a_cycle(q: Expr) -> Expr:
            """The way down from the capacity is the way up of −X."""
            up, down = 1 - q * occupation(X, a, sp.S.Zero, q).total, DualOccupation(X, a, sp.S.Zero, q).discount
            label = Words("the transform of the length #1 of a cycle", letter("tau"))
            return MARKOV.gives(label, transform_of(letter("tau"), q), up * down)

        return finished(
            self._upright_view(lambda: moment_of(letter("tau"), over_a_cycle, k, self.facts, "q")), self.facts
        )

    @public
    def time_average_variance(self, f: Number | sp.Lambda) -> Expr:
        """The limit of Var(∫₀ᵗ f(Q(s)) ds)/t, for a `Lambda` f and a finite capacity.

        It is 2·∫₀^∞ Cov(f(Q(0)), f(Q(t))) dt in steady state.

        >>> from sympy import Lambda, symbols
        >>> y, K = symbols("y K", positive=True)
        >>> ls.Queue(ls.BrownianMotion(0, 1), capacity=K).time_average_variance(Lambda(y, y))
        K**4/30
        """
        a, X, f = self._finite_capacity("time_average_variance"), self.upright, function_of_workload(f, "f")
        if X.never_falls:
            return sp.S.Zero
        seen = (lambda y: f(a - y)) if self.is_mirrored else f
        law = Stationary(Queue(X, a))
        mean = finished(law.mean_of(seen), self.facts)

        def with_future(x: Expr) -> Expr:
            """The centred f at x, times a solution of its Poisson equation."""
            y = fresh("z", x, f, a, X)
            response = response_to_a_point(DAM).filled(X, {LEVEL: a, START: x, POINT: y})
            return (seen(x) - mean) * Integral(response * (seen(y) - mean), y, x, a)

        variance = 2 * law.mean_of(with_future)
        return finished(
            DYNKIN.gives("the variance, from the Poisson equation,", constant(letter("v")), variance), self.facts
        )

    @public
    def local_time_rate(self, x: Number) -> Expr:
        """The long-run occupation density at x, for a finite capacity: W′(x)/W(K), and W′(K − x)/W(K) for `-X`.

        At a kink it is the mean of both sides.

        >>> ls.Queue(ls.BrownianMotion(0, 1), capacity=3).local_time_rate(1)
        1/3
        """
        a, X, x = self._finite_capacity("local_time_rate"), self.upright, real(x, "x")
        if X.never_falls:
            raise ParameterError(f"{X} is monotone, so the workload comes to rest and has no occupation density.")
        y = a - x if self.is_mirrored else x
        point = sp.Dummy("y", real=True)
        with unrecorded():
            density = Stationary(Queue(X, a)).open_pdf(point)
        right, left = (side.xreplace({point: y}) for side in (density, from_left(density, point)))
        density = sp.Piecewise(
            (0, (y < 0) | (y > a)), (right, sp.Eq(y, 0)), (left, sp.Eq(y, a)), ((left + right) / 2, True)
        )
        label = Words("the density of the time at #1", x)
        return finished(REGENERATION.gives(label, value_of(letter("p"), x), density), self.facts)

    def _upright_view(self, compute: Callable[[], Expr]) -> Expr:
        """For a formula that is computed with the input X, also if this queue has −X."""
        return of_the_room(self.upright, self.capacity, compute) if self.is_mirrored else compute()

    def _start(self, start: Number) -> Expr:
        if type(start) is int and start == 0:
            return sp.S.Zero
        start = nonnegative(start, "start")
        require(start <= self.capacity, "start", start, f"at most the capacity, {self.capacity}")
        return start

    def _finite_capacity(self, method: str) -> Expr:
        if self.capacity == sp.oo:
            raise ParameterError(f"{method} needs a finite capacity. Give one, as in Queue(X, capacity=3).")
        return self.capacity
