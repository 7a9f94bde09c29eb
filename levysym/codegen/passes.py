"""Rewrite a formula, without changing its value, into the form that floating point computes best."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import sympy as sp
from flint import acb
from sympy import Expr
from sympy.codegen.cfunctions import expm1, log1p

from levysym.algebra.fractions import is_rational
from levysym.algebra.normal import with_args
from levysym.calculus.causal import Causal, S
from levysym.calculus.inverse_values import rational_modes
from levysym.calculus.node import Node
from levysym.numerics.precision import as_number, working
from levysym.numerics.scope import Scope

CONSTANT_BITS = 400
KEPT_BITS = 130
LARGEST_FOLDED_GAP = 50  # between two exponents, which then share one exponential


class Either(sp.Function):
    """Either(t, a, b), for equal a and b: compute a where t < 0, and else b."""


def _everywhere(rule: Callable[[Any], Any], expr: Any) -> Any:
    """Apply a rule from the leaves up. The insides of nodes are left to their kernels."""
    done: dict[Any, Any] = {}

    def visit(part: Any) -> Any:
        if part not in done:
            closed = isinstance(part, Node) or part.is_Relational or not part.free_symbols
            done[part] = rule(part if closed else with_args(part, [visit(arg) for arg in part.args]))
        return done[part]

    return visit(expr)


def unfolded(expr: Expr) -> Expr:
    """With the definitions of the nodes that are only names, and with numerical roots written out."""

    def rule(part: Any) -> Any:
        if not part.free_symbols:
            return part
        if hasattr(part, "unfolded"):
            return unfolded(part.unfolded())
        if isinstance(part, (sp.sign, sp.Heaviside)):
            return part.rewrite(sp.Piecewise)
        if isinstance(part, Causal) and part.transform.free_symbols <= {S} and is_rational(part.transform, S):
            return _over_roots(part)
        return part

    return _everywhere(rule, expr)


def _over_roots(node: Causal) -> Expr:
    with working(CONSTANT_BITS):
        modes = rational_modes(node.formal_transform, S, Scope())
    if modes is None or node.transform.has(sp.I):
        return node
    x, terms = node.point, []
    for root, polynomial in modes:
        rate, turn = as_number(root, KEPT_BITS).as_real_imag()
        for k, weight in enumerate(polynomial.coeffs()):
            a, b = as_number(acb(weight), KEPT_BITS).as_real_imag()
            wave = a if turn == 0 else 2 * a * sp.cos(turn * x) - 2 * b * sp.sin(turn * x) if turn > 0 else 0
            terms.append(wave * x**k * sp.exp(rate * x))
    return sp.Piecewise((sp.Add(*terms), x > 0 if node.from_left else x >= 0), (0, True))


def stabilised(expr: Expr, real: bool) -> Expr:
    """With expm1, log1p and, for real values, the stable root of a quadratic."""

    def rule(part: Any) -> Any:
        if isinstance(part, sp.log) and real and part.args[0].is_Add and 1 in part.args[0].args and part.free_symbols:
            return log1p(part.args[0] - 1, evaluate=False)
        if not part.is_Add or not part.free_symbols:
            return part
        return (_stable_root(part) if real else None) or _with_expm1(part)

    return _everywhere(rule, expr)


def _with_expm1(total: Expr) -> Expr:
    """c·exp(a) − c·exp(b) is c·exp(b)·expm1(a − b). The pairs with the shortest a − b go first."""
    parts, by_factor = {term: _split(term) for term in total.args}, defaultdict(list)
    for term, (factor, _) in parts.items():
        by_factor[factor].append(term)
    pairs = [
        (first, second, parts[first][1] - parts[second][1])
        for first, (factor, exponent) in parts.items()
        for second in by_factor[-factor]
        if exponent != 0
    ]
    terms = list(total.args)
    for first, second, gap in sorted(pairs, key=lambda pair: (sp.count_ops(pair[2]), sp.count_ops(pair[1]))):
        is_mild = gap.is_Rational and abs(gap) < LARGEST_FOLDED_GAP
        if (gap.free_symbols or is_mild) and first in terms and second in terms:
            terms.remove(second)
            terms[terms.index(first)] = -second * (sp.exp(gap) - 1 if is_mild else expm1(gap, evaluate=False))
    return total if len(terms) == len(total.args) else sp.Add(*terms)


def _stable_root(total: Expr) -> Expr | None:
    """b + √(b² + c) is c/(|b| + √(b² + c)) where b < 0."""
    roots = [
        term for term in total.args if (term.as_coeff_Mul()[1].as_base_exp()[1] == sp.S.Half) and term.free_symbols
    ]
    if len(roots) != 1 or total.has(Node, Either, sp.exp) or sp.count_ops(total) > 60:
        return None
    root, rest = roots[0], total - roots[0]
    sign, gap = sp.sign(root.as_coeff_Mul()[0]), sp.expand(root**2 - rest**2)
    if len(sp.Add.make_args(gap)) >= len(sp.Add.make_args(sp.expand(root**2))):
        return None
    return Either(sign * rest, sign * gap / (sign * root + sp.Abs(rest, evaluate=False)), total)


def scaled(expr: Expr) -> Expr:
    """Divide both sides of a quotient by the largest exponential of the denominator, so that neither overflows."""

    def rule(part: Any) -> Any:
        sums = (
            [f.base for f in sp.Mul.make_args(part) if f.is_Pow and f.exp == -1 and f.base.is_Add]
            if part.is_Mul
            else []
        )
        bottom = next((s for s in sums if any(_split(term)[1].free_symbols for term in s.args)), None)
        if bottom is None or not any(e.free_symbols for e in (part * bottom).atoms(sp.exp)):
            return part
        largest = sp.Max(*dict.fromkeys(_split(term)[1] for term in bottom.args), evaluate=False)
        top = max(sp.Mul.make_args(part * bottom), key=lambda factor: len(factor.atoms(sp.exp)) * (not factor.is_Pow))
        return part * bottom / top * _shifted(top, largest) / _shifted(bottom, largest)

    return _everywhere(rule, expr)


def _split(term: Expr) -> tuple[Expr, Expr]:
    """A product as its other factors and the sum of its exponents."""
    factors = sp.Mul.make_args(term)
    growing = [f for f in factors if isinstance(f, sp.exp) and f.free_symbols]
    return sp.Mul(*(f for f in factors if f not in growing)), sp.Add(*(f.exp for f in growing))


def _shifted(total: Expr, shift: Expr) -> Expr:
    return sp.Add(*(rest * sp.exp(exponent - shift) for rest, exponent in map(_split, sp.Add.make_args(total))))
