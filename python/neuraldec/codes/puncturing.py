"""Puncturing patterns, written as in gr-fec: '110' sends two symbols of every three."""

import numpy as np


class Puncturing:
    """The pattern starts again with each frame of n symbols."""

    def __init__(self, pattern: str, n: int) -> None:
        if not isinstance(pattern, str) or set(pattern) - {"0", "1"} or "1" not in pattern[:n]:
            raise ValueError(f"puncture must be 0s and 1s with a 1, like '110', not {pattern!r}")
        self.n = n
        self.kept = np.flatnonzero(np.resize([digit == "1" for digit in pattern], n))

    def remove(self, symbols: np.ndarray) -> np.ndarray:
        return symbols.take(self.kept, axis=1)

    def restore(self, symbols: np.ndarray) -> np.ndarray:
        """Puts an erasure where each symbol was left out."""
        whole = np.zeros((len(symbols), self.n), np.float32)
        whole[:, self.kept] = symbols
        return whole
