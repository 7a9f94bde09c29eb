"""Unknown functions and their derivatives as nodes, in which any argument can be replaced."""

from collections.abc import Iterable, Mapping

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str

from levysym.algebra.facts import ANY, NO_FACTS, REAL, Facts
from levysym.algebra.normal import with_args
from levysym.calculus.node import Node, argument
from levysym.distributions.nodes import Transform
from levysym.processes.exponent import Exponent

Smoothness = Mapping[sp.Basic, int]


class Unknown(Node):
    """Unknown(name, signs, orders, *points): a partial derivative of an unknown function that has these signs."""

    name, declared, orders = argument(0), argument(1), argument(2)
    is_number = False
    may_be_flat = True

    @property
    def points(self) -> tuple[Expr, ...]:
        return self.args[3:]

    def differentiated(self, index: int, times: int = 1) -> Expr:
        return self.with_arg(2, sp.Tuple(*(n + times * (i == index) for i, n in enumerate(self.orders))))

    def partial(self, position: int) -> Expr:
        return self.differentiated(position - 3)

    def signs(self, facts: Facts) -> Iterable[int]:
        declared = frozenset(map(int, self.declared))
        if not (declared <= REAL and all(facts.signs(point) <= REAL for point in self.points)):
            return ANY
        return REAL if any(self.orders) else declared

    def _sympystr(self, printer: sp.printing.StrPrinter) -> str:
        return f"{self.name}{chr(39) * sum(self.orders)}({', '.join(map(printer.doprint, self.points))})"


def with_unknowns(expr: sp.Basic) -> sp.Basic:
    """Replace SymPy's undefined functions, with their derivatives and the values of those."""
    if not expr.has(AppliedUndef):
        return expr
    if isinstance(expr, sp.Derivative):
        return with_unknowns(expr.expr).diff(*((with_unknowns(v), n) for v, n in expr.variable_count))
    if isinstance(expr, sp.Subs):
        return with_unknowns(expr.expr).xreplace(dict(zip(expr.variables, with_unknowns(expr.point), strict=True)))
    args = [with_unknowns(arg) for arg in expr.args]
    if not isinstance(expr, AppliedUndef) or not all(isinstance(arg, Expr) for arg in args):
        return with_args(expr, args)
    signs = sp.Tuple(*sorted(NO_FACTS.signs(expr.func(*[sp.S.One] * len(args)))))
    return Unknown(Str(expr.func.__name__), signs, sp.Tuple(*[0] * len(args)), *args)


def smoothness_in(claim: sp.Basic) -> Smoothness:
    """How many derivatives the claim takes for granted: of each unknown function, and at 0 of each generic input.

    A claim that names the second moment speaks of inputs that have one. No more is assumed.
    """
    named = [(node.name, sum(node.orders)) for node in claim.atoms(Unknown)]
    named += [(node.args[0], node.order) for node in claim.atoms(Exponent, Transform) if node.point == 0]
    return {owner: int(max(order for other, order in named if other == owner)) for owner, _ in named}
