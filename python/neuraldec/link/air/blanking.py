"""A noise blanker: it finds pulses of interference in real or complex samples."""

import numpy as np

from neuraldec import kernels
from neuraldec.common.checks import real, whole

LONGEST, THRESHOLD_DB = 1024, 3.0
BLOCKS_A_PULSE = 8  # the kernel takes a level for usual once it fills 13 blocks
CONTEXT_BLOCKS = 16  # either side of a sample, beyond which nothing bears on it

_find_pulses = kernels.function("nd_find_pulses")


class PulseFinder:
    """A pulse is at most `longest` samples, and `threshold_db` over the usual peak power."""

    def __init__(self, longest: int = LONGEST, threshold_db: float = THRESHOLD_DB) -> None:
        self.block = -(-whole("longest", longest, 128, 1 << 20) // BLOCKS_A_PULSE)
        self._threshold = 10 ** (real("threshold_db", threshold_db, 0, 60) / 10)

    def __call__(self, samples: np.ndarray) -> np.ndarray:
        """Whether each float32 or complex64 sample lies in a pulse."""
        planes = 1 + np.iscomplexobj(samples)
        hit = np.empty(len(samples), np.uint8)
        _find_pulses(samples, planes, len(samples), self.block, self._threshold, hit)
        return hit.view(bool)


class Blanker:
    """Sets a stream's pulses to zero. Its output lags, and does not depend on the input's cuts."""

    def __init__(self, dtype: type, finder: PulseFinder) -> None:
        self._finder, self._context = finder, CONTEXT_BLOCKS * finder.block
        self._held: np.ndarray = np.empty(0, dtype)
        self._past = 0  # so many of those have come out already
        self.samples = self.blanked = 0

    @property
    def held(self) -> int:
        """Samples that have yet to come out."""
        return len(self._held) - self._past

    def _next(self, count: int) -> np.ndarray:
        end = self._past + count
        hit = self._finder(self._held[: end + self._context])[self._past : end]
        out = self._held[self._past : end].copy()
        out[hit] = 0
        self.samples += count
        self.blanked += int(np.count_nonzero(hit))
        self._past = min(end, self._context)
        self._held = self._held[end - self._past :]
        return out

    def push(self, samples: np.ndarray) -> np.ndarray:
        self._held = np.concatenate([self._held, samples], dtype=self._held.dtype)
        step, parts = 2 * self._context, [self._held[:0]]
        while len(self._held) >= self._past + step + self._context:
            parts.append(self._next(step))
        return np.concatenate(parts)

    def flush(self) -> np.ndarray:
        """Whatever comes next is a new stream."""
        out = self._next(self.held)
        self._held, self._past = self._held[:0], 0
        return out
