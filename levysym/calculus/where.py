"""A formula with named constants, each of which may use the earlier ones.

A recursion of n steps is then a formula of length n. Written out, its length would be exponential in n.
"""

from collections.abc import Iterable, Mapping

import sympy as sp
from sympy import Expr
from sympy.printing.str import StrPrinter

from levysym.algebra.facts import REAL, Facts
from levysym.algebra.tidy import size
from levysym.calculus.node import Node, argument
from levysym.numerics.functions import Value
from levysym.numerics.plans import symbols_in
from levysym.numerics.scope import Scope

LONGEST_WRITTEN_OUT = 700  # in operations


class Where(Node):
    """Where(body, names, values)."""

    body, names, values = argument(0), argument(1), argument(2)
    is_sealed = True

    @property
    def bound_symbols(self) -> list[sp.Symbol]:
        return list(self.names)

    @property
    def definitions(self) -> dict[sp.Symbol, Expr]:
        return dict(zip(self.names, self.values, strict=True))

    def ball(self, scope: Scope) -> Value:
        return scope.defining(self.definitions).value(self.body)

    def signs(self, facts: Facts) -> Iterable[int]:
        return REAL

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> "Where | None":
        return self if old in self.names else None

    def _eval_derivative(self, symbol: sp.Symbol) -> Expr:
        """Each constant that moves gets a name for its derivative."""
        names, slopes = Names(self.definitions), {symbol: sp.S.One}

        def slope_of(value: Expr) -> Expr:
            return sp.Add(*(value.diff(moving) * slopes[moving] for moving in symbols_in(value) if moving in slopes))

        for name, value in self.definitions.items():
            if (slope := slope_of(value)) != 0:
                slopes[name] = names.of(slope)
        return names.around(slope_of(self.body))

    def _sympystr(self, printer: StrPrinter) -> str:
        named = (f"{printer.doprint(name)} = {printer.doprint(value)}" for name, value in self.definitions.items())
        return f"({printer.doprint(self.body)} where {', '.join(named)})"


class Names:
    """The constants of one computation.

    >>> names, x = Names(), sp.Symbol("x")
    >>> names.around(names.of(x + 1) ** 2)
    (x + 1)**2
    """

    def __init__(self, definitions: Mapping[sp.Symbol, Expr] | None = None) -> None:
        self._definitions = dict(definitions or {})
        self._count = max((name.dummy_index for name in self._definitions), default=0)

    def of(self, value: Expr) -> Expr:
        """A name for the value."""
        if value.is_Atom:
            return value
        self._count += 1
        name = sp.Dummy(f"C_{self._count}", dummy_index=self._count)
        self._definitions[name] = value
        return name

    def around(self, body: Expr) -> Expr:
        """The formula with its names written out or, if that is long, with their definitions."""
        needed, used = set(symbols_in(body)), []
        for name, value in reversed(self._definitions.items()):
            if name in needed:
                needed |= symbols_in(value)
                used.append((name, value))
        definitions = dict(reversed(used))
        written: dict[sp.Symbol, Expr] = {}
        for name, value in definitions.items():
            written[name] = value.xreplace(written)
            if size(written[name]) > LONGEST_WRITTEN_OUT:
                return Where(body, sp.Tuple(*definitions), sp.Tuple(*definitions.values()))
        return body.xreplace(written)
