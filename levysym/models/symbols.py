"""The symbols of the steps of a derivation."""

import sympy as sp
from sympy import Basic, Expr

from levysym.models.record import is_recording


def shown(argument: Expr) -> str:
    """The LaTeX of an argument in the symbol of a step. Nothing is printed unless steps are being recorded."""
    return str(sp.latex(argument)) if is_recording() else ""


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
