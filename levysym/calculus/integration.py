"""Exact integration of exponential polynomials, times up to two causal functions."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, complex_parts, divisors, thick_factors, zero_factors
from levysym.algebra.facts import NEGATIVE, NONNEGATIVE, ZERO, Facts
from levysym.algebra.fractions import is_rational, partial_fractions, polynomials
from levysym.algebra.normal import is_zero, normal, refined
from levysym.calculus.causal import Causal, S, inverse
from levysym.calculus.edges import crossings, linear_root
from levysym.calculus.integral import Integral
from levysym.calculus.node import Node, generics

MOST_TERMS = 400


@dataclass(frozen=True)
class Term:
    """weight · y**degree · exp(rate·y) · the product of the other factors."""

    weight: Expr
    degree: Expr = sp.S.Zero
    rate: Expr = sp.S.Zero
    others: tuple[Expr, ...] = ()

    def __mul__(self, other: "Term") -> "Term":
        return Term(
            self.weight * other.weight, self.degree + other.degree, self.rate + other.rate, self.others + other.others
        )


@lru_cache(maxsize=5000)
def integrated(node: Integral, facts: Facts) -> Expr | None:
    """The integral in terms of causal functions and exponentials, or None."""
    body, y, low, high = node.args
    try:
        pieces = _pieces(body, y, low, high, facts)
        return sp.Add(*(_piece(Integral(part, y, a, b), facts) for part, a, b in pieces))
    except NoRuleError:
        return _by_upper_end(node, facts)


def _by_upper_end(node: Integral, facts: Facts) -> Expr | None:
    """One case for each side of a numerical edge of the integrand, if the upper end may lie on either."""
    body, y, low, high = node.args
    if not (low.is_Rational and high.is_Symbol and facts.holds(low <= high)) or body.has(Node):
        return None
    for edge in _edges(body, y, facts):
        if edge.is_Rational and edge > low and not (facts.holds(high <= edge) or facts.holds(high >= edge)):
            below, above = (integrated(node, facts.plus(side)) for side in (high <= edge, high > edge))
            return None if below is None or above is None else sp.Piecewise((below, high <= edge), (above, True))
    return None


def _piece(node: Expr, facts: Facts) -> Expr:
    if not isinstance(node, Integral):
        return node
    groups: dict[tuple[Expr, Expr, tuple[Expr, ...]], Expr] = {}
    for term in terms_in(node.body, node.variable):
        key = (term.degree, normal(term.rate, facts), term.others)
        groups[key] = groups.get(key, 0) + term.weight
    kept = {key: weight for key, weight in groups.items() if node.high != sp.oo or not is_zero(weight, facts)}
    return sp.Add(*(weight * _rule(Term(sp.S.One, *key), node, facts) for key, weight in kept.items()))


def _pieces(body: Expr, y: sp.Symbol, low: Expr, high: Expr, facts: Facts) -> list[tuple[Expr, Expr, Expr]]:
    """Split the range where the integrand changes its formula."""
    node = Integral(body, y, low, high)
    if not isinstance(node, Integral):
        return []
    body = refined(body, node.within(facts))
    for edge in _edges(body, y, facts) if facts.holds(low <= high) else ():
        if facts.holds(low <= edge) and facts.holds(edge <= high) and edge not in (low, high):
            return _pieces(body, y, low, edge, facts) + _pieces(body, y, edge, high, facts)
    return [(body, low, high)]


def _edges(body: Expr, y: sp.Symbol, facts: Facts) -> Iterator[Expr]:
    """The points at which a linear condition in the integrand turns."""
    roots = (linear_root(crossing, y, facts) for crossing in crossings(body, y))
    return (root for root in roots if root is not None)


def terms_in(expr: Expr, y: sp.Symbol) -> list[Term]:
    if y not in expr.free_symbols:
        return [Term(expr)]
    if hasattr(expr, "unfolded"):
        return terms_in(expr.unfolded(), y)
    if expr.is_Add:
        return [term for arg in expr.args for term in terms_in(arg, y)]
    if expr.is_Mul or (expr.is_Pow and expr.base != y and expr.exp.is_Integer and 0 < expr.exp < 30):
        result = [Term(sp.S.One)]
        for factor in expr.args if expr.is_Mul else [expr.base] * int(expr.exp):
            result = [a * b for a, b in itertools.product(result, terms_in(factor, y))]
            if len(result) > MOST_TERMS:
                raise NoRuleError
        return result
    base, exponent = expr.as_base_exp()
    if base == y and y not in exponent.free_symbols:
        return [Term(sp.S.One, degree=exponent)]
    if isinstance(expr, (sp.sinh, sp.cosh)):
        return terms_in(expr.rewrite(sp.exp), y)
    if y not in base.free_symbols and y not in (slope := exponent.diff(y)).free_symbols:
        return [Term(base ** exponent.xreplace({y: sp.S.Zero}), rate=slope * sp.log(base))]
    return [Term(sp.S.One, others=(expr,))]


def _rule(term: Term, node: Integral, facts: Facts) -> Expr:
    _, y, low, high = node.args
    if low in (sp.oo, -sp.oo) or high == -sp.oo:
        raise NoRuleError
    if len(term.others) == 1 and isinstance(inner := term.others[0], Integral):
        return _swapped(term, inner, node, facts)
    if low == 0 and term.rate == 0 and (power := _power_of(high - y, term.others)) is not None and not power.has(y):
        return _beta(term.degree + 1, power + 1, high, facts)
    if term.degree.is_Integer and term.degree < 0 and term.rate == 0 and all(is_rational(f, y) for f in term.others):
        return _rational(sp.Mul(y**term.degree, *term.others), node, facts)
    if not (term.degree.is_Integer and term.degree >= 0):
        return _power_rule(term, node, facts)
    if not term.others:
        return _exponential(int(term.degree), term.rate, low, high, facts)
    if term.rate == 0 and all(is_rational(f, y) for f in term.others):
        return _rational(sp.Mul(y**term.degree, *term.others), node, facts)
    factors = [f for f in term.others if isinstance(f, Causal) and y not in f.at(sp.S.Zero).free_symbols]
    slopes = [factor.point.diff(y) for factor in factors]
    if len(factors) != len(term.others) or any(slope not in (1, -1) for slope in slopes):
        raise NoRuleError
    if len(factors) == 1:
        return _single(factors[0], int(term.degree), term.rate, node, facts)
    if sorted(slopes) == [-1, 1] and term.degree == 0 and term.rate == 0:
        rising, falling = factors if slopes[0] == 1 else factors[::-1]
        return _convolution(rising, falling, node, facts)
    raise NoRuleError


def _swapped(term: Term, inner: Integral, node: Integral, facts: Facts) -> Expr:
    """Fubini's theorem on a bounded rectangle, for a body that has one sign, or no pole that moves with y."""
    _, y, low, high = node.args
    if y in inner.low.free_symbols | inner.high.free_symbols or sp.oo in (high, inner.high):
        raise NoRuleError
    body = inner.body * y**term.degree * sp.exp(term.rate * y)
    signs = node.within(inner.within(facts)).signs(body)
    closed = facts.plus(*(c for r in (node, inner) for c in (r.variable >= r.low, r.variable <= r.high)))
    moving = [d for d in divisors(body) if {y, inner.variable} <= d.free_symbols]
    has_one_sign = signs <= NONNEGATIVE or signs <= NEGATIVE | ZERO
    if not has_one_sign and any(closed.contradictory or zero_factors(d, closed) for d in moving):
        raise NoRuleError
    result = integrated(Integral(body, y, low, high), inner.within(facts))
    if result is None:
        raise NoRuleError
    return inner.with_arg(0, result)


