"""Closed forms of the roots of φ(α) = q, by the shape of the exponent."""

from collections.abc import Callable

import sympy as sp
from sympy import Expr

from levysym.algebra.facts import Facts
from levysym.algebra.field import factored
from levysym.algebra.fractions import is_rational, pole_factors, quadratic_roots
from levysym.calculus.causal import S


def _mended(is_real: Callable[[sp.LambertW], bool | None]) -> Callable[[sp.LambertW], bool | None]:
    """SymPy calls the lower branch of W complex at a negative z unless it sees that z > −1/e.

    It would then refuse to compare ψ(q) of a gamma process with 0, so that ψ(q) could be no parameter.
    """

    def answer(w: sp.LambertW) -> bool | None:
        z, said = w.args[0], is_real(w)
        may_be_real = w.args[1:] == (-1,) and z.is_negative and not (z + 1 / sp.E).is_negative
        return None if may_be_real and not said else said

    return answer


sp.LambertW._prop_handler["extended_real"] = _mended(sp.LambertW._prop_handler["extended_real"])


def largest_root(phi: Expr, q: Expr, facts: Facts) -> Expr | None:
    if is_rational(phi, S):
        return _largest_rational(phi, q, facts)
    bends = [atom for atom in phi.atoms(sp.exp, sp.log, sp.Pow) if S in atom.free_symbols and not is_rational(atom, S)]
    if len(bends) != 1 or not bends[0].free_symbols <= phi.free_symbols:  # not one under an integral
        return None
    bend, mark = bends[0], sp.Dummy()
    linear = sp.expand_mul(phi.xreplace({bend: mark}) - q)
    slope, weight, constant = linear.diff(S), linear.diff(mark), linear.xreplace({S: 0, mark: 0})
    inner = bend.args[0]
    scale, offset = inner.diff(S), inner.xreplace({S: 0})
    if any(part.has(S, mark) for part in (slope, weight, scale)):
        return None
    # In u = scale·α + offset the equation reads a·u + weight·bend(u) + b = 0.
    a, b = slope / scale, constant - slope * offset / scale
    u = _solved(bend, a, weight, b, facts)
    return None if u is None else (u - offset) / scale


def _solved(bend: Expr, a: Expr, weight: Expr, b: Expr, facts: Facts) -> Expr | None:
    if bend.is_Pow and a == 0:
        return (-b / weight) ** (1 / bend.exp)
    if bend.is_Pow and b == 0 and facts.negative(a):
        return (-a / weight) ** (1 / (bend.exp - 1))
    if bend.is_Pow and bend.exp == sp.S.Half and facts.positive(a):
        roots = quadratic_roots(b, weight, a, facts)
        return roots and roots[0] ** 2
    if isinstance(bend, sp.exp) and a != 0:
        return -b / a - sp.LambertW(weight / a * sp.exp(-b / a), evaluate=False)
    if isinstance(bend, sp.log) and a != 0:
        return weight / a * sp.LambertW(a / weight * sp.exp(-b / weight), -1, evaluate=False)
    return None


def _real_roots(phi: Expr, q: Expr, facts: Facts) -> list[tuple[Expr, ...]] | None:
    """The real roots of each factor of φ − q, larger first, or None if some factor is past degree 2."""
    found = []
    for factor, _ in pole_factors(1 / factored(phi - q), S):
        if len(factor) > 3:
            return None
        found.append((-factor[0],) if len(factor) == 2 else quadratic_roots(*factor, facts) or ())  # type: ignore[call-arg]
    return [roots for roots in found if roots]


def _largest_rational(phi: Expr, q: Expr, facts: Facts) -> Expr | None:
    roots = _real_roots(phi, q, facts)
    if roots is None and facts.nonnegative(q):  # there is only one positive root, so a linear factor may show it
        linear = (-factor[0] for factor, _ in pole_factors(1 / factored(phi - q), S) if len(factor) == 2)
        return next(filter(facts.positive, linear), None)
    if not roots or (len(roots) > 1 and any(len(pair) > 1 and pair[0].free_symbols for pair in roots)):
        return None
    return sp.Max(*(pair[0] for pair in roots))


def decay_root(phi: Expr, q: Expr, facts: Facts) -> Expr | None:
    roots = _real_roots(phi, q, facts) if is_rational(phi, S) else None
    flat = [root for pair in roots or () for root in pair]
    if len(flat) == 2 and q != 0 and not facts.negative(sp.Max(*flat)):
        return -(flat[1] if len(roots or ()) == 1 else sp.Min(*flat))
    negative = [root for root in flat if facts.negative(root)]
    return -sp.Max(*negative) if negative and all(facts.nonnegative(r) for r in flat if r not in negative) else None
