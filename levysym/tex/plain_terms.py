"""Turn the nodes that have no notation of their own into what they stand for."""

import itertools
from collections.abc import Iterator
from typing import Any

import sympy as sp
from sympy import Expr

from levysym.algebra.names import plain_name
from levysym.algebra.normal import with_args
from levysym.calculus import integral
from levysym.calculus.causal import S
from levysym.calculus.limit import Limit
from levysym.calculus.node import Guarded, Named, Slope
from levysym.calculus.removable import Continued
from levysym.processes.scale import ScaleW
from levysym.tex.printer import is_negative

SPARE_LETTERS = {"y": "y z u v w t", "z": "z y u v w t", "k": "k n j i", "j": "j i k n", "q": "q p r", "t": "t u v s"}


def in_plain_terms(expr: Any, taken: set[str]) -> Any:
    """Our integrals, sums and limits as SymPy's, with a letter of its own for each bound variable."""
    if isinstance(expr, Named):
        return sp.Symbol(expr.args[1].name)
    if isinstance(expr, Guarded):
        return in_plain_terms(expr.args[0], taken)
    if isinstance(expr, Continued):
        return in_plain_terms(expr.unfolded(), taken)
    if isinstance(expr, ScaleW) and expr.order < 0:
        y, n = sp.Dummy("y"), -expr.order - 1
        return in_plain_terms(
            integral.Integral((expr.point - y) ** n / sp.factorial(n) * expr.at(y, 0), y, 0, expr.point), taken
        )
    if any(s.is_Dummy for s in getattr(expr, "bound_symbols", ())) and (ours := integral.as_our_node(expr)) is not None:
        return in_plain_terms(ours, taken)  # the name of a Dummy may be that of a free symbol
    for old in getattr(expr, "bound_symbols", ()):
        if old != S and not isinstance(expr, (sp.Integral, sp.Sum, sp.Product, sp.Subs)):
            new = sp.Symbol(
                next(name for name in _letters(old.name) if plain_name(name) not in taken), **old.assumptions0
            )
            ends = slice(2, None) if isinstance(expr, (integral.Ranged, Slope, Limit)) else slice(0)
            renamed = [arg.xreplace({old: new}) for arg in expr.args]
            renamed[ends] = expr.args[ends]
            expr, taken = expr.func(*renamed), taken | {plain_name(new.name)}
    args = [in_plain_terms(arg, taken) for arg in expr.args]
    if isinstance(expr, integral.Ranged):
        # SymPy's constructor would lift a Piecewise out of an inner integral, with its bound variable.
        plain_form = Expr.__new__(getattr(sp, type(expr).__name__), args[0], sp.Tuple(*args[1:]))
        plain_form.is_commutative = True
        return plain_form
    if isinstance(expr, Limit):
        return sp.Limit(*args[:3], {1: "+", -1: "-", 0: "+-"}[int(expr.side)])
    if isinstance(expr, Slope):
        return sp.Subs(sp.Derivative(args[0], args[1]), args[1], args[2])
    if expr.is_Mul and tuple(args) != expr.args:
        factors = [factor for arg in args for factor in sp.Mul.make_args(arg)]
        return _with_positive_sums(sp.Mul(*factors, evaluate=any(arg.is_Mul for arg in args) or expr.has(Named)))
    return _with_positive_sums(with_args(expr, args))


def _with_positive_sums(expr: Any) -> Any:
    """−x·(a + b), and not x·(−a − b)."""
    if not expr.is_Mul:
        return expr
    number, factors = sp.S.One, []
    for factor in expr.args:
        base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
        if base.is_Add and power.is_Integer and all(map(is_negative, base.args)):
            number, factor = number * (-1) ** power, (-base) ** power
        if factor.is_Number:
            number *= factor
        else:
            factors.append(factor)
    return expr if set(factors) <= set(expr.args) else sp.Mul(*[number] * (number != 1), *factors, evaluate=False)


def _letters(name: str) -> Iterator[str]:
    yield from SPARE_LETTERS.get(name, name).split()
    yield from (f"{name[0]}_{k}" for k in itertools.count(1))
