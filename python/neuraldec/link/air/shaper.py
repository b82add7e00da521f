"""Turns a burst's symbols into samples at the radio's rate."""

import math
from collections.abc import Iterator

import numpy as np

from neuraldec.common.checks import real
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.resampling import PULSE_SPAN, Resampler, root_raised_cosine

CHUNK = 1 << 18  # samples; at a high rate, a long burst would not fit in memory


class Shaper:
    """`amplitude` is the RMS of symbols of unit power."""

    def __init__(self, rates: Rates, amplitude: float) -> None:
        size, self._sps = real("amplitude", amplitude, 1e-9, 1e9), rates.sps
        phases = 1024 // math.ceil(self._sps) * round(self._sps) if self._sps <= 1024 else 1024
        self._pulse = Resampler(
            lambda t: size * root_raised_cosine(t, rates.rolloff), PULSE_SPAN / 2, phases
        )

    def length(self, symbols: np.ndarray) -> int:
        return math.ceil(len(symbols) * self._sps)

    def chunks(self, symbols: np.ndarray) -> Iterator[np.ndarray]:
        """The first pulse is whole. The symbols end in a guard, which holds the last."""
        symbols, total = symbols.astype(np.complex64), self.length(symbols)
        for first in range(0, total, CHUNK):
            start = first / self._sps - PULSE_SPAN / 2
            yield self._pulse(symbols, start, 1 / self._sps, min(CHUNK, total - first))

    def __call__(self, symbols: np.ndarray) -> np.ndarray:
        return np.concatenate(list(self.chunks(symbols)))
