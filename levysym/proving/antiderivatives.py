"""Integrals by a certificate: any method may suggest an antiderivative, and the zero test checks it."""

import contextlib
from collections.abc import Iterator

import sympy as sp
from sympy import Expr
from sympy.integrals.rationaltools import ratint

from levysym.algebra.divisors import NoRuleError, complex_parts, divisors, require_thin_zeros
from levysym.algebra.facts import Facts
from levysym.algebra.fractions import is_rational, polynomials
from levysym.algebra.normal import is_zero, normal, power
from levysym.algebra.special import special_forms
from levysym.algebra.work import spend
from levysym.calculus.integral import Integral
from levysym.proving.limits import limit
from levysym.proving.monomials import Monomial, distributed, monomial
from levysym.proving.regularity import is_continuous, on_closed_range

HIGHEST_DEGREE = 12
HIGHEST_RATIONAL_DEGREE = 4


def by_antiderivative(node: Integral, facts: Facts) -> Expr:
    return between(antiderivative(node.body, node.variable, node.within(facts)), node, facts)


def between(primitive: Expr, node: Integral, facts: Facts) -> Expr:
    """The fundamental theorem. The primitive must be continuous inside the range, and have limits at its ends."""
    _, y, low, high = node.args
    if not any(end.is_infinite for end in (low, high)) and is_continuous(primitive, y, on_closed_range(node, facts)):
        return primitive.xreplace({y: high}) - primitive.xreplace({y: low})
    if not facts.holds(low <= high) or not is_continuous(primitive, y, node.within(facts)):
        raise NoRuleError

    def at(end: Expr, side: int) -> Expr:
        near = [c for c in ([y >= low, y < high] if side > 0 else [y > low, y <= high]) if not c.has(sp.oo, -sp.oo)]
        if not end.is_infinite and is_continuous(primitive, y, facts.plus(*near)):
            return primitive.xreplace({y: end})
        return limit(primitive, y, end, side, facts)

    if (value := at(high, -1) - at(low, 1)) is sp.nan:
        raise NoRuleError
    return value


def antiderivative(body: Expr, y: sp.Symbol, facts: Facts) -> Expr:
    """Its derivative is the body wherever the facts hold. It may still have poles and jumps."""
    for suggestion in _suggestions(monomial(body, y, facts), y, facts):
        spend(5)
        if not suggestion.has(sp.nan, sp.zoo) and is_zero(special_forms(suggestion.diff(y) - body, facts), facts):
            for divisor in divisors(suggestion):
                if y not in divisor.free_symbols and not body.has(1 / divisor):
                    require_thin_zeros(divisor, facts)
            return suggestion
    if len(terms := distributed(body, y)) > 1:
        return sp.Add(*(antiderivative(term, y, facts) for term in terms))
    raise NoRuleError


def _suggestions(product: Monomial, y: sp.Symbol, facts: Facts) -> Iterator[Expr]:
    for suggest in (_chain_rule, _with_a_gaussian, _incomplete_gamma, _rational):
        with contextlib.suppress(NoRuleError):
            yield from (product.weight * suggestion for suggestion in suggest(product, y, facts))


def _chain_rule(product: Monomial, y: sp.Symbol, facts: Facts) -> Iterator[Expr]:
    """u′·uᵃ and u′·exp(u)."""
    if not product.powers and product.exponent == 0:
        yield y
    outer = [(sp.exp(product.exponent), product.exponent.diff(y) * sp.exp(product.exponent))]
    for base, exponent in product.powers.items():
        logarithm = sp.log(-base if facts.negative(base) else base)
        outer.append((logarithm if exponent == -1 else base ** (exponent + 1), base**exponent * base.diff(y)))
        outer[-1] = outer[-1][0] / (1 if exponent == -1 else exponent + 1), outer[-1][1]
    for primitive, slope in outer:
        if slope != 0 and y not in (weight := normal(product.shape / slope, facts)).free_symbols:
            yield weight * primitive


def _with_a_gaussian(product: Monomial, y: sp.Symbol, facts: Facts) -> Iterator[Expr]:
    """A polynomial times the exponential of a linear or a quadratic function."""
    front, exponent = sp.Mul(*(base**n for base, n in product.powers.items())), product.exponent
    if not (front.is_polynomial(y) and exponent.is_polynomial(y) and 0 < sp.degree(exponent, y) <= 2):
        return
    if sp.degree(front, y) > HIGHEST_DEGREE:
        return
    rest, slope, total = sp.Poly(front, y), sp.Poly(exponent.diff(y), y), sp.S.Zero
    while rest.degree() >= slope.degree():
        part = rest.LC() / slope.LC() * y ** (rest.degree() - slope.degree())
        lower = sp.Poly(rest.as_expr() - part.diff(y) - part * slope.as_expr(), y).all_coeffs()[::-1][: rest.degree()]
        total, rest = total + part, sp.Poly([normal(c, facts) for c in reversed(lower)] or [0], y)
    if rest.is_zero:
        yield total * sp.exp(exponent)
    elif facts.negative(slope.LC()):
        root, centre = power(-slope.LC() / 2, sp.S.Half, facts), -slope.nth(0) / slope.LC()
        bell = sp.sqrt(sp.pi) / (2 * root) * sp.exp(exponent.xreplace({y: centre})) * sp.erf(root * (y - centre))
        yield total * sp.exp(exponent) + rest.as_expr() * bell


def _incomplete_gamma(product: Monomial, y: sp.Symbol, facts: Facts) -> Iterator[Expr]:
    """yᵃ·exp(−b·yᶜ)."""
    rate, (base, c) = (parts := product.exponent.as_independent(y, as_Add=False))[0], parts[1].as_base_exp()
    if set(product.powers) <= {y} and base == y and y not in c.free_symbols and facts.negative(rate):
        order = sp.expand((product.powers.get(y, 0) + 1) / c)
        yield -sp.uppergamma(order, -product.exponent) / (c * (-rate) ** order)


def _rational(product: Monomial, y: sp.Symbol, facts: Facts) -> Iterator[Expr]:
    """SymPy's rule is quick for linear and quadratic factors of a low degree."""
    if product.exponent != 0 or not is_rational(product.shape, y) or complex_parts(product.shape, facts) is None:
        return
    if (
        max(map(len, polynomials(product.shape, y))) > HIGHEST_RATIONAL_DEGREE + 1
        or len(product.shape.free_symbols) > 4
    ):
        return
    if all(sp.degree(base, y) <= 2 for base in product.powers if base.is_polynomial(y)):
        spend(100)
        signed = {s: sp.Dummy(positive=True) for s in product.shape.free_symbols - {y} if facts.positive(s)}
        with contextlib.suppress(sp.PolynomialError, NotImplementedError):
            primitive = ratint(product.shape.xreplace(signed), y, real=True).xreplace({v: s for s, v in signed.items()})
            yield primitive.replace(sp.log, lambda arg: sp.log(-arg if facts.negative(arg) else arg))
