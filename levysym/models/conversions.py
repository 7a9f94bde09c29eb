"""One description of a law from another, as steps of a derivation: moments, densities and inverse transforms."""

from collections.abc import Callable

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.facts import Facts
from levysym.algebra.tidy import size
from levysym.calculus.limit import Limit
from levysym.calculus.node import unguarded
from levysym.calculus.quantity import Quantity, Spelling, Words
from levysym.distributions.base import moment_from
from levysym.models.record import found, is_recording, letter, named, unrecorded
from levysym.models.symbols import mean_of, value_of

LONGEST_SLOPE = 40  # in operations; a longer density is left as a derivative
SLOPE = "the derivative of the distribution function"
DERIVATIVE = "a derivative of the transform at 0"


def moment_of(variable: Basic, lst: Callable[[Expr], Expr], k: int, facts: Facts, argument: str = "alpha") -> Expr:
    """E variableᵏ, for a variable with this transform."""
    with unrecorded():
        moment = moment_from(lst, k, facts)
    return as_a_derivative(variable, lst, k, moment, argument)


def as_a_derivative(
    variable: Basic, lst: Callable[[Expr], Expr], k: int, moment: Expr, argument: str = "alpha"
) -> Expr:
    """The moment, which a record gets as a limit after the steps for the transform."""
    alpha = sp.Dummy(argument, dummy_index=1, positive=True)
    if not is_recording() or not isinstance(transform := lst(alpha), Quantity):
        return moment
    power = "" if k == 1 else f"^{{{k}}}"
    spelling = Spelling(
        rf"\lim_{{#1\downarrow0}}\frac{{\mathrm{{d}}{power}}}{{\mathrm{{d}}#1{power}}}#2", alpha, transform
    )
    limit = named(spelling, Limit(unguarded(transform).diff(alpha, k), alpha, sp.S.Zero, 1))
    sentence = Words("A moment is a derivative of the transform at 0:")
    return found(Words("the moment"), mean_of(variable, k), moment, DERIVATIVE, sentence, shown=((-1) ** k * limit,))


def as_the_slope(cdf: Callable[[Expr], Expr], pdf: Callable[[Expr], Expr], x: Expr, owner: Basic) -> Expr:
    """pdf(x), which a record gets as a derivative after the steps for the distribution function."""
    if not is_recording():
        return pdf(x)
    y = x if x.is_Symbol and not owner.has(x) else sp.Dummy("y", dummy_index=1, positive=True)
    below, name, label = cdf(y), letter("p", owner), Words("the density")
    with unrecorded():
        at_y, at_x = pdf(y), pdf(x)
    slope, sentence = Spelling(r"\frac{\mathrm{d}}{\mathrm{d}#1}#2", y, below), Words("So the density is")
    if size(at_y) > LONGEST_SLOPE or at_y.has(sp.Piecewise):
        density = found(label, value_of(name, y), named(slope, at_y), SLOPE, sentence)
    else:
        density = found(
            label, value_of(name, y), at_y, SLOPE, sentence, shown=(named(slope, unguarded(below).diff(y)),)
        )
    if y == x:
        return density
    return found(label, value_of(name, x), at_x, SLOPE, Words("At #1 it is", x), uses=(density,))


def as_an_inverse(
    name: Spelling, lst: Callable[[Expr], Expr], x: Expr, power: int, compute: Callable[[], Expr]
) -> Expr:
    """compute(), which a record gets as the inverse of the transform over this power of its argument."""
    with unrecorded():
        value = compute()
    if not is_recording():
        return value
    s = sp.Dummy("s", dummy_index=1, positive=True)
    inverse = named(Spelling(r"\mathcal{L}_{#1}^{-1}\left[#2\right](#3)", s, lst(s) / s**power, x), value)
    sentence = Words("Laplace inversion gives" if power else "Away from atoms, Laplace inversion gives")
    return found(Words("the inverse"), name, inverse, "Laplace inversion", sentence)
