"""One spelling for the special functions that recurrences relate, so that the zero test sees their identities.

Each step is an identity between meromorphic functions. So a difference that comes out as 0 is 0 wherever it is
continuous, also at the whole numbers where a step passes a pole.
"""

from functools import lru_cache

import sympy as sp
from sympy import Expr

from levysym.algebra.divisors import is_movable
from levysym.algebra.facts import Facts
from levysym.algebra.normal import normal, with_args

LONGEST_SHIFT = 12
HIGHEST_MULTIPLE = 4
GAMMA_LIKE = (sp.factorial, sp.binomial, sp.beta, sp.RisingFactorial, sp.FallingFactorial, sp.factorial2, sp.catalan)
BESSEL = (sp.besseli, sp.besselk, sp.besselj)
SPECIAL = (
    *GAMMA_LIKE,
    *BESSEL,
    sp.gamma,
    sp.uppergamma,
    sp.lowergamma,
    sp.harmonic,
    sp.polygamma,
    sp.expint,
    sp.atanh,
    sp.asinh,
    sp.loggamma,
    sp.erfc,
    sp.erf,
)


def in_gammas(expr: Expr, facts: Facts) -> Expr:
    """A binomial coefficient or its kin as a quotient of Γ, where the facts keep the numerator off its poles."""
    if isinstance(expr, sp.factorial):
        return sp.gamma(expr.args[0] + 1)
    if isinstance(expr, (sp.beta, sp.catalan)):
        return expr.rewrite(sp.gamma) if all(facts.positive(arg + 1) for arg in expr.args) else expr
    if isinstance(expr, sp.factorial2) and (n := expr.args[0]).is_integer and n.is_even is not None:
        return 2 ** (n / 2) * sp.gamma(n / 2 + 1) * (1 if n.is_even else sp.sqrt(2 / sp.pi))
    if not isinstance(expr, (sp.binomial, sp.RisingFactorial, sp.FallingFactorial)):
        return expr
    top, count = expr.args
    top = top + count - 1 if isinstance(expr, sp.RisingFactorial) else top
    order = sp.gamma(count + 1) if isinstance(expr, sp.binomial) else 1
    is_polynomial = count.is_integer and (order != 1 or facts.nonnegative(count))
    if is_polynomial and facts.negative(top) and facts.nonnegative(count):
        return (-1) ** count * sp.gamma(sp.expand(count - top)) / sp.gamma(sp.expand(-top)) / order
    if facts.positive(top + 1) or (is_polynomial and is_movable(top, facts)):
        return sp.gamma(sp.expand(top + 1)) / sp.gamma(sp.expand(top - count + 1)) / order
    return expr


@lru_cache(maxsize=20_000)
def special_forms(expr: Expr, facts: Facts) -> Expr:
    """
    >>> n = sp.Symbol("n", positive=True)
    >>> special_forms(sp.uppergamma(n + 1, 1), Facts())
    n*uppergamma(n, 1) + exp(-1)
    """
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function) or expr.is_Piecewise:
        return expr
    if not expr.has(*SPECIAL) or not all(isinstance(arg, Expr) for arg in expr.args):
        return expr
    expr = with_args(expr, [special_forms(arg, facts) for arg in expr.args])
    step = _one_step(expr, facts)
    return expr if step == expr else special_forms(step, facts)


def _split(order: Expr) -> tuple[Expr, int]:
    """The order as a standard one plus a whole number. A standard order that is a number lies in (0, 1]."""
    constant, rest = sp.expand(order).as_coeff_Add(rational=True)
    shift = int(sp.floor(constant) if rest != 0 else sp.ceiling(constant) - 1)
    return (rest + constant - shift, shift) if abs(shift) <= LONGEST_SHIFT else (order, 0)


