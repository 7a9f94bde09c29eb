"""The one way up through the layers: objects print, plot and check themselves by these names."""

import importlib
from typing import Any

_PLACES = {
    "latex": "levysym.tex.writer",
    "text": "levysym.tex.text",
    "tikz": "levysym.tex.blocks",
    "align": "levysym.tex.blocks",
    "plot_distribution": "levysym.pictures",
    "plot_tree": "levysym.pictures",
    "plot_path": "levysym.pictures",
    "check_derivation": "levysym.checking.claims",
    "leading_term": "levysym.calculus.limits.for_sympy",
    "substituted": "levysym.calculus.limits.for_sympy",
    "one_sided_limit": "levysym.calculus.limits.for_sympy",
    "truncated": "levysym.calculus.limits.for_sympy",
    "lambdify": "levysym.codegen.compiled",
}


def call(name: str, *args: Any, **options: Any) -> Any:
    return getattr(importlib.import_module(_PLACES[name]), name)(*args, **options)
