"""Reasons why a queue in numbers has no steady state, where its load at high workloads has no limit, or the limit 1.

For the load ℓ(x), the rate h(x) at which the workload comes down through x solves h = Bₑ ⋆ (ℓ·h), where Bₑ is the
density of the residual service time. Each rule shows that h does not fall fast enough for a finite mass.
"""

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.integral import Integral
from levysym.calculus.limits.signs import ball_of, has_value
from levysym.models.restricted.equation import NEAR_ZERO, CrossingEquation
from levysym.models.restricted.far_out import X, far_out, is_wavy, limit_of, lower_bound, settled

SWITCHES = (sp.Piecewise, sp.Max, sp.Min, sp.Abs, sp.sign, sp.Heaviside, sp.floor, sp.ceiling)


def is_entered(equation: CrossingEquation) -> bool:
    """Whether jobs of any size are known to join a queue that is empty, or nearly so."""
    queue = equation.queue
    if queue.sojourn_patience is not None or equation.nobody_joins:
        return False
    chances = (closed_form(equation.willing(level), queue.facts) for level in (sp.S.Zero, NEAR_ZERO))
    return all(chance.is_number and ball_of(chance).real > 0 for chance in chances)


def overload(equation: CrossingEquation) -> str | None:
    """The start of a sentence that says why, or None if no rule applies."""
    queue = equation.queue
    if queue.free_symbols or queue.has(AppliedUndef) or equation.last_joining != sp.oo or not is_entered(equation):
        return None
    if queue.service.highest != sp.oo and queue.join.expr.has(*SWITCHES):
        return None  # a stretch in which nobody joins may be too long for a job to cross
    if not has_value(mean := queue.service.mean()):
        return None
    load = far_out(equation.entering(X) / queue.speed(X), queue.facts) * mean
    if limit_of(load, queue.facts) == 1:
        return _by_its_approach(equation, load)
    return _by_its_waves(equation, settled(load)) if is_wavy(load) else None


def _by_its_waves(equation: CrossingEquation, load: Expr) -> str | None:
    """By Jensen's inequality log h grows if log ℓ has a positive mean. For exponential service, h′ = μ·(ℓ − 1)·h."""
    service, lowest = equation.queue.service, lower_bound(load)
    if lowest > 1:
        return "The load at high workloads stays above 1"
    if not lowest > 0 or not has_value(service.moment(2)) or not (period := _period(load)):
        return None
    is_exponential = (inverse := sp.expand(1 / service.transform)).is_polynomial(S) and sp.degree(inverse, S) == 1
    in_floors = load.replace(sp.frac, lambda z: z - sp.floor(z))
    growth = Integral(in_floors - 1 if is_exponential else sp.log(in_floors), X, 0, period)
    return "The load at high workloads is above 1 on average" if ball_of(growth).real > 0 else None


def _period(load: Expr) -> Expr | None:
    """The least common multiple of those of its waves, if their phases are linear."""
    waves = [wave for wave in sp.ordered(load.atoms(sp.sin, sp.cos, sp.frac)) if wave.has(X)]
    periods = [(1 if isinstance(wave, sp.frac) else 2 * sp.pi) / abs(wave.args[0].diff(X)) for wave in waves]
    ratios = [period / periods[0] for period in periods]
    if not periods or periods[0].has(X) or not all(ratio.is_Rational for ratio in ratios):
        return None
    return periods[0] * sp.ilcm(1, *(ratio.p for ratio in ratios))


def _by_its_approach(equation: CrossingEquation, load: Expr) -> str | None:
    """Lamperti's criterion. If ℓ tends to 1, then h′/h tends to (ℓ − 1)/E Bₑ, so h is a power of x."""
    queue, facts = equation.queue, equation.queue.facts
    if not has_value(queue.service.moment(3)):
        return None
    approach = limit_of(X * (load - 1), facts)
    if approach is None or approach == -sp.oo:
        return None
    # The density is h/speed, and the speed is at most about the rate of the work that arrives.
    fall = limit_of(sp.log(far_out(queue.speed(X), facts)) / sp.log(X), facts)
    power = approach * 2 * queue.service.mean() / queue.service.moment(2) - (fall if fall and fall.is_finite else 0)
    is_unstable = approach == sp.oo or ball_of(power + 1).real > 0
    return "The load at high workloads tends to 1, and is not below it for long enough" if is_unstable else None
