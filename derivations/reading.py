"""How the audits read the papers' notation."""

from sympy import Dummy, Integral, Piecewise, S, Symbol, Tuple

import levysym as ls

SOURCE = (
    "The text is an OCR transcription, so a slip of one character may not be the author's. "
    "The formulas are model-labelled."
)


def integral(f, low, high):
    """The variable gets a letter that the integral does not hold already."""
    point = Dummy(positive=True)
    body = S(f(point))
    taken = {symbol.name for symbol in Tuple(body, low, high).atoms(Symbol)}
    y = Dummy(next(letter for letter in "yzuvwts" if letter not in taken), positive=True)
    body = body.xreplace({point: y})
    result = Integral(body, (y, low, high))
    # An outer Integral would lift the cases in its own variable out of this one, and y with them.
    is_exposed = any(s.is_Dummy and s != y for cases in body.atoms(Piecewise) for s in cases.free_symbols)
    return ls.specialize(result, {}) if is_exposed else result


def stieltjes(f, F, high):
    """The integral of f against dF from 0, with the atom at 0. F has no other atom."""
    return f(S.Zero) * F(0) + integral(lambda y: f(y) * F(y).diff(y), 0, high)


def convolution(f, g, x):
    return integral(lambda y: f(x - y) * g(y), 0, x)
