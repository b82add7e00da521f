"""Takes a radio's samples down to the receiver's own rate, and takes out the DC spike."""

import math

import numpy as np

from neuraldec.common.iq import interleaved, paired
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.resampling import Resampler, low_pass

GROUP = 256  # symbols over which each mean is taken
GROUPS = 15  # whose median is the spike, so that no pulse upsets it
LARGEST = 1e15


def finite(samples: np.ndarray) -> np.ndarray:
    """A copy in which NaN is zero, and nothing is so large that its square overflows."""
    parts = interleaved(samples).clip(-LARGEST, LARGEST)
    parts[np.isnan(parts)] = 0
    return paired(parts)


class _Decimator:
    def __init__(self, rates: Rates) -> None:
        self._step = rates.sps / rates.working
        rate = min(rates.sps, rates.working)  # in symbol rates, as is the filter's slope
        slope = max(rate - 2 * rates.width, 0.12 * rate)
        reach = 2.4 / slope * rates.sps
        self._filter = Resampler(
            low_pass(reach, rate / 2 / rates.sps), reach, math.ceil(1024 / self._step)
        )
        self._held, self._origin, self._made = np.empty(0, np.complex64), 0, 0

    def push(self, samples: np.ndarray) -> np.ndarray:
        held, half = np.concatenate([self._held, samples]), self._filter.taps // 2 + 1
        count = max(math.floor((self._origin + len(held) - half) / self._step) - self._made, 0)
        out = self._filter(held, self._made * self._step - self._origin, self._step, count)
        self._made += count
        used = max(math.floor(self._made * self._step) - half - self._origin, 0)
        self._held, self._origin = held[used:], self._origin + used
        return out


class Tuner:
    """Its output has `rates.working` samples a symbol, and does not depend on the input's cuts."""

    def __init__(self, rates: Rates) -> None:
        self._decimator = None if rates.sps == rates.working else _Decimator(rates)
        self._size = GROUP * rates.working
        # A plain mean, or an estimate that moved in steps, would let a strong neighbour in.
        window = np.hanning(self._size)
        self._window = (window / window.sum()).astype(np.float32)
        self._ramp = np.linspace(0, 1, self._size, dtype=np.float32)
        self._group = np.empty(0, np.complex64)  # as much of the next as has come
        self._means = np.empty(0, np.complex64)  # of the last groups

    def push(self, samples: np.ndarray) -> np.ndarray:
        fresh = finite(samples)
        x = np.concatenate([self._group, self._decimator.push(fresh) if self._decimator else fresh])
        whole = len(x) // self._size
        means = x[: whole * self._size].reshape(whole, self._size)
        means = (means * self._window).sum(axis=1)
        is_out = len(self._group) if len(self._means) else 0
        self._group = x[whole * self._size :]
        known, means = len(self._means), np.concatenate([self._means, means])
        if not len(means):
            return x[:0]
        self._means, spikes = means[-GROUPS - 1 :], self._spikes(means, known - 1)[:, None]
        gliding = spikes[:-1] + np.diff(spikes, axis=0) * self._ramp
        return x[is_out:] - gliding.ravel()[is_out : len(x)]

    @staticmethod
    def _spikes(means: np.ndarray, first: int) -> np.ndarray:
        """For each group from the first on, by the groups before it. The very first has its own."""
        ends = np.maximum(np.arange(first, len(means) + 1), 1)[:, None]
        recent = ends - 1 - np.arange(GROUPS) % ends
        parts = np.sort(interleaved(means).reshape(-1, 2)[recent], axis=1)
        return paired(parts[:, GROUPS // 2])[:, 0]
