"""When the solution of the level-crossing equation has a finite mass, and finite moments."""

from functools import lru_cache

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from levysym.calculus.limits.signs import holds
from levysym.calculus.node import generics, unguarded
from levysym.distributions.base import Distribution
from levysym.distributions.named import Lomax
from levysym.models.model import positive_condition
from levysym.models.restricted.equation import CrossingEquation, varies
from levysym.models.restricted.far_out import X, far_out, limit_of
from levysym.models.restricted.overload import is_entered, overload


def stability(equation: CrossingEquation) -> Boolean:
    if equation.queue.capacity != sp.oo:
        return sp.true
    return _jobs_are_cleared(equation) & _comes_down(equation, equation.vacations, 0)


def instability(equation: CrossingEquation) -> str:
    if holds(_comes_down(equation, equation.vacations, 0), equation.queue.facts) is False:
        return (
            f"vacations is {equation.vacations}, which takes an infinite mean time to work off, so there is no "
            "steady state. Take a lighter tail or give a capacity."
        )
    if reason := _hidden_overload(equation):
        return f"{reason}, so there is no steady state. Raise the speed, lower join or give a capacity."
    if _is_swamped(equation) and (equation.last_joining != sp.oo or _load_at_infinity(equation) != sp.oo):
        return (
            f"service is {equation.queue.service}, which takes an infinite mean time to work off, so there is no "
            "steady state. Take a lighter tail or give a capacity."
        )
    load = "infinite" if equation.last_joining != sp.oo else _load_at_infinity(equation)
    return (
        f"The load at high workloads is {load}, which is not below 1, so there is no steady state. "
        "Raise the speed, lower join or give a capacity."
    )


def may_have_moment(equation: CrossingEquation, k: int) -> Boolean:
    """Where this fails, single jumps make the k-th moment infinite."""
    queue = equation.queue
    if queue.capacity != sp.oo:
        return sp.true
    jobs = None if equation.nobody_joins or queue.sojourn_patience is not None else queue.service
    return _comes_down(equation, equation.vacations, k) & _comes_down(equation, jobs, k)


def _jobs_are_cleared(equation: CrossingEquation) -> Boolean:
    queue = equation.queue
    stays_empty = equation.has_atom and queue.join(0) == 0
    if queue.sojourn_patience is not None or equation.nobody_joins or stays_empty:
        return sp.true
    if queue.service.mean() == sp.oo and not varies(queue.speed):
        return sp.false
    if _is_swamped(equation) or _hidden_overload(equation):
        return sp.false
    if equation.last_joining != sp.oo:
        return sp.true
    load = _load_at_infinity(equation)
    exactly_known = not (varies(queue.speed) or varies(queue.join))
    return sp.true if load is None or (load == 1 and not exactly_known) else positive_condition(1 - load)


@lru_cache(maxsize=500)
def _is_swamped(equation: CrossingEquation) -> bool:
    """Whether a single job takes an infinite mean time to work off."""
    service = equation.queue.service
    return service.mean() == sp.oo and _comes_down(equation, service, 0) == sp.false and is_entered(equation)


@lru_cache(maxsize=500)
def _hidden_overload(equation: CrossingEquation) -> str | None:
    """What the limit of the load does not show."""
    queue = equation.queue
    if equation.last_joining != sp.oo or queue.sojourn_patience is not None or generics(queue):
        return None
    return (
        overload(equation)
        if (varies(queue.speed) or varies(queue.join)) and _load_at_infinity(equation) in (None, 1)
        else None
    )


@lru_cache(maxsize=500)
def _load_at_infinity(equation: CrossingEquation) -> Expr | None:
    queue = equation.queue
    rate = limit_of(far_out(equation.entering(X) / queue.speed(X), queue.facts), queue.facts)
    return rate if rate is None or rate == 0 else rate * queue.service.mean()


@lru_cache(maxsize=500)
def _comes_down(equation: CrossingEquation, jump: Distribution | None, k: int) -> Boolean:
    """Whether ∫ xᵏ·P(jump > x)/speed(x) dx converges at infinity. It is taken to, where that is not known."""
    if jump is None or jump.highest != sp.oo or generics(jump):
        return sp.true
    facts = equation.queue.facts
    speed = far_out(equation.queue.speed(X), facts)
    power = limit_of(sp.log(speed) / sp.log(X), facts) if speed.has(X, sp.nan) else sp.S.Zero
    if power is None or power.is_infinite:
        return sp.true
    factor = limit_of(speed / X**power, facts)
    is_bounded_by_power = not speed.has(X) or (factor is not None and not factor.is_infinite)
    order = k + 1 - power
    if isinstance(jump, Lomax):
        return jump.shape > order if is_bounded_by_power else jump.shape >= order
    if not (is_bounded_by_power and order.is_number and order >= 1):
        return sp.true
    moment = unguarded(jump.moment(sp.floor(order)))
    cases = moment.args if isinstance(moment, sp.Piecewise) else [(moment, sp.true)]
    return sp.Or(*(condition for value, condition in cases if value != sp.oo))
