"""Which of the recorded steps a derivation shows, and in which cases."""

from collections.abc import Iterator, Sequence

import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from levysym.algebra.facts import Facts
from levysym.algebra.inputs import open_conditions
from levysym.calculus.integral import Ranged
from levysym.calculus.quantity import Quantity, Spelling
from levysym.models.record import Letter, Step
from levysym.models.steps.forms import with_marks_for_names
from levysym.processes.forms import independent

MOST_FOLDED = 4

Branch = tuple[Expr, tuple[Boolean, ...]]


def needed_for(result: Expr, steps: Sequence[Step], facts: Facts) -> list[Step]:
    """The steps whose names lead to the result. If that has lost the names of all earlier steps, they are all kept."""
    steps = [step for step in steps if not facts.plus(*step.case).contradictory]
    needed, uses = set[Step](), _names_in(result, facts)
    while more := [step for step in steps if step not in needed and any(_is_about(step, use) for use in uses)]:
        needed.update(more)
        for step in more:
            uses |= _names_in(sp.Tuple(step.formula, *step.shown, *step.uses), facts.plus(*step.case))
    has_lost_them = not any(step.formula.has(Quantity) or step.uses or step.shown for step in needed)
    return [step for step in steps if step in needed or has_lost_them]


def _names_in(part: Basic, facts: Facts) -> set[Spelling]:
    """Those on the branches that can be reached."""
    if isinstance(part, Quantity):
        return _names_in(part.spelling, facts)
    inner = [value for value, _ in _branches(part, facts, ())] if isinstance(part, sp.Piecewise) else part.args
    return set[Spelling]([part] if isinstance(part, Spelling) else []).union(*(_names_in(arg, facts) for arg in inner))


def _is_about(step: Step, use: Spelling) -> bool:
    """A function is one thing at all its arguments, and with its derivatives."""
    name = step.subject.spelling
    if name.template.startswith(("#1", r"\lim")) and use.template.startswith("#1"):
        return name.parts[0] == use.parts[0]
    return name.template == use.template and name.atoms(Letter) == use.atoms(Letter)


def branches(formula: Expr, facts: Facts) -> list[Branch]:
    """Its cases that the facts leave open, each with all its conditions. Those with a number are left to the reader."""
    found = list(_branches(_folded(formula), facts, ()))
    return [(value, case) for value, case in found if not value.is_Number] or found


def _folded(formula: Expr) -> Expr:
    """With its few cases on the outside. Those inside a name stay there."""
    marked, names = with_marks_for_names(formula)
    if not 0 < len(marked.atoms(sp.Piecewise)) <= MOST_FOLDED or marked.has(Ranged):
        return formula
    return sp.piecewise_fold(marked).xreplace(names)


def _branches(formula: Expr, facts: Facts, case: tuple[Boolean, ...]) -> Iterator[Branch]:
    if not isinstance(formula, sp.Piecewise):
        yield formula, unsaid(case, facts)
        return
    for value, condition in formula.args:
        if not facts.plus(*case, condition).contradictory:
            yield from _branches(value, facts, (*case, condition))
        if facts.plus(*case).holds(condition):
            return
        case = (*case, sp.Not(condition).to_nnf(simplify=False) if condition.args else sp.false)


def unsaid(conditions: Sequence[Boolean], facts: Facts) -> tuple[Boolean, ...]:
    """The conditions that follow neither from the facts nor from each other."""
    kept = list(independent(_simplest(condition, facts) for condition in open_conditions(*conditions)))
    for condition in list(kept):
        if facts.plus(*(other for other in kept if other != condition)).holds(condition):
            kept.remove(condition)
    return tuple(kept)


def _simplest(condition: Boolean, facts: Facts) -> Basic:
    return (
        sp.Or(*(part for part in condition.args if facts.decide(part) is not False))
        if isinstance(condition, sp.Or)
        else condition
    )
