"""Finds preambles in matched-filtered samples, whatever their gain, phase and carrier offset."""

import numpy as np

from neuraldec import kernels
from neuraldec.link.air.recovery import vertex

SEGMENT = 16  # as in the kernel
THRESHOLD = 17.0  # noise passes it about once in two million samples; the header's check follows

_metric = kernels.function("nd_preamble_metric")


class Detector:
    """`max_offset` is in cycles a symbol."""

    def __init__(self, preamble: np.ndarray, sps: int, max_offset: float) -> None:
        self._preamble, self._sps = preamble, sps
        self.reach = sps * (len(preamble) - 1)  # samples needed beyond a start
        side = int(np.ceil(max_offset * 2 * len(preamble)))
        trials = np.arange(-side, side + 1) / (2 * len(preamble))
        turns = np.outer(trials, np.arange(0, len(preamble), SEGMENT))
        self._rotations = np.exp(2j * np.pi * turns).astype(np.complex64)

    def peaks(self, samples: np.ndarray) -> list[float]:
        """Fractional starts, from sample sps to sps + reach short of the end."""
        sps, metric = self._sps, np.empty(len(samples) - self.reach, np.float32)
        parts = np.ascontiguousarray(samples.real), np.ascontiguousarray(samples.imag)
        known = self._preamble, len(self._preamble), self._rotations, len(self._rotations)
        _metric(*parts, len(metric), sps, *known, metric)
        found = []
        for i in (np.flatnonzero(metric[sps:-sps] > THRESHOLD) + sps).tolist():
            if metric[i - sps : i + sps + 1].argmax() == sps:
                before, at, after = np.sqrt(metric[i - 1 : i + 2])
                found.append(i + float(vertex(before, at, after)))
        return found
