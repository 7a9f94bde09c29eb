"""The search knows no law of logarithms, powers or cases. A small formula that has any is tidied first."""

import sympy as sp
from sympy import Basic, Expr

from levysym.algebra.facts import Facts
from levysym.algebra.field import factored
from levysym.algebra.shorten import shortened
from levysym.calculus.node import Node
from levysym.errors import LimitError
from levysym.short.skeleton import is_arithmetic
from levysym.short.trees import distinct, may_swell, operations, parts

LARGEST_PREPARED = 80  # in operations


def prepared(formula: Expr, facts: Facts) -> Expr:
    """
    >>> a, b = sp.symbols("a b")
    >>> prepared(sp.sqrt(a**2 - 2 * a * b + b**2) + a, Facts([a < b]))
    b
    """
    if operations(formula) > LARGEST_PREPARED or may_swell(formula):
        return formula
    return shortened(formula, facts) if any(map(_has_laws, distinct([formula], parts))) else formula


def _has_laws(part: Basic) -> bool:
    if part.is_Pow and part.exp.is_Rational and not part.exp.is_Integer:
        return _has_a_power_for_a_factor(part.base)
    return not (part.is_Atom or is_arithmetic(part) or isinstance(part, Node))


def _has_a_power_for_a_factor(radicand: Expr) -> bool:
    try:
        return any(factor.is_Pow for factor in sp.Mul.make_args(factored(radicand)))
    except (LimitError, ZeroDivisionError):
        return False
