"""Solutions on one piece that start at a level: from values below it, or from a source above it.

Each has the Laplace transform N(s)/(φ(s) − k), and N is its numerator.
"""

import sympy as sp
from sympy import Expr

from levysym.calculus.causal import S, inverse
from levysym.models.engine.cases import Case
from levysym.models.engine.modes import Mode
from levysym.models.engine.pieces import Piece
from levysym.processes.base import LevyProcess
from levysym.processes.exponent import Exponent
from levysym.processes.scale import ScaleZTheta


def against_scale(mode: Mode, piece: Piece, u: Expr) -> Expr:
    """(W ⋆ mode)(u). Its negative is the solution with this source and nothing below."""
    scale = mode.weight * sp.factorial(mode.degree)
    if mode.rate == 0:
        return scale * piece.W(u, -mode.degree - 1)
    transform = 1 / (piece.excess(S) * (S - mode.rate) ** (mode.degree + 1))
    return scale * inverse(transform, u, (piece.psi, mode.rate))


def continued(mode: Mode, piece: Piece, u: Expr) -> Expr:
    """The solution with no source that equals the mode below 0: the mode, less W ⋆ (𝓐 − k)mode."""
    if mode.degree == 0:
        return mode.weight * ScaleZTheta(u, piece.process, piece.killing, mode.rate)
    return mode.at(u) - sp.Add(*(against_scale(term, piece, u) for term in _generated(mode, piece)))


def _generated(mode: Mode, piece: Piece) -> list[Mode]:
    """The terms of (𝓐 − k)mode."""
    n = mode.degree
    return [Mode(mode.weight * sp.binomial(n, i) * piece.excess(mode.rate, i), n - i, mode.rate) for i in range(n + 1)]


def numerator(mode: Mode, process: LevyProcess, s: Expr, is_at_rate: bool = False) -> Expr:
    """That of `continued` at s: a divided difference of φ, or a derivative if s is the mode's rate."""
    n, rate = mode.degree, mode.rate
    if is_at_rate:
        return mode.weight * Exponent(process, rate, n + 1) / (n + 1)
    taylor = sp.Add(*(Exponent(process, rate, i) * (s - rate) ** i / sp.factorial(i) for i in range(n + 1)))
    return mode.weight * sp.factorial(n) * (Exponent(process, s, 0) - taylor) / (s - rate) ** (n + 1)


def particular(source: Mode, piece: Piece, case: Case) -> list[Mode]:
    """Modes of the same rate that solve (𝓐 − k)V + source = 0 on the whole line. The rate is at most a simple root."""
    lift = int(case.is_zero(piece.excess(source.rate)))
    left, found = {source.degree: source.weight}, []
    for degree in range(source.degree, -1, -1):
        unit = _generated(Mode(sp.S.One, degree + lift, source.rate), piece)[lift:]
        weight = left.get(degree, 0) / -unit[0].weight
        found.append(Mode(weight, degree + lift, source.rate))
        for term in unit[1:]:
            left[term.degree] = left.get(term.degree, 0) + weight * term.weight
    return found
