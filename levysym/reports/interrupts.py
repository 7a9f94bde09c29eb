"""Ctrl-C ends a command, also where Python or a library would swallow it."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130  # the exit status that shells give for it
SECONDS_TO_END = 0.5  # after which it is raised again


@contextmanager
def interruptible() -> Iterator[None]:
    """An error in a finaliser is dropped, and one in the import of a C module becomes another error."""
    reminders = list[threading.Timer]()

    def interrupt(*_: object) -> None:
        reminders.append(reminder := threading.Timer(SECONDS_TO_END, _thread.interrupt_main))
        reminder.daemon = True
        reminder.start()
        raise KeyboardInterrupt

    is_ours = threading.current_thread() is threading.main_thread()
    is_ours = is_ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_ours:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except BaseException as error:
        if not reminders and not isinstance(error, KeyboardInterrupt):
            raise
        print("Interrupted.", file=sys.stderr)
        sys.exit(INTERRUPTED)
    finally:
        for reminder in reminders:
            reminder.cancel()
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
