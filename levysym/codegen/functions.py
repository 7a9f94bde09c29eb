"""SymPy's functions in `math`, NumPy and SciPy."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy import special
from sympy.codegen.cfunctions import expm1, log1p

Array = NDArray[np.floating]

# The names in `math` and in NumPy.
ELEMENTARY = {getattr(sp, name): (name, name) for name in ["exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"]}
ELEMENTARY |= {expm1: ("expm1", "expm1"), log1p: ("log1p", "log1p"), sp.atan: ("atan", "arctan")}


def complex_log(z: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Thrice as fast as NumPy's. Near the unit circle its real part has an absolute error."""
    result = np.empty(np.shape(z), np.complex128)
    result.real, result.imag = np.log(np.abs(z)), np.angle(z)
    return result[()]


def _lambert(z: Any, branch: Any = 0) -> Any:
    value = special.lambertw(z, int(np.real(branch)), tol=1e-15)
    return value if np.iscomplexobj(z) else np.where(value.imag == 0, value.real, np.nan)


def _expint(n: Any, z: Any) -> Any:
    return np.where(n == np.round(n), special.expn(np.round(n), z), np.nan)


def _polygamma(n: Any, z: Any) -> Any:
    return special.psi(z) if np.all(n == 0) else special.polygamma(n, z)


def _unregularised(share: Array, a: Array) -> Array:
    """A share that has underflowed has lost its digits, though its product with Γ(a) may be in range."""
    return np.where((share > 1e-290) | (a < 2), share * special.gamma(a), np.nan)


# The function, the position of its variable, and whether that may be complex.
SPECIAL: dict[Any, tuple[Any, int, bool]] = {
    sp.erf: (special.erf, 0, True),
    sp.erfc: (special.erfc, 0, True),
    sp.gamma: (special.gamma, 0, True),
    sp.factorial: (lambda n: special.gamma(n + 1), 0, True),
    sp.polygamma: (_polygamma, 1, False),
    sp.LambertW: (_lambert, 0, True),
    sp.uppergamma: (lambda a, z: _unregularised(special.gammaincc(a, z), a), 1, False),
    sp.lowergamma: (lambda a, z: _unregularised(special.gammainc(a, z), a), 1, False),
    sp.expint: (_expint, 1, False),
    sp.besseli: (special.iv, 1, False),
}


def _by_logarithms(order: Array, z: Array, value: Array) -> Array:
    """An order that is an exponent brings down the logarithm of its base, which is about z or the order itself."""
    return abs(value) * (4 + np.log1p(abs(order)) + abs(np.log(np.where(z == 0, 1, abs(z)))))


def _of_incomplete_gamma(a: Array, z: Array, value: Array) -> Array:
    return _by_logarithms(a, z, value) + abs(value / a)


def _of_bessel(order: Array, z: Array, value: Array) -> Array:
    """Below order 0 the function holds a multiple of K, which vanishes only at whole orders."""
    hidden = np.where(order < 0, 2 * special.kv(order, abs(z)), 0) if np.any(order < 0) else 0
    # At z = 0 it jumps at order 0.
    return _by_logarithms(order, z, abs(value) + hidden) + np.where((z == 0) & (abs(order) < 0.5), 1e3, 0)


# For a function of an order and a variable: a bound on its slope in the order, from both and its value.
SLOPES_IN_ORDER: dict[type, Callable[[Array, Array, Array], Array]] = {
    sp.polygamma: lambda n, z, value: _by_logarithms(n, z, abs(value) + (n == 0)),
    sp.uppergamma: _of_incomplete_gamma,
    sp.lowergamma: _of_incomplete_gamma,
    sp.expint: _by_logarithms,
    sp.besseli: _of_bessel,
}
