"""Derive, check, print and compile formulas for queues, dams and risk processes with Lévy input."""

import lazy_loader

__version__ = "0.1.0"

# The names in __init__.pyi are loaded on first use, so that the command line answers before SymPy is imported.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
