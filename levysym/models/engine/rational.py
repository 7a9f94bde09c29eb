"""For a rational exponent the generator is a differential operator, so a few derivatives hold all of the past."""

from collections.abc import Sequence

import sympy as sp
from sympy import Expr

from levysym.algebra.fractions import polynomials
from levysym.calculus.causal import Inverse, S
from levysym.calculus.where import Names
from levysym.models.engine.pieces import Piece, drift_gap
from levysym.models.engine.track import Y, at
from levysym.processes.exponent import Exponent

Polynomial = Sequence[Expr]  # its coefficients, lowest first


def value_of(polynomial: Polynomial, s: Expr) -> Expr:
    return sp.Add(*(weight * s**power for power, weight in enumerate(polynomial)))


def _fraction(piece: Piece) -> tuple[list[Expr], list[Expr]]:
    """P and D with φ − k = P/D. D is monic, so it is the same on all pieces."""
    sides = polynomials(Exponent(piece.process, S, 0), S)
    top, bottom = ([weight / sides[1][-1] for weight in side] for side in sides)
    return [a - piece.killing * b for a, b in zip(top, [*bottom, 0, 0], strict=False)], bottom


def restarted(value: Expr, below: Piece, above: Piece, root: Expr, names: Names) -> tuple[Expr, Expr]:
    """The solution on the piece above that continues this one, which has no source; and its numerator at the root."""
    (old, bottom), (new, _), level = _fraction(below), _fraction(above), above.low
    slopes, order = [], len(old) - 1
    for _ in range(order):
        slopes.append(names.of(at(value, level)))
        value = value.diff(Y)
    # The transform from the level on is top/P. A change of drift adds its size times the value to the numerator.
    kick, top = drift_gap(above.process, below.process) * slopes[0], []
    for power in range(order):
        known = sp.Add(*(slope * weight for slope, weight in zip(slopes, old[power + 1 :], strict=False)))
        top.append(names.of(known + (kick * bottom[power] if power < len(bottom) else 0)))
    kernel = 1 / value_of(new, S)
    terms = (weight * Inverse(Y - level, power, False, kernel, [above.psi]) for power, weight in enumerate(top))
    return sp.Add(*terms), value_of(top, root) / value_of(bottom, root)


def without_root(piece: Piece, root: Expr) -> Expr:
    """1/(φ′(root)·(S − root)) − 1/(φ − k), with the factor S − root taken out of both sides of the fraction."""
    top, bottom = _fraction(piece)
    rest = _deflated(top, root)
    residue = value_of(bottom, root) / value_of(rest, root)
    gap = [residue * a - b for a, b in zip(rest, [*bottom, 0], strict=False)]
    return value_of(_deflated(gap, root), S) / value_of(rest, S)


def _deflated(polynomial: Polynomial, root: Expr) -> list[Expr]:
    """The quotient by S − root, by Horner's rule."""
    quotient = [polynomial[-1]]
    for weight in reversed(polynomial[1:-1]):
        quotient.insert(0, weight + root * quotient[0])
    return quotient
