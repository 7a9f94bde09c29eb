"""Share out jobs so that each worker does neighbouring ones, which have formulas in common for its caches."""

from collections import deque
from collections.abc import Sequence
from typing import Generic, TypeVar

Item = TypeVar("Item")


class Lanes(Generic[Item]):
    """The first lane starts with all items. A lane that is empty takes the later half of the longest.

    >>> lanes = Lanes("abcdef", 2)
    >>> [lanes.take(lane) for lane in (0, 1, 1, 1, 1, 0)]
    ['a', 'd', 'e', 'f', 'c', 'b']
    """

    def __init__(self, items: Sequence[Item], count: int) -> None:
        self._lanes = [deque(items), *(deque() for _ in range(count - 1))]

    def __bool__(self) -> bool:
        return any(self._lanes)

    def take(self, lane: int) -> Item:
        if not (own := self._lanes[lane]):
            longest = max(self._lanes, key=len)
            own.extendleft(longest.pop() for _ in range((len(longest) + 1) // 2))
        return own.popleft()

    def put_back(self, item: Item, lane: int) -> None:
        self._lanes[lane].appendleft(item)
