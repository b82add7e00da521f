"""What is known of a channel, and the filters that follow from that."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neuraldec.runtime.front_end.signals import Filter, carrier_predictor, correlate, solve

DOUBTS = np.array([1, 0.4, 0.2, 0.1, 0.05, 0.02])  # variances of the beliefs that have a filter


class Equaliser(NamedTuple):
    """Its output is the symbol, noise of this variance, and `leak` of its neighbours' variances.

    `share` gives the part of a symbol that passes when samples are blanked.
    """

    filter: Filter
    noise: float
    leak: Filter | None = None
    share: Filter | None = None

    def variance(self, doubt: float = 1.0) -> float:
        return self.noise + (doubt * float(self.leak.taps.sum()) if self.leak else 0)


class Guess(NamedTuple):
    """A filter alone, found without knowing any symbol."""

    only: Equaliser
    offset: np.ndarray
    blanks: bool = False
    carrier: Filter | None = None

    def equaliser(self, doubt: float = 1.0) -> Equaliser:
        return self.only

    def delayed(self, symbols: int, sign: int) -> "Guess":
        taps, first = self.only.filter
        return self._replace(only=self.only._replace(filter=Filter(sign * taps, first + symbols)))


class Link:
    """y = response(x) + offset + noise. `noise` is the covariance of its windows, pulses aside.

    With two planes these are real matrices, so they cover I/Q imbalance too.
    """

    def __init__(
        self, response: np.ndarray, offset: np.ndarray, noise: np.ndarray, has_pulses: bool
    ) -> None:
        self.response, self.offset = Filter.centred(response), offset.astype(np.float32)
        self.noise, self.has_pulses, self.planes = noise, has_pulses, len(response)
        self.length = len(noise) // self.planes
        self.is_flat = self.length == 1
        # Only a filter spreads pulses. Without one, the network does better on them as they came.
        self.blanks = has_pulses and not self.is_flat
        self._equalisers: dict[int, Equaliser] = {}

    @cached_property
    def _spread(self) -> np.ndarray:
        """[plane of y, plane of x, j]: what a symbol gives to the sample j from it, centred."""
        taps = self.response.taps[:, :, ::-1]
        return np.pad(taps, ((0, 0), (0, 0), ((self.length - taps.shape[2]) // 2,) * 2))

    @cached_property
    def _signal(self) -> np.ndarray:
        """The covariance of windows of response(x), for white symbols."""
        by_input = np.ascontiguousarray(self._spread.transpose(1, 0, 2))
        lags = sum(correlate(taps, taps, self.length - 1) for taps in by_input)
        blocks = sliding_window_view(lags, self.length, axis=2)[:, :, ::-1]
        return blocks.transpose(0, 2, 1, 3).reshape(self.noise.shape)

    @cached_property
    def carrier(self) -> Filter | None:
        return carrier_predictor(self.noise + self._signal, self.planes)

    def averaged_with(self, other: "Link | Guess") -> "Link | None":
        """None unless they are of one kind and size."""
        if not isinstance(other, Link) or other.has_pulses != self.has_pulses:
            return None
        own, its = ((each.response.taps, each.offset, each.noise) for each in (self, other))
        if [part.shape for part in own] != [part.shape for part in its]:
            return None
        response, offset, noise = ((a + b) / 2 for a, b in zip(own, its, strict=True))
        return Link(response, offset, noise, self.has_pulses)

    def equaliser(self, doubt: float = 1.0) -> Equaliser:
        """The best for what is left after beliefs of about this variance are taken away."""
        step = int(abs(np.log(DOUBTS / max(doubt, 1e-3))).argmin())
        if step not in self._equalisers:
            self._equalisers[step] = self._designed(DOUBTS[step])
        return self._equalisers[step]

    def _designed(self, doubt: float) -> Equaliser:
        planes, length = self.planes, self.length
        own = np.ascontiguousarray(self._spread.transpose(1, 0, 2))  # [plane of x, of y, j]
        sides = own.reshape(planes, -1)
        rows = solve(self.noise + doubt * self._signal, sides)
        rows = solve(np.einsum("ai,bi->ab", rows, sides), rows.T).T  # for a gain of one
        filter = Filter.centred(rows.reshape(planes, planes, length)).pruned(0.003)
        by_sample = zip(filter.taps.transpose(1, 0, 2), self._spread, strict=True)
        reach = length // 2 + self.response.taps.shape[2] // 2
        passed = sum(correlate(spread, taps.copy(), reach) for taps, spread in by_sample)
        leak = np.square(passed).sum(axis=(0, 1), keepdims=True) / planes
        leak[..., reach] = 0
        share = (filter.taps * own).sum(axis=(0, 1), keepdims=True) / planes
        noise = float(np.einsum("ai,ij,aj", rows, self.noise, rows)) / planes
        return Equaliser(
            filter, noise, Filter.centred(leak).pruned(0.01), Filter.centred(share).pruned(0.003)
        )
