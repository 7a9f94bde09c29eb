"""Expectations, variances and probabilities as nodes. `levysym.chance` has their rules.

`given` lists the events and the random variables that are conditioned on. `measure` tells one law from another, as the
x of E_x does.
"""

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import BooleanFunction

from levysym.calculus.node import Node, Slope, argument

NOTHING = sp.Tuple()


class Occurs(BooleanFunction):
    """The event that has this name."""

    def __new__(cls, name: Expr) -> "Occurs":
        return sp.Basic.__new__(cls, name)


class IndicatorOf(Node):
    event = argument(0)
    is_number = False

    def _sympystr(self, printer: sp.printing.StrPrinter) -> str:
        return f"1[{printer.doprint(self.event)}]"


class Averaged(Node):
    """Its last two arguments are `given` and `measure`."""

    given, measure = argument(-2), argument(-1)
    is_number = False
    letter = "E"

    def _sympystr(self, printer: sp.printing.StrPrinter) -> str:
        bodies, given = (", ".join(map(printer.doprint, parts)) for parts in (self.args[:-2], self.given))
        return (
            f"{self.letter}{printer.doprint(self.measure) * bool(self.measure)}[{bodies}{' | ' * bool(given)}{given}]"
        )


class MeanOf(Averaged):
    body = argument(0)

    def _eval_derivative(self, symbol: sp.Symbol) -> Expr:
        moves_an_edge = any(part.has(symbol) for part in self.body.atoms(IndicatorOf, sp.Piecewise, sp.Min, sp.Max))
        if moves_an_edge or self.given.has(symbol) or self.measure.has(symbol):
            return Slope.of(self, symbol)
        return self.with_arg(0, self.body.diff(symbol))


class ChanceOf(Averaged):
    letter = "P"
    event = argument(0)


class VarianceOf(Averaged):
    letter = "Var"
    body = argument(0)


class CovarianceOf(Averaged):
    letter = "Cov"
    first, second = argument(0), argument(1)
