"""Definite integrals with no elementary antiderivative: Euler's, Gauss's and Bessel's, and the moments of a law."""

from collections.abc import Callable

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import NoRuleError, complex_parts, first_of, require_positive, sign_of
from levysym.algebra.facts import Facts
from levysym.algebra.normal import is_zero, normal, power
from levysym.calculus.integral import Integral
from levysym.distributions.nodes import Cumulative, Transform
from levysym.proving.monomials import Monomial, monomial

HIGHEST_DEGREE = 12


def tabulated(node: Integral, facts: Facts) -> Expr:
    """For low < high."""
    product = monomial(node.body, node.variable, node.within(facts))
    rules = (_gamma, _beta, _beta_to_infinity, _gaussian, _bessel_k, _bessel_transform, _moments)
    return product.weight * first_of(lambda rule=rule: rule(product, node, facts) for rule in rules)


def _require(condition: object) -> None:
    if not condition:
        raise NoRuleError


def _real_part(expr: Expr, facts: Facts) -> Expr:
    _require(parts := complex_parts(expr, facts))
    return (parts or (expr,))[0]


def _with_logarithms(product: Monomial, orders: dict[Expr, Expr], value: Callable[..., Expr], facts: Facts) -> Expr:
    """The integral of Π base**(order − 1) is `value` of the orders. A factor log(base) is a derivative in one."""
    variables = [sp.Dummy(positive=True) for _ in orders]
    result, logarithms = value(*variables), [sp.log(base) for base in orders]
    _require(not product.without(*orders, *logarithms).powers)
    for variable, logarithm in zip(variables, logarithms, strict=True):
        count = product.powers.get(logarithm, sp.S.Zero)
        _require(count.is_Integer and 0 <= count <= 4)
        result = result.diff(variable, count)
    require_positive(*(_real_part(order, facts) for order in orders.values()), facts=facts)
    return result.xreplace(dict(zip(variables, orders.values(), strict=True)))


def _gamma(product: Monomial, node: Integral, facts: Facts) -> Expr:
    """∫ yᵃ⁻¹·exp(−b·yᶜ) over y > 0."""
    y = node.variable
    rates = [term.as_independent(y, as_Add=False) for term in sp.Add.make_args(product.exponent)]
    base, c = rates[0][1].as_base_exp()
    _require((node.low, node.high) == (0, sp.oo) and len(rates) == 1 and base == y and y not in c.free_symbols)
    _require(not product.without(y, sp.log(y)).powers)
    b, sign = -rates[0][0], sign_of(c, facts)
    require_positive(_real_part(b, facts), facts=facts)
    count = product.powers.get(sp.log(y), 0)
    order = {y: sp.expand((product.powers.get(y, 0) + 1) / c)}
    return _with_logarithms(product, order, lambda a: sp.gamma(a) * b**-a, facts) * sign / c ** (1 + count)


def _linear_bases(product: Monomial, y: sp.Symbol) -> list[Expr]:
    bases = dict.fromkeys(base.args[0] if isinstance(base, sp.log) else base for base in product.powers)
    _require(product.exponent == 0 and all(y not in base.diff(y).free_symbols for base in bases))
    return list(bases)


def _beta(product: Monomial, node: Integral, facts: Facts) -> Expr:
    """∫ uᵃ⁻¹·vᵇ⁻¹, where u and v are linear, and vanish at the two ends."""
    _, y, low, high = node.args
    _require(not (low.is_infinite or high.is_infinite))
    bases = _linear_bases(product, y)
    u, v = (
        next((base for base in bases if is_zero(base.xreplace({y: end}), facts)), plain)
        for end, plain in ((low, y - low), (high, high - y))
    )
    heights = normal(u.xreplace({y: high}), facts), normal(v.xreplace({y: low}), facts)
    orders = {base: product.powers.get(base, sp.S.Zero) + 1 for base in (u, v)}
    _require(u != v and not product.without(u, v, sp.log(u), sp.log(v)).powers)
    require_positive(*heights, facts=facts)

    def value(a: Expr, b: Expr) -> Expr:
        scale = (high - low) * heights[0] ** (a - 1) * heights[1] ** (b - 1)
        return scale * sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b)

    return _with_logarithms(product, orders, value, facts)


