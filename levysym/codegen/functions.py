"""SymPy's functions in `math`, NumPy and SciPy."""

from typing import Any

import numpy as np
import sympy as sp
from scipy import special
from sympy.codegen.cfunctions import expm1, log1p

# The names in `math` and in NumPy.
ELEMENTARY = {getattr(sp, name): (name, name) for name in ["exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"]}
ELEMENTARY |= {expm1: ("expm1", "expm1"), log1p: ("log1p", "log1p"), sp.atan: ("atan", "arctan")}


def _lambert(z: Any, branch: Any = 0) -> Any:
    value = special.lambertw(z, int(np.real(branch)), tol=1e-15)
    return value if np.iscomplexobj(z) else np.where(value.imag == 0, value.real, np.nan)


def _expint(n: Any, z: Any) -> Any:
    return np.where(n == np.round(n), special.expn(np.round(n), z), np.nan)


def _polygamma(n: Any, z: Any) -> Any:
    return special.psi(z) if np.all(n == 0) else special.polygamma(n, z)


# The function, the position of its variable, and whether that may be complex.
SPECIAL: dict[Any, tuple[Any, int, bool]] = {
    sp.erf: (special.erf, 0, True),
    sp.erfc: (special.erfc, 0, True),
    sp.gamma: (special.gamma, 0, True),
    sp.factorial: (lambda n: special.gamma(n + 1), 0, True),
    sp.polygamma: (_polygamma, 1, False),
    sp.LambertW: (_lambert, 0, True),
    sp.uppergamma: (lambda a, z: special.gammaincc(a, z) * special.gamma(a), 1, False),
    sp.lowergamma: (lambda a, z: special.gammainc(a, z) * special.gamma(a), 1, False),
    sp.expint: (_expint, 1, False),
    sp.besseli: (special.iv, 1, False),
}
