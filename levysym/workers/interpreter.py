"""The program of a worker that is a new interpreter."""

import faulthandler
import os
import pickle
import queue
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, NoReturn

from sympy import Dummy

from levysym.workers.limits import Clocks
from levysym.workers.messages import Declined, Ended, Message, Nesting, Started
from levysym.workers.pickling import from_parent
from levysym.workers.serving import serve

READY = b"levysym's worker is ready\n"
SECONDS_OF_GRACE = 10
LONGEST_WATCH = 10**6  # in seconds; Windows cannot wait much longer
PACKAGE_FOLDER = str(Path(__file__).parents[2])


@dataclass(frozen=True)
class Setting:
    """What a job may depend on, and a forked worker would have inherited."""

    folder: str | None
    path: list[str]
    recursion_limit: int
    first_dummy: int
    dummies: int

    @staticmethod
    def here() -> "Setting":
        try:
            folder = os.getcwd()
        except OSError:  # it has been removed
            folder = None
        # This levysym may have been found in a working folder that has changed since.
        path = [PACKAGE_FOLDER] * (PACKAGE_FOLDER not in sys.path) + [*map(str, sys.path)]
        return Setting(folder, path, sys.getrecursionlimit(), Dummy._base_dummy_index, Dummy._count)

    def adopt(self) -> None:
        if self.folder is not None:
            os.chdir(self.folder)
        sys.path[:] = self.path
        sys.setrecursionlimit(self.recursion_limit)
        Dummy._base_dummy_index, Dummy._count = self.first_dummy, max(Dummy._count, self.dummies)


@dataclass(frozen=True)
class Order:
    job: bytes
    expired: frozenset[Nesting]
    setting: Setting


class _Parent:
    """The worker ends when its parent is gone."""

    def __init__(self) -> None:
        # The pipes are moved out of the way of whatever a job reads and prints.
        orders, self._messages = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
        self._nowhere = os.open(os.devnull, os.O_RDWR)
        os.dup2(self._nowhere, 0)
        os.dup2(self._nowhere if sys.stderr is None else 2, 1)
        self._clocks, self.orders = Clocks(), queue.SimpleQueue[Order]()
        threading.Thread(target=self._listen, args=(orders,), daemon=True).start()
        self._messages.write(READY)
        self._messages.flush()

    def _listen(self, orders: IO[bytes]) -> NoReturn:
        try:
            while True:
                self.orders.put(pickle.load(orders))
        finally:
            os._exit(0)

    def tell(self, message: Message) -> None:
        if isinstance(message, (Started, Ended)):
            self._clocks.note(message)
            self._end_when_overdue()
        with suppress(OSError):  # then `_listen` is about to find the parent gone
            pickle.dump(pickle.dumps(message), self._messages)
            self._messages.flush()

    def _end_when_overdue(self) -> None:
        """A call into C keeps `_listen` from running, but not the thread of faulthandler."""
        if (seconds := self._clocks.seconds_to_wait()) < LONGEST_WATCH:
            faulthandler.dump_traceback_later(seconds + SECONDS_OF_GRACE, exit=True, file=self._nowhere)
        else:
            faulthandler.cancel_dump_traceback_later()


def main() -> NoReturn:
    parent = _Parent()
    while True:
        order = parent.orders.get()
        try:
            order.setting.adopt()
            job, address_in_parent = from_parent(order.job)
        except Exception:  # rebuilding an object may raise anything
            parent.tell(Declined())
        else:
            serve(job, order.expired, parent.tell, address_in_parent, is_forked=False)
        os.chdir(PACKAGE_FOLDER)  # Windows cannot remove a folder that a process is in
