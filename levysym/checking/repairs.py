"""Find a small edit of the right side that makes a refuted claim hold."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Expr

from levysym.algebra.field import factored
from levysym.algebra.normal import canonical, refined
from levysym.algebra.spelling import spelling
from levysym.algebra.tidy import size
from levysym.algebra.work import spend
from levysym.calculus.node import generics
from levysym.checking import panel
from levysym.checking.comparison import BUDGET, ball_of
from levysym.checking.edits import Edit, places, single_edits, term_name
from levysym.checking.refuter import Counterexample
from levysym.checking.statement import Statement
from levysym.errors import LimitError
from levysym.numerics.precision import working
from levysym.numerics.scope import Scope
from levysym.proving.rewriting import Rewriter
from levysym.proving.transform_domain import independent

MOST_EDITS = 2500
MOST_VERIFIED = 6
LARGEST_ADDITION = 9  # in operations
BITS = 80


def repair(statement: Statement, found: Counterexample, holds: Callable[[Statement], bool]) -> Edit | None:
    """Edits are sifted at the counterexample and at one more point, and offered only if they verify."""
    points = [found.point, *itertools.islice(found.case.sampler.scattered(2), 1)]
    scopes = [Scope(point, 10 * BUDGET) for point in points]
    targets = [ball_of(found.case.comparison.lhs, scope, BITS) for scope in scopes]

    def fits(edit: Edit) -> bool:
        if edit.result is None:
            return False
        spend(1 + size(edit.result) / 10)
        concrete = panel.with_choice(edit.result, found.case.choice)
        for scope, target in zip(scopes, targets, strict=True):
            value = ball_of(concrete, scope, BITS)
            with working(BITS):
                if target.is_finite() and not (
                    value.is_finite() and (value - target).abs_lower() <= target.abs_upper() * 2.0**-40
                ):
                    return False
        return True

    inputs = sorted(generics(statement.whole), key=spelling)
    edits = itertools.islice(single_edits(statement.rhs, statement.symbols, inputs), MOST_EDITS)
    fitting = itertools.islice(filter(fits, itertools.chain(edits, _solved_edits(statement))), MOST_VERIFIED)
    return next((edit for edit in fitting if holds(replace(statement, rhs=edit.result))), None)


def _solved_edits(statement: Statement) -> Iterator[Edit]:
    """Solve the claim for a factor of one term, or for a term to add, and keep the solution if it is short."""
    rhs, facts, unknown = statement.rhs, statement.facts, sp.Dummy("c")
    if rhs.is_infinite or statement.lhs.is_infinite:
        return
    found: list[tuple[int, int, Edit]] = []
    for part, parent, put in itertools.islice(places(rhs), 200):
        if not isinstance(part, Expr) or not (parent is None or parent.is_Add or part.is_Add):
            continue
        name, parts = term_name(part, parent, rhs)
        trials = [
            (f"{name} is multiplied by {{}}", part * unknown),
            *([(f"{name} has the further term {{}}", part + unknown)] if part.is_Add or parent is None else []),
        ]
        for text, trial in trials:
            spend(5 + size(statement.lhs) + size(rhs))
            try:
                edited = put(trial)
                gap = canonical(
                    refined(independent(Rewriter({}).rewritten(statement.lhs - edited, facts), facts), facts), facts
                )
                top = sp.numer(factored(gap))
                slope = top.diff(unknown)
                if slope == 0 or slope.has(unknown):
                    continue
                value = factored(-top.xreplace({unknown: 0}) / slope)
            except (LimitError, ZeroDivisionError, TypeError):
                continue
            if (
                value != 0
                and size(value) <= min(LARGEST_ADDITION, size(rhs) + 1)
                and not (parent is None and size(value) >= size(statement.lhs))
            ):
                found.append(
                    (size(value), len(found), Edit(text, (*parts, value), partial(edited.xreplace, {unknown: value})))
                )
    yield from (edit for _, _, edit in sorted(found))
