"""SymPy's functions and constants in ball arithmetic."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import sympy as sp
from flint import acb, arb, ctx, fmpq

Value: TypeAlias = fmpq | acb
Function: TypeAlias = Callable[..., acb]
LARGEST_EXACT_POWER = 64
LONGEST_EXACT_POWER = 100_000  # in bits
LARGEST_ORDER = 2**17  # Arb's time grows with an order or a degree, and nothing can interrupt it
LARGEST_SLOW_ORDER = 2**11  # the same, for the functions whose time grows faster
_SAME_NAME = (
    "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc "
    "asin acos atan asinh acosh atanh erf erfc erfi gamma"
)


def _no_value() -> acb:
    return acb(arb.nan())


def _whole(z: acb) -> int | None:
    """The number, if it is exactly a whole one of a size that can be written down."""
    return int(z.unique_fmpz()) if z.is_exact() and z.contains_integer() and abs(z) < arb(2) ** 4096 else None


def _limited(function: Function, largest: int, orders: int = 1) -> Function:
    """No value if one of the first arguments is too large."""
    return lambda *args: function(*args) if all(abs(arg) < largest for arg in args[:orders]) else _no_value()


def _not_both_large(function: Function) -> Function:
    """For a function of an order and a variable, whose series and asymptotic series are both long in between."""

    def guarded(order: acb, z: acb) -> acb:
        a, x = order.abs_upper(), z.abs_upper()
        is_slow = min(a, x) > LARGEST_ORDER and 4 * x > a and x < a * a
        return _no_value() if is_slow or not (a.is_finite() and x.is_finite()) else function(order, z)

    return guarded


def _real(function: Callable[..., arb]) -> Function:
    def of_reals(*args: acb) -> acb:
        return acb(function(*(arg.real for arg in args))) if all(arg.imag.is_zero() for arg in args) else _no_value()

    return of_reals


def _of_natural(function: Callable[[int], acb | arb]) -> Function:
    return lambda z: acb(function(n)) if (n := _whole(z)) is not None and 0 <= n < LARGEST_ORDER else _no_value()


def _incomplete_gamma(a: acb, z: acb, upper: bool) -> acb:
    """Arb's sum for one can cancel where that for the other does not."""
    if a.real > LARGEST_SLOW_ORDER and abs(z) < 2 * a.real and z.real > 0 and not (upper and z.real > a.real):
        # Arb would add a terms. Those of this series fall like a Gaussian from where its index is z − a.
        peak = 0 if 2 * abs(z) < abs(a) else int(float((abs(z) - a.real).max(0) + (3 * abs(a) * ctx.prec).sqrt()))
        lower = z**a * (-z).exp() / a * z.hypgeom([1], [a + 1], n=peak + 2 * ctx.prec)
        return a.gamma() - lower if upper else lower
    goal, value = ctx.prec, z.gamma_upper(a) if upper else z.gamma_lower(a)
    if value.rel_accuracy_bits() < goal // 2 and 1 < a.real < LARGEST_SLOW_ORDER and z.real > 0:
        other = a.gamma() - (z.gamma_lower(a) if upper else z.gamma_upper(a))
        return other if other.rel_accuracy_bits() > value.rel_accuracy_bits() else value
    return value


def _lambert(z: acb, branch: acb | None = None) -> acb:
    return z.lambertw(0 if branch is None else int(branch.unique_fmpz()))


def _rising(x: acb, n: acb) -> acb:
    """Γ(x + n)/Γ(x), and its limit where both have poles."""
    first, count = _whole(x), _whole(n)
    if first is not None and count is not None and first <= 0 and first + count <= 0:
        return (-1) ** (count % 2) * (1 - x - n).rising(n)
    return acb(0) if first is not None and first <= 0 and not (x + n).contains_integer() else x.rising(n)


def _binomial(n: acb, k: acb) -> acb:
    top, bottom = _whole(n), _whole(k)
    if bottom is not None and (bottom < 0 or (top is not None and 0 <= top < bottom)):
        return acb(0)
    return _rising(n - k + 1, k) * (k + 1).rgamma()