def _power_of(base: Expr, factors: tuple[Expr, ...]) -> Expr | None:
    """The exponent, if the factors are one power of this base that is not known to be whole."""
    if len(factors) != 1 or not factors[0].is_Pow or factors[0].base != base or factors[0].exp.is_Integer:
        return None
    return factors[0].exp


def _beta(m: Expr, n: Expr, high: Expr, facts: Facts) -> Expr:
    """∫ y**(m − 1)·(high − y)**(n − 1) dy from 0."""
    if not all(map(facts.positive, (m, n, high))):
        raise NoRuleError
    return high ** (m + n - 1) * sp.gamma(m) * sp.gamma(n) / sp.gamma(m + n)


def _power_rule(term: Term, node: Integral, facts: Facts) -> Expr:
    """Powers that are not whole: only from 0, where Euler's integral gives them."""
    _, _, low, high = node.args
    n = term.degree + 1
    if term.others or low != 0 or not facts.positive(n):
        raise NoRuleError
    if term.rate == 0 and high != sp.oo and facts.nonnegative(high):
        return high**n / n
    if not facts.negative(term.rate):
        raise NoRuleError
    return (sp.gamma(n) if high == sp.oo else sp.lowergamma(n, -term.rate * high)) / (-term.rate) ** n


def _rational(body: Expr, node: Integral, facts: Facts) -> Expr:
    """A rational function whose poles are known to lie below the range."""
    _, y, low, high = node.args
    parts = partial_fractions(body, y, facts)
    ends = [end for end in (low, high) if end != sp.oo]
    if parts.rest != 0 or not all(facts.positive(end - root) for root, _, _ in parts.poles for end in ends):
        raise NoRuleError
    if high == sp.oo and any(zero_factors(d, facts) for root, _, _ in parts.poles for d in divisors(root)):
        raise NoRuleError  # a pole may leave for infinity, and take its mass along
    if high == sp.oo and not (
        parts.polynomial == 0 and is_zero(sp.Add(*(w for _, n, w in parts.poles if n == 1)), facts)
    ):
        raise NoRuleError

    def primitive(x: Expr) -> Expr:
        return sp.Add(*(w * (sp.log(x - r) if n == 1 else (x - r) ** (1 - n) / (1 - n)) for r, n, w in parts.poles))

    whole = _piece(Integral(parts.polynomial, y, low, high), facts)
    return whole + (0 if high == sp.oo else primitive(high)) - primitive(low)


