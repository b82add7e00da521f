"""Finds preambles anywhere in the band that is searched, and their carrier."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neuraldec import kernels
from neuraldec.link.air.layout import PREAMBLE, preamble
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.recovery import vertex
from neuraldec.link.air.resampling import Resampler, turned_back
from neuraldec.link.air.selectivity import selective_pulse

BANK_SPACING = 1 / 3  # symbol rates between the filters
FILTER_REACH = 4  # symbols
THRESHOLD = 21.0  # noise passes it about once in a million trials
ECHOES = 24  # half symbols, either way, within which only the strongest path counts
NEAR = 8  # half symbols, either way, in which the second test looks for that path
SEGMENTS, SPECTRUM = 6, 1024
CLEAR_OF_CHANCE = 8.0  # times what chance gives the segments' correlations; a preamble gives 32
WORTH_A_HEADER, SURELY_A_BURST = 34.0, 50.0  # of the second test, whose most is 192

_search = kernels.function("nd_search")


class Found(NamedTuple):
    start: float  # the first symbol's sample
    frequency: float  # in cycles a symbol
    score: float


class Search:
    """Starts are counted in half symbols."""

    def __init__(self, rates: Rates) -> None:
        self._sps, self.half = rates.working, rates.working // 2
        side = max(math.ceil(rates.reach / BANK_SPACING - 0.5), 0)
        self._centres = np.arange(-side, side + 1) * BANK_SPACING
        t = np.arange(-FILTER_REACH * self._sps, FILTER_REACH * self._sps + 1) / self._sps
        pulse = selective_pulse(rates.rolloff, FILTER_REACH)
        taps = pulse(t) / self._sps
        self._filters = (taps * np.exp(-2j * np.pi * np.outer(self._centres, t))).astype("c8")
        self._pulse = Resampler(lambda t: pulse(t / self._sps), FILTER_REACH * self._sps, 1)
        self._preamble, self._reach = preamble(), rates.reach
        self.lead = ECHOES * self.half + FILTER_REACH * self._sps  # samples before the first start
        self.trail = self.lead + PREAMBLE * self._sps + 1  # and after the last

    def find(self, x: np.ndarray, starts: int) -> list[Found]:
        """Among so many starts, of which the first is `lead` samples into x."""
        count = starts + 2 * ECHOES
        if len(x) < self.lead + starts * self.half + self.trail:
            raise ValueError("the samples end before the search does")
        metric, bank = np.empty(count, np.float32), np.empty(count, np.int32)
        filters = self._filters, *self._filters.shape
        known = self._preamble, PREAMBLE
        _search(x, count, self.half, *filters, *known, metric, bank)
        found = []
        for i in (np.flatnonzero(metric[ECHOES:-ECHOES] > THRESHOLD) + ECHOES).tolist():
            if metric[i - ECHOES : i + ECHOES + 1].argmax() == ECHOES:
                frequency, score = self._carrier(x[i * self.half :], bank[i])
                if score > WORTH_A_HEADER:
                    first = (i - NEAR) * self.half
                    start, frequency = self._strongest(x[first:], frequency)
                    found.append(Found(first + start, frequency, score))
        return found

    def _carrier(self, x: np.ndarray, bank: int) -> tuple[float, float]:
        """The score adds segments' powers, since the phase may wander within a preamble."""
        centre = self._centres[bank]
        z = self._filtered(x, centre, PREAMBLE * 2)[::2]
        z *= self._preamble / (abs(z) + np.float32(1e-30))
        length = PREAMBLE // SEGMENTS
        powers = (abs(np.fft.fft(z.reshape(SEGMENTS, length), 4 * length)) ** 2).sum(0) / length
        step = SPECTRUM // len(powers)
        near = np.arange(-2 * step, 2 * step + 1) + powers.argmax() * step
        cycles = near[abs(np.fft.fft(z, SPECTRUM)).take(near, mode="wrap").argmax()] / SPECTRUM
        return float(centre + (cycles + 0.5) % 1 - 0.5), float(powers.max())

    def _filtered(self, x: np.ndarray, frequency: float, halves: int) -> np.ndarray:
        first = FILTER_REACH * self._sps
        mixed = turned_back(x[: halves * self.half + 2 * first], 0, frequency / self._sps, 0)
        return self._pulse(mixed, first, self.half, halves)

    def _strongest(self, x: np.ndarray, frequency: float) -> tuple[float, float]:
        """The strongest path's sample, and its frequency.

        With sizes evened out, a filter at the signal's edge may have looked best. That leaves the
        start rough, and the frequency perhaps a symbol rate out.
        """
        tried = [f for f in (frequency - 1, frequency + 1) if abs(f) < self._reach + BANK_SPACING]
        tried.append(frequency)
        z = np.array([self._filtered(x, f, 2 * (PREAMBLE + NEAR)) for f in tried])
        usual = np.median(abs(z), axis=1, keepdims=True) + np.float32(1e-30)
        z /= np.maximum(abs(z), 3 * usual)
        products = sliding_window_view(z, 2 * PREAMBLE, axis=1)[..., ::2] * self._preamble
        sums = products.reshape(*products.shape[:2], SEGMENTS, -1).sum(axis=3)
        magnitudes = np.linalg.norm(sums, axis=2)
        # A strong neighbour correlates more than the preamble, by chance, but not for its power.
        chance = np.square(abs(z)).sum(axis=1) / 2
        is_clear = np.square(magnitudes).max(axis=1) > CLEAR_OF_CHANCE * chance
        is_clear[-1] = True
        magnitudes *= is_clear[:, None] * usual
        which, place = divmod(int(magnitudes[:, 1:-1].argmax()), magnitudes.shape[1] - 2)
        before, at, after = magnitudes[which, place : place + 3].tolist()
        between = min(max(vertex(before, at, after), -1), 1)
        return (place + 1 + between) * self.half + FILTER_REACH * self._sps, tried[which]
