"""SymPy's functions and constants in ball arithmetic."""

from collections.abc import Callable
from typing import TypeAlias

import sympy as sp
from flint import acb, arb, fmpq

Value: TypeAlias = fmpq | acb
LARGEST_EXACT_POWER = 64
_SAME_NAME = "exp log sin cos tan cot sinh cosh tanh coth asin acos atan asinh acosh atanh erf erfc erfi gamma zeta"


def _upper_gamma(a: acb, z: acb) -> acb:
    return z.gamma_upper(a)


def _lambert(z: acb, branch: acb | None = None) -> acb:
    return z.lambertw(0 if branch is None else int(branch.unique_fmpz()))


FUNCTIONS: dict[type, Callable[..., acb]] = {
    **{getattr(sp, name): getattr(acb, name) for name in _SAME_NAME.split()},
    sp.factorial: lambda n: (n + 1).gamma(),
    sp.binomial: lambda n, k: (n - k + 1).rising(k) * (k + 1).rgamma(),
    sp.RisingFactorial: lambda x, n: x.rising(n),
    sp.beta: lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
    sp.loggamma: acb.lgamma,
    sp.polygamma: lambda n, z: z.polygamma(n),
    sp.uppergamma: _upper_gamma,
    sp.lowergamma: lambda a, z: z.gamma_lower(a),
    sp.expint: lambda n, z: z.expint(n),
    sp.Ei: acb.ei,
    sp.LambertW: _lambert,
    sp.besseli: lambda n, z: z.bessel_i(n),
    sp.besselj: lambda n, z: z.bessel_j(n),
    sp.besselk: lambda n, z: z.bessel_k(n),
    sp.re: lambda z: acb(z.real),
    sp.im: lambda z: acb(z.imag),
    sp.conjugate: acb.conjugate,
}

CONSTANTS: dict[sp.Basic, Callable[[], acb]] = {
    sp.pi: acb.pi,
    sp.E: lambda: acb(arb.const_e()),
    sp.I: lambda: acb(0, 1),
    sp.EulerGamma: lambda: acb(arb.const_euler()),
    **dict.fromkeys((sp.oo, -sp.oo, sp.zoo, sp.nan), lambda: acb(arb.nan())),
}


def power(base: Value, exponent: Value) -> Value:
    if isinstance(exponent, fmpq):
        if exponent.q == 1:
            n = int(exponent.p)
            exact = (
                isinstance(base, fmpq) and (abs(n) <= LARGEST_EXACT_POWER or abs(base) == 1) and (n >= 0 or base != 0)
            )
            return base**n if exact else acb(base) ** n
        if exponent.q == 2:
            return acb(base).sqrt() ** int(exponent.p)
    return acb(base) ** acb(exponent)
