"""Puncturing patterns, written as in gr-fec: '110' sends two symbols of every three."""

import numpy as np


class Puncturing:
    """A puncturing pattern, which restarts with each row of n symbols or runs on in a stream."""

    def __init__(self, pattern: str, n: int) -> None:
        if not isinstance(pattern, str) or set(pattern) - {"0", "1"} or "1" not in pattern[:n]:
            raise ValueError(f"puncture must be 0s and 1s with a 1, like '110', not {pattern!r}")
        self.n = n
        shortest = pattern[: (pattern + pattern).index(pattern, 1)]
        self.pattern = np.array([digit == "1" for digit in shortest])
        self.kept = np.flatnonzero(np.resize([digit == "1" for digit in pattern], n))

    @property
    def fits_a_frame(self) -> bool:
        """If so, running on and starting again are the same."""
        return self.n % len(self.pattern) == 0

    def period(self, restart: bool) -> np.ndarray:
        return np.resize(self.pattern, self.n) if restart else self.pattern

    def mask(self, first: int, count: int, restart: bool) -> np.ndarray:
        """Which of a stream's symbols are sent, from this one on."""
        period = self.period(restart)
        return np.tile(np.roll(period, -(first % len(period))), count // len(period) + 1)[:count]

    def remove(self, symbols: np.ndarray) -> np.ndarray:
        return symbols.take(self.kept, axis=1)

    def restore(self, symbols: np.ndarray) -> np.ndarray:
        """Puts an erasure where each symbol was left out."""
        whole = np.zeros((len(symbols), self.n), np.float32)
        whole[:, self.kept] = symbols
        return whole
