"""Ctrl-C, pressed once or many times."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

GRACE_SECONDS = 2.0
INTERRUPTED = 130  # the exit status


@contextmanager
def one_interrupt(for_good: bool) -> Iterator[None]:
    """Only the first Ctrl-C raises: a second would break into the tidying up, and hang it.

    One that comes after the grace time ends the process at once. `for_good` also covers
    Python's own tidying at exit.
    """
    first_at = None

    def handle(*_: object) -> None:
        nonlocal first_at
        if first_at is None:
            first_at = time.monotonic()
            raise KeyboardInterrupt
        if time.monotonic() > first_at + GRACE_SECONDS:
            os._exit(INTERRUPTED)

    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        if not for_good:
            signal.signal(signal.SIGINT, signal.default_int_handler)
