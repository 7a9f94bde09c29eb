"""Turn the nodes that have no notation of their own into what they stand for."""

import itertools
from collections.abc import Iterator
from typing import Any

import sympy as sp
from sympy import Expr

from levysym.algebra.names import plain_name
from levysym.algebra.normal import with_args
from levysym.calculus import integral
from levysym.calculus.causal import Causal, S
from levysym.calculus.limit import Limit
from levysym.calculus.node import Guarded, Named, Slope
from levysym.calculus.removable import Continued
from levysym.distributions.nodes import Cumulative
from levysym.distributions.unwritten import Unwritten
from levysym.processes.scale import ScaleW
from levysym.processes.series import ConvolutionPower, as_scale_function, pollaczek_khinchine
from levysym.tex.law_terms import in_terms_of_laws

SPARE_LETTERS = {"y": "y z u v w t", "z": "z y u v w t", "k": "k n j i", "j": "j i k n", "q": "q p r", "t": "t u v s"}
SPARE_LETTERS |= {"n": "n k j i", "x": "x y z u v w"}


def in_plain_terms(expr: Any, taken: set[str]) -> Any:
    """Our integrals, sums and limits as SymPy's, with a letter of its own for each bound variable."""
    if isinstance(expr, Named):
        return sp.Symbol(expr.args[1].name)
    if isinstance(expr, Guarded):
        return in_plain_terms(expr.args[0], taken)
    if isinstance(expr, Continued):
        return in_plain_terms(expr.unfolded(), taken)
    if isinstance(expr, Unwritten):
        return in_plain_terms(expr.as_cumulative(), taken)
    if isinstance(expr, (ScaleW, Cumulative, ConvolutionPower)) and (integrated := _as_an_integral(expr)) is not None:
        return in_plain_terms(integrated, taken)
    if isinstance(expr, integral.Sum) and any(power.order < 1 for power in expr.atoms(ConvolutionPower)):
        return (
            in_plain_terms(scale, taken) if (scale := as_scale_function(expr)) is not None else _in_parts(expr, taken)
        )
    if isinstance(expr, ScaleW) and (series := pollaczek_khinchine(expr)) is not None:
        return in_plain_terms(series, taken)
    return _in_parts(expr, taken)


def _in_parts(expr: Any, taken: set[str]) -> Any:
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
        return sp.Mul(*factors, evaluate=any(arg.is_Mul for arg in args) or expr.has(Named))
    rebuilt = with_args(expr, args)
    spelled = in_terms_of_laws(rebuilt)
    return in_plain_terms(spelled, taken) if spelled is not rebuilt and isinstance(rebuilt, Causal) else spelled


def _as_an_integral(node: Causal) -> Expr | None:
    """A repeated integral of W or of a distribution function, as one integral."""
    own_order = 0 if isinstance(node, ScaleW) else 1
    if node.order >= own_order:
        return None
    y, n = sp.Dummy("y"), own_order - node.order - 1
    return integral.Integral((node.point - y) ** n / sp.factorial(n) * node.at(y, own_order), y, 0, node.point)


def _letters(name: str) -> Iterator[str]:
    yield from SPARE_LETTERS.get(name, name).split()
    yield from (f"{name[0]}_{k}" for k in itertools.count(1))
