"""One operator turns a quantity F(q) at an exponential time into the same quantity at any other time.

F(q)/q is its Laplace transform in time. A phase-type epoch takes residues of that, and a fixed time its inverse.
"""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import sympy as sp
from flint import acb, ctx
from sympy import Expr
from sympy.printing.str import StrPrinter

from levysym.algebra.facts import Facts
from levysym.algebra.fractions import is_rational, partial_fractions, pole_factors
from levysym.algebra.inputs import Number, nonnegative
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form, limit_at
from levysym.calculus.limits.expansion import Expansion
from levysym.calculus.limits.series import ONE, Series, Size, T
from levysym.calculus.limits.signs import no_rule, sign
from levysym.calculus.node import Node, argument, fresh, generics, unguarded
from levysym.calculus.poles import poles_of
from levysym.calculus.quantity import Quantity, Spelling, Words
from levysym.calculus.square_root import inverse_in_square_root
from levysym.distributions.base import Distribution
from levysym.distributions.foreign import distribution
from levysym.distributions.named import Deterministic
from levysym.distributions.phase_type import Exponential
from levysym.errors import ParameterError
from levysym.models.identities import IN_TIME
from levysym.models.record import Letter, at_values, found, is_recording, letter, named
from levysym.models.symbols import (
    value_of,
)
from levysym.models.times.growth import sampled
from levysym.models.times.rippled_inverse import inverse_with_ripples
from levysym.models.times.ripples import heights_in_time
from levysym.numerics.functions import Value
from levysym.numerics.scope import Scope
from levysym.numerics.series import residue_sum
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import RightInverse
from levysym.processes.scale import ScaleW, ScaleZ

MOST_WRITTEN_PHASES = 4
MOST_WRITTEN_SYMBOLIC_RATES = 6
MOST_TERMS_IN_TIME = 16_000
Epoch: TypeAlias = Expr | Distribution


def epoch(time: Number | Distribution) -> Epoch:
    """A time as a number or formula, or as a phase-type distribution."""
    law = distribution(time, "time", numbers=True)
    if isinstance(law, Deterministic):
        return nonnegative(law.value, "time")
    if generics(law) or not is_rational(law.transform, S):
        raise ParameterError(f"time is {law}, but a random time must be of phase type, such as Erlang or Coxian.")
    return law


def at_epoch(quantity: Callable[[Expr], Expr], time: Epoch, facts: Facts) -> Expr:
    q = fresh("q", time, complex=True)
    if not is_recording():
        return _from_transform(quantity(q) / q, q, time, facts)
    if isinstance(time, Exponential):
        return at_values({q: time.rate}, lambda: quantity(q))
    rate = sp.Dummy("q", dummy_index=1, positive=True)
    at_rate = quantity(rate)
    value = _from_transform(unguarded(at_rate).xreplace({rate: q}) / q, q, time, facts)
    when = time if isinstance(time, Expr) else letter("tau", time)
    epochs = [own for own in at_rate.spelling.atoms(Letter) if own.name == "T"] if isinstance(at_rate, Quantity) else []
    name = at_rate.spelling.xreplace({epochs[0]: when}) if len(epochs) == 1 else value_of(letter("g", value), when)
    if isinstance(time, Expr):
        inverse = named(Spelling(r"\mathcal{L}_{#1}^{-1}\left[#2\right](#3)", rate, at_rate / rate, time), value)
        sentence = Words("Divided by #1, this is a Laplace transform in time. So", rate)
        return IN_TIME.gives("the value at a fixed time", name, inverse, sentence)
    sentence = Words(
        "The transform of the epoch #1 is rational, so its density is a sum of exponential ones and their derivatives "
        "in the rate. The same sum of #2 is",
        *(when, at_rate),
    )
    return found(Words("the value at the epoch"), name, value, IN_TIME.name, sentence, uses=(sp.Tuple(at_rate),))


