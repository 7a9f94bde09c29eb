"""From a claim to its verdict."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, cast

import sympy as sp
from sympy.logic.boolalg import BooleanAtom

from levysym.algebra.digits import long_integers
from levysym.algebra.divisors import divisors, zero_factors
from levysym.algebra.facts import NOT_REAL
from levysym.algebra.inputs import conditions_from, exact, positive
from levysym.algebra.work import budgeted, is_counting, lasting
from levysym.calculus.limit import Limit
from levysym.checking.ordering import signs_seen
from levysym.checking.refuter import Counterexample, Refuter
from levysym.checking.repairs import repair
from levysym.checking.statement import Statement
from levysym.checking.timing import isolated, within
from levysym.checking.verdict import Verdict
from levysym.errors import ParameterError
from levysym.proving.prover import Prover

SECONDS = 30
FEWEST_POINTS = 6
FEWEST_CASES = 3
SHOWN_DIGITS = (6, 12, 18, 30, 60)
SPENT = Verdict("undecided", "no verdict within the budget of work")
Show = Callable[[Any], str]


@dataclass(frozen=True)
class Effort:
    """`work` is for each of the two searches, for a proof and for a counterexample. The clock is a last resort."""

    work: float = 12_000
    seconds: float = 300


@long_integers()
def verify(lhs: Any, rhs: Any = None, given: Any = (), *, seconds: Any = SECONDS, repairs: bool = True) -> Verdict:
    """Decide whether two formulas are equal, or one relation holds, wherever its sides are defined and `given` holds.

    The sides may hold the expectations of `sympy.stats`. Symbols are real unless they say otherwise.
    After `seconds` the verdict is "undecided".

    >>> from sympy import log, sqrt, symbols
    >>> lam, mu = symbols("lam mu", positive=True)
    >>> ls.verify(sqrt((mu - lam) ** 2), mu - lam, given=[lam < mu]).status
    'proved'
    >>> ls.verify(sqrt((mu - lam) ** 2), mu - lam).status
    'refuted'
    >>> ls.verify(log(1 + lam) < lam).status
    'proved'
    """
    limit = float(min(positive(seconds, "seconds"), 10**9))
    effort = Effort(Effort.work * max(1, limit / SECONDS), limit)
    if isinstance(lhs, BooleanAtom):
        return _evaluated_by_sympy(lhs)
    if isinstance(lhs, sp.Rel) and lhs.rel_op != "!=":
        if rhs is not None and given != ():
            raise ParameterError("A relation has both its sides, so only `given` may follow it.")
        lhs, rhs, given, sign = lhs.lhs, lhs.rhs, given if rhs is None else rhs, lhs.rel_op
    elif rhs is None:
        hint = " Python's == and != compare the spelling: write Eq(a, b)." * isinstance(lhs, bool)
        raise ParameterError(f"verify takes two sides, or one relation with <, <=, >, >= or Eq, not {lhs!r:.60}.{hint}")
    else:
        sign = "=="
    return verdict_between(lhs, rhs, given, sign, effort, repairs)


def verdict_between(
    lhs: object, rhs: object, given: object, sign: str, effort: Effort, repairs: bool, show: Show = str
) -> Verdict:
    """For sides as a user gives them."""
    if not _has_random_symbols(lhs, rhs):
        return judged(Statement.of(lhs, rhs, given, sign), effort, repairs, show)
    from levysym.checking.random_symbols import verdict_with_chance

    def judge(statement: Statement, wants_a_repair: bool) -> Verdict:
        return judged(statement, effort, repairs and wants_a_repair, show)

    sides = exact(lhs, "lhs", infinite=True), exact(rhs, "rhs", infinite=True)
    return verdict_with_chance(*sides, conditions_from(given), sign, judge)


def _has_random_symbols(*sides: object) -> bool:
    """Only a user who has imported `sympy.stats` can have any."""
    stats = sys.modules.get("sympy.stats.rv")
    return stats is not None and any(isinstance(side, sp.Basic) and side.has(stats.RandomSymbol) for side in sides)


def _evaluated_by_sympy(truth: BooleanAtom) -> Verdict:
    evidence = f"SymPy found the relation {'true' if truth else 'false'} as it was written, from what its symbols allow"
    if truth:
        return Verdict("proved", evidence, steps=(evidence,))
    return Verdict("refuted", evidence, counterexample={})


def judged(statement: Statement, effort: Effort = Effort(), repairs: bool = True, show: Show = str) -> Verdict:  # noqa: B008
    stated, (statement, own) = statement, statement.with_whole_ends()
    decide = _decided if is_counting() else _decided_once  # a caller's budget must be charged each time

    def work() -> Verdict:
        refuter = Refuter(statement)
        outcome: Verdict | Counterexample
        late: Verdict | Counterexample = Verdict(
            "undecided",
            f"no verdict within the time limit of {effort.seconds:g} seconds; a faster machine may give one",
        )
        try:
            outcome = within(effort.seconds, lambda: decide(statement, refuter, effort.work), late)
        except RecursionError:  # SymPy's Piecewise can rewrite a condition for ever
            outcome = Verdict("undecided", "the formula is too deeply nested for SymPy")
        if isinstance(outcome, Counterexample):
            return _refutation(statement, refuter, outcome, effort, repairs and statement.sign == "==", show)
        return outcome

    verdict = isolated(lambda: budgeted(math.inf, work, SPENT))
    return replace(_in_own_symbols(verdict, own), lhs=stated.lhs, rhs=stated.rhs, sign=stated.sign)


def _in_own_symbols(verdict: Verdict, own: dict[sp.Symbol, sp.Symbol]) -> Verdict:
    if not own:
        return verdict
    taken = f"with {', '.join(sorted(map(str, own)))} whole, and no range reversed: " * bool(verdict)
    point = verdict.counterexample and {own.get(key, key): value for key, value in verdict.counterexample.items()}
    repaired = None if verdict.repaired is None else verdict.repaired.xreplace(own)
    return replace(verdict, evidence=taken + verdict.evidence, counterexample=point, repaired=repaired)


def proof_of(statement: Statement, work: float, prover: Prover | None = None) -> tuple[str, ...] | None:
    if not (statement.lhs.is_commutative and statement.rhs.is_commutative):
        is_same = statement.sign == "==" and sp.expand(statement.lhs - statement.rhs) == 0
        return ("multiply out, keeping the order of the factors",) if is_same else None
    searching = prover or Prover(signs_seen)
    return budgeted(work, lambda: searching.proof(statement.lhs, statement.rhs, statement.facts, statement.sign), None)


def _decided_once(statement: Statement, refuter: Refuter, work: float) -> Verdict | Counterexample:
    """A paper states one step in many places. A counterexample is not kept, since its refuter has more to do."""
    if kept := _verdicts_on(statement, work):
        return kept[0]
    if isinstance(outcome := _decided(statement, refuter, work), Verdict):
        kept.append(outcome)
    return outcome


@lasting
def _verdicts_on(statement: Statement, work: float) -> list[Verdict]:
    return []


def _decided(statement: Statement, refuter: Refuter, work: float) -> Verdict | Counterexample:
    if any(symbol.is_commutative is False for symbol in statement.symbols):
        if steps := proof_of(statement, work):
            return Verdict("proved", "; ".join(steps), steps=steps)
        return Verdict("undecided", "it has symbols that do not commute, and multiplying out does not prove it")
    # One formula has the same value on both sides, so all that is left to doubt is whether the conditions can hold.
    is_one_formula = statement.sign == "==" and statement.lhs == statement.rhs
    if is_one_formula and budgeted(work / 3, refuter.has_a_point, False) and (steps := proof_of(statement, work)):
        return _proved(statement, steps)
    if found := budgeted(work / 3, lambda: _at_first_sight(refuter), None):
        return found
    search = cache(lambda: budgeted(work, refuter.thorough, cast(Verdict | Counterexample | None, SPENT)))
    # The search for the proof of a false inequality is long.
    if statement.sign != "==" and isinstance(outcome := search(), Counterexample):
        return outcome
    steps = proof_of(statement, work, prover := Prover(signs_seen))
    if found := budgeted(work / 4, lambda: refuter.on(prover.borders) or refuter.on_irrational_borders(), None):
        return found
    if steps is None or not refuter.feasible:
        if isinstance(outcome := search(), Counterexample):
            return outcome
        if not refuter.feasible and statement.facts.conditions:
            return Verdict(
                "undecided", "no point was found that satisfies the conditions; they may contradict each other"
            )
        if steps is None:
            return _by_agreement(statement, refuter) if outcome is None else outcome
    return _proved(statement, steps)


def _proved(statement: Statement, steps: tuple[str, ...]) -> Verdict:
    return Verdict("proved", "; ".join(steps) + _not_covered(statement), steps=steps)


def _not_covered(statement: Statement) -> str:
    """Where the body of a limit divides by 0. Elsewhere a proof extends to such points by continuity, but not here."""
    limits = sp.ordered(sp.Tuple(statement.lhs, statement.rhs).atoms(Limit))
    bottoms = (d for limit in limits for d in divisors(limit.body) if d.free_symbols <= set(statement.symbols))
    zeros = dict.fromkeys(f"{zero} = 0" for bottom in bottoms for zero in zero_factors(bottom, statement.facts))
    return f"; but not for {' or '.join(zeros)}, where the formula under the limit divides by 0" * bool(zeros)


def _at_first_sight(refuter: Refuter) -> Counterexample | None:
    return refuter.quick() or (None if refuter.agreements else refuter.division_by_zero())


def _by_agreement(statement: Statement, refuter: Refuter) -> Verdict:
    if refuter.one_sided is not None:
        where = f" at {assignment_text(refuter.one_sided)}" if refuter.one_sided else ""
        return Verdict(
            "undecided",
            f"only one side could be evaluated{where}; "
            "the other may converge slowly, or only under a condition that is missing from given",
        )
    if refuter.is_tight:
        return Verdict("undecided", "no proof, and the sides come so close that they may be equal at some point")
    if statement.sign != "==" and any(NOT_REAL in statement.facts.signs(symbol) for symbol in statement.symbols):
        return Verdict("undecided", "no proof, and a symbol may be complex, where the sides need have no order")
    needed = FEWEST_POINTS if statement.symbols or statement.unknowns else 1
    if refuter.agreements < min(needed, 2 if _few_points(statement) else needed) or (
        statement.unknowns and len(refuter.agreeing_cases) < FEWEST_CASES
    ):
        return Verdict("undecided", f"no proof, and both sides could be evaluated at only {refuter.agreements} points")
    inputs = f", over {len(refuter.agreeing_cases)} choices of the generic inputs" if statement.unknowns else ""
    points = f"{refuter.agreements} point{'s' * (refuter.agreements != 1)}"
    how = f"the sides agree to at least {refuter.digits} digits" if statement.sign == "==" else "it holds"
    return Verdict("supported", f"no proof, but {how} at {points}{inputs}")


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
    statement: Statement, refuter: Refuter, found: Counterexample, effort: Effort, repairs: bool, show: Show
) -> Verdict:
    """The verdict stands already. What follows only makes it more useful, each part with a share of the work."""

    def plain(example: Counterexample, more: str = "") -> Verdict:
        where = f"at {assignment_text(example.assignment, show)} " if example.assignment else ""
        evidence = where + _contrast(*example.values) + more
        return Verdict("refuted", evidence, counterexample=example.assignment, values=example.values)

    def explained() -> Verdict:
        example = budgeted(effort.work / 6, lambda: refuter.simplest(found), found)
        only = budgeted(effort.work / 4, lambda: refuter.failing_class(example), None)
        verdict = plain(example, f"; of the processes tried, it fails only for {only}" if only else "")
        edit = (
            budgeted(min(effort.work, Effort.work), lambda: repair(statement, example, holds), None)
            if repairs
            else None
        )
        if not edit:
            return verdict
        text = f"holds if {edit.described(show)}"
        return replace(verdict, evidence=f"{verdict.evidence}; {text}", repair=text, repaired=edit.result)

    def holds(edited: Statement) -> bool:
        outcome = _decided(edited, Refuter(edited), effort.work)
        return isinstance(outcome, Verdict) and bool(outcome)

    return within(effort.seconds, explained, plain(found, "; the time limit ended the search for more"))


def _contrast(left: Any, right: Any) -> str:
    """Both values to six digits, or as many as it takes to tell the two apart."""
    if not sp.Tuple(left, right).has(sp.Float, sp.zoo, sp.oo, -sp.oo):
        return f"both sides are {left.n(6)}"
    for digits in SHOWN_DIGITS:
        first, second = ("a division by 0" if value == sp.zoo else str(value.n(digits)) for value in (left, right))
        if first != second:
            return f"the left side is {first} and the right side is {second}"
    return f"both sides are about {left.n(6)}, and they differ only after {SHOWN_DIGITS[-1]} digits"