def _one_step(expr: Expr, facts: Facts) -> Expr:
    if isinstance(expr, GAMMA_LIKE):
        return in_gammas(expr, facts)
    if isinstance(expr, sp.gamma):
        return _gamma(expr.args[0])
    if isinstance(expr, sp.lowergamma):
        return sp.gamma(expr.args[0]) - sp.uppergamma(*expr.args) if facts.positive(expr.args[0]) else expr
    if isinstance(expr, sp.uppergamma):
        return _upper_gamma(*expr.args)
    if isinstance(expr, BESSEL):
        return _bessel(expr, facts)
    if isinstance(expr, sp.harmonic) and (power := (*expr.args, sp.S.One)[1]).is_Integer and power > 0:
        tail = (-1) ** power * sp.polygamma(power - 1, expr.args[0] + 1) / sp.factorial(power - 1)
        return (sp.EulerGamma if power == 1 else sp.zeta(power)) - tail
    if isinstance(expr, sp.polygamma) and expr.args[0].is_Integer and expr.args[0] >= 0:
        return _polygamma(*expr.args)
    if isinstance(expr, sp.expint) and expr.args[0].is_Integer and 1 < (n := expr.args[0]) <= LONGEST_SHIFT:
        return (sp.exp(-expr.args[1]) - expr.args[1] * sp.expint(n - 1, expr.args[1])) / (n - 1)
    if isinstance(expr, sp.loggamma) and facts.positive(expr.args[0]):
        return sp.log(sp.gamma(expr.args[0]))
    return expr.rewrite(sp.log) if isinstance(expr, (sp.atanh, sp.asinh)) else expr


def _gamma(z: Expr) -> Expr:
    """By Gauss's multiplication formula, and by Γ(z + 1) = z·Γ(z)."""
    multiple = abs(sp.expand(z).as_coeff_Add()[1].as_content_primitive()[0])
    if z.free_symbols and multiple.is_Integer and 1 < multiple <= HIGHEST_MULTIPLE:
        parts = (sp.gamma(sp.expand((z + j) / multiple)) for j in range(multiple))
        return sp.Mul(*parts) * multiple ** (z - sp.S.Half) * (2 * sp.pi) ** ((1 - multiple) / 2)
    base, shift = _split(z)
    return sp.gamma(base) * sp.rf(base, shift)


def _upper_gamma(a: Expr, z: Expr) -> Expr:
    """By Γ(a + 1, z) = a·Γ(a, z) + zᵃ·exp(−z)."""
    base, shift = _split(a)
    if shift > 0:
        return (a - 1) * sp.uppergamma(a - 1, z) + z ** (a - 1) * sp.exp(-z)
    return (sp.uppergamma(a + 1, z) - z**a * sp.exp(-z)) / a if shift and a != 0 else sp.uppergamma(base, z)


def _polygamma(order: Expr, z: Expr) -> Expr:
    base, shift = _split(z)
    places = range(shift) if shift > 0 else range(shift, 0)
    steps = sp.Add(*((base + j) ** (-order - 1) for j in places)) * (-1) ** order * sp.factorial(order)
    return sp.polygamma(order, base) + sp.sign(shift) * steps


def _bessel(expr: Expr, facts: Facts) -> Expr:
    """In two neighbouring orders, or in exponentials if those are −1/2 and 1/2."""
    kind, order, z = type(expr), expr.args[0], normal(expr.args[1], facts)
    shift = _split(order)[1]
    if abs(order) == sp.S.Half:
        if not facts.positive(z):
            return expr
        waves = {sp.besseli: (sp.cosh, sp.sinh), sp.besselj: (sp.cos, sp.sin)}
        wave = waves[kind][bool(order > 0)](z) if kind in waves else sp.pi * sp.exp(-z)
        return wave * sp.sqrt(2 / (sp.pi * z)) / (1 if kind in waves else 2)
    # C(ν + 1) = ahead·2ν/z·C(ν) + behind·C(ν − 1)
    ahead, behind = {sp.besseli: (-1, 1), sp.besselk: (1, 1), sp.besselj: (1, -1)}[kind]
    if shift > 0:
        return ahead * 2 * (order - 1) / z * kind(order - 1, z) + behind * kind(order - 2, z)
    if shift < -1:
        return behind * (kind(order + 2, z) - ahead * 2 * (order + 1) / z * kind(order + 1, z))
    return expr
