"""When the solution of the level-crossing equation has a finite mass, and finite moments."""

from functools import lru_cache

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import Facts
from levysym.calculus.closed_form import closed_form
from levysym.calculus.limits.signs import holds
from levysym.calculus.node import Node, generics, unguarded
from levysym.distributions.base import Distribution
from levysym.distributions.named import Lomax
from levysym.models.model import positive_condition
from levysym.models.restricted.equation import CrossingEquation, varies

X = sp.Dummy("x", positive=True)  # a high workload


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
    if queue.sojourn_patience is not None or equation.nobody_joins:
        return sp.true
    if queue.service.mean() == sp.oo and not varies(queue.speed):
        return sp.false
    if equation.last_joining != sp.oo:
        return sp.true
    load = _load_at_infinity(equation)
    exactly_known = not (varies(queue.speed) or varies(queue.join))
    return sp.true if load is None or (load == 1 and not exactly_known) else positive_condition(1 - load)


@lru_cache(maxsize=500)
def _load_at_infinity(equation: CrossingEquation) -> Expr | None:
    queue = equation.queue
    rate = _limit(_far_out(equation.entering(X) / queue.speed(X), queue.facts), queue.facts)
    return rate if rate is None or rate == 0 else rate * queue.service.mean()


@lru_cache(maxsize=500)
def _comes_down(equation: CrossingEquation, jump: Distribution | None, k: int) -> Boolean:
    """Whether ∫ xᵏ·P(jump > x)/speed(x) dx converges at infinity. It is taken to, where that is not known."""
    if jump is None or jump.highest != sp.oo or generics(jump):
        return sp.true
    facts = equation.queue.facts
    speed = _far_out(equation.queue.speed(X), facts)
    power = _limit(sp.log(speed) / sp.log(X), facts) if speed.has(X, sp.nan) else sp.S.Zero
    if power is None or power.is_infinite:
        return sp.true
    factor = _limit(speed / X**power, facts)
    is_bounded_by_power = not speed.has(X) or (factor is not None and not factor.is_infinite)
    order = k + 1 - power
    if isinstance(jump, Lomax):
        return jump.shape > order if is_bounded_by_power else jump.shape >= order
    if not (is_bounded_by_power and order.is_number and order >= 1):
        return sp.true
    moment = unguarded(jump.moment(sp.floor(order)))
    cases = moment.args if isinstance(moment, sp.Piecewise) else [(moment, sp.true)]
    return sp.Or(*(condition for value, condition in cases if value != sp.oo))


def _far_out(formula: Expr, facts: Facts) -> Expr:
    """The formula with the cases that hold at high workloads, and NaN where that is not known."""
    return closed_form(formula, facts).replace(
        sp.Piecewise, lambda *pairs: next((v for v, c in pairs if c.subs(X, sp.oo) == sp.true), sp.nan)
    )


def _limit(formula: Expr, facts: Facts) -> Expr | None:
    if formula.has(Node, sp.nan, AppliedUndef):
        return None
    signed = {p: sp.Dummy(positive=True) for p in formula.free_symbols - {X} if facts.positive(p)}
    try:
        limit = sp.limit(formula.xreplace(signed), X, sp.oo).xreplace({new: old for old, new in signed.items()})
    except NotImplementedError:  # SymPy's way to say that the limit depends on a symbol's sign
        return None
    return None if limit.has(sp.Limit, sp.AccumBounds, sp.sign, sp.nan) else limit
