"""Cuts long sequences into overlapping windows, so that one frame can fill the SIMD lanes."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


class Windows:
    """Each step's result comes from a window in which it has `margin` steps on either side.

    The cut depends on the length alone, so a frame's result never depends on its batch.
    """

    def __init__(self, steps: int, core: int, margin: int) -> None:
        self.count = max(1, -(-(steps - 2 * margin) // core))
        core = -(-(steps - 2 * margin) // self.count)
        self.span = core + 2 * margin
        self.starts = np.minimum(np.arange(self.count) * core, steps - self.span)
        step = np.arange(steps)
        owner = np.clip((step - margin) // max(core, 1), 0, self.count - 1)
        self._source = owner * self.span + step - self.starts[owner]

    def cut(self, x: np.ndarray) -> np.ndarray:
        """(frames, steps, features) to (frames * count, span, features)."""
        if self.count == 1:
            return np.ascontiguousarray(x)
        features = x.shape[2]
        views = sliding_window_view(x.reshape(len(x), -1), self.span * features, axis=1)
        cut = np.empty((len(x), self.count, self.span * features), x.dtype)
        cut[:] = views[:, self.starts * features]
        return cut.reshape(-1, self.span, features)

    def join(self, rows: np.ndarray) -> np.ndarray:
        if self.count == 1:
            return rows
        return rows.reshape(-1, self.count * self.span, *rows.shape[2:]).take(self._source, axis=1)


windows_for = lru_cache(maxsize=16)(Windows)
