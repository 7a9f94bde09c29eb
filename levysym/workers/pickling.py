"""Pickles that give back what was put in: formulas as they are written, errors whole, and the parent's own classes."""

import copyreg
import io
import pickle
import sys
from collections.abc import Callable
from types import FunctionType
from typing import Any

import cloudpickle
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import Application
from sympy.core.operations import AssocOp
from sympy.core.relational import Relational
from sympy.functions.elementary.piecewise import ExprCondPair

# A plain pickle calls their constructors, which would turn an unevaluated x + x into 2x and Eq(x, x) into True.
EVALUATED_ON_LOADING = (AssocOp, sp.Pow, Relational, Application, ExprCondPair, ExprWithLimits, sp.Derivative)
CACHES = ("_mhash", "_assumptions")
AddressInParent = Callable[[type], int | None]


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, address_in_parent: AddressInParent = lambda _: None) -> None:
        super().__init__(file)
        self.address_in_parent = address_in_parent
        self.copied_classes: dict[type, int] = {}

    def reducer_override(self, thing: object) -> Any:
        if isinstance(thing, EVALUATED_ON_LOADING):
            return _formula, (type(thing), _attributes(thing))
        if isinstance(thing, BaseException) and _has_only_its_own_constructor(type(thing)):
            return _error, (type(thing), thing.args), vars(thing)
        if type(thing) in copyreg.dispatch_table:  # such as Function("f"), which is a class and is known by its name
            return NotImplemented
        if isinstance(thing, type) and not _is_importable(thing):
            if (address := self.address_in_parent(thing)) is not None:
                return _class_at, (address, thing.__name__)
            self.copied_classes[thing] = id(thing)
        return super().reducer_override(thing)


def for_worker(thing: object) -> bytes:
    """Closures, and classes that cannot be imported, are copied."""
    pickler = _Pickler(file := io.BytesIO())
    pickler.dump(thing)
    pickler.dump(dict(pickler.copied_classes))
    return file.getvalue()


def from_parent(pickled: bytes) -> tuple[Any, AddressInParent]:
    unpickler = pickle.Unpickler(io.BytesIO(pickled))
    return unpickler.load(), unpickler.load().get


def for_parent(thing: object, address_in_parent: AddressInParent) -> bytes:
    """A class that came from the parent goes back as its address, so that the parent gets its own and not a copy."""
    _Pickler(file := io.BytesIO(), address_in_parent).dump(thing)
    return file.getvalue()


def _attributes(formula: sp.Basic) -> dict[str, object]:
    state: Any = object.__getstate__(formula)
    own, slots = state
    return {name: value for name, value in ((own or {}) | slots).items() if name not in CACHES}


def _formula(kind: type[sp.Basic], attributes: dict[str, object]) -> sp.Basic:
    formula = sp.Basic.__new__(kind)
    for name, value in attributes.items():
        setattr(formula, name, value)
    return formula


def _has_only_its_own_constructor(kind: type[BaseException]) -> bool:
    """A plain pickle would call that with the message, which is not what it takes."""
    return isinstance(kind.__init__, FunctionType) and kind.__reduce__ is BaseException.__reduce__


def _error(kind: type[BaseException], args: tuple[object, ...]) -> BaseException:
    return kind.__new__(kind, *args)


def _is_importable(kind: type) -> bool:
    if kind.__module__ == "builtins":
        return True
    found: object = None if kind.__module__ == "__main__" else sys.modules.get(kind.__module__)
    for name in kind.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is kind


def _class_at(address: int, name: str) -> type:
    seen, unvisited = set[int](), [object]
    while unvisited:
        kind = unvisited.pop()
        if id(kind) == address and kind.__name__ == name:
            return kind
        if id(kind) not in seen:
            seen.add(id(kind))
            unvisited += type.__subclasses__(kind)
    raise pickle.UnpicklingError(f"The class {name} exists only in the worker.")
