"""From a claim to its verdict."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import sympy as sp

from levysym.algebra.inputs import positive
from levysym.checking.prover import Prover
from levysym.checking.refuter import Counterexample, Refuter
from levysym.checking.repairs import repair
from levysym.checking.statement import Statement
from levysym.checking.timing import within
from levysym.checking.verdict import Verdict

SECONDS = 30
FEWEST_POINTS = 6
FEWEST_CASES = 3
SHOWN_DIGITS = (6, 12, 18, 30, 60)
Show = Callable[[Any], str]


def verify(lhs: Any, rhs: Any, given: Any = (), *, seconds: Any = SECONDS, repairs: bool = True) -> Verdict:
    """Decide whether two formulas are equal wherever both are defined and the conditions hold.

    Symbols are real unless they say otherwise. After `seconds` the verdict is "undecided".

    >>> import sympy as sp
    >>> lam, mu = sp.symbols("lam mu", positive=True)
    >>> verify(sp.sqrt((mu - lam) ** 2), mu - lam, given=[lam < mu]).status
    'proved'
    >>> verify(sp.sqrt((mu - lam) ** 2), mu - lam).status
    'refuted'
    """
    return judged(Statement.of(lhs, rhs, given), float(positive(seconds, "seconds")), repairs)


def judged(statement: Statement, seconds: float = SECONDS, repairs: bool = True, show: Show = str) -> Verdict:
    refuter = Refuter(statement)
    outcome: Verdict | Counterexample
    late: Verdict | Counterexample = Verdict("undecided", f"no verdict within the time limit of {seconds:g} seconds")
    try:
        outcome = within(seconds, lambda: _decided(statement, refuter), late)
    except RecursionError:  # SymPy's Piecewise can rewrite a condition for ever
        outcome = Verdict("undecided", "the formula is too deeply nested for SymPy")
    if isinstance(outcome, Counterexample):
        outcome = _refutation(statement, refuter, outcome, seconds, repairs, show)
    return replace(outcome, lhs=statement.lhs, rhs=statement.rhs)


def _decided(statement: Statement, refuter: Refuter) -> Verdict | Counterexample:
    if found := refuter.quick() or (None if refuter.agreements else refuter.division_by_zero()):
        return found
    steps = Prover().proof(statement)
    if steps is None or not refuter.feasible:
        if found := refuter.thorough():
            return found
        if not refuter.feasible and statement.facts.conditions:
            return Verdict(
                "undecided", "no point was found that satisfies the conditions; they may contradict each other"
            )
    if steps is not None:
        return Verdict("proved", "; ".join(steps), steps=steps)
    if refuter.one_sided is not None:
        where = f" at {assignment_text(refuter.one_sided)}" if refuter.one_sided else ""
        return Verdict(
            "undecided",
            f"only one side could be evaluated{where}; "
            "the other may converge slowly, or only under a condition that is missing from given",
        )
    needed = FEWEST_POINTS if statement.symbols or statement.unknowns else 1
    if refuter.agreements < min(needed, 2 if _few_points(statement) else needed) or (
        statement.unknowns and len(refuter.agreeing_cases) < FEWEST_CASES
    ):
        return Verdict("undecided", f"no proof, and both sides could be evaluated at only {refuter.agreements} points")
    inputs = f", over {len(refuter.agreeing_cases)} choices of the generic inputs" if statement.unknowns else ""
    points = f"{refuter.agreements} point{'s' * (refuter.agreements != 1)}"
    return Verdict(
        "supported", f"no proof, but the sides agree to at least {refuter.digits} digits at {points}{inputs}"
    )


def _few_points(statement: Statement) -> bool:
    return not statement.unknowns and all(symbol.is_integer for symbol in statement.symbols)


def assignment_text(assignment: dict[Any, Any], show: Show = str) -> str:
    def entry(unknown: Any, value: Any) -> str:
        if hasattr(unknown, "right_inverse"):
            return f"X{'_' * bool(unknown.args[0].name)}{unknown.args[0].name} = {value}"
        if isinstance(unknown, type):
            return f"{show(unknown(*value.variables))} = {show(value.expr)}"
        return f"{unknown.args[0].name if hasattr(unknown, 'lst') else show(unknown)} = {value}"

    return ", ".join(entry(*pair) for pair in assignment.items())


def _refutation(
    statement: Statement, refuter: Refuter, found: Counterexample, seconds: float, repairs: bool, show: Show
) -> Verdict:
    """The verdict stands already. What follows only makes it more useful, each part in a share of the time."""
    found = within(seconds / 6, lambda: refuter.simplest(found), found)
    where = f"at {assignment_text(found.assignment, show)} " if found.assignment else ""
    evidence = where + _contrast(*found.values)
    if only := within(seconds / 6, lambda: refuter.failing_class(found), None):
        evidence += f"; of the processes tried, it fails only for {only}"
    edit = within(seconds / 3, lambda: repair(statement, found, _holds), None) if repairs else None
    text = f"holds if {edit.described(show)}" if edit else None
    return Verdict(
        "refuted",
        f"{evidence}; {text}" if text else evidence,
        counterexample=found.assignment,
        values=found.values,
        repair=text,
        repaired=edit and edit.result,
    )


def _holds(statement: Statement) -> bool:
    outcome = _decided(statement, Refuter(statement))
    return isinstance(outcome, Verdict) and bool(outcome)


def _contrast(left: Any, right: Any) -> str:
    """Both values to six digits, or as many as it takes to tell the two apart."""
    for digits in SHOWN_DIGITS:
        first, second = ("a division by 0" if value == sp.zoo else str(value.n(digits)) for value in (left, right))
        if first != second:
            return f"the left side is {first} and the right side is {second}"
    return f"both sides are about {left.n(6)}, and they differ only after {SHOWN_DIGITS[-1]} digits"
