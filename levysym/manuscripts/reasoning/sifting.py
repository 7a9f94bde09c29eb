"""Whether doubles show that a relation is false. The prover is slowest where it must fail, and is then spared."""

import itertools
from contextlib import suppress

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.integral import Ranged
from levysym.chance.randomness import Randomness
from levysym.checking.points import Point
from levysym.checking.statement import Statement
from levysym.manuscripts.reasoning.floats import NoFloatError
from levysym.manuscripts.reasoning.world import TURNS, World, value_for
from levysym.proving.unknowns import Unknown, with_unknowns
from levysym.tex.reading.reader import REFUSALS

POINTS = 2
WIDE, SMALLEST_GAP = 1e-3, 1e-9  # far beyond what rounding does; the first is a share of the sides' terms


def plainly_fails(statement: Statement) -> bool:
    """It is no verdict, and only saves work.

    An equation must fail at the first points that meet all conditions, and an inequality at any that do.
    """
    is_an_equation = statement.sign == "=="
    if statement.lhs == statement.rhs or (is_an_equation and not statement.whole.has(Ranged)):
        return False  # algebra alone is decided faster than it is computed
    with suppress(NoFloatError, *REFUSALS):
        lhs, rhs, *conditions = whole = with_unknowns(statement.whole)
        if _has_unchecked_grids(whole) or any(1 not in call.declared for call in whole.atoms(Unknown)):
            return False
        world, letters = World(Randomness(frozenset())), statement.symbols
        points = ({s: value_for(s, bool(s.is_integer), turn) for s in letters} for turn in range(TURNS))
        allowed = (point for point in points if all(world.in_doubles(c, point) == 1 for c in conditions))
        failures = (_fails_at(lhs, statement.sign, rhs, point, world) for point in allowed)
        counted = itertools.takewhile(bool, failures) if is_an_equation else filter(None, failures)
        return len(list(itertools.islice(counted, POINTS))) == POINTS
    return False


def _has_unchecked_grids(expr: Basic) -> bool:
    """Only the outermost series or integral has an estimate of what its grid cuts off."""
    inner = (own for node in expr.atoms(Ranged) for own in node.body.atoms(Ranged))
    return any(end.is_infinite for own in inner for end in (own.low, own.high))


def _fails_at(lhs: Expr, sign: str, rhs: Expr, point: Point, world: World) -> bool:
    left, right = ([world.rough_value(term, point) for term in sp.Add.make_args(side)] for side in (lhs, rhs))
    gap = sum(value for value, _ in left) - sum(value for value, _ in right)
    excess = abs(gap) if sign == "==" else gap if "<" in sign else -gap
    return excess > SMALLEST_GAP + sum(error + WIDE * abs(value) for value, error in left + right)
