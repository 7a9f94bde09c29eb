"""Python refuses to write an integer of more than 4300 digits, and exact algebra makes longer ones."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_LOCK = threading.Lock()
_limits_before: list[int] = []  # one for each open block, in any thread; the first is the user's own


@contextmanager
def long_integers() -> Iterator[None]:
    """A block, or a decorated function, in which integers of any length have a text.

    The limit belongs to the process, so it comes back when the last open block ends.

    >>> with long_integers():
    ...     len(str(10**5000))
    5001
    """
    with _LOCK:
        _limits_before.append(sys.get_int_max_str_digits())
        sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        with _LOCK:
            sys.set_int_max_str_digits(_limits_before.pop())
