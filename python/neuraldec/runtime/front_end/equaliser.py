"""The linear MMSE equaliser with priors (Tüchler, Singer and Koetter), and what it is made from.

The channel is modelled, and not the filter fitted, so that one estimate gives the filter for every
iteration of the turbo loop. To try another linear equaliser, change `ChannelEstimate._design`.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neuraldec.runtime.front_end.filters import Filter, correlate, solve
from neuraldec.runtime.front_end.interference import tone_predictor

# A design is costly, so there is one for each of these variances of the decoder's soft symbols.
PRIOR_VARIANCES = np.array([1, 0.4, 0.2, 0.1, 0.05, 0.02])
NEGLIGIBLE_TAP, NEGLIGIBLE_ISI = 0.003, 0.01  # of the largest; the kernel skips zeros


class Equaliser(NamedTuple):
    """Its output is the symbol at unit gain, noise, and residual intersymbol interference (ISI).

    Attributes:
        filter: The equaliser itself.
        noise: The variance of the noise behind it.
        isi: A filter from the symbols' variances to the variance of the ISI that they leave.
        own_gain: A filter from the share of each sample that blanking kept to the symbols' gains.
    """

    filter: Filter
    noise: float
    isi: Filter | None = None
    own_gain: Filter | None = None

    def variance(self, prior_variance: float = 1.0) -> float:
        return self.noise + (prior_variance * float(self.isi.taps.sum()) if self.isi else 0)


class BlindEstimate(NamedTuple):
    """An equaliser that was found without a model of the channel, so it allows no turbo loop."""

    fixed: Equaliser
    offset: np.ndarray
    blanks: bool = False
    tones: Filter | None = None

    def equaliser(self, prior_variance: float = 1.0) -> Equaliser:
        return self.fixed

    def delayed(self, symbols: int, sign: int) -> "BlindEstimate":
        taps, first = self.fixed.filter
        return self._replace(fixed=self.fixed._replace(filter=Filter(sign * taps, first + symbols)))


class ChannelEstimate:
    """y = response(x) + offset + noise. `noise` is the covariance of its windows, pulses aside.

    With two planes these are real matrices, so the model is widely linear and covers I/Q imbalance.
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
    def _impulse_response(self) -> np.ndarray:
        """[plane of y, plane of x, j]: what a symbol gives to the sample j from it, centred."""
        taps = self.response.taps[:, :, ::-1]
        return np.pad(taps, ((0, 0), (0, 0), ((self.length - taps.shape[2]) // 2,) * 2))

    @cached_property
    def _signal(self) -> np.ndarray:
        """The covariance of windows of response(x), for white symbols."""
        by_input = np.ascontiguousarray(self._impulse_response.transpose(1, 0, 2))
        lags = sum(correlate(taps, taps, self.length - 1) for taps in by_input)
        blocks = sliding_window_view(lags, self.length, axis=2)[:, :, ::-1]
        return blocks.transpose(0, 2, 1, 3).reshape(self.noise.shape)

    @cached_property
    def tones(self) -> Filter | None:
        return tone_predictor(self.noise + self._signal, self.planes)

    def averaged_with(self, other: "Estimate") -> "ChannelEstimate | None":
        """None unless they are of one kind and size."""
        if not isinstance(other, ChannelEstimate) or other.has_pulses != self.has_pulses:
            return None
        own, its = ((each.response.taps, each.offset, each.noise) for each in (self, other))
        if [part.shape for part in own] != [part.shape for part in its]:
            return None
        response, offset, noise = ((a + b) / 2 for a, b in zip(own, its, strict=True))
        return ChannelEstimate(response, offset, noise, self.has_pulses)

    def equaliser(self, prior_variance: float = 1.0) -> Equaliser:
        """For what is left once soft symbols of about this variance have been cancelled."""
        step = int(abs(np.log(PRIOR_VARIANCES / max(prior_variance, 1e-3))).argmin())
        if step not in self._equalisers:
            self._equalisers[step] = self._design(PRIOR_VARIANCES[step])
        return self._equalisers[step]

    def _design(self, prior_variance: float) -> Equaliser:
        planes, length = self.planes, self.length
        own = np.ascontiguousarray(self._impulse_response.transpose(1, 0, 2))  # [x, y, j]
        sides = own.reshape(planes, -1)
        rows = solve(self.noise + prior_variance * self._signal, sides)  # the Wiener solution
        rows = solve(np.einsum("ai,bi->ab", rows, sides), rows.T).T  # unbiased: a gain of one
        filter = Filter.centred(rows.reshape(planes, planes, length)).pruned(NEGLIGIBLE_TAP)
        by_sample = zip(filter.taps.transpose(1, 0, 2), self._impulse_response, strict=True)
        reach = length // 2 + self.response.taps.shape[2] // 2
        combined = sum(correlate(response, taps.copy(), reach) for taps, response in by_sample)
        isi = np.square(combined).sum(axis=(0, 1), keepdims=True) / planes
        isi[..., reach] = 0
        own_gain = Filter.centred((filter.taps * own).sum(axis=(0, 1), keepdims=True) / planes)
        noise = float(np.einsum("ai,ij,aj", rows, self.noise, rows)) / planes
        return Equaliser(
            filter,
            noise,
            Filter.centred(isi).pruned(NEGLIGIBLE_ISI),
            own_gain.pruned(NEGLIGIBLE_TAP),
        )


Estimate = ChannelEstimate | BlindEstimate
