"""How the audits read the papers' notation."""

from sympy import Dummy, S

from levysym.calculus.integral import Integral

SOURCE = (
    "The text is an OCR transcription, so a slip of one character may not be the author's. "
    "The formulas are model-labelled."
)


def integral(f, low, high):
    """SymPy's own Integral would lift a Piecewise out of an inner integral, with its bound variable."""
    y = Dummy("y", positive=True)
    return Integral.of(S(f(y)), y, S(low), S(high))


def stieltjes(f, F, high):
    """The integral of f against dF from 0, with the atom at 0. F has no other atom."""
    return f(S.Zero) * F(0) + integral(lambda y: f(y) * F(y).diff(y), 0, high)


def convolution(f, g, x):
    return integral(lambda y: f(x - y) * g(y), 0, x)
