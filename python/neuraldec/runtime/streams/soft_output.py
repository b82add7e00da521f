"""A stream's soft bits, from BCJR on overlapping windows."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neuraldec.codes.convolutional import SETTLING_STEPS
from neuraldec.codes.trellis import TrellisPass
from neuraldec.runtime.streams.viterbi import SEGMENT, StreamViterbi

CORE = 96  # steps of a window that are kept: more would be faster, and hold back more


class SoftOutput:
    def __init__(self, model: Any, search: StreamViterbi) -> None:
        self._search, self._streams = search, model.code.trellis.streams
        bit = np.pad(np.arange(CORE), SETTLING_STEPS, constant_values=-1)
        position = np.arange(len(bit) * self._streams).reshape(len(bit), -1)
        self._pass = TrellisPass(model.code.trellis, bit, position, False, False, SETTLING_STEPS)
        self._received, self._step = np.empty(0, np.float32), 0  # from the start of a period
        self._in_phase = np.zeros(SETTLING_STEPS * self._streams, np.float32)

    def push(self, model: Any, llrs: np.ndarray, phases: np.ndarray, last: bool) -> np.ndarray:
        """`phases` are those of the segments that have been decided since the last call."""
        aligned = llrs if self._search.phases == 1 else self._aligned(llrs, phases)
        size, core = self._pass.position.size, CORE * self._streams
        held = np.concatenate([self._in_phase, aligned, np.zeros(size * last, np.float32)])
        if len(held) < size:
            self._in_phase = held
            return held[:0]
        windows = np.ascontiguousarray(sliding_window_view(held, size)[::core])
        self._in_phase = held[len(windows) * core :].copy()
        return model.posteriors(
            self._pass, CORE, windows, np.ones(len(windows), np.float32)
        ).ravel()

    def _aligned(self, llrs: np.ndarray, phases: np.ndarray) -> np.ndarray:
        search, held = self._search, np.concatenate([self._received, llrs])
        places, signs = search.places(self._step, phases)
        aligned = np.append(held, np.float32(0))[np.minimum(places, len(held))] * signs
        done, self._step = divmod(self._step + len(phases) * SEGMENT, search.period_steps)
        self._received = held[done * search.period_symbols :]
        return aligned.ravel()