def _exponential(degree: int, rate: Expr, low: Expr, high: Expr, facts: Facts) -> Expr:
    """The rate is divided by, so its zeros are a case of their own unless they are thin."""
    if high == sp.oo and not ((parts := complex_parts(rate, facts)) and facts.negative(parts[0])):
        raise NoRuleError
    flat = (high ** (degree + 1) - low ** (degree + 1)) / (degree + 1)
    if rate == 0:
        return flat

    def primitive(x: Expr) -> Expr:
        return sp.exp(rate * x) * sp.Add(
            *((-1) ** j * sp.ff(degree, j) * x ** (degree - j) / rate ** (j + 1) for j in range(degree + 1))
        )

    if high == sp.oo:
        return -primitive(low)
    cases = [(flat, sp.Eq(factor, 0)) for factor in thick_factors(rate, facts)]
    return sp.Piecewise(*cases, (primitive(high) - primitive(low), True))


def _integrable_transform(f: Causal, node: Integral, facts: Facts) -> Expr:
    """The transform to integrate f with. Above order 1 the range must avoid the atoms that it would bring."""
    if f.order <= 1:
        return f.proper_transform
    ends = [f.point.xreplace({node.variable: end}) for end in (node.low, node.high) if end != sp.oo]
    if f.is_smooth and all(map(facts.positive, ends)):
        return f.formal_transform
    if f.is_smooth and is_rational(f.transform, S):
        return f.formal_transform - sp.Add(*(S ** (f.order - 1 - k) * f.at(sp.S.Zero, k) for k in range(f.order)))
    raise NoRuleError


def _single(f: Causal, degree: int, rate: Expr, node: Integral, facts: Facts) -> Expr:
    """∫ y**degree·exp(rate·y)·f(±y + shift) dy, by parts. Each integration of f divides its transform."""
    _, y, low, high = node.args
    slope = f.point.diff(y)
    transform, pole = _integrable_transform(f, node, facts), -rate * slope

    def primitive(end: Expr) -> Expr:
        point, total = f.point.xreplace({y: end}), sp.S.Zero
        for j in range(degree + 1):
            if rate == 0 and f.order <= 0:
                repeated = f.at(point, f.order - j - 1)
            elif rate == 0 and f.order == 1 and facts.nonnegative(point):
                repeated = f.at(point, -j) - f.at(sp.S.Zero, 0) * point**j / sp.factorial(j)
            else:
                repeated = inverse(transform / (S - pole) ** (j + 1), point, (*f.poles, pole), max(0, f.order - j - 1))
            total += (-1) ** j * sp.ff(degree, j) * end ** (degree - j) * slope ** (j + 1) * repeated
        return sp.exp(rate * end) * total

    if high != sp.oo:
        return primitive(high) - primitive(low)
    if slope < 0:
        return -primitive(low)
    if not f.converges_at(pole, facts):
        raise NoRuleError
    shift = f.point - y
    whole = (-1) ** degree * (sp.exp(S * shift) * transform).diff(S, degree)
    return whole.subs(S, pole) - primitive(low)


def _convolution(rising: Causal, falling: Causal, node: Integral, facts: Facts) -> Expr:
    _, y, low, high = node.args
    total = sp.expand_mul(rising.point + falling.point)
    poles = (*rising.poles, *falling.poles)
    order = max(0, rising.order + falling.order - 1)
    first, second = (_integrable_transform(f, node, facts) for f in (rising, falling))
    covers_start = facts.holds(rising.point.xreplace({y: low}) <= 0)
    covers_end = high == sp.oo or facts.holds(falling.point.xreplace({y: high}) <= 0)
    if covers_start and covers_end:
        return inverse(first * second, total, poles, order)
    if high == sp.oo:
        raise NoRuleError
    for explicit, other, transforms, ends in (
        (falling, rising, (second, first), (high, low)),
        (rising, falling, (first, second), (low, high)),
    ):
        if is_rational(explicit.transform, S) and not generics(explicit):
            near, far = (_beyond(explicit, other, transforms, {y: end}, total, facts) for end in ends)
            return near - far
    raise NoRuleError


def _beyond(
    f: Causal, g: Causal, transforms: tuple[Expr, Expr], end: dict[sp.Symbol, Expr], total: Expr, facts: Facts
) -> Expr:
    """The part of the convolution in which the argument of f is past its value at this end.

    f solves a linear differential equation, so its shifted transform follows from its derivatives there.
    """
    start, rest = f.point.xreplace(end), g.point.xreplace(end)
    poles, order = (*f.poles, *g.poles), max(0, g.order - 1)
    if facts.holds(rest <= 0):
        return sp.S.Zero
    if facts.holds(start <= 0):
        return inverse(transforms[0] * transforms[1], total, poles, order)
    if not facts.nonnegative(start):
        raise NoRuleError
    weights = polynomials(f.formal_transform, S)[1]
    tails = [sp.Add(*(w * S**k for k, w in enumerate(weights[j:]))) for j in range(len(weights))]
    return sp.Add(
        *(
            f.at(start, f.order + j) * inverse(tail / tails[0] * transforms[1], rest, poles, order)
            for j, tail in enumerate(tails[1:])
        )
    )
