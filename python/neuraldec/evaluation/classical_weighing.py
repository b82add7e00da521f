"""Clipping and blanking: what a receiver without a network does about pulses."""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neuraldec.runtime.front_end.llr_network import (
    SymbolStatistics,
    soft_blanking,
    variance_scaling,
)


def local_median(magnitudes: np.ndarray, width: int) -> np.ndarray:
    """Over about that many values; it is worked out for every eighth of a width."""
    step = max(width // 8, 1)
    windows = sliding_window_view(np.pad(magnitudes, width // 2, "symmetric"), width)[::step]
    return np.repeat(np.median(windows, axis=1), step)[: len(magnitudes)]


def clipped(y: np.ndarray, width: int = 128, medians: float = 1.0) -> np.ndarray:
    """No symbol is left larger than so many times the local median size."""
    flat = y.ravel()
    limit = medians * local_median(abs(flat), width)
    return (flat * np.minimum(1, limit / (abs(flat) + 1e-30))).reshape(y.shape)


class ClipAndBlank(NamedTuple):
    """Stands in the network's place, and sees what it sees.

    LLRs are clipped at `medians` times their median size. Where the mean misfit within `reach` is
    over `threshold`, they are divided by that mean's square.
    """

    medians: float = np.inf
    reach: int = 0
    threshold: float = np.inf

    def __call__(self, llrs: np.ndarray, seen: SymbolStatistics, context: np.ndarray) -> np.ndarray:
        llrs = variance_scaling(llrs, seen, context)
        if self.medians < np.inf:
            limit = self.medians * np.median(abs(llrs[::7]), axis=0)
            np.clip(llrs, -limit, limit, out=llrs)
        return (
            soft_blanking(llrs, seen, context, self.reach, self.threshold) if self.reach else llrs
        )


SETTINGS = [
    ClipAndBlank(medians, reach, threshold)
    for medians in (np.inf, 1.5)
    for reach, threshold in ((0, np.inf), *product((2, 4, 8), (1.6, 2.2, 3.2)))
]
