"""The symbols of the steps of a derivation."""

import re

import sympy as sp
from sympy import Basic, Expr

from levysym.models.record import is_recording

MARK = re.compile("⟦(.*?)⟧")  # stands for a variable of the computation, until the derivation gives it a free name


def shown(argument: Expr) -> str:
    """The LaTeX of an argument in the symbol of a step. Nothing is printed unless steps are being recorded."""
    if not is_recording():
        return ""
    return str(sp.latex(argument, symbol_names={s: f"⟦{s.name}⟧" for s in argument.free_symbols if s.is_Dummy}))


def shown_transform(alpha: Expr, variable: str) -> str:
    """The symbol of E exp(−α·variable)."""
    is_plain = alpha.is_Symbol or (alpha.is_Rational and alpha > 0)
    factor = shown(alpha) if is_plain else f"({shown(alpha)})"
    return rf"\mathrm{{E}} e^{{-{factor} {variable}}}"


def unused_symbol(name: str, owner: Basic) -> sp.Symbol:
    """A positive symbol with this name, or with an index if the owner has taken the name."""
    taken = {symbol.name for symbol in owner.free_symbols}
    names = (name, *(f"{name}_{i}" for i in range(len(taken))))
    return sp.Symbol(next(n for n in names if n not in taken), positive=True)