def _from_transform(transform: Expr, q: sp.Symbol, time: Epoch, facts: Facts) -> Expr:
    if isinstance(time, Expr):
        return AtTime(transform, q, time)
    factors = pole_factors(time.transform, S)
    distinct_symbols = time.free_symbols and all(order == 1 for _, order in factors)
    most = MOST_WRITTEN_SYMBOLIC_RATES if distinct_symbols else MOST_WRITTEN_PHASES
    if sum(order for _, order in factors) > most or any(len(factor) > 2 for factor, _ in factors):
        return AtEpoch(transform, q, time)
    facts = facts.plus(*time.conditions)
    poles = partial_fractions(time.transform, S, facts).poles
    return sp.Add(*(w * (-1) ** (n - 1) * limit_at(transform, q, -root, facts, n - 1) for root, n, w in poles))


class InTime(Node):
    """A node with arguments (transform in time, its variable, time)."""

    bound = (1,)
    transform, variable, time = argument(0), argument(1), argument(2)

    def __new__(cls, transform: Expr, variable: sp.Symbol, *more: sp.Basic | bool) -> Expr:
        constant = transform * variable
        return constant if variable not in constant.free_symbols else super().__new__(cls, transform, variable, *more)

    def derivative_in_parameter(self, symbol: sp.Symbol) -> Expr:
        if any(symbol in arg.free_symbols for arg in self.args[2:]):
            return super().derivative_in_parameter(symbol)
        return self.with_arg(0, self.transform.diff(symbol))

    def _sympystr(self, printer: StrPrinter) -> str:
        return f"{type(self).__name__}({', '.join(map(printer.doprint, self.args))})"


class AtEpoch(InTime):
    """−Σ Res transform(q)·E exp(q·T), over the poles of the second factor."""

    def ball(self, scope: Scope) -> Value:
        in_time, lst = scope.function(self.transform, self.variable), scope.function(self.time.transform, S)
        with ctx.extraprec(ctx.prec):
            poles = [(-pole, order) for pole, order in poles_of(self.time.transform, scope)]
        return -residue_sum(lambda q: in_time(q) * lst(-q), poles)


class AtTime(InTime):
    """The inverse Laplace transform at a fixed time."""

    def closed(self, facts: Facts) -> Expr:
        roots = [psi for psi in self.transform.atoms(RightInverse) if psi.q == self.variable and not generics(psi)]
        if len(roots) != 1 or not roots[0].process.open_exponent(S).is_polynomial(S):
            return self
        q = sp.Dummy("q", positive=True)
        transform = closed_form(self.transform.xreplace({self.variable: q}), facts)
        form = inverse_in_square_root(transform, q, self.time, facts.plus(self.time > 0))
        return self if form is None else form

    @property
    def driving_processes(self) -> list[LevyProcess]:
        nodes = self.transform.atoms(RightInverse, ScaleW, ScaleZ)
        return list(sp.ordered({node.process for node in nodes if node.q == self.variable}))

    def ball(self, scope: Scope) -> Value:
        return inverse_in_time(sampled(self.transform, self.variable, scope), self.time, scope, self.driving_processes)

    def divisors(self) -> Iterable[Expr]:
        return [self.time]

    def expanded(self, near: Expansion) -> Series:
        """The initial and final value theorems: in the long run a workload settles, or grows as a power."""
        end = near.limit(self.time)
        if T in self.transform.free_symbols or end not in (0, sp.oo):
            raise no_rule(self)
        rate = T if end == sp.oo else 1 / T
        series = near.of(closed_form((self.transform * self.variable).xreplace({self.variable: rate}), near.facts))
        if series.bound is None or near.compare(series.bound, ONE) < 0:
            return Series((), ONE.little_o)
        size, weight, _ = near.factored(series)
        if size != Size(size.power) or sign(size.power, near.facts) > 0 or (end == 0 and size != ONE):
            raise no_rule(self)
        lead, factor, _ = near.factored(near.of(self.time**-size.power))
        return Series(((lead, weight * factor / sp.gamma(1 - size.power)),), lead.little_o)


def inverse_in_time(
    in_time: Callable[[acb], acb], time: Expr, scope: Scope, processes: Iterable[LevyProcess] = ()
) -> acb:
    """The jumps of these processes may give the inverse a ripple, which is then added or refused."""
    with ctx.extraprec(ctx.prec):
        t = scope(time)
    real = in_time(acb(1.234375) / t.real.mid()).imag.contains(0)
    heights = (height for X in processes for height in heights_in_time(X, t.real, scope))
    return inverse_with_ripples(in_time, t, real, heights, MOST_TERMS_IN_TIME)
