"""A worker that is a new interpreter, for systems with no safe fork. It is slow to start, so it is kept for later.

It does not run the user's main program, and gets each job as a pickle through its standard input.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from typing import IO, cast

from levysym.workers.interpreter import READY, Order, Setting
from levysym.workers.messages import CannotTravelError, Declined, Job, Nesting
from levysym.workers.pickling import for_worker

PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from levysym.workers.interpreter import main; main()"
MOST_KEPT = 2


class Interpreter:
    def __init__(self) -> None:
        if not sys.executable or getattr(sys, "frozen", False):
            raise OSError("This program has no interpreter to start.")
        # In a group of its own, Ctrl-C does not reach it.
        self._process = subprocess.Popen(
            [sys.executable, "-c", PROGRAM, *Setting.here().path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._orders = cast(IO[bytes], self._process.stdin)
        self.messages, inlet = cast(tuple[Connection, Connection], Pipe(duplex=False))
        threading.Thread(target=self._forward, args=(self._process.stdout, inlet), daemon=True).start()

    def _forward(self, output: IO[bytes], inlet: Connection) -> None:
        """Windows cannot wait for the output of several processes, but it can for several connections."""
        with output, inlet, suppress(EOFError, OSError, pickle.UnpicklingError):
            if any(line.endswith(READY) for line in output):  # a site's start-up files may print before it
                while True:
                    inlet.send_bytes(pickle.load(output))
            self._process.wait()  # it could not start, and must not pass for alive
            inlet.send(Declined())

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, order: Order) -> None:
        with suppress(OSError):  # its death shows as the end of its messages
            pickle.dump(order, self._orders)
            self._orders.flush()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._orders.close()
        self.messages.close()


_kept: dict[int, list[Interpreter]] = {}  # by the process that started them, since a fork must not use its parent's


def _idle() -> list[Interpreter]:
    return _kept.setdefault(os.getpid(), [])


def _an_interpreter() -> Interpreter:
    with suppress(IndexError):
        while not (kept := _idle().pop()).is_alive:
            kept.kill()
        return kept
    return Interpreter()


@atexit.register
def end_idle_interpreters() -> None:
    while _idle():
        _idle().pop().kill()


class FreshWorker:
    def __init__(self, jobs: Sequence[Job]) -> None:
        self._jobs, self._interpreter = jobs, _an_interpreter()
        self.messages = self._interpreter.messages

    def begin(self, index: int, expired: frozenset[Nesting]) -> None:
        try:
            job = for_worker(self._jobs[index])
        except Exception as error:  # an object's own way of pickling may raise anything
            raise CannotTravelError from error
        self._interpreter.send(Order(job, expired, Setting.here()))

    def kill(self) -> None:
        self._interpreter.kill()

    def release(self) -> None:
        if len(_idle()) < MOST_KEPT:
            _idle().append(self._interpreter)
        else:
            self.kill()