def _beta_to_infinity(product: Monomial, node: Integral, facts: Facts) -> Expr:
    """∫ yᵃ⁻¹·(c + d·y)⁻ᵃ⁻ᵇ over y > 0."""
    y, others = node.variable, list(product.without(node.variable).powers)
    _require((node.low, node.high) == (0, sp.oo) and len(others) == 1 and others[0] in _linear_bases(product, y))
    c, d = others[0].xreplace({y: 0}), others[0].diff(y)
    a = product.powers.get(y, sp.S.Zero) + 1
    b = sp.expand(-product.powers[others[0]] - a)
    require_positive(c, d, _real_part(a, facts), _real_part(b, facts), facts=facts)
    return sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b) * c**-b * d**-a


def _polynomial(product: Monomial, y: sp.Symbol) -> sp.Poly:
    front = sp.Mul(*(base**n for base, n in product.powers.items()))
    _require(front.is_polynomial(y) and sp.degree(front, y) <= HIGHEST_DEGREE)
    return sp.Poly(front, y)


def _gaussian(product: Monomial, node: Integral, facts: Facts) -> Expr:
    """∫ polynomial·exp(−a·y² + b·y) over the whole line, also for a complex b."""
    y, exponent, t = node.variable, product.exponent, sp.Dummy()
    _require((node.low, node.high) == (-sp.oo, sp.oo) and exponent.is_polynomial(y) and sp.degree(exponent, y) == 2)
    minus_a, b, _ = sp.Poly(exponent, y).all_coeffs()
    terms = _polynomial(product, y).terms()
    require_positive(_real_part(-minus_a, facts), facts=facts)
    mass = power(sp.pi / -minus_a, sp.S.Half, facts) * sp.exp(-(t**2) / (4 * minus_a))
    return sp.Add(*(weight * mass.diff(t, n) for (n,), weight in terms)).xreplace({t: b})


def _bessel_k(product: Monomial, node: Integral, facts: Facts) -> Expr:
    """∫ yᵛ⁻¹·exp(−a·y − b/y) over y > 0."""
    y = node.variable
    a, b = -product.exponent.coeff(y, 1), -product.exponent.coeff(y, -1)
    _require((node.low, node.high) == (0, sp.oo) and set(product.powers) <= {y} and 0 not in (a, b))
    _require(y not in (a + b).free_symbols and is_zero(product.exponent + a * y + b / y))
    require_positive(a, b, facts=facts)
    order = product.powers.get(y, sp.S.Zero) + 1
    return 2 * (b / a) ** (order / 2) * sp.besselk(order, 2 * power(a * b, sp.S.Half, facts))


def _bessel_transform(product: Monomial, node: Integral, facts: Facts) -> Expr:
    """∫ yᵐ·exp(−s·y)·Iᵥ(a·y) over y > 0, for a whole m ≥ −1."""
    y, others = node.variable, list(product.without(node.variable).powers.items())
    _require((node.low, node.high) == (0, sp.oo) and len(others) == 1 and isinstance(others[0][0], sp.besseli))
    order, a, s, m = (
        others[0][0].args[0],
        others[0][0].args[1] / y,
        -product.exponent / y,
        product.powers.get(y, sp.S.Zero),
    )
    _require(others[0][1] == 1 and y not in sp.Tuple(order, a, s).free_symbols and m.is_Integer and -1 <= m <= 4)
    require_positive(a, order + min(m, 0) + 1, facts=facts)
    if not (m == -1 and facts.nonnegative(s - a)):
        require_positive(s - a, facts=facts)
    root = sp.sqrt((t := sp.Dummy()) ** 2 - a**2)
    ratio = (a / (t + root)) ** order
    return (ratio / order if m == -1 else (-1) ** m * (ratio / root).diff(t, m)).xreplace({t: s})


def _moments(product: Monomial, node: Integral, facts: Facts) -> Expr:
    """∫ yⁿ·P(B > y) over y > 0 is E Bⁿ⁺¹/(n + 1)."""
    y, low = node.variable, node.low
    cdfs = [cdf for cdf in node.body.atoms(Cumulative) if cdf.args[:2] == (y, 1) and y not in cdf.law.free_symbols]
    _require(node.high == sp.oo and len(cdfs) == 1 and product.exponent == 0 and facts.nonnegative(low))
    front = normal(product.shape / (1 - cdfs[0]), facts)
    terms = _polynomial(Monomial(powers={front: sp.S.One}), y).terms()
    whole = (weight * (-1) ** (n + 1) * Transform(cdfs[0].law, 0, n + 1) / (n + 1) for (n,), weight in terms)
    return sp.Add(*whole) - Integral(product.shape, y, 0, low)
