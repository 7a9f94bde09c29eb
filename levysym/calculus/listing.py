"""What `dir`, and so `help` and tab completion, show of a process, distribution or model.

They show what users are given. SymPy's members and the protocol of the models are left out, but work as ever.
"""

import inspect
from abc import ABCMeta
from collections.abc import Callable
from typing import TypeVar

import sympy as sp

Member = TypeVar("Member")

_PUBLIC: set[object] = set()


def public(member: Member) -> Member:
    """Mark a method or property for users. It goes below `property` or `staticmethod`, and holds for overrides too."""
    _PUBLIC.add(_function_of(member))
    return member


class Listed(ABCMeta):
    """A class whose `dir` has its public members, the arguments of its constructor, and all that a user has added.

    A user's subclass may inherit from `abc.ABC` too. But no class is registered, so the quick tests of `type` will do.
    """

    __instancecheck__, __subclasscheck__ = type.__instancecheck__, type.__subclasscheck__

    def __dir__(cls) -> list[str]:
        names = {name for name in constructor_arguments(cls) if hasattr(cls, name)}
        for parent in cls.__mro__:
            names.update(_marked(parent) if parent.__module__.startswith("levysym.") else _added_by_a_user(parent))
        return sorted(names)


def constructor_arguments(kind: type) -> set[str]:
    """Those of its parents count too, as `variance` does for a `Drift`."""
    constructors = (parent.__new__ for parent in kind.__mro__ if isinstance(parent, Listed))
    parameters = (p for new in constructors for p in list(inspect.signature(new).parameters.values())[1:])
    return {p.name for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}


def _marked(kind: type) -> list[str]:
    return [name for name, member in vars(kind).items() if _function_of(member) in _PUBLIC]


def _added_by_a_user(kind: type) -> list[str]:
    return [name for name in vars(kind) if not name.startswith("_") and not hasattr(sp.Basic, name)]


def _function_of(member: object) -> Callable[..., object] | None:
    if isinstance(member, property):
        return member.fget
    if isinstance(member, staticmethod):
        return member.__func__
    return member if inspect.isfunction(member) else None
