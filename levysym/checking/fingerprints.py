"""A text that is the same for two questions only if they are the same question, in any run."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import lru_cache

import sympy as sp
from sympy import Basic
from sympy.core.function import UndefinedFunction

from levysym.cache import digest

KNOWN_PACKAGES = ("levysym", "sympy")  # whose code is a part of the cache's version


class UnknownCodeError(Exception):
    """The value behaves as a user's own code says, which may have changed by the next run."""


class Fingerprint:
    """Of one question. Its dummy variables are numbered as they come, so two that differ stay apart."""

    def __init__(self) -> None:
        self._dummies: dict[sp.Dummy, int] = {}

    def __call__(self, value: object) -> str:
        if value is None or isinstance(value, Enum) or type(value) in (str, bool, int, float):
            return repr(value)
        if isinstance(value, Basic):
            return self.of_formula(value)
        if isinstance(value, UndefinedFunction):
            return f"function({self((value.__name__, dict(sorted(value._kwargs.items()))))})"
        if isinstance(value, (tuple, list)):
            return f"[{','.join(map(self, value))}]"
        if isinstance(value, Mapping):
            return f"mapping{self(list(value.items()))}"
        if isinstance(value, (set, frozenset)):
            return f"set{self(sorted(value, key=lambda member: Fingerprint()(member)))}"
        if is_dataclass(value) and not isinstance(value, type):
            parts = (self.of_field(value, own.name) for own in fields(value))
            return f"{_name(type(value))}({','.join(parts)})"
        raise UnknownCodeError(type(value))

    def of_field(self, owner: object, name: str) -> str:
        return self(getattr(owner, name))

    def of_formula(self, formula: Basic) -> str:
        text, dummies = _of_formula(_Same(formula))
        return text + "".join(f"#{self._dummies.setdefault(dummy, len(self._dummies))}" for dummy in dummies)


class _Same:
    """Equal only for the very same object. SymPy takes formulas for equal that print differently."""

    def __init__(self, formula: Basic) -> None:
        self.formula = formula

    def __hash__(self) -> int:
        return id(self.formula)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self.formula is other.formula


@lru_cache(maxsize=50_000)
def _of_formula(same: _Same) -> tuple[str, tuple[sp.Dummy, ...]]:
    """Its digest, and its dummy variables in their order."""
    formula, own = same.formula, Fingerprint()
    kind = type(formula)
    if isinstance(formula, sp.Dummy):
        return digest("dummy", formula.name, own(sorted(formula.assumptions0.items()))), (formula,)
    if isinstance(formula, sp.Float):
        return digest("float", sp.srepr(formula)), ()
    if isinstance(formula, sp.Rational):
        return f"{formula.p:x}/{formula.q:x}", ()
    has_more = kind._hashable_content is not Basic._hashable_content and kind is not sp.Lambda
    name = own(kind) if isinstance(kind, UndefinedFunction) else _name(kind)
    text = digest(name, own(formula.args), own(formula._hashable_content()) if has_more else "")
    return text[:32], tuple(own._dummies)


def _name(kind: type) -> str:
    if kind.__module__.partition(".")[0] not in KNOWN_PACKAGES:
        raise UnknownCodeError(kind)
    return f"{kind.__module__}.{kind.__qualname__}"
