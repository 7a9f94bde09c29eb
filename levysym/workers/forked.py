"""A worker that is a copy of this process. It starts in milliseconds, and inherits its jobs."""

import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from typing import NoReturn

from levysym.numerics import precision
from levysym.workers.messages import Job, Nesting
from levysym.workers.serving import serve

PR_SET_PDEATHSIG = 1  # of Linux's prctl
SHARED_PACKAGES = ("levysym", "sympy", "mpmath", "importlib")
FORWARDING = "levysym.workers.fresh"  # its threads only pass on what a kept interpreter says


def can_fork() -> bool:
    """macOS has fork, but its system libraries do not survive it."""
    has_fork = hasattr(os, "fork") and "fork" in multiprocessing.get_all_start_methods()
    return has_fork and sys.platform == "linux" and not _another_thread_is_at_work()


def _another_thread_is_at_work() -> bool:
    """In code that a job needs too, whose locks would stay shut in the copy. Jupyter's own threads are not."""
    others = (top for thread, top in sys._current_frames().items() if thread != threading.get_ident())
    modules = (frame.f_globals.get("__name__") for top in others for frame, _ in traceback.walk_stack(top))
    return any(str(module).partition(".")[0] in SHARED_PACKAGES for module in modules if module != FORWARDING)


class ForkedWorker:
    """It is no `multiprocessing.Process`, because the workers of a user's pool may not have those."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        for stream in (sys.__stdout__, sys.__stderr__):
            with suppress(OSError, ValueError):
                if stream is not None:
                    stream.flush()
        self.messages, other_end = Pipe()
        parent, prctl = os.getpid(), ctypes.CDLL(None).prctl
        # Ctrl-C goes to both processes. It stays blocked in the worker, which the parent then kills.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            with other_end, warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # about threads
                self._pid: int | None = os.fork()
                if self._pid == 0:
                    try:
                        self.messages.close()
                        prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
                        if os.getppid() == parent:
                            _serve_for_ever(jobs, other_end)
                    finally:
                        os._exit(1)  # the stack, the buffers and the exit handlers are the parent's
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

    def begin(self, index: int, expired: frozenset[Nesting]) -> None:
        with suppress(OSError):  # its death shows as the end of its messages
            self.messages.send((index, expired))

    def kill(self) -> None:
        pid, self._pid = self._pid, None
        if pid is not None:
            with suppress(ProcessLookupError, ChildProcessError):  # a program may have its children reaped for it
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)
            self.messages.close()

    def release(self) -> None:
        """It knows no other jobs."""
        self.kill()


def _serve_for_ever(jobs: Sequence[Job], parent: Connection) -> NoReturn:
    gc.freeze()  # the parent's garbage may have finalisers, such as one that removes a folder
    signal.set_wakeup_fd(-1)
    precision._LOCK = threading.RLock()  # a thread that is not in this copy may have just taken it
    while True:
        index, expired = parent.recv()
        serve(jobs[index], expired, parent.send, address_in_parent=id, is_forked=True)
