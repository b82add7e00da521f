"""NRZ-M: a one changes the level, and a zero keeps it. So the polarity does not matter."""

import numpy as np


def levels_of(bits: np.ndarray, level_before: int) -> np.ndarray:
    """The rows follow one another."""
    return (np.bitwise_xor.accumulate(bits.ravel()) ^ np.uint8(level_before)).reshape(bits.shape)


class DifferentialDecoder:
    """Takes the levels of a stream in parts, as bits or as LLRs."""

    def __init__(self, is_soft: bool) -> None:
        self._last: np.ndarray = np.full(1, -np.inf, "f4") if is_soft else np.zeros(1, np.uint8)

    def __call__(self, levels: np.ndarray) -> np.ndarray:
        joined = np.concatenate([self._last, levels], dtype=self._last.dtype)
        before, self._last = joined[:-1], joined[-1:].copy()
        if joined.dtype == np.uint8:
            return before ^ levels
        return np.minimum(abs(before), abs(levels)) * -np.sign(before) * np.sign(levels)  # box-plus
