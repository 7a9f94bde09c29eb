"""Arithmetic on what users type, which refuses at once what would take for ever."""

import math

import sympy as sp
from sympy import Expr

from levysym.errors import LimitError

MOST_DIGITS = 4000
LARGEST_EXPONENT = 10_000
LARGEST_FACTORIAL = 1000
DEEPEST_NESTING = 40
GROWING = (sp.factorial, sp.gamma, sp.binomial, sp.lowergamma, sp.uppergamma, sp.expint, sp.zeta, sp.beta, sp.loggamma)


def power(base: Expr, exponent: Expr) -> Expr:
    constant = exponent.as_coeff_Add()[0]
    if constant.is_Rational and base is not sp.E and base not in (0, 1, -1):
        sizes = [math.log10(max(abs(n.p), n.q)) for n in base.atoms(sp.Rational)]
        inner = max((abs(p.exp) for p in base.atoms(sp.Pow) if p.exp.is_Rational), default=1)
        if abs(constant) * inner > LARGEST_EXPONENT or abs(constant) * max(sizes, default=0) > MOST_DIGITS:
            raise LimitError(
                f"A power is too large: exponents go up to {LARGEST_EXPONENT}, and numbers up to {MOST_DIGITS} digits."
            )
    if base is sp.E and exponent.has(sp.log) and any(abs(n) > LARGEST_EXPONENT for n in exponent.atoms(sp.Rational)):
        raise LimitError(f"A power is too large: exponents go up to {LARGEST_EXPONENT}.")
    if base is sp.E and exponent.is_number and any(e.exp.has(sp.exp) for e in exponent.atoms(sp.exp)):
        raise LimitError("A tower of exponentials of numbers may be at most two high.")
    return base**exponent


def number(text: str) -> Expr:
    """A decimal without a sign, which may have an exponent."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    if len(mantissa) > MOST_DIGITS or len(exponent) > 6 or abs(int(exponent or 0)) > MOST_DIGITS:
        raise LimitError(f"A number may have at most {MOST_DIGITS} digits.")
    return sp.Integer(int(whole + fraction)) * sp.Integer(10) ** (int(exponent or 0) - len(fraction))


def applied(function: sp.FunctionClass, *args: Expr) -> Expr:
    """A function of arguments. Those that SymPy would expand at whole numbers have a limit."""
    if function is sp.exp and len(args) == 1:
        return power(sp.E, args[0])
    if function in GROWING and any(arg.is_number and arg.is_Rational and abs(arg) > LARGEST_FACTORIAL for arg in args):
        raise LimitError(f"{function.__name__} takes numbers up to {LARGEST_FACTORIAL}.")
    return function(*args)
