"""The received samples that an end still needs, by the decoder's count of them."""

import numpy as np

from neuraldec.feedback.wire import MOST_BURST_SYMBOLS

MOST_KEPT = 2 * MOST_BURST_SYMBOLS


class SampleLog:
    def __init__(self, start: int = 0) -> None:
        self.start = self.end = self._origin = start
        self._data = np.empty(1 << 16, np.float32)

    def append(self, samples: np.ndarray) -> None:
        self.drop_before(self.end + len(samples) - MOST_KEPT)
        if self.end + len(samples) - self._origin > len(self._data):
            kept = self.read(self.start, self.end - self.start)
            self._data = np.empty(max(2 * (len(kept) + len(samples)), 1 << 16), np.float32)
            self._data[: len(kept)], self._origin = kept, self.start
        self._data[self.end - self._origin :][: len(samples)] = samples
        self.end += len(samples)

    def drop_before(self, index: int) -> None:
        self.start = min(max(self.start, index), self.end)

    def holds(self, first: int, count: int) -> bool:
        return self.start <= first <= self.end - count

    def read(self, first: int, count: int) -> np.ndarray:
        return self._data[first - self._origin :][:count]