def _double_factorial(z: acb) -> acb:
    if (n := _whole(z)) is None:
        return _no_value()
    return acb(2) ** (z / 2) * (z / 2 + 1).gamma() * ((2 / acb.pi()).sqrt() if n % 2 else 1)


def _zeta(s: acb, a: acb | None = None) -> acb:
    if not (abs(s.imag) < LARGEST_ORDER and s.real > -LARGEST_SLOW_ORDER and (a is None or a.real > -LARGEST_ORDER)):
        return _no_value()
    return s.zeta() if a is None else s.zeta(a)


def _polygamma(n: acb, z: acb) -> acb:
    return z.polygamma(n) if n.is_zero() or z.real > -LARGEST_ORDER else _no_value()


def _harmonic(n: acb, order: acb | None = None) -> acb:
    if n.is_zero():
        return n
    if order is None or (order - 1).is_zero():
        return (n + 1).digamma() + arb.const_euler()
    return _zeta(order) - _zeta(order, n + 1)


def _polylog(s: acb, z: acb) -> acb:
    return _zeta(s) if (z - 1).is_zero() and s.real > 1 else z.polylog(s)


def _incomplete_beta(a: acb, b: acb, low: acb, high: acb, regularized: bool = False) -> acb:
    return high.beta_lower(a, b, regularized=regularized) - low.beta_lower(a, b, regularized=regularized)


def _fibonacci(n: acb, x: acb | None = None) -> acb:
    return _of_natural(arb.fib)(n) if x is None else _no_value()


def hypergeometric(above: Sequence[acb], below: Sequence[acb], z: acb) -> acb:
    is_small = all(abs(parameter) < LARGEST_ORDER for parameter in (*above, *below))
    return z.hypgeom(list(above), list(below)) if is_small else _no_value()


# Each of these is as costly as this many evaluations of a small formula.
_COSTLY: dict[type, tuple[Function, int]] = {
    sp.uppergamma: (_not_both_large(lambda a, z: _incomplete_gamma(a, z, True)), 2),
    sp.lowergamma: (_not_both_large(lambda a, z: _incomplete_gamma(a, z, False)), 2),
    sp.expint: (_not_both_large(lambda n, z: z.expint(n)), 2),
    sp.besseli: (_not_both_large(lambda n, z: z.bessel_i(n)), 1),
    sp.besselj: (_not_both_large(lambda n, z: z.bessel_j(n)), 1),
    sp.besselk: (_not_both_large(lambda n, z: z.bessel_k(n)), 4),
    sp.bessely: (_not_both_large(lambda n, z: z.bessel_y(n)), 4),
    sp.polygamma: (_limited(_polygamma, LARGEST_ORDER), 2),
    sp.harmonic: (_harmonic, 1),
    sp.polylog: (_limited(_polylog, LARGEST_SLOW_ORDER), 8),
    sp.lerchphi: (_limited(acb.lerch_phi, LARGEST_SLOW_ORDER, 3), 100),
    sp.betainc: (_limited(_incomplete_beta, LARGEST_ORDER, 2), 8),
    sp.betainc_regularized: (_limited(partial(_incomplete_beta, regularized=True), LARGEST_ORDER, 2), 8),
    sp.zeta: (_zeta, 2),
}
COSTS: dict[type, int] = {sp.hyper: 4, **{kind: cost for kind, (_, cost) in _COSTLY.items()}}

