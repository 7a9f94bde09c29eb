"""What Jupyter shows of a short form, a model or a law: the mathematics, the names, and the conditions."""

from collections.abc import Sequence
from typing import TypeGuard

import sympy as sp
from sympy.logic.boolalg import Boolean

from levysym.algebra.work import budgeted
from levysym.calculus.node import Guarded, Input, Node
from levysym.distributions.base import Distribution
from levysym.distributions.nodes import Transform
from levysym.distributions.phase_type import Exponential
from levysym.errors import LevySymError
from levysym.models.model import SteadyLaw
from levysym.models.queue.transient import Transient
from levysym.processes.exponent import DecayRate, Exponent, RightInverse
from levysym.processes.forms import independent
from levysym.processes.scale import ScaleW, ScaleZ
from levysym.short.abbreviation import Abbreviation, abbreviate
from levysym.short.letters import spellings, unused
from levysym.short.trees import operations
from levysym.tex.writer import latex

FAMILIAR = (Guarded, Exponent, RightInverse, DecayRate, ScaleW, ScaleZ, Transform)
WIDTH = 100
WORK = 2000  # for the transform of a law
LARGEST_TRANSFORM, ONE_LINE = 600, 45  # in operations


def displayed(thing: Abbreviation | Input) -> str:
    if isinstance(thing, Abbreviation):
        rows = [latex(thing, width=WIDTH)]
    else:
        rows = [latex(thing), *(_transform(thing) if _has_a_plain_transform(thing) else ())]
    rows += _given(independent(thing.conditions))
    if len(rows) == 1:
        return rf"$\displaystyle {rows[0]}$"
    body = r" \\ ".join(f"& {row}" for row in rows)
    return rf"$\displaystyle \begin{{aligned}} {body} \end{{aligned}}$"


def _given(conditions: Sequence[Boolean]) -> list[str]:
    listed = r",\ ".join(latex(_without_a_difference(condition)) for condition in conditions)
    return [rf"\text{{given }}{listed}"] if conditions else []


def _without_a_difference(condition: Boolean) -> Boolean:
    """λ/μ < 1 for 1 − λ/μ > 0."""
    if not isinstance(condition, (sp.Gt, sp.Ge)) or condition.rhs != 0:
        return condition
    taken = sp.Add(*(-term for term in sp.Add.make_args(condition.lhs) if term.could_extract_minus_sign()))
    return condition if taken == 0 else condition.func(condition.lhs + taken, taken, evaluate=False).reversed


def _has_a_plain_transform(thing: Input) -> TypeGuard[Distribution]:
    """At any other time it takes an inversion."""
    return isinstance(thing, SteadyLaw) or (isinstance(thing, Transient) and isinstance(thing.time, Exponential))


def _transform(law: Distribution) -> list[str]:
    """It is left out if it is long, has no closed form, or is slow to find."""
    taken = spellings([law])
    alpha, variable = sp.Symbol(unused("alpha s u", taken), positive=True), sp.Symbol(unused("V Y U", taken))
    try:
        transform = budgeted(WORK, lambda: law.lst(alpha), None)
        if transform is None or operations(transform) > LARGEST_TRANSFORM or not _is_familiar(transform):
            return []
        short = abbreviate(transform, law)
    except LevySymError:
        return []
    return [rf"\mathrm{{E}}\,{latex(sp.exp(-alpha * variable))}={latex(short)}"] if _is_short(short) else []


def _is_familiar(formula: sp.Expr) -> bool:
    return all(isinstance(node, FAMILIAR) for node in formula.atoms(Node))


def _is_short(abbreviation: Abbreviation) -> bool:
    form, names = abbreviation
    return sum(map(operations, (form, *names.values()))) <= ONE_LINE
