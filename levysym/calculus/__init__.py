"""Nodes for integrals, sums and inverse transforms, and the passes that put them in closed form."""

from levysym.algebra import sympy_shortcuts  # noqa: F401  (it takes effect on import)
from levysym.calculus import sympy_hooks  # noqa: F401  (no node may exist without them)
