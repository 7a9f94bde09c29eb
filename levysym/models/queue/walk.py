"""Tell a lazy walk through a long sequence from a call such as `list` that would hold all of it."""

import sys
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar
from weakref import WeakSet

Item = TypeVar("Item")
Place = tuple[int, int]  # a frame, and the instruction that it is at


class Walk(Generic[Item]):
    """An iterator over a sequence that is too long to write out.

    `list`, `tuple`, `sorted` and `*` take an iterator, and then ask the sequence for its length to reserve the memory.
    They do both within one instruction of their caller, which tells them from a plain `len`.
    """

    def __init__(self, sequence: object, items: Iterator[Item], refuse: Callable[[], None]) -> None:
        self.sequence, self.place, self._items, self._refuse = sequence, _place_of_user(), items, refuse
        _NOT_STARTED.add(self)

    def __iter__(self) -> "Walk[Item]":
        return self

    def __next__(self) -> Item:
        _NOT_STARTED.discard(self)
        return next(self._items)

    def __length_hint__(self) -> int:
        """Only what reserves memory for all items asks this."""
        self._refuse()
        return 0


_NOT_STARTED: WeakSet[Walk] = WeakSet()


def is_being_listed(sequence: object) -> bool:
    """For its `__len__`: whether the caller is about to hold all its items."""
    place = _place_of_user()
    return any(walk.sequence is sequence and walk.place == place for walk in list(_NOT_STARTED))


def _place_of_user() -> Place | None:
    """Where the sequence's method was called from, which called this module."""
    frame = sys._getframe(2).f_back
    return None if frame is None else (id(frame), frame.f_lasti)
