"""A text that is the same for two questions only if they are the same question, in any run."""

from collections.abc import Collection, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp
from sympy import Basic
from sympy.core.function import UndefinedFunction

from levysym.cache import digest

KNOWN_PACKAGES = ("levysym", "sympy")  # whose code is a part of the cache's version
_PLAIN = frozenset((type(None), str, bool, int, float))


class UnknownCodeError(Exception):
    """The value behaves as a user's own code says, which may have changed by the next run."""


class Part(NamedTuple):
    """The fingerprint of a part of a question, with its dummy variables in their order."""

    text: str
    dummies: tuple[sp.Dummy, ...] = ()


class Fingerprint:
    """Of one question. Its dummy variables are numbered as they come, so two that differ stay apart."""

    def __init__(self) -> None:
        self._dummies: dict[sp.Dummy, int] = {}

    def __call__(self, value: object) -> str:
        if type(value) in _PLAIN or isinstance(value, Enum):
            return repr(value)
        if isinstance(value, Basic):
            return self.joined(_of_formula(Same(value)))
        if isinstance(value, (tuple, list)):
            return f"[{','.join(map(self, value))}]"
        if isinstance(value, UndefinedFunction):
            return f"function({self((value.__name__, sorted(value._kwargs.items())))})"
        if isinstance(value, (set, frozenset)):
            return f"set{self(sorted(value, key=lambda member: Fingerprint()(member)))}"
        if is_dataclass(value) and not isinstance(value, type):
            return f"{_name(type(value))}({self.of_fields(value)})"
        if isinstance(value, Mapping):
            return f"mapping{self(list(value.items()))}"
        raise UnknownCodeError(type(value))

    def of_fields(self, owner: Any, without: Collection[str] = ()) -> str:
        return ",".join(self(getattr(owner, own.name)) for own in fields(owner) if own.name not in without)

    def as_part(self, text: str) -> Part:
        """Of all that it has been given."""
        return Part(digest(text)[:32], tuple(self._dummies))

    def joined(self, part: Part) -> str:
        numbers = [self._dummies.setdefault(dummy, len(self._dummies)) for dummy in part.dummies]
        return f"{part.text}{numbers}" if numbers else part.text


class Same:
    """A key that is equal only for the very same object. SymPy takes formulas for equal that print differently."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and self.value is other.value


@lru_cache(maxsize=50_000)
def _of_formula(same: Same) -> Part:
    formula, own = same.value, Fingerprint()
    kind = type(formula)
    if isinstance(formula, sp.Dummy):
        return Part(digest("dummy", formula.name, own(sorted(formula.assumptions0.items()))), (formula,))
    if isinstance(formula, sp.Float):
        return Part(sp.srepr(formula))
    if isinstance(formula, sp.Rational):
        return Part(f"{formula.p:x}/{formula.q:x}")
    has_more = kind._hashable_content is not Basic._hashable_content and kind is not sp.Lambda
    name = own(kind) if isinstance(kind, UndefinedFunction) else _name(kind)
    return own.as_part(name + own(formula.args) + (own(formula._hashable_content()) if has_more else ""))


def _name(kind: type) -> str:
    if kind.__module__.partition(".")[0] not in KNOWN_PACKAGES:
        raise UnknownCodeError(kind)
    return f"{kind.__module__}.{kind.__qualname__}"
