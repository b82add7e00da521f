"""Filters that can be read at any time between samples, and the pulse."""

import math
from collections.abc import Callable

import numpy as np

from neuraldec import kernels

PULSE_SPAN = 12  # symbols

_resample = kernels.function("nd_resample")
_turn_back = kernels.function("nd_turn_back")


def root_raised_cosine(t: np.ndarray, rolloff: float) -> np.ndarray:
    """Of unit energy, with t in symbols. This form has no zero to divide by."""
    edges = sum(
        np.cos(np.pi * (t + side / 4)) * np.sinc(rolloff * t + side / 4) for side in (-1, 1)
    )
    return (1 - rolloff) * np.sinc((1 - rolloff) * t) + rolloff * edges


def low_pass(reach: float, cutoff: float) -> Callable[[np.ndarray], np.ndarray]:
    """Down by 70 dB from about 1.2 / reach above the cutoff. Both are in samples."""

    def response(t: np.ndarray) -> np.ndarray:
        window = np.i0(7 * np.sqrt(np.maximum(1 - (t / reach) ** 2, 0))) / np.i0(7)
        return 2 * cutoff * np.sinc(2 * cutoff * t) * window

    return response


class Resampler:
    """`response` is a function of the time in samples, and is cut off `reach` either way."""

    def __init__(
        self, response: Callable[[np.ndarray], np.ndarray], reach: float, phases: int
    ) -> None:
        self.taps = 8 * math.ceil((reach + 1) / 4)
        t = np.arange(phases)[:, None] / phases + (self.taps // 2 - 1) - np.arange(self.taps)
        self._table = np.repeat(response(t) * (abs(t) <= reach), 2, axis=1).astype(np.float32)

    def __call__(self, x: np.ndarray, start: float, step: float, count: int) -> np.ndarray:
        """At the times start + i * step of the complex64 x, which has zeros on either side."""
        out, when = np.empty(count, np.complex64), np.array([start, step], float)
        table = self._table, len(self._table), self.taps
        _resample(x, len(x), *table, when, count, out)
        return out


def turned_back(x: np.ndarray, *cycles: float) -> np.ndarray:
    """By a + b t + c t² cycles at sample t."""
    out = np.empty_like(x)
    _turn_back(x, len(x), np.array(cycles, float), out)
    return out
