"""A line on standard error that says how far a long file has got."""

import os
import sys
import time

TERMINAL_SECONDS, FIRST_SECONDS, MOST_SECONDS = 0.2, 1.0, 60.0


class Progress:
    """A terminal's line is rewritten in place. A log gets lines at ever longer intervals."""

    def __init__(self, source: str) -> None:
        self._size = os.path.getsize(source) if source != "-" and os.path.isfile(source) else 0
        self._is_terminal, self._done = sys.stderr.isatty(), 0
        self._interval = TERMINAL_SECONDS if self._is_terminal else FIRST_SECONDS
        self._due = time.monotonic() + self._interval * (not self._is_terminal)

    def advance(self, octets: int, status: str) -> None:
        self._done += octets
        if time.monotonic() < self._due:
            return
        share = f"{min(100 * self._done // self._size, 100)} % of " if self._size else ""
        line = f"{share}{(self._size or self._done) / 1e6:.1f} MB: {status}"
        # The cursor goes back, so that a warning takes the place of the line.
        text = f"\x1b[K{line}\r" if self._is_terminal else f"{line}\n"
        print(text, end="", file=sys.stderr, flush=True)
        self._interval = min(self._interval * (1 if self._is_terminal else 1.5), MOST_SECONDS)
        self._due = time.monotonic() + self._interval

    def clear(self) -> None:
        if self._is_terminal:
            print("\x1b[K", end="", file=sys.stderr, flush=True)