FUNCTIONS: dict[type, Function] = {
    **{getattr(sp, name): getattr(acb, name) for name in _SAME_NAME.split()},
    **{kind: function for kind, (function, _) in _COSTLY.items()},
    sp.acot: lambda z: acb.pi() / 2 if z.is_zero() else (1 / z).atan(),
    sp.asec: lambda z: (1 / z).acos(),
    sp.acsc: lambda z: (1 / z).asin(),
    sp.acoth: lambda z: (1 / z).atanh(),
    sp.atan2: _real(lambda y, x: arb.nan() if x.is_zero() and y.is_zero() else arb.atan2(y, x)),
    sp.factorial: lambda n: (n + 1).gamma(),
    sp.factorial2: _double_factorial,
    sp.subfactorial: _of_natural(lambda n: (acb(-1).gamma_upper(n + 1) / arb.const_e()).real),
    sp.binomial: _binomial,
    sp.RisingFactorial: _rising,
    sp.FallingFactorial: lambda x, n: _rising(x - n + 1, n),
    sp.catalan: lambda n: _binomial(2 * n, n) / (n + 1),
    sp.fibonacci: _fibonacci,
    sp.beta: lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
    sp.loggamma: acb.lgamma,
    sp.erfinv: _real(arb.erfinv),
    sp.erfcinv: _real(arb.erfcinv),
    sp.Ei: acb.ei,
    sp.Si: acb.si,
    sp.Ci: acb.ci,
    sp.Shi: acb.shi,
    sp.Chi: acb.chi,
    sp.li: acb.li,
    sp.airyai: acb.airy_ai,
    sp.airybi: acb.airy_bi,
    sp.elliptic_k: acb.elliptic_k,
    sp.LambertW: _lambert,
    sp.laguerre: _limited(lambda n, z: z.laguerre_l(n), LARGEST_ORDER),
    sp.assoc_laguerre: _limited(lambda n, m, z: z.laguerre_l(n, m), LARGEST_ORDER, 2),
    sp.hermite: _limited(lambda n, z: z.hermite_h(n), LARGEST_ORDER),
    sp.legendre: _limited(lambda n, z: z.legendre_p(n), LARGEST_ORDER),
    sp.chebyshevt: _limited(lambda n, z: z.chebyshev_t(n), LARGEST_ORDER),
    sp.chebyshevu: _limited(lambda n, z: z.chebyshev_u(n), LARGEST_ORDER),
    sp.re: lambda z: acb(z.real),
    sp.im: lambda z: acb(z.imag),
    sp.arg: lambda z: _no_value() if z.is_zero() else acb(z.arg()),
    sp.conjugate: acb.conjugate,
}

# One over these is 0 at their poles. Each is Γ at its argument plus this shift.
GAMMAS: dict[type, int] = {sp.gamma: 0, sp.factorial: 1}

CONSTANTS: dict[sp.Basic, Callable[[], acb]] = {
    sp.pi: acb.pi,
    sp.E: lambda: acb(arb.const_e()),
    sp.I: lambda: acb(0, 1),
    sp.EulerGamma: lambda: acb(arb.const_euler()),
    sp.Catalan: lambda: acb(arb.const_catalan()),
    sp.GoldenRatio: lambda: (1 + acb(5).sqrt()) / 2,
    **dict.fromkeys((sp.oo, -sp.oo, sp.zoo, sp.nan), _no_value),
}


def is_reciprocal_gamma(expr: sp.Basic) -> bool:
    return bool(expr.is_Pow and type(expr.base) in GAMMAS and expr.exp.is_Integer and expr.exp < 0)


def reciprocal_gamma(expr: sp.Pow, argument: Value) -> acb:
    """A negative power of Γ or of a factorial."""
    return acb(argument + GAMMAS[type(expr.base)]).rgamma() ** -int(expr.exp)


def power(base: Value, exponent: Value) -> Value:
    if isinstance(exponent, fmpq):
        if exponent.q == 1:
            n = int(exponent.p)
            if isinstance(base, fmpq) and (n >= 0 or base != 0):
                if abs(base) == 1:
                    return base ** (n % 2)
                if abs(n) <= LARGEST_EXACT_POWER and (n * n < 5 or abs(n) * base.height_bits() < LONGEST_EXACT_POWER):
                    return base**n
            return acb(base) ** n
        if exponent.q == 2:
            return acb(base).sqrt() ** int(exponent.p)
    return acb(base) ** acb(exponent)
