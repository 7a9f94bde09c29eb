"""Whether doubles already show that an equation is false. The prover is slowest where it must fail, and is spared."""

import itertools
from contextlib import suppress

import sympy as sp
from sympy import Basic

from levysym.calculus.integral import Integral, Ranged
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
    """The sides are far apart at the first points that meet all conditions. It is no verdict, and only saves work."""
    if statement.sign != "==" or statement.lhs == statement.rhs or not statement.whole.has(Ranged):
        return False  # algebra alone is decided faster than it is computed
    with suppress(NoFloatError, *REFUSALS):
        lhs, rhs, *conditions = whole = with_unknowns(statement.whole)
        if _has_unchecked_grids(whole) or any(1 not in call.declared for call in whole.atoms(Unknown)):
            return False
        world, letters = World(Randomness(frozenset())), statement.symbols
        points = ({s: value_for(s, bool(s.is_integer), turn) for s in letters} for turn in range(TURNS))
        allowed = (point for point in points if all(world.in_doubles(c, point) == 1 for c in conditions))
        apart = (_are_apart(lhs, rhs, point, world) for point in allowed)
        return len(list(itertools.islice(itertools.takewhile(bool, apart), POINTS))) == POINTS
    return False


def _has_unchecked_grids(expr: Basic) -> bool:
    """Only the outermost series or integral has an estimate of its error."""
    inner = (own for node in expr.atoms(Ranged) for own in node.body.atoms(Ranged))
    return any(isinstance(own, Integral) or own.high == sp.oo for own in inner)


def _are_apart(lhs: sp.Expr, rhs: sp.Expr, point: Point, world: World) -> bool:
    left, right = ([world.in_doubles(term, point) for term in sp.Add.make_args(side)] for side in (lhs, rhs))
    return abs(sum(left) - sum(right)) > SMALLEST_GAP + WIDE * sum(map(abs, left + right))
