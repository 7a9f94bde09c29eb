"""A time limit that works in any thread, and so in Jupyter too.

A watching thread raises an exception in the working one. That exception, an outer limit's or Ctrl-C can arrive after
any call, even the one that takes the lock in a `with` (Python 3.14). So the watch is called off by an assignment alone.
"""

import _thread
import ctypes
import threading
from collections.abc import Callable, Iterator
from typing import TypeVar

Result = TypeVar("Result")
REPEAT_SECONDS = 0.5
NO_THREAD = 0


class _Interruption(BaseException):
    """The exception of any limit."""


def _undisturbed(watch: Callable[[], None]) -> Iterator[None]:
    """The body of a watching thread, which starts at the `yield`.

    In Python 3.11 a thread has its maker's id until it runs, so it can be born with one exception that an inner or
    outer limit meant for the maker. That limit tries again, and this one must still be watched.
    """
    try:
        yield
        watch()
    except _Interruption:
        watch()


def within(seconds: float, work: Callable[[], Result], otherwise: Result) -> Result:
    """The result of the work, or `otherwise` if it takes longer."""

    class Expired(_Interruption):
        """Each limit has its own class, so that an inner one never catches an outer one's."""

    target, unfinished, is_late = ctypes.c_ulong(threading.get_ident()), threading.Lock(), False

    def watch() -> None:
        nonlocal is_late
        wait = min(seconds, threading.TIMEOUT_MAX)
        while not unfinished.acquire(timeout=wait) and target.value != NO_THREAD:
            is_late = True
            # Reads the target and raises in one step, as it keeps the interpreter's lock.
            ctypes.pythonapi.PyThreadState_SetAsyncExc(target, ctypes.py_object(Expired))
            wait = REPEAT_SECONDS  # in case a library, or a thread that was starting, swallowed the first

    unfinished.acquire()
    try:
        try:
            next(watcher := _undisturbed(watch))
            _thread.start_new_thread(next, (watcher, None))  # an exception would cut Thread.start short
            result = work()
        finally:
            target.value = NO_THREAD
            unfinished.release()
            for _ in range(2):  # an exception that is still pending arrives at a loop's jump
                pass
    except Expired:
        return otherwise
    except Exception:
        if not is_late:
            raise
    # Code that swallowed the exception, or turned it into another, has skipped steps: its outcome is not to be trusted.
    return otherwise if is_late else result
