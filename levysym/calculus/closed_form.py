"""The pass that replaces nodes by closed forms wherever those exist."""

from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import NO_FACTS, Facts
from levysym.algebra.normal import by_cases, decided, is_zero, with_args
from levysym.algebra.series import coefficient
from levysym.algebra.tidy import tidy
from levysym.calculus.causal import Causal, RootSum
from levysym.calculus.integral import Integral, Ranged, with_our_nodes
from levysym.calculus.integration import integrated
from levysym.calculus.node import Guarded, Node, generics, unguarded
from levysym.calculus.quantity import stays_open
from levysym.numerics.precision import attempt
from levysym.numerics.scope import Scope

TRIAL_BITS = 200
SPARE_BITS = 100  # SymPy's own N makes up for this much cancellation


@lru_cache(maxsize=50_000)
def closed_form(expr: Any, facts: Facts = NO_FACTS) -> Any:
    """Write out every node that has a closed form under these facts."""
    if not isinstance(expr, (Expr, sp.Tuple)) or not expr.args or (isinstance(expr, Node) and expr.is_sealed):
        return expr
    if isinstance(expr, sp.Piecewise):
        return by_cases(expr, facts, closed_form)
    if isinstance(expr, Integral) and not generics(expr):
        return _closed_integral(expr, facts)
    if isinstance(expr, Ranged):
        node = with_args(
            expr, [closed_form(expr.body, expr.within(facts)), *(closed_form(a, facts) for a in expr.args[1:])]
        )
    else:
        node = with_args(expr, [closed_form(arg, facts) for arg in expr.args])
    if isinstance(node, sp.exp) and node.has(sp.log):
        return _with_powers(node.exp)
    if not isinstance(node, Node):
        return decided(node, facts)
    step = node.closed(facts)
    # What a causal function closes to is final, unless it is only another name for the function.
    final = isinstance(node, Causal) and not (isinstance(step, Causal) and not isinstance(step, RootSum))
    return step if final or step == node else closed_form(step, facts)


def _with_powers(exponent: Expr) -> Expr:
    """exp(exponent), with b**c for each exp(c·log b)."""
    powers, rest = sp.S.One, sp.S.Zero
    for term in sp.Add.make_args(sp.expand_mul(exponent, deep=False)):
        logs = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.log)]
        if len(logs) == 1:
            powers *= logs[0].args[0] ** (term / logs[0])
        else:
            rest += term
    return sp.exp(exponent) if powers == 1 else powers * sp.exp(rest)


def _closed_integral(node: Integral, facts: Facts) -> Expr:
    limited = Integral(node.body, node.variable, closed_form(node.low, facts), closed_form(node.high, facts))
    if not isinstance(limited, Integral):
        return limited
    result = integrated(limited, facts)
    if result is not None:
        return closed_form(result, facts)
    rest = limited.with_arg(0, closed_form(limited.body, limited.within(facts)))
    result = integrated(rest, facts) if isinstance(rest, Integral) and rest != limited else None
    return rest if result is None else closed_form(result, facts)


def vanishes(expr: Expr, facts: Facts = NO_FACTS) -> bool:
    return is_zero(closed_form(expr, facts), facts)


def limit_at(expr: Expr, variable: sp.Symbol, point: Expr, facts: Facts, power: int = 0) -> Expr:
    """A Laurent coefficient of a formula with nodes; for power 0, its value at a removable singularity."""
    return coefficient(unguarded(expr), variable, point, power, lambda term: vanishes(term, facts))


def finished(expr: Expr, facts: Facts = NO_FACTS) -> Expr:
    """A formula as users get it: closed, tidy, and safe under SymPy's `N`."""
    if stays_open(expr):
        return expr
    result = closed_form(with_our_nodes(unguarded(expr)), facts)
    if result.is_Add and (infinite := [term for term in result.args if term.has(sp.oo, -sp.oo)]) in ([sp.oo], [-sp.oo]):
        return infinite[0]  # SymPy does not know that a node is finite
    return result if generics(result) else guarded(tidy(result, facts))


def guarded(result: Expr) -> Expr:
    """The formula, wrapped if SymPy's own evaluation could lose its digits."""
    if generics(result):
        return result
    if result.has(Node):
        return Guarded(result)
    if result.is_number and not result.is_Atom and result.is_finite is not False:
        ball = attempt(lambda: Scope()(result), TRIAL_BITS)
        if ball.rel_accuracy_bits() < TRIAL_BITS - SPARE_BITS or result.has(sp.LambertW, sp.erfc, sp.erf):
            return sp.S.Zero if is_zero(result) else Guarded(result)
    return result
