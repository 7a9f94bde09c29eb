"""Whether a process is in the Cramér case."""

import sympy as sp
from sympy import Expr

from levysym.algebra.fractions import is_rational
from levysym.calculus.causal import S
from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import generics
from levysym.errors import ParameterError
from levysym.numerics.precision import attempt
from levysym.numerics.scope import Scope
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent


def has_decay_rate(process: LevyProcess, q: Expr) -> bool:
    """Whether φ(−γ) = q has a root γ > 0 (the Cramér case). A generic process is taken to have one."""
    if generics(process):
        return True
    if process.never_rises:
        return False
    phi, edge = Exponent(process, S, 0), closed_form(process.decay, process.facts)
    if edge == 0 or edge == sp.oo or is_rational(phi, S):
        return edge != 0
    excess = closed_form(Exponent(process, -edge, 0), process.facts) - q
    if excess.has(sp.zoo, sp.oo, -sp.oo, sp.nan) or (
        excess.is_number and not attempt(lambda: Scope()(excess), 300).is_finite()
    ):
        return True
    answer = process.facts.plus(q >= 0).decide(excess > 0)
    if answer is None or excess == 0:
        raise ParameterError(
            f"The kind of tail depends on the sign of φ(−{edge}) − q = {excess}, which is 0 or not known."
        )
    return answer
