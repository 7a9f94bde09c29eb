"""How the audits read the papers' notation."""

from sympy import Dummy, Function, Integral, S

import levysym as ls

SOURCE = (
    "The text is an OCR transcription, so a slip of one character may not be the author's. "
    "The formulas are model-labelled."
)


def integral(f, low, high):
    """SymPy's Integral would multiply out the cases in its body, and lift them out of an inner integral.

    So levysym reads the integral of an unknown function, and the body is put in afterwards.
    """
    y, unknown = Dummy("y", positive=True), Function("unknown")
    body = S(f(y))
    in_use = body.atoms(Dummy) - {y}  # so that the variable of integration becomes none of these
    outline = ls.specialize(Integral(unknown(y, *in_use), (y, low, high)), {})
    return outline.replace(unknown, lambda variable, *_: body.xreplace({y: variable}))


def stieltjes(f, F, high):
    """The integral of f against dF from 0, with the atom at 0. F has no other atom."""
    return f(S.Zero) * F(0) + integral(lambda y: f(y) * F(y).diff(y), 0, high)


def convolution(f, g, x):
    return integral(lambda y: f(x - y) * g(y), 0, x)
